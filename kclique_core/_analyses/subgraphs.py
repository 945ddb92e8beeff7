"""Candidates for the densest subgraph, compared in exact arithmetic."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._engine.peeling.rounds import Rounds
from .._graph import Graph
from .._results import DenseSubgraph
from .columns import to_float, to_float_above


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
    for cliques, start in zip(rounds.n_cliques.tolist(), [0, *rounds.ends.tolist()], strict=False):
        if cliques * (n - best_start) > best_cliques * (n - start):
            best_cliques, best_start = cliques, start
    return Candidate(np.sort(rounds.order[best_start:]), best_cliques) if best_cliques else NOTHING


def describe(graph: Graph, k: int, candidate: Candidate, bound: Fraction | int, optimal: bool) -> DenseSubgraph:
    size, density = len(candidate.vertices), to_float(candidate.density)
    ends = graph._adjacency.count_inside(candidate.vertices)
    return DenseSubgraph(
        k=k,
        vertices=graph.labels.take(candidate.vertices),
        n_cliques=candidate.n_cliques,
        density=density,
        edge_density=ends / (size * (size - 1)) if size else 0.0,
        upper_bound=density if optimal else to_float_above(bound),
        optimal=optimal,
    )
