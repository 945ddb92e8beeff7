"""What leaves the explorer: the report, tables and a script."""
