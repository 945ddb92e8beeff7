"""The searches around an edge, for its triangles and for its 4-cliques, on the stored triangles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import popcount, prefetch
from ..graph.adjacency import Adjacency
from ..running.pool import Team
from .apexes import Apexes, degree_key
from .queue import SEARCH, Queue, claim, touch
from .rounds import Searcher


class _Triangles(Struct):
    queue: Queue
    apexes: Apexes


@inlined
def _read_ahead(queue: Queue, apexes: Apexes, at: int) -> None:
    prefetch(apexes.first_entry, queue.order[at + 8])
    prefetch(apexes.entries, 2 * apexes.first_entry[queue.order[at + 4]])


@entry
def _search_triangles(state: _Triangles) -> None:
    queue, apexes = state.queue, state.apexes
    values, first_entry, entries = queue.values, apexes.first_entry, apexes.entries
    first, last = claim(queue)
    while first < last and queue.phase == SEARCH and queue.level:
        for at in range(first, last):
            _read_ahead(queue, apexes, at)
            edge, own = queue.order[at], at - queue.n
            for index in range(first_entry[edge], first_entry[edge + 1]):
                one, other = entries[2 * index], entries[2 * index + 1]
                one_value, other_value = values[one], values[other]
                if (one_value > own) & (other_value > own):
                    touch(queue, one, one_value, 1)
                    touch(queue, other, other_value, 1)
        first, last = claim(queue)


def triangle_searcher(apexes: Apexes) -> Searcher:
    return Searcher(_search_triangles, lambda queue: _Triangles(queue=queue, apexes=apexes), 40, 8)


class Link(Struct):
    """One thread's view of an edge's live apexes. The oriented graph lists the edges among them once each."""

    queue: Queue
    apexes: Apexes
    out_offsets: I64
    out_ids: I32
    out_edges: I32
    slots: I32  # for a live apex, its index in the three arrays below, from 1
    vertices: I32
    live_entries: I64
    lost: I64
    found: I64


@inlined
def side_of(link: Link, index: int, end: int) -> int:
    """The edge from a live apex to the tail, or to the head."""
    return link.apexes.entries[2 * link.live_entries[index] + end]


@inlined
def list_apexes(link: Link, edge: int, own: int, least: int) -> int:
    """Give an edge's live apexes their slots and return their number, or 0 if they are fewer than `least`."""
    apexes, values, count = link.apexes, link.queue.values, 0
    entries, ends = apexes.entries, apexes.ends
    for index in range(apexes.first_entry[edge], apexes.first_entry[edge + 1]):
        link.live_entries[count + 1] = index
        count += (values[entries[2 * index]] > own) & (values[entries[2 * index + 1]] > own)
    if count < least:
        return 0
    low, high = ends[2 * edge], ends[2 * edge + 1]
    tail = low if degree_key(apexes.degrees, low) < degree_key(apexes.degrees, high) else high
    for index in range(1, count + 1):
        side = side_of(link, index, 0)
        link.vertices[index] = apex = ends[2 * side] ^ ends[2 * side + 1] ^ tail
        link.slots[apex], link.lost[index] = index, 0
        prefetch(link.out_ids, link.out_offsets[apex])
    return count


@inlined
def list_out_edges(link: Link, vertex: int) -> int:
    """Fill `found` with the places in a vertex's oriented list that have a live apex, and return their number."""
    slots, found, out_ids, n_found = link.slots, link.found, link.out_ids, 0
    for at in range(link.out_offsets[vertex], link.out_offsets[vertex + 1]):
        found[n_found] = at
        n_found += slots[out_ids[at]] != 0
    return n_found


@inlined
def _search_among_apexes(link: Link, count: int, own: int) -> None:
    queue, slots, lost, found = link.queue, link.slots, link.lost, link.found
    values, out_ids = queue.values, link.out_ids
    for index in range(1, count + 1):
        closed = 0
        for at in range(list_out_edges(link, link.vertices[index])):
            edge = link.out_edges[found[at]]
            value = values[edge]
            closed += value > own
            lost[slots[out_ids[found[at]]]] += value > own
            touch(queue, edge, value, 1)
        lost[index] += closed


@entry
def _search_four_cliques(link: Link) -> None:
    queue = link.queue
    first, last = claim(queue)
    while first < last and queue.phase == SEARCH and queue.level:
        for at in range(first, last):
            _read_ahead(queue, link.apexes, at)
            count = list_apexes(link, queue.order[at], at - queue.n, 2)
            _search_among_apexes(link, count, at - queue.n)
            for index in range(1, count + 1):
                link.slots[link.vertices[index]] = 0
                for end in range(2 if link.lost[index] else 0):
                    side = side_of(link, index, end)
                    touch(queue, side, queue.values[side], link.lost[index])
        first, last = claim(queue)


@entry
def _keep_out_edges(apexes: Apexes, n: int, offsets: I64, ids: I32, edges: I32) -> None:
    """Orient the edges that are in two triangles; no other is in a 4-clique."""
    kept = 0
    for tail in range(n):
        for at in range(apexes.offsets[tail], apexes.offsets[tail + 1]):
            ids[kept], edges[kept] = head, edge = apexes.ids[at], apexes.edge_of[at]
            is_later = degree_key(apexes.degrees, head) > degree_key(apexes.degrees, tail)
            kept += is_later & (apexes.first_entry[edge + 1] - apexes.first_entry[edge] > 1)
        offsets[tail + 1] = kept


def link_maker(graph: Adjacency, apexes: Apexes) -> Callable[[Queue], Link]:
    offsets = np.zeros(graph.n + 1, np.int64)
    ids, edges = (np.empty(graph.n_entries // 2 + 1, np.int32) for _ in range(2))
    _keep_out_edges(apexes, graph.n, offsets, ids, edges)
    room = graph.max_degree + 2

    def new_link(queue: Queue) -> Link:
        return Link(
            queue=queue,
            apexes=apexes,
            out_offsets=offsets,
            out_ids=ids,
            out_edges=edges,
            slots=np.zeros(graph.n, np.int32),
            vertices=np.empty(room, np.int32),
            **{name: np.empty(room, np.int64) for name in ("live_entries", "lost", "found")},
        )

    return new_link


def four_clique_searcher(graph: Adjacency, apexes: Apexes) -> Searcher:
    return Searcher(_search_four_cliques, link_maker(graph, apexes), 200, 20)


@entry
def _count_four_cliques(apexes: Apexes, counts: I64, first: int, last: int) -> None:
    # The two edges that leave a triangle's first vertex have their sets over the same list.
    degrees, first_word, bits, entries, ends = (
        apexes.degrees,
        apexes.first_word,
        apexes.bits,
        apexes.entries,
        apexes.ends,
    )
    for edge in range(first, last):
        low, high = ends[2 * edge], ends[2 * edge + 1]
        tail = low if degree_key(degrees, low) < degree_key(degrees, high) else high
        twice = 0
        for index in range(apexes.first_entry[edge], apexes.first_entry[edge + 1]):
            side = entries[2 * index]
            apex = ends[2 * side] ^ ends[2 * side + 1] ^ tail
            other = edge if degree_key(degrees, tail) < degree_key(degrees, apex) else entries[2 * index + 1]
            for word in range(first_word[side + 1] - first_word[side]):
                twice += popcount(bits[first_word[side] + word] & bits[first_word[other] + word])
        counts[edge] = twice >> 1


def count_four_cliques(apexes: Apexes, team: Team) -> I64:
    """The 4-cliques on each edge."""
    counts = np.empty(len(apexes.ends) // 2, np.int64)
    team.sweep(lambda _, first, last: _count_four_cliques(apexes, counts, first, last), list, apexes.first_entry, 8)
    return counts
