"""Groups that are more linked than their members' degrees explain."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from ..._engine.groups.memberships import Memberships
from ..._engine.natural.search import EdgeWeights, find_natural_groups
from ..._engine.running.memory import require_memory
from ..._graph import Graph
from ..._groups import Groups
from ..._monitor import Progress
from ..checks import seconds_allowed, whole_number
from ..options import Options

_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 100, 250
_WEAK, _STRONG = 0.25, 0.9  # quantiles: strength grows like the weight up to the first, and is full from the second


def natural_groups(
    graph: Any,
    *,
    use_weights: bool = True,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Groups:
    """The groups whose links are more than their members' degrees explain, with nothing to tune.

    A group is kept only if naming its members makes the description of the network shorter, and its ``evidence`` is
    the number of bits that it saves. Groups have three vertices or more, may overlap, and need not cover the graph;
    noise has none. They are the best description that a search found, not a proof.

    Parameters
    ----------
    use_weights
        Whether `Graph.weights` count, if there are any. They may be confidences or counts, in any unit, and larger
        must mean closer. A weight of 0 is no edge, and a missing one counts as the median.
    seed
        For the order in which vertices are tried. The groups do not depend on the number of threads.
    time_limit
        In seconds. When it runs out, the groups are improved no further, and the title says so. Seeding them and
        checking their evidence always run, and are a little under half of a whole search.

    See `count` for the other keywords.

    Returns
    -------
    Groups
        By descending ``evidence``, which is positive.

    Examples
    --------
    >>> import kclique_core as kc
    >>> groups = kc.natural_groups(kc.datasets.load("les_miserables"))
    >>> "Enjolras" in groups.vertices(1), "Babet" in groups.vertices(1)
    (True, False)
    """
    seed, seconds = whole_number("seed", seed, 0), seconds_allowed(time_limit)
    if not isinstance(use_weights, bool | np.bool_):
        raise TypeError(f"use_weights must be True or False, not {use_weights!r}; load(weights=...) chooses a column")
    options = Options(threads=threads, progress=progress, cancel=cancel)
    graph = options.load(graph)
    size = _BYTES_PER_EDGE * graph.m + _BYTES_PER_VERTEX * graph.n
    require_memory(size, f"The natural groups of {graph.m:,} edges", "Search a part of the graph.")
    with options.team("Finding natural groups") as team:
        weights = _edge_weights(graph) if use_weights else None
        if graph.m == 0:
            return Groups("Natural groups", graph, Memberships.of([]), {"evidence": np.empty(0)}, team)
        found = find_natural_groups(graph._adjacency.expand(), weights, seed, seconds, team.part(0, 0.97))
        title = "Natural groups" + ("" if found.in_time else ", as far as the time limit allowed")
        order = found.memberships.ranking(found.evidence)
        columns = {"evidence": found.evidence[order]}
        return Groups(title, graph, found.memberships.take(order), columns, team.part(0.97, 1))


def _edge_weights(graph: Graph) -> EdgeWeights | None:
    """None if the weights tell no edge from another."""
    if graph.weights is None:
        return None
    weights = np.array(graph.weights, float)
    if negative := np.count_nonzero(weights < 0):
        raise ValueError(
            f"a weight must be the strength of a tie, and {negative:,} of {graph.m:,} are negative, down to "
            f"{np.nanmin(weights):g}. Load the graph with min_weight=0 to drop those edges, or give use_weights=False."
        )
    missing = np.isnan(weights)
    if missing.all():
        return None
    weights = weights.clip(max=np.finfo(float).max)
    weights[missing] = np.quantile(weights[~missing], 0.5, method="lower")
    ordered = np.sort(weights)
    if ordered[0] == ordered[-1]:
        return None
    standings = (ordered.searchsorted(weights) + ordered.searchsorted(weights, "right")) / (2 * graph.m)

    # Where nearly all pairs are linked, the weakest weights are what stands for no tie.
    linked = np.count_nonzero(graph._adjacency.degrees())
    surplus = graph.m - linked * (linked - 1) // 4
    floor = min(ordered[surplus - 1], ordered[ordered.searchsorted(ordered[-1]) - 1]) if surplus > 0 else 0
    ties = ordered[ordered > floor] - floor
    weak, strong = np.log(np.quantile(ties, [_WEAK, _STRONG], method="lower"))
    with np.errstate(divide="ignore"):  # log(1 + weight / weak), which cannot overflow this way
        strengths = np.logaddexp(0, np.log((weights - floor).clip(0)) - weak) / np.logaddexp(0, strong - weak)
    return EdgeWeights(strengths.clip(max=1).astype(np.float32), (standings * (weights > floor)).astype(np.float32))
