"""The recursion as one compiled function, which the kernels that need it call by its address."""

from __future__ import annotations

import numpy as np

from ..._native import I64, Struct, call_entry, entry, inlined
from ..._native.words import clear, first_bits, stride, words_for
from ..graph.lists import NO_WORDS
from .dense_sets import new_search
from .matrix import size_of
from .recursion import scratch_size, search_matrix
from .reordering import is_deep, reorder, reordering_size, sort_by_degree
from .state import Search
from .tasks import Plan


class Solver(Struct):
    """One thread's search. If it is crediting, `credit` gains each candidate's cliques."""

    search: Search
    credit: I64
    scratch: I64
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
        return cls(
            search=new_search(control, plan.pivoting, crediting, plan.clique_bound, k),
            credit=np.zeros(capacity + 16, np.int64),
            scratch=np.empty(reordering_size(capacity) + scratch_size(capacity), np.int64),
            address=_solve.address,
        )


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


@inlined
def solve(solver: Solver, rows: I64, words: int, candidates: I64, pivots: int, needed: int) -> int:
    """The cliques of `needed` more vertices, at least one. It may overwrite `candidates`."""
    solver.rows, solver.words, solver.candidates = rows, words, candidates
    solver.pivots, solver.needed = pivots, needed
    call_entry(solver.address, solver)
    return solver.cliques
