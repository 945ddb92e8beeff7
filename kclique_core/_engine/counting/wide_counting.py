"""Counts per vertex and per edge, from the leaves, exact at any size.

In a leaf with p pivots that needs r of them, a vertex or an edge with j pivots is in C(p - j, r - j) cliques.
Sums are kept per neighbourhood, and moved to the shared result when the walk leaves it. A part of the tree that
is sure to fit in 64 bits goes to the narrow recursion, which is far quicker. It counts per vertex, and the count of the
edge (u, v) is v's count among the neighbours of u.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from functools import lru_cache, partial

import numpy as np

from ..._native import I32, I64, U32, Struct, entry, inlined, kernel
from ..._native.words import INT64_MAX, first_bits, lowest, stride, without_lowest, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_WORDS, read_list
from ..running.pool import Team
from ..search.leaves import Walker, left_over, next_leaf
from ..search.matrix import pair_index
from ..search.solver import Solver, solve
from ..search.tasks import Plan, Tasks
from ..search.wide import Binomials, add_to, add_word, binomial, limbs_for, move_to_shared, to_integers


class Sums(Struct):
    """One thread's sums for the current neighbourhood. Cell `cells[i]` belongs to row `rows[i]` of `result`."""

    walker: Walker
    solver: Solver
    binomials: Binomials
    limbs: int
    result: U32
    local: U32
    cells: I64
    rows: I64
    n_cells: int = 0
    sets: I64  # two sets of members
    matrix: int = 0
    first_edge: I64  # the number of each vertex's first oriented edge

    @classmethod
    def allocate(
        cls, plan: Plan, around: Adjacency, tasks: Tasks, k: int, result: U32, first_edge: I64 = NO_WORDS
    ) -> Sums:
        walker, limbs = Walker.allocate(plan, around, tasks, k, k), result.shape[1]
        vertices = walker.hood.capacity + 2
        cells = _pair_count(vertices) if len(first_edge) else vertices
        if plan.pivoting and (k > 4 or len(first_edge)):
            walker.most_left, walker.most_with_pivots = vertices, most_that_fit(k, vertices)
        return cls(
            walker=walker,
            solver=Solver.allocate(plan, k, walker.hood.capacity, tasks.control, crediting=True),
            binomials=Binomials.allocate(limbs),
            limbs=limbs,
            result=result,
            local=np.zeros(cells * limbs, np.uint32),
            cells=np.empty(cells, np.int64),
            rows=np.empty(cells, np.int64),
            first_edge=first_edge,
            sets=np.empty(2 * (vertices // 64 + 16), np.int64),
        )


@lru_cache(maxsize=4)
def most_that_fit(k: int, most: int) -> I64:
    """By the number held, among how many vertices the rest of a k-clique can be chosen in under 2^63 ways."""
    sizes = range(1, most + 1)
    return np.array(
        [bisect_left(sizes, INT64_MAX, key=lambda size: math.comb(size, k - held)) for held in range(k + 1)]
    )


def _pair_count(vertices: int) -> int:
    return vertices * (vertices + 1) // 2


@kernel
def _flush(sums: Sums) -> None:
    for at in range(sums.n_cells):
        move_to_shared(sums.result[sums.rows[at] * sums.limbs :], sums.local[sums.cells[at] * sums.limbs :], sums.limbs)
    sums.n_cells, sums.matrix = 0, sums.walker.hood.n_matrices


@inlined
def _bind(sums: Sums, cell: int, row: int) -> None:
    sums.cells[sums.n_cells], sums.rows[sums.n_cells] = cell, row
    sums.n_cells += 1


@inlined
def _solve_left_over(sums: Sums, needed: int) -> None:
    walker, hood, solver, words = sums.walker, sums.walker.hood, sums.solver, words_for(sums.walker.hood.size)
    cliques = solve(solver, hood.rows, words, left_over(walker, words), walker.n_pivots, needed)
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
            for index in range(hood.size + (hood.n_held if hood.whole else 1)):
                _bind(sums, index, hood.members[index])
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


@kernel
def _add_to_pairs(sums: Sums, ones: I32, n_ones: int, others: I32, n_others: int, n_pivots: int) -> None:
    """Credit the edges between two lists, or inside `ones` if `n_others` is negative, that have `n_pivots`."""
    walker = sums.walker
    needed = walker.hood.most - walker.n_held
    value, length = binomial(sums.binomials, walker.n_pivots - n_pivots, needed - n_pivots)
    for at in range(n_ones if length else 0):
        for other_at in range(at if n_others < 0 else n_others):
            add_to(sums.local[pair_index(ones[at], others[other_at]) * sums.limbs :], value, length)


@kernel
def _solve_beside(sums: Sums, ends: I32, n_ends: int, members: I64, below: int, pivots: int, needed: int) -> int:
    """Credit the edges from each of `ends` to the `members` below a bound with their cliques. Returns all of them."""
    hood, solver, copy, words = sums.walker.hood, sums.solver, sums.sets, words_for(sums.walker.hood.size)
    for word in range(words):
        copy[word] = members[word]
    cliques = solve(solver, hood.rows, words, copy, pivots, needed)
    for word in range(words if cliques else 0):
        rest = members[word]
        while rest:
            member, rest = 64 * word + lowest(rest), without_lowest(rest)
            for at in range(n_ends if member < below else 0):
                add_word(sums.local[pair_index(ends[at], member) * sums.limbs :], solver.credit[member])
            solver.credit[member] = 0
    return cliques


@kernel
def _add_word_to_pairs(sums: Sums, ones: I32, n_ones: int, others: I32, n_others: int, word: int) -> None:
    for at in range(n_ones):
        for other_at in range(at if n_others < 0 else n_others):
            add_word(sums.local[pair_index(ones[at], others[other_at]) * sums.limbs :], word)


@inlined
def _solve_edges_left_over(sums: Sums, needed: int) -> None:
    walker, hood, words = sums.walker, sums.walker.hood, words_for(sums.walker.hood.size)
    held, n_held, pivots, n_pivots = walker.held, walker.n_held, walker.pivots, walker.n_pivots
    members, near = left_over(walker, words), sums.sets[words + 8 :]
    cliques = _solve_beside(sums, held, n_held, members, hood.size, n_pivots, needed)
    if not cliques:
        return
    _add_word_to_pairs(sums, held, n_held, held, -1, cliques)
    if n_pivots:
        share = _solve_beside(sums, pivots, n_pivots, members, hood.size, n_pivots - 1, needed - 1)
        _add_word_to_pairs(sums, held, n_held, pivots, n_pivots, share)
        _add_word_to_pairs(sums, pivots, n_pivots, pivots, -1, sums.solver.share)
    for block in range(words):
        rest = members[block]
        while rest:
            member, rest, earlier = 64 * block + lowest(rest), without_lowest(rest), 0
            for word in range(words):
                near[word] = members[word] & hood.rows[word * stride(words) + member]
                earlier |= near[word] & first_bits(member - 64 * word) if word <= block else 0
            if earlier:
                held[n_held] = member
                _solve_beside(sums, held[n_held:], 1, near, member, n_pivots, needed - 1)


@entry
def _sum_per_edge(sums: Sums) -> None:
    walker, hood = sums.walker, sums.walker.hood
    held, pivots = walker.held, walker.pivots
    while next_leaf(walker):
        if sums.matrix != hood.n_matrices:
            _flush(sums)
            for index in range(hood.size + 1):
                targets, count = read_list(hood.links, hood.members[index])
                for at in range(count):
                    if hood.slots[targets[at]]:
                        edge = sums.first_edge[hood.members[index]] + at
                        _bind(sums, pair_index(index, hood.slots[targets[at]] - 1), edge)
        if walker.n_left:
            _solve_edges_left_over(sums, hood.most - walker.n_held)
            continue
        _add_to_pairs(sums, held, walker.n_held, held, -1, 0)
        _add_to_pairs(sums, held, walker.n_held, pivots, walker.n_pivots, 1)
        _add_to_pairs(sums, pivots, walker.n_pivots, pivots, -1, 2)
    _flush(sums)


def _run(summer: entry[[Sums], None], plan: Plan, k: int, rows: int, first_edge: I64, team: Team) -> np.ndarray:
    summer.compile()
    tasks = plan.tasks(team)
    result = np.zeros((rows, limbs_for(plan, k)), np.uint32)
    parts = [Sums.allocate(plan, plan.graph.out, tasks, k, result, first_edge) for _ in range(tasks.useful(team))]
    team.run([partial(summer, sums) for sums in parts], tasks.control, tasks.fraction_done)
    return to_integers(result)


def count_vertices_wide(plan: Plan, k: int, team: Team) -> np.ndarray:
    return _run(sum_per_vertex, plan, k, plan.n, NO_WORDS, team)


def count_edges(plan: Plan, k: int, team: Team) -> np.ndarray:
    """The k-cliques on each edge of a plan without hubs, in the order of its lists."""
    out = plan.graph.out
    return _run(_sum_per_edge, plan, k, out.n_entries, np.append(0, out.degrees(team).cumsum(dtype=np.int64)), team)
