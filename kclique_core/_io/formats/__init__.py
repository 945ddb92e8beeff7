"""A reader for each graph format that is not a plain table."""
