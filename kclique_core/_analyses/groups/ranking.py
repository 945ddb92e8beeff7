"""The dense groups in their order: the densest subgraph, then the densest of what remains, and so on.

Core numbers only fall as groups are taken out, so the last known ones are *ceilings*. A group denser than t - 1 lies
among the vertices whose ceiling reaches the *floor* t, and the parts of those that cliques connect do not affect
each other. Each such piece waits in a heap under a bound on its density, and is peeled and proven only when it comes
to the top. The floor is lowered when the vertices below it could matter.

Cores are a coarse filter, and may leave a huge piece that yields one small group at a time. Such a piece is *thinned*:
one minimum cut gives the set that holds all its groups down to a density t, and the whole piece waits below t.
"""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._engine.graph.adjacency import Adjacency
from ..._engine.graph.orders import CoreDecomposition
from ..._engine.groups.clique_network import TooLarge
from ..._engine.listing.greedy import greedy_cliques
from ..._engine.peeling.rounds import Rounds
from ..._engine.running.pool import Team
from ..._monitor import OutOfTime
from ..counting import counts_of
from ..options import Options
from ..peeling import run_peeling
from ..subgraphs import Candidate, densest_round
from .proof import LARGE_NETWORK, Part, Proof, core_of, trial_peeling

_FLOOR_STEP = 3  # each floor is at most this share of the one before
_SPLIT = 40  # what remains of a piece is thinned or split if it is this many times larger than the group that left it
_THINNING = Fraction(4, 5)  # t, as a share of a density that the piece is known to reach
_GRACE_SECONDS = 0.5  # peeling may go on this long after the time limit, since its groups are far better than a guess
_NEWS_SECONDS = 0.25  # between two calls of a listener, or more if it is slow

# Under the same density: a piece that may reach it, a group that has it, and a piece that stays below it.
_UP_TO, _FOUND, _BELOW = range(3)


class Ranked(NamedTuple):
    group: Candidate
    bound: Fraction  # on the density of all that the earlier groups leave
    optimal: bool


class _Piece(NamedTuple):
    around: Part
    vertices: np.ndarray
    to_split: bool
    least: Fraction = Fraction(0)  # if it was thinned, its groups below this density are not the graph's
    last_size: float = math.inf  # of the group that left it


@dataclass(order=True)
class _Entry:
    key: tuple[Fraction, int, int, int]
    content: _Piece | Ranked | None = field(compare=False)  # None stands for the vertices below the floor

    @property
    def bound(self) -> Fraction:
        return self.content.bound if isinstance(self.content, Ranked) else -self.key[0]


Listener = Callable[[list[Ranked]], object] | None


def rank_groups(
    graph: Adjacency, k: int, top: int, seconds: float, options: Options, team: Team, listener: Listener = None
) -> list[Ranked]:
    """The first `top` groups, for k ≥ 2. While it searches, the listener hears of those found so far."""
    ranking = _Ranking(graph, k, top, options, time.monotonic() + seconds, listener)
    try:
        ranking.search(options, team.limited_to(seconds + _GRACE_SECONDS))
    except OutOfTime:
        ranking.guess(team)
    return _by_density(ranking.found)[:top]


def _by_density(found: list[Ranked]) -> list[Ranked]:
    """After a group without a proof a denser one may follow. It takes the bound of the first group that it passes."""
    order = sorted(range(len(found)), key=lambda index: -found[index].group.density)
    firsts = list(itertools.accumulate(reversed(order), min))[::-1]
    return [
        found[index] if index == first else Ranked(found[index].group, found[first].bound, False)
        for index, first in zip(order, firsts, strict=True)
    ]


class _Ranking:
    def __init__(
        self, graph: Adjacency, k: int, top: int, options: Options, deadline: float, listener: Listener
    ) -> None:
        self._whole, self._k, self._top, self._deadline = Part.whole(graph), k, top, deadline
        self._options = options.for_subgraphs()
        self._heap: list[_Entry] = []
        self._doubted: list[_Entry] = []  # the groups in the heap that have no proof
        self._ceilings, self._floor = np.ones(graph.n, np.int64), 1
        self._serial = itertools.count()
        self._listener, self._n_told, self._next_news = listener, 0, 0.0
        self.found: list[Ranked] = []

    def search(self, options: Options, team: Team) -> None:
        self._ceilings = counts = counts_of(self._whole.graph, self._k, options, team.part(0, 0.1))
        self._push(Fraction(int(counts.max(initial=0)), self._k), _UP_TO, None)
        trial = trial_peeling(self._whole, self._k, counts, self._options, team.part(0.1, 0.1))
        self._floor, n_vertices, n_taken = math.ceil(trial.density), int(np.count_nonzero(counts)), 0
        while self._heap and len(self.found) < self._top:
            done = 0.1 + 0.9 * max(len(self.found) / self._top, n_taken / max(n_vertices, 1))
            team.monitor.update(done)
            # An entry stays in the heap until it is dealt with, so that its bound holds if the time runs out.
            entry = self._heap[0]
            if isinstance(entry.content, Ranked):
                self._take()
                n_taken += len(entry.content.group.vertices)
            elif entry.content is None:
                self._lower_floor(self._floor)
            else:
                self._tell()
                self._solve(entry.content, entry.bound, team.part(done, done))

    def _tell(self) -> None:
        if self._listener is not None and len(self.found) > self._n_told and time.monotonic() >= self._next_news:
            started, self._n_told = time.monotonic(), len(self.found)
            self._listener(_by_density(self.found))
            self._next_news = started + max(_NEWS_SECONDS, 5 * (time.monotonic() - started))

    def _push(self, bound: Fraction, kind: int, piece: _Piece | None) -> None:
        heapq.heappush(self._heap, _Entry((-bound, kind, 0, next(self._serial)), piece))

    def _take(self) -> None:
        entry = heapq.heappop(self._heap)
        assert isinstance(entry.content, Ranked)
        self._doubted = [other for other in self._doubted if other is not entry]
        group, bound, optimal = entry.content
        doubt = max((other.bound for other in self._doubted), default=Fraction(0))
        self.found.append(Ranked(group, max(bound, doubt), optimal and doubt < group.density))

    def _lower_floor(self, below: int) -> None:
        """Gather all that is not yet in a group into one piece."""
        unsolved = [entry for entry in self._heap if not isinstance(entry.content, Ranked)]
        self._heap = [entry for entry in self._heap if isinstance(entry.content, Ranked)]
        heapq.heapify(self._heap)
        self._floor = max(1, min(below, self._floor // _FLOOR_STEP))
        bound, kind = min(unsolved).key[:2]
        self._push(-bound, kind, _Piece(self._whole, np.flatnonzero(self._ceilings >= self._floor), True))
        if self._floor > 1:
            self._push(Fraction(self._floor - 1), _UP_TO, None)

    def _solve(self, piece: _Piece, bound: Fraction, team: Team) -> None:
        """Replace the first entry, a piece, by its parts, or by its densest subgraph and what that leaves."""
        part = piece.around.on(piece.vertices[self._ceilings[piece.around.numbers[piece.vertices]] > 0], team)
        counts, rounds = run_peeling(part.graph, self._k, None, self._options, team)
        if not piece.least:
            cores = np.repeat(rounds.thresholds.astype(self._ceilings.dtype), np.diff(rounds.ends, prepend=0))
            self._ceilings[part.numbers[rounds.order]] = np.maximum(cores, self._floor - 1)
        core, n_cliques = core_of(rounds, max(self._floor, math.ceil(piece.least)))
        if n_cliques == 0:
            heapq.heappop(self._heap)
            return
        density = densest_round(rounds).density
        is_crowded = len(core) > _SPLIT * piece.last_size and len(self.found) + 2 < self._top
        if is_crowded and self._thin(piece, part, rounds, density, bound, team):
            return
        if piece.to_split and self._split(part.on(core, team), counts[core], n_cliques, piece.least, bound, team):
            return
        if density <= self._floor - 1 and not piece.least:
            self._lower_floor(math.ceil(density))
            return
        self._prove(part, counts, rounds, piece.least, bound, team)

    def _thin(self, piece: _Piece, part: Part, rounds: Rounds, density: Fraction, bound: Fraction, team: Team) -> bool:
        lowest = max(piece.least, Fraction(self._floor - 1))
        least = max(_THINNING * density, (lowest + density) / 2).limit_denominator(1024)
        if not lowest < least <= density:
            return False
        vertices, n_cliques = core_of(rounds, math.ceil(least))
        core = part.on(vertices, team)
        try:
            kept, _ = core.cut(self._k, n_cliques, least, LARGE_NETWORK, self._options, team)
        except TooLarge:
            return False
        heapq.heappop(self._heap)
        self._push(bound, _UP_TO, _Piece(core, kept, True, least))
        self._push(
            least,
            _BELOW,
            piece._replace(around=part, vertices=np.flatnonzero(self._ceilings[part.numbers] >= self._floor)),
        )
        return True

    def _split(
        self, part: Part, counts: np.ndarray, n_cliques: int, least: Fraction, bound: Fraction, team: Team
    ) -> bool:
        parts, cliques = part.loads(self._k, n_cliques, self._options, team).parts(team)
        if len(cliques) == 1:
            return False
        # Parts with the same numbers of vertices and cliques tend to be alike, and are solved together.
        kinds: dict[tuple[int, int], int] = {}
        shapes = zip(np.bincount(parts).tolist(), cliques.tolist(), strict=True)
        pieces = _by_label(np.array([kinds.setdefault(shape, len(kinds)) for shape in shapes])[parts])
        if len(pieces) == 1:
            return False
        heapq.heappop(self._heap)
        for vertices in pieces:
            by_cores = Fraction(int(self._ceilings[part.numbers[vertices]].max()))
            by_counts = Fraction(int(counts[vertices].max()), self._k)
            if (own := min(bound, by_cores, by_counts)) >= least:
                self._push(own, _UP_TO, _Piece(part, vertices, False, least))
        return True

    def _prove(
        self, part: Part, counts: np.ndarray, rounds: Rounds, least: Fraction, bound: Fraction, team: Team
    ) -> None:
        proof = Proof(self._k, self._options, bound=bound)
        # No proof may take all the time from those of the groups after it.
        share = 1 if len(self.found) + 1 == self._top else 0.5
        proof.run(part, team.limited_to(max(0.0, self._deadline - time.monotonic()) * share), (counts, rounds))
        assert proof.bound is not None
        if proof.bound < least:
            heapq.heappop(self._heap)
            return
        inside = np.searchsorted(part.numbers, proof.best.vertices)
        densest = part.on(inside, team)
        if densest.graph.n_entries == len(inside) * (len(inside) - 1):
            groups = [proof.best]
        else:
            parts, cliques = densest.loads(self._k, proof.best.n_cliques, self._options, team).parts(team)
            groups = list(map(Candidate, (densest.numbers[part] for part in _by_label(parts)), cliques.tolist()))

        heapq.heappop(self._heap)
        for group in groups:
            if group.n_cliques:
                key = (-group.density, _FOUND, -len(group.vertices), int(group.vertices[0]))
                heapq.heappush(self._heap, entry := _Entry(key, Ranked(group, proof.bound, proof.optimal)))
                self._doubted += [] if proof.optimal else [entry]
                self._ceilings[group.vertices] = 0
        rest = np.flatnonzero(self._ceilings[part.numbers] >= self._floor)
        if len(rest) >= self._k:
            piece = _Piece(part, rest, len(rest) > _SPLIT * len(inside), least, len(inside))
            self._push(proof.bound, _BELOW if proof.optimal else _UP_TO, piece)

    def guess(self, team: Team) -> None:
        """Without time to count: the groups that are waiting, and greedy cliques in the rest."""
        rest = self._whole.on(np.flatnonzero(self._ceilings > 0), team)
        cores = CoreDecomposition.of(rest.graph, team.part(1, 1))
        waiting = [entry.content.group for entry in self._heap if isinstance(entry.content, Ranked)]
        bound = max((entry.bound for entry in self._heap), default=Fraction(math.comb(cores.degeneracy, self._k - 1)))
        for clique in greedy_cliques(rest.graph, cores, self._k, team):
            waiting.append(Candidate(rest.numbers[clique], math.comb(len(clique), self._k)))
        best = heapq.nlargest(self._top - len(self.found), waiting, key=Candidate.merit)
        self.found += [Ranked(group, bound, False) for group in best]


def _by_label(labels: np.ndarray) -> list[np.ndarray]:
    """The ascending places of each label from 0 on."""
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
