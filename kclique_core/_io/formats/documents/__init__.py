"""Formats that declare nodes with their attributes, and join them by id."""
