"""The dense groups in their order: the densest subgraph, then the densest of what remains, and so on.

Core numbers only fall as groups are taken out, so the last known ones are *ceilings*. A group denser than t - 1 lies
among the vertices whose ceiling reaches the *floor* t, and the parts of those that cliques connect do not affect
each other. Each such piece waits in a heap under a bound on its density, and is peeled and proven only when it comes
to the top. The floor is lowered when the vertices below it could matter.

Each proof has a fixed cost, and peels its piece again. So a piece that has few cliques for each group that is wanted
of it goes to `listed_groups` as a whole, and then waits in the heap under the density of its last group.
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
from ..._engine.graph.orders import CoreDecomposition, ranks
from ..._engine.groups.clique_network import TooLarge
from ..._engine.groups.listed_groups import ListedGroups
from ..._engine.listing.greedy import greedy_cliques
from ..._engine.peeling.rounds import Rounds
from ..._engine.running.pool import Team
from ..._monitor import OutOfTime
from ..options import Options
from ..peeling import run_peeling
from ..subgraphs import Candidate, densest_round
from .proof import (
    ENTRIES_PER_MEMBERSHIP,
    FEW_MEMBERSHIPS,
    MOST_LISTED,
    Part,
    Proof,
    core_of,
    fewest_vertices,
    first_counts,
    is_small,
    is_sparse,
    trial_peeling,
)

_FLOOR_STEP = 3  # each floor is at most this share of the one before
_SPLIT = 40  # what remains of a piece is split if it is this many times larger than the group that left it
_MEMBERSHIPS_PER_GROUP = 3000  # ranking these takes as long as the fixed cost of a proof
_MOST_UNCOUNTED = 100_000  # memberships; trying to list more in a small graph could waste what counting it takes
_THINNING = Fraction(4, 5)  # of a density that a piece reaches; its first few groups are sought above this
_LARGEST_BATCH = 64  # groups, from one call of the kernel
_GRACE_SECONDS = 0.5  # peeling may go on this long after the time limit, since its groups are far better than a guess
_NEWS_SECONDS = 0.25  # between two calls of a listener, or more if it is slow

# Under the same density: a piece that may reach it, a group that has it, and a piece that stays below it.
_UP_TO, _FOUND, _BELOW = range(3)


class Ranked(NamedTuple):
    group: Candidate
    bound: Fraction  # on the density of all that the earlier groups leave
    optimal: bool


class _Peeled(NamedTuple):
    """The peeling of a core that was then split. No clique joins its parts, so each can read its own peeling off it."""

    rounds: Rounds
    places: np.ndarray  # of the core's vertices in the order of the rounds
    counts: np.ndarray  # or more
    loads: np.ndarray

    def on(self, vertices: np.ndarray) -> tuple[np.ndarray, Rounds]:
        order = np.argsort(self.places[vertices]).astype(np.int32)
        rounds = self.rounds.ends.searchsorted(self.places[vertices[order]], side="right")
        starts = np.flatnonzero(np.diff(rounds, prepend=-1))
        n_cliques = self.loads[vertices[order]][::-1].cumsum()[::-1][starts]
        ends = np.append(starts[1:], len(order))
        return self.counts[vertices], Rounds(order, ends, self.rounds.thresholds[rounds[starts]], n_cliques)


class _Piece(NamedTuple):
    around: Part
    vertices: np.ndarray
    to_split: bool
    last_size: float = math.inf  # of the group that left it
    last_work: int = 0  # of that group's proof
    peeled: _Peeled | None = None


class _Listed(NamedTuple):
    part: Part
    groups: ListedGroups
    above: int  # the density that its groups exceed; any further ones are in the `rest`
    rest: _Piece
    batch: int = 1


@dataclass(order=True)
class _Entry:
    key: tuple[Fraction, int, int, int]
    content: _Piece | _Listed | Ranked | None = field(compare=False)  # None stands for the vertices below the floor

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
        graph, n_taken = self._whole.graph, 0
        few = min(FEW_MEMBERSHIPS + self._top * _MEMBERSHIPS_PER_GROUP, _MOST_UNCOUNTED) // self._k
        everything = _Piece(self._whole, self._whole.numbers, True)
        if is_small(graph, self._k) and (listed := self._list(self._whole, few, 0, everything, team)):
            self._push(Fraction(few), _UP_TO, listed)
        else:
            self._ceilings = counts = first_counts(graph, self._k, self._deadline, options, team)
            self._push(Fraction(int(counts.max(initial=0)), self._k), _UP_TO, None)
            trial = trial_peeling(self._whole, self._k, counts, self._options, team.part(0.1, 0.1))
            self._floor = math.ceil(trial.density)
        n_vertices = int(np.count_nonzero(self._ceilings))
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
            elif isinstance(entry.content, _Listed):
                self._tell()
                self._advance(entry.content, entry.bound, team.part(done, done))
            else:
                self._tell()
                self._solve(entry.content, entry.bound, team.part(done, done))

    def _tell(self) -> None:
        if self._listener is not None and len(self.found) > self._n_told and time.monotonic() >= self._next_news:
            started, self._n_told = time.monotonic(), len(self.found)
            self._listener(_by_density(self.found))
            self._next_news = started + max(_NEWS_SECONDS, 5 * (time.monotonic() - started))

    def _push(self, bound: Fraction, kind: int, piece: _Piece | _Listed | None) -> None:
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
        if piece.peeled is None:
            counts, rounds = run_peeling(part.graph, self._k, None, self._options, team)
        else:
            counts, rounds = piece.peeled.on(piece.vertices)
        cores = np.repeat(rounds.thresholds.astype(self._ceilings.dtype), np.diff(rounds.ends, prepend=0))
        self._ceilings[part.numbers[rounds.order]] = np.maximum(cores, self._floor - 1)
        if rounds.thresholds.max(initial=0) < self._floor:
            heapq.heappop(self._heap)
            return
        peeled = densest_round(rounds)
        if listed := self._list_if_cheaper(piece, part, rounds, peeled, team):
            heapq.heappop(self._heap)
            self._push(bound, _UP_TO, listed)
            return
        if piece.to_split and self._split(part, counts, rounds, bound, team):
            return
        if peeled.density <= self._floor - 1:
            self._lower_floor(math.ceil(peeled.density))
        else:
            self._prove(part, counts, rounds, bound, team)

    def _list_if_cheaper(
        self, piece: _Piece, part: Part, rounds: Rounds, peeled: Candidate, team: Team
    ) -> _Listed | None:
        """If that costs less than the proofs of the groups that are likely to be wanted of a piece."""
        size, above, wanted = min(piece.last_size, len(peeled.vertices)), self._floor - 1, self._top - len(self.found)
        vertices, n_cliques = core_of(rounds, self._floor)
        if wanted * size < len(vertices) and self._k * n_cliques > FEW_MEMBERSHIPS:
            above = max(above, math.floor(_THINNING * peeled.density))
            vertices, n_cliques = core_of(rounds, above + 1)
        inner, inner_cliques = core_of(rounds, math.ceil(peeled.density))
        n_entries = int((part.graph.offsets[inner + 1] - part.graph.offsets[inner]).sum())
        next_work = self._k * inner_cliques if is_sparse(self._k, inner_cliques, n_entries) else 0
        each = _MEMBERSHIPS_PER_GROUP + part.graph.n_entries // ENTRIES_PER_MEMBERSHIP + max(piece.last_work, next_work)
        spared = FEW_MEMBERSHIPS + next_work + (min(wanted, len(vertices) / size) - 1) * each
        if self._k * n_cliques > min(spared, MOST_LISTED):
            return None
        rest = _Piece(part, np.flatnonzero(self._ceilings[part.numbers] >= self._floor), True, size, piece.last_work)
        return self._list(part.on(vertices, team), n_cliques, above, rest, team)

    def _in_time(self, team: Team, share: float = 1) -> Team:
        return team.limited_to((self._deadline - time.monotonic()) * share)

    def _list(self, part: Part, most_cliques: int, above: int, rest: _Piece, team: Team) -> _Listed | None:
        try:
            groups = ListedGroups(part.graph, self._k, above, most_cliques, self._in_time(team))
        except (TooLarge, MemoryError, OutOfTime):
            return None
        return _Listed(part, groups, above, rest)

    def _advance(self, listed: _Listed, bound: Fraction, team: Team) -> None:
        """Replace the first entry, a listed piece, by its next groups and what they leave."""
        part = listed.part
        try:
            found = listed.groups.next(min(listed.batch, self._top - len(self.found)), self._in_time(team))
        except OutOfTime:  # it may still be peeled
            heapq.heappop(self._heap)
            self._push(bound, _UP_TO, listed.rest)
            return
        heapq.heappop(self._heap)
        for vertices, n_cliques in found:
            group = Candidate(part.numbers[vertices], n_cliques)
            self._push_group(Ranked(group, bound := group.density, True))
        if found:
            self._push(bound, _BELOW, listed._replace(batch=min(2 * listed.batch, _LARGEST_BATCH)))
        elif listed.above >= self._floor:
            self._push(Fraction(listed.above), _UP_TO, listed.rest)

    def _push_group(self, ranked: Ranked) -> None:
        group = ranked.group
        key = (-group.density, _FOUND, -len(group.vertices), int(group.vertices[0]))
        heapq.heappush(self._heap, entry := _Entry(key, ranked))
        self._doubted += [] if ranked.optimal else [entry]
        self._ceilings[group.vertices] = 0

    def _split(self, whole: Part, counts: np.ndarray, rounds: Rounds, bound: Fraction, team: Team) -> bool:
        core, n_cliques = core_of(rounds, self._floor)
        part, counts, places = whole.on(core, team), counts[core], ranks(rounds.order)[core]
        order = np.argsort(places).astype(np.int32)
        parts, cliques, loads = part.loads(self._k, n_cliques, self._options, team).parts(order, team)
        if len(cliques) == 1:
            return False
        # Parts with the same numbers of vertices and cliques tend to be alike, and are solved together.
        kinds: dict[tuple[int, int], int] = {}
        shapes = zip(np.bincount(parts).tolist(), cliques.tolist(), strict=True)
        pieces = _by_label(np.array([kinds.setdefault(shape, len(kinds)) for shape in shapes])[parts])
        if len(pieces) == 1:
            return False
        heapq.heappop(self._heap)
        peeled = _Peeled(rounds, places, counts, loads)
        for vertices in pieces:
            by_cores = Fraction(int(self._ceilings[part.numbers[vertices]].max()))
            by_counts = Fraction(int(counts[vertices].max()), self._k)
            self._push(min(bound, by_cores, by_counts), _UP_TO, _Piece(part, vertices, False, peeled=peeled))
        return True

    def _prove(self, part: Part, counts: np.ndarray, rounds: Rounds, bound: Fraction, team: Team) -> None:
        proof = Proof(self._k, self._options, bound=bound)
        # No proof may take all the time from those of the groups after it.
        share = 1 if len(self.found) + 1 == self._top else 0.5
        proof.run(part, self._in_time(team, share), (counts, rounds))
        assert proof.bound is not None
        inside = np.searchsorted(part.numbers, proof.best.vertices)
        if len(inside) < 2 * fewest_vertices(proof.best.density, self._k) and proof.optimal:  # no room for two parts
            groups = [proof.best]
        else:
            densest = part.on(inside, team)
            order = np.argsort(densest.graph.degrees(team)).astype(np.int32)
            parts, cliques, _ = densest.loads(self._k, proof.best.n_cliques, self._options, team).parts(order, team)
            groups = list(map(Candidate, (densest.numbers[part] for part in _by_label(parts)), cliques.tolist()))

        heapq.heappop(self._heap)
        for group in groups:
            if group.n_cliques:
                self._push_group(Ranked(group, proof.bound, proof.optimal))
        rest = np.flatnonzero(self._ceilings[part.numbers] >= self._floor)
        if len(rest) >= self._k:
            piece = _Piece(part, rest, len(rest) > _SPLIT * len(inside), len(inside), proof.work)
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
