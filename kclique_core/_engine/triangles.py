"""The number of triangles in a sparse graph, without bit matrices: mark a root's list, and look up its members'."""

from __future__ import annotations

import numpy as np

from .._native import I32, I64, U8, Struct, entry
from .._native.words import prefetch, smaller
from .neighbourhood import AHEAD
from .pool import Team
from .tasks import Plan

_MOST_EDGES_PER_VERTEX = 5  # in denser graphs, picking rows from the top matrix beats looking lists up


class _Triangles(Struct):
    offsets: I64
    ids: I32
    last_entry: int
    marks: U8
    total: int = 0


def suits_triangles(plan: Plan) -> bool:
    """Whether the plan is a plain count of a sparse graph without hubs."""
    out = plan.graph.out
    plain = plan.roots is None and plan.colors is None and not plan.by_edge and not out.compressed
    return plain and out is plan.graph.links and out.n_entries <= _MOST_EDGES_PER_VERTEX * out.n


@entry
def _count(state: _Triangles, first: int, last: int) -> None:
    offsets, ids, marks, last_entry = state.offsets, state.ids, state.marks, state.last_entry
    total = 0
    for root in range(first, last):
        start, end = offsets[root], offsets[root + 1]
        for at in range(start, end):
            marks[ids[at]] = 1
            prefetch(offsets, ids[smaller(at + 2 * AHEAD, last_entry)])
            prefetch(ids, offsets[ids[smaller(at + AHEAD, last_entry)]])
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


def count_triangles(plan: Plan, team: Team) -> int:
    out = plan.graph.out

    def new_state() -> _Triangles:
        marks = np.zeros(out.n, np.uint8)
        return _Triangles(offsets=out.offsets, ids=out.data, last_entry=out.n_entries - 1, marks=marks)

    # An entry costs up to the length of a list, so slices are cut smaller than for a linear pass.
    return sum(state.total for state in team.sweep(_count, new_state, out.offsets, weight=1 + out.max_degree // 32))
