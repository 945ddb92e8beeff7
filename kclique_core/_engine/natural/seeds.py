"""Where the search starts: small, tight clusters of edges that lie in many triangles.

An edge's *likeness* is its standing among the weights times (triangles + 1) / sqrt(degree · degree). Each vertex moves
to the cluster that it is most like, less a toll for each member: the constant Potts model of Traag, Van Dooren and
Nesterov (2011). The clusters are kept small, since the search can merge groups but never splits one.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import F32, I32, I64, U8, Struct, entry
from ..._native.words import prefetch, smaller
from ..graph.adjacency import Adjacency
from ..nuclei.apexes import Apexes
from ..running.pool import Team
from .edges import AHEAD, EdgeLists
from .turns import Desks, deal

_TYPICAL = 0.75  # the toll is halfway from the mean likeness of all pairs to this quantile of the edges'
_SAMPLE = 1 << 14  # list entries, from which the quantile is taken
_SWEEPS = 2
_MOST_LOOKED_AT = 128  # neighbours for each edge: a rough count will do, and keeps a huge clique linear


class _Clusters(Struct):
    """The lists keep only the edges in play, at their starts."""

    offsets: I64
    lengths: I32
    ids: I32
    likeness: F32
    labels: I32
    sizes: I32
    chosen: I32
    toll: float = 0.0


class _Chooser(Struct):
    pulls: F32  # towards each cluster
    met: I32


def likeness_of(graph: Adjacency, standings: F32 | None, team: Team) -> tuple[EdgeLists, F32]:
    apexes = Apexes.number_edges(graph, team.part(0, 0.2))
    scales = 1 / np.sqrt(apexes.degrees.clip(1), dtype=np.float32)
    likeness = apexes.estimate(_MOST_LOOKED_AT, team.part(0.2, 1)) + np.float32(1)
    by_end = scales.take(apexes.ends)
    likeness *= by_end[::2] * by_end[1::2]
    if standings is not None:
        likeness *= standings
    return EdgeLists(offsets=graph.offsets, ids=graph.data, edge_of=apexes.edge_of), likeness


def seed_labels(edges: EdgeLists, likeness: F32, free: np.ndarray, random: np.random.Generator, team: Team) -> I32:
    """A cluster's number for each vertex, from the edges that have an end in the mask `free`."""
    n, offsets = len(free), edges.offsets
    clusters = _Clusters(
        offsets=offsets,
        lengths=np.empty(n, np.int32),
        ids=np.empty_like(edges.ids),
        likeness=np.zeros(len(edges.ids), np.float32),
        labels=np.arange(n, dtype=np.int32),
        sizes=np.ones(n, np.int32),
        chosen=np.empty(n, np.int32),
    )
    team.part(0, 0.2).sweep(partial(_list_edges, edges, likeness, free.view(np.uint8)), lambda: clusters, offsets)
    gap = 1 + len(edges.ids) // _SAMPLE
    sample = clusters.likeness[::gap]
    if len(sample := np.sort(sample[sample > 0])):
        mean = float(sample.sum()) * gap / np.count_nonzero(np.diff(offsets)) ** 2
        clusters.toll = (mean + sample[int(_TYPICAL * len(sample))]) / 2
    desks = Desks(lambda: _Chooser(pulls=np.zeros(n, np.float32), met=np.empty(n + 1, np.int32)))
    turns = deal(clusters.lengths, random) * _SWEEPS
    for done, (vertices, costs) in enumerate(turns):
        part = team.part(0.2, 1).part(done / len(turns), (done + 1) / len(turns))
        desks.sweep(partial(_choose, clusters, vertices), costs, part)
        _move(clusters, vertices, len(vertices))
    return clusters.labels


@entry
def _list_edges(edges: EdgeLists, likeness: F32, free: U8, clusters: _Clusters, first: int, last: int) -> None:
    for vertex in range(first, last):
        place = edges.offsets[vertex]
        for at in range(edges.offsets[vertex], edges.offsets[vertex + 1]):
            if free[vertex] | free[edges.ids[at]]:
                clusters.ids[place], clusters.likeness[place] = edges.ids[at], likeness[edges.edge_of[at]]
                place += clusters.likeness[place] > 0
        clusters.lengths[vertex] = place - edges.offsets[vertex]


@entry
def _choose(clusters: _Clusters, vertices: I32, chooser: _Chooser, first: int, last: int) -> None:
    offsets, ids, labels, sizes, toll = clusters.offsets, clusters.ids, clusters.labels, clusters.sizes, clusters.toll
    pulls, met = chooser.pulls, chooser.met
    for index in range(first, last):
        soon = offsets[vertices[smaller(index + AHEAD, last - 1)]]
        prefetch(ids, soon)
        prefetch(clusters.likeness, soon)
        vertex, n_met = vertices[index], 0
        for at in range(offsets[vertex], offsets[vertex] + clusters.lengths[vertex]):
            met[n_met] = label = labels[ids[at]]
            n_met += pulls[label] == 0
            pulls[label] += clusters.likeness[at]
        best = labels[vertex]
        most = pulls[best] - toll * (sizes[best] - 1)
        for at in range(n_met):
            label = met[at]
            pull, pulls[label] = pulls[label] - toll * sizes[label], 0.0
            best, most = label if pull > most else best, pull if pull > most else most
        clusters.chosen[vertex] = best


@entry
def _move(clusters: _Clusters, vertices: I32, count: int) -> None:
    for index in range(count):
        vertex = vertices[index]
        label = clusters.chosen[vertex]
        if clusters.sizes[label]:  # or else two lone vertices that chose each other would swap
            clusters.sizes[clusters.labels[vertex]] -= 1
            clusters.sizes[label] += 1
            clusters.labels[vertex] = label
