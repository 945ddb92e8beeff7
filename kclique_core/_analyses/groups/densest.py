"""The k-clique densest subgraph."""

from __future__ import annotations

import contextlib
import math
import threading
from fractions import Fraction
from typing import Any

import numpy as np

from ..._engine.graph.adjacency import Adjacency
from ..._engine.graph.orders import CoreDecomposition
from ..._engine.listing.greedy import greedy_clique
from ..._engine.running.pool import Team
from ..._monitor import OutOfTime, Progress
from ..._results import DenseSubgraph, Orientation
from ..checks import seconds_allowed, whole_number
from ..options import Options
from ..subgraphs import Candidate, describe
from .proof import FEW_MEMBERSHIPS, Part, Proof, first_counts, is_small, trial_peeling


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
    or, rarely, the proof needs more memory than is free. Then it is the best subgraph found, with an `upper_bound`
    on the best and the `reason`. k is at least 2. See `count` for the other keywords.

    Returns
    -------
    DenseSubgraph
        Its vertices and density, and whether it is proven ``optimal``.

    Examples
    --------
    >>> import kclique_core as kc
    >>> best = kc.densest(kc.datasets.load("karate"), 3)
    >>> len(best.vertices), best.n_cliques, best.optimal
    (6, 16, True)
    """
    k, seconds = whole_number("k for the densest subgraph", k, 2), seconds_allowed(time_limit)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Finding the densest subgraph by {k}-cliques") as team:
        proof = Proof(k, options.for_subgraphs())
        with contextlib.suppress(OutOfTime):
            _search(proof, graph._adjacency, k, seconds, options, team.limited_to(seconds))
        if not (proof.optimal or proof.best.n_cliques):
            _guess(proof, graph._adjacency, k, team)
        return describe(graph, k, proof.best, proof.bound or 0, proof.reason)


def _search(proof: Proof, graph: Adjacency, k: int, seconds: float, options: Options, team: Team) -> None:
    whole = Part.whole(graph)
    team.monitor.update(0)
    if is_small(graph, k) and proof.run_listed(whole, FEW_MEMBERSHIPS // k, team):
        return
    counts = first_counts(graph, k, seconds, options, team)
    proof.limit(Fraction(int(counts.max(initial=0)), k))
    proof.offer(whole, trial_peeling(whole, k, counts, options.for_subgraphs(), team.part(0.1, 0.15)))
    likely = np.flatnonzero(counts >= max(1, math.ceil(proof.best.density)))
    proof.run(whole.on(likely, team), team.part(0.15, 1))


def _guess(proof: Proof, graph: Adjacency, k: int, team: Team) -> None:
    """What linear time gives: a greedy clique, and a bound from the degeneracy."""
    cores = CoreDecomposition.of(graph, team)
    proof.limit(Fraction(math.comb(cores.degeneracy, k - 1)))
    if proof.bound == 0:
        proof.reason = None
    elif len(clique := greedy_clique(graph, cores, team)) >= k:
        proof.offer(Part.whole(graph), Candidate(clique, math.comb(len(clique), k)))
