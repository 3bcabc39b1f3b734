"""What is on a photograph: its surface, its lines of writing, their size and polarity, and the way up."""

PAGE_VERSION = 1
