"""A hash set of short lists of numbers, which numbers them from 0 as they come."""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import scramble
from ..running.memory import require_memory

FULL = -1


class CliqueSet(Struct):
    """A slot holds `base` + 1 + a list's number. Smaller values are free slots, so emptying writes to none."""

    numbers: I32
    n_numbers: int  # that there is room for
    starts: I64
    slots: I64
    capacity: int  # of lists; a power of two, and half of the slots
    size: int = 0
    base: int = 0

    @classmethod
    def allocate(cls, least: int, length: int) -> CliqueSet:
        """With room for at least `least` lists of this length."""
        capacity = 1 << max(least - 1, 0).bit_length()
        require_memory(capacity * (24 + 4 * length), f"Keeping {least:,} cliques", "Choose another k, or a subgraph.")
        return cls(
            numbers=np.empty(capacity * length, np.int32),
            n_numbers=capacity * length,
            starts=np.zeros(capacity + 1, np.int64),
            slots=np.zeros(2 * capacity, np.int64),
            capacity=capacity,
        )

    @classmethod
    def of(cls, rows: I32, least: int) -> tuple[CliqueSet, I64]:
        """The set of an array's rows, and the number of each."""
        made, numbers = cls.allocate(least, rows.shape[1]), np.empty(len(rows), np.int64)
        _add_rows(made, rows, len(rows), rows.shape[1], numbers)
        return made, numbers

    def rows(self) -> I32:
        """The lists, if all have the length that it was allocated for."""
        return self.numbers.reshape(self.capacity, -1)[: self.size]

    def with_room(self) -> CliqueSet:
        """Itself, or if it is full a larger one with the same rows."""
        return self if self.size < self.capacity else self.of(self.rows(), 4 * self.capacity)[0]


@inlined
def empty(lists: CliqueSet) -> None:
    lists.base, lists.size = lists.base + lists.size, 0


@kernel
def number_of(lists: CliqueSet, members: I32, length: int) -> int:
    """A list's number. It is added if it is new, unless the set is `FULL`."""
    slots, starts, mask, slot = lists.slots, lists.starts, 2 * lists.capacity - 1, 0
    for at in range(length):
        slot = slot * 0x1000193F1 + members[at] + 1
    slot = scramble(slot) & mask
    while slots[slot] > lists.base:
        number = slots[slot] - lists.base - 1
        if starts[number + 1] - starts[number] == length:
            stored, differing = lists.numbers[starts[number] :], 0
            for at in range(length):
                differing |= stored[at] ^ members[at]
            if not differing:
                return number
        slot = slot + 1 & mask
    number = lists.size
    if number == lists.capacity or starts[number] + length > lists.n_numbers:
        return FULL
    for at in range(length):
        lists.numbers[starts[number] + at] = members[at]
    starts[number + 1], slots[slot], lists.size = starts[number] + length, lists.base + number + 1, number + 1
    return number


@entry
def _add_rows(lists: CliqueSet, rows: I32, count: int, length: int, numbers: I64) -> None:
    for row in range(count):
        numbers[row] = number_of(lists, rows[row * length :], length)
