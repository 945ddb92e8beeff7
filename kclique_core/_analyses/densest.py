"""The k-clique densest subgraph, with a proof.

Peeling gives a density ρ that can be reached. Every vertex of an optimum is in at least ρ of its cliques, so
only the ⌈ρ⌉ clique core matters. There, a minimum cut finds the largest set S that maximises
cliques(S) - ρ|S|. If S has the density ρ, nothing is denser and S is the largest optimum. Otherwise S is
denser, holds every optimum, and the search goes on inside it.
"""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._engine.graph.adjacency import Adjacency
from .._engine.graph.orders import CoreDecomposition
from .._engine.groups.clique_network import TooLarge, best_vertex_set
from .._engine.listing.branch_and_bound import greedy_clique
from .._engine.running.pool import Team
from .._monitor import OutOfTime, Progress
from .._results import DenseSubgraph, Orientation
from .checks import positive_number, whole_number
from .options import Options
from .peeling import density_bound, run_peeling
from .subgraphs import NOTHING, Candidate, densest_round, describe


def densest(
    graph: Any,
    k: int,
    *,
    time_limit: float | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> DenseSubgraph:
    """The subgraph with the most k-cliques per vertex; among equally dense ones, the largest.

    The result is proven in exact arithmetic, and `optimal` is true, unless `time_limit` (in seconds) runs out
    or the proof would take more than half the free memory. Then it is the best subgraph found, with an
    `upper_bound` on the best. k is at least 2. See `count` for the other keywords.

    Examples
    --------
    >>> import kclique_core as kc
    >>> best = kc.densest(kc.datasets.load("karate"), 3)
    >>> len(best.vertices), best.n_cliques, best.optimal
    (6, 16, True)
    """
    k = whole_number("k for the densest subgraph", k, 2)
    unlimited = time_limit is None or time_limit == math.inf
    seconds = math.inf if unlimited else positive_number("time_limit", time_limit, or_zero=True)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Finding the densest subgraph by {k}-cliques") as team:
        search = _Search(k, options)
        try:
            search.prove(graph._adjacency, replace(team, monitor=team.monitor.limited_to(seconds)))
        except (OutOfTime, TooLarge, MemoryError):
            if search.bound is None:
                search.guess(graph._adjacency, team)
        return describe(graph, k, search.best, search.bound or 0, search.optimal)


class _Search:
    """`best` and `bound` are valid at every moment at which the search can be stopped."""

    def __init__(self, k: int, options: Options) -> None:
        self._k, self._options = k, options
        self.best = NOTHING
        self.bound: Fraction | None = None
        self.optimal = False

    def prove(self, graph: Adjacency, team: Team) -> None:
        k, options = self._k, self._options
        vertices = np.arange(graph.n)  # the original numbers of the vertices of `graph`
        cut_at = None
        while True:
            counts, rounds = run_peeling(graph, k, None, options, team.part(0, 0.2))
            found = densest_round(rounds)
            self.best = max(self.best, Candidate(vertices[found.vertices], found.n_cliques), key=Candidate.merit)
            bound = density_bound(k, counts, rounds)
            self.bound = bound if self.bound is None else min(self.bound, bound)
            density = self.best.density
            everything = Candidate(vertices, int(rounds.n_cliques.max(initial=0)))
            if bound == 0 or everything.density in (cut_at, self.bound):
                self.best, self.optimal = everything if bound else NOTHING, True
                return

            options = replace(options, orientation="auto")  # the user's may be an Orientation of the whole graph
            shallow = int(np.count_nonzero(rounds.thresholds < math.ceil(density)))
            if shallow:
                kept, cut_at = np.sort(rounds.order[rounds.ends[shallow - 1] :]), None
            else:
                plan, _ = replace(options, parallelism="node", method="pivot").plan(graph, k, team.part(0.2, 0.2))
                assert plan is not None  # the graph has cliques
                kept = best_vertex_set(graph, plan, k, everything.n_cliques, density, team.part(0.2, 0.6))
                cut_at = density
            team = team.part(0.2 if shallow else 0.6, 1)
            graph, vertices = graph.induced(kept, team.part(0, 0)), vertices[kept]

    def guess(self, graph: Adjacency, team: Team) -> None:
        """What linear time gives: a greedy clique, and a bound from the degeneracy."""
        cores = CoreDecomposition.of(graph, team)
        self.bound = Fraction(math.comb(cores.degeneracy, self._k - 1))
        self.optimal = self.bound == 0
        if not self.optimal and len(clique := greedy_clique(graph, cores)) >= self._k:
            self.best = Candidate(clique, math.comb(len(clique), self._k))
