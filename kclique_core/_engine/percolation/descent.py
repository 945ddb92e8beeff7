"""The way from any k-clique down to a *sink* of its community.

Vertices are numbered by descending degree. A member of a clique is *loose* if a vertex with a smaller number can take
its place. The new clique shares k - 1 vertices with the old, so it is in the same community, and it has a smaller sum.
A sink is a clique with no loose member. Descents run towards the hubs, so sinks are far fewer than cliques.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import bit, first_bits, larger, lowest, smaller
from ..graph.adjacency import Adjacency
from ..graph.lists import Reader, prefetch_list, read_list
from ..graph.sorted_lists import insert, place_of
from ..running.pool import Team

SPARE = 32  # elements after a thread's short array, so that no other thread writes to its cache line

_MOST_IN_MATRIX = 8192  # vertices; their bit matrix takes 8 MB
_BLOCK = 16  # vertices that stay together when ties are broken, for the cache's sake
_AHEAD = 8  # lists


class Ranked(Struct):
    """The graph in its new numbers. The edges among the first `n_top` vertices are also in a bit matrix."""

    n: int
    originals: I32
    ranks: I32  # the new number of each original one
    offsets: I64
    ids: I32
    n_before: I32  # each vertex's neighbours with smaller numbers
    sketches: I64  # those neighbours modulo 64, as a set
    n_top: int
    row_words: int
    matrix: I64

    @classmethod
    def of(cls, graph: Adjacency, team: Team) -> Ranked:
        degrees = graph.degrees(team)
        # Among equal degrees a steady order would make a descent along a ring or a lattice as long as that is.
        starts = _BLOCK * np.random.default_rng(0).permutation(-(-graph.n // _BLOCK)).astype(np.int32)
        shuffled: I32 = np.add.outer(starts, np.arange(_BLOCK, dtype=np.int32)).ravel()
        shuffled = shuffled[shuffled < graph.n]
        key = (graph.max_degree - degrees).astype(np.min_scalar_type(graph.max_degree))
        originals = shuffled[np.argsort(key[shuffled], kind="stable")]
        ranks = np.empty(graph.n, np.int32)
        ranks[originals] = np.arange(graph.n, dtype=np.int32)
        n_top = min(graph.n, _MOST_IN_MATRIX)
        row_words = (n_top >> 6) + 1 | 1  # odd, so that the rows do not compete for the same places in the cache
        ranked = cls(
            n=graph.n,
            originals=originals,
            ranks=ranks,
            offsets=np.append(0, degrees[originals].cumsum(dtype=np.int64)),
            ids=np.empty(graph.n_entries, np.int32),
            n_before=np.empty(graph.n, np.int32),
            sketches=np.empty(graph.n, np.int64),
            n_top=n_top,
            row_words=row_words,
            matrix=np.zeros(n_top * row_words, np.int64),
        )
        cursors = ranked.offsets[ranks]
        Team(1, team.monitor).sweep(partial(_renumber, ranked, cursors), graph.reader, ranked.offsets)
        return ranked


@entry
def _renumber(graph: Ranked, cursors: I64, reader: Reader, first: int, last: int) -> None:
    """Append each vertex to its neighbours' lists, which so come out ascending."""
    ids, originals = graph.ids, graph.originals
    for vertex in range(first, last):
        prefetch_list(reader, originals[smaller(vertex + _AHEAD, last - 1)])
        graph.n_before[vertex] = n_before = cursors[originals[vertex]] - graph.offsets[vertex]
        neighbours, degree = read_list(reader, originals[vertex])
        for at in range(degree):
            ids[cursors[neighbours[at]]] = vertex
            cursors[neighbours[at]] += 1
        sketch = 0
        for at in range(n_before):
            other = ids[graph.offsets[vertex] + at]
            sketch |= bit(other)
            if vertex < graph.n_top:
                graph.matrix[vertex * graph.row_words + (other >> 6)] |= bit(other)
                graph.matrix[other * graph.row_words + (vertex >> 6)] |= bit(vertex)
        graph.sketches[vertex] = sketch


@inlined
def are_adjacent(graph: Ranked, one: int, other: int) -> bool:
    low, high = smaller(one, other), larger(one, other)
    if high < graph.n_top:
        return graph.matrix[one * graph.row_words + (other >> 6)] & bit(other) != 0
    if not graph.sketches[high] & bit(low):
        return False
    start = graph.offsets[high]
    end = start + graph.n_before[high]
    place = place_of(graph.ids, start, end, low)
    return place < end and graph.ids[place] == low


@kernel
def last_missed(graph: Ranked, members: I32, count: int, vertex: int) -> int:
    """The place of the last member that is not adjacent to `vertex`, or -1."""
    at = count - 1
    while at >= 0 and are_adjacent(graph, members[at], vertex):
        at -= 1
    return at


@inlined
def _step_in_matrix(graph: Ranked, clique: I32, k: int) -> bool:
    matrix, row_words = graph.matrix, graph.row_words
    for word in range((clique[k - 1] >> 6) + 1):
        seeing_all, replacing = first_bits(clique[k - 1] - 64 * word), 0
        for at in range(k):
            row = matrix[clique[at] * row_words + word]
            replacing = replacing & row | seeing_all & ~row & first_bits(larger(clique[at] - 64 * word, 0))
            seeing_all &= row
        if seeing_all | replacing:
            vertex, at = 64 * word + lowest(seeing_all | replacing), k - 1
            while replacing & bit(vertex) and matrix[clique[at] * row_words + word] & bit(vertex):
                at -= 1
            insert(clique, at, vertex)
            return True
    return False


@inlined
def _step_in_lists(graph: Ranked, clique: I32, k: int) -> bool:
    ids, last = graph.ids, clique[k - 1]
    for at in range(graph.offsets[clique[k - 2]], graph.offsets[clique[k - 2] + 1]):
        if ids[at] >= last:
            break
        if last_missed(graph, clique, k - 2, ids[at]) < 0:
            insert(clique, k - 1, ids[at])
            return True
    for at in range(graph.offsets[last], graph.offsets[last] + graph.n_before[last]):
        vertex = ids[at]
        if vertex >= clique[k - 2]:
            break
        missed = last_missed(graph, clique, k - 1, vertex)
        if vertex < clique[missed] and last_missed(graph, clique, missed, vertex) < 0:
            insert(clique, missed, vertex)
            return True
    return False


@kernel
def descend(graph: Ranked, clique: I32, k: int) -> bool:
    """Turn an ascending k-clique into a sink. False if it was one."""
    n_steps = 0
    while _step_in_matrix(graph, clique, k) if clique[k - 1] < graph.n_top else _step_in_lists(graph, clique, k):
        n_steps += 1
    return n_steps > 0
