"""How the threads share the search, so that their number does not change its result.

The vertices are dealt at random into a few *turns*. All of a turn's vertices choose at once, against a state that
nobody writes, and then one thread carries out their choices in order.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain, repeat
from typing import Generic, TypeVar

import numpy as np

from ..._native import I32, I64
from ..running.pool import Team

Scratch = TypeVar("Scratch")
Turn = tuple[I32, I64]  # the vertices, and their lists' lengths added up

N_TURNS = 8  # with fewer, too many neighbours choose in ignorance of each other; more keep the threads waiting
_COST = 4  # of a list entry here, relative to reading it


def deal(lengths: np.ndarray, random: np.random.Generator) -> list[Turn]:
    """Turns for the vertices whose lists have a length."""
    lots = np.where(lengths > 0, random.integers(N_TURNS, size=len(lengths), dtype=np.uint8), np.uint8(N_TURNS))
    turns = [np.flatnonzero(lots == lot).astype(np.int32) for lot in range(N_TURNS)]
    return [(turn, np.append(0, lengths[turn].cumsum())) for turn in turns]


class Desks(Generic[Scratch]):
    """The threads' scratch space for one kind of pass, which is made when first needed and then kept."""

    def __init__(self, make: Callable[[], Scratch]) -> None:
        self._make = make
        self._made: list[Scratch] = []

    def sweep(self, step: Callable[[Scratch, int, int], object], offsets: I64, team: Team) -> None:
        unused = chain(self._made.copy(), (self._new() for _ in repeat(None)))
        team.sweep(step, lambda: next(unused), offsets * _COST, _COST)

    def _new(self) -> Scratch:
        self._made.append(self._make())
        return self._made[-1]
