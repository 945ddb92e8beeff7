"""Bounds on the densest subgraph, and its proof, in memory that does not grow with the cliques.

A weighted mean x of the loads under several orders shares every clique out among its members, so no subgraph is
denser than max x. The weights minimise |x|² (Wolfe, 1976), and the next order is by ascending x; its suffixes are
counted exactly on the way, and are the candidates.

That alone would take hundreds of counts to become a proof, and a flow on the edges finishes it. Cut what a vertex
holds of a clique into k - 1 equal pieces, one for each other member: then u can pass to v its mean share of the
entry, over k - 1, whatever it passes elsewhere. For any set T,

    cliques(T) - ρ|T|  ≤  Σ over T of (x - ρ)  -  what T can pass to the rest,

and a minimum cut maximises the right side, in exact integers. If the maximum is 0, nothing is denser than ρ, and
the largest set that reaches it holds every subgraph of that density.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._native import I32
from ..running.pool import Team
from .loads import Loads
from .max_flow import Network, minimum_cut

_WEIGHT_BITS = 30
_ROUNDING = 1e-11  # more than the floats of a mean can be off by, relatively
_MOST_ORDERS = 400
_RIDGE = 1e-14  # keeps the Gram matrix definite


class _Order(NamedTuple):
    vertices: I32
    loads: np.ndarray
    relative: np.ndarray  # the loads as floats, in multiples of the unit


def _with_last(order: I32, depths: np.ndarray) -> I32:
    return order[np.argsort(depths[order], kind="stable")]


class Balance:
    """
    Attributes
    ----------
    means
        x, in multiples of `unit`, a density near the highest.
    """

    def __init__(self, loads: Loads, k: int, unit: int) -> None:
        self._loads, self._k, self.unit = loads, k, unit
        self._orders: list[_Order] = []
        self._weights, self.means = np.empty(0), np.empty(0)

    def __len__(self) -> int:
        return len(self._orders)

    def _relative(self, counts: np.ndarray) -> np.ndarray:
        return (counts / self.unit).astype(float, copy=False)

    @property
    def bound(self) -> Fraction:
        return Fraction(float(self.means.max()) * (1 + _ROUNDING)) * self.unit

    def _count(self, vertices: I32, team: Team) -> _Order:
        loads, _ = self._loads.under(vertices, team)
        return _Order(vertices, loads, self._relative(loads))

    def _weigh(self) -> None:
        from scipy.optimize import nnls

        # The nearest point of a convex hull is a least-squares problem in which the weights should also sum to 1.
        points = np.array([order.relative for order in self._orders])
        centred = points - points[0].mean()
        gram = np.einsum("av,bv->ab", centred, centred)  # BLAS would leave threads spinning beside the next count
        factor = np.linalg.cholesky(gram / (gram.diagonal().max() or 1) + 1 + _RIDGE * len(gram) * np.eye(len(gram)))
        weights, _ = nnls(factor.T, np.linalg.solve(factor, np.ones(len(gram))), maxiter=100 * len(gram))
        kept = np.sort(np.argsort(-weights)[: min(_MOST_ORDERS, int(np.count_nonzero(weights)))])
        self._orders, self._weights = [self._orders[index] for index in kept], weights[kept] / weights[kept].sum()
        self.means = np.einsum("o,ov->v", self._weights, points[kept])

    def add(self, vertices: I32, team: Team) -> np.ndarray:
        """Count under an order, choose the weights anew, and return the order's loads."""
        self._orders.append(order := self._count(vertices, team))
        self._weigh()
        return order.loads

    def is_rest_below(self, inside: np.ndarray, density: float, team: Team) -> bool:
        """Put the vertices of a mask last in every order. True if then all others have a mean below `density`.

        No densest subgraph then has any of them, since it would gain by leaving them out with their cliques.
        """
        for index, order in enumerate(self._orders):
            if not np.array_equal(vertices := _with_last(order.vertices, inside), order.vertices):
                self._orders[index] = self._count(vertices, team)
        means = np.einsum("o,ov->v", self._weights, np.array([order.relative for order in self._orders]))
        self._weigh()
        return bool(min(means[~inside].max(), self.means[~inside].max()) < density * (1 - _ROUNDING))

    def restrict(self, inside: np.ndarray, loads: Loads) -> None:
        """Go on in the subgraph of the vertices that are last in every order."""
        numbers, self._loads = (inside.cumsum() - 1).astype(np.int32), loads
        self._orders = [
            _Order(numbers[order.vertices[-loads.graph.n :]], order.loads[inside], order.relative[inside])
            for order in self._orders
        ]
        self._weigh()

    def cut(self, density: Fraction, depths: np.ndarray, team: Team) -> tuple[np.ndarray, Fraction]:
        """The largest set that maximises the right side above, as a mask, and that maximum.

        Every order is sorted by `depths` first, which makes the inequality exact for the vertices from any depth on.
        """
        graph, k = self._loads.graph, self._k
        weights = np.floor(self._weights * 2**_WEIGHT_BITS).astype(np.int64)
        weights[weights.argmax()] += 2**_WEIGHT_BITS - weights.sum()
        loads, shares = np.zeros(graph.n, object), np.zeros(graph.n_entries)
        for weight, order in zip(weights.tolist(), self._orders, strict=True):
            own_loads, own_shares = self._loads.under(_with_last(order.vertices, depths), team, with_shares=True)
            loads += own_loads.astype(object) * weight
            shares += weight * self._relative(own_shares)

        # The amounts are in units of 1 / `scale` cliques. Capacities may be rounded down, and supplies may not.
        scale = (k - 1) * density.denominator << _WEIGHT_BITS
        supply = (loads * density.denominator - (density.numerator << _WEIGHT_BITS)) * (k - 1)
        multiples = np.floor(shares * ((1 - _ROUNDING) * float(self.unit / density))).astype(np.int64)
        enough = int(supply[supply > 0].sum()) + 1  # no arc carries more, and no vertex takes more
        multiples, supply = np.minimum(multiples, min(enough // density.numerator + 1, 2**62)), supply.clip(-enough)
        dtype = np.int64 if enough + density.numerator < 2**60 else object
        capacities = multiples.astype(dtype) * density.numerator

        network = Network(graph.offsets, graph.data, np.argsort(graph.data, kind="stable").astype(np.int32))
        inside, surplus = minimum_cut(network, capacities, supply.astype(dtype), team)
        return inside, Fraction(surplus, scale)
