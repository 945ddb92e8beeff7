"""The thread pool that runs the kernels.

Kernels are serial and release the GIL. Numba's ``prange`` is not used: it schedules statically, and its
threading layers abort when two threads call at once or after a fork.
"""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from ..._monitor import Monitor
from ..._native import I64
from .cpus import allowed_cpus, confine, starting_places, usable_cpus

Job = Callable[[], object]
State = TypeVar("State")

# The cells of a control array, a cache line apart: the next free task, the tasks done, and the stop flag.
NEXT, DONE, STOP = 0, 8, 16

_POLL_SECONDS = 0.05
_SMALLEST_SLICE = 1 << 15  # list entries; less is not worth waking a thread for
_LARGEST_SLICE = 1 << 22  # list entries; more would delay a cancellation
_SLICES_PER_THREAD = 6

_idle: list[tuple[int, queue.SimpleQueue]] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # a child has none of its parent's threads


def new_control() -> I64:
    return np.zeros(STOP + 8, np.int64)


def _attempt(job: Job) -> BaseException | None:
    try:
        job()
    except BaseException as error:
        return error
    return None


def _serve(inbox: queue.SimpleQueue) -> None:
    while True:
        job, outcomes, cpus = inbox.get()
        confine(0, cpus)  # now that it is awake, the thread may move freely again
        outcome = _attempt(job)
        del job  # an idle thread must not keep a graph alive
        _idle.append((threading.get_native_id(), inbox))
        outcomes.put(outcome)
        del outcome, outcomes


def _start(job: Job, outcomes: queue.SimpleQueue, place: set[int]) -> None:
    try:
        thread_id, inbox = _idle.pop()
        confine(thread_id, place)
    except IndexError:
        inbox = queue.SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="kclique", daemon=True).start()
    inbox.put((job, outcomes, allowed_cpus()))


def _started(job: Job, outcomes: queue.SimpleQueue, place: set[int]) -> bool:
    """False if no thread is idle, and the system grants no other."""
    try:
        _start(job, outcomes, place)
    except RuntimeError:
        return False
    return True


def run_together(jobs: Sequence[Job]) -> None:
    """Run the jobs at once, the first on this thread. After it come any that got no thread."""
    if len(jobs) == 1:
        jobs[0]()
        return
    outcomes: queue.SimpleQueue = queue.SimpleQueue()
    others = zip(jobs[1:], starting_places(len(jobs))[1:], strict=True)
    own = [jobs[0], *(job for job, place in others if not _started(job, outcomes, place))]
    for error in [*map(_attempt, own), *(outcomes.get() for _ in jobs[len(own) :])]:
        if error is not None:
            raise error


@dataclass(frozen=True)
class Team:
    """The threads that a call may use, and the monitor that hears from them."""

    threads: int
    monitor: Monitor

    def part(self, start: float, end: float) -> Team:
        return Team(self.threads, self.monitor.part(start, end))

    def limited_to(self, seconds: float) -> Team:
        return Team(self.threads, self.monitor.limited_to(seconds))

    def run(self, jobs: Sequence[Job], control: I64, fraction: Callable[[], float]) -> None:
        """Run jobs that may take hours, and poll ``control[STOP]``.

        This thread stays in Python, so it sees Ctrl-C and the cancel event, and raises the flag for them.
        """
        outcomes: queue.SimpleQueue = queue.SimpleQueue()
        waiting, running = list(zip(jobs, reversed(starting_places(len(jobs))), strict=True))[::-1], 0
        try:
            while waiting or running:
                while waiting:  # on a busy machine each start is slow; a job without a thread gets the next free one
                    self.monitor.check()
                    job, place = waiting[-1]
                    if _started(job, outcomes, place):
                        running += 1
                    elif running:
                        break
                    else:
                        job()
                    waiting.pop()
                if not running:
                    break
                try:
                    error = outcomes.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    self.monitor.update(fraction())
                    continue
                if error is not None:
                    raise error
                running -= 1
        except BaseException:
            control[STOP] = 1  # each job holds its own arrays, so it is safe to leave before they return
            raise

    def sweep(
        self, step: Callable[[State, int, int], object], new_state: Callable[[], State], offsets: I64, weight: float = 1
    ) -> list[State]:
        """Call ``step(state, first, last)`` on slices of the items, for work that is linear in `offsets`.

        `weight` is the cost of an entry, relative to reading it. Returns each thread's state.
        """
        items, entries = len(offsets) - 1, int(offsets[-1])
        n_slices = min(self.threads * _SLICES_PER_THREAD, int(entries * min(weight, 1)) // _SMALLEST_SLICE)
        n_slices = max(1, n_slices, int(entries * weight) // _LARGEST_SLICE)
        if n_slices == 1:
            self.monitor.update(0)
            step(state := new_state(), 0, items)
            return [state]
        cuts = offsets.searchsorted(np.arange(1, n_slices) * entries // n_slices).tolist()
        slices = list(zip([0, *cuts], [*cuts, items], strict=True))[::-1]

        def work(state: State, is_caller: bool) -> None:
            try:
                while True:
                    if is_caller:
                        self.monitor.update(1 - len(slices) / n_slices)
                    try:
                        first, last = slices.pop()
                    except IndexError:
                        return
                    step(state, first, last)
            finally:
                slices.clear()

        states = [new_state() for _ in range(min(self.threads, n_slices))]
        run_together([partial(work, state, index == 0) for index, state in enumerate(states)])
        return states


def quiet_team() -> Team:
    """For linear work that takes no options."""
    return Team(usable_cpus(), Monitor())
