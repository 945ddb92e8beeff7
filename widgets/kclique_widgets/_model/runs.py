"""One run of the explorer's analysis, and the tables made from it."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

import kclique_core as kc

from .._text import exact, n_vertices, rounded
from .caching import per_object
from .settings import Settings

Result = TypeVar("Result", kc.Peeling, kc.Estimate)

_PATIENCE_SECONDS = 1.5  # a run that ends sooner is spared the forecast
_LONG_SECONDS = 60
_ESTIMATE_SECONDS = (2, 20)


@dataclass(frozen=True, eq=False)
class Run(Generic[Result]):
    graph: kc.Graph
    settings: Settings
    result: Result
    seconds: float

    def is_of(self, graph: kc.Graph, settings: Settings) -> bool:
        return graph is self.graph and settings.question[:2] == self.settings.question[:2]


def orientation(graph: kc.Graph, settings: Settings, cancel: Any) -> Any:
    """The ``orientation`` keyword for these settings. Only an `Orientation` can carry an ε."""
    if not settings.orients_in_rounds:
        return settings.orientation
    return kc.orient(graph, settings.orientation, **settings.orient_options(), progress=False, cancel=cancel)


def run(graph: kc.Graph, settings: Settings, client: Any, **watch: Any) -> Run:
    started = time.perf_counter()
    name, options = settings.analysis()
    order = orientation(graph, settings, watch["cancel"])
    result = getattr(kc, name)(graph, settings.k, orientation=order, client=client, **options, **watch)
    return Run(graph, settings, result, time.perf_counter() - started)


class Outlook(NamedTuple):
    """What to show during an exact run that is forecast to take `seconds`."""

    seconds: float
    estimate: kc.Estimate | None = None


def look_ahead(graph: kc.Graph, settings: Settings, tell: Callable[[Outlook], object], cancel: Any, **_: Any) -> None:
    """If the run that has just started will take minutes, `tell` so, and then tell ever closer estimates."""
    if cancel.wait(_PATIENCE_SECONDS):
        return
    options = settings.shared("orientation", "parallelism", "method", "threads")
    seconds = kc.forecast(graph, settings.k, per_vertex=True, **options, cancel=cancel)
    if seconds < _LONG_SECONDS:
        return
    tell(Outlook(seconds))
    for limit in _ESTIMATE_SECONDS:
        watch = {"progress": False, "cancel": cancel}
        estimate = kc.approximate_count(graph, settings.k, time_limit=limit, **settings.shared("threads"), **watch)
        tell(Outlook(seconds, estimate))
        if estimate.high - estimate.low <= 0.02 * estimate.value:
            return


@per_object
def vertex_table(run: Run[kc.Peeling]) -> pd.DataFrame:
    """A row per vertex, indexed by its position in the graph's labels."""
    peeling = run.result
    columns = {
        "vertex": run.graph.labels,
        "cliques": peeling.counts,
        "core": peeling.cores,
        "degree": run.graph.degrees(),
        "peeled_in": peeling.peeled_in,
    }
    positions = pd.RangeIndex(run.graph.n)
    return pd.DataFrame(
        {
            name: pd.Series(values.array, positions, values.dtype)
            for name, values in columns.items()
            if values is not None
        }
    )


def headlines(peeling: kc.Peeling) -> list[tuple[str, str]]:
    """The figures that sum a peeling up, each with its name."""
    k, densest = peeling.k, peeling.densest
    lines = [
        (f"{k}-cliques", exact(peeling.n_cliques)),
        ("vertices in a clique", exact(np.count_nonzero(peeling.counts.to_numpy()))),
        ("peeling rounds", exact(len(peeling.rounds))),
    ]
    if peeling.cores is not None:
        lines.append(("highest core number", exact(peeling.cores.to_numpy().max(initial=0))))
    group = n_vertices(len(densest.vertices)) if len(densest.vertices) else "none"
    return [*lines, ("densest group that peeling finds", group), ("its cliques per vertex", rounded(densest.density))]
