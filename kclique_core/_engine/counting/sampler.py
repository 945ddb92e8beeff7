"""Estimates of each root's cliques, by growing cliques at random.

With r vertices still needed, the next is drawn among the candidates in proportion to about C(its neighbours among
them, r - 1), and the sample's weight is divided by that probability and by r. The last few vertices are counted
exactly. The mean weight is the root's count, whatever the probabilities are. Weights are kept as logarithms.
"""

from __future__ import annotations

import math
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
from ..running.pool import STOP, Team, new_control
from ..search.matrix import degree_among, size_of
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.solver import Solver, solve
from ..search.tasks import Plan, Tasks

_FEW = 10  # candidates, among which the cliques are counted exactly
_LOG_UNIT = 1 << 16  # logarithms to base 2 are in these parts
_CHANCE_BITS = 32
_CHANCE_STEPS = 16  # for each halving
_CHANCES = np.round(2 ** (_CHANCE_BITS - np.arange(_CHANCE_BITS * _CHANCE_STEPS + 1) / _CHANCE_STEPS)).astype(np.int64)
_COUNTS, _MEASURES = 3, 4  # the integers and the floats of `Draws`


class Draws(NamedTuple):
    """A value for each root that was sampled, by ascending root. Sums are of weights over the root's largest."""

    roots: I32
    hits: I64  # the samples whose weight is not 0
    steps: I64  # of all its samples
    log_bound: np.ndarray  # no weight is much above this
    log_largest: np.ndarray
    sums: np.ndarray
    squares: np.ndarray


class _Level(Struct):
    """The candidates at one step of a sample, with the running sums of their chances."""

    vertices: I64
    sums: I64
    size: int = 0
    most_degree: int = 0
    is_complete: bool = False


class _Sampler(Struct):
    hood: Neighbourhood
    solver: Solver
    key: int = 0
    per_root: bool = False  # whether the next two have a value for each task, or one for all
    budgets: I64 = NO_WORDS  # the steps that an exact count may take
    wanted: I64 = NO_WORDS  # the samples to draw if it takes more
    log_factorials: I64
    chances: I64
    first: _Level  # the same for every sample of a root
    later: _Level
    candidates: I64
    records: I64
    measures: F64
    n_records: I64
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
    level.size, level.most_degree, level.is_complete = size, most, ends == size * (size - 1)
    highest, total = _log_ways(sampler, most, needed - 1), 0
    for index in range(size):
        fall = (highest - _log_ways(sampler, sums[index], needed - 1)) // (_LOG_UNIT // _CHANCE_STEPS)
        chance = sampler.chances[smaller(larger(fall, 0), _CHANCE_BITS * _CHANCE_STEPS)]
        total += chance * (sums[index] >= needed - 1)
        sums[index] = total
    return total


@kernel
def _draw(sampler: _Sampler, needed: int, state: int) -> float:
    """The logarithm of one sample's weight."""
    hood, candidates, level = sampler.hood, sampler.candidates, sampler.first
    words, log_weight = words_for(hood.size), 0.0
    for word in range(words):
        candidates[word] = hood.candidates[word]
    while level.sums[level.size - 1]:
        if level.is_complete:
            for taken in range(needed):
                log_weight += math.log((level.size - taken) / (taken + 1))
            return log_weight
        total, state = level.sums[level.size - 1], scramble(state + 1)
        drawn, index = shift_down(state, 1) % total, 0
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
def _sample_root(sampler: _Sampler, needed: int, wanted: int, total: int) -> None:
    search, root = sampler.solver.search, sampler.hood.root
    search.steps = hits = 0
    largest = sums = squares = 0.0
    for sample in range(wanted):
        if atomic_load(search.control, STOP):
            return
        log_weight = _draw(sampler, needed, scramble(scramble(sampler.key + root) + sample))
        if log_weight > largest:
            shrink = math.exp(largest - log_weight)
            largest, sums, squares = log_weight, sums * shrink, squares * shrink * shrink
        weight = math.exp(log_weight - largest)
        hits, sums, squares = hits + (log_weight > -math.inf), sums + weight, squares + weight * weight
    log_top = _log_ways(sampler, sampler.first.most_degree, needed - 1) / _LOG_UNIT - _CHANCE_BITS
    row = atomic_add(sampler.n_records, 0, 1)
    record, measures = sampler.records[_COUNTS * row :], sampler.measures[_MEASURES * row :]
    record[0], record[1], record[2] = root, hits, search.steps
    measures[0] = log_top * math.log(2) + math.log(total / needed)
    measures[1], measures[2], measures[3] = largest, sums, squares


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
            is_exact = search.steps <= search.most_steps and found < INT64_MAX
            search.most_steps = INT64_MAX
        if is_exact:
            sampler.exact_high += found >> 32
            sampler.exact_low += found & 0xFFFFFFFF
            continue
        total = _weigh(sampler, sampler.first, hood.candidates, needed)
        if total:
            _sample_root(sampler, needed, sampler.wanted[task], total)


class Sampler:
    """For k ≥ 4. What a root gives depends on the key and its own numbers alone, not on the threads."""

    def __init__(self, plan: Plan, k: int, team: Team) -> None:
        from scipy.special import gammaln

        _run_sampler.compile()
        graph = plan.graph.without_hubs()
        self._n, self._tasks = plan.n, Tasks(control=new_control())
        self.n_roots = int(np.count_nonzero(graph.out.degrees(team) >= k - 1))
        room = max(graph.out.max_degree, k) + 8
        shared = {
            "log_factorials": np.round(gammaln(np.arange(1, room + 1)) / math.log(2) * _LOG_UNIT).astype(np.int64),
            "chances": _CHANCES,
            "records": np.empty((self.n_roots, _COUNTS), np.int64),
            "measures": np.empty((self.n_roots, _MEASURES)),
            "n_records": np.zeros(1, np.int64),
        }

        def new_sampler() -> _Sampler:
            hood = Neighbourhood.allocate(self._tasks, graph.out, graph, k, k)
            first, later = (_Level(vertices=np.empty(room, np.int64), sums=np.empty(room, np.int64)) for _ in range(2))
            return _Sampler(
                hood=hood,
                solver=Solver.allocate(plan, k, hood.capacity, self._tasks.control, crediting=False),
                first=first,
                later=later,
                candidates=np.empty_like(hood.candidates),
                **shared,
            )

        self._samplers = [new_sampler() for _ in range(max(1, min(team.threads, self.n_roots)))]

    def run(self, roots: I32 | None, budgets: I64, wanted: I64, key: int, team: Team) -> tuple[int, Draws]:
        """The sum of the counts that were finished within their budgets, and the samples of the other roots.

        `roots` is None for all vertices, which then share one budget and one number of samples.
        """
        tasks, records, n_records = self._tasks, self._samplers[0].records, self._samplers[0].n_records
        tasks.assign(self._n if roots is None else roots, None, len(self._samplers))
        n_records[0] = 0
        for sampler in self._samplers:
            sampler.key, sampler.per_root, sampler.budgets, sampler.wanted = key, roots is not None, budgets, wanted
            sampler.exact_high = sampler.exact_low = sampler.hood.read_ahead = 0
        team.run([partial(_run_sampler, sampler) for sampler in self._samplers], tasks.control, tasks.fraction_done)
        exact = sum((sampler.exact_high << 32) + sampler.exact_low for sampler in self._samplers)
        order = records[: n_records[0], 0].argsort()
        sampled, hits, steps = records[order].T.copy()
        return exact, Draws(sampled.astype(np.int32), hits, steps, *self._samplers[0].measures[order].T.copy())
