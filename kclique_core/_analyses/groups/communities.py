"""Clique percolation."""

from __future__ import annotations

import threading
from typing import Any

from ..._engine.graph.adjacency import Adjacency
from ..._engine.groups.memberships import Memberships
from ..._engine.percolation.components import connected_parts
from ..._engine.percolation.descent import Ranked
from ..._engine.percolation.joining import join_sinks
from ..._engine.percolation.seeds import find_seeds
from ..._engine.running.pool import Team
from ..._groups import Groups
from ..._monitor import Progress
from ..._results import Orientation
from ..checks import whole_number
from ..options import Options


def communities(
    graph: Any,
    k: int,
    *,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Groups:
    """Overlapping communities by clique percolation, largest first.

    Two k-cliques are joined if they share k - 1 vertices, and a community is the vertices of a connected set of
    them. k is at least 2, which gives the connected components. The cliques are not stored, and most are
    never visited. A run of over half a minute warns of that early, and goes on.
    See `count` for the keywords; the search has an order and a method of its own.

    Returns
    -------
    Groups
        Largest first. They may overlap.

    References
    ----------
    Palla, Derényi, Farkas and Vicsek, "Uncovering the overlapping community structure of complex networks in nature
    and society", Nature, 2005.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.communities(kc.datasets.load("karate"), 3).table["n_vertices"].tolist()
    [25, 6, 3]
    """
    k = whole_number("k for communities", k, 2)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Finding the communities of {k}-cliques") as team:
        found = _percolate(graph._adjacency, k, team.part(0, 0.95))
        title = f"Communities of {k}-cliques"
        return Groups(title, graph, found.take(found.ranking()), {}, team.part(0.95, 1))


def _percolate(graph: Adjacency, k: int, team: Team) -> Memberships:
    if k > graph.max_degree + 1:
        return Memberships.of([])
    if k == 2:
        return connected_parts(graph)
    ranked = Ranked.of(graph, team.part(0, 0.02))
    if k > ranked.n_before.max() + 1:
        return Memberships.of([])
    return join_sinks(ranked, k, find_seeds(ranked, k, team.part(0.02, 0.9)), team.part(0.9, 1))
