"""Streams of cliques, maximal cliques and leaves, in batches of bounded size."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.lanes import take_flags
from ..._native.lookups import flag_slots, slots_as_set
from ..._native.words import bit, clear, lowest, popcount, prefetch, shift_down, stride, without_lowest, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_WORDS, Reader, prefetch_list, read_list
from ..running.pool import STOP, Team
from ..search.leaves import Walker, next_leaf
from ..search.tasks import Plan

_FIRST_BATCH = 1 << 12  # vertex numbers; batches double from here, so that the first cliques come at once
_SHARED_BATCH = 1 << 16
_FULL_BATCH = 1 << 19
_PATIENCE_SECONDS = 0.25  # after this, a batch is handed over although it is not full


class _Lister(Struct):
    walker: Walker
    out: I32
    room: int = 0
    filled: int = 0

    # The leaf that is being spelled out: its vertices in ascending order, and the current choice of pivots.
    held: I32
    pivots: I32
    choice: I32
    pending: bool = False

    # For maximal cliques: which of the root's earlier neighbours each member is adjacent to.
    graph: Reader
    others: I32
    earlier: I64
    earlier_words: int = 0
    matrix: int = 0


@kernel
def _sort_vertices(members: I32, indices: I32, count: int, vertices: I32) -> None:
    """An insertion sort, since the indices come in a few ascending runs. It ends the list with a sentinel."""
    for at in range(count):
        vertex = members[indices[at]]
        while at > 0 and vertices[at - 1] > vertex:
            vertices[at] = vertices[at - 1]
            at -= 1
        vertices[at] = vertex
    vertices[count] = 0x7FFFFFFF


@inlined
def _open_leaf(lister: _Lister, needed: int) -> None:
    walker = lister.walker
    _sort_vertices(walker.hood.members, walker.held, walker.n_held, lister.held)
    _sort_vertices(walker.hood.members, walker.pivots, walker.n_pivots, lister.pivots)
    for at in range(needed):
        lister.choice[at] = at
    lister.choice[needed] = walker.n_pivots


@inlined
def _write_clique(lister: _Lister, size: int) -> None:
    held, pivots, choice, out = lister.held, lister.pivots, lister.choice, lister.out[lister.filled :]
    from_held = 0
    for at in range(size):
        one, other = held[from_held], pivots[choice[at - from_held]]
        out[at] = one if one < other else other
        from_held += one < other
    lister.filled += size


@entry
def _list_cliques(lister: _Lister) -> None:
    """Rows of k vertices."""
    walker, choice = lister.walker, lister.choice
    k = walker.hood.most
    while lister.filled + k <= lister.room:
        if not lister.pending:
            if not next_leaf(walker):
                return
            _open_leaf(lister, k - walker.n_held)
        _write_clique(lister, k)
        needed = k - walker.n_held
        at = needed - 1
        while at >= 0 and choice[at] + 1 == choice[at + 1]:
            at -= 1
        lister.pending = at >= 0
        if at >= 0:
            choice[at] += 1
            for later in range(at + 1, needed):
                choice[later] = choice[later - 1] + 1


@kernel
def _find_earlier(lister: _Lister) -> bool:
    """False if one of the root's earlier neighbours is adjacent to all members, so that no leaf here is maximal."""
    hood, earlier, others = lister.walker.hood, lister.earlier, lister.others
    neighbours, degree = read_list(lister.graph, hood.root)
    size, words, n_others, n_kept = hood.size, words_for(hood.size), 0, 0
    for at in range(degree):
        others[n_others] = neighbours[at]
        prefetch(hood.links.offsets, neighbours[at])
        n_others += hood.slots[neighbours[at]] == 0
    for at in range(n_others):
        prefetch_list(hood.links, others[at])
    for at in range(n_others):
        targets, count = read_list(hood.links, others[at])
        if size >= 64:
            flag_slots(targets, count, hood.slots, hood.flags)
        if n_kept & 63 == 0:
            clear(earlier[(n_kept >> 6) * size :], size)
        n_adjacent = 0
        for word in range(words):
            if size >= 64:
                rest = take_flags(hood.flags, 64 * word + 1)
            else:
                rest = shift_down(slots_as_set(targets, count, hood.slots), 1)
            n_adjacent += popcount(rest)
            while rest:
                earlier[(n_kept >> 6) * size + 64 * word + lowest(rest)] |= bit(n_kept)
                rest = without_lowest(rest)
        if n_adjacent == size:
            return False
        n_kept += n_adjacent > 0
    lister.matrix, lister.earlier_words = hood.n_matrices, words_for(n_kept)
    return True


@kernel
def _has_common_neighbour(walker: Walker, rows: I64, words: int, step: int) -> bool:
    for word in range(words):
        common = -1
        for at in range(1, walker.n_held):
            common &= rows[word * step + walker.held[at]]
        for at in range(walker.n_pivots if common else 0):
            common &= rows[word * step + walker.pivots[at]]
        if common:
            return True
    return False


@entry
def _list_maximal(lister: _Lister) -> None:
    """Records of (size, vertices). A maximal clique is a whole leaf that no other neighbour of the root extends."""
    walker, hood = lister.walker, lister.walker.hood
    while lister.filled + hood.capacity + 2 <= lister.room and next_leaf(walker):
        words = words_for(hood.size)
        if lister.matrix != hood.n_matrices and not _find_earlier(lister):
            walker.depth = 0
        elif not (
            _has_common_neighbour(walker, lister.earlier, lister.earlier_words, hood.size)
            or _has_common_neighbour(walker, hood.rows, words, stride(words))
        ):
            lister.out[lister.filled] = walker.n_held + walker.n_pivots
            lister.filled += 1
            _open_leaf(lister, walker.n_pivots)
            _write_clique(lister, walker.n_held + walker.n_pivots)


@entry
def _list_leaves(lister: _Lister) -> None:
    """Records of (number held, number of pivots, held vertices, pivots)."""
    walker, hood = lister.walker, lister.walker.hood
    while lister.filled + hood.capacity + 4 <= lister.room and next_leaf(walker):
        out = lister.out[lister.filled :]
        out[0], out[1] = walker.n_held, walker.n_pivots
        for at in range(walker.n_held):
            out[2 + at] = hood.members[walker.held[at]]
        for at in range(walker.n_pivots):
            out[2 + walker.n_held + at] = hood.members[walker.pivots[at]]
        lister.filled += 2 + walker.n_held + walker.n_pivots


def _stream(
    fill: entry[[_Lister], None],
    graph: Adjacency,
    plan: Plan,
    least: int,
    most: int,
    earlier: int,
    team: Team,
) -> Iterator[I32]:
    """Let the threads fill a batch each, and hand those over; a batch lasts until the next is asked for."""
    fill.compile()
    tasks = plan.tasks(team)

    def new_lister() -> _Lister:
        walker = Walker.allocate(plan, plan.graph.out, tasks, least, most)
        longest = walker.hood.capacity + 16
        return _Lister(
            walker=walker,
            out=np.empty(_FULL_BATCH + longest, np.int32),
            held=np.empty(longest, np.int32),
            pivots=np.empty(longest, np.int32),
            choice=np.empty(longest, np.int32),
            graph=graph.reader(),
            others=np.empty(graph.max_degree + 1, np.int32),
            earlier=np.empty(earlier, np.int64) if earlier else NO_WORDS,
        )

    def pause_when_slow() -> float:
        tasks.control[STOP] = time.monotonic() - started > _PATIENCE_SECONDS
        return tasks.fraction_done()

    # One thread starts alone, so that a short listing comes in the same order every time.
    listers, spare_threads, size = [new_lister()], tasks.useful(team) - 1, _FIRST_BATCH
    while listers:
        for lister in listers:
            lister.filled, lister.room = 0, size + lister.walker.hood.capacity + 4
        started, tasks.control[STOP] = time.monotonic(), 0
        team.run([partial(fill, lister) for lister in listers], tasks.control, pause_when_slow)
        yield from (lister.out[: lister.filled] for lister in listers if lister.filled)
        team.monitor.update(tasks.fraction_done())
        if size >= _SHARED_BATCH or tasks.control[STOP]:
            listers += [new_lister() for _ in range(spare_threads)]
            spare_threads = 0
        listers = [lister for lister in listers if not lister.walker.finished]
        size = min(2 * size, _FULL_BATCH)


def stream_cliques(graph: Adjacency, plan: Plan, k: int, team: Team) -> Iterator[I32]:
    """Arrays of k ascending vertex numbers to a row, for k ≥ 2."""
    if k <= plan.clique_bound:
        yield from (batch.reshape(-1, k) for batch in _stream(_list_cliques, graph, plan, k, k, 0, team))


def stream_maximal(graph: Adjacency, plan: Plan, least: int, team: Team) -> Generator[I32, None, None]:
    """Records of `_list_maximal`. The plan must pivot, by node, and have no hubs."""
    if least <= plan.clique_bound:
        earlier = (graph.degrees(team) // 64 + 1).astype(np.int64) * plan.graph.out.degrees(team)
        yield from _stream(_list_maximal, graph, plan, least, plan.n + 3, int(earlier.max()) + 1, team)


@entry
def _split_records(records: I32, length: int, sizes: I32, vertices: I32) -> int:
    count = at = 0
    while at < length:
        sizes[count] = size = records[at]
        for place in range(at, at + size):
            vertices[place - count] = records[place + 1]
        count, at = count + 1, at + size + 1
    return count


def split_records(records: I32) -> tuple[I32, I32]:
    """The sizes of a batch of `stream_maximal`, and all its vertices."""
    sizes, vertices = np.empty(len(records) // 2, np.int32), np.empty(len(records), np.int32)
    count = _split_records(records, len(records), sizes, vertices)
    return sizes[:count], vertices[: len(records) - count]


def stream_leaves(graph: Adjacency, plan: Plan, k: int, team: Team) -> Iterator[I32]:
    """Records of `_list_leaves`: the leaves that hold the k-cliques."""
    return _stream(_list_leaves, graph, plan, k, k, 0, team)
