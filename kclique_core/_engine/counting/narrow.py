"""Counting in 64 bits, in total and per vertex. Peeling runs the same kernel to take cliques away."""

from __future__ import annotations

from ..._native import Struct, call_entry, entry, inlined, kernel
from ..._native.words import INT64_MAX, add_capped, atomic_add, atomic_load, prefetch_to_write, words_for
from ..graph.adjacency import Adjacency
from ..matrices.triangles import is_nearly_complete, triangles_by_complement, triangles_of_arcs
from ..running.pool import STOP
from ..search.neighbourhood import Neighbourhood, claim_tasks, entry_of, next_problem, prepare_search
from ..search.small_roots import SmallRoots, solve_small
from ..search.solver import Solver, solve
from ..search.tasks import Plan, Tasks
from .ledger import Ledger, post


class Counter(Struct):
    """One thread's part of a count. A brief one does not wait for the compiler to make its small roots quicker."""

    hood: Neighbourhood
    solver: Solver
    small: SmallRoots
    count_small: int  # its address, or 0 if small roots go the way of the others
    ledger: Ledger
    cliques: int = 0

    @classmethod
    def allocate(cls, plan: Plan, around: Adjacency, tasks: Tasks, k: int, ledger: Ledger) -> Counter:
        hood = Neighbourhood.allocate(tasks, around, plan.graph, k, k)
        solver = Solver.allocate(plan, k, hood.capacity, tasks.control, len(ledger.counts) > 0 or ledger.by_root)
        count_small = _count_small.address if _count_small.is_ready or not plan.is_brief else 0
        return cls(hood=hood, solver=solver, small=SmallRoots.allocate(), count_small=count_small, ledger=ledger)

    @property
    def steps(self) -> int:
        return self.hood.work + self.solver.search.steps


@inlined
def work_of(counter: Counter) -> int:
    """`steps`, for kernels."""
    return counter.hood.work + counter.solver.search.steps


@kernel
def _post_credits(counter: Counter, cliques: int) -> None:
    hood, credit = counter.hood, counter.solver.credit
    for index in range(hood.n_held):
        credit[hood.held[index]] += cliques
    for index in range(hood.size + 1 + (hood.whole & hood.n_held >> 1)):
        if credit[index]:
            post(counter.ledger, hood.members[index], credit[index])
            credit[index] = 0


@kernel
def _post_to_root(counter: Counter, cliques: int) -> None:
    hood, credit = counter.hood, counter.solver.credit
    atomic_add(counter.ledger.counts, hood.root, cliques)
    if counter.solver.search.crediting:
        if hood.n_held == 2:
            credit[hood.held[1]] += cliques
        for index in range(hood.size + 2):
            if credit[index]:
                atomic_add(counter.ledger.shares, entry_of(hood, index), credit[index])
                credit[index] = 0


@entry
def _count_small(counter: Counter) -> None:
    small, ledger, crediting = counter.small, counter.ledger, counter.solver.search.crediting
    solve_small(small, counter.hood, counter.solver)
    members, credited, n_credited = small.members, small.credited, small.n_credited if crediting else 0
    for at in range(n_credited):
        prefetch_to_write(ledger.counts, members[credited[at]])
    for at in range(small.n_solved):
        counter.cliques = add_capped(counter.cliques, small.cliques[at])
        if ledger.by_root or (crediting and ledger.sign > 0):
            post(ledger, small.roots[small.solved[at]], small.cliques[at])
    for at in range(n_credited):
        post(ledger, members[credited[at]], small.credit[credited[at]])


@inlined
def _count_problems(counter: Counter) -> None:
    hood, search, scratch = counter.hood, counter.solver.search, counter.solver.scratch
    while next_problem(hood):
        needed, words = hood.most - hood.n_held, words_for(hood.size)
        for index in range(hood.size if search.crediting and hood.whole else 0):
            prefetch_to_write(counter.ledger.counts, hood.members[index])
        # The arcs hold each edge and each triangle once, so small totals need no undirected matrix.
        from_arcs = hood.whole and not search.crediting
        if needed == 0:
            cliques = 1
        elif from_arcs and needed == 2:
            cliques = hood.n_arcs
        elif from_arcs and needed == 3 and search.pivoting and is_nearly_complete(hood.size, hood.n_arcs):
            prepare_search(hood)
            cliques = triangles_by_complement(hood.rows, hood.size, words, hood.n_arcs, scratch, search.control)
        elif from_arcs and needed == 3:
            cliques = triangles_of_arcs(hood.arcs, hood.size, words, hood.n_arcs, scratch, search.control)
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


@entry
def run_counter(counter: Counter) -> None:
    """Count until the tasks run out, the stop flag is up, or the count passes 64 bits."""
    hood = counter.hood
    has_shares = counter.ledger.by_root and counter.solver.search.crediting
    hood.sifted = counter.count_small != 0 and not (hood.tasks.by_edge or has_shares)
    while claim_tasks(hood) and not atomic_load(hood.tasks.control, STOP):
        if hood.sifted:
            call_entry(counter.count_small, counter)
        _count_problems(counter)
    hood.sifted = False
