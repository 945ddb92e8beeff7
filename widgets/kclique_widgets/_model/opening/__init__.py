"""Where a graph comes from, how it was read, and what the page says about that."""
