"""The leaves of the pivot tree, one at a time.

A leaf is some held vertices and some pivots. It stands for every clique made of all the held vertices and any
of the pivots, and each clique of the graph belongs to exactly one leaf. Whatever needs more than `recursion`'s
two 64-bit sums reads the leaves from here: wide counts, the spectrum, listing and the flow network.

The walk keeps its own stack, so it can pause at any node and go on later.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, inlined, kernel
from ..._native.words import atomic_load, bit, lowest, stride, without_lowest, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_WORDS
from ..matrices.complement import falls_apart, first_member
from ..matrices.matrix import size_of
from ..matrices.recursion import choose_pivots
from ..running.pool import STOP
from .neighbourhood import Neighbourhood, next_problem, prepare_search
from .tasks import Plan, Tasks

_FEWEST_LEFT = 6  # smaller sets are quicker to walk
_HEADER = 2  # a frame starts with its numbers of held vertices and pivots; its candidates and branches follow


class Walker(Struct):
    """After `next_leaf`, `held` and `pivots` hold the leaf, as indices into the neighbourhood's members.

    Where only one more vertex is needed, all candidates are passed as pivots although they may not be adjacent:
    no clique of up to `most` vertices takes two of them.

    A consumer that has a quicker way for some sets gives their limits. The walk then also stops at such a set,
    whose `n_left` members are at `left_over`. If it `offers_parts`, it stops at any wide set that `falls_apart` too,
    and the consumer sets `is_declined` where the counts prove too large for it.
    """

    hood: Neighbourhood
    pivoting: bool
    held: I32
    n_held: int = 0
    pivots: I32
    n_pivots: int = 0
    frames: I64
    depth: int = 0
    sets: I64  # room for `choose_pivots` and `falls_apart`
    finished: bool = False
    most_left: int = 0
    most_with_pivots: I64 = NO_WORDS  # by the number of held vertices
    n_left: int = 0
    offers_parts: bool = False
    is_declined: bool = False

    @classmethod
    def allocate(cls, plan: Plan, around: Adjacency, tasks: Tasks, least: int, most: int) -> Walker:
        hood = Neighbourhood.allocate(tasks, around, plan.graph, least, most)
        words = hood.capacity // 64 + 1
        return cls(
            hood=hood,
            pivoting=plan.pivoting,
            held=np.empty(hood.capacity + 16, np.int32),
            pivots=np.empty(hood.capacity + 16, np.int32),
            frames=np.empty((hood.capacity + 3) * (_HEADER + 2 * words), np.int64),
            sets=np.empty(5 * words + 8, np.int64),
        )


@inlined
def _add_pivots(walker: Walker, members: I64, words: int) -> None:
    count = walker.n_pivots
    for word in range(words):
        rest = members[word]
        while rest:
            walker.pivots[count] = 64 * word + lowest(rest)
            rest = without_lowest(rest)
            count += 1
    walker.n_pivots = count


@inlined
def left_over(walker: Walker, words: int) -> I64:
    return walker.frames[walker.depth * (_HEADER + 2 * words) + _HEADER :]


@inlined
def copy_left_over(walker: Walker, words: int) -> I64:
    """For a search that overwrites its set."""
    for word in range(words):
        walker.sets[word] = left_over(walker, words)[word]
    return walker.sets


@inlined
def _descend(walker: Walker, words: int) -> bool:
    """Follow the pivots down from the candidates in the first free frame. True if that ends in a leaf."""
    hood, chosen, inside = walker.hood, walker.sets, walker.sets[words:]
    is_declined, walker.is_declined, walker.n_left = walker.is_declined, False, 0
    while True:
        frame = walker.frames[walker.depth * (_HEADER + 2 * words) :]
        candidates, branches = frame[_HEADER:], frame[_HEADER + words :]
        size = size_of(candidates, words)
        missing = hood.least - walker.n_held - walker.n_pivots
        if size < missing:
            return False
        if walker.n_held == hood.most:
            return True
        if size <= 1 or walker.n_held + 1 == hood.most:
            _add_pivots(walker, candidates, words)
            return True
        if (
            _FEWEST_LEFT <= size <= walker.most_left
            and size + walker.n_pivots <= walker.most_with_pivots[walker.n_held]
        ):
            walker.n_left = size
            return True
        frame[0], frame[1] = walker.n_held, walker.n_pivots
        if not walker.pivoting:
            for word in range(words):
                branches[word] = candidates[word]
            walker.depth += 1
            return missing <= 0
        if choose_pivots(hood.rows, words, candidates, missing - 1, walker.most_left > 0, chosen, inside):
            for word in range(words):
                branches[word] = candidates[word] & ~(chosen[word] | inside[word])
            if walker.offers_parts and size > 64 and not is_declined and size_of(chosen, words) == 0:
                walker.n_left = size * falls_apart(hood.rows, words, candidates, first_member(branches), inside[words:])
                if walker.n_left:
                    return True
            walker.depth, is_declined = walker.depth + 1, False
            candidates = branches[words + _HEADER :]
        for word in range(words):
            candidates[word] = inside[word]
        _add_pivots(walker, chosen, words)


@inlined
def _open_problem(walker: Walker) -> None:
    hood = walker.hood
    prepare_search(hood)
    walker.held[0], walker.held[1] = hood.held[0], hood.held[1]
    walker.n_held, walker.n_pivots = hood.n_held, 0
    for word in range(words_for(hood.size)):
        walker.frames[_HEADER + word] = hood.candidates[word]


@inlined
def _open_branch(walker: Walker) -> bool:
    """Hold the next branch of the last frame. If it has none, drop the frame; then the result is false."""
    hood = walker.hood
    words = words_for(hood.size)
    frame = walker.frames[(walker.depth - 1) * (_HEADER + 2 * words) :]
    candidates, branches = frame[_HEADER:], frame[_HEADER + words :]
    block = 0
    while block < words and not branches[block]:
        block += 1
    if block == words:
        walker.depth -= 1
        return False
    vertex = 64 * block + lowest(branches[block])
    branches[block] ^= bit(vertex)
    candidates[block] ^= bit(vertex)
    walker.held[frame[0]] = vertex
    walker.n_held, walker.n_pivots = frame[0] + 1, frame[1]
    child = branches[words + _HEADER :]
    for word in range(words):
        child[word] = candidates[word] & hood.rows[word * stride(words) + vertex]
    return True


@inlined
def step(walker: Walker) -> bool:
    """For a problem that the caller set up: start it if `depth` is 0, or else go on. True if that gives a leaf."""
    if walker.is_declined:
        pass
    elif walker.depth == 0:
        _open_problem(walker)
    elif not _open_branch(walker):
        return False
    return _descend(walker, words_for(walker.hood.size))


@kernel
def next_leaf(walker: Walker) -> bool:
    """Move on to the next leaf. False when the walk is `finished`, or paused by the stop flag."""
    hood = walker.hood
    while not atomic_load(hood.tasks.control, STOP):
        if walker.depth == 0 and not walker.is_declined and not next_problem(hood):
            walker.finished = hood.root < 0 and hood.tasks.control[STOP] == 0
            return False
        if step(walker):
            return True
    return False
