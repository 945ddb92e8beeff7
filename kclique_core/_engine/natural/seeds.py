"""Where the search starts: small, tight clusters of edges that lie in many triangles.

An edge's *likeness* is its standing among the weights times (triangles + 1) / sqrt(degree · degree). Each vertex moves
to the cluster that it is most like, less a toll for each member: the constant Potts model of Traag, Van Dooren and
Nesterov (2011). The clusters are kept small, since the search can merge groups but never splits one.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..._native import F32, F64, I32, I64, U8, Struct, entry
from ..._native.words import prefetch, smaller
from ..graph.adjacency import Adjacency
from ..nuclei.apexes import Apexes
from ..running.pool import Team
from .model import AHEAD
from .turns import Desks, deal

_TYPICAL = 0.75  # the toll is halfway from the mean likeness of all pairs to this quantile of the edges'
_SAMPLE = 1 << 14  # list entries, from which the quantile is taken
_SWEEPS = 3
_MOST_LOOKED_AT = 128  # neighbours for each edge: a rough count will do, and keeps a huge clique linear


class _Clusters(Struct):
    offsets: I64
    ids: I32
    likeness: F32
    totals: F64  # of each vertex's likenesses
    labels: I32
    sizes: I32
    chosen: I32
    toll: float = 0.0


class _Chooser(Struct):
    pulls: F64  # towards each cluster
    met: I32


class Sower:
    def __init__(self, graph: Adjacency, standings: F32 | None, random: np.random.Generator, team: Team) -> None:
        self._apexes, self._random = Apexes.number_edges(graph, team.part(0, 0.2)), random
        self.edge_of = self._apexes.edge_of
        self._overlaps = self._apexes.estimate(_MOST_LOOKED_AT, team.part(0.2, 1)) + np.float32(1)
        if standings is not None:
            self._overlaps *= standings
        self._desks = Desks(lambda: _Chooser(pulls=np.zeros(graph.n), met=np.empty(graph.n + 1, np.int32)))

    def labels(self, free: np.ndarray, team: Team) -> I32:
        """A cluster's number for each vertex, from the edges that have an end in the mask `free`."""
        n, offsets, ids = len(free), self._apexes.offsets, self._apexes.ids
        clusters = _Clusters(
            offsets=offsets,
            ids=ids,
            likeness=np.empty(len(ids), np.float32),
            totals=np.empty(n),
            labels=np.arange(n, dtype=np.int32),
            sizes=np.ones(n, np.int32),
            chosen=np.empty(n, np.int32),
        )
        step = partial(_find_likeness, self._apexes, self._overlaps, free.view(np.uint8))
        team.part(0, 0.2).sweep(step, lambda: clusters, offsets)
        sample = clusters.likeness[:: 1 + len(ids) // _SAMPLE]
        sample = np.sort(sample[sample > 0])
        mean = clusters.totals.sum() / np.count_nonzero(self._apexes.degrees) ** 2
        clusters.toll = (mean + sample[int(_TYPICAL * len(sample))]) / 2 if len(sample) else mean
        turns = deal(offsets, clusters.totals > 0, self._random) * _SWEEPS
        for done, (vertices, costs) in enumerate(turns):
            part = team.part(0.2, 1).part(done / len(turns), (done + 1) / len(turns))
            self._desks.sweep(partial(_choose, clusters, vertices), costs, part)
            _move(clusters, vertices, len(vertices))
        return clusters.labels


@entry
def _find_likeness(apexes: Apexes, overlaps: F32, free: U8, clusters: _Clusters, first: int, last: int) -> None:
    ids, degrees = apexes.ids, apexes.degrees
    for vertex in range(first, last):
        total = 0.0
        for at in range(apexes.offsets[vertex], apexes.offsets[vertex + 1]):
            likeness = 0.0
            if free[vertex] | free[ids[at]]:
                likeness = overlaps[apexes.edge_of[at]] / math.sqrt(degrees[vertex] * degrees[ids[at]])
            clusters.likeness[at] = likeness
            total += likeness
        clusters.totals[vertex] = total


@entry
def _choose(clusters: _Clusters, vertices: I32, chooser: _Chooser, first: int, last: int) -> None:
    pulls, met = chooser.pulls, chooser.met
    offsets, ids, labels, sizes, toll = clusters.offsets, clusters.ids, clusters.labels, clusters.sizes, clusters.toll
    for index in range(first, last):
        soon = offsets[vertices[smaller(index + AHEAD, last - 1)]]
        prefetch(ids, soon)
        prefetch(clusters.likeness, soon)
        vertex, n_met = vertices[index], 0
        for at in range(offsets[vertex], offsets[vertex + 1]):
            label, likeness = labels[ids[at]], clusters.likeness[at]
            met[n_met] = label
            n_met += (pulls[label] == 0) & (likeness > 0)
            pulls[label] += likeness
        best = labels[vertex]
        most = pulls[best] - toll * (sizes[best] - 1)
        for at in range(n_met):
            label = met[at]
            if pulls[label] - toll * sizes[label] > most:
                best, most = label, pulls[label] - toll * sizes[label]
            pulls[label] = 0.0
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
