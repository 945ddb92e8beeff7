"""Disjoint dense groups, in a whole graph or around one vertex."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..._engine.graph.orders import CoreDecomposition
from ..._engine.groups.memberships import Memberships
from ..._engine.running.pool import Team
from ..._graph import Graph
from ..._groups import Groups
from ..._monitor import Progress
from ..._results import Orientation
from ..checks import seconds_allowed, whole_number
from ..columns import count_column, to_float, to_float_above
from ..counting import total_of
from ..options import Options
from ..subgraphs import Candidate
from .proof import Part
from .ranking import Listener, Ranked, rank_groups


def dense_groups(
    graph: Any,
    k: int,
    *,
    top: int | None = 20,
    around: Hashable | None = None,
    time_limit: float | None = None,
    on_found: Callable[[Groups], object] | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Groups:
    """The tightest groups of a graph, disjoint and ranked by k-cliques per vertex.

    The largest densest subgraph is split into the parts that its k-cliques connect, which are ranked larger first.
    They are removed, and the search repeats, so each group is the proven densest of what remains.

    Parameters
    ----------
    k
        At least 2, or 3 with `around`. See `count` for the keywords that are not described here.
    top
        How many groups to find at most. None goes on while a k-clique is left.
    around
        A vertex. The groups are then found at k - 1 among its neighbours, and it is added to each. They keep the
        neighbourhood's ranking and proof, and the table describes them with the vertex.
    time_limit
        In seconds. When it runs out, the remaining groups come from peeling for another half second and then from
        greedy cliques, and their ``optimal`` is false unless they needed no search.
    on_found
        Called on this thread with the `Groups` found so far, while more are sought: at once for the first, and then
        at most four times a second.

    Returns
    -------
    Groups
        In the order found, with ``n_cliques``, ``density``, ``upper_bound`` and ``optimal``.

    Examples
    --------
    >>> import kclique_core as kc
    >>> groups = kc.dense_groups(kc.datasets.load("karate"), 4)
    >>> groups.table["n_cliques"].tolist(), groups.vertices(1).tolist()
    ([9, 2], [0, 1, 2, 3, 7, 13])
    """
    k = whole_number("k for dense groups", k, 2) if around is None else whole_number("k with around", k, 3)
    most, seconds = None if top is None else whole_number("top", top, 1), seconds_allowed(time_limit)
    if not (on_found is None or callable(on_found)):
        raise TypeError(f"on_found must be a callable of one Groups, not {on_found!r}")
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    most = min(most or graph.n, graph.n) or 1
    title = f"Dense groups by {k}-cliques" + ("" if around is None else f" around {around}")
    with options.team(f"Finding dense groups by {k}-cliques") as team:
        tell = None if on_found is None else lambda ranked: on_found(_as_groups(title, graph, ranked, team.part(0, 0)))
        if around is None:
            ranked = rank_groups(graph._adjacency, k, most, seconds, options, team, tell)
        else:
            ranked = _groups_around(graph, around, k, most, seconds, options.for_subgraphs(), team, tell)
        return _as_groups(title, graph, ranked, team.part(1, 1))


def _as_groups(title: str, graph: Graph, ranked: list[Ranked], team: Team) -> Groups:
    columns = {
        "n_cliques": count_column(np.array([row.group.n_cliques for row in ranked], object)),
        "density": np.array([to_float(row.group.density) for row in ranked]),
        "upper_bound": np.array([(to_float if row.optimal else to_float_above)(row.bound) for row in ranked]),
        "optimal": np.array([row.optimal for row in ranked], bool),
    }
    return Groups(title, graph, Memberships.of([row.group.vertices for row in ranked]), columns, team)


def _groups_around(
    graph: Graph, label: Hashable, k: int, top: int, seconds: float, options: Options, team: Team, listener: Listener
) -> list[Ranked]:
    if not isinstance(label, Hashable):
        raise TypeError(f"around must be the label of one vertex, not {label!r}")
    [centre] = graph._positions([label])
    near, aside = Part.whole(graph._adjacency).on(graph._adjacency.neighbours(centre), team), team.part(0, 0)
    # Each (k - 1)-clique of neighbours makes a k-clique with the centre, and is the start of at most this many others.
    extensions = CoreDecomposition.of(near.graph, aside).degeneracy
    without_centre: dict[int, int] = {}  # each group's k-cliques, by its first vertex

    def with_centre(row: Ranked) -> Ranked:
        vertices = row.group.vertices
        if (first := int(vertices[0])) not in without_centre:
            without_centre[first] = total_of(near.graph.induced(vertices, aside), k, options, aside)
        whole = Candidate(
            np.sort(np.append(near.numbers[vertices], centre)), row.group.n_cliques + without_centre[first]
        )
        return Ranked(whole, whole.density if row.optimal else row.bound * (1 + extensions), row.optimal)

    tell = None if listener is None else lambda ranked: listener(list(map(with_centre, ranked)))
    return list(map(with_centre, rank_groups(near.graph, k - 1, top, seconds, options, team.part(0, 0.9), tell)))
