"""How long an exact count would take."""

from __future__ import annotations

import threading
import time
from typing import Any

from .._engine.counting.probes import foresee
from .._engine.running.cpus import usable_cpus
from .._monitor import Progress
from .._results import Orientation
from .checks import whole_number
from .options import Options

_SECONDS = 0.5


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
        seconds = foresee(plan, k, bool(per_vertex), _SECONDS, team.monitor).seconds
        return setup + float(
            max(seconds.sum() / min(team.threads, usable_cpus()), 0 if plan.by_edge else seconds.max())
        )
