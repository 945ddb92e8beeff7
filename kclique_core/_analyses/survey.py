"""The rounds of `approximate_count`, and an interval that holds whatever the graph is.

A pilot counts each root that is easy, bounds the others and draws a few samples from them. Each later round is planned
from those before it, first tries the exact counts with a part of its work, and gives an interval of its own.

A round's estimate is a sum of independent draws Z, each with a guess m made beforehand. For a *stake* a that keeps
x = a(Z - m) above -1, the product of (1 + x) / exp(E x) has a mean of at most 1, so by Markov's inequality it passes
exp(L) with a chance of at most exp(-L). Otherwise the estimate is at most (L + Σ (x - log(1 + x))) / a above the count.
The same with -x bounds it from below, and that needs the sampler's cap. Round j risks 1 / (j(j + 1)) of the 5%, so all
rounds hold together, and it does not matter which is the last. The guesses only decide how narrow the interval is.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._engine.counting.sampler import DRAW_STEPS, Draws, Sampler
from .._engine.running.pool import Team
from .columns import to_float

_RISK = 0.05
_ROUNDING = 1e-9

_PILOT_SAMPLES = 3
_PILOT_STEPS, _ROOT_STEPS = 8_000_000, 1_500  # for the pilot's exact counts: shared among all roots, and for each
_EXACT_SHARE = 0.5  # of a root's work in a later round

# A round's samples, and its check, take at most the larger of these steps and this many times the work before it.
_FREE_STEPS, _GROWTH = 3e8, 4
_AIM = 0.85  # of the error that is allowed, since a round that just misses it is done again. Each miss aims lower.
_LEAST_SHARE = 0.5  # of what colouring costs a round anyway, for its samples
_LARGEST_X, _USUAL_X = 0.7, 0.2  # for any draw, and for one that is as guessed
# A check is out of reach beyond both these steps and this many times the samples'. The exact counts get a try first.
_MOST_CHECK_STEPS, _MOST_CHECK_FACTOR, _TRYING_STEPS = 2e10, 10, 2e9


class _Round(NamedTuple):
    """What is fixed before a round draws."""

    log_odds: float  # L
    sampling_steps: float
    wanted: np.ndarray
    budgets: np.ndarray
    cap: float
    worth: float
    low_stake: float
    high_stake: float
    is_cut_short: bool
    is_out_of_reach: bool


def _penalty(squares: np.ndarray, worst: np.ndarray | float, stake: float) -> float:
    """A bound on Σ (x - log(1 + x)) / a, for draws that fall short by at most `worst`. A term over x² falls with x."""
    x = np.maximum(stake * worst, 1e-3)
    return stake * float(np.sum(squares * (-x - np.log1p(-x)) / x**2))


class Survey:
    """All amounts are floats in multiples of one unit, since counts may be beyond their range."""

    def __init__(self, sampler: Sampler, seed: int, team: Team) -> None:
        self._sampler = sampler
        self._keys = (int(np.random.default_rng([seed, number]).integers(2**62)) for number in itertools.count())
        budget = _ROOT_STEPS + _PILOT_STEPS // max(1, sampler.n_roots)
        pilot = np.array([_PILOT_SAMPLES])
        self._exact, draws = sampler.run(None, np.array([budget]), pilot, next(self._keys), team)
        highest = draws.log_largest.max(initial=0), draws.log_bound.max(initial=0) - 200
        self._log_unit = max(math.log(self._exact + 1), *highest)
        self._n_rounds, self._work, self._aim = 0, 0.0, _AIM
        self._noise = self._cut_noise = 0.0  # the last round's variances: times the steps, and over the worth

        # For each root that has no exact count, over all rounds:
        self._roots, self._bounds = draws.roots, self._amounts(draws.log_bound)
        self._tried = np.full(len(draws.roots), budget)
        self._seen, self._steps, self._sums, self._squares = np.zeros((4, len(draws.roots)))
        sums, _ = self._add(draws, pilot)
        self._least_steps = 1 + _LEAST_SHARE * float(draws.check_steps.sum())
        self._settle(self._counted + float(sums.sum()), math.inf, math.inf)

    def _amounts(self, logarithms: np.ndarray) -> np.ndarray:
        return np.exp(logarithms - self._log_unit)

    @property
    def _counted(self) -> float:
        return math.exp(math.log(self._exact) - self._log_unit) if self._exact else 0.0

    @property
    def n_samples(self) -> int:
        return int(self._seen.sum())

    def _add(self, draws: Draws, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Note a round's samples, and return each root's sums of Z and of Z²."""
        largest = self._amounts(draws.log_largest)
        sums, squares = draws.sums * largest, draws.squares * largest**2
        self._seen += wanted
        self._steps += draws.steps
        self._sums += sums
        self._squares += squares
        self._work += float(draws.steps.sum() + draws.check_steps.sum())
        return sums / wanted, squares / wanted / wanted

    def _settle(self, value: float, below: float, above: float) -> None:
        least, most = self._counted, self._counted + float(self._bounds.sum())
        self._value = min(value, most)
        self._low = min(max(least, value - below), self._value) * (1 - _ROUNDING)
        self._high = min(most, value + above) * (1 + _ROUNDING)

    def _is_near(self, end: float, target: float) -> bool:
        return abs(end - self._value) <= max(target, 2 * _ROUNDING) * self._value

    def is_within(self, target: float) -> bool:
        return not len(self._roots) or (self._is_near(self._low, target) and self._is_near(self._high, target))

    def is_stuck(self, target: float) -> bool:
        """Whether only the check falls short, has had its time, and would need much more."""
        return self._work > _TRYING_STEPS and self._is_near(self._low, target) and self._plan(target).is_out_of_reach

    def share_done(self, target: float) -> float:
        return min(1.0, 2 * target * self._value / (self._high - self._low)) ** 2 if self._n_rounds else 0.0

    def interval(self) -> tuple[float, float, float]:
        if not len(self._roots):
            return (to_float(self._exact),) * 3
        twos, rest = divmod(self._log_unit, math.log(2))
        unit, least = 2 ** int(twos) * Fraction(math.exp(rest)), to_float(self._exact)
        value, low, high = (max(least, to_float(unit * Fraction(x))) for x in (self._value, self._low, self._high))
        return value, low, high

    def _plan(self, target: float) -> _Round:
        number, limit = self._n_rounds + 1, max(_FREE_STEPS, _GROWTH * self._work)
        log_odds = math.log(2 * number * (number + 1) / _RISK)
        reach = max(self._aim * max(target, _ROUNDING) * self._value, 1e-120)
        allowed, stake = reach**2 / (2 * log_odds), 2 * log_odds / reach  # the variance and the stake that give it

        means, costs = self._sums / self._seen, self._steps / self._seen + 1
        variances = (self._squares - self._sums * means).clip(0) / (self._seen - 1) * (1 + 1 / self._seen)
        # A few samples often miss a root's large weights, so its bound has a say too.
        spreads = np.sqrt(self._squares / self._seen)
        spreads = np.maximum(spreads, self._bounds * (spreads.sum() / self._bounds.sum() / 4)) + 1e-100
        shares = spreads / np.sqrt(costs)
        shares /= (shares * costs).sum()  # samples for each step of work
        check_costs = self._bounds * DRAW_STEPS + means * costs  # at a worth of 1
        check_cost = float(check_costs.sum())

        # Each part's variance falls with its steps, so they share the work by the roots of their noises.
        noise = max(self._noise, float((variances / shares).sum()))
        own, cut = math.sqrt(noise), math.sqrt(self._cut_noise * check_cost)
        sampling = own * (own + cut) / allowed if self._value else limit
        checking = max(cut * (own + cut) / allowed, check_cost * stake / _LARGEST_X)
        is_cut_short = max(sampling, checking) > limit
        is_out_of_reach = checking > max(_MOST_CHECK_STEPS, _MOST_CHECK_FACTOR * sampling)
        sampling, worth = min(max(sampling, self._least_steps), limit), check_cost / min(checking, limit)
        variance, usual = noise / sampling + self._cut_noise * worth, float(means @ costs)
        stake = min(stake, math.sqrt(2 * log_odds / (variance or 1e-300)), _USUAL_X * limit / (usual or 1e-200))

        wanted = np.ceil(np.maximum(sampling * shares, means * stake / _USUAL_X)).clip(1).astype(np.int64)
        budgets = (_EXACT_SHARE * (wanted * costs + check_costs / worth)).astype(np.int64)
        budgets[budgets < 2 * self._tried] = 0
        # What a weight has beyond the worth of a draw, the check estimates with less variance.
        high_stake = min(stake, _LARGEST_X / worth)
        cap = min(_LARGEST_X / high_stake, max(worth, float((means / wanted).max()) * _LARGEST_X / _USUAL_X))
        return _Round(log_odds, sampling, wanted, budgets, cap, worth, stake, high_stake, is_cut_short, is_out_of_reach)

    def go_on(self, target: float, team: Team) -> None:
        plan = self._plan(target)
        first = np.argsort(-plan.wanted * self._steps / self._seen)  # the longest tasks start first
        log_cap, log_worth = (math.log(x) + self._log_unit for x in (plan.cap, plan.worth))
        tasks = self._roots[first], plan.budgets[first], plan.wanted[first]
        exact, draws = self._sampler.run(*tasks, next(self._keys), team, log_cap, log_worth)
        self._exact, self._n_rounds = self._exact + exact, self._n_rounds + 1
        self._aim *= 1 if plan.is_cut_short else _AIM
        left = np.searchsorted(self._roots, draws.roots)
        self._roots, self._tried = draws.roots, np.maximum(self._tried, plan.budgets)[left]
        self._bounds, self._seen, self._steps, self._sums, self._squares = (
            column[left] for column in (self._bounds, self._seen, self._steps, self._sums, self._squares)
        )
        wanted = plan.wanted[left]
        guesses = self._sums / self._seen / wanted
        sums, squares = self._add(draws, wanted)
        squares = (squares - 2 * guesses * sums + wanted * guesses**2).clip(0)  # of Z - m
        largest = np.minimum(self._amounts(draws.log_largest) / wanted, plan.cap)
        cuts = draws.cut_squares * plan.worth * plan.worth  # the check's guess is 0
        self._noise, self._cut_noise = float(squares.sum()) * plan.sampling_steps, float(cuts.sum()) / plan.worth

        low, high = plan.low_stake, plan.high_stake
        below = plan.log_odds / low + _penalty(squares, guesses, low) + _penalty(cuts, 0, low)
        above = plan.log_odds / high + _penalty(squares, largest - guesses, high) + _penalty(cuts, plan.worth, high)
        self._settle(self._counted + float(sums.sum() + plan.worth * draws.cut_sums.sum()), below, above)
