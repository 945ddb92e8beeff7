"""Chooses the part of a graph that fits a figure, and places its vertices."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

import kclique_core as kc

from .._text import amount, n_vertices, positions_of

MAX_VERTICES = 250
MAX_EDGES = 5000  # an edge takes three points: its ends and a gap

_NEAR_CLIQUE = 0.75  # a small group with this share of its pairs linked reads best on a circle
_ROW_SHAPE = 2.0  # components are packed into a box this many times as wide as high


@dataclass(frozen=True)
class Drawing:
    """`positions` are places in the whole graph's labels; `edges` are pairs of places in `labels`."""

    labels: pd.Index
    positions: np.ndarray
    xy: np.ndarray
    edges: np.ndarray
    left_out: str


def draw(graph: kc.Graph, ranking: np.ndarray, chosen_by: str) -> Drawing:
    """Lay out the vertices at the positions `ranking`, or as many of the first ones as fit."""
    part = graph.subgraph(graph.labels[np.sort(ranking[:MAX_VERTICES])])
    edges = np.column_stack(sparse.triu(part.to_scipy()).nonzero()).astype(np.int64)
    xy = _layout(part.n, edges.tobytes())
    left_out = ""
    if len(ranking) > MAX_VERTICES:
        left_out += f" Drawn: the {part.n} of {n_vertices(len(ranking))} {chosen_by}."
    if len(edges) > MAX_EDGES:
        left_out += f" Only {MAX_EDGES:,} of their {amount(len(edges), 'edge')} are shown."
        edges = _thinned(edges)
    return Drawing(part.labels, positions_of(graph.labels, part.labels), xy, edges, left_out)


def descending(*keys: Any) -> np.ndarray:
    """Positions sorted by the first key, then the next, largest first. Ties keep the graph's order."""
    return np.lexsort([-pd.factorize(np.asarray(key), sort=True)[0] for key in reversed(keys)])


def _crowding(edges: np.ndarray) -> np.ndarray:
    """For each edge, the lower degree of its ends."""
    return np.bincount(edges.ravel())[edges].min(axis=1)


def _thinned(edges: np.ndarray) -> np.ndarray:
    """Drop edges at random, mostly where they are thickest and so missed least."""
    return edges[np.argsort(np.random.default_rng(0).random(len(edges)) * _crowding(edges))[:MAX_EDGES]]


@functools.lru_cache(maxsize=16)
def _layout(n: int, edge_bytes: bytes) -> np.ndarray:
    """Each component in a square that grows with its size, the squares packed in rows."""
    edges = np.frombuffer(edge_bytes, np.int64).reshape(-1, 2)
    # Longer edges between vertices of high degree give a large clique room.
    lengths = sparse.csr_array((_crowding(edges) ** 0.3, edges.T.astype(np.int32)), shape=(n, n))
    n_components, component_of = csgraph.connected_components(lengths, directed=False)
    components = [np.flatnonzero(component_of == component) for component in range(n_components)]
    components.sort(key=len, reverse=True)
    diameters = (np.array([len(members) for members in components]) - 1.0) ** 0.65
    sides = 1.15 * diameters + 1.4  # with a gap, so that separate components do not look linked
    row_width = 1.3 * np.sqrt(_ROW_SHAPE * np.sum(sides**2))
    xy = np.zeros((n, 2))
    left = top = row_height = 0.0
    for members, diameter, side in zip(components, diameters, sides, strict=True):
        if left and left + side > row_width:
            left, top, row_height = 0.0, top + row_height, 0.0
        row_height = max(row_height, side)
        centre = (left + side / 2, -top - row_height / 2)
        xy[members] = _connected_layout(lengths[members][:, members]) * diameter / 2 + centre
        left += side
    return xy


def _connected_layout(lengths: sparse.csr_array) -> np.ndarray:
    """Coordinates between -1 and 1, the longer extent horizontal. `lengths` holds each edge once."""
    n = lengths.shape[0]
    if n <= 3 or (n <= 40 and lengths.nnz >= _NEAR_CLIQUE * n * (n - 1) / 2):
        return np.array(list(nx.circular_layout(range(n)).values()))
    distances = csgraph.shortest_path(lengths, directed=False) / lengths.data.mean()
    wanted = {vertex: dict(enumerate(row)) for vertex, row in enumerate(distances.tolist())}
    # From a perfect circle, the search would never break the symmetry of a clique.
    start = np.array(list(nx.circular_layout(range(n)).values())) * np.random.default_rng(0).uniform(0.3, 1, (n, 1))
    xy = np.array(list(nx.kamada_kawai_layout(nx.empty_graph(n), wanted, dict(enumerate(start))).values()))
    xy = xy @ np.linalg.svd(xy - xy.mean(axis=0), full_matrices=False)[2].T
    xy -= (xy.max(axis=0) + xy.min(axis=0)) / 2
    return xy / np.abs(xy).max()
