"""Graphs and option sets that several test files use."""

import itertools
import math
import random

import networkx as nx
import numpy as np

import kclique_core as kc

ORIENTATIONS = ["auto", "degree", "kcore", "goodrich_pszona", "barenboim_elkin", "original"]

EVERY_OPTION = [
    {"orientation": orientation, "parallelism": parallelism, "method": method, "threads": threads}
    for orientation in ORIENTATIONS
    for parallelism in ("node", "edge")
    for method in ("enumerate", "pivot")
    for threads in (1, 3)
]


def some_options(seed, count=4):
    return [{}, *random.Random(seed).sample(EVERY_OPTION, count)]


def complete(n):
    return kc.load(np.column_stack(np.triu_indices(n, 1)))


def multipartite(parts):
    return kc.load(nx.complete_multipartite_graph(*parts))


def multipartite_count(parts, k):
    """A clique takes one vertex from each of k parts."""
    counts = [1] + [0] * k
    for size in parts:
        counts = [1] + [counts[j] + size * counts[j - 1] for j in range(1, k + 1)]
    return counts[k]


def cone(size, seed):
    """Vertices 0 and 1 see all of a graph with dense spots, so under "original" 0 has exactly `size` candidates."""
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(size + 1, min(0.25, 12 / size), seed=seed)
    for _ in range(3):
        spot = rng.sample(range(size + 1), 11)
        graph.add_edges_from(pair for pair in itertools.combinations(spot, 2) if rng.random() < 0.9)
    graph.add_edges_from((apex, v) for apex in (0, 1) for v in range(apex + 1, size + 1))
    return graph


def hopeless():
    """Counting its 14-cliques would take years."""
    return kc.load(nx.gnp_random_graph(400, 0.9, seed=1))


def first_size_beyond(limit, k):
    """The smallest complete graph with at least `limit` k-cliques."""
    return next(n for n in itertools.count(k) if math.comb(n, k) >= limit)


def clumps(seed, n=30, count=7, largest=8):
    """Cliques that overlap and lack a few edges, sometimes twice over, so that there are ties and separate parts."""
    rng, graph = random.Random(seed), nx.empty_graph(n)
    for _ in range(count):
        start = rng.randrange(n)
        clump = {(start + rng.randrange(largest + 3)) % n for _ in range(rng.randint(3, 2 * largest))}
        graph.add_edges_from(p for p in itertools.combinations(sorted(clump)[:largest], 2) if rng.random() < 0.93)
    graph = nx.disjoint_union(graph, graph) if seed % 4 == 0 else graph
    return nx.relabel_nodes(graph, dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True)))


def group_lists(groups):
    return [groups.vertices(number).tolist() for number in groups.table.index]
