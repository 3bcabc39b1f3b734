"""Fitted models from the measures of a pair to its likelihood ratio."""
