"""One call's use of a Dask cluster.

Many of a client's methods block for as long as a worker is missing or paused, and no cancel reaches them. So all
waiting is done here, where it also notices a cluster that will never finish.
"""

from __future__ import annotations

import concurrent.futures
import errno
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Self, TypeVar

from ..._errors import LimitError
from ..._monitor import Monitor
from .pool import Team

Result = TypeVar("Result")
Future = Any  # Dask's, which is imported only once there is a client

_POLL_SECONDS = 0.01
_CENSUS_SECONDS = 1.0
_RETURN_SECONDS = 300  # for a worker to come back once all are lost; a nanny may have given up
_STALL_SECONDS = 30  # for a paused worker to spill anything, while nothing runs
_UNLIMITED_BYTES = 2**32  # what a worker that has no memory limit is taken to have
_LIBRARY_BYTES = 350 * 10**6  # what a worker takes once it has loaded pandas, Arrow and numba
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_MORE_DISK = "Make room there, or choose another with Dask's setting temporary-directory (DASK_TEMPORARY_DIRECTORY)"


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


def task_team() -> Team:
    """On a worker: one thread, which stops when its task is cancelled."""
    return Team(1, Monitor(cancel=_Abandoned()))


def _in_background(call: Callable[[], Result]) -> concurrent.futures.Future[Result]:
    """Unlike an executor's, this thread does not keep the program from ending."""
    outcome: concurrent.futures.Future[Result] = concurrent.futures.Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="kclique-dask", daemon=True).start()
    return outcome


def release(futures: Iterable[Future]) -> None:
    """Stop the tasks and free their results. `Client.cancel` trips the scheduler over steps that have no future."""
    for future in list(futures):
        future.release()


def causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and (error.errno in _DISK_FULL or type(error).__name__ == "P2POutOfDiskError")


class Workers:
    """A context that waits for the first worker, and on leaving releases whatever was started through it."""

    def __init__(self, client: Any, monitor: Monitor) -> None:
        self.client, self._monitor = client, monitor
        self.fraction = 0.0  # reported while waiting
        self._started: weakref.WeakValueDictionary[object, Future] = weakref.WeakValueDictionary()
        self._census: dict[str, dict[str, Any]] = {}  # the latest that found a worker
        self.addresses: list[str] = []  # of the workers at the last census
        self._counted = self._seen = self._moved = 0.0  # the time of the last census, worker and sign of life
        self._state: object = None

    def __enter__(self) -> Self:
        while not self._census:  # an adaptive cluster may still be starting
            self.pause()
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        release(self._started.values())
        if any(map(_is_full_disk, causes(error))):
            raise LimitError(f"a worker's spill folder is full. {_MORE_DISK}") from error

    @property
    def threads(self) -> int:
        return sum(worker["nthreads"] for worker in self._census.values())

    @property
    def memory_per_thread(self) -> int:
        """What the tightest worker has for data."""
        limits = [(each["memory_limit"] or _UNLIMITED_BYTES, each["nthreads"]) for each in self._census.values()]
        return min(max(limit - _LIBRARY_BYTES, limit // 4) // threads for limit, threads in limits)

    def running(self) -> list[str]:
        """The workers that take work just now."""
        self._take_census()
        return [address for address in self.addresses if self._census[address]["status"] == "running"]

    def own(self, futures: Sequence[Future]) -> Sequence[Future]:
        self._started.update((future.key, future) for future in futures)
        return futures

    def submit(self, task: Callable[..., object], *arguments: object, **options: object) -> Future:
        return self.own([self.client.submit(task, *arguments, pure=False, **options)])[0]

    def submit_at(self, places: Sequence[str] | None, task: Callable[..., object], *arguments: object) -> Future:
        """On one of these workers, as long as one is left."""
        return self.submit(task, *arguments, **({"workers": places, "allow_other_workers": True} if places else {}))

    def compute(self, collections: Sequence[Any]) -> Sequence[Future]:
        return self.own(self.client.compute(collections))

    def pause(self, rest: bool = True) -> None:
        """Report the progress, and let a moment pass if `rest`. Raises if the call should stop, or cannot go on."""
        self._monitor.update(self.fraction)
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._take_census()
        elif rest:
            time.sleep(_POLL_SECONDS)

    def call(self, blocking: Callable[[], Result], unless: Callable[[], object] = bool) -> Result:
        """The result of one of Dask's blocking calls. `unless` is called meanwhile, and may raise."""
        outcome = _in_background(blocking)
        while not concurrent.futures.wait([outcome], _POLL_SECONDS).done:
            self.pause(rest=False)
            unless()
        return outcome.result()

    def result(self, future: Future) -> Any:
        return self.call(future.result)

    def results(self, futures: Sequence[Future], fraction: float) -> list[Any]:
        """Wait for all of them, while the progress moves on to `fraction`."""
        start, waiting = self.fraction, list(futures)
        while waiting and not any(future.status in ("error", "cancelled") for future in futures):
            self.pause()
            waiting = [future for future in waiting if not future.done()]
            self.fraction = fraction - (fraction - start) * len(waiting) / len(futures)
        for future in futures:
            self.check(future)
        return self.call(lambda: self.client.gather(list(futures)))

    def check(self, future: Future) -> None:
        """Raise a task's error, if it has one, without fetching its result."""
        if future.status in ("error", "cancelled"):
            self.result(future)

    def _take_census(self) -> None:
        asked = _in_background(lambda: self.client.sync(self.client.scheduler.identity))
        while not concurrent.futures.wait([asked], _POLL_SECONDS).done:
            self._monitor.check()
        census, now = asked.result()["workers"], time.monotonic()
        self.addresses, self._counted = list(census), now
        if census:
            self._census, self._seen = census, now
        elif self._census and now - self._seen > _RETURN_SECONDS:
            raise RuntimeError(
                f"the cluster lost its workers, and none came back in {_RETURN_SECONDS:g} s; "
                "their logs say why they ended"
            )
        # A worker whose memory is nearly full pauses until it has spilled some. If it cannot, Dask waits for ever.
        paused = [address for address, worker in census.items() if worker["status"] == "paused"]
        metrics = [worker["metrics"] for worker in census.values()]
        state = self.fraction, [each.get("spilled_bytes") for each in metrics]
        if not paused or state != self._state or any(each.get("task_counts", {}).get("executing") for each in metrics):
            self._state, self._moved = state, now
        elif now - self._moved > _STALL_SECONDS:
            raise LimitError(
                f"the worker {paused[0]} has run out of memory and cannot spill. Its memory limit is too low, or its "
                f"spill folder is full. {_MORE_DISK}"
            )
