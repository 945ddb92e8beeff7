"""`count`, `count_per_vertex` and `spectrum` of a Dask DataFrame of edges, which stays on the workers."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from .._engine.counting.cluster import nonzero_counts, summed_counts
from .._engine.counting.exact import count_total
from .._engine.counting.spectrum import count_sizes
from .._engine.parts.pieces import Needs
from .._engine.parts.spread import Result, Search, SpreadGraph
from .._engine.running.pool import Team
from .._engine.running.workers import Workers
from .._engine.search.tasks import Plan
from .._errors import LimitError
from .._io.loader import warn_caller
from .._io.partitioned import EndColumns, end_columns
from .._io.request import Request
from .columns import count_series
from .options import Options


@contextlib.contextmanager
def _spread(frame: Any, options: Options, title: str) -> Iterator[tuple[SpreadGraph, EndColumns]]:
    from distributed import KilledWorker

    with options.team(title) as team, Workers(options.client, team.monitor) as workers:
        try:
            ends = end_columns(frame, lambda rows: workers.result(workers.compute([rows])[0]), request := Request())
            for sentence in request.warnings.values():
                warn_caller(f"{request.name}: {sentence}")
            yield SpreadGraph(frame, ends, workers), ends
        except KilledWorker as error:
            raise LimitError(
                "each worker that tried one of the tasks has died, most likely for lack of memory. Give the workers "
                "more memory or fewer threads, or the DataFrame smaller partitions; their logs say why they ended"
            ) from error


def _search(graph: SpreadGraph, search: Search[Result], options: Options) -> Iterator[Result]:
    return graph.search(search, options.parallelism == "edge", options.method != "enumerate")


def _total(k: int, plan: Plan, team: Team, _: Needs) -> int:
    return count_total(k, plan, team)


def _per_vertex(k: int, plan: Plan, team: Team, needs: Needs) -> tuple[np.ndarray, np.ndarray]:
    members, counts = nonzero_counts(k, plan, team)
    return needs.vertices()[members].astype(np.uint32), counts


def _sizes(most: int, plan: Plan, team: Team, _: Needs) -> list[int]:
    return count_sizes(3, largest, plan, team) if (largest := min(most, plan.clique_bound)) >= 3 else []


def count(frame: Any, k: int, options: Options) -> int:
    with _spread(frame, options, f"Counting {k}-cliques") as (graph, _):
        if k == 1:
            return graph.n
        graph.shuffle(k)
        return graph.m if k == 2 else sum(_search(graph, partial(_total, k), options))


def count_per_vertex(frame: Any, k: int, options: Options) -> pd.Series:
    with _spread(frame, options, f"Counting {k}-cliques") as (graph, ends):
        ids = graph.ids()
        if k == 1:
            counts = np.ones(graph.n, np.int64)
        else:
            graph.shuffle(k)
            counts = summed_counts(graph.n, k, _search(graph, partial(_per_vertex, k), options))
        return count_series(*ends.labelled(ids, counts), "cliques")


def spectrum(frame: Any, most: int | None, options: Options) -> pd.Series:
    with _spread(frame, options, "Counting cliques") as (graph, _):
        if (most := most or graph.n) > 1:
            graph.shuffle(3)
        parts = _search(graph, partial(_sizes, most), options) if most > 2 else iter(())
        counts = np.array([graph.n, graph.m, *map(sum, zip_longest(*parts, fillvalue=0))][:most], object)
        counts = counts[counts > 0]
        return count_series(counts, pd.RangeIndex(1, len(counts) + 1, name="k"), "cliques")
