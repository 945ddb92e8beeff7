"""What a group, or the union of two, adds to the log-likelihood while everything else is held fixed."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import F32, F64, I32, I64, U8, Struct, entry, inlined, kernel
from ..._native.words import prefetch
from ..graph.sorted_lists import place_of
from ..running.pool import Team
from .model import REACH, RECORD, Model, log_odds, odds_slope
from .turns import Desks

FIT, FIT_AND_DOUBT, EXACT = range(3)
_HUB = 16  # a list this many times longer than a group is searched, not scanned
_NEWTON_STEPS, _CLOSE_ENOUGH = 6, 0.1
_FIGURES = 6


class Unions(NamedTuple):
    """A value for each union. Gains are in nats, before any price."""

    sizes: F64
    densities: F64  # the edges' strengths for each pair
    present: F64  # the gain of the groups as they are
    rates: F64  # the best for the union
    best: F64  # its gain at that rate
    doubts: F64  # what the members' activities would win back without it


class _Scales(Struct):
    model: Model
    sides: U8  # for a vertex, a bit for each of the two groups that has it
    own_rates: F64  # by those bits
    members: I32
    n_members: int = 0
    pair_reaches: float = 0.0  # summed over the union's pairs
    # For each edge of the union:
    n_edges: int = 0
    places: I64
    tails: I32
    strengths: F32
    reaches: F32
    others: F32  # its rate without the two groups
    returned: F64  # for a vertex, the strength that would go to its activity


class Weigher:
    def __init__(self, model: Model) -> None:
        m = len(model.ids) // 2 + 1  # pages that a thread never touches take no memory
        self._model = model
        self._desks = Desks(
            lambda: _Scales(
                model=model,
                sides=np.zeros(model.n, np.uint8),
                own_rates=np.zeros(4),
                members=np.empty(model.n + 1, np.int32),
                places=np.empty(m, np.int64),
                tails=np.empty(m, np.int32),
                strengths=np.empty(m, np.float32),
                reaches=np.empty(m, np.float32),
                others=np.empty(m, np.float32),
                returned=np.zeros(model.n),
            )
        )

    def weigh(self, firsts: I64, seconds: I64, mode: int, team: Team) -> Unions:
        """A group that is paired with itself is weighed alone. `EXACT` gives only the present gain."""
        model, figures = self._model, np.zeros((len(firsts), _FIGURES))
        costs = np.append(0, (model.volumes[firsts] + model.volumes[seconds]).cumsum() // 2)
        self._desks.sweep(partial(_weigh, firsts, seconds, mode, figures), costs, team)
        return Unions(*figures.T)


@inlined
def _mark(scales: _Scales, group: int, side: int) -> float:
    """Add a group's members, and return the product of the reaches summed over its pairs."""
    model, total, squares = scales.model, 0.0, 0.0
    for at in range(model.member_starts[group], model.member_starts[group + 1]):
        vertex = model.members[at]
        scales.members[scales.n_members] = vertex
        scales.n_members += scales.sides[vertex] == 0
        scales.sides[vertex] |= side
        end = model.offsets[vertex + 1] - 1
        prefetch(model.ids, end)
        prefetch(model.strengths, end)
        prefetch(model.explained, end)
        reach = model.traits[RECORD * vertex + REACH]
        total, squares = total + reach, squares + reach * reach
    return (total * total - squares) / 2


@inlined
def _find_edges(scales: _Scales) -> None:
    model, sides, members, places, tails = scales.model, scales.sides, scales.members, scales.places, scales.tails
    ids, count, total, squares = model.ids, 0, 0.0, 0.0
    for index in range(scales.n_members):
        tail = members[index]
        start, end, reach = model.offsets[tail], model.offsets[tail + 1], model.traits[RECORD * tail + REACH]
        total, squares = total + reach, squares + reach * reach
        if end - start > _HUB * scales.n_members:
            for other in range(scales.n_members):
                at = place_of(ids, start, end, members[other])
                places[count], tails[count] = at, tail
                count += members[other] > tail and at < end and ids[at] == members[other]
        else:
            while end > start and ids[end - 1] > tail:
                end -= 1
                places[count], tails[count] = end, tail
                count += sides[ids[end]] != 0
    scales.n_edges, scales.pair_reaches = count, (total * total - squares) / 2


@inlined
def _lift(scales: _Scales, exact: bool) -> tuple[float, float, float]:
    """Take the groups off their edges. Returns the strength, and the log-odds with them and without."""
    model, sides = scales.model, scales.sides
    traits, pieces, total, present, without = model.traits, model.pieces, 0.0, 0.0, 0.0
    for edge in range(scales.n_edges):
        at, tail = scales.places[edge], scales.tails[edge]
        head, strength = model.ids[at], model.strengths[at]
        own = scales.own_rates[sides[tail] & sides[head]]
        reach = traits[RECORD * tail + REACH] * traits[RECORD * head + REACH]
        rest = model.explained[at] - own  # of one group alone, only rounding is left
        other = traits[RECORD * tail] * traits[RECORD * head] + (rest * reach if rest > 1e-6 * own else 0.0)
        scales.strengths[edge], scales.reaches[edge], scales.others[edge] = strength, reach, other
        total += strength
        if not exact:
            present += strength * log_odds(pieces, other + own * reach)
            without += strength * log_odds(pieces, other)
        elif strength > 0:
            present += strength * (own * reach + math.log(math.expm1(-other - own * reach) / math.expm1(-other)))
    return total, present, without


@inlined
def _best_rate(scales: _Scales, rate: float, pair_reaches: float) -> tuple[float, float]:
    """By Newton's method, with the edges' log-odds at that rate."""
    pieces, odds = scales.model.pieces, 0.0
    for _ in range(_NEWTON_STEPS):
        odds, slope, bend = 0.0, 0.0, 1e-30
        for edge in range(scales.n_edges):
            strength, reach = scales.strengths[edge], scales.reaches[edge]
            rise = odds_slope(pieces, scales.others[edge] + rate * reach)
            odds += strength * log_odds(pieces, scales.others[edge] + rate * reach)
            slope += strength * reach * rise
            bend += strength * reach * reach * rise * (rise - 1)
        step = (slope - pair_reaches) / bend
        step = -0.75 * rate if step < -0.75 * rate else 3 * rate if step > 3 * rate else step
        rate, odds = rate + step, odds + step * (slope - bend * step / 2)
        if abs(step) < _CLOSE_ENOUGH * rate:
            break
    return rate, odds


@inlined
def _doubt(scales: _Scales, rate: float) -> float:
    """The rise in the members' marginal likelihood if their activities took over the group's edges."""
    model, returned, doubt = scales.model, scales.returned, 0.0
    for edge in range(scales.n_edges):
        tail, head = scales.tails[edge], model.ids[scales.places[edge]]
        other, own = scales.others[edge], rate * scales.reaches[edge]
        share = scales.strengths[edge] * model.traits[RECORD * tail] * model.traits[RECORD * head]
        share *= odds_slope(model.pieces, other) - odds_slope(model.pieces, other + own)
        returned[tail] += share
        returned[head] += share
    total = 0.0
    for index in range(scales.n_members):
        vertex = scales.members[index]
        now, more, returned[vertex] = model.outside[vertex], returned[vertex], 0.0
        doubt, total = doubt + (now + more - 0.5) * math.log(1 + more / now) - more, total + more
    return doubt - ((model.all_outside + total) * math.log(1 + total / model.all_outside) - total) / 2


@kernel
def _weigh_union(scales: _Scales, first: int, second: int, mode: int, figures: F64) -> None:
    model, own_rates = scales.model, scales.own_rates
    scales.n_members, own_rates[1], own_rates[2] = 0, model.rates[first], model.rates[second] * (second != first)
    own_rates[3] = own_rates[1] + own_rates[2]
    expected = own_rates[1] * _mark(scales, first, 1)
    if second != first:
        expected += own_rates[2] * _mark(scales, second, 2)
    _find_edges(scales)
    strength, present, without = _lift(scales, mode == EXACT)
    pairs = scales.n_members * (scales.n_members - 1) / 2
    figures[0], figures[1], figures[2] = scales.n_members, strength / pairs, present - without - expected
    if mode != EXACT and strength > 0:
        # Half a pair more, which is never linked, keeps a clique's rate finite.
        reaches = scales.pair_reaches * (pairs + 0.5) / pairs
        guess = -math.log(1 - strength / (pairs + 0.5)) * pairs / reaches
        rate, odds = _best_rate(scales, own_rates[1] if second == first and own_rates[1] > 0 else guess, reaches)
        figures[3], figures[4] = rate, odds - without - rate * scales.pair_reaches
        if mode == FIT_AND_DOUBT:
            figures[5] = _doubt(scales, rate)
    for index in range(scales.n_members):
        scales.sides[scales.members[index]] = 0


@entry
def _weigh(firsts: I64, seconds: I64, mode: int, figures: F64, scales: _Scales, first: int, last: int) -> None:
    for at in range(first, last):
        _weigh_union(scales, firsts[at], seconds[at], mode, figures[_FIGURES * at :])
