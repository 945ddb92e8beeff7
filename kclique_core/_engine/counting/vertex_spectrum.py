"""Each vertex's cliques of every size, exact at any size, in one walk over the neighbourhoods.

A leaf with h held vertices and p pivots is the polynomial x^h (1 + x)^p. The walk stops early at each set whose counts
are sure to fit in 63 bits, and leaves it to `polynomials`. A count is the sum of a word in the table `low` and of some
limbs in `high`, which take what does not fit, and which only the vertices of a high degree have.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, U32, Struct, entry, inlined, kernel
from ..._native.lanes import clear_eight
from ..._native.signals import change_signal, set_signal, wait_a_moment, yield_address
from ..._native.words import (
    INT64_MAX,
    first_bits,
    larger,
    lowest,
    prefetch,
    smaller,
    without_lowest,
    words_for,
)
from ..matrices.matrix import matrix_size, repack
from ..matrices.polynomials import POLYNOMIAL_SCRATCH, ROW, credit_sizes, share_of_optional
from ..matrices.state import is_over
from ..running.memory import require_memory
from ..running.pool import Team
from ..search.leaves import Walker, copy_left_over, left_over, step
from ..search.neighbourhood import next_problem
from ..search.solver import Solver, solve
from ..search.tasks import Plan
from ..search.wide import Binomials, add_to_shared, binomial, limbs_for, to_integers
from .wide_counting import most_that_fit

LEAST = 3  # the first size in the tables

# The recursion for one size has the quicker last levels. Up to here, each size costs so much more than the one before
# that running it for all of them beats one search by polynomials, unless the set is small.
_MOST_BY_SIZE = 9
_SMALL = 20

_BATCH = 512  # rows that are added to the shared table at once, so that their cache misses overlap
_AHEAD = 24


class _Table(Struct):
    walker: Walker
    solver: Solver
    binomials: Binomials
    columns: int
    low: I64
    high: U32
    high_rows: I32
    limbs: int
    halves: U32
    lock: I64  # of `low`
    yielder: int
    rows: I64  # like those of `low`, for the members of some problems; the current one's come after `n_rows`
    owners: I32
    n_rows: int = 0
    largest: int = 0  # the largest size in `rows`
    credit: I64
    packed: I64
    free: I64


@inlined
def _high(table: _Table, vertex: int, size: int) -> U32:
    return table.high[(table.high_rows[vertex] * table.columns + size - LEAST) * table.limbs :]


@kernel
def _spill(table: _Table, vertex: int, size: int, word: int) -> None:
    """Move a sum that has passed 2^63 to the limbs."""
    table.halves[0], table.halves[1] = word, word >> 32
    add_to_shared(_high(table, vertex, size), table.halves, 2)


@inlined
def _gain(table: _Table, member: int, size: int, amount: int) -> None:
    cell = table.rows[(table.n_rows + member) * table.columns + size - LEAST :]
    cell[0] += amount
    if cell[0] < 0:
        _spill(table, table.walker.hood.members[member], size, cell[0])
        cell[0] = 0


@inlined
def _gain_all(table: _Table, member: int, amounts: I64, most: int) -> None:
    """The amounts are by the size beyond the held vertices."""
    held = table.walker.n_held
    for size in range(larger(0, LEAST - held), most + 1):
        _gain(table, member, held + size, amounts[size])


@kernel
def _post_rows(table: _Table) -> None:
    low, columns, n_waits = table.low, table.columns, 0
    while not change_signal(table.lock, 0, 0, 1):
        if is_over(table.solver.search):
            table.n_rows = 0
            return
        wait_a_moment(n_waits, table.yielder)
        n_waits += 1
    for row in range(table.n_rows):
        prefetch(low, table.owners[row + _AHEAD] * columns)
        prefetch(low, table.owners[row + _AHEAD] * columns + 5)
        own, shared = table.rows[row * columns :], low[table.owners[row] * columns :]
        for column in range(table.largest + 1 - LEAST):
            shared[column], own[column] = shared[column] + own[column], 0
            if shared[column] < 0:
                _spill(table, table.owners[row], LEAST + column, shared[column])
                shared[column] = 0
    set_signal(table.lock, 0, 0)
    table.n_rows = table.largest = 0


@kernel
def _post_wide(table: _Table, members: I32, n_members: int, held: int, pivots: int) -> None:
    """Give some members the cliques of a leaf, whatever their number."""
    hood = table.walker.hood
    for size in range(larger(LEAST, held), smaller(hood.most, held + pivots) + 1):
        value, length = binomial(table.binomials, pivots, size - held)
        for at in range(n_members):
            add_to_shared(_high(table, hood.members[members[at]], size), value, length)


@kernel
def _solve_each_size(table: _Table, most: int, value: I64) -> None:
    walker, solver, words = table.walker, table.solver, words_for(table.walker.hood.size)
    members = left_over(walker, words)
    for size in range(1, most + 1):
        copy = copy_left_over(walker, words)
        value[size] = solve(solver, walker.hood.rows, words, copy, walker.n_pivots, size) if value[size - 1] else 0
        for word in range(words if value[size] else 0):
            rest = members[word]
            while rest:
                member = 64 * word + lowest(rest)
                if walker.n_held + size >= LEAST:
                    _gain(table, member, walker.n_held + size, solver.credit[member])
                solver.credit[member], rest = 0, without_lowest(rest)


@kernel
def _solve_all_sizes(table: _Table, most: int, weights: I64, value: I64, free: I64) -> None:
    walker, words = table.walker, words_for(table.walker.hood.size)
    members, rows = left_over(walker, words), walker.hood.rows
    candidates = members[0]
    if words > 1:
        repack(rows, words, members, walker.n_left, table.packed)
        rows, candidates = table.packed, first_bits(walker.n_left)
    credit_sizes(table.solver.search, rows, table.credit, candidates, most, weights, value, free)
    for word in range(words):
        rest = members[word]
        while rest:
            credit = table.credit[ROW * lowest(candidates) :]
            _gain_all(table, 64 * word + lowest(rest), credit, most)
            for size in range(0, most + 8, 8):
                clear_eight(credit, size)
            rest, candidates = without_lowest(rest), without_lowest(candidates)


@inlined
def _add_leaf(table: _Table) -> None:
    walker, search = table.walker, table.solver.search
    held, pivots = walker.n_held, walker.n_pivots
    if pivots > walker.most_with_pivots[held]:
        _post_wide(table, walker.held, held, held, pivots)
        _post_wide(table, walker.pivots, pivots, held + 1, pivots - 1)
        return
    most = smaller(walker.hood.most - held, pivots + walker.n_left | 7)  # loops of one length are foreseen
    value, weights, share = table.free, table.free[ROW:], table.free[2 * ROW :]
    for size in range(most + 1):
        weights[size] = search.binomials[(pivots + 1) * search.columns + size]
        value[size] = 0 if walker.n_left else weights[size]
    if walker.n_left > _SMALL and walker.hood.most <= _MOST_BY_SIZE:
        value[0] = 1
        _solve_each_size(table, most, value)
    elif walker.n_left:
        _solve_all_sizes(table, most, weights, value, share)
    for at in range(held):
        _gain_all(table, walker.held[at], value, most)
    share_of_optional(value, most, share)
    for at in range(pivots):
        _gain_all(table, walker.pivots[at], share, most)
    table.largest = larger(table.largest, held + most)


@entry
def _tabulate(table: _Table) -> None:
    walker, hood = table.walker, table.walker.hood
    while next_problem(hood):
        while not is_over(table.solver.search):
            if step(walker):
                _add_leaf(table)
            if walker.depth == 0:
                break
        for member in range(hood.size + 1 + (hood.whole & hood.n_held >> 1)):
            table.owners[table.n_rows] = hood.members[member]
            table.n_rows += 1
        if table.n_rows >= _BATCH:
            _post_rows(table)
    _post_rows(table)


def count_vertex_sizes(plan: Plan, degrees: I32, most: int, team: Team) -> list[np.ndarray]:
    """For each size from `LEAST` to `most`, the cliques through each vertex: int64 if each fits, else integers."""
    _tabulate.compile()
    tasks, columns = plan.tasks(team), most - LEAST + 1
    walkers = [Walker.allocate(plan, plan.graph.out, tasks, LEAST, most) for _ in range(tasks.useful(team))]
    capacity = walkers[0].hood.capacity
    fitting = _most_that_always_fit(most, max(capacity + 2, int(degrees.max())))
    wide = np.flatnonzero(degrees > fitting[1])
    limbs = max(limbs_for(plan, k) for k in (most, min(most, plan.graph.links.max_degree // 2 + 1)))
    remedy = "Give a smaller max_k."
    require_memory(columns * (16 * plan.n + 64 * limbs * len(wide)), f"{columns:,} counts of each vertex", remedy)
    low, high = np.zeros((plan.n, columns), np.int64), np.zeros((len(wide), columns, limbs), np.uint32)
    high_rows, lock = np.zeros(plan.n, np.int32), np.zeros(8, np.int64)
    high_rows[wide] = np.arange(len(wide))
    for walker in walkers:
        walker.most_with_pivots = fitting
        walker.most_left = 0 if not plan.pivoting else capacity if most <= _MOST_BY_SIZE else 64
    tables = [
        _Table(
            walker=walker,
            solver=Solver.allocate(plan, most, capacity, tasks.control, crediting=True),
            binomials=Binomials.allocate(limbs),
            columns=columns,
            low=low,
            high=high,
            high_rows=high_rows,
            limbs=limbs,
            halves=np.empty(2, np.uint32),
            lock=lock,
            yielder=yield_address(),
            rows=np.zeros((_BATCH + capacity + 2, columns), np.int64),
            owners=np.zeros(_BATCH + capacity + 2 + _AHEAD, np.int32),
            credit=np.zeros(65 * ROW, np.int64),
            packed=np.empty(matrix_size(64) + capacity, np.int64),
            free=np.empty(2 * ROW + POLYNOMIAL_SCRATCH, np.int64),
        )
        for walker in walkers
    ]
    team.run([partial(_tabulate, table) for table in tables], tasks.control, tasks.fraction_done)
    return [_joined(low[:, column], high[:, column], wide, team) for column in range(columns)]


def _most_that_always_fit(most: int, vertices: int) -> I64:
    """`most_that_fit`, for every size up to `most`. Beyond half of 66, the middle binomial is the largest."""
    halfway = 33
    near = most_that_fit(min(most, halfway), vertices)
    return np.append(np.full(max(0, most - halfway), near[0]), near)


def _joined(low: I64, high: U32, wide: np.ndarray, team: Team) -> np.ndarray:
    team.monitor.check()
    if not len(huge := np.flatnonzero(high.any(axis=1))):
        return low
    sums = to_integers(high[huge]).astype(object) + low[wide[huge]].astype(object)
    counts = low.astype(object) if sums.max() > INT64_MAX else low
    counts[wide[huge]] = sums
    return counts
