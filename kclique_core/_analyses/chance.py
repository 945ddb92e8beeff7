"""What chance would give: random graphs with the same degrees, and their cliques."""

from __future__ import annotations

import threading
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .._engine.graph.adjacency import Adjacency
from .._engine.graph.rewiring import BYTES_PER_EDGE, rewired
from .._engine.running.memory import memory_budget
from .._engine.running.pool import Team
from .._graph import Graph
from .._monitor import Progress
from .._report import Report
from .._results import Orientation
from .checks import whole_number
from .columns import count_series, to_float
from .counting import total_of
from .options import Options


def _seeds(seed: int | None, count: int) -> list[np.random.SeedSequence]:
    return np.random.SeedSequence(None if seed is None else whole_number("seed", seed, 0)).spawn(count)


def rewire(
    graph: Any,
    *,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Graph:
    """A random simple graph with the same labels, attributes and degrees, and no weights.

    It swaps the ends of two edges again and again, which in the limit makes every such graph equally likely. It makes
    ten attempts for each edge, and up to a hundred if fewer than half of them succeed. So an edge is moved ten times
    or more on average, and at most about one in 20,000 never is. The result's `report` gives the numbers.

    Parameters
    ----------
    seed
        The same seed gives the same graph, on any number of threads.

    Returns
    -------
    Graph
        With the same labels, attributes and degrees, and no weights.

    Examples
    --------
    >>> import kclique_core as kc
    >>> karate = kc.datasets.load("karate")
    >>> kc.rewire(karate, seed=1).degrees().equals(karate.degrees())
    True
    """
    seeds, options = _seeds(seed, 1), Options(threads=threads, progress=progress, cancel=cancel)
    graph = options.load(graph)
    with options.team("Rewiring") as team:
        [made] = rewired(graph._adjacency, seeds, team)
    report = Report(
        source="a rewired graph",
        isolated_vertices=int(np.count_nonzero(made.graph.degrees() == 0)),
        notes=(f"Made {made.swaps:,} swaps in {made.attempts:,} attempts.",),
    )
    return Graph(made.graph, graph._labels, report, attributes=graph._attributes)


def against_chance(
    graph: Any,
    max_k: int = 6,
    *,
    samples: int = 20,
    seed: int | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Whether the graph has more cliques than its degrees explain: its counts beside those of `rewire`'s graphs.

    There is a row for each k from 3 to `max_k`, with the exact ``count``; the ``mean``, least (``low``) and most
    (``high``) of the rewired graphs; the ``ratio`` of the count to that mean; and a ``p_value``, which is
    (1 + the samples with at least as many) / (1 + `samples`). The ratio is infinite where only the graph has such
    cliques, and NaN where none has. See `count` for the other keywords.

    Parameters
    ----------
    samples
        The number of rewired graphs. The least possible p-value is 1 / (1 + `samples`).
    seed
        The same seed gives the same table, whatever the keywords of `count` are.

    Returns
    -------
    DataFrame
        By k from 3: the exact ``count``; the ``mean``, ``low`` and ``high`` of the rewired graphs; ``ratio`` and
        ``p_value``.

    Examples
    --------
    >>> import kclique_core as kc
    >>> table = kc.against_chance(kc.datasets.load("les_miserables"), 4, samples=99, seed=1)
    >>> table["count"].to_dict(), table["p_value"].tolist()
    ({3: 467, 4: 639}, [0.01, 0.01])
    """
    max_k, samples = whole_number("max_k", max_k, 3), whole_number("samples", samples, 1)
    seeds, options = _seeds(seed, samples), Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    with options.team("Counting cliques in rewired graphs") as team:
        share = 1 / (1 + samples)
        counts = _counts(graph._adjacency, max_k, options, team.part(0, share))
        at_once = max(1, min(team.threads, memory_budget() // (2 * BYTES_PER_EDGE * graph.m + 1)))
        seen: list[np.ndarray] = []
        for first in range(0, samples, at_once):
            batch = seeds[first : first + at_once]
            part = team.part((1 + first) * share, (1 + first + len(batch)) * share)
            for done, made in enumerate(rewired(graph._adjacency, batch, part.part(0, 0.5))):
                counting = part.part(0.5, 1).part(done / len(batch), (done + 1) / len(batch))
                seen.append(_counts(made.graph, max_k, options.for_subgraphs(), counting))
        return _comparison(counts, np.array(seen, object))


def _counts(graph: Adjacency, max_k: int, options: Options, team: Team) -> np.ndarray:
    counts = np.zeros(max_k - 2, object)
    for k in range(3, max_k + 1):
        part = team.part((k - 3) / len(counts), (k - 2) / len(counts))
        counts[k - 3] = total_of(graph, k, options, part, warns=True)
        if not counts[k - 3]:
            break
    return counts


def _comparison(counts: np.ndarray, seen: np.ndarray) -> pd.DataFrame:
    index = pd.RangeIndex(3, 3 + len(counts), name="k")
    means = [Fraction(total, len(seen)) for total in seen.sum(axis=0)]
    pairs = zip(counts, means, strict=True)
    return pd.DataFrame(
        {
            "count": count_series(counts, index, None),
            "mean": list(map(to_float, means)),
            "low": count_series(seen.min(axis=0), index, None),
            "high": count_series(seen.max(axis=0), index, None),
            "ratio": [to_float(count / mean) if mean else np.inf if count else np.nan for count, mean in pairs],
            "p_value": (1 + (seen >= counts).sum(axis=0)) / (1 + len(seen)),
        }
    )
