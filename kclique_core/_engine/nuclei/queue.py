"""The state that peeling and flooding share with the kernels that search around an r-clique, an *item*.

Both remove items in rounds. A removed item visits the s-cliques in which it is the first to go, and `touch`es
their other items. In peeling those lose an s-clique, and go next if that brings them down to the level. In
flooding they are joined to the current node of the tree, and go next if they had none.

An item's `value` is negative once it is removed, and grows with its place in `order`. So one comparison with the
removed item's own value tells whether another is still there for it, on whichever thread either is handled.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, inlined, kernel
from ..._native.words import atomic_add, atomic_load, atomic_swap, smaller
from ..graph.lists import NO_IDS
from ..running.pool import NEXT, STOP, new_control

MOST_ITEMS = 2**31 - 2
AHEAD = 16  # `order` has this much room after its end, for prefetching

QUEUED, NEAR = 0, 8  # the cells of `lengths`
UNREACHED = 0  # while flooding, the value of an item that has no node yet

# What a search kernel is asked to do with a range of `order`. COUNT takes a range of vertices instead.
COUNT, REVIVE, RETIRE, SEARCH, BURY = range(5)


class Queue(Struct):
    """
    Attributes
    ----------
    values
        While peeling, an item's s-cliques. While flooding, its node.
    near, horizon
        The items with at most `horizon` s-cliques, among which the next level is looked for.
    node
        While flooding, the node that grows; nodes are numbered from 1. While peeling, 0.
    parents, above
        For each node, the next one around it and a shortcut to some such node; 0 if there is none yet.
    """

    control: I64
    n: int
    values: I64
    order: I32
    lengths: I64
    level: int = -1
    near: I32 = NO_IDS
    horizon: int = -1
    node: int = 0
    parents: I32 = NO_IDS
    above: I32 = NO_IDS

    phase: int = SEARCH
    last: int = 0  # the range runs from `control[NEXT]` to here
    parts: int = 1  # for a kernel that splits an item's search, the range counts this many for each
    chunk: int = 1
    shared: bool = False  # whether several threads work on it
    work: int = 0  # the nanoseconds of a recent item's search, if the kernel tells them
    is_trial: bool = False  # whether the search is only to be timed

    @classmethod
    def allocate(cls, values: I64) -> Queue:
        order = np.zeros(len(values) + AHEAD, np.int32)
        return cls(control=new_control(), n=len(values), values=values, order=order, lengths=np.zeros(16, np.int64))


@inlined
def claim(queue: Queue) -> tuple[int, int]:
    """The next part of the range. It is empty when none is left or the stop flag is up."""
    if atomic_load(queue.control, STOP):
        return 0, 0
    if queue.shared:
        first = atomic_add(queue.control, NEXT, queue.chunk)
    else:
        first = queue.control[NEXT]
        queue.control[NEXT] = first + queue.chunk
    return first, smaller(first + queue.chunk, queue.last)


@inlined
def append(queue: Queue, items: I32, length: int, item: int) -> None:
    if queue.shared:
        items[atomic_add(queue.lengths, length, 1)] = item
    else:
        items[queue.lengths[length]] = item
        queue.lengths[length] += 1


@kernel
def outermost(queue: Queue, node: int) -> int:
    while queue.above[node]:
        node = queue.above[node]
    return node


@kernel
def _join(queue: Queue, item: int, value: int) -> None:
    node = queue.node
    if value == UNREACHED:
        if not queue.shared or atomic_swap(queue.values, item, node) == UNREACHED:
            append(queue, queue.order, QUEUED, item)
    else:
        # Threads that race here all write the same node.
        while value != node:
            further, queue.above[value] = queue.above[value], node
            if further == 0:
                queue.parents[value] = further = node
            value = further
    queue.values[item] = node


@inlined
def is_untold(queue: Queue, item: int) -> bool:
    """Whether it could make a difference to `touch` an item."""
    value = queue.values[item]
    if not queue.node:
        return value > queue.level
    if value > 0 and value != queue.node and outermost(queue, value) == queue.node:
        _join(queue, item, value)  # which shortens the way for the next
        return False
    return value >= 0 and value != queue.node


@inlined
def touch(queue: Queue, item: int, value: int, amount: int) -> None:
    """`item`, whose value was just read, is in `amount` of the s-cliques that go."""
    if queue.node:
        if value >= 0 and value != queue.node:
            _join(queue, item, value)
    elif value > queue.level:
        if queue.shared:
            value = atomic_add(queue.values, item, -amount)
        else:
            queue.values[item] = value - amount
        if value - amount <= queue.horizon:
            if value - amount <= queue.level:
                if value > queue.level:
                    append(queue, queue.order, QUEUED, item)
            elif value > queue.horizon:
                append(queue, queue.near, NEAR, item)
