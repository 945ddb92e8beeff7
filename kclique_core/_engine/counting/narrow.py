"""Counting in 64 bits, in total and per vertex. Peeling runs the same kernel to take cliques away."""

from __future__ import annotations

from functools import partial

from ..._native import I32, I64, U8, Struct, entry, inlined, kernel
from ..._native.words import INT64_MAX, add_capped, atomic_add, prefetch, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_BYTES, NO_IDS, NO_WORDS
from ..graph.sorted_lists import place_of
from ..running.pool import STOP, Team
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.solver import Solver, solve
from ..search.tasks import ALIVE, LATER, Plan, Tasks
from ..search.triangles import triangles_of_arcs
from .pace import Pace


class Ledger(Struct):
    """The per-vertex counts that all threads add to. Peeling subtracts, and flags the live vertices that changed.

    If `by_root`, a clique is credited to its root alone, and the other members' credits go to `shares`, at their
    entries in the root's plain list.
    """

    counts: I64 = NO_WORDS
    by_root: bool = False
    shares: I64 = NO_WORDS
    shared: bool = True  # whether other threads are at work; a lone one needs no atomics, and lists the changes
    is_changed: U8 = NO_BYTES
    changed: I32 = NO_IDS
    n_changed: I64 = NO_WORDS


class Counter(Struct):
    """One thread's part of a count."""

    hood: Neighbourhood
    solver: Solver
    ledger: Ledger
    cliques: int = 0

    @classmethod
    def allocate(cls, plan: Plan, around: Adjacency, tasks: Tasks, k: int, ledger: Ledger) -> Counter:
        hood = Neighbourhood.allocate(tasks, around, plan.graph, k, k)
        solver = Solver.allocate(plan, k, hood.capacity, tasks.control, crediting=len(ledger.counts) > 0)
        return cls(hood=hood, solver=solver, ledger=ledger)

    @property
    def steps(self) -> int:
        return self.hood.work + self.solver.search.steps


@inlined
def post(ledger: Ledger, position: I32, vertex: int, amount: int, peeling: bool) -> None:
    """Add to a vertex's count, or take off it if it is still alive."""
    if amount == 0 or (peeling and position[vertex] != ALIVE):
        return
    if ledger.shared:
        atomic_add(ledger.counts, vertex, -amount if peeling else amount)
        if peeling and not ledger.is_changed[vertex]:
            ledger.is_changed[vertex] = 1
    else:  # only peeling runs alone
        ledger.counts[vertex] -= amount
        ledger.changed[ledger.n_changed[0]] = vertex
        ledger.n_changed[0] += 1 - ledger.is_changed[vertex]
        ledger.is_changed[vertex] = 1


@kernel
def _post_credits(counter: Counter, cliques: int) -> None:
    hood, credit = counter.hood, counter.solver.credit
    for index in range(hood.n_held):
        credit[hood.held[index]] += cliques
    for index in range(hood.size + 1 + (hood.whole & hood.n_held >> 1)):
        post(counter.ledger, hood.tasks.marks, hood.members[index], credit[index], hood.tasks.keep == LATER)
        credit[index] = 0


@kernel
def _post_to_root(counter: Counter, cliques: int) -> None:
    hood, credit = counter.hood, counter.solver.credit
    atomic_add(counter.ledger.counts, hood.root, cliques)
    if counter.solver.search.crediting:
        if hood.n_held == 2:
            credit[hood.held[1]] += cliques
        start, end = hood.around.offsets[hood.root], hood.around.offsets[hood.root + 1]
        for index in range(hood.size + 2):
            if credit[index]:
                counter.ledger.shares[place_of(hood.around.ids, start, end, hood.members[index])] += credit[index]
                credit[index] = 0


@entry
def run_counter(counter: Counter) -> None:
    """Count until the tasks run out, the stop flag is up, or the count passes 64 bits."""
    hood, search = counter.hood, counter.solver.search
    while next_problem(hood):
        needed, words = hood.most - hood.n_held, words_for(hood.size)
        for index in range(hood.size if search.crediting and hood.whole else 0):
            prefetch(counter.ledger.counts, hood.members[index])
        # The arcs hold each edge and each triangle once, so small totals need no undirected matrix.
        from_arcs = hood.whole and not search.crediting
        if needed == 0:
            cliques = 1
        elif from_arcs and needed == 2:
            cliques = hood.n_arcs
        elif from_arcs and needed == 3:
            cliques = triangles_of_arcs(
                hood.arcs, hood.size, words, hood.n_arcs, counter.solver.scratch, search.control
            )
        else:
            prepare_search(hood)
            cliques = solve(counter.solver, hood.rows, words, hood.candidates, 0, needed)
        if cliques and counter.ledger.by_root:
            _post_to_root(counter, cliques)
        elif cliques and search.crediting:
            _post_credits(counter, cliques)
        counter.cliques = add_capped(counter.cliques, cliques)
        if counter.cliques == INT64_MAX:
            search.control[STOP] = 1


def count_narrow(plan: Plan, k: int, team: Team, counts: I64 = NO_WORDS) -> int | None:
    """The number of k-cliques for k ≥ 2, or None if it needs more than 63 bits. Adds to `counts`, if given."""
    run_counter.compile()
    tasks, ledger = plan.tasks(team), Ledger(counts=counts)
    counters = [Counter.allocate(plan, plan.graph.out, tasks, k, ledger) for _ in range(tasks.useful(team))]
    pace = Pace(plan, k, len(counts) > 0, tasks, lambda: sum(counter.steps for counter in counters), team)
    team.run([partial(run_counter, counter) for counter in counters], tasks.control, pace.fraction_done)
    total = sum(counter.cliques for counter in counters)
    return total if total < INT64_MAX else None
