"""An estimate to a given precision, for graphs that are too hard to count.

A pilot counts each root that is easy and draws a few samples from the others. Each later round shares its work among
the roots by the spread and cost of their earlier samples, and first tries the exact count with a part of that work.
A round's numbers are fixed before it draws, and so is its weight in the result, which keeps the estimate unbiased.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import secrets
import threading
from fractions import Fraction
from typing import Any

import numpy as np

from .._engine.counting.sampler import Draws, Sampler
from .._engine.running.pool import Team
from .._monitor import OutOfTime, Progress
from .._results import Estimate, Orientation
from .checks import positive_number, seconds_allowed, whole_number
from .columns import to_float
from .counting import total_of
from .options import Options

_LARGEST_EXACT_K = 4  # up to here, a count costs little more than the matrices that sampling needs too
_PILOT_SAMPLES = 3
_PILOT_STEPS, _ROOT_STEPS = 8_000_000, 1_500  # for the pilot's exact counts: shared among all roots, and for each
_EXACT_SHARE = 0.5  # of a root's work in a later round
_FEWEST_SAMPLES = 2_000  # in the first round that counts; fewer would misjudge their own variance
_FEWEST_HITS = 4  # a root with fewer may hide cliques that its samples did not reach
_GROWTH = 4  # no round does more than this many times the work before it
_Z = 2.0  # standard errors; a little above 1.96, since the weights are skewed
_ROUNDING = 1e-9


def approximate_count(
    graph: Any,
    k: int,
    *,
    relative_error: float = 0.01,
    time_limit: float | None = None,
    seed: int | None = None,
    orientation: str | Orientation = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Estimate:
    """The number of k-cliques to within `relative_error`, with 95% confidence, where counting would take too long.

    Whatever is quicker to count is counted exactly. If that is all, `trials` is 0 and `low` equals `high`; otherwise
    `trials` is the number of samples. See `count` for the keywords that are not described here.

    Parameters
    ----------
    relative_error
        Both ends of the interval come within this share of the value.
    time_limit
        In seconds. When it runs out, the result is the estimate so far, with a wider interval. The first pass over
        the graph, which costs about as much as counting 4-cliques, is always finished.
    seed
        The same seed and orientation give the same result on any number of threads, unless the time runs out.

    Examples
    --------
    >>> import kclique_core as kc
    >>> import networkx as nx
    >>> guess = kc.approximate_count(nx.gnp_random_graph(200, 0.9, seed=1), 12, seed=1)
    >>> f"{guess.value:.0e}", guess.high / guess.value <= 1.01
    ('5e+15', True)
    """
    k, target = whole_number("k", k, 1), positive_number("relative_error", relative_error)
    seconds = seconds_allowed(time_limit)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
    options = Options(orientation, "node", "pivot", threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Estimating {k}-cliques") as team:
        limited = team.limited_to(seconds)
        plan, team = (None, team) if k <= _LARGEST_EXACT_K else options.plan(graph._adjacency, k, team)
        if plan is None:
            count = to_float(total_of(graph._adjacency, k, options, team)) if k <= _LARGEST_EXACT_K else 0.0
            return Estimate(k, count, count, count, 1, 0, seed)
        survey = _Survey(Sampler(plan, k, team), seed, team.part(0, 0.3))
        with contextlib.suppress(OutOfTime):
            while not survey.is_within(target):
                done = 0.3 + 0.7 * survey.share_done(target)
                survey.go_on(target, limited.part(done, min(1.0, done + (1 - done) / 2)))
        value, low, high = survey.interval()
        return Estimate(k, value, low, high, 1, survey.n_samples, seed)


class _Survey:
    """All amounts are floats in multiples of one unit, since counts may be beyond their range."""

    def __init__(self, sampler: Sampler, seed: int, team: Team) -> None:
        self._sampler = sampler
        self._keys = (int(np.random.default_rng([seed, number]).integers(2**62)) for number in itertools.count())
        budget = _ROOT_STEPS + _PILOT_STEPS // max(1, sampler.n_roots)
        pilot = np.array([_PILOT_SAMPLES])
        self._exact, draws = sampler.run(None, np.array([budget]), pilot, next(self._keys), team)
        self._log_unit = max(math.log(self._exact + 1), draws.log_largest.max(initial=0))

        # For each root that has no exact count, over all rounds:
        self._roots, self._bounds = draws.roots, self._amounts(draws.log_bound)
        self._tried = np.full(len(draws.roots), budget)
        self._seen, self._hits, self._steps, self._squares = np.zeros((4, len(draws.roots)))
        self._pilot = self._add(draws, pilot)
        self._rounds: list[tuple[float, float, float]] = []  # the work, the estimate and its variance

    def _amounts(self, logarithms: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(logarithms - self._log_unit, 250))

    @property
    def _counted(self) -> float:
        return math.exp(math.log(self._exact) - self._log_unit) if self._exact else 0.0

    @property
    def n_samples(self) -> int:
        return int(self._seen.sum())

    def _add(self, draws: Draws, wanted: np.ndarray) -> tuple[float, float]:
        """Note a round's samples, and return its estimate and the variance of that."""
        largest = self._amounts(draws.log_largest)
        sums, squares = draws.sums * largest, draws.squares * largest**2
        self._seen += wanted
        self._hits += draws.hits
        self._steps += draws.steps
        self._squares += squares
        variances = (squares - sums**2 / wanted).clip(0) / (wanted * (wanted - 1.0))
        # Samples that all agree may have missed a rare other weight, so one more is taken to be off by half.
        variances += (sums / wanted / (2.0 * wanted + 2)) ** 2
        return self._counted + float((sums / wanted).sum()), float(variances.sum())

    def _estimate(self) -> tuple[float, float]:
        if not self._rounds:
            return self._pilot
        work, values, variances = np.array(self._rounds).T
        return float((work * values).sum() / work.sum()), float((work**2 * variances).sum() / work.sum() ** 2)

    def _doubts(self) -> np.ndarray:
        """For a root with few hits, what one more sample of the greatest possible weight would add."""
        return np.where(self._hits < _FEWEST_HITS, self._bounds / self._seen, 0)

    def _reach(self) -> tuple[float, float, float]:
        """The estimate, and how far the interval goes below and above it."""
        value, variance = self._estimate()
        below, above = math.sqrt(variance), math.sqrt(variance + np.square(self._doubts()).sum())
        return value, _Z * below + _ROUNDING * value, _Z * above + _ROUNDING * value

    def is_within(self, target: float) -> bool:
        value, _, above = self._reach()
        return not len(self._roots) or (bool(self._rounds) and above <= max(target, 2 * _ROUNDING) * value)

    def share_done(self, target: float) -> float:
        value, _, above = self._reach()
        return min(1.0, target * value / above) ** 2 if self._rounds else 0.0

    def interval(self) -> tuple[float, float, float]:
        if not len(self._roots):
            return (to_float(self._exact),) * 3
        value, below, above = self._reach()
        twos, rest = divmod(self._log_unit, math.log(2))
        unit, least = 2 ** int(twos) * Fraction(math.exp(rest)), to_float(self._exact)
        value, low, high = (
            max(least, to_float(unit * Fraction(x))) for x in (value, max(0, value - below), value + above)
        )
        return value, low, high

    def go_on(self, target: float, team: Team) -> None:
        value, variance = self._estimate()
        allowed = (target * value / _Z) ** 2  # the variance at which the target is met
        costs = self._steps / self._seen + 1
        # A few samples often miss a root's large weights, so its bound has a say too.
        spreads = np.sqrt(self._squares / self._seen)
        spreads = np.maximum(spreads, self._bounds * (spreads.sum() / self._bounds.sum() / 4)) + 1e-100
        shares = spreads / np.sqrt(costs)
        shares /= (shares * costs).sum()  # samples for each step of work

        before = sum(work for work, _, _ in self._rounds)
        needed = variance * before if before else (spreads**2 / shares).sum() / 2
        work = max(1.2 * needed / (allowed or 1e-300) - before, before / 4) if value else 0.0
        work = max(min(work, _GROWTH * self._steps.sum()), 0 if before else _FEWEST_SAMPLES / shares.sum(), 1)
        doubts = self._doubts()
        in_doubt = 4 * np.count_nonzero(doubts) * doubts**2 > allowed
        wanted = np.ceil(np.maximum(work * shares, np.where(in_doubt, _GROWTH * self._seen, 2))).astype(np.int64)
        budgets = (_EXACT_SHARE * wanted * costs).astype(np.int64)
        budgets[budgets < 2 * self._tried] = 0

        first = np.argsort(-wanted * costs)  # the longest tasks start first
        exact, draws = self._sampler.run(self._roots[first], budgets[first], wanted[first], next(self._keys), team)
        self._exact += exact
        left = np.searchsorted(self._roots, draws.roots)
        self._roots, self._bounds, self._tried = draws.roots, self._bounds[left], np.maximum(self._tried, budgets)[left]
        self._seen, self._hits, self._steps, self._squares = (
            column[left] for column in (self._seen, self._hits, self._steps, self._squares)
        )
        self._rounds.append((work, *self._add(draws, wanted[left])))
