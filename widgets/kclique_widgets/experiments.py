"""The paper's experiments, measured on your graph and your machine.

Each measurement returns a DataFrame, which `figures` draws. A time is the best of up to three runs; a run of
over a second is repeated only if it may have included compiling. All take these keywords:

``progress``, ``cancel``
    A callable given the fraction done, and a ``threading.Event`` that raises `Cancelled`.
``**options``
    Passed on to the analyses, such as ``threads`` or ``method``.
"""

from __future__ import annotations

import functools
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import pandas as pd

import kclique_core as kc

from ._model.walkthrough import Step, counting_steps
from ._text import ORIENTATION_NAMES

__all__ = [
    "Step",
    "approximate_peeling",
    "counting_steps",
    "orientations",
    "parallelism",
    "sampling",
    "thread_scaling",
]

_Case = TypeVar("_Case")
_Progress = Callable[[float], object] | None
_Cancel = threading.Event | None

_LONG_SECONDS = 1.0


class _Stopwatch:
    """Times the calls of one experiment, and reports its progress."""

    def __init__(self, progress: _Progress, cancel: _Cancel) -> None:
        self._progress = progress or (lambda fraction: None)
        self._cancel = cancel
        self._warm: set[object] = set()

    def each(self, cases: Sequence[_Case]) -> Iterator[_Case]:
        for done, case in enumerate(cases):
            self._progress(done / len(cases))
            yield case
        self._progress(1.0)

    def time(self, analysis: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
        call = functools.partial(analysis, *arguments, progress=False, cancel=self._cancel, **options)
        # Each named variant of an analysis may have kernels of its own to compile.
        variant = (analysis, *(value for value in (*arguments, *options.values()) if isinstance(value, str)))
        best = math.inf
        for _ in range(3):
            started = time.perf_counter()
            result = call()
            best = min(best, time.perf_counter() - started)
            if best > _LONG_SECONDS and variant in self._warm:
                break
            self._warm.add(variant)
        return result, best


def orientations(
    graph: Any,
    k: int,
    *,
    epsilon: float = 1.0,
    progress: _Progress = None,
    cancel: _Cancel = None,
    **options: Any,
) -> pd.DataFrame:
    """A row per orientation: ``orient_seconds``, ``count_seconds``, ``max_out_degree`` and ``n_rounds``.

    Returns
    -------
    DataFrame
    """
    graph, watch, rows = kc.load(graph), _Stopwatch(progress, cancel), {}
    for name in watch.each([name for name in ORIENTATION_NAMES if name != "auto"]):
        order, orienting = watch.time(kc.orient, graph, name, epsilon=epsilon, threads=options.get("threads"))
        _, counting = watch.time(kc.count, graph, k, orientation=order, **options)
        rows[name] = (orienting, counting, order.max_out_degree, order.n_rounds)
    return _table(rows, "orientation", "orient_seconds", "count_seconds", "max_out_degree", "n_rounds")


def parallelism(
    graph: Any, ks: Sequence[int], *, progress: _Progress = None, cancel: _Cancel = None, **options: Any
) -> pd.DataFrame:
    """A row per k in `ks`: the time to count with a task per vertex and per edge, ``node_seconds`` and
    ``edge_seconds``.

    Returns
    -------
    DataFrame
    """
    graph, watch, rows = kc.load(graph), _Stopwatch(progress, cancel), {}
    for k in watch.each(ks):
        rows[k] = [watch.time(kc.count, graph, k, parallelism=mode, **options)[1] for mode in ("node", "edge")]
    return _table(rows, "k", "node_seconds", "edge_seconds")


def thread_scaling(
    graph: Any,
    k: int,
    threads: Sequence[int] | None = None,
    *,
    progress: _Progress = None,
    cancel: _Cancel = None,
    **options: Any,
) -> pd.DataFrame:
    """A row per number of `threads`: the ``seconds`` to count, and the ``speedup`` over one thread.

    By default the threads double up to the CPUs that this process may use.

    Returns
    -------
    DataFrame
    """
    graph, watch, rows = kc.load(graph), _Stopwatch(progress, cancel), {}
    if threads is None:
        most = kc.available_threads()
        threads = [most, *(2**power for power in range(most.bit_length()))]
    for number in watch.each(sorted({1, *threads})):
        rows[number] = [watch.time(kc.count, graph, k, threads=number, **options)[1]]
    table = _table(rows, "threads", "seconds")
    return table.assign(speedup=table["seconds"].iloc[0] / table["seconds"])


def sampling(
    graph: Any,
    k: int,
    colors: Sequence[int] = (2, 3, 4, 6, 8),
    *,
    trials: int = 10,
    seed: int = 0,
    progress: _Progress = None,
    cancel: _Cancel = None,
    **options: Any,
) -> pd.DataFrame:
    """A row per number of `colors`, after a row for the exact count as one colour.

    The columns are ``p`` (1 / colours), ``seconds`` per colouring, the estimate's ``value``, and its
    ``error`` with the interval from ``low`` to ``high``. Those three are relative to the exact count, so 0.1
    is 10% too many, and NaN where the graph has no k-clique.

    Returns
    -------
    DataFrame
    """
    graph, watch = kc.load(graph), _Stopwatch(progress, cancel)
    truth, seconds = watch.time(kc.count, graph, k, **options)
    rows = {1: (1.0, seconds, float(truth), *[0.0 if truth else math.nan] * 3)}
    for number in watch.each([number for number in colors if number != 1]):
        found, seconds = watch.time(kc.estimate, graph, k, colors=number, trials=trials, seed=seed, **options)
        errors = [value / truth - 1 if truth else math.nan for value in (found.value, found.low, found.high)]
        rows[number] = (1 / number, seconds / found.trials, found.value, *errors)
    return _table(rows, "colors", "p", "seconds", "value", "error", "low", "high")


def approximate_peeling(
    graph: Any,
    k: int,
    epsilons: Sequence[float] = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0),
    *,
    progress: _Progress = None,
    cancel: _Cancel = None,
    **options: Any,
) -> pd.DataFrame:
    """A row per ε, after a row for exact peeling as ε = 0.

    The columns are ``seconds``, ``rounds``, the ``density`` found, and its ``share`` of exact peeling's.

    Returns
    -------
    DataFrame
    """
    graph, watch, rows = kc.load(graph), _Stopwatch(progress, cancel), {}
    exact, seconds = watch.time(kc.peel, graph, k, **options)
    rows[0.0] = (seconds, len(exact.rounds), exact.densest.density, 1.0)
    for epsilon in watch.each(epsilons):
        found, seconds = watch.time(kc.approximate_peel, graph, k, epsilon=epsilon, **options)
        share = float(_density(found) / _density(exact)) if exact.n_cliques else 1.0
        rows[epsilon] = (seconds, len(found.rounds), found.densest.density, share)
    return _table(rows, "epsilon", "seconds", "rounds", "density", "share")


def _density(peeling: kc.Peeling) -> Fraction:
    return Fraction(int(peeling.densest.n_cliques), len(peeling.densest.vertices))


def _table(rows: dict[Any, Any], index: str, *columns: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=index), list(columns))
