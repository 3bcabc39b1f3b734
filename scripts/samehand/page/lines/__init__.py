"""Where the lines of writing are: detected on the page, or given with it."""
