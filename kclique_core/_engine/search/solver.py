"""The recursion as one compiled function, which the kernels that need it call by its address."""

from __future__ import annotations

import numpy as np

from ..._native import I64, Struct, call_entry, entry, inlined
from ..graph.lists import NO_WORDS
from .dense_sets import new_search
from .last_levels import Search
from .recursion import scratch_size, search_matrix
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
            scratch=np.empty(scratch_size(capacity), np.int64),
            address=_solve.address,
        )


@entry
def _solve(solver: Solver) -> None:
    solver.cliques, solver.share = search_matrix(
        solver.search,
        solver.rows,
        solver.words,
        solver.credit,
        solver.candidates,
        solver.pivots,
        solver.needed,
        solver.scratch,
    )


@inlined
def solve(solver: Solver, rows: I64, words: int, candidates: I64, pivots: int, needed: int) -> int:
    """The cliques of `needed` more vertices, at least one. It may overwrite `candidates`."""
    solver.rows, solver.words, solver.candidates = rows, words, candidates
    solver.pivots, solver.needed = pivots, needed
    call_entry(solver.address, solver)
    return solver.cliques
