"""The triangles of a sparse graph, without bit matrices: mark a root's list, and look up its members'."""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U8, Struct, entry, inlined
from ..._native.words import atomic_add, prefetch, smaller
from ..graph.lists import NO_WORDS
from ..running.pool import Team
from ..search.neighbourhood import AHEAD
from ..search.tasks import Plan

_MOST_EDGES_PER_VERTEX = 5  # in denser graphs, picking rows from the top matrix beats looking lists up


class _Triangles(Struct):
    offsets: I64
    ids: I32
    last_entry: int
    marks: U8  # for the total: whether a vertex is in the root's list
    tallies: I32  # per vertex: for those in the root's list, one more than their triangles with the root
    counts: I64
    total: int = 0


def suits_triangles(plan: Plan) -> bool:
    """Whether the plan is a plain count of a sparse graph without hubs."""
    out = plan.graph.out
    plain = plan.roots is None and plan.colors is None and not plan.by_edge and not out.compressed
    return plain and out is plan.graph.links and out.n_entries <= _MOST_EDGES_PER_VERTEX * out.n


@inlined
def _read_ahead(state: _Triangles, at: int) -> None:
    prefetch(state.offsets, state.ids[smaller(at + 2 * AHEAD, state.last_entry)])
    prefetch(state.ids, state.offsets[state.ids[smaller(at + AHEAD, state.last_entry)]])


@entry
def _count(state: _Triangles, first: int, last: int) -> None:
    offsets, ids, marks, last_entry = state.offsets, state.ids, state.marks, state.last_entry
    total = 0
    for root in range(first, last):
        start, end = offsets[root], offsets[root + 1]
        for at in range(start, end):
            marks[ids[at]] = 1
            _read_ahead(state, at)
        for member in range(start, end if end - start > 1 else start):
            at, stop = offsets[ids[member]], offsets[ids[member] + 1]
            while at + 4 < stop:
                total += marks[ids[at]] + marks[ids[at + 1]] + marks[ids[at + 2]] + marks[ids[at + 3]]
                at += 4
            # The last four or fewer, without a branch to mispredict.
            total += marks[ids[smaller(at, last_entry)]] & (at < stop)
            total += marks[ids[smaller(at + 1, last_entry)]] & (at + 1 < stop)
            total += marks[ids[smaller(at + 2, last_entry)]] & (at + 2 < stop)
            total += marks[ids[smaller(at + 3, last_entry)]] & (at + 3 < stop)
        for at in range(start, end):
            marks[ids[at]] = 0
    state.total += total


@entry
def _count_per_vertex(state: _Triangles, first: int, last: int) -> None:
    offsets, ids, tallies, counts = state.offsets, state.ids, state.tallies, state.counts
    for root in range(first, last):
        start, end = offsets[root], offsets[root + 1]
        for at in range(start, end):
            tallies[ids[at]] = 1
            prefetch(counts, ids[at])
            _read_ahead(state, at)
        through_root = 0
        for member in range(start, end if end - start > 1 else start):
            found = 0
            for at in range(offsets[ids[member]], offsets[ids[member] + 1]):
                closes = tallies[ids[at]] != 0
                tallies[ids[at]] += closes
                found += closes
            tallies[ids[member]] += found
            through_root += found
        for at in range(start, end):
            if through_root:
                atomic_add(counts, ids[at], tallies[ids[at]] - 1)
            tallies[ids[at]] = 0
        atomic_add(counts, root, through_root)
        state.total += through_root


def count_triangles(plan: Plan, team: Team, counts: I64 = NO_WORDS) -> int:
    """The number of triangles. Adds each vertex's to `counts`, if given."""
    out = plan.graph.out

    def new_state() -> _Triangles:
        return _Triangles(
            offsets=out.offsets,
            ids=out.data,
            last_entry=out.n_entries - 1,
            marks=np.zeros(out.n - len(counts), np.uint8),
            tallies=np.zeros(len(counts), np.int32),
            counts=counts,
        )

    # An entry costs up to the length of a list, so slices are cut smaller than for a linear pass.
    states = team.sweep(_count_per_vertex if len(counts) else _count, new_state, out.offsets, 1 + out.max_degree // 32)
    return sum(state.total for state in states)
