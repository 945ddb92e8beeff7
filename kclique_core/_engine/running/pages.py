"""Aligned arrays. On a sparse graph, touching fresh small pages in place of huge ones would take a fifth of a count."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from ..._native.addresses import start_of

_CACHE_LINE = 64
_HUGE_PAGE = 1 << 21
_LEAST_BYTES = _HUGE_PAGE // 4


def paged_empty(count: int, dtype: npt.DTypeLike) -> np.ndarray:
    """`np.empty`, which asks Linux for huge pages only from two of them on, and does not start on one."""
    n_bytes = count * np.dtype(dtype).itemsize
    if n_bytes < _LEAST_BYTES:
        return np.empty(count, dtype)
    room = np.empty(n_bytes + -n_bytes % _HUGE_PAGE + _HUGE_PAGE, np.uint8)
    return room[-start_of(room) % _HUGE_PAGE :][:n_bytes].view(dtype)


def aligned_zeros(count: int, dtype: npt.DTypeLike) -> np.ndarray:
    """`np.zeros` that starts on a cache line."""
    n_bytes = count * np.dtype(dtype).itemsize
    room = np.zeros(n_bytes + _CACHE_LINE, np.uint8)
    return room[-start_of(room) % _CACHE_LINE :][:n_bytes].view(dtype)


def paged_full(count: int, value: int, dtype: npt.DTypeLike) -> np.ndarray:
    array = paged_empty(count, dtype)
    array.fill(value)
    return array
