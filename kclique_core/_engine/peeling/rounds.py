"""Exact peeling in 64 bits: ARB-PEEL of the paper, with the counting kernel as its update.

A removed vertex takes with it the cliques among its neighbours that are removed later, so each clique is
taken away once. Most rounds remove a handful of vertices, and stay inside one compiled loop on one thread;
that loop returns to Python only for a round that is worth sharing out.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import I32, I64, Struct, call_entry, entry
from ..._native.words import atomic_load
from ..counting.narrow import Counter, Ledger, run_counter
from ..graph.adjacency import Adjacency
from ..running.pool import NEXT, STOP, Team, new_control, run_together
from ..search.tasks import ALIVE, LATER, Plan, Tasks
from .buckets import Buckets, insert, prefetch_vertex, refile, take_lowest

_HEAVY_WORK = 250_000  # about nanoseconds: several times what it takes to wake the other threads
_WORK_PER_STEP = 1
_AHEAD = 8  # vertices, for prefetching
_NEVER = 2**62


class Rounds(NamedTuple):
    """The outcome of a peeling: the vertices in order of removal, and a value for each round."""

    order: I32
    ends: I64  # where each round ends in `order`
    thresholds: np.ndarray
    n_cliques: np.ndarray  # before the round


class Remover:
    """Takes the cliques of removed vertices off the counts, on all threads."""

    def __init__(self, graph: Adjacency, plan: Plan, k: int, counts: I64, team: Team) -> None:
        run_counter.compile()
        self.position = np.full(graph.n, ALIVE, np.int32)
        self.tasks = Tasks(control=new_control(), keep=LATER, marks=self.position)
        self.ledger = Ledger(
            counts=counts,
            is_changed=np.zeros(graph.n, np.uint8),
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

    def take_removed(self) -> int:
        """The number of cliques that were removed since the last call."""
        removed = 0
        for counter in self.counters:
            removed += counter.cliques
            counter.cliques = 0
        return removed


class _Peeler(Struct):
    counter: Counter
    run_counter: int
    buckets: Buckets
    n: int
    heavy_work: int
    heavy_batch: int  # the fewest vertices that can be shared out
    order: I32
    ends: I64
    thresholds: I64
    n_cliques: I64
    cliques_left: int
    n_rounds: int = 0
    round_start: int = 0
    removed: int = 0
    work_per_vertex: int = 100  # in recent rounds
    work_before: int = 0
    threads_before: int = 1


@entry
def _peel_light_rounds(peeler: _Peeler) -> bool:
    """Peel until the end, or until a heavy round is taken out of the queue; then the result is true."""
    counter, buckets, order = peeler.counter, peeler.buckets, peeler.order
    tasks, ledger = counter.hood.tasks, counter.ledger
    position = tasks.marks
    if peeler.n_rounds == 0:
        for vertex in range(peeler.n):
            # Most vertices are in no clique. They are the first round, and need no bucket.
            if buckets.counts[vertex]:
                insert(buckets, vertex)
            else:
                order[peeler.removed], position[vertex] = vertex, 0
                peeler.removed += 1
        peeler.ends[0], peeler.thresholds[0], peeler.n_cliques[0] = peeler.removed, 0, peeler.cliques_left
        peeler.n_rounds, peeler.round_start = peeler.removed > 0, peeler.removed

    while peeler.removed < peeler.n and not atomic_load(tasks.control, STOP):
        if peeler.removed > peeler.round_start:
            work = counter.hood.work + _WORK_PER_STEP * counter.solver.search.steps
            spent = (work - peeler.work_before) * peeler.threads_before // (peeler.removed - peeler.round_start)
            peeler.work_per_vertex = (3 * peeler.work_per_vertex + spent) >> 2
            peeler.work_before, peeler.threads_before = work, 1
        peeler.cliques_left -= counter.cliques
        counter.cliques = 0
        for at in range(ledger.n_changed[0]):
            vertex = ledger.changed[at]
            ledger.is_changed[vertex] = 0
            prefetch_vertex(buckets, ledger.changed[at + _AHEAD])
            refile(buckets, vertex)
        ledger.n_changed[0] = 0

        start = peeler.round_start = peeler.removed
        batch = take_lowest(buckets, order[start:])
        peeler.removed += batch
        for at in range(start, start + batch):
            position[order[at]] = at + 1
        peeler.ends[peeler.n_rounds] = peeler.removed
        peeler.thresholds[peeler.n_rounds] = buckets.level
        peeler.n_cliques[peeler.n_rounds] = peeler.cliques_left
        peeler.n_rounds += 1
        if peeler.removed == peeler.n:
            break
        if batch >= peeler.heavy_batch and batch * peeler.work_per_vertex > peeler.heavy_work:
            return True
        tasks.roots, tasks.listed, tasks.by_edge = order[start:], True, False
        tasks.n_tasks = tasks.chunk = batch
        tasks.control[NEXT], ledger.shared = 0, False
        call_entry(peeler.run_counter, counter)
    return False


def peel_narrow(graph: Adjacency, plan: Plan, k: int, counts: I64, n_cliques: int, team: Team) -> Rounds:
    """Peel a graph that has vertices, from its per-vertex counts. Leaves `counts` as it was."""
    _peel_light_rounds.compile()
    counts = counts.copy()
    remover = Remover(graph, plan, k, counts, team)
    peeler = _Peeler(
        counter=remover.counters[0],
        run_counter=run_counter.address,
        buckets=Buckets.allocate(counts),
        n=graph.n,
        heavy_work=_HEAVY_WORK if len(remover.jobs) > 1 else _NEVER,
        heavy_batch=1 if plan.by_edge else 2,
        order=np.empty(graph.n, np.int32),
        ends=np.empty(graph.n, np.int64),
        thresholds=np.empty(graph.n, np.int64),
        n_cliques=np.empty(graph.n, np.int64),
        cliques_left=n_cliques,
    )

    def peel() -> None:
        while _peel_light_rounds(peeler):
            remover.assign(peeler.order[peeler.round_start : peeler.removed])
            peeler.threads_before = remover.tasks.useful(team)
            run_together(remover.jobs[: peeler.threads_before])
            peeler.cliques_left -= remover.take_removed()

    def fraction() -> float:
        return (peeler.removed / graph.n + 1 - peeler.cliques_left / max(n_cliques, 1)) / 2

    team.run([peel], remover.tasks.control, fraction)
    rounds = slice(peeler.n_rounds)
    return Rounds(peeler.order, peeler.ends[rounds], peeler.thresholds[rounds], peeler.n_cliques[rounds])
