"""The limits that Linux's control groups set on this process, as a container or a batch system uses them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_UNREADABLE = (OSError, ValueError)  # no such group or file, or a limit of "max"


def _folders(controller: str) -> Iterator[Path]:
    """This process's group and those above it, in either version. A container sees its own as the root."""
    with contextlib.suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                root, own = _CGROUPS / controller if controllers else _CGROUPS, Path(name.lstrip("/"))
                yield from (root / part for part in (own, *own.parents))


def memory_room() -> Iterator[int]:
    """The bytes left under each limit. The cache of files counts as free, as the system drops it when it must."""
    for folder in _folders("memory"):
        for limit, usage, prefix in (
            ("memory.max", "memory.current", ""),
            ("memory.high", "memory.current", ""),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ):
            with contextlib.suppress(*_UNREADABLE):
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield room + sum(int(statistics.get(prefix + cache, 0)) for cache in ("active_file", "inactive_file"))


def cpu_quotas() -> Iterator[int]:
    """Each quota, in whole CPUs."""
    for folder in _folders("cpu"):
        for names in ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"):
            with contextlib.suppress(*_UNREADABLE):
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)
