"""Arrays that start on a cache line, in memory that the process keeps between calls.

They are not aligned to huge pages. That saves page faults, but the padding makes malloc return the memory after each
call, and in a virtual machine a fresh huge page can take milliseconds, which is a third of a sparse graph's count.
"""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from ..._native.addresses import start_of

_CACHE_LINE = 64

# glibc hands freed memory back to the system beyond twice the largest block of up to 32 MiB that was ever freed. Until
# there was such a block, each call on a graph of a million edges would spend a tenth of its time on page faults.
np.empty(31 << 20, np.uint8)


def aligned_zeros(count: int, dtype: npt.DTypeLike) -> np.ndarray:
    n_bytes = count * np.dtype(dtype).itemsize
    room = np.zeros(n_bytes + _CACHE_LINE, np.uint8)
    return room[-start_of(room) % _CACHE_LINE :][:n_bytes].view(dtype)
