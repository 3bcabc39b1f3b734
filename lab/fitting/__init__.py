"""A command for each shipped model, which fits it and writes it into the package."""
