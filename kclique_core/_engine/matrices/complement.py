"""A set of several words whose complement falls apart.

Every vertex of one part is adjacent to all of the others, so a clique is any clique of each part, and the parts'
polynomials multiply. `dense_sets` does the same within one word, where one search counts all sizes. Here `solver` hands
each part back to the recursion, once for each size that matters.

`weights[t]` is what a choice of t vertices is worth: the ways to complete it from the pivots and from the parts that
were spent. Sums stick at INT64_MAX, and one that stuck changes the result only if the result is that large too.
"""

from __future__ import annotations

from ..._native import I64, inlined, kernel
from ..._native.words import add_capped, bit, highest, lowest, multiply_capped, smaller, stride, without_lowest
from .matrix import size_of

# A part that leaves fewer vertices outside it is quicker to branch around than to search once for each size.
_FEWEST_APART = 16


def parts_size(capacity: int) -> int:
    """The parts' members and polynomials, weights for each halving of their number, and one search's credits."""
    return (capacity + 64) * (capacity // 64 + 24)


@kernel
def take_part(rows: I64, words: int, others: I64, vertex: int, part: I64) -> int:
    """Move a vertex, and those that missing edges connect it with, from `others` to `part`. Returns how many are left.

    It uses as many words again after `part`.
    """
    waiting = part[words:]
    for word in range(words):
        part[word], waiting[word] = others[word], 0
    block, any_left = vertex >> 6, 1
    waiting[block], others[block] = bit(vertex), others[block] ^ bit(vertex)
    while block < words and any_left:
        row = rows[64 * block + lowest(waiting[block]) :]
        waiting[block], block, any_left = without_lowest(waiting[block]), words, 0
        for word in range(words - 1, -1, -1):
            waiting[word] |= others[word] & ~row[word * stride(words)]
            others[word] &= row[word * stride(words)]
            any_left |= others[word]
            block = word if waiting[word] else block
    for word in range(words):
        part[word] ^= others[word]
    return size_of(others, words)


@inlined
def first_member(members: I64) -> int:
    """Of a set that is not empty."""
    word = 0
    while not members[word]:
        word += 1
    return 64 * word + lowest(members[word])


@inlined
def falls_apart(rows: I64, words: int, candidates: I64, vertex: int, free: I64) -> bool:
    """Whether enough candidates lie outside this one's part. The part is then at `free[words:]`."""
    for word in range(words):
        free[word] = candidates[word]
    return take_part(rows, words, free, vertex, free[words:]) >= _FEWEST_APART


@kernel
def spend_parts(weights: I64, needed: int, sizes: I64, starts: I64, first: int, last: int) -> None:
    """Let some parts complete a choice. Those of part p have their numbers by size at `starts[p]`, from size 1 on."""
    for part in range(first, last):
        own, largest = sizes[starts[part] :], starts[part + 1] - starts[part]
        for chosen in range(needed):
            for size in range(smaller(largest, needed - chosen)):
                weights[chosen] = add_capped(weights[chosen], multiply_capped(own[size], weights[chosen + size + 1]))


@inlined
def halvings(n_parts: int) -> int:
    return highest(n_parts - 1) + 1


@inlined
def spend_others(weights: I64, needed: int, sizes: I64, starts: I64, n_parts: int, part: int) -> None:
    """For each part in turn, from the first: make `weights` start with those for which all others are spent.

    Row d of `weights` has spent all but the aligned 2^d parts around this one, and the row at `halvings` none.
    """
    for level in range(lowest(part) if part else halvings(n_parts) - 1, -1, -1):
        own, first = weights[level * (needed + 1) :], (part >> level ^ 1) << level
        for chosen in range(needed + 1):
            own[chosen] = own[needed + 1 + chosen]
        spend_parts(own, needed, sizes, starts, first, smaller(n_parts, first + bit(level)))
