"""The keywords that the analyses share, and what ``"auto"`` chooses."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._engine.graph.adjacency import Adjacency
from .._engine.graph.orders import ORDERS, CoreDecomposition, ranks
from .._engine.graph.oriented import Oriented, direct
from .._engine.running.cpus import usable_cpus
from .._engine.running.pool import Team
from .._engine.search.tasks import Plan
from .._graph import Graph
from .._io import load
from .._monitor import Monitor, Progress
from .._results import Orientation
from .checks import one_of, whole_number

ORIENTATIONS = ("auto", *ORDERS)
DEFAULT_EPSILON = 1.0

_SETUP_SHARE = 0.05  # of the progress bar, for orienting
_MOST_THREADS = 1024
_LARGE_K = 16  # beyond this, the degeneracy is worth a pass of its own: it may settle the answer


def available_threads() -> int:
    """The number of threads that a call uses by default: this process's CPUs, or fewer under a container's quota."""
    return min(usable_cpus(), _MOST_THREADS)


@dataclass(frozen=True)
class Options:
    """One call's shared keywords, checked."""

    orientation: str | Orientation = "auto"
    parallelism: str = "auto"
    method: str = "auto"
    threads: int | None = None
    progress: Progress = None
    cancel: threading.Event | None = None
    client: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.orientation, Orientation):
            one_of("orientation", self.orientation, ORIENTATIONS)
        one_of("parallelism", self.parallelism, ("auto", "node", "edge"))
        one_of("method", self.method, ("auto", "enumerate", "pivot"))
        if self.threads is not None:
            whole_number("threads", self.threads, 1)
        if self.client is not None and not hasattr(self.client, "scatter"):
            raise TypeError(f"client must be a dask.distributed.Client, not {self.client!r}")
        Monitor(self.progress, self.cancel)

    def load(self, source: Any) -> Graph:
        """The graph of a source. Raises if the orientation was made for another."""
        # A callable hears of the analysis alone, so that its fraction goes from 0 to 1 once.
        progress = False if callable(self.progress) else self.progress
        graph = source if isinstance(source, Graph) else load(source, progress=progress, cancel=self.cancel)
        if isinstance(self.orientation, Orientation) and not self.orientation._graph.same_as(graph._adjacency):
            raise ValueError("this Orientation was made for another graph; call orient on this one")
        return graph

    def for_subgraphs(self) -> Options:
        """The same, without an `Orientation`, which fits the whole graph alone."""
        return replace(self, orientation="auto") if isinstance(self.orientation, Orientation) else self

    def for_sizes_up_to(self, most: int | None) -> Options:
        """The same, oriented as for that size alone, where a search of all sizes is not deep."""
        is_shallow = self.orientation == "auto" and most is not None and most <= _LARGE_K
        return replace(self, orientation=automatic_orientation(most)) if is_shallow else self

    @contextmanager
    def team(self, title: str) -> Iterator[Team]:
        with Monitor(self.progress, self.cancel, title) as monitor:
            yield Team(min(int(self.threads or usable_cpus()), _MOST_THREADS), monitor)

    def plan(self, graph: Adjacency, k: int | None, team: Team) -> tuple[Plan | None, Team]:
        """How to search for k-cliques, or for all sizes, and the team that has the rest of the progress bar.

        The plan is None where the graph is too sparse for any k-clique.
        """
        setup, rest = team.part(0, _SETUP_SHARE), team.part(_SETUP_SHARE, 1)
        pivoting = self.method != "enumerate"
        if graph.n == 0 or (k is not None and k > graph.max_degree + 1):
            return None, rest
        # Pivoting drops a neighbourhood without a deep enough core by itself, but enumerating does not.
        cores = None
        if k is not None and k > (_LARGE_K if pivoting else 5):
            cores = CoreDecomposition.of(graph, setup)
            if k > cores.degeneracy + 1:
                return None, rest

        if isinstance(self.orientation, Orientation):
            oriented = self.orientation._oriented
        elif cores is not None and self.orientation in ("auto", "kcore"):
            oriented = direct(graph, ranks(cores.order), setup)
        else:
            name = automatic_orientation(k) if self.orientation == "auto" else self.orientation
            oriented = direct(graph, ORDERS[name](graph, DEFAULT_EPSILON, setup).key, setup)
        by_edge = self.parallelism == "edge" or (self.parallelism == "auto" and _is_lopsided(oriented, k, team))
        plan = Plan(oriented, by_edge, pivoting)
        return (None if k is not None and k > plan.clique_bound else plan), rest


def automatic_orientation(k: int | None) -> str:
    """The degree order is nearly free. The serial core order pays only where the search is deep."""
    return "kcore" if k is None else "degree"


def _is_lopsided(oriented: Oriented, k: int | None, team: Team) -> bool:
    """Whether the largest root alone would keep one thread busy after the others are done."""
    if team.threads <= 2 or (k is not None and k <= 4):
        return False
    roots_by_degree = np.bincount(oriented.out.degrees(team))
    work = np.arange(len(roots_by_degree), dtype=float) ** min((k or 8) - 1, 7)
    return bool(work[-1] * team.threads > work @ roots_by_degree)
