"""The search for the k-clique densest subgraph, and its proof.

Peeling gives a density ρ that can be reached. Every vertex of an optimum is in at least ρ of its cliques, so only
the ⌈ρ⌉ clique core matters. There, three methods can finish the search:

- `listed_groups` lists the cliques. It takes a core that has few, or few for each edge, as a mesh does.
- `balancing` stores no clique, and mostly needs a few counts. If it drags on, the cliques are listed as soon as that
  would cost about what it has cost so far.
- The minimum cut of `clique_network` always ends, but stores the pivot tree. It is for where balancing is stuck.
"""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..._engine.graph.adjacency import Adjacency
from ..._engine.groups.balancing import Balance
from ..._engine.groups.clique_network import TooLarge, best_vertex_set
from ..._engine.groups.listed_groups import ListedGroups
from ..._engine.groups.loads import Loads
from ..._engine.peeling.rounds import Rounds
from ..._engine.running.pool import Team
from ..._engine.search.tasks import Plan
from ..._monitor import OutOfTime
from ..counting import counts_of
from ..options import Options
from ..peeling import density_bound, run_peeling
from ..subgraphs import NOTHING, Candidate, densest_round, densest_suffixes

NO_TIME = "The time limit ran out before the proof was complete."
NO_MEMORY = "The bound cannot be tightened further in floats, and the exact proof does not fit in memory."
_QUICKER = "Give a time_limit for the best that can be found in that time, or use a smaller k."

# Listing is measured in memberships: k for each clique.
FEW_MEMBERSHIPS = 10_000  # ranking these takes as long as a peeling and a balancing take to set up
_MEMBERSHIPS_PER_ENTRY = 4  # up to here, a flow on the cliques costs no more than a few on the edges
ENTRIES_PER_MEMBERSHIP = 10  # counting on these takes at least as long as ranking one
_MEMBERSHIPS_PER_SECOND = 2_000_000
MOST_LISTED = 100_000_000  # they take up to 2 GB
_TRIAL = 400  # vertices
_LEAST_COUNTS = 2  # a whole search takes at least as long as this many counts of the graph
_USUAL_COUNTS = 4  # for the progress bar
_MOST_ORDERS = 100  # of one block, after which balancing is stuck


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

    def loads(self, k: int, n_cliques: int, options: Options, team: Team) -> Loads:
        return Loads(self.graph, self.plan(k, options, team), k, n_cliques >= 2**63 - 1, team)


def first_counts(graph: Adjacency, k: int, seconds: float, options: Options, team: Team) -> np.ndarray:
    """They take the first tenth of the progress bar. Without a limit in `seconds`, their pace foretells a long run."""
    monitor = team.monitor.part(0, 0.1 * _LEAST_COUNTS)
    monitor = monitor.paced(_QUICKER) if math.isinf(seconds) else monitor
    return counts_of(graph, k, options, Team(team.threads, monitor.part(0, 1 / _LEAST_COUNTS)))


def is_small(graph: Adjacency, k: int) -> bool:
    """Whether to try listing its cliques before anything is counted."""
    return graph.n + graph.n_entries <= FEW_MEMBERSHIPS and k <= graph.n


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


def is_sparse(k: int, n_cliques: int, n_entries: int) -> bool:
    """Whether a core is proven by listing its cliques."""
    return k * n_cliques <= FEW_MEMBERSHIPS + _MEMBERSHIPS_PER_ENTRY * n_entries


class Proof:
    """`best` and `bound` are valid at every moment at which the search can be stopped.

    `work` is what it has cost beyond its peeling, as the memberships that could have been ranked instead.
    """

    def __init__(self, k: int, options: Options, best: Candidate = NOTHING, bound: Fraction | None = None) -> None:
        self._k, self._options = k, options
        self.best, self.bound, self.work = best, bound, 0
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
        core = part.on(vertices, team)
        if is_sparse(self._k, n_cliques, core.graph.n_entries) and self.run_listed(core, n_cliques, team):
            return core
        # The end of the peeling is the core, and its order is a good first one.
        order = np.searchsorted(vertices, rounds.order[-len(vertices) :]).astype(np.int32)
        return self._balance(core, n_cliques, order, team)

    def run_listed(self, part: Part, most_cliques: int, team: Team) -> bool:
        """Finish in a part that holds every optimum, unless it has too many cliques to list."""
        try:
            groups = ListedGroups(part.graph, self._k, 0, most_cliques, team).next(1, team)
        except TooLarge:
            return False
        self.work += self._k * most_cliques
        if groups:
            members, n_cliques = zip(*groups, strict=True)
            self.offer(part, Candidate(np.sort(np.concatenate(members)), sum(n_cliques)))
        self.bound, self.reason = self.best.density, None
        return True

    def _conclude(self, part: Part, vertices: np.ndarray, is_highest: bool, team: Team) -> Part:
        """`vertices` hold every optimum. If the best density is the highest and they are the best, that is all."""
        if is_highest:
            self.limit(self.best.density)
            if len(vertices) == len(self.best.vertices):
                self.reason = None
                return part
        return part.on(vertices, team)

    def _cut(self, part: Part, n_cliques: int, team: Team) -> Part:
        density, plan = self.best.density, part.plan(self._k, replace(self._options, method="pivot"), team)
        vertices, surplus = best_vertex_set(part.graph, plan, self._k, n_cliques, density, team)
        self.offer(part, Candidate(vertices, int(density * len(vertices) + surplus)))
        return self._conclude(part, vertices, surplus == 0, team)

    def _balance(self, part: Part, n_cliques: int, order: np.ndarray, team: Team) -> Part:
        loads = part.loads(self._k, n_cliques, self._options, team)
        order = order[np.argsort(part.mask_of(self.best.vertices)[order], kind="stable")]
        memberships = self._k * n_cliques if self._k * n_cliques <= MOST_LISTED else math.inf
        time_to_list = time.monotonic() + memberships / _MEMBERSHIPS_PER_SECOND
        for n_counts, is_stuck in enumerate(self._settle_blocks(part, loads, order, team.part(0, 0))):
            team.monitor.update(n_counts / (n_counts + _USUAL_COUNTS))
            if time.monotonic() > time_to_list or (is_stuck and time_to_list < math.inf):
                if self.run_listed(part, n_cliques, team):
                    return part
                time_to_list = math.inf
            if is_stuck:
                return self._cut(part, n_cliques, team)
        self.bound, self.reason = self.best.density, None
        return part

    def _settle_blocks(self, part: Part, loads: Loads, order: np.ndarray, team: Team) -> Iterator[bool]:
        """Prove the best, which is last in the order: first against the vertices outside it, then against its subsets.

        A better end of the order starts this anew. Between two counts it yields whether it is stuck.
        """
        first = 0  # the vertices before this place are in no optimum
        while True:
            best, start = self.best, len(order) - len(self.best.vertices)
            while first < start and self.best is best:
                first = yield from self._settle(part, loads, order, slice(first, start), team)
            blocks = [slice(start, len(order))]
            while blocks and self.best is best:
                block = blocks.pop()
                if (middle := (yield from self._settle(part, loads, order, block, team))) < block.stop:
                    blocks += [slice(block.start, middle), slice(middle, block.stop)]
            if self.best is best:
                return

    def _settle(
        self, part: Part, loads: Loads, order: np.ndarray, block: slice, team: Team
    ) -> Generator[bool, None, int]:
        """Reorder a block until the best improves, or the block can be cut at the returned place.

        Outside the best, no optimum has a vertex before that place. Inside, an optimum starts there, or the block is
        proven and it is its end.
        """
        best, density = self.best, self.best.density
        is_outside, tail_cliques = (
            block.start < len(order) - len(best.vertices),
            int(density * (len(order) - block.stop)),
        )

        balance = Balance(part.graph, self._k, order[block], density)
        for n_orders in itertools.count(1):
            own, shares = loads.under(order, team, block)
            self.work += part.graph.n_entries // ENTRIES_PER_MEMBERSHIP
            highest, places = densest_suffixes(order, own, block, tail_cliques)
            self.offer(part, Candidate(np.sort(order[places[0] :]), int(highest * (len(order) - places[0]))))
            if self.best is not best:
                return block.start
            if (level := balance.add(own, shares, team)) is not None:
                if not is_outside:
                    break
                order[block] = order[block][np.argsort(np.isin(order[block], level), kind="stable")]
                return block.stop - len(level)
            if not is_outside and len(places) > 1:
                return places[len(places) // 2]
            if not is_outside and block.stop - block.start == len(best.vertices):
                self.limit(density + Fraction(balance.surplus) / fewest_vertices(density, self._k))
            order[block] = balance.next_order(order[block])
            yield n_orders >= _MOST_ORDERS
        return block.stop


def fewest_vertices(density: Fraction, k: int) -> int:
    """No smaller subgraph is as dense."""
    size = k
    while math.comb(size, k) * density.denominator < density.numerator * size:
        size += 1
    return size
