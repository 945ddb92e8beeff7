"""Counts of every clique size at once, exact at any size: tally the leaves by shape, then apply the binomials."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I64, Struct, entry
from ..._native.words import larger
from ..running.pool import Team
from ..search.leaves import Walker, next_leaf
from ..search.tasks import Plan


class _Tally(Struct):
    walker: Walker
    leaves: I64  # by (held, pivots)
    columns: int
    most_held: int = 0
    most_pivots: int = 0


@entry
def _tally_leaves(tally: _Tally) -> None:
    walker = tally.walker
    while next_leaf(walker):
        tally.leaves[walker.n_held * tally.columns + walker.n_pivots] += 1
        tally.most_held = larger(tally.most_held, walker.n_held)
        tally.most_pivots = larger(tally.most_pivots, walker.n_pivots)


def count_sizes(least: int, most: int, plan: Plan, team: Team) -> list[int]:
    """The number of cliques of each size from `least` to `most`, where 2 ≤ least ≤ most."""
    _tally_leaves.compile()
    tasks = plan.tasks(team)
    walkers = [Walker.allocate(plan, plan.graph.out, tasks, least, most) for _ in range(tasks.useful(team))]
    columns = walkers[0].hood.capacity + 1
    tallies = [
        _Tally(walker=walker, leaves=np.zeros((most + 1, columns), np.int64), columns=columns) for walker in walkers
    ]
    team.run([partial(_tally_leaves, tally) for tally in tallies], tasks.control, tasks.fraction_done)

    held = max(tally.most_held for tally in tallies) + 1
    pivots = max(tally.most_pivots for tally in tallies) + 1
    leaves = np.sum([tally.leaves[:held, :pivots] for tally in tallies], axis=0).astype(object)
    # A leaf is the polynomial x^held (1 + x)^pivots. Horner's rule sums them with additions alone.
    counts = np.zeros(most + 1, object)
    for column in reversed(range(pivots)):
        team.monitor.check()
        counts[1:] = counts[1:] + counts[:-1]
        counts[:held] += leaves[:, column]
    return counts[least:].tolist()
