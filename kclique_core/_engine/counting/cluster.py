"""Runs searches on a Dask cluster: each worker gets the oriented graph once, and a task is a share of the roots.

Dask reruns the tasks of a lost worker, but cannot remake data that was sent to it, and its memory manager drops spare
copies. So the last copy of the graph can go with any worker. The client then sends it again, with the shares still due.
"""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..._monitor import Monitor
from ..running.pool import Team
from ..search.tasks import Plan

Result = TypeVar("Result")
Key = tuple[int, int]  # the index of a search, and a share of the roots

_TASKS_PER_THREAD = 32
_POLL_SECONDS = 0.02
_MOST_FRUITLESS_ATTEMPTS = 5  # in a row; a graph that kills its workers must not be sent forever
_RETURN_SECONDS = 300  # for a worker to come back once all are lost; a nanny may have given up


class _NotSent(Exception):
    """The graph did not reach the workers."""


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

    from distributed import KilledWorker

    threads = _wait_for_threads(client, lambda: team.monitor.update(0), math.inf)
    n_shares = max(1, min(plan.n, math.ceil(threads * _TASKS_PER_THREAD / len(searches))))
    due = {
        (index, share): (search, share, n_shares) for index, search in enumerate(searches) for share in range(n_shares)
    }

    def report() -> None:
        team.monitor.update(1 - len(due) / (n_shares * len(searches)))

    fruitless = 0
    while due:
        _wait_for_threads(client, report, _RETURN_SECONDS)
        fruitless += 1
        try:
            with contextlib.closing(_attempt(dict(due), plan, client, report)) as results:
                for (index, share), result in results:
                    del due[index, share]
                    fruitless = 0
                    yield index, result
        except (CancelledError, KilledWorker, _NotSent) as loss:
            if fruitless >= _MOST_FRUITLESS_ATTEMPTS:
                raise RuntimeError(
                    f"the cluster lost its workers or the graph {fruitless} times in a row without finishing a task. "
                    "Each worker needs the memory for the whole oriented graph; the workers' logs say why they ended"
                ) from loss


def _wait_for_threads(client: Any, report: Callable[[], object], seconds: float) -> int:
    """An adaptive cluster may still be starting, and a lost worker may be on its way back."""
    deadline = time.monotonic() + seconds
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise RuntimeError(
                f"the cluster lost its workers, and none came back in {seconds:g} s; their logs say why they ended"
            )
        report()
        time.sleep(10 * _POLL_SECONDS)
    return threads


def _attempt(
    shares: dict[Key, tuple[Callable[[Plan, Team], Result], int, int]],
    plan: Plan,
    client: Any,
    report: Callable[[], object],
) -> Generator[tuple[Key, Result], None, None]:
    """Send the graph, and yield the shares' results until they are all in or the graph is lost."""
    from distributed import as_completed

    try:
        [shared_plan] = client.scatter([plan], broadcast=True, hash=False)
    except (OSError, KeyError) as error:  # a worker left during the transfer
        raise _NotSent from error
    running = {}
    try:
        for key, (search, share, n_shares) in shares.items():
            running[client.submit(_search_share, search, shared_plan, share, n_shares, pure=False)] = key
        completed = as_completed(list(running), loop=client.loop)
        while running:
            report()
            if shared_plan.status in ("lost", "cancelled"):
                raise CancelledError("no worker holds the graph")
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
