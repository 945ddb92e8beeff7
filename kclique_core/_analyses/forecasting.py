"""How long an exact count would take, on request and as a warning."""

from __future__ import annotations

import threading
import time
from typing import Any

from .._engine.counting.probes import foresee
from .._engine.running.cpus import usable_cpus
from .._engine.running.pool import Team
from .._engine.search.tasks import Plan
from .._monitor import Progress
from .._results import Orientation
from .checks import whole_number
from .options import Options

_SECONDS = 0.5

_QUIET_SECONDS, _GLANCE_SECONDS = 1.2, 0.1  # a run that has lasted the first is forecast for the second
_LARGEST_QUICK_K = 4  # up to here the time follows the graph's size, and no smaller k is much quicker
_REMEDY = "A smaller k is quicker, and approximate_count estimates the total in seconds."


def forecast(
    graph: Any,
    k: int,
    *,
    per_vertex: bool = False,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> float:
    """About how many seconds `count`, or `count_per_vertex`, would take here with the same keywords.

    It orients the graph and times a sample of the search for half a second at most. A long count is usually within a
    factor of two of the result. Counts per vertex take longer than this if their total passes 2^63.

    Returns
    -------
    float
        Seconds.

    Examples
    --------
    >>> import kclique_core as kc
    >>> import networkx as nx
    >>> kc.forecast(nx.gnp_random_graph(400, 0.9, seed=1), 14) > 24 * 3600
    True
    """
    k = whole_number("k", k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Forecasting the count of {k}-cliques") as team:
        started = time.perf_counter()
        plan, team = options.plan(graph._adjacency, k, team) if k > 2 else (None, team)
        setup = time.perf_counter() - started
        if plan is None:
            return setup
        return setup + _seconds(plan, k, bool(per_vertex), _SECONDS, team)


def _seconds(plan: Plan, k: int, per_vertex: bool, budget: float, team: Team) -> float:
    seconds = foresee(plan, k, per_vertex, budget, team.monitor).seconds
    return float(max(seconds.sum() / min(team.threads, usable_cpus()), 0 if plan.by_edge else seconds.max()))


def foreseeing(
    team: Team, plan: Plan, k: int, options: Options, *, per_vertex: bool, times: float | None = None
) -> Team:
    """The team for a count, or for work that takes at least `times` as long, which says early on if that is long."""
    if k <= _LARGEST_QUICK_K or options.client is not None:
        return team

    def look_ahead() -> None:
        seconds = _seconds(plan, k, per_vertex, _GLANCE_SECONDS, team.part(0, 0))
        team.monitor.foresee(seconds * (times or 1), _REMEDY, at_least=times is not None)

    return Team(team.threads, team.monitor.later(_QUIET_SECONDS, look_ahead))
