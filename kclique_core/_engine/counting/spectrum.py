"""Counts of every clique size at once, exact at any size: tally the leaves by shape, then apply the binomials."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I64, Struct, entry, inlined
from ..._native.words import first_bits, larger, smaller, words_for
from ..matrices.dense_sets import DENSE_SCRATCH, tally_sizes
from ..matrices.matrix import matrix_size, repack
from ..running.pool import Team
from ..search.leaves import Walker, copy_left_over, left_over, next_leaf
from ..search.solver import Solver, count_by_parts
from ..search.tasks import Plan

_LOW_BITS = 62


class _Tally(Struct):
    walker: Walker
    solver: Solver
    leaves: I64  # by (held, pivots), each as a low and a high word
    columns: int
    packed: I64
    sizes: I64
    most_held: int = 0
    most_pivots: int = 0


@inlined
def _add_leaves(tally: _Tally, held: int, count: int) -> None:
    cell = tally.leaves[2 * (held * tally.columns + tally.walker.n_pivots) :]
    cell[1] += cell[0] + count >> _LOW_BITS
    cell[0] = cell[0] + count & first_bits(_LOW_BITS)
    tally.most_held = larger(tally.most_held, held if count else 0)


@entry
def _tally_leaves(tally: _Tally) -> None:
    walker, hood, sizes = tally.walker, tally.walker.hood, tally.sizes
    while next_leaf(walker):
        held, words = walker.n_held, words_for(hood.size)
        tally.most_pivots = larger(tally.most_pivots, walker.n_pivots)
        if not walker.n_left:
            _add_leaves(tally, held, 1)
            continue
        # Each clique of the set that is left makes a leaf, in which it is held.
        least, most = larger(0, hood.least - held - walker.n_pivots), smaller(hood.most - held, walker.n_left)
        if walker.n_left > 64:
            falling = count_by_parts(tally.solver, hood.rows, words, copy_left_over(walker, words), least, most)
            for size in range(least, most + 1):
                sizes[size] = falling[most - size]
                walker.is_declined |= sizes[size] >> _LOW_BITS != 0
        else:
            rows, candidates = hood.rows, left_over(walker, words)[0]
            if words > 1:
                repack(rows, words, left_over(walker, words), walker.n_left, tally.packed)
                rows, candidates = tally.packed, first_bits(walker.n_left)
            tally_sizes(tally.solver.search, rows, sizes, candidates, least, most, False, sizes)
        for size in range(least, 0 if walker.is_declined else most + 1):
            _add_leaves(tally, held + size, sizes[size])


def count_sizes(least: int, most: int, plan: Plan, team: Team) -> list[int]:
    """The number of cliques of each size from `least` to `most`, where 2 ≤ least ≤ most."""
    _tally_leaves.compile()
    tasks = plan.tasks(team)
    walkers = [Walker.allocate(plan, plan.graph.out, tasks, least, most) for _ in range(tasks.useful(team))]
    columns = walkers[0].hood.capacity + 1
    by_size = plan.pivoting and most > 4
    for walker in walkers if by_size else []:
        walker.most_left, walker.most_with_pivots, walker.offers_parts = 64, np.full(most + 1, columns), True
    tallies = [
        _Tally(
            walker=walker,
            solver=Solver.allocate(plan, most, columns - 1, tasks.control, crediting=False),
            leaves=np.zeros((most + 1, columns, 2), np.int64),
            columns=columns,
            packed=np.empty(matrix_size(64), np.int64),
            sizes=np.empty(DENSE_SCRATCH + columns, np.int64),
        )
        for walker in walkers
    ]
    team.run([partial(_tally_leaves, tally) for tally in tallies], tasks.control, tasks.fraction_done)

    held = max(tally.most_held for tally in tallies) + 1
    pivots = max(tally.most_pivots for tally in tallies) + 1
    leaves = sum(tally.leaves[:held, :pivots].astype(object) for tally in tallies) @ np.array([1, 2**_LOW_BITS], object)
    # A leaf is the polynomial x^held (1 + x)^pivots. Horner's rule sums them with additions alone.
    counts = np.zeros(most + 1, object)
    for column in reversed(range(pivots)):
        team.monitor.check()
        counts[1:] = counts[1:] + counts[:-1]
        counts[:held] += leaves[:, column]
    return counts[least:].tolist()
