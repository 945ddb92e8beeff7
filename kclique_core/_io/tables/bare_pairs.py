"""Pairs of integers in memory, with no option given: there is nothing to guess, so no table is built."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ..options import Reading
from ..request import Edges, Request

_NO_OPTIONS = Reading()
_FEWEST_ROWS = 3  # two could be a matrix, or the sources and the targets
_MOST_ROWS = 1 << 12  # beyond this, the collector's table is quicker than a sort, and building a table costs little


def bare_pairs(source: Any, request: Request) -> Edges | None:
    """The edges of a short list or array of such pairs, as `object_edges` would give them, or else None."""
    is_list = type(source) is list
    if request.asked != _NO_OPTIONS or not (is_list or (type(source) is np.ndarray and source.ndim == 2)):
        return None
    if not _FEWEST_ROWS <= len(source) <= _MOST_ROWS:
        return None
    if is_list:
        if not {tuple, list}.issuperset(map(type, source)) or set(map(len, source)) != {2}:
            return None
        if set(map(type, listed := list(itertools.chain.from_iterable(source)))) != {int}:
            return None
        ends = np.array(listed)
    elif source.shape[1] == 2:
        ends = source.ravel()
    else:
        return None
    if ends.dtype.kind != "i":
        return None
    request.name, request.has_columns = "a list of pairs" if is_list else "an array", True
    ascending = np.sort(ends).astype(np.int64, copy=False)
    labels = ascending[np.concatenate([[True], ascending[1:] != ascending[:-1]])]
    request.check("edges", len(source))
    request.check("vertices", len(labels))
    places = labels.searchsorted(ends)
    return Edges(places[::2], places[1::2], pd.Index(labels, copy=False))
