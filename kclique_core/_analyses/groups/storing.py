"""Whether a graph's r-cliques fit in memory, and the search around them if they do."""

from __future__ import annotations

import math
from dataclasses import replace

from ..._engine.graph.adjacency import Adjacency
from ..._engine.graph.orders import CoreDecomposition
from ..._engine.listing.greedy import greedy_clique
from ..._engine.nuclei.decomposition import (
    STORED_TRIANGLES,
    Items,
    by_pivoting,
    bytes_per_clique,
    in_links,
    on_stored_triangles,
)
from ..._engine.nuclei.queue import MOST_ITEMS
from ..._engine.running.memory import fits_in_memory, memory_budget, readable_size
from ..._engine.running.pool import Team
from ..counting import total_of
from ..options import Options

_DEEP = 6  # from this size on a count may take long, and one large clique may make it needless


def can_store(n_cliques: int, r: int) -> bool:
    return n_cliques <= MOST_ITEMS and fits_in_memory(n_cliques * bytes_per_clique(r))


def count_to_store(graph: Adjacency, r: int, team: Team) -> tuple[int, bool]:
    """The number of r-cliques and True; or a lower bound that is already too many, and False."""
    if r >= _DEEP and graph.n:
        least = math.comb(len(greedy_clique(graph, CoreDecomposition.of(graph, team.part(0, 0)), team)), r)
        if not can_store(least, r):
            return least, False
    return total_of(graph, r, Options(), team), True


def too_many(n_cliques: int, is_exact: bool, r: int) -> str:
    """Why these r-cliques cannot be stored, as the start of a sentence."""
    number = f"{n_cliques:,}" if n_cliques < 10**21 else f"10^{int(math.log10(n_cliques))}"
    amount = f"{'' if is_exact and n_cliques < 10**21 else 'at least '}{number} cliques of {r} vertices"
    size = n_cliques * bytes_per_clique(r)
    if fits_in_memory(size):
        return f"The graph has {amount}, and kclique can number {MOST_ITEMS:,}"
    room = readable_size(memory_budget())
    return f"The graph has {amount}, which would take {readable_size(size)} where {room} can be used"


def largest_to_store(graph: Adjacency, below: int, team: Team) -> int:
    """The size up to which all cliques fit."""
    return next((r - 1 for r in range(1, below) if not can_store(count_to_store(graph, r, team)[0], r)), below - 1)


def stored_cliques(graph: Adjacency, r: int, s: int, options: Options, team: Team) -> Items:
    """The r-cliques of a graph in which they fit."""
    graph = graph.expand()
    if (r, s) in STORED_TRIANGLES and (items := on_stored_triangles(graph, r, s, team)):
        return items
    # Even a graph without s-cliques has its r-cliques listed, so the plan is made for the smallest size.
    plan, team = replace(options, parallelism="node").plan(graph, 1, team)
    assert plan is not None  # the graph has vertices
    if r == 2 and s > 4 and (items := in_links(graph, plan, s, team)):
        return items
    return by_pivoting(graph, plan, r, s, team)
