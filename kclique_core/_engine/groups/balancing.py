"""Proofs that no set beats a density ρ, in memory that does not grow with the cliques.

They work on a *block*: a run of a vertex order, followed by a *tail* whose density is ρ. The *gain* of a set T in the
block is the number of cliques that it adds to the tail, less ρ|T|. A weighted mean x of the loads under several orders
of the block shares those cliques out. Cut what a vertex holds of a clique into k - 1 equal pieces, one for each other
member: then u can pass to v its mean share of the entry, over k - 1, whatever it passes elsewhere. So

    gain(T)  ≤  Σ over T of (x - ρ)  -  what T can pass to the rest of the block,

and a minimum cut maximises the right side, in exact integers. If the maximum is 0, no set gains, and the largest that
reaches it holds every set that loses nothing. The two sides are equal for a T that is last in every order.

One order that ascends by the counts is often a proof by itself, since the flow carries its loads to the late vertices.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import reduce

import numpy as np

from ..._native import I32
from ..counting.exact import exact_sum
from ..graph.adjacency import Adjacency
from ..running.pool import Team
from .max_flow import Network, minimum_cut

_WEIGHT_UNITS = 1 << 16


class Balance:
    """A game of orders against sets, each side answering the other's best mixture (McMahan, Gordon and Blum, 2003).

    The weights hold all sets met so far as far below 0 as they can, and a cut finds a set that they miss. If no weights
    will do, the next order puts last the vertices of the sets that stand in the way.

    Attributes
    ----------
    surplus
        No set gains more.
    """

    def __init__(self, graph: Adjacency, k: int, block: I32, density: Fraction) -> None:
        self._k, self._density, self._vertices = k, density, np.sort(block)
        self._names = np.full(graph.n, -1, np.int32)
        self._names[self._vertices] = np.arange(len(block))
        tails, heads = (self._names[ends] for ends in graph.edges())
        self._entries = np.flatnonzero((tails >= 0) & (heads >= 0))
        self._tails, heads = tails[self._entries], heads[self._entries]
        offsets = self._tails.searchsorted(np.arange(len(block) + 1, dtype=np.int32))
        self._network = Network(offsets, heads, np.argsort(heads, kind="stable").astype(np.int32))
        self._orders: list[tuple[np.ndarray, np.ndarray]] = []  # the supplies and the shares under each
        self._sets: dict[bytes, list[int]] = {}  # the right side under each order, for a mask
        self._blame = np.zeros(len(block))
        self.surplus: Fraction | float = math.inf

    def add(self, loads: np.ndarray, shares: np.ndarray, team: Team) -> np.ndarray | None:
        """Take the counts under another order. Once no set can gain, returns a set that holds all that lose nothing."""
        # The amounts are in units of 1 / (k - 1) / denominator cliques.
        excess = loads[self._vertices].astype(object) * self._density.denominator - self._density.numerator
        self._orders.append((excess * (self._k - 1), shares[self._entries]))
        for mask, sides in self._sets.items():
            sides.append(self._right_side(np.frombuffer(mask, bool), *self._orders[-1]))
        while (weights := self._weigh()) is not None:
            inside, surplus = self._cut(weights, team)
            self.surplus = min(self.surplus, surplus)
            if surplus == 0:
                return self._vertices[inside]
            if inside.tobytes() in self._sets:  # it was kept below 0 by less than the weights were rounded
                self._blame = inside.astype(float)
                break
            self._sets[inside.tobytes()] = [self._right_side(inside, *order) for order in self._orders]
        return None

    def next_order(self, block: I32) -> I32:
        return block[np.argsort(self._blame[self._names[block]], kind="stable")]

    def _right_side(self, inside: np.ndarray, supply: np.ndarray, shares: np.ndarray) -> int:
        passed = exact_sum(shares[inside[self._tails] & ~inside[self._network.heads]])
        return int(supply[inside].sum()) - passed * self._density.denominator

    def _weigh(self) -> list[int] | None:
        """Whole weights; or None, and then each vertex's blame is set."""
        if not self._sets:
            return [1]
        masks, n_orders = [np.frombuffer(mask, bool) for mask in self._sets], len(self._orders)
        if n_orders == 1:
            self._blame = masks[0].astype(float)
            return None
        from scipy.optimize import linprog

        scales = [max(map(abs, sides)) or 1 for sides in self._sets.values()]
        rows = [
            [*(side / scale for side in sides), -1] for sides, scale in zip(self._sets.values(), scales, strict=True)
        ]
        bounds = [(0, 1)] * n_orders + [(-1, 1)]  # the weights, and the highest right side
        game = linprog([0] * n_orders + [1], rows, [0] * len(rows), [[1] * n_orders + [0]], [1], bounds)
        if game.success and game.fun <= 0:
            weights = np.rint(game.x[:-1].clip(0) * _WEIGHT_UNITS).astype(np.int64)
            return (weights // np.gcd.reduce(weights)).tolist()
        mixture = -game.ineqlin.marginals if game.success else np.ones(len(masks))
        self._blame = np.einsum("s,sv->v", mixture * [min(scales) / scale for scale in scales], np.array(masks))
        return None

    def _cut(self, weights: list[int], team: Team) -> tuple[np.ndarray, Fraction]:
        used = [(weight, *order) for weight, order in zip(weights, self._orders, strict=True) if weight]
        denominator = self._density.denominator
        supply = reduce(np.add, (weight * own for weight, own, _ in used))
        most = sum(weight * denominator * (1 + int(shares.max(initial=0))) for weight, _, shares in used)
        dtype = np.int64 if max(most, abs(supply).max()) < 2**60 else object
        capacities = reduce(np.add, (weight * denominator * shares.astype(dtype) for weight, _, shares in used))
        inside, surplus = minimum_cut(self._network, capacities, supply.astype(dtype), team)
        return inside, Fraction(surplus, sum(weights) * (self._k - 1) * denominator)
