"""The flow network whose minimum cut is the best vertex set for a density ρ, built without listing cliques.

The cut maximises cliques(S) - ρ|S|. Each vertex may send ρ to the sink. A leaf with p pivots, j ≥ 2 of them
needed, holds C(x, j) cliques of an S that has all its held vertices and x of its pivots, and

    C(x, j) = Σ w · max(0, x - t),  for t from j - 1 to p - 1, with w = C(t - 1, j - 2).

Each term is a node with the supply w(p - t), an arc of capacity w to each pivot, and an unlimited arc to each
held vertex. For j = 1 the one term is t = 0, w = 1. A leaf that is one clique is a node with a supply of 1.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..._native import I32, I64, Struct, entry
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_IDS, NO_WORDS
from ..listing.streams import stream_leaves
from ..running.memory import fits_in_memory
from ..running.pool import Team
from ..search.tasks import Plan
from .max_flow import Network, minimum_cut

_BYTES_PER_ARC = 2 * (4 + 4 + 4 + 8)  # both directions' head, reverse, kind and capacity
_BYTES_PER_WIDE_ARC = 400
_BYTES_PER_NODE = 48
_MOST_ARCS = 2**30 - 1
_KEPT_UNSEEN = 1 << 22  # arcs; the leaves of more are listed again once the network is known to fit
_NONE, _UNLIMITED, _UNIT = range(3)  # the kinds of arc; a weight w with j ≥ 3 comes after these


class TooLarge(Exception):
    """The cliques or their network would not fit in memory, or are more than was allowed."""


class _Terms(Struct):
    k: int
    rows: int  # the kind of w for (t, j) is _UNIT + 1 + j * rows + t
    writing: bool = False
    n_nodes: int
    n_arcs: int = 0  # of the leaf nodes, and while writing also of the vertices
    cursors: I64  # each vertex's number of arcs, and while writing its next free arc
    is_used: I32  # by kind
    offsets: I64 = NO_WORDS
    heads: I32 = NO_IDS
    reverse: I32 = NO_IDS
    kinds: I32 = NO_IDS
    node_kinds: I32 = NO_IDS
    multiples: I32 = NO_IDS  # a node's supply is this many times the weight of its kind


@entry
def _add_leaves(terms: _Terms, records: I32, length: int) -> None:
    cursors = terms.cursors
    at = 0
    while at < length:
        n_held, n_pivots, vertices = records[at], records[at + 1], records[at + 2 :]
        at += 2 + n_held + n_pivots
        needed = terms.k - n_held
        if needed == 0 or needed == n_pivots:
            n_held, n_pivots, needed = terms.k, 0, 1
        for t in range(needed - 1, n_pivots if needed > 1 else 1):
            kind = _UNIT + 1 + needed * terms.rows + t if needed > 2 else _UNIT
            terms.is_used[kind] = 1
            node, arc = terms.n_nodes, terms.n_arcs
            for index in range(n_held + n_pivots):
                back = cursors[vertices[index]]
                cursors[vertices[index]] = back + 1
                if terms.writing:
                    terms.heads[arc + index], terms.heads[back] = vertices[index], node
                    terms.reverse[arc + index], terms.reverse[back] = back, arc + index
                    terms.kinds[arc + index] = _UNLIMITED if index < n_held else kind
            terms.n_nodes, terms.n_arcs = node + 1, arc + n_held + n_pivots
            if terms.writing:
                terms.offsets[node + 1] = terms.n_arcs
                terms.node_kinds[node], terms.multiples[node] = kind, n_pivots - t if n_pivots else 1


def best_vertex_set(
    graph: Adjacency, plan: Plan, k: int, n_cliques: int, density: Fraction, team: Team
) -> tuple[np.ndarray, Fraction]:
    """The largest set S that maximises cliques(S) - density · |S|, in a graph of `n_cliques`, and that maximum."""
    n, rows = graph.n, plan.graph.links.max_degree + 1
    unlimited = n_cliques * density.denominator + 1
    is_wide = max(unlimited, density.numerator) >= 2**60
    terms = _Terms(
        k=k,
        rows=rows,
        n_nodes=n,
        cursors=np.zeros(n, np.int64),
        is_used=np.zeros(_UNIT + 1 + k * rows, np.int32),
    )
    batches = []
    for batch in stream_leaves(graph, plan, k, team.part(0, 0.2)):
        _add_leaves(terms, batch, len(batch))
        size = terms.n_arcs * (_BYTES_PER_WIDE_ARC if is_wide else _BYTES_PER_ARC)
        if terms.n_arcs > _MOST_ARCS or not fits_in_memory(size + terms.n_nodes * _BYTES_PER_NODE):
            raise TooLarge
        if is_kept := terms.n_arcs <= _KEPT_UNSEEN:
            batches.append(batch.copy())

    terms.offsets = np.zeros(terms.n_nodes + 1, np.int64)
    np.cumsum(terms.cursors, out=terms.offsets[1 : n + 1])
    terms.cursors[:] = terms.offsets[:n]
    terms.heads, terms.reverse, terms.kinds = (np.zeros(2 * terms.n_arcs, np.int32) for _ in range(3))
    terms.node_kinds, terms.multiples = (np.zeros(terms.n_nodes, np.int32) for _ in range(2))
    terms.writing, terms.n_nodes = True, n
    for batch in batches if is_kept else stream_leaves(graph, plan, k, team.part(0.2, 0.4)):
        _add_leaves(terms, batch, len(batch))

    weights = np.zeros(len(terms.is_used), object if is_wide else np.int64)
    weights[[_UNLIMITED, _UNIT]] = unlimited, density.denominator
    for index in np.flatnonzero(terms.is_used[_UNIT + 1 :]).tolist():
        needed, t = divmod(index, rows)
        weights[_UNIT + 1 + index] = math.comb(t - 1, needed - 2) * density.denominator
    supply = weights[terms.node_kinds] * terms.multiples.astype(weights.dtype)
    supply[:n] = -density.numerator
    network = Network(terms.offsets, terms.heads, terms.reverse)
    side, surplus = minimum_cut(network, weights[terms.kinds], supply, team.part(0.4, 1))
    return np.flatnonzero(side[:n]), Fraction(surplus, density.denominator)
