"""From the first rows of a table to a `Reading`. Each rule is a small function, listed in a table beside it."""
