"""Percolation at k = 2, where the communities are the connected components with an edge."""

from __future__ import annotations

import numpy as np

from ..graph.adjacency import Adjacency
from ..groups.memberships import Memberships


def connected_parts(graph: Adjacency) -> Memberships:
    from scipy.sparse import csgraph, csr_array

    graph = graph.expand()
    matrix = csr_array((np.ones(graph.n_entries), graph.data[: graph.n_entries], graph.offsets), (graph.n, graph.n))
    # In a symmetric matrix the strong components are the same, and take no transpose.
    parts = csgraph.connected_components(matrix, connection="strong")[1]
    sizes = np.bincount(parts)
    every = Memberships(
        np.argsort(parts, kind="stable").astype(np.int32), np.append(0, sizes.cumsum()), np.arange(len(sizes)), sizes
    )
    return every.take(np.flatnonzero(sizes > 1))
