"""What the explorer knows and does, with no widget."""
