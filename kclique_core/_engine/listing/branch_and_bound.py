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
from ..graph.cleaning import simple_adjacency
from ..graph.orders import CoreDecomposition
from ..graph.oriented import Oriented, later_neighbours
from ..running.pool import STOP, Team
from ..search.matrix import size_of
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.tasks import Plan
from .greedy import greedy_clique

_ROOTS = 2**31 - 1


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


def find_largest_clique(graph: Adjacency, team: Team) -> np.ndarray:
    """The ascending vertices of a largest clique in a graph that has vertices."""
    cores = CoreDecomposition.of(graph, team.part(0, 0.05))
    clique = greedy_clique(graph, cores, team)
    if len(clique) > cores.degeneracy:
        return clique

    # Number the vertices that could do better from the innermost core outwards: greedy colouring is tightest so.
    kept = cores.order[cores.cores[cores.order] >= len(clique)][::-1]
    new_numbers = np.argsort(kept).astype(np.int32)
    setup = team.part(0.05, 0.05)
    sources, targets = graph.induced(np.sort(kept), setup).edges()
    core = simple_adjacency(new_numbers[sources], new_numbers[targets], len(kept), setup)
    out = later_neighbours(core, -np.arange(core.n, dtype=np.int32), setup)

    _search_roots.compile()
    oriented = Oriented(out, out)
    tasks = Plan(oriented, by_edge=False, pivoting=False).tasks(team)
    best = np.array([len(clique) << 32 | _ROOTS], np.int64)
    room = out.max_degree + 2
    searchers = [
        _Searcher(
            hood=Neighbourhood.allocate(tasks, out, oriented, len(clique) + 1, core.n + 3),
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
    return np.sort(kept[winner.found[: winner.found_score >> 32]]) if winner.found_score else clique
