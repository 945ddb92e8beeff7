"""Counts per vertex from the leaves, exact at any size.

In a leaf with p pivots that needs r of them, a held vertex is in C(p, r) cliques and a pivot in C(p - 1, r - 1).
Sums are kept per neighbourhood, and moved to the shared result when the walk leaves it. A part of the tree that
is sure to fit in 64 bits goes to the narrow recursion, which is far quicker.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from functools import lru_cache, partial

import numpy as np

from ..._native import I64, U32, Struct, entry, inlined, kernel
from ..._native.words import INT64_MAX, clear, words_for
from ..graph.adjacency import Adjacency
from ..running.pool import Team
from ..search.leaves import Walker, copy_left_over, next_leaf
from ..search.neighbourhood import entry_of
from ..search.solver import Solver, solve
from ..search.tasks import Plan, Tasks
from ..search.wide import Binomials, add_to, add_word, binomial, limbs_for, move_to_shared, to_integers


class Sums(Struct):
    """One thread's sums for the current neighbourhood. Member i's belong to row `rows[i]` of `result`."""

    walker: Walker
    solver: Solver
    binomials: Binomials
    limbs: int
    result: U32
    local: U32
    rows: I64
    n_rows: int = 0
    matrix: int = 0
    by_entry: bool  # whether a row is an entry of a root's list, and not a vertex
    last_row: int  # which then takes the roots' own sums

    @classmethod
    def allocate(cls, plan: Plan, around: Adjacency, tasks: Tasks, k: int, result: U32, by_entry: bool = False) -> Sums:
        walker, limbs = Walker.allocate(plan, around, tasks, k, k), result.shape[1]
        vertices = walker.hood.capacity + 2
        if plan.pivoting and k > 4:
            walker.most_left, walker.most_with_pivots, walker.offers_parts = vertices, most_that_fit(k, vertices), True
        return cls(
            walker=walker,
            solver=Solver.allocate(plan, k, walker.hood.capacity, tasks.control, crediting=True),
            binomials=Binomials.allocate(limbs),
            limbs=limbs,
            result=result,
            local=np.zeros(vertices * limbs, np.uint32),
            rows=np.empty(vertices, np.int64),
            by_entry=by_entry,
            last_row=len(result) - 1,
        )


@lru_cache(maxsize=4)
def most_that_fit(k: int, most: int) -> I64:
    """By the number held, among how many vertices the rest of a k-clique can be chosen in under 2^63 ways."""
    sizes = range(1, most + 1)
    return np.array(
        [bisect_left(sizes, INT64_MAX, key=lambda size: math.comb(size, k - held)) for held in range(k + 1)]
    )


@kernel
def _flush(sums: Sums) -> None:
    for index in range(sums.n_rows):
        move_to_shared(sums.result[sums.rows[index] * sums.limbs :], sums.local[index * sums.limbs :], sums.limbs)
    sums.n_rows, sums.matrix = 0, sums.walker.hood.n_matrices


@inlined
def _solve_left_over(sums: Sums, needed: int) -> None:
    walker, hood, solver, words = sums.walker, sums.walker.hood, sums.solver, words_for(sums.walker.hood.size)
    cliques = solve(solver, hood.rows, words, copy_left_over(walker, words), walker.n_pivots, needed)
    if cliques == INT64_MAX:
        walker.is_declined = True
        clear(solver.credit, hood.size)
        return
    for at in range(walker.n_held):
        solver.credit[walker.held[at]] = cliques
    for at in range(walker.n_pivots):
        solver.credit[walker.pivots[at]] = solver.share
    for index in range(hood.size + 2 if cliques else 0):
        add_word(sums.local[index * sums.limbs :], solver.credit[index])
        solver.credit[index] = 0


@entry
def sum_per_vertex(sums: Sums) -> None:
    walker, hood, limbs = sums.walker, sums.walker.hood, sums.limbs
    while next_leaf(walker):
        if sums.matrix != hood.n_matrices:
            _flush(sums)
            sums.n_rows = hood.size + (hood.n_held if hood.whole else 1)
            for index in range(sums.n_rows):
                sums.rows[index] = entry_of(hood, index) if sums.by_entry else hood.members[index]
            if sums.by_entry:
                sums.rows[hood.size] = sums.last_row
        needed = hood.most - walker.n_held
        if walker.n_left:
            _solve_left_over(sums, needed)
            continue
        value, length = binomial(sums.binomials, walker.n_pivots, needed)
        for at in range(walker.n_held):
            add_to(sums.local[walker.held[at] * limbs :], value, length)
        value, length = binomial(sums.binomials, walker.n_pivots - 1, needed - 1)
        for at in range(walker.n_pivots):
            add_to(sums.local[walker.pivots[at] * limbs :], value, length)
    _flush(sums)


def count_wide(plan: Plan, around: Adjacency, tasks: Tasks, k: int, by_entry: bool, team: Team) -> np.ndarray:
    """The k-cliques of the tasks through each vertex, or `by_entry` through each entry of the roots' plain lists."""
    sum_per_vertex.compile()
    n_rows = around.n_entries if by_entry else around.n
    result = np.zeros((n_rows + 1, limbs_for(plan, k)), np.uint32)
    parts = [Sums.allocate(plan, around, tasks, k, result, by_entry) for _ in range(tasks.useful(team))]
    team.run([partial(sum_per_vertex, sums) for sums in parts], tasks.control, tasks.fraction_done)
    return to_integers(result[:n_rows])
