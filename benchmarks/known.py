"""Networks whose groups are known: published ones, and generated ones on which no constant of ours was chosen."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import kclique_core as kc

Known = tuple[kc.Graph, list[list[int]]]


def _lfr(mixing: float) -> Known:
    """The benchmark of Lancichinetti, Fortunato and Radicchi (2008), as networkx makes it."""
    shape = {"average_degree": 15, "max_degree": 60, "min_community": 20, "max_community": 120}
    graph = nx.LFR_benchmark_graph(3000, 2.5, 1.5, mixing, **shape, seed=1)
    groups = sorted({tuple(sorted(group)) for _, group in graph.nodes(data="community")})
    return kc.load([(u, v) for u, v in graph.edges if u != v]), list(map(list, groups))


def _grown(overlapping: bool) -> Known:
    """Each group grows by attaching to its hubs and closing triangles, and a quarter of all edges are noise."""
    random, n = np.random.default_rng(1), 3000
    sizes = random.integers(8, 60, 130)
    if overlapping:
        groups = [random.choice(n, size, replace=False) for size in sizes]
    else:
        groups = np.split(np.arange(n), sizes.cumsum()[sizes.cumsum() < n - 8])
    inner = [nx.powerlaw_cluster_graph(len(group), 4, 0.5, seed=seed) for seed, group in enumerate(groups)]
    edges = np.concatenate([group[np.array(graph.edges)] for group, graph in zip(groups, inner, strict=True)])
    edges = np.concatenate([edges, random.integers(n, size=(len(edges) // 3, 2))])
    return kc.load(edges[edges[:, 0] != edges[:, 1]]), [group.tolist() for group in groups]


def _meetings() -> Known:
    """A log of meetings of two to four people, of whom each is a guest from elsewhere one time in five."""
    random = np.random.default_rng(1)
    homes = np.repeat(np.arange(20), random.integers(8, 45, 20))
    sociability = random.lognormal(0, 0.7, len(homes))
    pairs: list[tuple[int, int]] = []
    for home in random.choice(homes, 40 * len(homes)):
        chances = sociability * np.where(homes == home, 4 / (homes == home).sum(), 1 / len(homes))
        present = random.choice(len(homes), random.integers(2, 5), replace=False, p=chances / chances.sum())
        pairs += itertools.combinations(sorted(present), 2)
    graph = kc.load(pd.DataFrame(pairs, columns=["source", "target"]), weights="count")
    return graph, [np.flatnonzero(homes == home).tolist() for home in range(20)]


GENERATED: dict[str, Callable[[], Known]] = {
    "lfr-0.2": partial(_lfr, 0.2),
    "lfr-0.4": partial(_lfr, 0.4),
    "grown": partial(_grown, False),
    "grown-overlaps": partial(_grown, True),
    "meetings": _meetings,
}


def matched_f1(found: Iterable[Collection[object]], known: Iterable[Collection[object]]) -> float:
    """`Groups.similarity`, of the distinct groups of three or more that are at least half in known groups."""
    wanted = [set(map(str, group)) for group in known]
    labelled = set().union(*wanted)
    distinct = {frozenset(map(str, group)) for group in found}
    counted = [group for group in distinct if 3 <= len(group) <= 2 * len(group & labelled)]
    vertices = nx.empty_graph(labelled.union(*counted))
    return kc.Groups.from_members(vertices, counted).similarity(wanted) if counted else 0.0
