"""Runs searches on a Dask cluster: each worker gets the oriented graph once, and a task is a share of the roots.

The client sends the graph to one worker, and the others fetch it as any input of a task. Dask's broadcast is not
used: it waits for ever for a worker that dies meanwhile.

Dask reruns the tasks of a lost worker, but cannot remake data that was sent to it, and its memory manager drops spare
copies. So the last copy of the graph can go with any worker. The client then sends it again, with the shares still due.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..running.pool import Team
from ..running.workers import Future, Workers, release, task_team
from ..search.tasks import Plan
from .exact import count_vertices, exact_sum

Result = TypeVar("Result")
Search = Callable[[Plan, Team], Result]
Key = tuple[int, int]  # the index of a search, and a share of the roots

_TASKS_PER_THREAD = 32
_MOST_FRUITLESS_ATTEMPTS = 5  # in a row; a graph that kills its workers must not be sent forever


class _NotSent(Exception):
    """The graph did not reach a worker."""


def _search_share(search: Search[Result], share: int, n_shares: int, plan: Plan) -> Result:
    # Dense parts tend to have consecutive numbers, so the roots are dealt out like cards.
    return search(replace(plan, roots=np.arange(share, plan.n, n_shares, dtype=np.int32)), task_team())


def run_searches(
    searches: Sequence[Search[Result]], plan: Plan, team: Team, client: Any
) -> Iterator[tuple[int, Result]]:
    """Yield (index of a search, its result on a share of the roots). Without a client there is one share."""
    if client is None:
        for index, search in enumerate(searches):
            yield index, search(plan, team.part(index / len(searches), (index + 1) / len(searches)))
        return

    from distributed import KilledWorker

    with Workers(client, team.monitor) as workers:
        n_shares = max(1, min(plan.n, math.ceil(workers.threads * _TASKS_PER_THREAD / len(searches))))
        due = {(index, share): search for index, search in enumerate(searches) for share in range(n_shares)}
        fruitless = 0
        while due:
            fruitless += 1
            try:
                with contextlib.closing(_attempt(dict(due), n_shares, plan, workers)) as results:
                    for (index, share), result in results:
                        del due[index, share]
                        fruitless, workers.fraction = 0, 1 - len(due) / (n_shares * len(searches))
                        yield index, result
            except (CancelledError, KilledWorker, _NotSent) as loss:
                if fruitless >= _MOST_FRUITLESS_ATTEMPTS:
                    raise RuntimeError(
                        f"the cluster lost its workers or the graph {fruitless} times in a row without finishing a "
                        "task. Each worker needs the memory for the whole oriented graph; the workers' logs say why "
                        "they ended"
                    ) from loss


def _send(plan: Plan, workers: Workers) -> Future:
    while not (running := workers.running()):
        workers.pause()
    target = running[0]

    def check_target() -> None:  # Dask would go on dialling it for half a minute
        if target not in workers.addresses:
            raise _NotSent

    try:
        sent = workers.call(partial(workers.client.scatter, [plan], workers=[target], hash=False), check_target)
    except (OSError, KeyError) as error:  # the worker left during the transfer
        raise _NotSent from error
    return workers.own(sent)[0]


def _attempt(
    shares: dict[Key, Search[Result]], n_shares: int, plan: Plan, workers: Workers
) -> Generator[tuple[Key, Result], None, None]:
    """Send the graph, and yield the shares' results until they are all in or the graph is lost."""
    sent = _send(plan, workers)

    def check_graph() -> None:
        if sent.status in ("lost", "cancelled"):
            raise CancelledError("no worker holds the graph")

    # Submitted at once, they are many tasks of one input, which Dask spreads whatever the size of that input.
    arguments = list(shares.values()), [share for _, share in shares], [n_shares] * len(shares), [sent] * len(shares)
    running = dict(zip(shares, workers.own(workers.client.map(_search_share, *arguments, pure=False)), strict=True))
    try:
        while running:
            check_graph()
            if done := [key for key, future in running.items() if future.done()][: workers.threads]:
                results = workers.call(partial(workers.client.gather, [running[key] for key in done]), check_graph)
                release(running.pop(key) for key in done)
                yield from zip(done, results, strict=True)
            workers.pause(rest=not done)
    finally:
        release([*running.values(), sent])


def nonzero_counts(k: int, plan: Plan, team: Team) -> tuple[np.ndarray, np.ndarray]:
    """`count_vertices` for the way back from a worker: the vertices that are in a clique, and their counts."""
    counts = count_vertices(k, plan, team)
    vertices = np.flatnonzero(counts)
    return vertices, counts[vertices]


def summed_counts(n: int, k: int, shares: Iterable[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    counts, ends = np.zeros(n, np.int64), 0
    for vertices, share in shares:
        ends += exact_sum(share)
        if ends // k >= 2**63 - 1:
            counts = counts.astype(object, copy=False)
        counts[vertices] += share.astype(counts.dtype)
    return counts
