"""Which CPUs this process may use, and on which of them a thread should wake."""

from __future__ import annotations

import contextlib
import ctypes
import math
import os
from collections.abc import Callable
from functools import cache

from .containers import cpu_quotas


def allowed_cpus() -> set[int]:
    """The calling thread's CPUs; empty where the system has no affinities."""
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


@cache
def _container_quota() -> float:
    return min(cpu_quotas(), default=math.inf)


def usable_cpus() -> int:
    return int(min(len(allowed_cpus()) or os.cpu_count() or 1, _container_quota()))


@cache
def _current_cpu() -> Callable[[], int]:
    return getattr(ctypes.PyDLL(None), "sched_getcpu", lambda: -1)


def starting_places(n_threads: int) -> list[set[int]]:
    """Disjoint sets of CPUs for threads to wake on, the first with the caller's; all empty if it does not matter.

    Linux tends to wake a thread on its waker's CPU, above all in a virtual machine, and takes milliseconds to move
    it. That is longer than many a whole count.
    """
    cpus = sorted(allowed_cpus())
    if not 1 < n_threads <= len(cpus) or (current := _current_cpu()()) not in cpus:
        return [set()] * n_threads
    cpus = cpus[cpus.index(current) :] + cpus[: cpus.index(current)]
    return [set(cpus[first::n_threads]) for first in range(n_threads)]


def confine(thread_id: int, cpus: set[int]) -> None:
    """Keep a thread, or the caller for 0, on some CPUs. This is only ever a hint, so it may fail."""
    if cpus:
        with contextlib.suppress(OSError):
            os.sched_setaffinity(thread_id, cpus)
