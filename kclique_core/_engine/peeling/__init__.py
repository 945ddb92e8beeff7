"""Removing vertices in the order of their clique counts."""
