"""Pair off the groups of two groupings, so that the pairs' F1 add up to the most."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from .._engine.groups.memberships import Memberships
from .._engine.running.memory import require_memory

_BYTES_PER_PAIR = 96


def incidence(rows: np.ndarray, vertices: np.ndarray, n_rows: int, n: int) -> sparse.csr_array:
    """A row of ones for each group or term, however often a vertex is named."""
    matrix = sparse.csr_array((np.ones(len(rows), np.int32), (rows, vertices)), shape=(n_rows, n))
    matrix.data[:] = 1
    return matrix


def best_pairs(own: Memberships, other: Memberships, translated: np.ndarray, n: int) -> pd.DataFrame:
    """The table of `Groups.match`. `translated` has, for each vertex of the other graph, one of these `n` or -1."""
    groups, vertices = other.pairs()
    known = translated[vertices] >= 0
    left, right = (
        incidence(*own.pairs(), len(own), n),
        incidence(groups[known], translated[vertices[known]], len(other), n),
    )
    n_pairs = min(int(left.sum(axis=0).astype(float) @ right.sum(axis=0)), len(own) * len(other))
    require_memory(n_pairs * _BYTES_PER_PAIR, "The pairs of groups that overlap", "Take fewer groups first.")
    shared = (left @ right.T).tocoo()
    f1 = 2.0 * shared.data / (own.sizes[shared.row] + other.sizes[shared.col])
    chosen = _heaviest_matching(shared.row, shared.col, f1)

    single = np.setdiff1d(np.arange(len(other)), shared.col[chosen])
    numbers = np.append(np.arange(1, len(own) + 1), np.zeros(len(single), np.int64))
    partners, counts, scores = np.zeros_like(numbers), np.zeros_like(numbers), np.zeros(len(numbers))
    rows = shared.row[chosen]
    partners[rows], counts[rows], scores[rows] = shared.col[chosen] + 1, shared.data[chosen], f1[chosen]
    partners[len(own) :] = single + 1
    return pd.DataFrame({"group": numbers, "other": partners, "shared": counts, "f1": scores})


def _heaviest_matching(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Which of these pairs, with weights up to 1, are in a matching of the greatest weight."""
    if not len(weights):
        return np.zeros(0, bool)
    rows, columns = sorted((np.unique(ends, return_inverse=True)[1] for ends in (rows, columns)), key=np.max)
    n_rows, n_columns = rows.max() + 1, columns.max() + 1
    # SciPy matches every row, so each gets a column of its own that stands for no partner. A cost must not be 0.
    ends = np.append(rows, np.arange(n_rows)), np.append(columns, n_columns + np.arange(n_rows))
    costs = sparse.csr_array((np.append(2 - weights, np.full(n_rows, 2)), tuple(end.astype(np.int32) for end in ends)))
    return min_weight_full_bipartite_matching(costs)[1][rows] == columns
