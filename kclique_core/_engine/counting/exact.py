"""Exact counts: in 64 bits where they fit, and otherwise again with wide integers."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I64
from ..._native.words import INT64_MAX
from ..graph.lists import NO_WORDS
from ..running.pool import Team
from ..search.tasks import Plan
from .ledger import Ledger
from .narrow import Counter, run_counter
from .pace import Pace
from .spectrum import count_sizes
from .wide_counting import count_vertices_wide


def count_narrow(plan: Plan, k: int, team: Team, counts: I64 = NO_WORDS) -> int | None:
    """The number of k-cliques for k ≥ 2, or None if it needs more than 63 bits. Adds to `counts`, if given."""
    run_counter.compile()
    tasks = plan.tasks(team)
    ledger = Ledger(counts=counts, shared=tasks.useful(team) > 1)
    counters = [Counter.allocate(plan, plan.graph.out, tasks, k, ledger) for _ in range(tasks.useful(team))]
    pace = Pace(plan, k, len(counts) > 0, tasks, lambda: sum(counter.steps for counter in counters), team)
    team.run([partial(run_counter, counter) for counter in counters], tasks.control, pace.fraction_done)
    total = sum(counter.cliques for counter in counters)
    return total if total < INT64_MAX else None


def count_total(k: int, plan: Plan, team: Team) -> int:
    """The number of k-cliques, for k ≥ 2."""
    if k > plan.clique_bound:
        return 0
    total = count_narrow(plan, k, team)
    return count_sizes(k, k, plan, team)[0] if total is None else total


def count_vertices(k: int, plan: Plan, team: Team) -> np.ndarray:
    """The k-cliques through each vertex, for k ≥ 2: int64 if the total fits, else Python integers."""
    counts = np.zeros(plan.n, np.int64)
    if k > plan.clique_bound or count_narrow(plan, k, team, counts) is not None:
        return counts
    return count_vertices_wide(plan, k, team).astype(object)


def exact_sum(counts: np.ndarray) -> int:
    """The sum of counts that are not negative. It cannot wrap."""
    if counts.dtype == object or int(counts.max(initial=0)) * len(counts) < 2**63:
        return int(counts.sum())
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())
