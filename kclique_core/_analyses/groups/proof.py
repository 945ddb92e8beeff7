"""The search for the k-clique densest subgraph, and its proof.

Peeling gives a density ρ that can be reached. Every vertex of an optimum is in at least ρ of its cliques, so only
the ⌈ρ⌉ clique core matters. There, either of two methods finds a set that holds every optimum. If that set has the
density ρ, it is the largest optimum; otherwise the search goes on inside it.

The minimum cut of `clique_network` always ends, but stores the pivot tree and runs on one thread. `balancing`
stores no clique and runs on all, but may need many counts. So they take turns, and the cut is allowed to cost about
what balancing has cost so far.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..._engine.graph.adjacency import Adjacency
from ..._engine.groups.balancing import Balance
from ..._engine.groups.clique_network import TooLarge, best_vertex_set
from ..._engine.groups.loads import Loads
from ..._engine.peeling.rounds import Rounds
from ..._engine.running.pool import Team
from ..._engine.search.tasks import Plan
from ..._monitor import OutOfTime
from ..options import Options
from ..peeling import density_bound, run_peeling
from ..subgraphs import NOTHING, Candidate, densest_round, densest_suffix

NO_TIME = "The time limit ran out before the proof was complete."
NO_MEMORY = "The bound cannot be tightened further in floats, and the exact proof does not fit in memory."

_SMALL_NETWORK = 1_000_000  # arcs; such a cut is quicker than the dozens of counts that balancing needs
LARGE_NETWORK = 10_000_000  # arcs, or 400 MB; more is taken only once balancing is stuck
_ARCS_PER_SECOND = 5_000_000  # a third of what a cut handles, since it is often needed twice
# The noise is the mean excess of the loads that are above the best density, relative to it.
_FIRST_NOISE, _NOISE_STEP = 0.02, 4  # a flow is tried below this, and again after each such fall
_CLEAR = 3  # a load this many noises below the density is likely to stay below
_TRIAL = 400  # vertices
_PATIENCE = 30  # counts without progress


@dataclass(frozen=True, eq=False)
class Part:
    """An induced subgraph, and the numbers that its vertices have in the whole graph."""

    graph: Adjacency
    numbers: np.ndarray

    @classmethod
    def whole(cls, graph: Adjacency) -> Part:
        return cls(graph, np.arange(graph.n))

    def on(self, vertices: np.ndarray, team: Team) -> Part:
        """Its subgraph on some ascending vertices, with plain lists."""
        if len(vertices) == self.graph.n and not self.graph.compressed:
            return self
        return Part(self.graph.induced(vertices, team.part(0, 0)).expand(), self.numbers[vertices])

    def mask_of(self, numbers: np.ndarray) -> np.ndarray:
        """Which of its vertices are among some ascending ones of the whole graph."""
        return numbers.take(numbers.searchsorted(self.numbers), mode="clip") == self.numbers

    def plan(self, k: int, options: Options, team: Team) -> Plan:
        """For a part that has k-cliques."""
        plan, _ = replace(options, parallelism="node").plan(self.graph, k, team.part(0, 0))
        assert plan is not None
        return plan

    def cut(
        self, k: int, n_cliques: int, density: Fraction, most_arcs: float, options: Options, team: Team
    ) -> tuple[np.ndarray, Fraction]:
        plan = self.plan(k, replace(options, method="pivot"), team)
        return best_vertex_set(self.graph, plan, k, n_cliques, density, most_arcs, team)

    def loads(self, k: int, n_cliques: int, options: Options, team: Team) -> Loads:
        return Loads(self.graph, self.plan(k, options, team), k, n_cliques >= 2**63 - 1, team)


def trial_peeling(whole: Part, k: int, counts: np.ndarray, options: Options, team: Team) -> Candidate:
    """A dense subgraph for a share of the cost of peeling, from the vertices with the most cliques."""
    if whole.graph.n < 2 * _TRIAL:
        return NOTHING
    part = whole.on(np.sort(np.argpartition(counts, -_TRIAL)[-_TRIAL:]), team)
    found = densest_round(run_peeling(part.graph, k, None, options, team)[1])
    return Candidate(part.numbers[found.vertices], found.n_cliques)


def core_of(rounds: Rounds, level: int) -> tuple[np.ndarray, int]:
    """The ascending vertices whose core is at least `level`, and their number of cliques."""
    shallow = int(np.count_nonzero(rounds.thresholds < level))
    if shallow == len(rounds.ends):
        return rounds.order[:0], 0
    return np.sort(rounds.order[rounds.ends[shallow - 1] if shallow else 0 :]), int(rounds.n_cliques[shallow])


class Proof:
    """`best` and `bound` are valid at every moment at which the search can be stopped."""

    def __init__(self, k: int, options: Options, best: Candidate = NOTHING, bound: Fraction | None = None) -> None:
        self._k, self._options = k, options
        self.best, self.bound = best, bound
        self.reason: str | None = NO_TIME

    @property
    def optimal(self) -> bool:
        return self.reason is None

    def offer(self, part: Part, found: Candidate) -> None:
        self.best = max(self.best, Candidate(part.numbers[found.vertices], found.n_cliques), key=Candidate.merit)

    def limit(self, bound: Fraction) -> None:
        self.bound = max(self.best.density, bound if self.bound is None else min(self.bound, bound))

    def run(self, part: Part, team: Team, peeled: tuple[np.ndarray, Rounds] | None = None) -> None:
        """Search a part that holds every optimum, perhaps from its peeling, until it is proven or cannot be."""
        try:
            while not self.optimal:
                counts, rounds = peeled or run_peeling(part.graph, self._k, None, self._options, team.part(0, 0.1))
                part, peeled, team = self._narrow(part, counts, rounds, team.part(0.1, 0.8)), None, team.part(0.8, 1)
        except OutOfTime:
            self.reason = NO_TIME
        except (TooLarge, MemoryError):
            self.reason = NO_MEMORY

    def _narrow(self, part: Part, counts: np.ndarray, rounds: Rounds, team: Team) -> Part:
        self.offer(part, densest_round(rounds))
        self.limit(density_bound(self._k, counts, rounds))
        least = max(1, math.ceil(self.best.density))
        vertices, n_cliques = core_of(rounds, least)
        level = int(rounds.thresholds[rounds.thresholds >= least][0]) if n_cliques else 0
        if level * len(vertices) == self._k * n_cliques:  # all have the same count, so equal shares are the proof
            self.offer(part, Candidate(vertices, n_cliques))
            return self._conclude(part, vertices, is_highest=True, team=team)
        # The end of the peeling is the core, and its order is a good first one.
        part, order = part.on(vertices, team), np.searchsorted(vertices, rounds.order[-len(vertices) :])
        try:
            return self._cut(part, n_cliques, _SMALL_NETWORK, team)
        except TooLarge:
            return self._balance(part, n_cliques, order.astype(np.int32), team)

    def _conclude(self, part: Part, vertices: np.ndarray, is_highest: bool, team: Team) -> Part:
        """`vertices` hold every optimum. If the best density is the highest and they are the best, that is all."""
        if is_highest:
            self.limit(self.best.density)
            if len(vertices) == len(self.best.vertices):
                self.reason = None
                return part
        return part.on(vertices, team)

    def _cut(self, part: Part, n_cliques: int, most_arcs: float, team: Team) -> Part:
        density = self.best.density
        vertices, surplus = part.cut(self._k, n_cliques, density, most_arcs, self._options, team)
        self.offer(part, Candidate(vertices, int(density * len(vertices) + surplus)))
        return self._conclude(part, vertices, surplus == 0, team)

    def _balance(self, part: Part, n_cliques: int, order: np.ndarray, team: Team) -> Part:
        k, started, most_arcs = self._k, time.monotonic(), float(_SMALL_NETWORK)
        balance = Balance(part.loads(k, n_cliques, self._options, team), k, math.ceil(self.best.density))
        noise, wanted_noise, least_spread, idle, fresh = 1.0, _FIRST_NOISE, math.inf, 0, 0
        while True:
            done = min(0.95, max(0.0, -math.log10(noise or 1e-9) / 4))
            step = team.part(done, done)
            self.offer(part, densest_suffix(order, balance.add(order, step)))
            self.limit(balance.bound)
            density, is_best = self.best.density, part.mask_of(self.best.vertices)
            level = float(density / balance.unit)
            excess = balance.means / level - 1
            noise = math.sqrt(np.square(excess.clip(0)).sum() / max(1, int(np.count_nonzero(excess > 0))))
            spread, fresh = float(balance.means.var()), fresh + 1
            least_spread, idle = (spread, 0) if spread < least_spread * (1 - 1e-9) else (least_spread, idle + 1)

            # Vertices that are clearly in no optimum take the weights' attention, and are worth counting again to drop.
            inside, tried = is_best | (excess >= -_CLEAR * noise), np.zeros(part.graph.n, bool)
            if 2 * fresh > len(balance) and np.square(excess[~inside]).sum() > np.square(excess[inside]).sum():
                fresh, least_spread = 0, math.inf
                if balance.is_rest_below(inside, level, step):
                    part = part.on(np.flatnonzero(inside), step)
                    balance.restrict(inside, part.loads(k, n_cliques, self._options, step))
                    tried = tried[inside]
            elif noise < wanted_noise or idle == _PATIENCE:
                wanted_noise = noise / _NOISE_STEP
                tried, surplus = self._try_flows(balance, is_best, step)
                if surplus == 0 and (not tried.all() or is_best.all()):
                    return self._conclude(part, np.flatnonzero(tried), is_highest=True, team=step)

            affordable = min((time.monotonic() - started) * _ARCS_PER_SECOND, LARGE_NETWORK)
            affordable = math.inf if idle > _PATIENCE else affordable
            if affordable > 3 * most_arcs:
                try:
                    return self._cut(part, n_cliques, most_arcs := affordable, step)
                except TooLarge:
                    if affordable == math.inf:
                        raise
            order = np.lexsort((balance.means, tried)).astype(np.int32)  # the count tries the flow's set too

    def _try_flows(self, balance: Balance, is_best: np.ndarray, team: Team) -> tuple[np.ndarray, Fraction]:
        """A set that stops the flow is often just as dense as the best, or nearly. The next flow is exact for it."""
        density, depths = self.best.density, is_best.astype(np.int32)
        before: Fraction | float = math.inf
        while True:
            inside, surplus = balance.cut(density, depths, team)
            self.limit(density + surplus / _fewest_vertices(density, self._k))
            if surplus == 0 or surplus > before / 2 or np.array_equal(inside, is_best):
                return inside, surplus
            depths, before = 2 * depths + inside, surplus


def _fewest_vertices(density: Fraction, k: int) -> int:
    """No smaller subgraph is as dense."""
    size = k
    while math.comb(size, k) * density.denominator < density.numerator * size:
        size += 1
    return size
