"""Finds vertices by a part of their name."""

from __future__ import annotations

import numpy as np
import pandas as pd

import kclique_core as kc

from .caching import per_object


@per_object
def _names(graph: kc.Graph) -> pd.Series:
    return pd.Series([str(label).casefold() for label in graph.labels.tolist()], dtype=object)


def containing(graph: kc.Graph, text: str) -> np.ndarray:
    """The positions of the vertices whose label contains `text`, in any letter case."""
    return np.flatnonzero(_names(graph).str.contains(text.strip().casefold(), regex=False))


def best_matches(graph: kc.Graph, query: str) -> list[int]:
    """The vertices named exactly `query`. Failing that, for each of its comma-separated parts, the vertices
    named exactly that, or else all that contain it."""
    names = _names(graph)

    def named(text: str) -> list[int]:
        return np.flatnonzero(names == text.strip().casefold()).tolist()

    parts = [part for part in query.split(",") if part.strip()]
    return named(query) or [position for part in parts for position in named(part) or containing(graph, part)]
