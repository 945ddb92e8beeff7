"""Peeling by clique counts, exact and approximate."""

from __future__ import annotations

import threading
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .._engine.counting.exact import exact_sum
from .._engine.graph.adjacency import Adjacency
from .._engine.peeling.batch_peeling import peel_in_batches
from .._engine.peeling.rounds import Rounds, peel_narrow
from .._engine.running.pool import Team
from .._engine.search.tasks import Plan
from .._monitor import Progress
from .._results import Orientation, Peeling
from .checks import positive_number, whole_number
from .columns import count_series, ratios, to_float_above
from .counting import vertex_counts
from .forecasting import foreseeing
from .options import Options
from .subgraphs import densest_round, describe

_COUNT_SHARE = 0.35  # of the progress bar
_NOT_PROVEN = "Peeling only comes close to the densest subgraph, and does not prove it."


def peel(
    graph: Any,
    k: int,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
    client: Any = None,
) -> Peeling:
    """Remove, round by round, the vertices that are in the fewest k-cliques.

    A round raises the level to the smallest remaining count, if that is higher, and removes every vertex whose
    count is at most the level. That level is their clique core number; for k = 2 it is the ordinary one.
    The densest graph met on the way has at least 1/k of the highest density; `densest` finds the best.

    k is at least 2. See `count` for the keywords; a `client` does the initial count.

    Returns
    -------
    Peeling
        Each vertex's count and core, the rounds, and the densest subgraph among them.

    Examples
    --------
    >>> import kclique_core as kc
    >>> result = kc.peel(kc.datasets.load("karate"), 4)
    >>> int(result.cores.max()), result.densest.vertices.tolist()
    (4, [0, 1, 2, 3, 7, 13])
    """
    k = whole_number("k for peeling", k, 2)
    return _peeling(graph, k, None, Options(orientation, parallelism, method, threads, progress, cancel, client))


def approximate_peel(
    graph: Any,
    k: int,
    *,
    epsilon: float = 0.1,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
    client: Any = None,
) -> Peeling:
    """Peel in O(log n) rounds, each removing the vertices with at most k(1 + ε) times the density in k-cliques.

    The densest graph met has at least 1/(k(1 + ε)) of the highest density. All counts are exact, and `cores`
    is None. See `count` for the keywords.

    Returns
    -------
    Peeling
        The rounds and the densest subgraph among them. Its ``cores`` is None.

    Examples
    --------
    >>> import kclique_core as kc
    >>> len(kc.approximate_peel(kc.datasets.load("karate"), 3).rounds)
    3
    """
    k, epsilon = whole_number("k for peeling", k, 2), positive_number("epsilon", epsilon)
    options = Options(orientation, parallelism, method, threads, progress, cancel, client)
    return _peeling(graph, k, epsilon, options)


def run_peeling(
    graph: Adjacency, k: int, epsilon: float | None, options: Options, team: Team
) -> tuple[np.ndarray, Rounds]:
    """The initial counts and the rounds."""
    return _peel_by(graph, k, epsilon, options, *options.plan(graph, k, team))


def _peel_by(
    graph: Adjacency, k: int, epsilon: float | None, options: Options, plan: Plan | None, team: Team
) -> tuple[np.ndarray, Rounds]:
    counts = np.zeros(graph.n, np.int64)
    if plan is not None:
        counts = vertex_counts(plan, k, team.part(0, _COUNT_SHARE), options.client)
    n_cliques = exact_sum(counts) // k
    if plan is None or n_cliques == 0:
        zeros = np.zeros(min(graph.n, 1), np.int64)
        return counts, Rounds(np.arange(graph.n, dtype=np.int32), zeros + graph.n, zeros, zeros)
    # "auto" judged the roots of the count; the roots of the updates are others, and gain from whole pivot trees.
    plan, team = replace(plan, by_edge=options.parallelism == "edge"), team.part(_COUNT_SHARE, 1)
    if epsilon is None and counts.dtype != object:
        return counts, peel_narrow(graph, plan, k, counts, n_cliques, team)
    return counts, peel_in_batches(graph, plan, k, counts, epsilon, team)


def density_bound(k: int, counts: np.ndarray, rounds: Rounds) -> Fraction:
    """No subgraph is denser than this.

    Each clique goes with its first removed vertex, which takes at most a threshold's worth; and shared
    equally, the cliques give no vertex more than its count over k.
    """
    return min(Fraction(int(rounds.thresholds.max(initial=0))), Fraction(int(counts.max(initial=0)), k))


def _peeling(source: Any, k: int, epsilon: float | None, options: Options) -> Peeling:
    graph = options.load(source)
    with options.team(f"Peeling by {k}-cliques") as team:
        plan, team = options.plan(graph._adjacency, k, team)
        if plan is not None:  # taking the cliques away costs at least half as much as counting them
            team = foreseeing(team, plan, k, options, per_vertex=True, times=1.5)
        counts, rounds = _peel_by(graph._adjacency, k, epsilon, options, plan, team)
        peeled = np.diff(rounds.ends, prepend=0)
        n_vertices = graph.n - rounds.ends + peeled
        index, labels = pd.RangeIndex(1, len(peeled) + 1, name="round"), graph.labels
        peeled_in = np.ones(graph.n, np.int64)  # the first round is often most of the graph
        later = np.repeat(np.arange(2, len(peeled) + 1), peeled[1:])
        peeled_in[rounds.order[graph.n - len(later) :].astype(np.intp)] = later
        tables: dict[str, Any] = {
            "counts": count_series(counts, labels, "cliques"),
            "peeled_in": pd.Series(peeled_in, labels, name="round", copy=False),
        }
        if epsilon is None:
            tables["cores"] = count_series(np.append(0, rounds.thresholds).take(peeled_in), labels, "core")
            thresholds = count_series(rounds.thresholds, index, None)
        else:
            factor = k * (1 + Fraction(str(epsilon)))
            sizes = zip(rounds.n_cliques.tolist(), n_vertices.tolist(), strict=True)
            thresholds = pd.Series([to_float_above(factor * c / n) for c, n in sizes], index, dtype=float)
        tables["rounds"] = pd.DataFrame(
            {
                "threshold": thresholds,
                "peeled": peeled,
                "n_vertices": n_vertices,
                "n_cliques": count_series(rounds.n_cliques, index, None),
                "density": ratios(rounds.n_cliques, n_vertices),
            }
        )
        best = densest_round(rounds)
        bound = density_bound(k, counts, rounds)
        optimal = bound == 0 or (bound == best.density and len(best.vertices) == graph.n)
        subgraph = describe(graph, k, best, bound, None if optimal else _NOT_PROVEN)
        return Peeling(k, int(rounds.n_cliques[:1].sum()), subgraph, epsilon, tables)
