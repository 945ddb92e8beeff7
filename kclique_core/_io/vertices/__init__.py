"""Tables with a row for each vertex, and how they join a graph."""
