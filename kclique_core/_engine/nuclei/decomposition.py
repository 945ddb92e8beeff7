"""The r-cliques of a graph with the quickest search for their s-cliques that fits in memory, and their cores."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._native import I32, U32
from ..._native.words import INT64_MAX
from ..counting.exact import count_entries, count_total
from ..graph.adjacency import Adjacency
from ..peeling.batch_peeling import lowest_counts
from ..running.memory import fits_in_memory, require_memory
from ..running.pool import NEXT, Team
from ..search.tasks import ALIVE, Plan
from ..search.wide import limbs_for, to_integers
from . import edges, triangles
from .apexes import Apexes
from .clique_index import index_cliques
from .cliques import NO_LIMBS, clique_searcher
from .links import MOST_APEXES, link_searchers
from .queue import COUNT, NEAR, RETIRE, SEARCH, Queue
from .rounds import Levels, Searcher, Searches, peel_items
from .trial import foresee_peeling

STORED_TRIANGLES = ((2, 3), (2, 4), (3, 4))

_QUICK = 10**9  # cliques; peeling fewer needs no forecast
_BYTES_PER_EDGE = 48  # of `Apexes`
_BYTES_PER_WIDE_COUNT = 200  # Python's integers and the heap, besides the limbs


def bytes_per_clique(r: int) -> int:
    """What an r-clique takes at the peak: its row, the index, the queue, the tree and the table of results."""
    return 12 * r + 88


@dataclass(frozen=True, eq=False)
class Items:
    """
    Attributes
    ----------
    rows
        The r-cliques, each ascending, in ascending order.
    searcher
        Starts a search in which all of them are alive, or none.
    count
        Gives their numbers of s-cliques: int64 if the total fits, else Python integers.
    wide_limbs
        The limbs that hold any such number.
    """

    rows: I32
    searcher: Callable[..., Searcher]
    count: Callable[[Team], np.ndarray]
    wide_limbs: int = 0

    def peel(self, counts: np.ndarray, team: Team) -> Levels:
        if counts.dtype == object:
            lost = np.zeros((len(counts), self.wide_limbs), np.uint32)
            return _peel_wide(self.searcher(True, lost), counts.copy(), lost, team)
        return peel_items(self.searcher(True), counts, team) if counts.any() else one_level(counts)


def _store_triangles(graph: Adjacency, r: int, team: Team) -> Apexes | None:
    m = graph.n_entries // 2
    if not fits_in_memory(m * (_BYTES_PER_EDGE + bytes_per_clique(2))):
        return None
    apexes = Apexes.number_edges(graph, team.part(0, 0.1))
    words = int(apexes.first_word[-1])
    if words >= 2**31 or not fits_in_memory(8 * words):
        return None
    apexes.find(team.part(0.1, 0.5))
    n_triangles = int(apexes.first_entry[-1]) // 3
    if r == 2:
        needed = 24 * n_triangles + m * bytes_per_clique(2)
    else:
        needed = n_triangles * (triangles.BYTES_PER_TRIANGLE + bytes_per_clique(3)) + words * triangles.BYTES_PER_WORD
    if not fits_in_memory(needed):
        return None
    apexes.spell_out(team.part(0.5, 1), by_place=r == 3)
    return apexes


def on_stored_triangles(graph: Adjacency, r: int, s: int, team: Team) -> Items | None:
    """For `STORED_TRIANGLES` and plain lists. None if the triangles do not fit in memory."""
    apexes = _store_triangles(graph, r, team.part(0, 0.8))
    if apexes is None:
        return None
    if r == 3:
        found = triangles.Triangles.of(apexes, team.part(0.8, 1))
        return Items(found.rows, found.searcher, lambda _: found.counts)
    rows = apexes.ends.reshape(-1, 2)
    if s == 3:
        return Items(rows, lambda _: edges.triangle_searcher(apexes), lambda _: np.diff(apexes.first_entry))
    searcher = edges.four_clique_searcher(graph, apexes)
    return Items(rows, lambda _: searcher, partial(edges.count_four_cliques, apexes))


def in_links(graph: Adjacency, plan: Plan, s: int, team: Team) -> Items | None:
    """For edges, s ≥ 5 and plain lists. None if the triangles do not fit in memory, or one edge's in a matrix."""
    apexes = _store_triangles(graph, 2, team.part(0, 0.2))
    if apexes is None or (most := int(np.diff(apexes.first_entry).max(initial=0))) > MOST_APEXES:
        return None
    n_triangles, searcher_at = np.diff(apexes.first_entry), link_searchers(graph, plan, apexes, most)
    if len(n_triangles) * math.comb(most, s - 2) > _QUICK:
        foresee_peeling(searcher_at, n_triangles, s, team.part(0.2, 0.2))
    counts = np.zeros(len(n_triangles), np.int64)
    if s <= min(plan.clique_bound, most + 2):
        counts = count_entries(graph, plan, s, team.part(0.2, 1)).compress(np.less(*graph.edges()))
    if counts.dtype == object:
        return replace(by_pivoting(graph, plan, 2, s, team.part(1, 1)), count=lambda _: counts)
    return Items(apexes.ends.reshape(-1, 2), lambda _: searcher_at(s), lambda _: counts)


def one_level(counts: np.ndarray) -> Levels:
    """The items in no s-clique at level 0, and all others at level 1."""
    order = np.concatenate([np.flatnonzero(counts == 0), np.flatnonzero(counts)]).astype(np.int32)
    ends = np.array([len(counts) - np.count_nonzero(counts), len(counts)], np.int64)
    return Levels(order, ends, np.arange(2))


def by_pivoting(graph: Adjacency, plan: Plan, r: int, s: int, team: Team) -> Items:
    """For any r and s, on plain lists. The plan is for s-cliques."""
    plan = replace(plan, graph=plan.graph.without_hubs())
    index = index_cliques(graph, r, team)
    searcher = partial(clique_searcher, graph, plan, index, s)

    n, limbs = len(index.rows), limbs_for(plan, s)

    def count(team: Team) -> np.ndarray:
        sums = NO_LIMBS
        if count_total(s, plan, team.part(0, 0.1)) >= INT64_MAX:
            what = f"Counts beyond 64 bits for the {n:,} cliques of {r} vertices"
            require_memory(n * (12 * limbs + _BYTES_PER_WIDE_COUNT), what, "Choose a smaller r or s.")
            sums = np.zeros((n, limbs), np.uint32)
        queue = Queue.allocate(np.zeros(n, np.int64))
        searches = Searches(searcher(True, sums), queue, team)
        job = partial(searches.share, COUNT, 0, graph.n, 1 + graph.n // (1024 * team.threads))
        team.part(0.1, 1).run([job], queue.control, lambda: queue.control[NEXT] / graph.n)
        return queue.values if sums is NO_LIMBS else to_integers(sums).astype(object)

    return Items(index.rows, searcher, count, limbs)


def _peel_wide(searcher: Searcher, counts: np.ndarray, lost: U32, team: Team) -> Levels:
    """The rounds are chosen in Python, and the kernel adds what each item loses to `lost`."""
    n = len(counts)
    queue = Queue.allocate(np.zeros(n, np.int64))
    queue.near = np.empty(n, np.int32)
    searches, position = Searches(searcher, queue, team), np.full(n, ALIVE, np.int32)
    choose = lowest_counts(counts, position)
    ends: dict[int, int] = {}
    end, changed = 0, np.empty(0, np.int32)

    def remove() -> None:
        for phase in RETIRE, SEARCH:
            searches.share(phase, start, end, 1)

    while end < n:
        level, batch = choose(0, 0, changed)
        start, end = end, end + len(batch)
        ends[level], position[batch], queue.order[start:end] = end, 0, batch
        queue.values[batch], queue.level, queue.lengths[NEAR] = np.arange(start, end) - n, level > 0, 0
        team.monitor.update(start / n)
        if end < n:
            team.part(start / n, end / n).run([remove], queue.control, float)
        changed = queue.near[: queue.lengths[NEAR]].copy()
        counts[changed] -= to_integers(lost[changed]).astype(object)
        lost[changed] = queue.values[changed] = 0
    return Levels(queue.order[:n], np.array(list(ends.values()), np.int64), np.array(list(ends), object))
