"""The oriented graph in blocks, each with the lists of a range of vertices. Dask's shuffle brings the arcs there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import LimitError
from ..._native import I64, U32, entry
from .vertices import MOST_NUMBERS, Vertices, numbered

_VERTEX_ROWS = 2  # a vertex's offset takes as much room as this many arcs


class Block(NamedTuple):
    first: int  # its first vertex
    offsets: I64
    heads: U32

    def roots(self, least: int) -> I64:
        """The places of the vertices at which a clique of `least` vertices can start."""
        return np.flatnonzero(np.diff(self.offsets) >= least - 1)


def block_cuts(vertices: Vertices, most_rows: int, fewest_blocks: int) -> I64:
    """The first vertex of each block, and then the number of vertices.

    A block has at most about `most_rows` ends of rows. It gets those that are tails: half of them on average, and
    next to none of a hub's.
    """
    if (n := len(vertices.ids)) > MOST_NUMBERS:
        raise LimitError(f"the graph has {n:,} vertices; kclique can count {MOST_NUMBERS:,} on a cluster")
    if n == 0:
        return np.zeros(1, np.int64)
    rows = np.add(vertices.degrees, _VERTEX_ROWS, dtype=np.int64)
    total = int(np.cumsum(rows, out=rows)[-1])
    n_blocks = max(fewest_blocks, -(-total // most_rows))
    return np.unique([0, *rows.searchsorted(np.arange(1, n_blocks) * (total // n_blocks), "right"), n])


def routed(arcs: np.ndarray, cuts: I64) -> pd.DataFrame:
    """A row for each block, with its run of the ascending arcs as bytes.

    The shuffle sorts and copies its rows several times. With one for each arc it needs twice the time, and more memory.
    """
    import pyarrow as pa

    offsets = arcs.itemsize * arcs.searchsorted(cuts.astype(np.uint64) << np.uint64(32)).astype(np.int64)
    runs = pa.Array.from_buffers(pa.large_binary(), len(cuts) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(arcs)])
    return pd.DataFrame({"block": np.arange(len(runs)), "arcs": pd.arrays.ArrowExtensionArray(runs)})


def arcs_of(ends: np.ndarray, vertices: Vertices) -> np.ndarray:
    """The distinct arcs of some rows, ascending, as tail · 2³² + head."""
    arcs = np.empty(len(ends), np.int64)
    count = _orient(numbered(ends, vertices), len(ends), vertices.degrees, arcs)
    return _distinct(arcs[:count].view(np.uint64))


@entry
def _orient(ends: U32, n_rows: int, degrees: U32, arcs: I64) -> int:
    count = 0
    for row in range(n_rows):
        one, other = ends[2 * row], ends[2 * row + 1]
        is_forward = 2 * degrees[one] + (one > other) <= 2 * degrees[other]
        arcs[count] = one << 32 | other if is_forward else other << 32 | one
        count += one != other
    return count


def _distinct(arcs: np.ndarray) -> np.ndarray:
    """Sorts its argument. NumPy's `unique` hashes, which takes many times as long."""
    arcs.sort()
    is_new = np.ones(len(arcs), bool)
    np.not_equal(arcs[1:], arcs[:-1], out=is_new[1:])
    return arcs if is_new.all() else arcs[is_new]


def block_of(rows: pd.DataFrame, first: int, last: int) -> Block:
    arcs = _distinct(np.frombuffer(bytearray().join(rows["arcs"]), np.uint64))
    offsets = arcs.searchsorted(np.arange(first, last + 1, dtype=np.uint64) << np.uint64(32))
    return Block(first, offsets, arcs.astype(np.uint32))
