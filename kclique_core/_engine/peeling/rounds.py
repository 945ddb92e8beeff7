"""Exact peeling in 64 bits: ARB-PEEL of the paper, with the counting kernel as its update.

A removed vertex takes with it the cliques among its neighbours that are removed later, so each clique is
taken away once. Most rounds remove a handful of vertices, and stay inside one compiled loop on one thread.
That loop returns to Python only to share out a large round, or the searches of `lookahead`.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import I32, I64, Struct, call_entry, entry, inlined
from ..._native.lanes import take_flags
from ..._native.words import atomic_load, larger, lowest, without_lowest
from ..counting.narrow import Counter, Ledger, run_counter
from ..graph.adjacency import Adjacency
from ..running.pool import NEXT, STOP, Team, new_control, run_together
from ..search.tasks import ALIVE, LATER, Plan, Tasks
from .buckets import Buckets, insert, peek_lowest, prefetch_vertex, refile, take_lowest
from .lookahead import Lookahead, Searcher, commit_ready

# Work is in about nanoseconds.
_HEAVY_WORK = 150_000  # more than it takes to wake the other threads
_LEAST_WORK = 3_000  # for one vertex; a lighter search costs less than keeping its result
_WORK_AHEAD = 1_500_000  # for each thread, at one time
_FEWEST_AHEAD, _MOST_AHEAD = 16, 512  # vertices for each thread
_AHEAD = 8  # vertices, for prefetching
_NEVER = 2**62
_DONE, _SHARE, _LOOK_AHEAD = range(3)


class Rounds(NamedTuple):
    """The outcome of a peeling: the vertices in order of removal, and a value for each round."""

    order: I32
    ends: I64  # where each round ends in `order`
    thresholds: np.ndarray
    n_cliques: np.ndarray  # before the round


@entry
def _list_changed(ledger: Ledger, n: int) -> None:
    count = 0
    for first in range(0, n, 64):
        rest = take_flags(ledger.is_changed, first)
        while rest:
            ledger.changed[count] = first + lowest(rest)
            rest = without_lowest(rest)
            count += 1
    ledger.n_changed[0] = count


class Remover:
    """Takes the cliques of removed vertices off the counts, on all threads."""

    def __init__(self, graph: Adjacency, plan: Plan, k: int, counts: I64, team: Team) -> None:
        run_counter.compile()
        self.position = np.full(graph.n, ALIVE, np.int32)
        self.tasks = Tasks(control=new_control(), keep=LATER, marks=self.position)
        self.ledger = Ledger(
            counts=counts,
            is_changed=np.zeros(graph.n + 64, np.uint8),
            changed=np.empty(graph.n + 1 + _AHEAD, np.int32),
            n_changed=np.zeros(1, np.int64),
        )
        threads = max(1, min(team.threads, graph.n))
        self.counters = [Counter.allocate(plan, graph, self.tasks, k, self.ledger) for _ in range(threads)]
        self.jobs = [partial(run_counter, counter) for counter in self.counters]
        self._degrees = graph.degrees(team) if plan.by_edge else None

    def assign(self, batch: I32) -> None:
        """Prepare the jobs for these roots, which it sorts: neighbours in memory share their neighbours."""
        batch.sort()
        self.ledger.shared = True
        self.tasks.assign(batch, None if self._degrees is None else self._degrees[batch], len(self.jobs))
        self.tasks.chunk = max(self.tasks.chunk, min(64, self.tasks.n_tasks // (32 * len(self.jobs))))

    def take_removed(self) -> int:
        """The number of cliques that the jobs removed. Also lists the vertices that changed."""
        _list_changed(self.ledger, len(self.position))
        removed = 0
        for counter in self.counters:
            removed += counter.cliques
            counter.cliques = 0
        return removed


class _Peeler(Struct):
    counter: Counter
    run_counter: int
    searcher: Searcher
    commit_ready: int = 0  # its address, from the first look ahead on
    buckets: Buckets
    n: int
    heavy_work: int
    least_work: int
    heavy_batch: int  # the fewest vertices that can be shared out
    n_ahead: int  # how many vertices to search ahead at a time, or 0
    order: I32
    ends: I64
    thresholds: I64
    n_cliques: I64
    cliques_left: int
    n_rounds: int = 0
    removed: int = 0
    searched: int = 0  # the vertices of `order` whose cliques are off the counts
    work_per_vertex: int = 200  # in recent rounds
    lone_work: int = 0  # since the last look ahead


@inlined
def _fill_queue(peeler: _Peeler) -> None:
    for vertex in range(peeler.n):
        # Most vertices are in no clique. They are the first round, and need no bucket.
        if peeler.buckets.counts[vertex]:
            insert(peeler.buckets, vertex)
        else:
            peeler.order[peeler.removed], peeler.counter.hood.tasks.marks[vertex] = vertex, 0
            peeler.removed += 1
    peeler.ends[0], peeler.thresholds[0], peeler.n_cliques[0] = peeler.removed, 0, peeler.cliques_left
    peeler.n_rounds, peeler.searched = peeler.removed > 0, peeler.removed


@inlined
def _start_round(peeler: _Peeler) -> None:
    counter, buckets, order, ledger = peeler.counter, peeler.buckets, peeler.order, peeler.counter.ledger
    peeler.cliques_left -= counter.cliques
    counter.cliques = 0
    for at in range(ledger.n_changed[0]):
        vertex = ledger.changed[at]
        ledger.is_changed[vertex] = 0
        prefetch_vertex(buckets, ledger.changed[at + _AHEAD])
        refile(buckets, vertex)
    ledger.n_changed[0] = 0
    peeler.removed += take_lowest(buckets, order[peeler.removed :])
    for at in range(peeler.searched, peeler.removed):
        counter.hood.tasks.marks[order[at]] = at + 1
    peeler.ends[peeler.n_rounds] = peeler.removed
    peeler.thresholds[peeler.n_rounds] = buckets.level
    peeler.n_cliques[peeler.n_rounds] = peeler.cliques_left
    peeler.n_rounds += 1


@entry
def _peel_alone(peeler: _Peeler) -> int:
    """Peel until the end, or until the other threads are needed."""
    counter, tasks = peeler.counter, peeler.counter.hood.tasks
    counter.ledger.shared = False
    if peeler.n_rounds == 0:
        _fill_queue(peeler)
    while not atomic_load(tasks.control, STOP):
        if peeler.searched == peeler.removed:
            _start_round(peeler)
        if peeler.removed == peeler.n:
            break
        if peeler.commit_ready:
            peeler.searcher.batch, peeler.searcher.n_batch = (
                peeler.order[peeler.searched :],
                peeler.removed - peeler.searched,
            )
            call_entry(peeler.commit_ready, peeler.searcher)
            peeler.searched += peeler.searcher.n_committed
        batch = peeler.removed - peeler.searched
        work = batch * peeler.work_per_vertex
        is_due = peeler.work_per_vertex > peeler.least_work and peeler.lone_work + work > peeler.heavy_work
        if is_due and 0 < batch <= peeler.n_ahead:
            return _LOOK_AHEAD
        if batch >= peeler.heavy_batch and work > peeler.heavy_work and peeler.lone_work >= 0:
            return _SHARE
        if batch:
            tasks.roots, tasks.listed, tasks.by_edge = peeler.order[peeler.searched :], True, False
            tasks.n_tasks = tasks.chunk = batch
            tasks.control[NEXT], before = 0, counter.hood.work + counter.solver.search.steps
            call_entry(peeler.run_counter, counter)
            work = counter.hood.work + counter.solver.search.steps - before
            peeler.work_per_vertex = (3 * peeler.work_per_vertex + work // batch) >> 2
            peeler.searched = peeler.removed
        peeler.lone_work = larger(peeler.lone_work, 0) + work
    return _DONE


def peel_narrow(graph: Adjacency, plan: Plan, k: int, counts: I64, n_cliques: int, team: Team) -> Rounds:
    """Peel a graph that has cliques, from its per-vertex counts. Leaves `counts` as it was."""
    _peel_alone.compile()
    counts = counts.copy()
    remover = Remover(graph, plan, k, counts, team)
    threads = len(remover.jobs)
    looks_ahead = threads > 1 and k > 2 and not plan.by_edge
    lookahead = Lookahead(remover.counters, graph.n if looks_ahead else 0)
    peeler = _Peeler(
        counter=remover.counters[0],
        run_counter=run_counter.address,
        searcher=lookahead.searchers[0],
        buckets=Buckets.allocate(counts),
        n=graph.n,
        heavy_work=_HEAVY_WORK if threads > 1 else _NEVER,
        least_work=_LEAST_WORK,
        heavy_batch=1 if plan.by_edge else 2,
        n_ahead=threads * _MOST_AHEAD if looks_ahead else 0,
        order=np.empty(graph.n, np.int32),
        ends=np.empty(graph.n, np.int64),
        thresholds=np.empty(graph.n, np.int64),
        n_cliques=np.empty(graph.n, np.int64),
        cliques_left=n_cliques,
    )
    peeked = np.empty(8 * threads * _MOST_AHEAD, np.int32)

    def share(batch: I32) -> int:
        remover.assign(batch)
        run_together(remover.jobs[: remover.tasks.useful(team)])
        peeler.cliques_left -= remover.take_removed()
        peeler.searched = peeler.removed
        return len(batch)

    def look_ahead(batch: I32) -> int:
        found = peeked[: peek_lowest(peeler.buckets, 2 * peeler.n_ahead, peeked, len(peeked))]
        expected = found[counts[found].argsort(kind="stable")[: 2 * peeler.n_ahead]]
        peeler.commit_ready = commit_ready.address
        peeler.lone_work = -_NEVER  # what is still not ready, such as a hub, is searched alone
        return lookahead.prepare(np.concatenate([batch[remover.position[batch].argsort()], expected]), peeler.n_ahead)

    def peel() -> None:
        while (need := _peel_alone(peeler)) != _DONE:
            before = sum(counter.steps for counter in remover.counters)
            n_searched = (share if need == _SHARE else look_ahead)(peeler.order[peeler.searched : peeler.removed])
            peeler.work_per_vertex = each = (sum(counter.steps for counter in remover.counters) - before) // n_searched
            if looks_ahead:
                peeler.n_ahead = threads * min(max(_WORK_AHEAD // max(each, 1), _FEWEST_AHEAD), _MOST_AHEAD)

    def fraction() -> float:
        return (peeler.removed / graph.n + 1 - peeler.cliques_left / max(n_cliques, 1)) / 2

    team.run([peel], remover.tasks.control, fraction)
    rounds = slice(peeler.n_rounds)
    return Rounds(peeler.order, peeler.ends[rounds], peeler.thresholds[rounds], peeler.n_cliques[rounds])
