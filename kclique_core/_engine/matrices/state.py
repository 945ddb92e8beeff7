"""What the parts of one thread's search share."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..._native import I64, U16, Struct, inlined
from ..._native.words import INT64_MAX, atomic_load, lowest, without_lowest
from ..graph.lists import NO_WORDS
from ..running.pool import STOP


@lru_cache(maxsize=4)
def capped_binomials(most_pivots: int, columns: int) -> I64:
    table = np.zeros((most_pivots + 2, columns), np.uint64)
    table[1:, 0] = 1
    for column in range(1, columns):
        # C(p, r) is the sum of C(q, r - 1) over q < p. No term passes 2^63, so a sum is capped before it wraps.
        sums = table[:-1, column - 1].cumsum()
        table[1:, column] = np.where(np.maximum.accumulate(sums) >= INT64_MAX, INT64_MAX, sums)
    return table.view(np.int64).ravel()


class Search(Struct):
    """One thread's search."""

    control: I64
    pivoting: bool
    crediting: bool  # whether to count per vertex; it may be changed only in a search that was made for that
    binomials: I64  # C(p, r) is at (p + 1) * columns + r, capped at INT64_MAX, under a row of zeros
    columns: int
    steps: int = 0  # the work so far, in about nanoseconds
    most_steps: int = INT64_MAX

    # `dense_sets` and `tabled` are compiled apart, and get their arguments here.
    tally_address: int
    tabled_address: int = 0
    rows: I64 = NO_WORDS
    credit: I64 = NO_WORDS
    free: I64 = NO_WORDS
    candidates: int = 0
    least: int = 0
    most: int = 0
    is_small: bool = False
    weights: I64 = NO_WORDS

    # So does the search by parts, which takes the address of the `Solver`.
    parts_address: int = 0
    solver: int = 0
    nestings_left: int = 0
    words: int = 0
    members: I64 = NO_WORDS
    pivots: int = 0
    cliques: int = 0
    share: int = 0

    tables: I64 = NO_WORDS
    n_tabled: int = 0  # the vertices of the current matrix that they cover
    totals: U16 = np.empty(0, np.uint16)

    # The core of a small set is all of the first set, and as many of the second as it takes.
    n_core: int = 0
    surely_core: int = 0
    maybe_core: int = 0


@inlined
def is_over(search: Search) -> bool:
    return search.steps > search.most_steps or atomic_load(search.control, STOP) != 0


@inlined
def credit_all(credit: I64, members: int, amount: int) -> None:
    while members:
        credit[lowest(members)] += amount
        members = without_lowest(members)
