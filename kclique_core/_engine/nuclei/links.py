"""The search around an edge for its cliques of five or more vertices, on the stored triangles.

Those cliques lie in the edge's *link*: its live apexes, and the live edges among them. An edge of the link loses as
many as one of its ends has among the other's neighbours. So each apex takes one count per vertex, with all the
shortcuts of the recursion, and none if no edge at it is still to be told.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import atomic_load, bit, clear, popcount, stride, words_for
from ..graph.adjacency import Adjacency
from ..matrices.matrix import matrix_size
from ..running.pool import STOP
from ..search.solver import Solver, solve
from ..search.tasks import Plan
from .apexes import Apexes
from .edges import Link, link_maker, list_apexes, list_out_edges, side_of
from .queue import SEARCH, Queue, claim, is_untold, touch
from .rounds import Searcher

MOST_APEXES = 8192  # of one edge; a matrix of more would outgrow the cache


class _Search(Struct):
    link: Link
    solver: Solver
    needed: int  # vertices of the link, in a clique
    rows: I64
    candidates: I64

    # The link's edges, each at one end: where an apex's start, and for each the other apex and its own number.
    starts: I64
    others: I32
    edges: I32


@inlined
def _list_edges(search: _Search, count: int, own: int) -> None:
    link, others, edges = search.link, search.others, search.edges
    values, length = link.queue.values, 0
    for index in range(count):
        n_found = list_out_edges(link, link.vertices[index + 1])
        for at in range(n_found):
            edge = link.out_edges[link.found[at]]
            others[length], edges[length] = link.slots[link.out_ids[link.found[at]]] - 1, edge
            length += values[edge] > own
        search.starts[index + 1] = length
    search.solver.search.steps += 200 * count + 10 * length


@inlined
def _has_untold(search: _Search, index: int) -> int:
    """2 if an apex lists an edge that is still to be told, 1 if only its sides are, and else 0."""
    link = search.link
    for at in range(search.starts[index], search.starts[index + 1]):
        if is_untold(link.queue, search.edges[at]):
            return 2
    return is_untold(link.queue, side_of(link, index + 1, 0)) | is_untold(link.queue, side_of(link, index + 1, 1))


@inlined
def _fill_rows(search: _Search, count: int) -> None:
    rows, others, step = search.rows, search.others, stride(words_for(count))
    clear(rows, words_for(count) * step)
    for index in range(count):
        mirror, member = rows[(index >> 6) * step :], bit(index)
        for at in range(search.starts[index], search.starts[index + 1]):
            rows[(others[at] >> 6) * step + index] |= bit(others[at])
            mirror[others[at]] |= member


@inlined
def _tell(queue: Queue, edge: int, amount: int) -> None:
    if amount and not queue.is_trial:
        touch(queue, edge, queue.values[edge], amount)


@inlined
def _tell_of_triangles(search: _Search, count: int) -> None:
    link, rows, words, twice = search.link, search.rows, words_for(count), search.link.lost
    clear(twice, count)
    for index in range(count):
        for at in range(search.starts[index], search.starts[index + 1]):
            other, common = search.others[at], 0
            for word in range(words):
                common += popcount(rows[word * stride(words) + index] & rows[word * stride(words) + other])
            twice[index] += common
            twice[other] += common
            _tell(link.queue, search.edges[at], common)
    for index in range(count):
        for end in range(2):
            _tell(link.queue, side_of(link, index + 1, end), twice[index] >> 1)


@inlined
def _tell_around(search: _Search, count: int, index: int, with_edges: bool) -> None:
    link, solver, words, size = search.link, search.solver, words_for(count), 0
    for word in range(words):
        search.candidates[word] = search.rows[word * stride(words) + index]
        size += popcount(search.candidates[word])
    if size >= search.needed - 1:
        solver.search.crediting = with_edges
        cliques = solve(solver, search.rows, words, search.candidates, 0, search.needed - 1)
        if cliques:
            for end in range(2):
                _tell(link.queue, side_of(link, index + 1, end), cliques)
            for at in range(search.starts[index], search.starts[index + 1]):
                _tell(link.queue, search.edges[at], solver.credit[search.others[at]])
            clear(solver.credit, count)


@inlined
def _search_link(search: _Search, count: int, part: int) -> None:
    queue, has_rows = search.link.queue, False
    for index in range(part, count, queue.parts):
        untold = _has_untold(search, index)
        if untold and not atomic_load(queue.control, STOP):
            if not has_rows:
                _fill_rows(search, count)
                has_rows = True
            if search.needed == 3:
                _tell_of_triangles(search, count)
                return
            _tell_around(search, count, index, untold == 2)


@entry
def _search(search: _Search) -> None:
    link, queue, effort = search.link, search.link.queue, search.solver.search
    first, last = claim(queue)
    while first < last and queue.phase == SEARCH and queue.level:
        before = effort.steps
        for task in range(first, last):
            edge = queue.order[task // queue.parts]
            own = queue.values[edge]
            count = list_apexes(link, edge, own, search.needed)
            if count:
                _list_edges(search, count, own)
                _search_link(search, count, task % queue.parts)
                for index in range(1, count + 1):
                    link.slots[link.vertices[index]] = 0
        queue.work = (3 * queue.work + (effort.steps - before) * queue.parts // (last - first) >> 2) + 1
        first, last = claim(queue)


def link_searchers(graph: Adjacency, plan: Plan, apexes: Apexes, most: int) -> Callable[[int], Searcher]:
    """A searcher for each s, where no edge has more than `most` apexes."""
    new_link, n_edges = link_maker(graph, apexes), min(graph.n_entries // 2, most * most // 2) + 1

    def new_state(s: int, queue: Queue) -> _Search:
        return _Search(
            link=new_link(queue),
            solver=Solver.allocate(plan, s, most, queue.control, crediting=True),
            needed=s - 2,
            rows=np.empty(matrix_size(most), np.int64),
            candidates=np.empty(most // 64 + 16, np.int64),
            starts=np.zeros(most + 16, np.int64),
            others=np.empty(n_edges, np.int32),
            edges=np.empty(n_edges, np.int32),
        )

    return lambda s: Searcher(_search, partial(new_state, s), 1000, 1, splits=s > 5)
