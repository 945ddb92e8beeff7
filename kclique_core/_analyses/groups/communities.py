"""Clique percolation, by whichever of two ways the graph makes cheaper.

Flooding the (k - 1)-cliques has a cost that counting predicts. Joining the maximal cliques is far quicker where a
few large cliques hold most of the small ones, but their number is known only by listing them. So that is tried
first, and given up once it has cost a share of what flooding would.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._engine.graph.adjacency import Adjacency
from ..._engine.groups.memberships import Memberships
from ..._engine.listing.streams import stream_maximal
from ..._engine.nuclei.decomposition import STORED_TRIANGLES, one_level
from ..._engine.nuclei.percolation import BYTES_PER_NUMBER, join_maximal
from ..._engine.nuclei.rounds import flood_items
from ..._engine.nuclei.tree import subtree_vertices
from ..._engine.running.memory import memory_budget
from ..._engine.running.pool import Team
from ..._errors import LimitError
from ..._groups import Groups
from ..._monitor import Progress
from ..._results import Orientation
from ..checks import whole_number
from ..counting import total_of
from ..options import Options
from .storing import can_store, count_to_store, largest_to_store, stored_cliques, too_many

# Rough nanoseconds. Flooding: for each (k - 1)-clique and each k-clique, with stored triangles and without.
_FLOODING_STORED, _FLOODING = (300, 10), (1000, 100)
_FLOODING_AT_LEAST = 10**7  # so that a small graph never waits for those kernels to compile
_LISTING, _JOINING = 40, 3  # for each vertex of a maximal clique that is listed and filed, and that is compared
_KEPT_UNSEEN = 1 << 23  # vertices of maximal cliques; more are counted before they are stored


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
    them. k is at least 2, which gives the connected components. A `LimitError` says beforehand if neither the
    (k - 1)-cliques nor the maximal cliques fit in memory. See `count` for the keywords.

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
        found = _percolate(graph._adjacency, k, options, team.part(0, 0.95))
        title = f"Communities of {k}-cliques"
        return Groups(title, graph, found.take(found.ranking()), {}, team.part(0.95, 1))


def _percolate(graph: Adjacency, k: int, options: Options, team: Team) -> Memberships:
    if k > graph.max_degree + 1:
        return Memberships.of([])
    n_smaller, is_exact = count_to_store(graph, k - 1, team.part(0, 0.02))
    flooding = math.inf
    if can_store(n_smaller, k - 1):
        if (n_cliques := total_of(graph, k, options, team.part(0.02, 0.04))) == 0:
            return Memberships.of([])
        each_smaller, each = _FLOODING_STORED if (k - 1, k) in STORED_TRIANGLES else _FLOODING
        flooding = _FLOODING_AT_LEAST + each_smaller * n_smaller + each * n_cliques

    found = _join_maximal(graph, k, flooding, options, team.part(0.04, 0.5))
    if found is not None:
        return found
    if flooding == math.inf:
        fitting = largest_to_store(graph, k - 1, team.part(0, 0)) + 1
        raise LimitError(
            f"{too_many(n_smaller, is_exact, k - 1)}, and its maximal cliques do not fit either. "
            f"k = {fitting} would fit, and dense_groups stores no clique at any k."
        )
    items = stored_cliques(graph, k - 1, k, options, team.part(0.5, 0.6))
    levels = one_level(items.count(team.part(0.6, 0.7)))
    floods = flood_items(items.searcher(False), levels, team.part(0.7, 0.95))
    return subtree_vertices(floods, items.rows, graph.n, team.part(0.95, 1))


def _join_maximal(graph: Adjacency, k: int, flooding: float, options: Options, team: Team) -> Memberships | None:
    """None if the maximal cliques do not fit, or cost more than `flooding` would."""
    plan, team = replace(options, parallelism="node", method="pivot").plan(graph, k, team)
    if plan is None:
        return Memberships.of([])
    stream = partial(stream_maximal, graph, replace(plan, graph=plan.graph.without_hubs()), k)
    most = min(flooding / _LISTING, memory_budget() // BYTES_PER_NUMBER, 2**29)
    kept, total = [], 0
    with closing(stream(team.part(0, 0.5))) as listing:
        for batch in listing:
            if (total := total + len(batch)) > most:
                return None
            if total <= _KEPT_UNSEEN:
                kept.append(batch.copy())
    batches: Iterator[np.ndarray] = iter(kept) if total <= _KEPT_UNSEEN else stream(team.part(0.5, 0.7))
    return join_maximal(batches, graph.n, k, int(min(flooding / _JOINING, 2**62)), team.part(0.7, 1))
