"""Large cliques in about linear time: grow each from the latest free vertex of the core order, latest first."""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry
from ..graph.adjacency import Adjacency
from ..graph.lists import Reader, read_list
from ..graph.orders import CoreDecomposition, ranks
from ..graph.sorted_lists import intersect
from ..running.pool import Team

_SEEDS_PER_CALL = 1 << 12


class _Greedy(Struct):
    graph: Reader
    order: I32
    places: I32  # in `order`, or -1 once a clique has the vertex
    least: int
    candidates: I32
    vertices: I32
    ends: I64
    n_cliques: int = 0


@entry
def _grow_cliques(state: _Greedy, first: int, last: int) -> None:
    places, candidates = state.places, state.candidates
    for seed in range(last - 1, first - 1, -1):
        vertex, clique = state.order[seed], state.vertices[state.ends[state.n_cliques] :]
        neighbours, degree = read_list(state.graph, vertex)
        size = count = 0
        for at in range(degree if places[vertex] >= 0 else 0):
            candidates[count] = neighbours[at]
            count += places[neighbours[at]] >= 0
        while places[vertex] >= 0 and size + 1 + count >= state.least:
            clique[size] = vertex
            size += 1
            if count == 0:
                for at in range(size):
                    places[clique[at]] = -1
                state.ends[state.n_cliques + 1] = state.ends[state.n_cliques] + size
                state.n_cliques += 1
                break
            vertex = candidates[0]
            for at in range(count):
                vertex = candidates[at] if places[candidates[at]] > places[vertex] else vertex
            neighbours, degree = read_list(state.graph, vertex)
            count = intersect(candidates, count, neighbours, degree, candidates)


def greedy_cliques(
    graph: Adjacency, cores: CoreDecomposition, least: int, team: Team, n_seeds: int | None = None
) -> list[I32]:
    """Disjoint cliques of at least `least` ascending vertices, from the last `n_seeds` of the order or from all."""
    state = _Greedy(
        graph=graph.reader(),
        order=cores.order,
        places=ranks(cores.order),
        least=min(least, graph.n + 1),
        candidates=np.empty(graph.max_degree + 1, np.int32),
        vertices=np.empty(graph.n, np.int32),
        ends=np.zeros(graph.n + 1, np.int64),
    )
    first = 0 if n_seeds is None else max(0, graph.n - n_seeds)
    for last in range(graph.n, first, -_SEEDS_PER_CALL):
        team.monitor.check()
        _grow_cliques(state, max(first, last - _SEEDS_PER_CALL), last)
    return [np.sort(state.vertices[state.ends[index] : state.ends[index + 1]]) for index in range(state.n_cliques)]


def greedy_clique(graph: Adjacency, cores: CoreDecomposition, team: Team) -> I32:
    """A maximal clique in a graph that has vertices."""
    return greedy_cliques(graph, cores, 1, team, n_seeds=1)[0]
