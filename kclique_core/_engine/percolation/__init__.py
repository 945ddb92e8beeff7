"""Clique percolation that stores neither the k-cliques nor their parts."""
