"""What the lines show of a page: its letter size, print, watermarks, its way up, and its copies."""
