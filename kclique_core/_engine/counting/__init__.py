"""Counts of cliques: in total, by size, per vertex and per edge."""
