"""Clique percolation on the maximal cliques: two of them are joined if they share k - 1 vertices.

Cliques that were listed one after the other often are, which gives the first sets. Then, smallest first, each set
looks for one neighbour in another, or finds that it has none and is *closed*. So the largest set, which would cost the
most, never looks. Each vertex lists its cliques, and a clique that shares k - 1 vertices with another is in one of its
lists even without the k - 2 longest, which keeps hubs out of the search.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import INT64_MAX, atomic_load
from ..groups.memberships import Memberships
from ..running.pool import STOP, Team, new_control

BYTES_PER_NUMBER = 24  # of the records, at the peak

_SEARCHED = -1


class _Percolation(Struct):
    control: I64
    k: int
    records: I32  # for each clique its size, then its vertices
    n_cliques: int
    budget: int  # of numbers to read

    starts: I32  # of each clique's record
    parent: I32
    sizes: I32  # at a set's root: its number of cliques, or 0 once it is closed
    following: I32  # each set is a ring
    seen_by: I32  # the last search that compared a clique, or _SEARCHED once all its neighbours are in its set
    n_searches: int = 0
    n_open: int

    # For each vertex. A set moves its own cliques beyond the end of a list, and takes that back unless it closes.
    list_starts: I64
    list_lengths: I32
    lists: I32
    hidden: I32
    shortened: I32
    n_shortened: int = 0
    marks: I32  # the last search that had it, doubled, plus one once its list is dealt with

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
def _root(state: _Percolation, clique: int) -> int:
    parent = state.parent
    while parent[clique] != clique:
        parent[clique] = parent[parent[clique]]
        clique = parent[clique]
    return clique


@kernel
def _join(state: _Percolation, one: int, other: int) -> None:
    small, large = (one, other) if state.sizes[one] < state.sizes[other] else (other, one)
    state.parent[small], state.sizes[large] = large, state.sizes[small] + state.sizes[large]
    state.following[one], state.following[other] = state.following[other], state.following[one]
    state.n_open -= 1


@inlined
def _mark(state: _Percolation, clique: int) -> I32:
    record = state.records[state.starts[clique] :]
    state.n_searches += 1
    for at in range(1, 1 + record[0]):
        state.marks[record[at]] = 2 * state.n_searches
    return record


@inlined
def _touches_marked(state: _Percolation, clique: int) -> bool:
    record, shared = state.records[state.starts[clique] :], 0
    for at in range(1, 1 + record[0]):
        shared += state.marks[record[at]] >> 1 == state.n_searches
    state.budget -= record[0]
    return shared >= state.k - 1


@inlined
def _search_list(state: _Percolation, vertex: int, root: int) -> int:
    """The root of another set with a clique that is joined to the marked one, or -1."""
    others, at = state.lists[state.list_starts[vertex] :], 0
    while at < state.list_lengths[vertex]:
        other = others[at]
        state.budget -= 1
        if state.seen_by[other] == state.n_searches:
            at += 1
        elif state.seen_by[other] != _SEARCHED and _root(state, other) != root:
            if _touches_marked(state, other):
                return _root(state, other)
            state.seen_by[other] = state.n_searches
            at += 1
        else:
            state.shortened[state.n_shortened] = vertex
            state.n_shortened += state.hidden[vertex] == 0
            state.hidden[vertex] += 1
            state.list_lengths[vertex] = last = state.list_lengths[vertex] - 1
            others[at], others[last] = others[last], other
    return -1


@inlined
def _search_clique(state: _Percolation, clique: int, root: int) -> int:
    record, lengths = _mark(state, clique), state.list_lengths
    for _ in range(record[0] - state.k + 2):
        shortest = -1
        for at in range(1, 1 + record[0]):
            if not state.marks[record[at]] & 1 and (shortest < 0 or lengths[record[at]] < lengths[shortest]):
                shortest = record[at]
        state.marks[shortest] += 1
        found = _search_list(state, shortest, root)
        if found >= 0:
            return found
    state.seen_by[clique] = _SEARCHED
    return -1


@inlined
def _goes_on(state: _Percolation) -> bool:
    return state.n_open > 1 and state.budget > 0 and not atomic_load(state.control, STOP)


@kernel
def _join_or_close(state: _Percolation, root: int) -> None:
    clique, found = root, -1
    for _ in range(state.sizes[root]):
        if not _goes_on(state):
            return
        if state.seen_by[clique] != _SEARCHED:
            found = _search_clique(state, clique, root)
            if found >= 0:
                break
        clique = state.following[clique]
    for at in range(state.n_shortened):
        vertex = state.shortened[at]
        state.list_lengths[vertex] += state.hidden[vertex] if found >= 0 else 0
        state.hidden[vertex] = 0
    state.n_shortened = 0
    if found >= 0:
        _join(state, root, found)
    else:
        state.sizes[root], state.n_open = 0, state.n_open - 1


@inlined
def _spell_out(state: _Percolation, root: int) -> None:
    clique, length = root, state.ends[state.n_communities]
    state.n_communities += 1
    while True:
        record = state.records[state.starts[clique] :]
        for at in range(1, 1 + record[0]):
            state.vertices[length] = record[at]
            length += state.marks[record[at]] != -state.n_communities
            state.marks[record[at]] = -state.n_communities
        clique = state.following[clique]
        if clique == root:
            break
    state.ends[state.n_communities] = length


@entry
def _percolate(state: _Percolation) -> None:
    start = 0
    for clique in range(state.n_cliques):
        if atomic_load(state.control, STOP):
            return
        state.starts[clique], state.parent[clique], state.following[clique], state.sizes[clique] = (
            start,
            clique,
            clique,
            1,
        )
        if _touches_marked(state, clique) and clique:
            _join(state, _root(state, clique - 1), clique)
        record = _mark(state, clique)
        for at in range(1, 1 + record[0]):
            state.lists[state.list_starts[record[at]] + state.list_lengths[record[at]]] = clique
            state.list_lengths[record[at]] += 1
        start += 1 + record[0]
    largest = 1
    while _goes_on(state):
        for clique in range(state.n_cliques):
            while state.parent[clique] == clique and 0 < state.sizes[clique] <= largest and _goes_on(state):
                _join_or_close(state, clique)
        largest *= 2
    for clique in range(state.n_cliques if state.n_open <= 1 else 0):
        if state.parent[clique] == clique:
            _spell_out(state, clique)


def join_maximal(batches: Iterable[I32], n: int, k: int, budget: int, team: Team) -> Memberships | None:
    """The communities, from at most 2^29 numbers of `stream_maximal`. None if that reads more than `budget`."""
    _percolate.compile()
    parts, lengths, n_cliques = [np.empty(0, np.int32)], np.zeros(n, np.int32), 0
    for batch in batches:
        team.monitor.check()
        parts.append(batch.copy())
        n_cliques += _count_cliques(batch, len(batch), lengths)
    records = np.concatenate(parts)
    del parts
    zeros: dict[str, Any] = {
        name: np.zeros(n_cliques, np.int32) for name in ("starts", "parent", "sizes", "following", "seen_by")
    }
    zeros |= {name: np.zeros(n + 1, np.int32) for name in ("list_lengths", "hidden", "shortened", "marks")}
    state = _Percolation(
        control=new_control(),
        k=k,
        records=records,
        n_cliques=n_cliques,
        n_open=n_cliques,
        budget=min(budget, INT64_MAX),
        **zeros,
        list_starts=np.append(0, lengths.cumsum(dtype=np.int64)),
        lists=np.empty(len(records), np.int32),
        vertices=np.empty(len(records), np.int32),
        ends=np.zeros(n_cliques + 1, np.int64),
    )
    team.run([partial(_percolate, state)], state.control, lambda: (1 - state.n_open / max(n_cliques, 1)) ** 4)
    if state.n_open > 1:
        return None
    ends = state.ends[: state.n_communities + 1].copy()
    return Memberships(state.vertices[: ends[-1]].copy(), ends, np.arange(len(ends) - 1), np.diff(ends))
