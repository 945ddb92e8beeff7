"""Clique percolation on the maximal cliques: two of them are joined if they share k - 1 vertices.

A community grows from one clique. Each vertex lists the cliques that no community has yet, so the lists shrink as
it grows, and the more quickly for taking the next clique at random. A clique that shares k - 1 vertices with
another is in one of its lists even without the k - 2 longest, which keeps hubs out of the search.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import INT64_MAX, atomic_load, scramble
from ..groups.memberships import Memberships
from ..running.pool import STOP, Team, new_control

BYTES_PER_NUMBER = 24  # of the records, at the peak


class _Percolation(Struct):
    """A clique is known by the place of its record: its size, then its vertices."""

    control: I64
    k: int
    records: I32
    length: int
    budget: int  # of numbers to read

    list_starts: I64
    list_lengths: I32
    lists: I32
    seen_by: I32  # at a clique's place: the last clique that was compared with it, or -1 once it has a community
    marks: I32  # for a vertex, the last clique that had it
    skipped: I32
    frontier: I32
    n_frontier: int = 0
    n_reached: int = 0

    community_of: I32  # for a vertex, the last one that has it, from 1
    vertices: I32
    ends: I64
    n_communities: int = 0


@entry
def _count_cliques(records: I32, length: int, list_lengths: I32) -> int:
    clique = count = 0
    while clique < length:
        for at in range(clique + 1, clique + 1 + records[clique]):
            list_lengths[records[at]] += 1
        clique += 1 + records[clique]
        count += 1
    return count


@inlined
def _skip_longest(state: _Percolation, clique: int) -> None:
    records, lengths = state.records, state.list_lengths
    for _ in range(state.k - 2):
        longest, most = 0, -1
        for at in range(clique + 1, clique + 1 + records[clique]):
            if state.skipped[records[at]] != clique and lengths[records[at]] > most:
                longest, most = records[at], lengths[records[at]]
        state.skipped[longest] = clique


@inlined
def _reach_neighbours(state: _Percolation, clique: int) -> None:
    records, seen_by, marks = state.records, state.seen_by, state.marks
    for at in range(clique + 1, clique + 1 + records[clique]):
        if state.skipped[records[at]] == clique:
            continue
        others, kept = state.lists[state.list_starts[records[at]] :], 0
        for index in range(state.list_lengths[records[at]]):
            others[kept] = other = others[index]
            if seen_by[other] >= 0 and seen_by[other] != clique + 1:
                shared = 0
                for place in range(other + 1, other + 1 + records[other]):
                    shared += marks[records[place]] == clique
                state.budget -= records[other]
                seen_by[other] = -1 if shared >= state.k - 1 else clique + 1
                state.frontier[state.n_frontier] = other
                state.n_frontier += shared >= state.k - 1
            kept += seen_by[other] >= 0
        state.list_lengths[records[at]] = kept


@inlined
def _grow(state: _Percolation, seed: int) -> None:
    records, community = state.records, state.n_communities + 1
    state.frontier[0], state.n_frontier, state.seen_by[seed] = seed, 1, -1
    length = state.ends[community - 1]
    while state.n_frontier and state.budget > 0 and not atomic_load(state.control, STOP):
        index = (scramble(state.n_reached) & INT64_MAX) % state.n_frontier
        clique, state.frontier[index] = state.frontier[index], state.frontier[state.n_frontier - 1]
        state.n_frontier, state.n_reached = state.n_frontier - 1, state.n_reached + 1
        for at in range(clique + 1, clique + 1 + records[clique]):
            state.vertices[length] = vertex = records[at]
            length += state.community_of[vertex] != community
            state.marks[vertex], state.community_of[vertex] = clique, community
        _skip_longest(state, clique)
        _reach_neighbours(state, clique)
    state.ends[community], state.n_communities = length, community


@entry
def _percolate(state: _Percolation) -> None:
    records = state.records
    clique = 0
    while clique < state.length and not atomic_load(state.control, STOP):
        for at in range(clique + 1, clique + 1 + records[clique]):
            state.lists[state.list_starts[records[at]] + state.list_lengths[records[at]]] = clique
            state.list_lengths[records[at]] += 1
        clique += 1 + records[clique]
    clique = 0
    while clique < state.length and state.budget > 0 and not atomic_load(state.control, STOP):
        if state.seen_by[clique] >= 0:
            _grow(state, clique)
        clique += 1 + records[clique]


def join_maximal(batches: Iterable[I32], n: int, k: int, budget: int, team: Team) -> Memberships | None:
    """The communities, from fewer than 2^31 numbers of `stream_maximal`. None if that reads more than `budget`."""
    _percolate.compile()
    parts, lengths, n_cliques = [np.empty(0, np.int32)], np.zeros(n, np.int32), 0
    for batch in batches:
        team.monitor.check()
        parts.append(batch.copy())
        n_cliques += _count_cliques(batch, len(batch), lengths)
    records = np.concatenate(parts)
    del parts
    state = _Percolation(
        control=new_control(),
        k=k,
        records=records,
        length=len(records),
        budget=min(budget, INT64_MAX),
        list_starts=np.append(0, lengths.cumsum(dtype=np.int64)),
        list_lengths=np.zeros(n, np.int32),
        lists=np.empty(len(records), np.int32),
        seen_by=np.zeros(len(records), np.int32),
        marks=np.full(n, -1, np.int32),
        skipped=np.full(n, -1, np.int32),
        frontier=np.empty(n_cliques + 1, np.int32),
        community_of=np.zeros(n, np.int32),
        vertices=np.empty(len(records), np.int32),
        ends=np.zeros(n_cliques + 1, np.int64),
    )
    team.run([partial(_percolate, state)], state.control, lambda: state.n_reached / max(n_cliques, 1))
    if state.n_reached < n_cliques:
        return None
    ends = state.ends[: state.n_communities + 1].copy()
    return Memberships(state.vertices[: ends[-1]].copy(), ends, np.arange(len(ends) - 1), np.diff(ends))
