"""Peeling r-cliques by their s-cliques, and joining them into nuclei and communities."""
