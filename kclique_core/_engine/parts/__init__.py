"""Counting a graph that no process holds, in parts, on a Dask cluster."""
