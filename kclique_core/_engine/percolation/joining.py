"""Joins the sinks that are in one community. A *class* is a set of sinks that are known to be.

A class *floods* its community's maximal cliques, and joins the sink of each. It stops when it has joined an earlier
class, and is *closed* if no clique is left. That settles the small communities, and the last open class needs no flood.

Several large ones are told apart by their vertices. If two classes belong together, take the clique of the smallest
sum that has descents into both. The k - 2 members that both descents keep, a *ridge*, are vertices of both classes.
So it is enough to join the cliques around each ridge of vertices that open classes share, and those are few.
A class with too few shared vertices for a ridge is closed from the start.

Floods and ridges take turns, with a budget that grows. The ridges are done when a whole pass has joined nothing.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ..._native import I32, I64, U8, Struct, entry, inlined, kernel
from ..._native.signals import change_signal
from ..._native.words import atomic_add, atomic_load, bit, larger, prefetch, smaller, without_lowest
from ..graph.lists import NO_IDS
from ..graph.sorted_lists import insert, intersect
from ..groups.memberships import Memberships
from ..running.pool import DONE, NEXT, STOP, Team, new_control
from .clique_set import FULL, CliqueSet, empty, number_of
from .descent import SPARE, Ranked, are_adjacent, descend, last_missed
from .seed_search import VERTEX
from .seeds import Seeds, distinct

_FIRST_BUDGET = 1 << 15  # for each flood, in about nanoseconds
_GROWTH = 4
_LONG_BUDGET = 1 << 30  # floods that need more than a second may need any time
_RUNS = 1024  # into which the classes are cut for the threads
_DESCENT, _TEST = 300, 4  # what it takes to find a clique's sink, and to test two vertices for an edge
_HUB = 4  # a list this many times longer than the vertices at hand is not read, but tested for each
_FLOODED_SIZE = 8  # times k: the mean size of a flood's cliques that there is room for
_MOST_FLOODED = 1 << 18  # cliques; a flood that would keep more is given up


class _Joiner(Struct):
    """One thread's state. `tasks` are the classes to flood, or the shared vertices."""

    graph: Ranked
    k: int
    sinks: CliqueSet
    parents: I64
    is_closed: U8
    open_in: I64  # each vertex's open classes modulo 64, as a set; all of them if two have the same bit
    only_class: I64  # of each vertex that is in just one, plus one; otherwise -1
    control: I64
    tasks: I32 = NO_IDS
    n_tasks: int = 0
    budget: int = 0
    left: int = 0

    flooded: CliqueSet
    seen: I32  # for each vertex, its neighbours in the clique at hand; all zero between cliques
    near: I32
    counts: I32  # of each near vertex's neighbours in that clique; negative once it has been gone to
    grown: I32
    ridge: I32
    links: I32
    clique: I32


@inlined
def _class_of(parents: I64, sink: int) -> int:
    while True:
        parent = atomic_load(parents, sink)
        if parent == sink:
            return sink
        parents[sink] = above = atomic_load(parents, parent)
        sink = above


@kernel
def _join(parents: I64, one: int, other: int) -> None:
    while True:
        one, other = _class_of(parents, one), _class_of(parents, other)
        if one == other or change_signal(parents, larger(one, other), larger(one, other), smaller(one, other)):
            return


@kernel
def _sink_of(joiner: _Joiner, members: I32) -> int:
    for at in range(joiner.k):
        joiner.clique[at] = members[at]
    descend(joiner.graph, joiner.clique, joiner.k)
    joiner.left -= _DESCENT
    return number_of(joiner.sinks, joiner.clique, joiner.k)


@inlined
def _goes_on(joiner: _Joiner) -> bool:
    return joiner.left > 0 and not atomic_load(joiner.control, STOP)


@inlined
def _find_near(joiner: _Joiner, members: I32, size: int) -> int:
    """List the other vertices with k - 1 neighbours in a clique. The k - 2 longest lists need not be read."""
    graph, seen, near, k = joiner.graph, joiner.seen, joiner.near, joiner.k
    ids, n_unread, n_seen, n_near = graph.ids, size, 0, 0
    for index in range(size):
        seen[members[index]] = -size
    while n_unread:
        first, last = graph.offsets[members[n_unread - 1]], graph.offsets[members[n_unread - 1] + 1]
        if n_unread <= k - 2 and last - first > _HUB * n_seen:
            break
        joiner.left -= last - first
        for at in range(first, last):
            near[n_seen] = vertex = ids[at]
            count, is_in_time = seen[vertex], n_unread > k - 2
            n_seen += (count == 0) & is_in_time
            seen[vertex] = count + ((count != 0) | is_in_time)
        n_unread -= 1
    for index in range(size):
        seen[members[index]] = 0
    joiner.left -= _TEST * n_seen
    for index in range(n_seen):
        vertex, at = near[index], n_unread
        count, seen[vertex] = seen[vertex], 0
        while at and count + at > k - 2:
            at -= 1
            count += are_adjacent(graph, members[at], vertex)
        near[n_near], joiner.counts[n_near] = vertex, count
        n_near += count > k - 2
    return n_near


@inlined
def _grow(joiner: _Joiner, members: I32, size: int, n_near: int, index: int) -> int:
    """Make `grown` a maximal clique with a near vertex and its neighbours among the members. Returns its size."""
    graph, near, counts, grown = joiner.graph, joiner.near, joiner.counts, joiner.grown
    vertex, n_kept, count = near[index], counts[index], 0
    for at in range(size):
        grown[count] = members[at]
        count += n_kept == size or are_adjacent(graph, vertex, members[at])
    insert(grown, count, vertex)
    count += 1
    for at in range(n_near):
        other = near[at]
        if larger(counts[at], -counts[at]) >= n_kept and are_adjacent(graph, vertex, other):
            joiner.left -= _TEST * count
            if last_missed(graph, grown, count, other) < 0:
                insert(grown, count, other)
                count += 1
                if counts[at] == n_kept:
                    counts[at] = -n_kept
    joiner.left -= _TEST * (size + n_near)
    return count


@kernel
def _flood(joiner: _Joiner, sink: int) -> bool:
    """Whether it ran out of cliques.

    From a clique it goes to each near vertex with its neighbours in the clique, and adds others until that is maximal.
    For any clique that shares k - 1 vertices with this one, one such step shares more, so the flood reaches it.
    """
    flooded, done = joiner.flooded, 0
    empty(flooded)
    number_of(flooded, joiner.sinks.numbers[sink * joiner.k :], joiner.k)
    while done < flooded.size:
        members, size = flooded.numbers[flooded.starts[done] :], flooded.starts[done + 1] - flooded.starts[done]
        n_near = _find_near(joiner, members, size)
        for index in range(n_near):
            if joiner.counts[index] < 0:
                continue
            known = flooded.size
            if number_of(flooded, joiner.grown, _grow(joiner, members, size, n_near, index)) == FULL:
                return False
            if joiner.counts[index] == size:  # the sink was not maximal, and the new clique stands for it
                break
            if flooded.size > known:
                _join(joiner.parents, sink, _sink_of(joiner, joiner.grown))
            if atomic_load(joiner.parents, sink) != sink or not _goes_on(joiner):
                return False
        done += 1
    return True


@inlined
def _read_ahead(joiner: _Joiner, task: int) -> None:
    graph, rows, tasks, k, last = joiner.graph, joiner.sinks.numbers, joiner.tasks, joiner.k, joiner.n_tasks - 1
    prefetch(rows, k * tasks[smaller(task + 3, last)])
    near, coming = rows[k * tasks[smaller(task + 2, last)] :], rows[k * tasks[smaller(task + 1, last)] :]
    for at in range(k):
        prefetch(graph.offsets, near[at])
        prefetch(graph.ids, graph.offsets[coming[at]])


@entry
def _flood_classes(joiner: _Joiner) -> None:
    run = 1 + joiner.n_tasks // _RUNS
    while not atomic_load(joiner.control, STOP):
        first = atomic_add(joiner.control, NEXT, run)
        if first >= joiner.n_tasks:
            return
        for task in range(first, smaller(first + run, joiner.n_tasks)):
            _read_ahead(joiner, task)
            sink, joiner.left = joiner.tasks[task], joiner.budget
            if atomic_load(joiner.parents, sink) == sink:
                joiner.is_closed[sink] = _flood(joiner, sink)


@inlined
def _join_around(joiner: _Joiner, link: I32, size: int, others: I32) -> None:
    """Each common neighbour of the ridge has the class of its first clique there. Adjacent ones are joined."""
    graph, members, sinks, k = joiner.graph, joiner.grown, joiner.near, joiner.k
    for index in range(size):
        vertex = link[index]
        start, end = graph.offsets[vertex], graph.offsets[vertex + 1]
        count = intersect(link, size, graph.ids[start:], end - start, others)
        joiner.left -= 2 * _TEST * smaller(size, end - start)
        if count:
            sink = joiner.only_class[vertex] - 1
            if sink < 0:
                for place in range(k - 2):
                    members[place] = joiner.ridge[place]
                insert(members, k - 2, vertex)
                insert(members, k - 1, others[0])
                sink = _sink_of(joiner, members)
            sinks[vertex] = sink = _class_of(joiner.parents, sink)
            for at in range(count):
                if others[at] < vertex and sinks[others[at]] != sink:
                    _join(joiner.parents, sink, sinks[others[at]])
        if not _goes_on(joiner):
            return


@kernel
def _visit_ridges(joiner: _Joiner, missing: int, classes: int, link: I32, size: int, free: I32) -> None:
    """The ridge is filled from its end, and lacks its first `missing`. Its members share `classes` and `link`."""
    if missing == 0:
        _join_around(joiner, link, size, free)
        return
    offsets, ids = joiner.graph.offsets, joiner.graph.ids
    for at in range(missing - 1, size):
        vertex = link[at]
        if vertex > joiner.ridge[missing] or not _goes_on(joiner):
            return
        if without_lowest(classes & joiner.open_in[vertex]):
            joiner.ridge[missing - 1] = vertex
            joiner.left -= 2 * _TEST * size
            count = intersect(link, size, ids[offsets[vertex] :], offsets[vertex + 1] - offsets[vertex], free)
            if count > missing:
                _visit_ridges(joiner, missing - 1, classes & joiner.open_in[vertex], free, count, free[count:])


@entry
def _visit_shared(joiner: _Joiner) -> None:
    offsets, joiner.left = joiner.graph.offsets, joiner.budget
    while _goes_on(joiner):
        task = atomic_add(joiner.control, NEXT, 1)
        if task >= joiner.n_tasks:
            return
        joiner.ridge[joiner.k - 3] = vertex = joiner.tasks[task]
        link, size = joiner.graph.ids[offsets[vertex] :], offsets[vertex + 1] - offsets[vertex]
        _visit_ridges(joiner, joiner.k - 3, joiner.open_in[vertex], link, size, joiner.links)
        atomic_add(joiner.control, DONE, _goes_on(joiner))


@entry
def _note_classes(joiner: _Joiner, keys: I64, count: int) -> None:
    """Fill `open_in` and `only_class`, from zeros and from distinct keys."""
    open_in, only_class = joiner.open_in, joiner.only_class
    for at in range(count):
        own, vertex = keys[at] >> 32, keys[at] & VERTEX
        only_class[vertex] = -1 if only_class[vertex] else own + 1
        if not joiner.is_closed[own]:
            open_in[vertex] |= -1 if open_in[vertex] & bit(own) else bit(own)


class _Classes:
    """The shared state. `keys` has each class's vertices, ascending and each once after the first flood."""

    def __init__(self, graph: Ranked, k: int, seeds: Seeds, team: Team) -> None:
        self.keys = seeds.keys
        self._graph, self._sinks, self._team = graph, seeds.sinks, team
        n_sinks, largest, most = seeds.sinks.size, int(graph.n_before.max()) + 1, int(graph.offsets[1]) + 1
        shared: dict[str, Any] = {
            "parents": np.arange(n_sinks),
            "is_closed": np.zeros(n_sinks, np.uint8),
            "open_in": np.empty(graph.n, np.int64),
            "only_class": np.empty(graph.n, np.int64),
            "control": new_control(),
        }
        rooms = {"near": graph.n, "counts": graph.n, "grown": largest, "ridge": k, "clique": k, "links": k * most}

        def scratch() -> dict[str, Any]:
            return {name: np.empty(room + SPARE, np.int32) for name, room in rooms.items()}

        self._joiners = [
            _Joiner(
                graph=graph,
                k=k,
                sinks=seeds.sinks,
                flooded=seeds.sinks,
                seen=np.zeros(graph.n, np.int32),
                **shared,
                **scratch(),
            )
            for _ in range(max(1, min(team.threads, n_sinks)))
        ]
        self._state = self._joiners[0]
        vertices = self.keys & VERTEX
        is_shared = np.bincount(vertices, minlength=graph.n) > 1
        shared["is_closed"][:] = np.bincount(self.keys[is_shared[vertices]] >> 32, minlength=n_sinks) < k - 2

    def still_open(self) -> np.ndarray:
        return np.flatnonzero((self._state.parents == np.arange(self._sinks.size)) & (self._state.is_closed == 0))

    def flood(self, budget: int) -> None:
        classes, size = self.still_open(), min(_FLOODED_SIZE * self._state.k, len(self._state.grown))
        for joiner in self._joiners:
            joiner.flooded = CliqueSet.allocate(min(budget // _DESCENT + 1, _MOST_FLOODED), size)
        nearby = np.argsort(self._graph.originals[self._sinks.rows()[classes, -1]])  # it helps the cache
        self._run(_flood_classes, classes[nearby], budget)

    def visit_ridges(self, budget: int) -> bool:
        """Whether the budget, which is for each open class, was enough to settle them all."""
        state, n_open = self._state, len(self.still_open())
        while n_open > 1:
            state.open_in[:] = state.only_class[:] = 0
            _note_classes(state, self.keys, len(self.keys))
            shared = np.flatnonzero(state.open_in & state.open_in - 1)
            self._run(_visit_shared, shared, 1 + budget * n_open // len(self._joiners))
            if state.control[DONE] < len(shared):
                return False
            n_open, before = len(self.still_open()), n_open
            if n_open == before:
                break
        return True

    def _run(self, work: entry[[_Joiner], None], tasks: np.ndarray, budget: int) -> None:
        work.compile()
        control, parents = self._state.control, self._state.parents
        control[NEXT] = control[DONE] = 0
        before = parents.copy()
        for joiner in self._joiners:
            joiner.tasks, joiner.n_tasks, joiner.budget = tasks.astype(np.int32), len(tasks), budget
        self._team.run([partial(work, joiner) for joiner in self._joiners], control, float)
        while not np.array_equal(parents, above := parents[parents]):
            parents[:] = above
        if work is _flood_classes or not np.array_equal(parents, before):
            self.keys = distinct(parents[self.keys >> 32] << 32 | self.keys & VERTEX)


def join_sinks(graph: Ranked, k: int, seeds: Seeds, team: Team) -> Memberships:
    """The communities, in the graph's own numbers."""
    if not seeds.sinks.size:
        return Memberships.of([])
    classes, budget = _Classes(graph, k, seeds, team), _FIRST_BUDGET
    classes.flood(budget)
    while not classes.visit_ridges(_GROWTH * budget):
        budget *= _GROWTH
        if budget > _LONG_BUDGET:
            team.monitor.foresee(math.inf, "Large communities overlap here. Smaller cliques would be quicker.")
        classes.flood(budget)
    keys = classes.keys
    starts = np.append(np.flatnonzero(np.diff(keys >> 32, prepend=-1)), len(keys))
    return Memberships(graph.originals[keys & VERTEX], starts, np.arange(len(starts) - 1), np.diff(starts))
