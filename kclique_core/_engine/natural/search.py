"""The search for natural groups. It is local, and finds a short description, not always the shortest.

Seeds first grow into a partition, by merging and by moving vertices, while none is yet asked to pay its price. Then
those that do not pay are dropped, vertices join as many groups as suit them, and what is left over is seeded again.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import F32, F64, I32
from ..graph.adjacency import Adjacency
from ..groups.memberships import Memberships
from ..running.pool import Team
from .merging import Merger
from .model import Model, explain, fit_activities
from .moves import Moves
from .prices import LEAST_SIZE, beyond_chance, left_over, plain_prices, surpluses
from .seeds import likeness_of, seed_labels
from .turns import Desks, deal
from .weighing import EXACT, FIT, FIT_AND_DOUBT, Unions, Weigher

_LEAST_GROWTH, _MOST_GROWTH = 2, 16  # rounds of merging
_SETTLED = 0.25  # merging ends when the groups that merge have under this share of the members of those that pay


class EdgeWeights(NamedTuple):
    """Two views of the weights, from 0 to 1, in the order of the graph's edges."""

    strengths: F32  # how far an edge counts in the likelihood
    standings: F32  # its rank, for the seeds


class Fit(NamedTuple):
    memberships: Memberships
    evidence: F64  # in bits
    in_time: bool
    model: Model
    vertices: I32  # the graph's number for each of the model's


def find_natural_groups(graph: Adjacency, weights: EdgeWeights | None, seed: int, seconds: float, team: Team) -> Fit:
    """For plain lists with an edge that counts. When time is up, the steps between the seeds and the prices end."""
    deadline = time.monotonic() + seconds
    search = _Fitting(graph, weights, np.random.default_rng(seed), team.part(0, 0.15))
    in_time = all(time.monotonic() <= deadline for _ in search.improve(team.part(0.15, 0.9)))
    evidence, model = search.settle(team.part(0.9, 1)), search.model
    members = search.vertices[model.members[: model.member_starts[-1]]]
    found = Memberships(members, model.member_starts, np.arange(len(evidence)), model.sizes)
    return Fit(found, evidence / math.log(2), in_time, model, search.vertices)


class _Fitting:
    def __init__(self, graph: Adjacency, weights: EdgeWeights | None, random: np.random.Generator, team: Team) -> None:
        strengths, standings = weights or (None, None)
        edges, likeness = likeness_of(graph, standings, team.part(0, 0.3))
        labels = seed_labels(edges, likeness, np.ones(graph.n, bool), random, team.part(0.3, 0.7))
        # With each seed's vertices side by side, a group's lists are read in one stretch of memory.
        self.vertices = np.sort(labels.astype(np.int64) << 32 | np.arange(graph.n)).astype(np.int32)
        edges = edges.renumbered(self.vertices, team.part(0.7, 0.8))
        self._seed_labels = lambda free, part: seed_labels(edges, likeness, free, random, part)
        self.model = model = Model.without_groups(edges, strengths)
        self._own_rates = Desks(lambda: np.zeros(model.n + 1, np.float32))
        self._weigher = Weigher(model)
        self._merger = Merger(model, self._weigher)
        self._moves = Moves(model, deal(np.diff(edges.offsets) * (model.degrees > 0), random))
        model.add_groups(labels[self.vertices], 2)
        seeds = np.arange(len(model.rates))
        model.rates[:] = self._weigher.weigh(seeds, seeds, FIT, team.part(0.8, 1)).rates

    def improve(self, team: Team) -> Iterator[None]:
        """Yields between the steps."""
        for growth in range(_MOST_GROWTH):
            yield
            part = team.part(*(0.5 - 0.5 * 0.7**done for done in (growth, growth + 1)))
            if self._merge(False, part.part(0, 0.6)) < _SETTLED and growth + 1 >= _LEAST_GROWTH:
                break
            if growth:
                self._moves.sweep(False, part.part(0.6, 1))
        move, parts = partial(self._moves.sweep, True), (team.part(at / 14, (at + 1) / 14) for at in range(7, 14))
        for step in partial(self._prune, FIT), move, self._sow_again, move:
            yield
            step(next(parts))
        yield
        is_settled = self._merge(True, next(parts)) < _SETTLED
        yield
        move(next(parts))
        if not is_settled:
            yield
            self._merge(True, next(parts))

    def settle(self, team: Team) -> F64:
        """Drop the groups that do not pay, and return the evidence of the others in nats."""
        self._prune(FIT_AND_DOUBT, team.part(0, 0.5))
        while True:
            gains = self._weigh(EXACT, team.part(0.5, 1)).present
            if ((evidence := surpluses(self.model, gains, gains)) > 0).all():
                return evidence
            self.model.regroup(evidence > 0)

    def _sow_again(self, team: Team) -> None:
        model = self.model
        model.add_groups(self._seed_labels(model.slots[model.slot_starts[:-1]] == 0, team.part(0, 0.6)), LEAST_SIZE)
        model.rates[:] = self._weigh(FIT, team.part(0.6, 1)).rates

    def _weigh(self, mode: int, team: Team) -> Unions:
        model, groups = self.model, np.arange(len(self.model.rates))
        self._own_rates.sweep(partial(explain, model), model.offsets, team.part(0, 0.5))
        if mode != EXACT:
            fit_activities(model)
        return self._weigher.weigh(groups, groups, mode, team.part(0.5, 1))

    def _merge(self, pruning: bool, team: Team) -> float:
        """Returns the members of the groups that merged, as a share of those of the groups that pay."""
        model, weights = self.model, self._weigh(FIT, team.part(0, 0.5))
        prices = plain_prices(model, model.sizes)
        into, rates = self._merger.merge(weights, prices, team.part(0.5, 1))
        merged, groups = into >= 0, np.arange(len(into))
        share = model.sizes[merged].sum() / max(model.sizes[weights.best > prices].sum(), 1)
        stays = left_over(model, weights) > 0 if pruning else weights.best > 0
        model.rates[:] = rates
        model.regroup(np.where(merged, into == groups, stays), np.where(merged, into, groups))
        return share

    def _prune(self, mode: int, team: Team) -> None:
        weights = self._weigh(mode, team)
        self.model.rates[:] = weights.rates
        left = left_over(self.model, weights)
        self.model.regroup(beyond_chance(left) if mode == FIT_AND_DOUBT else left > 0)
