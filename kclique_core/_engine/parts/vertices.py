"""The one table that is held whole: each vertex's id and degree. A vertex's number is its place in the table.

The degrees count repeated rows too, so they need no shuffle. Any order of the vertices gives the right count, and this
one still keeps every out-degree below √(2 · rows): a hub points only to the few that are as large.

Integer ids are sorted and searched by kernels. Any others stay in the order of their first row, and are hashed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._native import I64, U32, entry
from ..._native.words import smaller

MOST_NUMBERS = 2**32 - 1

_SEARCHED_AT_ONCE = 256  # their cache misses overlap


class Vertices(NamedTuple):
    ids: np.ndarray  # int64 or objects
    degrees: U32


def _with_capped(ids: np.ndarray, degrees: np.ndarray) -> Vertices:
    return Vertices(ids, np.minimum(degrees, MOST_NUMBERS).astype(np.uint32))


def vertices_of(ends: np.ndarray) -> Vertices:
    """Of some rows of two ids."""
    if ends.dtype != object:
        return _with_capped(*np.unique(ends, return_counts=True))
    numbers, ids = pd.factorize(ends.ravel())
    return _with_capped(ids, np.bincount(numbers))


def merged(one: Vertices, other: Vertices) -> Vertices:
    if one.ids.dtype == object:
        numbers, ids = pd.factorize(np.concatenate([one.ids, other.ids]))
        return _with_capped(ids, np.bincount(numbers, np.concatenate([one.degrees, other.degrees])))
    room = len(one.ids) + len(other.ids)
    both = Vertices(np.empty(room, np.int64), np.empty(room, np.uint32))
    n = _merge(*one, len(one.ids), *other, len(other.ids), *both)
    for array in both:
        array.resize(n, refcheck=False)
    return both


@entry
def _merge(ids_a: I64, degrees_a: U32, n_a: int, ids_b: I64, degrees_b: U32, n_b: int, ids: I64, degrees: U32) -> int:
    a = b = n = 0
    while a < n_a and b < n_b:
        from_a, from_b = int(ids_a[a] <= ids_b[b]), int(ids_b[b] <= ids_a[a])
        ids[n] = smaller(ids_a[a], ids_b[b])
        degrees[n] = smaller(from_a * degrees_a[a] + from_b * degrees_b[b], MOST_NUMBERS)
        a, b, n = a + from_a, b + from_b, n + 1
    for at in range(a, n_a):
        ids[n + at - a], degrees[n + at - a] = ids_a[at], degrees_a[at]
    for at in range(b, n_b):
        ids[n + at - b], degrees[n + at - b] = ids_b[at], degrees_b[at]
    return n + n_a - a + n_b - b


def numbered(ends: np.ndarray, vertices: Vertices) -> U32:
    """The number of each id, row after row."""
    wanted, n = ends.ravel(), len(vertices.ids)
    if ends.dtype == object:
        places = pd.factorize(np.concatenate([vertices.ids, wanted]))[0][n:]
        numbers, n_unknown = places.astype(np.uint32), int(np.count_nonzero(places >= n))
    else:
        numbers = np.zeros(len(wanted), np.uint32)
        n_unknown = _search(vertices.ids, n, wanted, len(wanted), numbers)
    if n_unknown:
        raise ValueError("the edges changed while they were counted. They are read twice, so write them to files first")
    return numbers


@entry
def _search(ids: I64, n: int, wanted: I64, count: int, places: U32) -> int:
    """Binary searches in step, from places of 0. Returns how many fail."""
    n_unknown = 0
    for first in range(0, count, _SEARCHED_AT_ONCE):
        last, span = smaller(first + _SEARCHED_AT_ONCE, count), n
        while span > 1:
            half = span >> 1
            for at in range(first, last):
                places[at] += half & -int(ids[places[at] + half] <= wanted[at])
            span -= half
        for at in range(first, last):
            n_unknown += ids[places[at]] != wanted[at]
    return n_unknown
