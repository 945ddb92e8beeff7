"""What a count will cost, from a sample of its search (Knuth, 1975).

Roots are sampled in classes of similar degree. A probe follows one random path down the levels of more than a word,
and then runs the real search; the steps of each node count once for every path that it stands for. Small
roots, and all roots at a small k, are cheap enough to count in full.

The way down is scalar code and the real search mostly vector code, so their steps differ in length, by a factor that
depends on the processor. They are timed apart.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter

import numpy as np

from ..._monitor import Monitor
from ..._native import F64, I32, I64, Struct, entry, inlined, kernel
from ..._native.clock import clock_address, nanoseconds
from ..._native.words import (
    bit,
    lowest,
    scramble,
    shift_down,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from ..matrices.complement import falls_apart, first_member, take_part
from ..matrices.matrix import degree_among, size_of
from ..matrices.recursion import choose_pivots
from ..running.pool import new_control
from ..search.neighbourhood import Neighbourhood, next_problem, prepare_search
from ..search.small_roots import MOST_SMALL
from ..search.solver import Solver, solve
from ..search.tasks import LARGEST_CHUNK, Plan, Tasks
from .ledger import Ledger
from .narrow import Counter, run_counter

_CLASSES_PER_DOUBLING = 4
_LARGEST_SHALLOW_K = 4
_DEEPEST_GUESS = 12  # levels
_SEARCH_PER_MATRIX = 3  # a root is probed until that has cost this many times its matrix
_MOST_ENUMERATED = 50_000  # nodes
_BATCH_SECONDS = 0.001


class _Prober(Struct):
    hood: Neighbourhood
    solver: Solver
    sets: I64  # the candidates, the next ones, and room for `choose_pivots` and `falls_apart`
    state: int = 1
    clock: int
    searched_steps: int = 0  # of the real searches
    searched_nanoseconds: int = 0
    foreseen: F64  # the steps of the whole count on the way down, and in the real searches


@inlined
def _uniform(prober: _Prober) -> float:
    prober.state += 1
    return shift_down(scramble(prober.state), 11) / 9007199254740992.0


@kernel
def _guess(size: int, levels: int, density: float) -> float:
    """The cliques of up to `levels` vertices in a random graph, which is about how the cost of a search grows."""
    total = term = chance = 1.0
    for held in range(smaller(levels, size)):
        term *= chance * (size - held) / (held + 1)
        total, chance = total + term, chance * density
    return total


@inlined
def _is_brief(pivoting: bool, size: int, needed: int) -> bool:
    """Whether the real search is sure to be quick on a set of one word."""
    return pivoting != 0 or _guess(size, needed - 3, 1.0) < _MOST_ENUMERATED


@kernel
def _keep_one_part(prober: _Prober, words: int, candidates: I64, free: I64) -> int:
    """Keep the part of a random candidate, and return its size."""
    others, part = free, free[words:]
    for word in range(words):
        others[word] = candidates[word]
    n_left = size = size_of(others, words)
    while n_left:
        before, n_left = n_left, take_part(prober.hood.rows, words, others, first_member(others), part)
        for word in range(words if _uniform(prober) * (size - n_left) < before - n_left else 0):
            candidates[word] = part[word]
    return size_of(candidates, words)


@kernel
def _probe(prober: _Prober, needed: int) -> tuple[float, float]:
    hood, search = prober.hood, prober.solver.search
    words, pivots, paths, steps = words_for(hood.size), 0, 1.0, 0.0
    candidates, following, chosen, inside = (
        prober.sets,
        prober.sets[words:],
        prober.sets[2 * words :],
        prober.sets[3 * words :],
    )
    for word in range(words):
        candidates[word] = hood.candidates[word]
    size = hood.size
    while needed > 3 and size + pivots >= needed and (size > 64 or not _is_brief(search.pivoting, size, needed)):
        search.steps += 16 + size * words
        steps += paths * (16 + size * words)
        branching = choose_pivots(hood.rows, words, candidates, needed - pivots - 1, True, chosen, inside)
        ends, last = 0, 0
        for word in range(words):
            following[word] = candidates[word] & ~inside[word]
        is_splitting = branching and search.nestings_left > 0 and size_of(chosen, words) == 0
        if is_splitting and falls_apart(hood.rows, words, candidates, first_member(following), inside[words:]):
            own_size = _keep_one_part(prober, words, candidates, inside)
            size, needed, paths = own_size, smaller(needed, own_size), paths * size / own_size
            continue
        for word in range(words):  # the density is that of a few rows
            last = 64 * word + lowest(candidates[word]) if candidates[word] else last
            ends += degree_among(hood.rows, words, last, candidates)
        density, levels = smaller(ends + words, size * words) / (size * words), smaller(needed - 2, _DEEPEST_GUESS)
        for word in range(words):
            if not search.pivoting:
                inside[word] = chosen[word] = 0
            following[word] = inside[word]
        total = share = _guess(size_of(inside, words), levels, density)
        held = 0
        for block in range(words if branching or not search.pivoting else 0):
            rest = candidates[block] & ~(inside[block] | chosen[block])
            while rest:
                vertex = 64 * block + lowest(rest)
                rest = without_lowest(rest)
                candidates[block] ^= bit(vertex)
                own = _guess(degree_among(hood.rows, words, vertex, candidates), levels - 1, density)
                total += own
                if _uniform(prober) * total < own:
                    share, held = own, 1
                    for word in range(words):
                        following[word] = candidates[word] & hood.rows[word * stride(words) + vertex]
        for word in range(words):
            candidates[word] = following[word]
        pivots += 0 if held else size_of(chosen, words)
        size, needed, paths = size_of(candidates, words), needed - held, paths * total / share
    before, started = search.steps, nanoseconds(prober.clock)
    search.steps += 16
    solve(prober.solver, hood.rows, words, candidates, pivots, needed)
    prober.searched_nanoseconds += nanoseconds(prober.clock) - started
    prober.searched_steps += search.steps - before
    return steps, paths * (search.steps - before)


@entry
def _run_prober(prober: _Prober) -> None:
    hood, search = prober.hood, prober.solver.search
    descents, searches, work = 0.0, 0.0, hood.work
    while next_problem(hood):
        needed, before, matrix, work = hood.most - hood.n_held, search.steps, hood.work - work, hood.work
        prepare_search(hood)
        down, below = _probe(prober, needed)
        n_probes = 1
        while down + below > 1.01 * (search.steps - before) and search.steps - before < _SEARCH_PER_MATRIX * matrix:
            more_down, more_below = _probe(prober, needed)
            down, below, n_probes = down + more_down, below + more_below, n_probes + 1
        descents, searches = descents + down / n_probes, searches + below / n_probes
    prober.foreseen[0], prober.foreseen[1] = descents, searches


@dataclass
class _Class:
    """Each sum is a pair: all but the real searches, and those."""

    roots: I32
    batch: int = 1
    n_probed: int = 0
    spent_steps: np.ndarray = field(default_factory=partial(np.zeros, 2))
    spent_seconds: np.ndarray = field(default_factory=partial(np.zeros, 2))
    foreseen_steps: np.ndarray = field(default_factory=partial(np.zeros, 2))
    neglect: float = 0.0

    @property
    def steps_each(self) -> float:
        return self.foreseen_steps.sum() / self.n_probed

    @property
    def seconds_each(self) -> float:
        return self.foreseen_steps @ (self.spent_seconds / self.spent_steps.clip(1)) / self.n_probed

    def add(self, steps: Sequence[float], seconds: Sequence[float], foreseen: Sequence[float]) -> None:
        self.n_probed += self.batch
        self.spent_steps += steps
        self.spent_seconds += seconds
        self.foreseen_steps += foreseen
        if sum(seconds) < _BATCH_SECONDS:
            self.batch = min(4 * self.batch, len(self.roots))
        # Time goes to a class by the square root of its cost, so that one which looks cheap is not forgotten.
        is_known = self.n_probed >= len(self.roots) and self.foreseen_steps.sum() < 1.01 * self.spent_steps.sum()
        cost = 0 if is_known else self.seconds_each * len(self.roots)
        self.neglect = math.sqrt(cost) / (self.spent_seconds.sum() or 1e-9)


@dataclass(frozen=True)
class Costs:
    """What each root is expected to cost one thread, in the steps of `Search` and `Neighbourhood`, and in seconds."""

    steps: np.ndarray
    seconds: np.ndarray


def foresee(plan: Plan, k: int, crediting: bool, seconds: float, monitor: Monitor) -> Costs:
    """Probe on the calling thread for about this long, and at least once in each class. k is at least 3."""
    run_counter.compile()
    if k > _LARGEST_SHALLOW_K:
        _run_prober.compile()
    out, tasks, rng = plan.graph.out, Tasks(control=new_control()), np.random.default_rng(0)
    counter = Counter.allocate(plan, out, tasks, k, Ledger(counts=np.zeros(out.n * crediting, np.int64)))
    hood, solver = counter.hood, counter.solver
    sets, foreseen = np.empty(7 * len(hood.candidates), np.int64), np.zeros(2)
    prober = _Prober(hood=hood, solver=solver, sets=sets, clock=clock_address(), foreseen=foreseen)
    hood.read_ahead, degrees = 0, out.degrees()
    kinds = np.ceil(np.log2(np.arange(out.max_degree + 1).clip(1)) * _CLASSES_PER_DOUBLING).astype(np.uint8)[degrees]
    classes = {
        kind: _Class(np.flatnonzero(kinds == kind).astype(np.int32)) for kind in np.flatnonzero(np.bincount(kinds))
    }

    def probe(chosen: _Class) -> None:
        # Roots that follow each other, as in the count, since they find much in the cache.
        first = int(rng.integers(len(chosen.roots)))
        tasks.assign(chosen.roots.take(np.arange(first, first + chosen.batch), mode="wrap"), None, 1)
        is_counted = k <= _LARGEST_SHALLOW_K or degrees[chosen.roots[0]] <= MOST_SMALL
        tasks.chunk, counter.cliques = LARGEST_CHUNK, 0
        prober.searched_steps = prober.searched_nanoseconds = 0
        work, steps, started = hood.work, counter.steps, time.perf_counter()
        if is_counted:
            run_counter(counter)
        else:
            _run_prober(prober)
        spent, work, steps = time.perf_counter() - started, hood.work - work + 1, counter.steps - steps + 1
        searched = min(max(0.0, prober.searched_nanoseconds / 1e9), spent)  # the time of day can be set back
        chosen.add(
            (steps - prober.searched_steps, prober.searched_steps),
            (spent - searched, searched),
            (steps, 0) if is_counted else (work + foreseen[0], foreseen[1]),
        )

    started = time.monotonic()
    for chosen in classes.values():
        monitor.check()
        probe(chosen)
    while (spent := time.monotonic() - started) < seconds:
        chosen = max(classes.values(), key=attrgetter("neglect"))
        if not chosen.neglect:
            break
        monitor.update(spent / seconds)
        probe(chosen)
    each = np.zeros((2, 256))
    for kind, chosen in classes.items():
        each[:, kind] = chosen.steps_each, chosen.seconds_each
    return Costs(*each[:, kinds])
