"""Low out-degree orientations."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
import pandas as pd

from .._engine.graph.orders import ORDERS, ranks
from .._engine.graph.oriented import direct
from .._monitor import Progress
from .._results import Orientation
from .checks import one_of, positive_number
from .options import DEFAULT_EPSILON, ORIENTATIONS, Options, automatic_orientation


def orient(
    graph: Any,
    orientation: str = "auto",
    *,
    epsilon: float = DEFAULT_EPSILON,
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Orientation:
    """Order the vertices, and point every edge to its later end.

    A clique is then found once, from its first vertex, so the search is short where out-degrees are low.
    Pass the result as ``orientation=`` to reuse it.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `load` takes.
    orientation
        ``"degree"``: by degree. ``"kcore"``: remove the vertices of lowest degree, again and again; no order
        has a lower out-degree. ``"goodrich_pszona"`` and ``"barenboim_elkin"``: the same in O(log n) parallel
        rounds, within a factor of 2 + ε of the arboricity. ``"original"``: the order of ``graph.labels``.
    epsilon
        For the two parallel orders: a smaller ε gives lower out-degrees in more rounds.

    Returns
    -------
    Orientation
        For the ``orientation`` keyword of other calls on the same graph.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.orient(kc.datasets.load("karate"), "kcore").max_out_degree
    4
    """
    name = one_of("orientation", orientation, ORIENTATIONS)
    epsilon = positive_number("epsilon", epsilon)
    options = Options(threads=threads, progress=progress, cancel=cancel)
    graph = options.load(graph)
    adjacency = graph._adjacency
    if name == "auto":
        name = automatic_orientation(4)
    with options.team("Orienting") as team:
        order = ORDERS[name](adjacency, epsilon, team.part(0, 0.7))
        oriented = direct(adjacency, order.key, team.part(0.7, 1))
    places = ranks(np.argsort(order.key.astype(np.int64) << 32 | np.arange(graph.n)))
    rank = pd.Series(places, graph.labels, dtype=np.int64, name="rank")
    return Orientation(name, oriented.out.max_degree, order.n_rounds, rank, adjacency, oriented)
