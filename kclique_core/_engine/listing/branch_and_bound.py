"""A largest clique, by branch and bound with a greedy colouring as the bound (Tomita and Seki, 2003).

The threads share the best (size, -root) so far. A search is cut only if it cannot beat that pair, so the
clique that wins is the same at any thread count.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import atomic_load, atomic_max, bit, lowest, stride, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_IDS, Reader, read_list
from ..graph.orders import CoreDecomposition
from ..graph.oriented import Oriented
from ..graph.top import top_of
from ..matrices.matrix import size_of
from ..running.pool import STOP, Team
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.tasks import Plan
from .greedy import greedy_clique

_ROOTS = 2**31 - 1

# Shares of all edge ends. The vertices of the highest degrees are tried first, at a cost that is soon forgotten; a
# subgraph with most ends takes longer to copy than it saves.
_FIRST_SHARE, _MOST_SHARE = 1 / 8, 3 / 4


class _Searcher(Struct):
    hood: Neighbourhood
    best: I64  # shared: size << 32 | (_ROOTS - root)
    path: I32
    found: I32
    found_score: int = 0
    scratch: I64


@inlined
def _size_to_beat(searcher: _Searcher) -> int:
    """A clique under the current root must be larger than this to win."""
    return (atomic_load(searcher.best, 0) - (_ROOTS - searcher.hood.root)) >> 32


@kernel
def _expand(searcher: _Searcher, words: int, candidates: I64, depth: int, free: I64) -> None:
    hood, rows = searcher.hood, searcher.hood.rows
    size = size_of(candidates, words)
    if size == 0 and depth > _size_to_beat(searcher):
        searcher.found_score = depth << 32 | (_ROOTS - hood.root)
        atomic_max(searcher.best, 0, searcher.found_score)
        for at in range(depth):
            searcher.found[at] = hood.members[searcher.path[at]]
    if depth + size <= _size_to_beat(searcher) or atomic_load(hood.tasks.control, STOP):
        return

    uncolored, independent, by_color = free, free[words:], free[2 * words :]
    for word in range(words):
        uncolored[word] = candidates[word]
    count = color = 0
    while count < size:
        color += 1
        for word in range(words):
            independent[word] = uncolored[word]
        for block in range(words):
            while independent[block]:
                vertex = 64 * block + lowest(independent[block])
                uncolored[block] ^= bit(vertex)
                independent[block] ^= bit(vertex)
                for word in range(block, words):
                    independent[word] &= ~rows[word * stride(words) + vertex]
                by_color[count] = color << 32 | vertex
                count += 1

    child = free
    while count and depth + (by_color[count - 1] >> 32) > _size_to_beat(searcher):
        count -= 1
        vertex = by_color[count] & 0xFFFFFFFF
        candidates[vertex >> 6] ^= bit(vertex)
        for word in range(words):
            child[word] = candidates[word] & rows[word * stride(words) + vertex]
        searcher.path[depth] = vertex
        _expand(searcher, words, child, depth + 1, by_color[count:])


@entry
def _search_roots(searcher: _Searcher) -> None:
    hood = searcher.hood
    while next_problem(hood):
        prepare_search(hood)
        searcher.path[0] = hood.held[0]
        _expand(searcher, words_for(hood.size), hood.candidates, 1, searcher.scratch)
        hood.least = atomic_load(searcher.best, 0) >> 32


class _Renumbering(Struct):
    graph: Reader
    kept: I32
    places: I32  # in `kept`, or -1
    higher: I32
    cursors: I64
    ids: I32 = NO_IDS
    writing: bool = False


@entry
def _list_earlier(state: _Renumbering, first: int, last: int) -> None:
    """Put each of these places on the lists of its neighbours with higher ones, or only advance their cursors."""
    places, higher, cursors = state.places, state.higher, state.cursors
    for place in range(first, last):
        neighbours, degree = read_list(state.graph, state.kept[place])
        count = 0
        for at in range(degree):
            higher[count] = places[neighbours[at]]
            count += places[neighbours[at]] > place
        for at in range(count):
            if state.writing:
                state.ids[cursors[higher[at]]] = place
            cursors[higher[at]] += 1


def _inner_part(graph: Adjacency, team: Team) -> tuple[np.ndarray, Adjacency, CoreDecomposition, I32]:
    """Some vertices that hold every largest clique, their subgraph, its cores and a greedy clique in it.

    A subgraph that holds a core of the graph peels that core in the same order. So where the greedy clique is larger
    than the least degree that was kept, it is the whole graph's, and the other vertices never need to be read.
    """
    degrees = graph.degrees(team)
    ends_from = (np.bincount(degrees) * np.arange(graph.max_degree + 1))[::-1].cumsum()[::-1]  # by degree
    least = int(np.count_nonzero(ends_from > _FIRST_SHARE * graph.n_entries)) - 1
    while ends_from[max(least, 0)] < _MOST_SHARE * graph.n_entries:
        vertices = np.flatnonzero(degrees >= least)
        part = graph.induced(vertices, team)
        clique = greedy_clique(part, cores := CoreDecomposition.of(part, team), team)
        if len(clique) > least:
            return vertices, part, cores, clique
        least = len(clique) - 1
    return np.arange(graph.n), graph, (cores := CoreDecomposition.of(graph, team)), greedy_clique(graph, cores, team)


def _numbered_as(graph: Adjacency, kept: I32, team: Team) -> Oriented:
    """The subgraph of some vertices, numbered in their order. Each edge points to the lower number."""
    places, cursors = np.full(graph.n, -1, np.int32), np.zeros(len(kept) + 1, np.int64)
    places[kept] = np.arange(len(kept), dtype=np.int32)
    higher, alone = np.empty(graph.max_degree + 1, np.int32), Team(1, team.monitor)
    state = _Renumbering(graph=graph.reader(), kept=kept, places=places, higher=higher, cursors=cursors[1:])
    work = np.append(0, (graph.offsets[1:].take(kept) - graph.offsets.take(kept)).cumsum())
    alone.sweep(_list_earlier, lambda: state, work)
    longest, offsets = int(cursors.max()), cursors.cumsum()
    cursors[1:], state.ids, state.writing = offsets[:-1], np.empty(offsets[-1], np.int32), True
    alone.sweep(_list_earlier, lambda: state, work)
    out = Adjacency(offsets, state.ids, longest, len(state.ids))
    return Oriented(out, out, top_of(out, -np.arange(len(kept), dtype=np.int32)))


def find_largest_clique(graph: Adjacency, team: Team) -> np.ndarray:
    """The ascending vertices of a largest clique in a graph that has vertices."""
    vertices, part, cores, clique = _inner_part(graph, team.part(0, 0.05))
    if len(clique) > cores.degeneracy:
        return vertices[clique]

    # Number the vertices that could do better from the innermost core outwards: greedy colouring is tightest so.
    kept = cores.order[cores.cores[cores.order] >= len(clique)][::-1].copy()
    oriented = _numbered_as(part, kept, team.part(0.05, 0.05))
    out = oriented.out
    _search_roots.compile()
    tasks = Plan(oriented, by_edge=False, pivoting=False).tasks(team)
    best = np.array([len(clique) << 32 | _ROOTS], np.int64)
    room = out.max_degree + 2
    searchers = [
        _Searcher(
            hood=Neighbourhood.allocate(tasks, out, oriented, len(clique) + 1, out.n + 3),
            best=best,
            path=np.empty(room + 16, np.int32),
            found=np.empty(room, np.int32),
            scratch=np.empty(room * (room + 2 * (room // 64 + 1)), np.int64),
        )
        for _ in range(tasks.useful(team))
    ]
    jobs = [partial(_search_roots, searcher) for searcher in searchers]
    team.part(0.05, 1).run(jobs, tasks.control, tasks.fraction_done)
    winner = max(searchers, key=lambda searcher: searcher.found_score)
    return vertices[np.sort(kept[winner.found[: winner.found_score >> 32]]) if winner.found_score else clique]
