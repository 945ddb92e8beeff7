"""Nucleus decomposition, and its best known case, the truss."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._engine.groups.memberships import Memberships
from ..._engine.nuclei.decomposition import Items, one_level
from ..._engine.nuclei.rounds import Levels, flood_items
from ..._engine.nuclei.tree import subtree_vertices
from ..._engine.running.pool import Team
from ..._errors import LimitError
from ..._graph import Graph
from ..._groups import Groups, Nucleus, label_column
from ..._monitor import Progress
from ..._results import Orientation
from ..checks import whole_number
from ..columns import count_column
from ..options import Options
from ..peeling import run_peeling
from .storing import can_store, count_to_store, largest_to_store, stored_cliques, too_many

_MOST_EMPTY_COLUMNS = 10_000  # an absurd r must not build a table for ever
_QUICKER = "Peeling edges by cliques of 4 vertices is far quicker."


def nucleus(
    graph: Any,
    r: int,
    s: int,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Nucleus:
    """Peel the r-cliques by the number of s-cliques that contain them, and find the tree of nested groups.

    A c-nucleus is a maximal set of s-cliques, connected through shared r-cliques, in which every r-clique lies in
    at least c of them. r = 1 gives the cores of `peel`, and (2, 3) the `truss`. A larger r gives tighter groups.

    1 ≤ r < s. All r-cliques are stored, and a `LimitError` says so beforehand if they do not fit; the s-cliques are
    not. A run of over half a minute warns of that early, and goes on. See `count` for the keywords.

    Returns
    -------
    Nucleus
        The ``cores`` of the r-cliques, and the tree of ``groups``.

    References
    ----------
    Sarıyüce, Seshadhri, Pınar and Çatalyürek, "Finding the Hierarchy of Dense Subgraphs using Nucleus
    Decompositions", WWW, 2015.

    Examples
    --------
    >>> import kclique_core as kc
    >>> result = kc.nucleus(kc.datasets.load("karate"), 2, 3)
    >>> int(result.cores["core"].max()), result.groups.vertices(1).tolist()
    (3, [0, 1, 2, 3, 7, 13])
    """
    r = whole_number("r", r, 1)
    s = whole_number(f"s, which must be above r = {r},", s, r + 1)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Peeling {r}-cliques by {s}-cliques") as team:
        rows, counts, levels, get_items = _decompose(graph, r, s, options, team)
        columns = {f"vertex_{place + 1}": label_column(graph, rows[:, place]) for place in range(rows.shape[1])}
        cores = _table(columns, cliques=counts, core=levels.core_of_items())

    def find_groups() -> Groups:
        # An event that was set after this call returned was meant for something else.
        later = replace(options, cancel=None) if cancel is not None and cancel.is_set() else options
        with later.team(f"Finding the ({r}, {s}) nuclei") as team:
            return _tree(graph, f"({r}, {s}) nuclei", get_items, levels, team)

    return Nucleus(r, s, cores, find_groups)


def truss(
    graph: Any, *, threads: int | None = None, progress: Progress = None, cancel: threading.Event | None = None
) -> pd.DataFrame:
    """Each edge's ``source``, ``target``, ``triangles`` and ``truss`` number, in the order of ``edges()``.

    An edge of truss number t or more is in the t-truss, the largest subgraph whose edges are each in t - 2 of its
    triangles. ``nucleus(graph, 2, 3).groups`` has the connected parts of every truss.

    Returns
    -------
    DataFrame
        ``source``, ``target``, ``triangles`` and ``truss``, in the order of `Graph.edges`.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.truss([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])["truss"].tolist()
    [3, 3, 3, 2]
    """
    options = Options(threads=threads, progress=progress, cancel=cancel)
    graph = options.load(graph)
    with options.team("Finding the trusses") as team:
        rows, counts, levels, _ = _decompose(graph, 2, 3, options, team)
        ends = {"source": label_column(graph, rows[:, 0]), "target": label_column(graph, rows[:, 1])}
        return _table(ends, triangles=counts, truss=levels._replace(cores=levels.cores + 2).core_of_items())


def _table(labels: dict[str, pd.Series], **counts: np.ndarray) -> pd.DataFrame:
    columns = {name: count_column(values) for name, values in counts.items()}
    exact = {name: pd.Series(column, dtype=column.dtype, copy=False) for name, column in columns.items()}
    return pd.DataFrame(labels | exact, copy=False)


def _decompose(
    graph: Graph, r: int, s: int, options: Options, team: Team
) -> tuple[np.ndarray, np.ndarray, Levels, Callable[[Team], Items]]:
    """The r-cliques, their counts, their cores, and the way to the search that builds the tree."""
    adjacency = graph._adjacency
    n_cliques, is_exact = count_to_store(adjacency, r, team.part(0, 0.02))
    if not can_store(n_cliques, r):
        fitting = largest_to_store(adjacency, r, team.part(0, 0))
        remedy = f"r = {fitting} would fit, with any s" if fitting else "Take a subgraph"
        raise LimitError(f"{too_many(n_cliques, is_exact, r)}. {remedy}.")
    s = min(s, max(r + 1, adjacency.max_degree + 2))  # no clique is this large, so a larger s changes nothing

    def get_items(team: Team) -> Items:
        return stored_cliques(adjacency, r, s, options, team)

    if n_cliques == 0:
        counts = np.zeros(0, np.int64)
        return np.empty((0, min(r, _MOST_EMPTY_COLUMNS)), np.int32), counts, one_level(counts), get_items
    if r == 1:
        counts, rounds = run_peeling(adjacency, s, None, options, team)
        last = np.append(rounds.thresholds[1:] != rounds.thresholds[:-1], True)
        levels = Levels(rounds.order, rounds.ends[last].astype(np.int64), rounds.thresholds[last])
        return np.arange(graph.n)[:, None], counts, levels, get_items
    items = get_items(team.part(0.02, 0.3))
    counts = items.count(_paced(team.part(0.3, 0.45), s))
    return items.rows, counts, items.peel(counts, _paced(team.part(0.45, 1), s)), lambda _: items


def _paced(team: Team, s: int) -> Team:
    """Up to 4-cliques the time follows the graph's size, and no smaller choice would help much."""
    return replace(team, monitor=team.monitor.paced(_QUICKER)) if s > 4 else team


def _tree(graph: Graph, title: str, get_items: Callable[[Team], Items], levels: Levels, team: Team) -> Groups:
    if not (np.diff(levels.ends, prepend=0)[levels.cores > 0]).any():
        return Groups(title, graph, Memberships.of([]), dict.fromkeys(["level", "parent"], np.zeros(0, np.int64)), team)
    items = get_items(team.part(0, 0.05))
    floods = flood_items(items.searcher(False), levels, team.part(0.05, 0.85))
    nodes, parents = floods.nuclei()
    memberships = subtree_vertices(floods, items.rows, graph.n, team.part(0.85, 0.9)).take(nodes - 1)
    order = memberships.ranking(floods.levels[nodes])
    numbers = np.zeros(len(floods.parents), np.int64)
    numbers[nodes[order]] = np.arange(1, len(order) + 1)
    columns = {"level": count_column(levels.cores[floods.levels[nodes[order]]]), "parent": numbers[parents[order]]}
    return Groups(title, graph, memberships.take(order), columns, team.part(0.9, 1))
