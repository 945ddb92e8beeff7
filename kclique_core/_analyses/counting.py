"""Exact counts: in total, per vertex, per edge and for every k."""

from __future__ import annotations

import threading
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._engine.counting.cluster import nonzero_counts, run_searches, summed_counts
from .._engine.counting.exact import count_entries, count_total, count_vertices
from .._engine.counting.spectrum import count_sizes
from .._engine.counting.vertex_spectrum import count_vertex_sizes
from .._engine.graph.adjacency import Adjacency
from .._engine.running.pool import Team
from .._engine.search.tasks import Plan
from .._io.partitioned import is_partitioned
from .._monitor import Progress
from .._results import Orientation
from . import partitioned
from .checks import whole_number
from .columns import count_series
from .forecasting import foreseeing
from .options import Options

_TELLING_SIZE = 10  # a count of all sizes costs at least as much as that of one, and of this one seldom far more


def count(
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
) -> int:
    """The exact number of k-cliques: sets of k vertices that are all adjacent to each other.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `load` takes.
    k
        At least 1. k = 1 counts the vertices, 2 the edges and 3 the triangles.
    orientation
        ``"auto"``, a name that `orient` takes, or an `Orientation` to reuse.
    parallelism
        ``"auto"``, ``"node"`` for a task per vertex, or ``"edge"`` for a task per oriented edge.
    method
        ``"auto"``, ``"enumerate"`` for the paper's recursion, or ``"pivot"``, which counts whole families of
        cliques at once.
    threads
        By default, the CPUs that this process may use. These four keywords never change the result.
    progress
        By default a bar after a second, in a terminal or a notebook; False for none; or a callable that is
        given the fraction done.
    cancel
        Setting this event raises `Cancelled`.
    client
        A ``dask.distributed.Client`` whose workers do the search. If `graph` is a Dask DataFrame of edges, they also
        hold it, and no process has all the edges.

    Returns
    -------
    int
        Exact, at any size.

    References
    ----------
    Shi, Dhulipala and Shun, "Parallel Clique Counting and Peeling Algorithms", SIAM, 2021.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.count(kc.datasets.load("karate"), 4)
    11
    """
    k = whole_number("k", k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel, client)
    if client is not None and is_partitioned(graph):
        return partitioned.count(graph, k, options)
    graph = options.load(graph)
    with options.team(f"Counting {k}-cliques") as team:
        return total_of(graph._adjacency, k, options, team, warns=True)


def total_of(graph: Adjacency, k: int, options: Options, team: Team, *, warns: bool = False) -> int:
    if k <= 2:
        return graph.n if k == 1 else graph.n_entries // 2
    plan, team = options.plan(graph, k, team)
    if plan is None:
        return 0
    team = foreseeing(team, plan, k, options, per_vertex=False) if warns else team
    return sum(part for _, part in run_searches([partial(count_total, k)], plan, team, options.client))


def count_per_vertex(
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
) -> pd.Series:
    """The number of k-cliques through each vertex, by label, zeros included. See `count` for the keywords.

    The Series is int64 where its sum fits, and holds Python integers otherwise.

    Returns
    -------
    Series
        By label, zeros included.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.count_per_vertex(kc.datasets.load("karate"), 3).nlargest(2).to_dict()
    {0: 18, 33: 15}
    """
    k = whole_number("k", k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel, client)
    if client is not None and is_partitioned(graph):
        return partitioned.count_per_vertex(graph, k, options)
    graph = options.load(graph)
    with options.team(f"Counting {k}-cliques") as team:
        return count_series(counts_of(graph._adjacency, k, options, team, warns=True), graph.labels, "cliques")


def counts_of(graph: Adjacency, k: int, options: Options, team: Team, *, warns: bool = False) -> np.ndarray:
    if k <= 2:
        return np.ones(graph.n, np.int64) if k == 1 else graph.degrees(team).astype(np.int64)
    plan, team = options.plan(graph, k, team)
    if plan is None:
        return np.zeros(graph.n, np.int64)
    team = foreseeing(team, plan, k, options, per_vertex=True) if warns else team
    return vertex_counts(plan, k, team, options.client)


def vertex_counts(plan: Plan, k: int, team: Team, client: Any) -> np.ndarray:
    """`count_vertices`, here or on a cluster."""
    if client is None:
        return count_vertices(k, plan, team)
    shares = run_searches([partial(nonzero_counts, k)], plan, team, client)
    return summed_counts(plan.n, k, (part for _, part in shares))


def count_per_edge(
    graph: Any,
    k: int,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """The number of k-cliques on each edge: ``source``, ``target`` and ``cliques``, in the order of ``edges()``.

    See `count` for the keywords. No edge is in a 1-clique.

    Returns
    -------
    DataFrame
        ``source``, ``target`` and ``cliques``, in the order of `Graph.edges`.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.count_per_edge([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], 3)["cliques"].tolist()
    [1, 1, 1, 0]
    """
    k = whole_number("k", k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Counting {k}-cliques") as team:
        counts = np.full(graph.m, k == 2, np.int64)
        plan, team = options.plan(graph._adjacency, k, team) if k > 2 else (None, team)
        if plan is not None:
            # Each clique is found k times, but in neighbourhoods that are cheaper for each.
            plain, team = graph._adjacency.expand(), foreseeing(team, plan, k, options, per_vertex=True, times=k / 2)
            counts = count_entries(plain, plan, k, team).compress(np.less(*plain.edges()))
        sources, targets = (pd.Series(graph.labels.take(ends), copy=False) for ends in graph._edge_ends())
        cliques = count_series(counts, pd.RangeIndex(graph.m), None)
        return pd.DataFrame({"source": sources, "target": targets, "cliques": cliques})


def spectrum(
    graph: Any,
    max_k: int | None = None,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
    client: Any = None,
) -> pd.Series:
    """The number of k-cliques for every k, from 1 to the largest clique or to `max_k`, in one pass.

    A `max_k` also shortens the search. See `count` for the keywords.

    Returns
    -------
    Series
        The count for each k from 1.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.spectrum(kc.datasets.load("karate")).to_dict()
    {1: 34, 2: 78, 3: 45, 4: 11, 5: 2}
    """
    most = None if max_k is None else whole_number("max_k", max_k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel, client)
    if client is not None and is_partitioned(graph):
        return partitioned.spectrum(graph, most, options)
    graph = options.load(graph)
    with options.team("Counting cliques") as team:
        counts = np.array([graph.n, graph.m][:most], object)
        plan, team = options.plan(graph._adjacency, None, team)
        if plan is not None and (largest := min(most or graph.n, plan.clique_bound)) >= 3:
            team = foreseeing(team, plan, min(largest, _TELLING_SIZE), options, per_vertex=False, times=1)
            shares = run_searches([partial(count_sizes, 3, largest)], plan, team, client)
            counts = np.append(counts, sum(np.array(part, object) for _, part in shares))
        counts = counts[counts > 0]
        return count_series(counts, pd.RangeIndex(1, len(counts) + 1, name="k"), "cliques")


def spectrum_per_vertex(
    graph: Any,
    max_k: int | None = None,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """The number of k-cliques through each vertex for every k: a row for each label, and a column for each k.

    The columns go from 1 to the largest clique, or to `max_k` if that comes first, as the rows of `spectrum` do.
    Each is int64 where its sum fits, and holds Python integers otherwise. See `count` for the keywords.

    Returns
    -------
    DataFrame
        A row for each vertex, and a column for each k from 1.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.spectrum_per_vertex(kc.datasets.load("karate")).loc[0].to_dict()
    {1: 1, 2: 16, 3: 18, 4: 7, 5: 2}
    """
    most = None if max_k is None else whole_number("max_k", max_k, 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team("Counting cliques") as team:
        degrees = graph._adjacency.degrees(team)
        columns = [np.ones(graph.n, np.int64), degrees.astype(np.int64)][:most]
        plan, team = options.for_sizes_up_to(most).plan(graph._adjacency, None, team)
        if plan is not None and (largest := min(most or graph.n, plan.clique_bound)) >= 3:
            team = foreseeing(team, plan, min(largest, _TELLING_SIZE), options, per_vertex=True, times=1)
            columns += count_vertex_sizes(plan, degrees, largest, team)
        while columns and not columns[-1].any():
            columns.pop()
        series = {k: count_series(counts, graph.labels, None) for k, counts in enumerate(columns, 1)}
        return pd.DataFrame(series, graph.labels, copy=False).rename_axis(columns="k")
