"""Exact counts: in 64 bits where they fit, and otherwise again with wide integers."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I64
from ..._native.words import INT64_MAX
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_WORDS
from ..running.pool import Team, new_control
from ..search.tasks import Plan, Tasks
from .ledger import Ledger
from .narrow import Counter, run_counter
from .pace import Pace
from .spectrum import count_sizes
from .wide_counting import count_wide


def _total(counters: list[Counter]) -> int | None:
    total = sum(counter.cliques for counter in counters)
    return total if total < INT64_MAX else None


def count_narrow(plan: Plan, k: int, team: Team, counts: I64 = NO_WORDS) -> int | None:
    """The number of k-cliques for k ≥ 2, or None if it needs more than 63 bits. Adds to `counts`, if given."""
    run_counter.compile()
    tasks = plan.tasks(team)
    threads = 1 if plan.is_brief else tasks.useful(team)
    ledger = Ledger(counts=counts, shared=threads > 1)
    counters = [Counter.allocate(plan, plan.graph.out, tasks, k, ledger) for _ in range(threads)]
    if plan.is_brief:
        team.monitor.check()
        run_counter(counters[0])
    else:
        pace = Pace(plan, k, len(counts) > 0, tasks, lambda: sum(counter.steps for counter in counters), team)
        team.run([partial(run_counter, counter) for counter in counters], tasks.control, pace.fraction_done)
    return _total(counters)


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
    return count_wide(plan, plan.graph.out, plan.tasks(team), k, False, team).astype(object)


def count_entries(graph: Adjacency, plan: Plan, k: int, team: Team) -> np.ndarray:
    """The k-cliques on each entry of a graph's plain lists, for k ≥ 3.

    The count of (u, v) is v's count among all neighbours of u, so this is a count per vertex with all its shortcuts.
    """
    run_counter.compile()
    tasks = Tasks(control=new_control())
    tasks.assign(graph.n, graph.degrees(team) if plan.by_edge else None, team.threads)
    ledger = Ledger(by_root=True, counts=np.zeros(graph.n, np.int64), shares=np.zeros(graph.n_entries, np.int64))
    counters = [Counter.allocate(plan, graph, tasks, k, ledger) for _ in range(tasks.useful(team))]
    team.run([partial(run_counter, counter) for counter in counters], tasks.control, tasks.fraction_done)
    if _total(counters) is not None:
        return ledger.shares
    tasks.control[:] = 0
    return count_wide(plan, graph, tasks, k, True, team)


def exact_sum(counts: np.ndarray) -> int:
    """The sum of counts that are not negative. It cannot wrap."""
    if counts.dtype == object or int(counts.max(initial=0)) * len(counts) < 2**63:
        return int(counts.sum())
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())
