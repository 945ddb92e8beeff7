"""Estimates of each root's cliques, by growing cliques at random.

With r vertices still needed, the next is drawn among the candidates in proportion to about C(its neighbours among
them, r - 1), and the sample's weight is divided by that probability and by r. The last few vertices are counted
exactly. The mean weight is the root's count, whatever the probabilities are. Weights are kept as logarithms.

A weight may be huge and so rare that no sample shows it. So weights are capped, and a *check* estimates what the cap
cuts off: it draws cliques uniformly, retraces a random order of each as if it were a sample, and takes the share of
its weight that lies above the cap. A uniform clique begins as a sample does in proportion to the sample's chance times
its weight, so the two parts add up to the count on average, and each draw of either is bounded.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import F64, I32, I64, Struct, entry, inlined, kernel
from ..._native.words import (
    INT64_MAX,
    atomic_add,
    atomic_load,
    larger,
    lowest,
    scramble,
    shift_down,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from ..graph.lists import NO_WORDS
from ..matrices.matrix import degree_among, size_of
from ..running.pool import STOP, Team, new_control
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.solver import Solver, solve
from ..search.tasks import Plan, Tasks
from .colourful import Colouring, colour, draw_choice, log_choices, uniform
from .spectrum import count_sizes

DRAW_STEPS = 150  # for one draw of the check, without retracing it
_FEW = 10  # candidates, among which the cliques are counted exactly
_LOG_UNIT = 1 << 16  # logarithms to base 2 are in these parts
_CHANCE_BITS = 32
_CHANCE_STEPS = 16  # for each halving
_CHANCES = np.round(2 ** (_CHANCE_BITS - np.arange(_CHANCE_BITS * _CHANCE_STEPS + 1) / _CHANCE_STEPS)).astype(np.int64)
_MEASURES = 8  # the floats of `Draws`


class Draws(NamedTuple):
    """A value for each root that was sampled, by ascending root."""

    roots: I32
    steps: F64  # of all its samples
    log_largest: F64
    sums: F64  # of the capped weights over the largest
    squares: F64
    check_steps: F64
    log_bound: F64  # it has no more cliques
    cut_sums: F64  # of the shares above the cap
    cut_squares: F64


class _Level(Struct):
    """The candidates at one step of a sample, with the running sums of their chances."""

    vertices: I64
    sums: I64
    size: int = 0
    is_complete: bool = False


class _Sampler(Struct):
    hood: Neighbourhood
    solver: Solver
    key: int = 0
    per_root: bool = False  # whether the next two have a value for each task, or one for all
    budgets: I64 = NO_WORDS  # the steps that an exact count may take
    wanted: I64 = NO_WORDS  # the samples to draw if it takes more
    log_cap: float = math.inf  # of a weight over the number of its root's samples
    log_worth: float = math.inf  # the cliques that one draw of the check stands for
    colouring: Colouring
    log_factorials: I64
    chances: I64
    first: _Level  # the same for every sample of a root
    later: _Level
    candidates: I64
    sampled: I32
    measures: F64
    huge: I32  # the roots whose search is short, but whose count needs more than 63 bits
    n_records: I64  # of `sampled` and of `huge`
    exact_high: int = 0  # the exact counts, summed as halves
    exact_low: int = 0


@inlined
def _log_ways(sampler: _Sampler, size: int, chosen: int) -> int:
    logs = sampler.log_factorials
    return logs[size] - logs[chosen] - logs[larger(size - chosen, 0)]


@kernel
def _weigh(sampler: _Sampler, level: _Level, candidates: I64, needed: int) -> int:
    """Returns the sum of the chances."""
    rows, words, vertices, sums = sampler.hood.rows, words_for(sampler.hood.size), level.vertices, level.sums
    size = most = ends = 0
    for block in range(words):
        rest = candidates[block]
        while rest:
            vertex = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            degree = degree_among(rows, words, vertex, candidates)
            vertices[size], sums[size] = vertex, degree
            size, most, ends = size + 1, larger(most, degree), ends + degree
    sampler.solver.search.steps += 16 + size * (words + 1)
    level.size, level.is_complete = size, ends == size * (size - 1)
    highest, total = _log_ways(sampler, most, needed - 1), 0
    for index in range(size):
        fall = (highest - _log_ways(sampler, sums[index], needed - 1)) // (_LOG_UNIT // _CHANCE_STEPS)
        chance = sampler.chances[smaller(larger(fall, 0), _CHANCE_BITS * _CHANCE_STEPS)]
        total += chance * (sums[index] >= needed - 1)
        sums[index] = total
    return total


@kernel
def _draw(sampler: _Sampler, needed: int, state: int, retracing: bool) -> float:
    """The logarithm of one sample's weight. If `retracing`, it takes the vertices that the check has chosen."""
    hood, candidates, level = sampler.hood, sampler.candidates, sampler.first
    words, log_weight = words_for(hood.size), 0.0
    for word in range(words):
        candidates[word] = hood.candidates[word]
    while level.sums[level.size - 1]:
        if level.is_complete:
            sampler.solver.search.steps += 16 * needed
            for taken in range(needed):
                log_weight += math.log((level.size - taken) / (taken + 1))
            return log_weight
        total, state = level.sums[level.size - 1], scramble(state + 1)
        drawn, index = shift_down(state, 1) % total, 0
        if retracing:
            while level.vertices[index] != sampler.colouring.chosen[needed - 1]:
                index += 1
        else:
            while level.sums[index] <= drawn:
                index += 1
        chance = level.sums[index] - (level.sums[index - 1] if index else 0)
        log_weight += math.log(total / (chance * needed))
        needed -= 1
        for word in range(words):
            candidates[word] &= hood.rows[word * stride(words) + level.vertices[index]]
        if needed <= 2 or size_of(candidates, words) <= _FEW:
            found = solve(sampler.solver, hood.rows, words, candidates, 0, needed)
            return log_weight + math.log(found) if found else -math.inf
        level = sampler.later
        _weigh(sampler, level, candidates, needed)
    return -math.inf


@inlined
def _sample_root(sampler: _Sampler, needed: int, wanted: int, log_cap: float, measures: F64) -> None:
    search, key = sampler.solver.search, scramble(sampler.key + sampler.hood.root)
    search.steps = 0
    largest = sums = squares = 0.0
    for sample in range(wanted):
        if atomic_load(search.control, STOP):
            return
        log_weight = min(_draw(sampler, needed, scramble(key + sample), False), log_cap)
        if log_weight > largest:
            shrink = math.exp(largest - log_weight)
            largest, sums, squares = log_weight, sums * shrink, squares * shrink * shrink
        weight = math.exp(log_weight - largest)
        sums, squares = sums + weight, squares + weight * weight
    measures[0], measures[1], measures[2], measures[3] = search.steps, largest, sums, squares


@inlined
def _check_root(sampler: _Sampler, needed: int, log_cap: float, measures: F64) -> None:
    """Bound the root's cliques, and draw each with the chance 1 / worth to see what the cap cuts off."""
    hood, search, colouring = sampler.hood, sampler.solver.search, sampler.colouring
    colouring.state = scramble(scramble(sampler.key + hood.root) - 1)
    search.steps = colouring.steps = 0
    colour(colouring, hood.rows, words_for(hood.size), hood.candidates, needed)
    largest = choices = sums = squares = 0.0
    for vertex in range(colouring.size):
        log_own = -math.inf if atomic_load(search.control, STOP) else log_choices(colouring, vertex, needed - 1)
        if log_own == -math.inf:
            continue
        if log_own > largest:
            largest, choices = log_own, choices * math.exp(largest - log_own)
        choices += math.exp(log_own - largest)
        draws = int(math.exp(log_own - sampler.log_worth) + uniform(colouring))
        colouring.steps += draws * DRAW_STEPS
        while draws and not atomic_load(search.control, STOP):
            draws -= 1
            if draw_choice(colouring, vertex, needed - 1):
                cut = max(0.0, 1 - math.exp(log_cap - _draw(sampler, needed, 0, True)))
                sums, squares = sums + cut, squares + cut * cut
    measures[4], measures[5] = search.steps + colouring.steps, largest + math.log(choices)
    measures[6], measures[7] = sums, squares


@inlined
def _survey_root(sampler: _Sampler, needed: int, wanted: int) -> None:
    row = atomic_add(sampler.n_records, 0, 1)
    sampler.sampled[row], measures = sampler.hood.root, sampler.measures[_MEASURES * row :]
    # In a complete set every weight is the count itself, so there is nothing to cap or to check.
    log_cap = math.inf if sampler.first.is_complete else sampler.log_cap + math.log(wanted)
    _sample_root(sampler, needed, wanted, log_cap, measures)
    if sampler.first.is_complete:
        measures[4], measures[5], measures[6], measures[7] = 0.0, measures[1], 0.0, 0.0
    else:
        _check_root(sampler, needed, log_cap, measures)


@entry
def _run_sampler(sampler: _Sampler) -> None:
    hood, search = sampler.hood, sampler.solver.search
    while next_problem(hood):
        prepare_search(hood)
        task, needed, words = (hood.task - 1) * sampler.per_root, hood.most - 1, words_for(hood.size)
        found, is_exact = 0, False
        if sampler.budgets[task]:
            for word in range(words):
                sampler.candidates[word] = hood.candidates[word]
            search.steps, search.most_steps = 0, sampler.budgets[task]
            found = solve(sampler.solver, hood.rows, words, sampler.candidates, 0, needed)
            is_exact = search.steps <= search.most_steps
            search.most_steps = INT64_MAX
        if is_exact and found == INT64_MAX:
            sampler.huge[atomic_add(sampler.n_records, 1, 1)] = hood.root
            continue
        if is_exact:
            sampler.exact_high += found >> 32
            sampler.exact_low += found & 0xFFFFFFFF
            continue
        if _weigh(sampler, sampler.first, hood.candidates, needed):
            _survey_root(sampler, needed, sampler.wanted[task])


class Sampler:
    """For k ≥ 4. What a root gives depends on the key and its own numbers alone, not on the threads."""

    def __init__(self, plan: Plan, k: int, team: Team) -> None:
        from scipy.special import gammaln

        _run_sampler.compile()
        graph = plan.graph.without_hubs()
        self._plan, self._k, self._tasks = replace(plan, graph=graph), k, Tasks(control=new_control())
        self.n_roots = int(np.count_nonzero(graph.out.degrees(team) >= k - 1))
        room = max(graph.out.max_degree, k) + 8
        shared = {
            "log_factorials": np.round(gammaln(np.arange(1, room + 1)) / math.log(2) * _LOG_UNIT).astype(np.int64),
            "chances": _CHANCES,
            "sampled": np.empty(self.n_roots, np.int32),
            "measures": np.empty((self.n_roots, _MEASURES)),
            "huge": np.empty(self.n_roots, np.int32),
            "n_records": np.zeros(2, np.int64),
        }

        def new_sampler() -> _Sampler:
            hood = Neighbourhood.allocate(self._tasks, graph.out, graph, k, k)
            first, later = (_Level(vertices=np.empty(room, np.int64), sums=np.empty(room, np.int64)) for _ in range(2))
            return _Sampler(
                hood=hood,
                solver=Solver.allocate(plan, k, hood.capacity, self._tasks.control, crediting=False),
                colouring=Colouring.allocate(hood.capacity, k),
                first=first,
                later=later,
                candidates=np.empty_like(hood.candidates),
                **shared,
            )

        self._samplers = [new_sampler() for _ in range(max(1, min(team.threads, self.n_roots)))]

    def run(
        self,
        roots: I32 | None,
        budgets: I64,
        wanted: I64,
        key: int,
        team: Team,
        log_cap: float = math.inf,
        log_worth: float = math.inf,
    ) -> tuple[int, Draws]:
        """The sum of the counts that were finished within their budgets, and the samples of the other roots.

        `roots` is None for all vertices, which then share one budget and one number of samples. By default no
        weight is capped, and the check only bounds.
        """
        tasks, sampled, n_records = self._tasks, self._samplers[0].sampled, self._samplers[0].n_records
        tasks.assign(self._plan.n if roots is None else roots, None, len(self._samplers))
        n_records[:] = 0
        for sampler in self._samplers:
            sampler.key, sampler.per_root, sampler.budgets, sampler.wanted = key, roots is not None, budgets, wanted
            sampler.log_cap, sampler.log_worth = log_cap, log_worth
            sampler.exact_high = sampler.exact_low = sampler.hood.read_ahead = 0
        team.run([partial(_run_sampler, sampler) for sampler in self._samplers], tasks.control, tasks.fraction_done)
        exact = sum((sampler.exact_high << 32) + sampler.exact_low for sampler in self._samplers)
        if n_records[1]:
            plan = replace(self._plan, roots=self._samplers[0].huge[: n_records[1]])
            exact += count_sizes(self._k, self._k, plan, team.part(1, 1))[0]
        order = sampled[: n_records[0]].argsort()
        order = order[self._samplers[0].measures[order, 5] > -math.inf]  # the others have too few colours for a clique
        return exact, Draws(sampled[order], *self._samplers[0].measures[order].T.copy())
