"""Searching, extending and intersecting ascending lists of vertices."""

from __future__ import annotations

from ..._native import I32, I64, inlined, kernel

_LOPSIDED = 8  # a list this many times longer than another is searched, not merged


@inlined
def place_of(items: I32, low: int, high: int, wanted: int) -> int:
    """The first place from `low` to `high` of an ascending list whose item is not below `wanted`."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half & -(items[low + half - 1] < wanted)
        size -= half
    return low + (size == 1 and items[low] < wanted)


@inlined
def insert(members: I32, count: int, vertex: int) -> None:
    """Put a vertex in its place among the first `count` of an ascending list, over the one after them."""
    while count and members[count - 1] > vertex:
        members[count] = members[count - 1]
        count -= 1
    members[count] = vertex


@kernel
def intersect(one: I32, n_one: int, other: I32, n_other: int, common: I32) -> int:
    """The items of both ascending lists. `common` may be `one`, and has room for the shorter list."""
    if n_one > n_other:
        one, n_one, other, n_other = other, n_other, one, n_one
    count = at = other_at = 0
    if n_one * _LOPSIDED < n_other:
        for at in range(n_one):
            item = one[at]
            other_at = place_of(other, other_at, n_other, item)
            if other_at < n_other and other[other_at] == item:
                common[count] = item
                count += 1
        return count
    while at < n_one and other_at < n_other:
        item, other_item = one[at], other[other_at]
        if item == other_item:
            common[count] = item
            count += 1
        at += item <= other_item
        other_at += item >= other_item
    return count


@kernel
def common_neighbours(offsets: I64, ids: I32, vertices: I32, count: int, common: I32) -> int:
    """Starts from the shortest list, so that hubs cost a logarithm."""
    shortest = vertices[0]
    for at in range(1, count):
        if offsets[vertices[at] + 1] - offsets[vertices[at]] < offsets[shortest + 1] - offsets[shortest]:
            shortest = vertices[at]
    size = offsets[shortest + 1] - offsets[shortest]
    for at in range(size):
        common[at] = ids[offsets[shortest] + at]
    for at in range(count):
        vertex = vertices[at]
        if vertex != shortest:
            size = intersect(common, size, ids[offsets[vertex] :], offsets[vertex + 1] - offsets[vertex], common)
    return size
