"""Estimates by colourful sparsification."""

from __future__ import annotations

import math
import secrets
import threading
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._engine.counting.cluster import run_searches
from .._engine.counting.exact import count_total
from .._engine.running.pool import Team
from .._engine.search.tasks import Plan
from .._monitor import Progress
from .._results import Estimate, Orientation
from .checks import positive_number, whole_number
from .columns import to_float, to_float_above
from .options import Options

_SKEW = 1.0  # chosen by measuring the coverage on overlapping cliques
_MOST_COLORS = 2**31 - 1
_MOST_TRIALS = 320  # where `relative_error` would need more, fewer colours are the cheaper way


def estimate(
    graph: Any,
    k: int,
    *,
    colors: int = 4,
    trials: int = 10,
    relative_error: float | None = None,
    seed: int | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
    client: Any = None,
) -> Estimate:
    """An unbiased estimate of the number of k-cliques, with a 95% interval.

    A trial colours the vertices at random and counts the cliques of a single colour. A clique survives with
    probability p^(k-1), where p = 1 / `colors`.

    Parameters
    ----------
    colors
        More colours make a trial quicker and noisier. One colour gives the exact count.
    trials
        The number of colourings to average.
    relative_error
        Keep sampling until both ends of the interval are within this share of the value. Where that would take
        hundreds of trials, the colours are halved, down to the exact count.
    seed
        The same seed gives the same estimate, whatever the keywords of `count` are.

    Returns
    -------
    Estimate
        Its ``value``, and a 95% interval from ``low`` to ``high``.

    Examples
    --------
    >>> import kclique_core as kc
    >>> guess = kc.estimate(kc.datasets.load("karate"), 3, colors=2, trials=100, seed=1)
    >>> guess.low <= 45 <= guess.high
    True
    """
    k, trials = whole_number("k", k, 1), whole_number("trials", trials, 1)
    if (colors := whole_number("colors", colors, 1)) > _MOST_COLORS:
        raise ValueError(f"colors must be at most {_MOST_COLORS:,}, not {colors:,}")
    target = math.inf if relative_error is None else positive_number("relative_error", relative_error)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
    options = Options(orientation, parallelism, method, threads, progress, cancel, client)
    graph = options.load(graph)
    with options.team(f"Estimating {k}-cliques") as team:
        if k == 1 or graph.n == 0:
            return Estimate(k, float(graph.n), float(graph.n), float(graph.n), colors, trials, seed)
        plan, team = options.plan(graph._adjacency, k, team)
        ceiling = max(1, _most_cliques(graph._adjacency.degrees(team), k))

        seen: list[int] = []
        wanted = trials
        while True:
            wanted = 1 if colors == 1 else wanted
            seen += _sample(plan, k, colors, seed, range(len(seen), wanted), options, team.part(0, 0.8))
            result = Estimate(k, *_interval(seen, k, colors, ceiling), colors, len(seen), seed)
            spread = max(result.high - result.value, result.value - result.low)
            if relative_error is None or colors == 1 or spread <= target * result.value:
                return result
            team = team.part(0.5, 1)
            shortfall = min(spread / (target * result.value), _MOST_TRIALS) if result.value else _MOST_TRIALS
            wanted = math.ceil(len(seen) * max(1.5, shortfall**2))  # the interval shrinks with the square root
            if wanted > max(_MOST_TRIALS, 2 * trials):
                colors, wanted, seen = colors // 2, max(trials, 2), []


def _count_one_color(k: int, colors: int, seed: int, trial: int, plan: Plan, team: Team) -> int:
    coloring = np.random.default_rng([trial, colors, seed]).integers(colors, size=plan.n, dtype=np.int32)
    return count_total(k, replace(plan, colors=coloring), team)


def _sample(
    plan: Plan | None, k: int, colors: int, seed: int, trials: range, options: Options, team: Team
) -> list[int]:
    seen = [0] * len(trials)
    if plan is not None:
        searches = [partial(_count_one_color, k, colors, seed, trial) for trial in trials]
        for index, part in run_searches(searches, plan, team, options.client):
            seen[index] += part
    return seen


def _most_cliques(degrees: np.ndarray, k: int) -> int:
    """A certain bound: a vertex is in at most C(degree, k - 1) cliques."""
    by_degree = np.bincount(degrees)
    return sum(int(by_degree[d]) * math.comb(d, k - 1) for d in np.flatnonzero(by_degree).tolist()) // k


def _interval(seen: list[int], k: int, colors: int, ceiling: int) -> tuple[float, float, float]:
    """The value, and the ends of its interval, from the cliques that each trial saw."""
    from scipy.special import stdtrit

    trials, total = len(seen), sum(seen)
    if total == 0:
        # However many cliques there are, they could share k - 1 vertices and vanish together.
        return 0.0, 0.0, 0.0 if colors == 1 else to_float_above(ceiling)
    scale = colors ** (k - 1)
    value = to_float(Fraction(total * scale, trials))
    if colors == 1:
        return value, value, value
    low, high = to_float(max(seen)), to_float_above(ceiling)
    if trials > 1:
        # Overlapping cliques only add variance, so it is at least that of independent ones, even where the
        # trials happen to agree. The counts are skewed to the right, so the interval is on the log scale.
        squares = trials * sum(count * count for count in seen) - total * total
        relative_variance = max(Fraction(squares, (trials - 1) * total * total), Fraction(scale - 1, scale * total))
        # Trials that miss the tail give both a low mean and a low variance, so the upper end also gets a
        # second-order term.
        reach = float(stdtrit(trials - 1, 0.975)) * math.sqrt(relative_variance)
        low, high = max(low, value * math.exp(-reach)), min(high, value * math.exp(reach + _SKEW * reach**2))
    return value, min(low, value), max(high, value)
