"""The progress of a count. A few roots often hold most of the work, so a long count weighs them by a forecast."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from ..running.pool import NEXT, Team
from ..search.tasks import Plan, Tasks
from .probes import foresee

_LONG_SECONDS = 0.6
_PROBE_SECONDS = 0.08
_EARLY_SHARE = 0.1  # progress never goes back, so the tasks alone may claim no more than this


class Pace:
    def __init__(self, plan: Plan, k: int, crediting: bool, tasks: Tasks, steps: Callable[[], int], team: Team) -> None:
        self._plan, self._k, self._crediting = plan, k, crediting
        self._tasks, self._steps, self._team = tasks, steps, team
        # Up to k = 4 the cost follows the lists, and colours or chosen roots are not what the probes sample.
        self._by_work = k > 4 and plan.roots is None and plan.colors is None and team.monitor.is_watched
        self._started = time.monotonic()
        self._ahead: np.ndarray | None = None  # the steps of each root and all after it

    def fraction_done(self) -> float:
        tasks = self._tasks
        if not self._by_work:
            return tasks.fraction_done()
        if self._ahead is None:
            if time.monotonic() - self._started < _LONG_SECONDS:
                return _EARLY_SHARE * tasks.fraction_done()
            costs = foresee(self._plan, self._k, self._crediting, _PROBE_SECONDS, self._team.monitor.part(0, 0))
            self._ahead = np.append(costs.steps[::-1].cumsum()[::-1], 0)
        claimed = min(int(tasks.control[NEXT]), tasks.n_tasks)
        root = int(tasks.first_task.searchsorted(claimed)) if tasks.by_edge else claimed
        # Of the roots that the threads are at, about half is left.
        left = (self._ahead[root] + self._ahead[max(0, root - self._team.threads)]) / 2
        done = self._steps()
        return done / (done + left + 1)
