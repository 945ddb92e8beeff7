"""Candidates for the densest subgraph, compared in exact arithmetic."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._engine.peeling.rounds import Rounds
from .._graph import Graph
from .._results import DenseSubgraph
from .columns import ratios, to_float, to_float_above

_ROUNDING = 1e-14  # more than two divisions of floats can be off by, relatively


class Candidate(NamedTuple):
    vertices: np.ndarray  # ascending
    n_cliques: int

    @property
    def density(self) -> Fraction:
        return Fraction(self.n_cliques, len(self.vertices) or 1)

    def merit(self) -> tuple[Fraction, int]:
        """Among equally dense candidates the largest wins."""
        return self.density, len(self.vertices)


NOTHING = Candidate(np.empty(0, np.int64), 0)


def densest_round(rounds: Rounds) -> Candidate:
    """The densest graph that a round starts with."""
    n = len(rounds.order)
    best_cliques, best_start = 0, 0
    starts = np.append(0, rounds.ends)[:-1]
    densities = ratios(rounds.n_cliques, n - starts)
    close = densities == densities.max(initial=0)  # rounding keeps the order, and only makes ties
    for cliques, start in zip(rounds.n_cliques[close].tolist(), starts[close].tolist(), strict=True):
        if cliques * (n - best_start) > best_cliques * (n - start):
            best_cliques, best_start = cliques, start
    return Candidate(np.sort(rounds.order[best_start:]), best_cliques) if best_cliques else NOTHING


def densest_suffixes(
    order: np.ndarray, loads: np.ndarray, block: slice, tail_cliques: int
) -> tuple[Fraction, list[int]]:
    """The highest density of an end of an order that starts in a block, and the ascending places where such ends start.

    `loads` has the cliques that each vertex is the first of.
    """
    n_cliques = (tail_cliques + loads[order[block][::-1]].cumsum())[::-1]
    sizes = len(order) - np.arange(block.start, block.stop)
    rough = (n_cliques / n_cliques[0]).astype(float) / sizes
    close = np.flatnonzero(rough >= rough.max() * (1 - _ROUNDING)).tolist()
    exact = {block.start + at: Fraction(int(n_cliques[at]), int(sizes[at])) for at in close}
    highest = max(exact.values())
    return highest, [place for place, density in exact.items() if density == highest]


def describe(graph: Graph, k: int, candidate: Candidate, bound: Fraction | int, reason: str | None) -> DenseSubgraph:
    size, density = len(candidate.vertices), to_float(candidate.density)
    ends = graph._adjacency.count_inside(candidate.vertices)
    return DenseSubgraph(
        k=k,
        vertices=graph.labels.take(candidate.vertices),
        n_cliques=candidate.n_cliques,
        density=density,
        edge_density=ends / (size * (size - 1)) if size else 0.0,
        upper_bound=density if reason is None else to_float_above(bound),
        optimal=reason is None,
        reason=reason,
    )
