"""The dense parts of a graph, and their proofs."""
