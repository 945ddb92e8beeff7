"""From ids and matrix entries to numbered edges and their labels."""
