"""The vertex orders behind the orientations. Each gives a sort key, with ties broken by vertex number."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._native import I32, Struct, entry
from ..._native.words import atomic_add, prefetch, smaller
from ..running.pool import Team
from .adjacency import Adjacency
from .lists import Reader, prefetch_list, read_list

_AHEAD = 6  # vertices, for prefetching
_VERTICES_PER_CALL = 1 << 18  # the serial k-core kernel returns this often, so that it can be cancelled


class Order(NamedTuple):
    key: I32
    n_rounds: int


def original(graph: Adjacency, epsilon: float, team: Team) -> Order:
    return Order(np.zeros(graph.n, np.int32), min(graph.n, 1))


def degree(graph: Adjacency, epsilon: float, team: Team) -> Order:
    return Order(graph.degrees(team), min(graph.n, 1))


def kcore(graph: Adjacency, epsilon: float, team: Team) -> Order:
    """The order of core peeling, whose largest out-degree is the degeneracy."""
    cores = CoreDecomposition.of(graph, team)
    return Order(ranks(cores.order), cores.n_rounds)


def goodrich_pszona(graph: Adjacency, epsilon: float, team: Team) -> Order:
    """Each round removes the ε/(2+ε) of the remaining vertices that have the lowest degrees."""
    share = Fraction(str(epsilon)) / (2 + Fraction(str(epsilon)))

    def lowest_share(degrees: I32) -> np.ndarray:
        keys = degrees.astype(np.int64) << 32 | np.arange(len(degrees))
        last = max(1, math.floor(share * len(degrees))) - 1
        return keys <= np.partition(keys, last)[last]

    return _remove_in_rounds(graph, lowest_share, team)


def barenboim_elkin(graph: Adjacency, epsilon: float, team: Team) -> Order:
    """Each round removes the vertices whose remaining degree is below (2+ε) times the arboricity."""
    arboricity = 1

    def raise_estimate(degrees: I32) -> float:
        # No subgraph has more edges per vertex than the arboricity.
        nonlocal arboricity
        edges_per_vertex = int(degrees.sum(dtype=np.int64)) / (2 * len(degrees))
        arboricity = max(arboricity, math.ceil(edges_per_vertex))
        return edges_per_vertex

    def sparse_vertices(degrees: I32) -> np.ndarray:
        return degrees <= (2 + epsilon) * raise_estimate(degrees)

    def below_arboricity(degrees: I32) -> np.ndarray:
        raise_estimate(degrees)  # keeps the bound above the mean degree, so that every round removes a vertex
        return (degrees < (2 + epsilon) * arboricity) | (degrees <= 2 * arboricity)

    # The first peeling is the (2+ε)-approximation of the densest subgraph, run for its estimate alone.
    _remove_in_rounds(graph, sparse_vertices, team.part(0, 0.5))
    return _remove_in_rounds(graph, below_arboricity, team.part(0.5, 1))


ORDERS: dict[str, Callable[[Adjacency, float, Team], Order]] = {
    order.__name__: order for order in (degree, kcore, goodrich_pszona, barenboim_elkin, original)
}


def ranks(order: np.ndarray) -> I32:
    """Each item's place in an order."""
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


def by_degree(degrees: I32) -> np.ndarray:
    """A stable order by degree. NumPy sorts 16-bit keys in linear time, so the degrees beyond those tie."""
    return np.argsort(degrees.clip(max=0xFFFF).astype(np.uint16), kind="stable")


def _remove_in_rounds(graph: Adjacency, choose: Callable[[I32], np.ndarray], team: Team) -> Order:
    """`choose` marks a round's vertices from the remaining degrees; their edges are removed in parallel."""
    full_degrees = graph.degrees(team)
    degrees = full_degrees.copy()
    remaining = np.arange(graph.n, dtype=np.int32)
    rounds = []

    def remove(batch: I32, team: Team) -> None:
        team.sweep(
            lambda reader, first, last: _remove_edges(reader, batch, degrees, first, last),
            graph.reader,
            np.append(0, full_degrees[batch].cumsum(dtype=np.int64)),
        )

    while len(remaining):
        chosen = choose(degrees[remaining])
        batch, remaining = remaining[chosen], remaining[~chosen]
        rounds.append(batch[by_degree(degrees[batch])])
        if len(remaining):
            remove(batch, team.part(1 - (len(remaining) + len(batch)) / graph.n, 1 - len(remaining) / graph.n))
    return Order(ranks(np.concatenate([*rounds, remaining])), len(rounds))


@entry
def _remove_edges(reader: Reader, batch: I32, degrees: I32, first: int, last: int) -> None:
    for at in range(first, last):
        neighbours, count = read_list(reader, batch[at])
        for index in range(count):
            atomic_add(degrees, neighbours[index], -1)


class CoreDecomposition(Struct):
    """Ordinary k-cores. `order` is the queue of removals; `cores` holds a vertex's degree until it is queued."""

    reader: Reader
    cores: I32
    order: I32
    remaining: I32
    n_remaining: int
    queued: int = 0
    removed: int = 0
    round_end: int = 0
    n_rounds: int = 0
    level: int = -1

    @classmethod
    def of(cls, graph: Adjacency, team: Team) -> CoreDecomposition:
        cores = cls(
            reader=graph.reader(),
            cores=graph.degrees(team),
            order=np.empty(graph.n + 1, np.int32),
            remaining=np.arange(graph.n, dtype=np.int32),
            n_remaining=graph.n,
        )
        while cores.removed < graph.n:
            team.monitor.update(cores.removed / graph.n)
            _peel_cores(cores, min(graph.n, cores.removed + _VERTICES_PER_CALL))
        cores.order = cores.order[: graph.n]
        return cores

    @property
    def degeneracy(self) -> int:
        return max(self.level, 0)


@entry
def _peel_cores(state: CoreDecomposition, until: int) -> None:
    degrees, order, remaining = state.cores, state.order, state.remaining
    queued, level = state.queued, state.level
    for head in range(state.removed, until):
        if head == queued:
            count, least = 0, 1 << 32
            for at in range(state.n_remaining):
                vertex = remaining[at]
                remaining[count] = vertex
                alive = degrees[vertex] > level
                count += alive
                least = smaller(least, degrees[vertex] if alive else least)
            state.n_remaining, level = count, least
            for at in range(count):
                order[queued] = remaining[at]
                queued += degrees[remaining[at]] == level
        if head == state.round_end:
            state.round_end = queued
            state.n_rounds += 1
        prefetch(state.reader.offsets, order[smaller(head + 2 * _AHEAD, queued - 1)])
        prefetch_list(state.reader, order[smaller(head + _AHEAD, queued - 1)])
        neighbours, count = read_list(state.reader, order[head])
        for at in range(count):
            other = neighbours[at]
            before = degrees[other]
            degrees[other] = before - (before > level)
            order[queued] = other
            queued += before == level + 1
    state.queued, state.level, state.removed = queued, level, until
