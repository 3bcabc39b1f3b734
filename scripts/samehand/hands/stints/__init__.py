"""Where the hand changes: on one photograph, and along a book. ``docs/books.md`` gives the method."""
