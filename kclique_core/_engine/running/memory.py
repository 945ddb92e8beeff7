"""How much memory a call may take. Every budget in the library starts from `free_memory`."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator

from ..._errors import LimitError
from .containers import memory_room

_USABLE_SHARE = 0.8  # the rest is for what no estimate counts, such as NumPy's temporaries
_NEGLIGIBLE = 1 << 24  # bytes; less is not worth asking the system about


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

    return max(0, min(psutil.virtual_memory().available, *memory_room(), *_process_room(), sys.maxsize))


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
