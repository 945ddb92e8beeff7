"""Exact peeling in 64 bits: ARB-PEEL of the paper, with the counting kernel as its update.

A removed vertex takes with it the cliques among its neighbours that are removed later, so each clique is
taken away once. All rounds run in one compiled loop, which calls for the `crew` once there is enough to share.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._native import I32, I64, Struct, call_entry, entry, inlined, struct_address
from ..._native.words import INT64_MAX, atomic_load
from ..counting.ledger import Ledger, hand_in
from ..counting.narrow import Counter, run_counter, work_of
from ..graph.adjacency import Adjacency
from ..running.pool import STOP, Team, new_control
from ..search.small_roots import LONGEST_SIFTED
from ..search.tasks import ALIVE, LATER, Plan, Tasks, list_roots
from .crew import Crew, Round, remove_together
from .tiers import ALL, DUE, Tiers, list_of, raise_level

_CREW_WORK = 300_000  # in about nanoseconds; more than it takes to set the crew up
_NEVER = 2**62


class Rounds(NamedTuple):
    """The outcome of a peeling: the vertices in order of removal, and a value for each round."""

    order: I32
    ends: I64  # where each round ends in `order`
    thresholds: np.ndarray
    n_cliques: np.ndarray  # before the round


class _Peeler(Struct):
    counter: Counter
    run_counter: int
    round: Round
    remove_together: int = 0  # its address, once there is a crew
    leader: int = 0  # the address of its first member
    crew_work: int
    n: int
    order: I32
    ends: I64
    thresholds: I64
    n_cliques: I64
    cliques_left: int
    n_rounds: int = 0
    removed: int = 0


@inlined
def _remove_unused(peeler: _Peeler) -> None:
    """Most vertices are in no clique. They are the first round, and need no search."""
    tiers, order, position = peeler.round.tiers, peeler.order, peeler.counter.hood.tasks.marks
    counts, used, removed = tiers.counts, list_of(tiers, ALL), 0
    for vertex in range(peeler.n):
        is_used = counts[vertex] != 0
        order[removed] = used[vertex - removed] = vertex
        position[vertex] = ALIVE * is_used
        removed += 1 - is_used
    peeler.ends[0], peeler.thresholds[0], peeler.n_cliques[0] = removed, 0, peeler.cliques_left
    peeler.n_rounds, peeler.removed, tiers.sizes[ALL] = removed > 0, removed, peeler.n - removed


@inlined
def _start_round(peeler: _Peeler) -> None:
    counter, tiers, tasks = peeler.counter, peeler.round.tiers, peeler.counter.hood.tasks
    peeler.cliques_left -= counter.cliques
    counter.cliques = 0
    hand_in(counter.ledger)
    if not tiers.sizes[DUE]:
        raise_level(tiers)
    due, size, roots, marks = list_of(tiers, DUE), tiers.sizes[DUE], peeler.order[peeler.removed :], tasks.marks
    tiers.sizes[DUE], tasks.gone = 0, peeler.removed
    for at in range(size):
        roots[at], marks[due[at]] = due[at], tasks.gone + at + 1
    peeler.round.roots, peeler.round.size = roots, size
    peeler.removed += size
    peeler.ends[peeler.n_rounds] = peeler.removed
    peeler.thresholds[peeler.n_rounds] = tiers.bars[DUE]
    peeler.n_cliques[peeler.n_rounds] = peeler.cliques_left
    peeler.n_rounds += 1


@entry
def _peel(peeler: _Peeler) -> bool:
    """Peel until the end, and return true; or until a crew is worth having."""
    counter, current = peeler.counter, peeler.round
    if peeler.removed == 0:
        _remove_unused(peeler)
    while not atomic_load(counter.hood.tasks.control, STOP):
        if current.size == 0:
            _start_round(peeler)
        if peeler.removed == peeler.n:
            break
        if peeler.leader:
            call_entry(peeler.remove_together, peeler.leader)
        elif work_of(counter) + current.size * current.work_per_vertex > peeler.crew_work:
            return False
        else:
            list_roots(counter.hood.tasks, current.roots, current.size)
            call_entry(peeler.run_counter, counter)
        current.size = 0
    return True


@lru_cache(maxsize=4)
def _when_complete(k: int) -> I64:
    return np.array([min(math.comb(size, k - 1), INT64_MAX) for size in range(LONGEST_SIFTED + 1)])


def peel_narrow(graph: Adjacency, plan: Plan, k: int, counts: I64, n_cliques: int, team: Team) -> Rounds:
    """Peel a graph that has cliques, from its per-vertex counts. Leaves `counts` as it was."""
    _peel.compile()
    n, threads = graph.n, min(team.threads, graph.n)
    tiers = Tiers.allocate(counts.copy())
    tasks = Tasks(control=new_control(), keep=LATER, marks=np.empty(n, np.int32))
    tasks.has_counts, tasks.counts, tasks.when_complete = True, tiers.counts, _when_complete(k)

    def new_counter() -> Counter:
        ledger = Ledger.watching(tiers.counts, tiers.bars, tiers.lists, tiers.sizes)
        return Counter.allocate(plan, graph, tasks, k, ledger)

    peeler = _Peeler(
        counter=new_counter(),
        run_counter=run_counter.address,
        round=Round(tiers=tiers, work_per_vertex=plan.graph.out.n_entries * 20 // n + 50),
        crew_work=_CREW_WORK if threads > 1 else _NEVER,
        n=n,
        order=np.empty(n + 1, np.int32),
        ends=np.empty(tiers.room, np.int64),
        thresholds=np.empty(tiers.room, np.int64),
        n_cliques=np.empty(tiers.room, np.int64),
        cliques_left=n_cliques,
    )
    peeler.counter.ledger.shared = False

    def peel() -> None:
        if not _peel(peeler):
            counters = [peeler.counter, *(new_counter() for _ in range(threads - 1))]
            crew = Crew(counters, peeler.round, plan, graph.degrees(team) if plan.by_edge else None)
            peeler.remove_together, peeler.leader = remove_together.address, struct_address(crew.leader)
            crew.run(lambda: _peel(peeler))

    def fraction() -> float:
        return (peeler.removed / n + 1 - peeler.cliques_left / max(n_cliques, 1)) / 2

    team.run([peel], tasks.control, fraction)
    rounds = slice(peeler.n_rounds)
    return Rounds(peeler.order[:n], peeler.ends[rounds], peeler.thresholds[rounds], peeler.n_cliques[rounds])
