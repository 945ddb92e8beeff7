"""Which groups to merge: close neighbours whose union describes the network better than the two of them."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import F64, I32, I64, Struct, entry
from ..._native.words import scramble
from ..running.pool import Team
from .model import Model, first_group, read_ahead
from .prices import plain_prices
from .turns import Desks
from .weighing import FIT, Unions, Weigher

# Merging always saves a price, and could so join two cliques that barely touch. So the density between two groups
# must be this share of the geometric mean of their own.
_LEAST_CLOSENESS = 0.3
_UNPAID = 0.3  # a group that does not pay yet is dense because it was picked so, and its density counts this much
_BUSY = 3  # a member of more groups than this says little about one of them, and has a long list: it is not asked
_JITTER = 2.0**-80  # breaks ties, or else equal groups would all choose the same partner
_MOST_SUITORS = 4  # a large group is weighed with no more of the small ones that choose it


class _Suitor(Struct):
    model: Model
    links: F64  # into each group
    met: I32


class Merger:
    def __init__(self, model: Model, weigher: Weigher) -> None:
        self._model, self._weigher = model, weigher
        self._desks = Desks(lambda: _Suitor(model=model, links=np.zeros(model.n), met=np.empty(model.n + 1, np.int32)))

    def merge(self, alone: Unions, prices: F64, team: Team) -> tuple[I64, F64]:
        """For each group the one that it goes into, or -1 if it stays as it is, and its new rate."""
        densities = alone.densities * np.where(alone.best > prices, 1, _UNPAID)
        firsts, seconds = self._close_pairs(densities, team.part(0, 0.5))
        union = self._weigher.weigh(firsts, seconds, FIT, team.part(0.5, 1))
        worth = alone.best - alone.present - prices
        gains = union.best - union.present - plain_prices(self._model, union.sizes.astype(np.int64))
        gains -= worth[firsts] + worth[seconds]
        order = np.flatnonzero(gains > 0)
        order = order[np.argsort(-gains[order], kind="stable")]
        into, rates = np.full(len(worth), -1), alone.rates.copy()
        _match(firsts[order], seconds[order], union.rates[order], len(order), into, rates)
        return into, rates

    def _close_pairs(self, densities: F64, team: Team) -> tuple[I64, I64]:
        model, count = self._model, len(densities)
        partners, closeness = np.full(2 * count, -1), np.full(2 * count, _LEAST_CLOSENESS)
        scales = 1 / (model.sizes * np.sqrt(densities + 1e-12))
        step = partial(_find_partners, scales, partners, closeness)
        self._desks.sweep(step, np.append(0, model.volumes.cumsum()), team)
        chosen = np.flatnonzero(partners >= 0)
        chosen = chosen[np.argsort(partners[chosen] + 1 / (1 + closeness[chosen]), kind="stable")]
        suitors, partners = chosen // 2, partners[chosen]
        is_early = np.arange(len(chosen)) - partners.searchsorted(partners) < _MOST_SUITORS
        pairs = np.sort((np.minimum(suitors, partners) << 32 | np.maximum(suitors, partners))[is_early])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        return pairs >> 32, pairs & 0xFFFFFFFF


@entry
def _find_partners(scales: F64, partners: I64, closeness: F64, suitor: _Suitor, first: int, last: int) -> None:
    """The two closest to each group."""
    model, links, met = suitor.model, suitor.links, suitor.met
    for group in range(first, last):
        n_met = n_asked = 0
        for place in range(model.member_starts[group], model.member_starts[group + 1]):
            read_ahead(model, model.members, place, model.member_starts[last] - 1)
            vertex = model.members[place]
            if model.slots[model.slot_starts[vertex]] > _BUSY:
                continue
            n_asked += 1
            for at in range(model.offsets[vertex], model.offsets[vertex + 1]):
                (other, slot), strength = first_group(model, model.ids[at]), model.strengths[at]
                while other >= 0:
                    met[n_met] = other
                    n_met += (links[other] == 0) & (strength > 0)
                    links[other] += strength
                    other, slot = model.slots[slot], slot + 1
        best, near = partners[2 * group :], closeness[2 * group :]
        scale = scales[group] * model.sizes[group] / n_asked
        for at in range(n_met):
            other = met[at]
            value, links[other] = links[other] * scale * scales[other], 0.0
            value *= 1 + _JITTER * scramble(group ^ other)
            if other != group and value > near[1]:
                if value > near[0]:
                    best[0], near[0], best[1], near[1] = other, value, best[0], near[0]
                else:
                    best[1], near[1] = other, value


@entry
def _match(firsts: I64, seconds: I64, union_rates: F64, count: int, into: I64, rates: F64) -> None:
    for at in range(count):
        if into[firsts[at]] < 0 and into[seconds[at]] < 0:
            into[firsts[at]] = into[seconds[at]] = firsts[at]
            rates[firsts[at]] = union_rates[at]
