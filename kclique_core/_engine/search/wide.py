"""Integers of any size, as rows of 32-bit limbs, lowest first. Only binomials are ever huge."""

from __future__ import annotations

import math

import numpy as np

from ..._native import I64, U32, Struct, inlined, kernel
from ..._native.words import INT64_MAX, atomic_add, clear, smaller
from .tasks import Plan

_CACHED = 1 << 12


def limbs_for(plan: Plan, k: int) -> int:
    """Enough limbs for the number of k-cliques."""
    return (plan.n * math.comb(plan.graph.links.max_degree, k - 1)).bit_length() // 32 + 2


def to_integers(limbs: np.ndarray) -> np.ndarray:
    """Rows of limbs as int64 if every one fits, else as Python integers."""
    low = limbs[:, 0].astype(np.uint64) | limbs[:, 1].astype(np.uint64) << np.uint64(32)
    huge = np.flatnonzero(limbs[:, 2:].any(axis=1) | (low > INT64_MAX))
    if not len(huge):
        return low.view(np.int64)
    values = low.astype(object)
    values[huge] = [int.from_bytes(row.tobytes(), "little") for row in limbs[huge].astype("<u4")]
    return values


class Binomials(Struct):
    """One thread's cache of binomials. A full table could take gigabytes, and few entries are ever asked for."""

    limbs: int
    keys: I64
    lengths: I64
    values: U32

    @classmethod
    def allocate(cls, limbs: int) -> Binomials:
        return cls(
            limbs=limbs + 1,
            keys=np.full(_CACHED, -1, np.int64),
            lengths=np.empty(_CACHED, np.int64),
            values=np.empty(_CACHED * (limbs + 1), np.uint32),
        )


@kernel
def _compute(value: U32, total: int, chosen: int) -> int:
    value[0], length = 1, 1
    for step in range(1, smaller(chosen, total - chosen) + 1):
        carry = 0
        for at in range(length):
            carry += value[at] * (total - step + 1)
            value[at] = carry
            carry >>= 32
        value[length] = carry
        remainder = 0
        for at in range(length, -1, -1):
            remainder = remainder << 32 | value[at]
            value[at] = remainder // step
            remainder %= step
        length += value[length] != 0
    return length


@inlined
def binomial(cache: Binomials, total: int, chosen: int) -> tuple[U32, int]:
    """The limbs of C(total, chosen) and their number, which is 0 for zero. They last until the next call."""
    if chosen < 0 or chosen > total:
        return cache.values, 0
    slot = (total * 67 + chosen) & (_CACHED - 1)
    value = cache.values[slot * cache.limbs :]
    if cache.keys[slot] != total << 32 | chosen:
        cache.keys[slot] = total << 32 | chosen
        cache.lengths[slot] = _compute(value, total, chosen)
    return value, cache.lengths[slot]


@inlined
def add_to(target: U32, value: U32, length: int) -> None:
    at = carry = 0
    while at < length or carry:
        carry += target[at] + (value[at] if at < length else 0)
        target[at] = carry
        carry >>= 32
        at += 1


@inlined
def add_word(target: U32, word: int) -> None:
    at = 0
    while word:
        low = target[at] + (word & 0xFFFFFFFF)
        target[at], word = low, (word >> 32) + (low >> 32)
        at += 1


@kernel
def add_to_shared(target: U32, value: U32, length: int) -> None:
    """Add to a number that other threads add to as well. Each thread passes on its own carries."""
    at = carry = 0
    while at < length or carry:
        carry += value[at] if at < length else 0
        if carry:
            carry = (atomic_add(target, at, carry) + carry) >> 32
        at += 1


@inlined
def move_to_shared(target: U32, value: U32, limbs: int) -> None:
    add_to_shared(target, value, limbs)
    clear(value, limbs)
