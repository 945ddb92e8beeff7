"""How long peeling the edges will take, from timed searches around a sample of them.

Each is searched as if the edges with fewer triangles were gone and those with as many went in the same round, which
is roughly how peeling will find it.
"""

from __future__ import annotations

import time
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from ..._monitor import OutOfTime
from ..._native import I64
from ..._patience import LONG_SECONDS
from ..running.cpus import usable_cpus
from ..running.pool import STOP, Team
from .queue import SEARCH, Queue
from .rounds import Searcher, Searches

_SAMPLES = 256
_BEYOND_SEARCHES = 2  # a run also counts the cliques and posts the losses, and its threads wait between rounds
_SECONDS, _SECONDS_FOR_A_REMEDY = 0.4, 0.15


def foresee_peeling(searcher_at: Callable[[int], Searcher], triangles: I64, s: int, team: Team) -> None:
    """Tell the monitor. `triangles` has each edge's."""
    weights = triangles.astype(float) ** 2
    ends = weights.cumsum()
    sample = ends.searchsorted(np.random.default_rng(0).random(_SAMPLES) * ends[-1], side="right").tolist()
    values = triangles << 32 | np.arange(len(triangles))

    def forecast(s: int, limit: float) -> tuple[float, bool]:
        """The seconds, and whether they are only a lower bound."""
        queue = Queue.allocate(values)
        queue.is_trial = True
        searches = Searches(searcher_at(s), queue, Team(1, team.monitor))
        times: list[float] = []

        def search() -> None:
            for edge in sample:
                queue.order[0], queue.level, started = edge, values[edge] | 0xFFFFFFFF, time.perf_counter()
                searches.share(SEARCH, 0, 1, 1)
                if queue.control[STOP]:
                    return
                times.append(time.perf_counter() - started)

        try:
            team.limited_to(limit).run([search], queue.control, float)
        except OutOfTime:  # the search that was cut short counts too
            each = times[: _SAMPLES - 1]
            each.append(max(limit - sum(each), 0))
        else:
            each = times
        total = float(np.mean(each / weights[sample[: len(each)]]) * ends[-1])
        return _BEYOND_SEARCHES * total / min(team.threads, usable_cpus()), len(each) == 1

    def remedy() -> str:
        quick = 4 + bisect_left(range(5, s), LONG_SECONDS / 2, key=lambda s: forecast(s, _SECONDS_FOR_A_REMEDY)[0])
        return f"With cliques of {quick} vertices it would take seconds."

    seconds, at_least = forecast(s, _SECONDS)
    team.monitor.foresee(seconds, remedy, at_least=at_least)
