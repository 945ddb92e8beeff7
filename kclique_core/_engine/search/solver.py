"""The recursion as one compiled function, which the kernels that need it call by its address."""

from __future__ import annotations

import numpy as np

from ..._native import I64, Struct, call_entry, entry, inlined, kernel, struct_address
from ..._native.words import clear, first_bits, lowest, popcount, smaller, stride, without_lowest, words_for
from ..graph.lists import NO_WORDS
from ..matrices.complement import first_member, halvings, parts_size, spend_others, spend_parts, take_part
from ..matrices.dense_sets import new_search
from ..matrices.last_levels import finish
from ..matrices.matrix import size_of
from ..matrices.recursion import scratch_size, search_matrix
from ..matrices.reordering import is_deep, reorder, reordering_size, sort_by_degree
from ..matrices.state import Search
from .tasks import Plan

_MOST_NESTINGS = 3  # of parts within parts; each needs scratch space of its own


class Solver(Struct):
    """One thread's search. If it is crediting, `credit` gains each candidate's cliques."""

    search: Search
    credit: I64
    scratch: I64
    nested: I64  # that of the searches in parts, apart so that the system need not provide it before it is used
    address: int

    rows: I64 = NO_WORDS
    words: int = 0
    candidates: I64 = NO_WORDS
    pivots: int = 0
    needed: int = 0
    cliques: int = 0
    share: int = 0  # of each pivot, if it is crediting

    @classmethod
    def allocate(cls, plan: Plan, k: int, capacity: int, control: I64, crediting: bool) -> Solver:
        search = new_search(control, plan.pivoting, crediting, plan.clique_bound, k)
        room, nested = reordering_size(capacity) + scratch_size(capacity), NO_WORDS
        if search.tally_address and capacity > 64:
            search.parts_address, search.nestings_left = _solve_by_parts.address, _MOST_NESTINGS
            nested = np.empty(_MOST_NESTINGS * (parts_size(capacity) + room), np.int64)
        credit, scratch = np.zeros(capacity + 16, np.int64), np.empty(room, np.int64)
        address = (_finish_word if k <= 4 and capacity <= 64 and not _solve.is_ready else _solve).address
        solver = cls(search=search, credit=credit, scratch=scratch, nested=nested, address=address)
        search.solver = struct_address(solver)
        return solver


@entry
def _solve(solver: Solver) -> None:
    search, rows, words, credit, candidates = solver.search, solver.rows, solver.words, solver.credit, solver.candidates
    size, order, free = size_of(candidates, words), solver.scratch, solver.scratch
    is_reordered = search.pivoting and is_deep(size, solver.needed) and sort_by_degree(rows, words, candidates, order)
    if is_reordered:
        credit, everyone, ordered = free[size:], free[2 * size :], free[2 * size + words :]
        reorder(rows, words, order, size, ordered)
        rows, words, candidates = ordered, words_for(size), everyone
        free = ordered[words * stride(words) :]
        clear(credit, size)
        for word in range(words):
            everyone[word] = first_bits(size - 64 * word)
        search.steps += 100 + 4 * size * words
    solver.cliques, solver.share = search_matrix(
        search, rows, words, credit, candidates, solver.pivots, solver.needed, free
    )
    for index in range(size if is_reordered and search.crediting else 0):
        solver.credit[order[index]] += credit[index]


@entry
def _finish_word(solver: Solver) -> None:
    """All that `_solve` would do for a small graph at a small k, which then compiles in a quarter of the time."""
    search, candidates, size = solver.search, solver.candidates, popcount(solver.candidates[0])
    solver.cliques, solver.share = finish(
        search, solver.rows, 1, solver.credit, candidates, size, solver.pivots, solver.needed, solver.scratch
    )


@inlined
def solve(solver: Solver, rows: I64, words: int, candidates: I64, pivots: int, needed: int) -> int:
    """The cliques of `needed` more vertices, at least one. It may overwrite `candidates`."""
    solver.rows, solver.words, solver.candidates = rows, words, candidates
    solver.pivots, solver.needed = pivots, needed
    call_entry(solver.address, solver)
    return solver.cliques


@kernel
def _solve_part(solver: Solver, rows: I64, words: int, members: I64, size: int, copy: I64) -> int:
    for word in range(words):
        copy[word] = members[word]
    return solve(solver, rows, words, copy, 0, size)


@kernel
def _move_credits(own: I64, words: int, members: I64, weight: int, credit: I64) -> None:
    for word in range(words):
        rest = members[word]
        while rest:
            member, rest = 64 * word + lowest(rest), without_lowest(rest)
            credit[member], own[member] = credit[member] + own[member] * weight, 0


@entry
def _solve_by_parts(solver: Solver) -> None:
    """What `search_matrix` does with a set that `falls_apart`. It calls `solve` while a `solve` is under way."""
    search, outer_credit, outer_scratch = solver.search, solver.credit, solver.scratch
    rows, words, credit, candidates = search.rows, search.words, search.credit, search.members
    pivots, needed, crediting, size = (
        search.pivots,
        search.most,
        search.crediting,
        size_of(search.members, search.words),
    )
    least = search.least
    copy = solver.nested if search.nestings_left == _MOST_NESTINGS else search.free
    own_credit, starts = copy[words:], copy[65 * words :]
    sizes, parts = starts[size + 1 :], starts[2 * size + 1 :]
    n_parts, n_left = 0, size
    while n_left:
        n_left = take_part(rows, words, candidates, first_member(candidates), parts[n_parts * words :])
        n_parts += 1
    weights = parts[n_parts * words :]
    unspent = weights[halvings(n_parts) * (needed + 1) :]
    solver.credit, solver.scratch = own_credit, unspent[needed + 1 :]
    search.crediting, search.nestings_left, starts[0] = False, search.nestings_left - 1, 0
    for part in range(n_parts):
        members, own, largest = parts[part * words :], sizes[starts[part] :], 0
        own_size = size_of(members, words)
        while largest < smaller(own_size, needed):
            matters = largest + 1 + size - own_size + pivots >= least
            own[largest] = _solve_part(solver, rows, words, members, largest + 1, copy) if matters else 0
            if matters and own[largest] == 0:
                break
            largest += 1
        starts[part + 1] = starts[part] + largest

    search.crediting, ways = crediting, search.binomials[(pivots + 1) * search.columns + needed :]
    for chosen in range(needed + 1):
        unspent[chosen] = ways[-chosen]
    clear(own_credit, 64 * words)
    for part in range(n_parts if crediting else 0):
        spend_others(weights, needed, sizes, starts, n_parts, part)
        for chosen in range(1, starts[part + 1] - starts[part] + 1):
            if weights[chosen]:
                _solve_part(solver, rows, words, parts[part * words :], chosen, copy)
                _move_credits(own_credit, words, parts[part * words :], weights[chosen], credit)
    for chosen in range(needed):
        weights[chosen] = ways[-chosen - 1 - search.columns]
    spend_parts(weights, needed - 1, sizes, starts, 0, n_parts if crediting else 0)
    spend_parts(unspent, needed, sizes, starts, 0, n_parts)
    search.cliques, search.share, search.nestings_left = unspent[0], weights[0], search.nestings_left + 1
    solver.credit, solver.scratch, search.weights = outer_credit, outer_scratch, unspent


@inlined
def count_by_parts(solver: Solver, rows: I64, words: int, candidates: I64, least: int, most: int) -> I64:
    """The cliques of a set that `falls_apart`, from the size `most` down to `least`. It may overwrite `candidates`."""
    search = solver.search
    search.rows, search.words, search.members = rows, words, candidates
    search.pivots, search.least, search.most = 0, least, most
    call_entry(search.parts_address, solver)
    return search.weights
