"""The parts of the explorer. Each reads the `State`, and changes it only through its methods."""
