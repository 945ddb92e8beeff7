"""Tables and matrices in files that another library parses."""
