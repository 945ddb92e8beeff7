"""The panels that choose a graph and correct how it is read."""
