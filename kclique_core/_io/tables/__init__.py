"""Tables of edges and matrices: as text, sheets, Parquet, arrays and frames."""
