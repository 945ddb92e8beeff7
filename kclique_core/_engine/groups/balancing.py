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


class Balance:
    """
    Attributes
    ----------
    means
        x, in units of the graph's own density.
    """

    def __init__(self, loads: Loads, k: int, n_cliques: int) -> None:
        self._loads, self._k, self._n_cliques, self._n = loads, k, n_cliques, loads.graph.n
        self._orders: list[_Order] = []
        self._excesses = np.empty((0, self._n))  # for each order, its loads in the units of `means`, less 1
        self._gram, self._weights = np.empty((0, 0)), np.empty(0)
        self.means = np.ones(self._n)

    def _relative(self, counts: np.ndarray) -> np.ndarray:
        return (counts / self._n_cliques).astype(float, copy=False) * self._n

    @property
    def bound(self) -> Fraction:
        return Fraction(float(self.means.max()) + _ROUNDING * self._n) * Fraction(self._n_cliques, self._n)

    @property
    def spread(self) -> float:
        """What the weights minimise."""
        return float(np.square(self.means - 1).sum())

    def add(self, order: I32, team: Team) -> np.ndarray:
        """Count under an order, choose the weights anew, and return the order's loads."""
        from scipy.optimize import nnls

        loads, _ = self._loads.under(order, team)
        self._orders.append(_Order(order, loads))
        excesses = np.vstack([self._excesses, self._relative(loads) - 1])
        # einsum, since BLAS would leave threads spinning beside the next count.
        gram = np.pad(self._gram, (0, 1))
        gram[-1] = gram[:, -1] = np.einsum("ov,v->o", excesses, excesses[-1])
        # The nearest point of a convex hull is a least-squares problem in which the weights should also sum to 1.
        scale = gram.diagonal().max() or 1.0
        factor = np.linalg.cholesky(gram / scale + 1 + _RIDGE * len(gram) * np.eye(len(gram)))
        weights, _ = nnls(factor.T, np.linalg.solve(factor, np.ones(len(gram))), maxiter=100 * len(gram))
        kept = np.sort(np.argsort(-weights)[: min(_MOST_ORDERS, int(np.count_nonzero(weights)))])
        self._orders = [self._orders[index] for index in kept]
        self._excesses, self._gram = excesses[kept], gram[np.ix_(kept, kept)]
        self._weights = weights[kept] / weights[kept].sum()
        self.means = np.einsum("o,ov->v", self._weights, self._excesses) + 1
        return loads

    def cut(self, density: Fraction, team: Team) -> tuple[np.ndarray, Fraction]:
        """The largest set that maximises the right side above, as a mask, and that maximum."""
        graph, k = self._loads.graph, self._k
        weights = np.floor(self._weights * 2**_WEIGHT_BITS).astype(np.int64)
        weights[weights.argmax()] += 2**_WEIGHT_BITS - weights.sum()
        loads, shares = np.zeros(self._n, object), np.zeros(graph.n_entries)
        for weight, order in zip(weights.tolist(), self._orders, strict=True):
            loads += order.loads.astype(object) * weight
            shares += weight * self._relative(self._loads.under(order.vertices, team, with_shares=True)[1])

        # The amounts are in units of 1 / `scale` cliques. Capacities may be rounded down, and supplies may not.
        scale = (k - 1) * density.denominator << _WEIGHT_BITS
        supply = (loads * density.denominator - (density.numerator << _WEIGHT_BITS)) * (k - 1)
        unit = Fraction(self._n_cliques * density.denominator, self._n)
        multiples = np.floor(shares * ((1 - _ROUNDING) * float(unit / density.numerator))).astype(np.int64)
        enough = int(supply[supply > 0].sum()) + 1  # no arc carries more, and no vertex takes more
        multiples, supply = np.minimum(multiples, min(enough // density.numerator + 1, 2**62)), supply.clip(-enough)
        dtype = np.int64 if enough + density.numerator < 2**60 else object
        capacities = multiples.astype(dtype) * density.numerator

        network = Network(graph.offsets, graph.data, np.argsort(graph.data, kind="stable").astype(np.int32))
        inside, surplus = minimum_cut(network, capacities, supply.astype(dtype), team)
        return inside, Fraction(surplus, scale)
