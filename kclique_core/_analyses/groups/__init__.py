"""The analyses that answer with groups of vertices."""
