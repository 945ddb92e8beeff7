"""The oriented graph: every edge points from its earlier end to its later one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._native import I32, I64, entry
from .adjacency import Adjacency
from .pool import Team

# A neighbourhood of more vertices is split by a sparse step before it gets a bit matrix, which would take
# 128 kB at this size and gigabytes for a hub.
LARGEST_WHOLE = 1024


@dataclass(frozen=True, eq=False)
class Oriented:
    """A graph whose vertices are ordered by (key, number).

    Attributes
    ----------
    out
        The later neighbours of each vertex: the neighbourhood that is searched when it is the root.
    links
        The lists in which the edges inside a neighbourhood are looked up. Any orientation will do for that, so
        this is `out`, unless `out` has hubs; then it is the degree orientation, whose lists are below √(2m).
    """

    out: Adjacency
    links: Adjacency

    def without_hubs(self) -> Oriented:
        return Oriented(self.links, self.links)


def direct(graph: Adjacency, key: I32, team: Team) -> Oriented:
    """Orient a graph by (key, number), in parallel."""
    out = _later_neighbours(graph, key, team)
    if out.max_degree <= LARGEST_WHOLE:
        return Oriented(out, out)
    by_degree = graph.degrees(team)
    links = out if np.array_equal(key, by_degree) else _later_neighbours(graph, by_degree, team)
    return Oriented(out, links if links.max_degree < out.max_degree else out)


def _later_neighbours(graph: Adjacency, key: I32, team: Team) -> Adjacency:
    if graph.compressed:
        return graph.select(team, key=key)
    # Every count pays for this step, so plain lists have their own loops, without `select`'s staging copy.
    offsets = np.empty(graph.n + 1, np.int64)
    ids = np.empty(graph.n_entries // 2, np.int32)

    def run(writing: bool, team: Team) -> None:
        team.sweep(
            lambda _, first, last: _orient(graph.offsets, graph.data, key, offsets, ids, writing, first, last),
            lambda: None,
            graph.offsets,
        )

    offsets[0] = 0
    run(False, team.part(0, 0.5))
    max_degree = int(offsets.max())
    np.cumsum(offsets, out=offsets)
    run(True, team.part(0.5, 1))
    return Adjacency(offsets, ids, max_degree, len(ids))


@entry
def _orient(
    offsets: I64, ids: I32, key: I32, out_offsets: I64, out_ids: I32, writing: bool, first: int, last: int
) -> None:
    for vertex in range(first, last):
        own = key[vertex] << 32 | vertex
        at = offsets[vertex]
        if writing:
            to, end = out_offsets[vertex], out_offsets[vertex + 1]
            while to < end:
                other = ids[at]
                out_ids[to] = other
                to += (key[other] << 32 | other) > own
                at += 1
        else:
            later = 0
            for entry_at in range(at, offsets[vertex + 1]):
                later += (key[ids[entry_at]] << 32 | ids[entry_at]) > own
            out_offsets[vertex + 1] = later
