"""Where the hand changes: on one photograph, and along a book. ``docs/method.md`` gives the method."""
