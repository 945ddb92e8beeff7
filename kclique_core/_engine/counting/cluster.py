"""Runs searches on a Dask cluster: each worker gets the oriented graph once, and a task is a share of the roots."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..._monitor import Monitor
from ..running.pool import Team
from ..search.tasks import Plan

Result = TypeVar("Result")

_TASKS_PER_THREAD = 32
_POLL_SECONDS = 0.02


class _Abandoned(threading.Event):
    """On a worker: set once the scheduler no longer wants the running task, which Dask cannot interrupt."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        self._worker = get_worker()
        self._task = self._worker.state.tasks.get(self._worker.get_current_task())

    def is_set(self) -> bool:
        closing = self._worker.status.name in ("closing", "closed")
        return closing or (self._task is not None and self._task.state == "cancelled")


def _search_share(search: Callable[[Plan, Team], Result], plan: Plan, share: int, n_shares: int) -> Result:
    # Dense parts tend to have consecutive numbers, so the roots are dealt out like cards.
    roots = np.arange(share, plan.n, n_shares, dtype=np.int32)
    return search(replace(plan, roots=roots), Team(1, Monitor(cancel=_Abandoned())))


def run_searches(
    searches: Sequence[Callable[[Plan, Team], Result]], plan: Plan, team: Team, client: Any
) -> Iterator[tuple[int, Result]]:
    """Yield (index of a search, its result on a share of the roots). Without a client there is one share."""
    if client is None:
        for index, search in enumerate(searches):
            yield index, search(plan, team.part(index / len(searches), (index + 1) / len(searches)))
        return

    from distributed import as_completed

    while not (threads := sum(client.nthreads().values())):  # an adaptive cluster may still be starting
        team.monitor.update(0)
        time.sleep(10 * _POLL_SECONDS)
    n_shares = max(1, min(plan.n, math.ceil(threads * _TASKS_PER_THREAD / len(searches))))
    [shared_plan] = client.scatter([plan], broadcast=True, hash=False)
    running = {
        client.submit(_search_share, search, shared_plan, share, n_shares, pure=False): index
        for index, search in enumerate(searches)
        for share in range(n_shares)
    }
    try:
        completed = as_completed(list(running), loop=client.loop)
        while running:
            team.monitor.update(1 - len(running) / (n_shares * len(searches)))
            if not completed.has_ready():
                time.sleep(_POLL_SECONDS)
                continue
            future = next(completed)
            if future.status in ("lost", "pending"):  # its worker died with the result, and Dask is redoing it
                completed.add(future)
            else:
                yield running.pop(future), future.result()
    finally:
        client.cancel([*running, shared_plan])
