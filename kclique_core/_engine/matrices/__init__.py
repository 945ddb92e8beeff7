"""Bit matrices, and the recursion that counts the cliques in one, with its shortcuts."""
