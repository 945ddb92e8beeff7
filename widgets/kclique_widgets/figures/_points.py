"""Merges vertices into few enough points to draw, and maps a point back to its vertices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._text import exact, for_plotly, n_vertices, positions_of, shortened
from ._style import floats

MAX_POINTS = 800  # each is an element of the page, which stands still while they are made


@dataclass(frozen=True)
class Points:
    """Vertices with equal values, or with close ones if `binned`. A vertex with a zero is in no point.

    `point_of` has each vertex's point, or -1. `lowest` and `highest` have a row of exact values per column.
    """

    labels: pd.Index
    point_of: np.ndarray
    sizes: np.ndarray
    members: np.ndarray
    lowest: list[np.ndarray]
    highest: list[np.ndarray]
    bins: int  # along each column, or 0

    @property
    def binned(self) -> bool:
        return self.bins > 0

    def centres(self, column: int) -> np.ndarray:
        low, high = floats(self.lowest[column]), floats(self.highest[column])
        return low / 2 + high / 2

    def points_of(self, labels: Iterable[Any]) -> np.ndarray:
        positions = positions_of(self.labels, labels)
        found = np.unique(self.point_of[positions[positions >= 0]])
        return found[found >= 0]

    def vertices_at(self, points: Iterable[int]) -> np.ndarray:
        return np.flatnonzero(np.isin(self.point_of, list(points)))

    def hover(self, *names: str) -> list[str]:
        """For each point, its one label or its number of vertices, and then its values under `names`."""
        texts = [
            f"<b>{for_plotly(shortened(label, 60)) if size == 1 else n_vertices(size)}</b>"
            for label, size in zip(self.labels[self.members].tolist(), self.sizes.tolist(), strict=True)
        ]
        for name, lowest, highest in zip(names, self.lowest, self.highest, strict=True):
            for point, (low, high) in enumerate(zip(lowest.tolist(), highest.tolist(), strict=True)):
                texts[point] += f"<br>{name}: {exact(low)}" + (f" to {exact(high)}" if high != low else "")
        return texts


def merge_into_points(*columns: pd.Series) -> Points:
    """By one or two integer columns that share an index."""
    kept = np.flatnonzero(np.logical_and.reduce([column.to_numpy() > 0 for column in columns]))
    # Ranks stand for the values, which may be too wide for numpy to compare quickly.
    ranked = [pd.factorize(column.to_numpy()[kept], sort=True) for column in columns]
    points = _combine([ranks for ranks, _ in ranked])
    bins, finer = 0, 4 * int(MAX_POINTS ** (1 / len(columns)))
    while points.max(initial=0) >= MAX_POINTS:
        bins, finer = finer, finer * 3 // 4
        points = _combine([log_bins(values, values[0], values[-1], bins)[ranks] for ranks, values in ranked])
    point_of = np.full(len(columns[0]), -1)
    point_of[kept] = points
    sizes = np.bincount(points)
    members = np.empty(len(sizes), np.intp)
    members[points] = kept
    grouped = [(pd.Series(ranks).groupby(points), values) for ranks, values in ranked]
    lowest = [values[ranks.min().to_numpy()] for ranks, values in grouped]
    highest = [values[ranks.max().to_numpy()] for ranks, values in grouped]
    return Points(columns[0].index, point_of, sizes, members, lowest, highest, bins)


def _combine(keys: list[np.ndarray]) -> np.ndarray:
    """Number the distinct rows of the columns `keys`, in ascending order."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        combined = combined * (key.max(initial=0) + 1) + key
    return pd.factorize(combined, sort=True)[0]


def log_bins(values: np.ndarray, low: Any, high: Any, bins: int) -> np.ndarray:
    """Of equal widths on a log scale, from 0 at `low`. They go on beyond `low` and `high`."""
    first, last = np.log(floats([low, high]))
    return np.floor((np.log(floats(values)) - first) / max(last - first, 1e-12) * (bins - 1)).astype(np.int64)
