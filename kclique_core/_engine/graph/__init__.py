"""Neighbour lists, vertex orders and the oriented graph."""
