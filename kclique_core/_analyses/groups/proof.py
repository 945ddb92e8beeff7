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

_SMALL_NETWORK = 30_000  # arcs; such a cut is quicker than a dozen counts
_ARCS_PER_SECOND = 1_000_000  # a third of what a cut handles, since it is often needed twice
_FIRST_GAP = 0.25  # how close the bound must be before a flow is tried; each failure asks for a third of that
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

    def plan(self, k: int, options: Options, team: Team) -> Plan:
        """For a part that has k-cliques."""
        plan, _ = replace(options, parallelism="node").plan(self.graph, k, team.part(0, 0))
        assert plan is not None
        return plan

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
        # Where all vertices have the same count, sharing each clique equally is the proof.
        if level * len(vertices) != self._k * n_cliques:
            part = part.on(vertices, team)
            vertices, bounding = self._separate(part, n_cliques, rounds, team)
            # Whatever set holds every optimum and is not denser than the bound is itself the largest optimum.
            if not (bounding == self.best.density and len(vertices) == len(self.best.vertices)):
                return part.on(vertices, team)
        else:
            self.offer(part, Candidate(vertices, n_cliques))
        self.bound, self.reason = self.best.density, None
        return part

    def _cut(self, part: Part, n_cliques: int, most_arcs: float, team: Team) -> tuple[np.ndarray, Fraction | None]:
        plan = part.plan(self._k, replace(self._options, method="pivot"), team)
        density = self.best.density
        vertices, surplus = best_vertex_set(part.graph, plan, self._k, n_cliques, density, most_arcs, team)
        self.offer(part, Candidate(vertices, int(density * len(vertices) + surplus)))
        return vertices, None if surplus else density

    def _separate(self, part: Part, n_cliques: int, rounds: Rounds, team: Team) -> tuple[np.ndarray, Fraction | None]:
        """Vertices that hold every optimum, and the highest density if that is now known."""
        try:
            return self._cut(part, n_cliques, _SMALL_NETWORK, team)
        except TooLarge:
            most_arcs = float(_SMALL_NETWORK)
        k, n, started = self._k, part.graph.n, time.monotonic()
        balance = Balance(part.loads(k, n_cliques, self._options, team), k, n_cliques)
        # The last vertices of the peeling are the part, and their order is a good first one.
        peeled = rounds.order[-n:]
        order = np.searchsorted(np.sort(peeled), peeled).astype(np.int32)
        gap, wanted_gap, spread, idle = math.inf, _FIRST_GAP, math.inf, 0
        while True:
            done = min(0.95, max(0.0, -math.log10(gap) / 5)) if gap else 0.95
            step = team.part(done, done)
            self.offer(part, densest_suffix(order, balance.add(order, step)))
            self.limit(balance.bound)
            density, keys = self.best.density, balance.means
            gap = float(balance.bound / density) - 1
            spread, idle = (balance.spread, 0) if balance.spread < spread * (1 - 1e-9) else (spread, idle + 1)
            if gap < wanted_gap or idle == _PATIENCE:
                wanted_gap = gap / 3
                inside, surplus = balance.cut(density, step)
                self.limit(density + surplus / _fewest_vertices(density, k))
                if surplus == 0 and np.count_nonzero(inside) < max(n, len(self.best.vertices) + 1):
                    return np.flatnonzero(inside), density
                keys = keys + inside * keys.max()  # the next count tries that set
            affordable = math.inf if idle > _PATIENCE else (time.monotonic() - started) * _ARCS_PER_SECOND
            if affordable > 4 * most_arcs:
                try:
                    return self._cut(part, n_cliques, most_arcs := affordable, step)
                except TooLarge:
                    if affordable == math.inf:
                        raise
            order = np.argsort(keys, kind="stable").astype(np.int32)


def _fewest_vertices(density: Fraction, k: int) -> int:
    """No smaller subgraph is as dense."""
    size = k
    while math.comb(size, k) < density * size:
        size += 1
    return size
