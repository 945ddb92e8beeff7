"""How much memory a call may take. Every budget in the library starts from `free_memory`."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..._errors import LimitError

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# By cgroup version: the files of the limit and the usage, and the statistic of the cache that the system would drop.
_VERSION_2 = ("memory.max", "memory.current", "inactive_file")
_VERSION_1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")

_USABLE_SHARE = 0.8  # the rest is for what no estimate counts, such as NumPy's temporaries
_NEGLIGIBLE = 1 << 24  # bytes; less is not worth asking the system about


def _cgroup_room() -> Iterator[int]:
    """What is left under each limit of this process's control group and of those above it."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, name in memberships:
        if controllers and "memory" not in controllers.split(","):
            continue
        root, (limit, usage, cache) = (_CGROUPS / "memory", _VERSION_1) if controllers else (_CGROUPS, _VERSION_2)
        own = Path(name.lstrip("/"))
        for folder in (root / part for part in (own, *own.parents)):  # a container sees its own group as the root
            with contextlib.suppress(OSError, ValueError):  # no such group, or a limit of "max"
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield room + int(statistics.get(cache, 0))


def _process_room() -> Iterator[int]:
    """What is left under JupyterHub's ``MEM_LIMIT``, and under ``ulimit -v`` and ``-d``."""
    import psutil

    used = psutil.Process().memory_info()
    with contextlib.suppress(KeyError, ValueError):
        if (limit := int(os.environ["MEM_LIMIT"])) > 0:
            yield limit - used.rss
    if sys.platform == "linux":
        import resource

        for kind, taken in (resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - taken


def free_memory() -> int:
    """The bytes that this process can still take: the machine's, or less under a limit."""
    import psutil

    return max(0, min(psutil.virtual_memory().available, *_cgroup_room(), *_process_room(), sys.maxsize))


def memory_budget() -> int:
    """The bytes that one step may plan with."""
    return int(free_memory() * _USABLE_SHARE)


def fits_in_memory(n_bytes: int) -> bool:
    return n_bytes < _NEGLIGIBLE or n_bytes <= memory_budget()


def readable_size(n_bytes: int) -> str:
    if n_bytes >= 10**15:
        return "more than a petabyte"
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 10**9 else f"{n_bytes / 1e6:,.0f} MB"


def require_memory(n_bytes: int, what: str, remedy: str) -> None:
    """Raise a `LimitError` unless `what`, a phrase such as "the 9 triangles", has room."""
    if not fits_in_memory(n_bytes):
        raise LimitError(
            f"{what} would take {readable_size(n_bytes)}, and {readable_size(memory_budget())} can be used. {remedy}"
        )
