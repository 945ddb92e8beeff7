"""Side-by-side measurements of kclique and its peers. Run `python -m benchmarks --help`."""
