"""What the page can ask to have changed. Each edit is a function of an `Edit` and the request's fields."""
