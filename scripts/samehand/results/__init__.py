"""The results folder: its tables, and how one run's results replace the last."""
