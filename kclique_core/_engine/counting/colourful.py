"""A certain bound on a set's cliques, and draws that reach each of them with the same chance.

Adjacent vertices get different colours, so a clique is its vertex of the last colour and neighbours of that vertex in
different, earlier colours. Such *choices* can be counted: with s(c) neighbours of colour c, they are the elementary
symmetric polynomial e(r) of the s(c). Its values may pass the range of floats, so only the ratios e(j) / e(j - 1) are
kept, and those also give the chance that a uniform choice skips a colour.
"""

from __future__ import annotations

import math

import numpy as np

from ..._native import F64, I64, Struct, inlined, kernel
from ..._native.words import (
    bit,
    clear,
    first_bits,
    lowest,
    scramble,
    shift_down,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from ..matrices.matrix import degree_among, matrix_size
from ..matrices.reordering import reorder, reordering_size

_FAR = 1e200  # a product goes into its logarithm before it can leave the floats


class Colouring(Struct):
    """One thread's coloured set, and the choices of one of its vertices."""

    size: int = 0
    order: I64  # the members, by colour
    colours: I64  # by the place in `order`, like the matrix `rows`
    rows: I64
    members: I64
    keys: I64
    starts: I64  # of each colour in `listed`
    listed: I64
    n_colours: int = 0
    ratios: F64
    skips: F64  # by the colour and the number of vertices still to choose
    chosen: I64
    state: int = 0
    steps: int = 0

    @classmethod
    def allocate(cls, capacity: int, k: int) -> Colouring:
        order, colours, members, keys, starts, listed = np.empty((6, capacity + 16), np.int64)
        return cls(
            order=order,
            colours=colours,
            rows=np.empty(matrix_size(capacity) + reordering_size(capacity), np.int64),
            members=members,
            keys=keys,
            starts=starts,
            listed=listed,
            ratios=np.empty(k),
            skips=np.empty((capacity + 1) * k),
            chosen=np.empty(k, np.int64),
        )


@inlined
def uniform(colouring: Colouring) -> float:
    """From 0 to just below 1."""
    colouring.state += 0x1E3779B97F4A7C15
    return shift_down(scramble(colouring.state), 11) * 2.0**-53


@kernel
def _sort(colouring: Colouring, unsorted: I64, result: I64, n_keys: int) -> None:
    """By their `keys`, which then stand in `colours`."""
    keys, starts = colouring.keys, colouring.starts
    clear(starts, n_keys + 1)
    for at in range(colouring.size):
        starts[keys[at] + 1] += 1
    for key in range(n_keys):
        starts[key + 1] += starts[key]
    for at in range(colouring.size):
        result[starts[keys[at]]], colouring.colours[starts[keys[at]]] = unsorted[at], keys[at]
        starts[keys[at]] += 1


@kernel
def colour(colouring: Colouring, rows: I64, words: int, candidates: I64, needed: int) -> None:
    """Colour greedily, the best connected first, those that have neighbours enough for a clique of `needed`."""
    members, order, keys, by_degree = colouring.members, colouring.order, colouring.keys, colouring.listed
    for word in range(words):
        members[word] = candidates[word]
    size, dropped = 0, 1
    while dropped:
        size = dropped = 0
        for word in range(words):
            rest = members[word]
            while rest:
                vertex, rest = 64 * word + lowest(rest), without_lowest(rest)
                degree = degree_among(rows, words, vertex, members)
                order[size], keys[size] = vertex, degree
                size, dropped = size + (degree >= needed - 1), dropped + (degree < needed - 1)
                members[word] ^= bit(vertex) if degree < needed - 1 else 0
    colouring.size = size
    for at in range(size):
        keys[at] = size - 1 - keys[at]
    _sort(colouring, order, by_degree, size)

    reached, n_colours = colouring.rows, 0  # for each colour, the neighbours of its vertices
    for at in range(size):
        vertex, own = by_degree[at], 0
        while own < n_colours and reached[own * words + (vertex >> 6)] & bit(vertex):
            own += 1
        if own == n_colours:
            clear(reached[own * words :], words)
            n_colours += 1
        for word in range(words):
            reached[own * words + word] |= rows[word * stride(words) + vertex]
        keys[at] = own
    _sort(colouring, by_degree, order, n_colours)
    reorder(rows, words, order, size, colouring.rows)
    colouring.steps += 100 + size * (20 + 4 * words + n_colours // 2)


@kernel
def log_choices(colouring: Colouring, vertex: int, needed: int) -> float:
    """The logarithm of the ways to choose `needed` neighbours of a vertex, at least one, in earlier colours."""
    words, listed, starts, ratios = words_for(colouring.size), colouring.listed, colouring.starts, colouring.ratios
    count, n_colours, last = 0, 0, -1
    for word in range(words_for(vertex) if colouring.colours[vertex] >= needed else 0):
        rest = colouring.rows[word * stride(words) + vertex] & first_bits(vertex - 64 * word)
        while rest:
            other, rest = 64 * word + lowest(rest), without_lowest(rest)
            listed[count], starts[n_colours] = other, count
            count, n_colours, last = count + 1, n_colours + (colouring.colours[other] != last), colouring.colours[other]
    starts[n_colours], colouring.n_colours = count, n_colours
    colouring.steps += 4 + count
    if n_colours < needed:
        return -math.inf
    for taken in range(needed):
        ratios[taken] = 0.0
    for own in range(n_colours):
        size, skips, skip = starts[own + 1] - starts[own], colouring.skips[own * needed :], 1.0
        for taken in range(smaller(needed, own + 1)):
            ratio = ratios[taken]
            ratios[taken] = skip * (ratio + size)
            skips[taken] = skip = ratio / (ratio + size)
    colouring.steps += 20 + n_colours * needed
    logarithm, product = 0.0, 1.0
    for taken in range(needed):
        product *= ratios[taken]
        if product > _FAR or product < 1 / _FAR:
            logarithm, product = logarithm + math.log(product), 1.0
    return logarithm + math.log(product)


@kernel
def draw_choice(colouring: Colouring, vertex: int, needed: int) -> bool:
    """Draw one of the choices that were counted last. If it is a clique, `chosen` gets its members, shuffled."""
    rows, chosen, starts, step = colouring.rows, colouring.chosen, colouring.starts, stride(words_for(colouring.size))
    own = colouring.n_colours
    for n_chosen in range(needed):
        skips, bar, chance = colouring.skips[needed - 1 - n_chosen :], uniform(colouring), 1.0
        while chance > bar:
            own -= 1
            chance *= skips[own * needed]
        other = colouring.listed[starts[own] + int(uniform(colouring) * (starts[own + 1] - starts[own]))]
        column, common = rows[(other >> 6) * step :], bit(other)
        for at in range(n_chosen):
            common &= column[chosen[at]]
        if not common:
            return False
        chosen[n_chosen] = other
    chosen[needed] = vertex
    for at in range(needed + 1):
        member, place = colouring.order[chosen[at]], int(uniform(colouring) * (at + 1))
        chosen[at] = chosen[place]
        chosen[place] = member
    return True
