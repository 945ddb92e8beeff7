"""The triangles on every edge: its *apexes*, the common neighbours of its ends.

An edge's tail is its end of lower degree. The apexes are first found as a bit set over the tail's list, which
takes O(m · arboricity) bits in all (Chiba and Nishizeki, 1985), and then spelled out as *entries*, two numbers each.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import F32, I32, I64, U8, Struct, entry, inlined
from ..._native.words import lowest, popcount, prefetch, smaller, without_lowest, words_for
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_BYTES, NO_IDS, NO_WORDS
from ..running.pool import Team

_AHEAD = 6  # entries
_WEIGHT = 32  # of an entry of the graph, for slicing


class Apexes(Struct):
    """Edges are numbered as in `Graph.edges`.

    Attributes
    ----------
    edge_of
        For each place in the graph's lists, its edge.
    first_word, bits
        Where each edge's set starts, and the sets.
    first_entry, entries
        The same for the entries, which are in the order of the bits. They hold the edges from the apex to the tail
        and to the head; or, if `by_place`, the apex's place in the head's list and room for the triangle's number.
    tail_places, n_above
        If `by_place`, each edge's tail's place in its head's list, and its apexes above both ends by vertex number.
    """

    offsets: I64
    ids: I32
    degrees: I32
    edge_of: I32
    ends: I32  # two for each edge, ascending
    first_word: I64
    bits: I64 = NO_WORDS
    first_entry: I64
    entries: I32 = NO_IDS
    by_place: bool = False
    tail_places: I32 = NO_IDS
    n_above: I32 = NO_IDS

    @classmethod
    def number_edges(cls, graph: Adjacency, team: Team) -> Apexes:
        """The first step, for plain lists. It says how large `bits` will be."""
        m = graph.n_entries // 2
        apexes = cls(
            offsets=graph.offsets,
            ids=graph.data,
            degrees=graph.degrees(team),
            edge_of=np.empty(2 * m, np.int32),
            ends=np.empty(2 * m, np.int32),
            first_word=np.zeros(m + 1, np.int64),
            first_entry=np.zeros(m + 1, np.int64),
        )
        cursors, numbered = graph.offsets[:-1].copy(), 0

        def number(_: None, first: int, last: int) -> None:
            nonlocal numbered
            numbered = _number_edges(apexes, cursors, numbered, first, last)

        Team(1, team.monitor).sweep(number, lambda: None, graph.offsets)
        return apexes

    def find(self, team: Team) -> None:
        """The second step, which says how large `entries` will be."""
        self.bits = np.empty(self.first_word[-1], np.int64)
        n = len(self.degrees)
        team.sweep(_find_apexes, lambda: _Marks(apexes=self, flags=np.zeros(n, np.uint8)), self.offsets, _WEIGHT)
        np.cumsum(self.first_entry, out=self.first_entry)

    def estimate(self, most: int, team: Team) -> F32:
        """In place of `find`, each edge's triangles from at most `most` of its tail's neighbours, evenly spaced."""
        n, counts = len(self.degrees), np.empty(len(self.ends) // 2, np.float32)
        step = partial(_estimate, most, counts)
        team.sweep(step, lambda: _Marks(apexes=self, flags=np.zeros(n, np.uint8)), self.offsets, _WEIGHT)
        return counts

    def spell_out(self, team: Team, by_place: bool) -> None:
        self.entries, self.by_place = np.empty(2 * self.first_entry[-1], np.int32), by_place
        if by_place:
            self.tail_places, self.n_above = (np.zeros(len(self.ends) // 2, np.int32) for _ in range(2))
        n = len(self.degrees)
        team.sweep(_spell_out, lambda: _Marks(apexes=self, slots=np.empty(n, np.int32)), self.offsets, _WEIGHT)


class _Marks(Struct):
    """One thread's marks on the neighbours of a head."""

    apexes: Apexes
    flags: U8 = NO_BYTES
    slots: I32 = NO_IDS


@inlined
def degree_key(degrees: I32, vertex: int) -> int:
    """The order of tails and heads."""
    return degrees[vertex] << 32 | vertex


@entry
def _number_edges(apexes: Apexes, cursors: I64, edge: int, first: int, last: int) -> int:
    ids, degrees, edge_of, ends, first_word = apexes.ids, apexes.degrees, apexes.edge_of, apexes.ends, apexes.first_word
    for vertex in range(first, last):
        for at in range(cursors[vertex], apexes.offsets[vertex + 1]):
            other = ids[at]
            edge_of[at] = edge_of[cursors[other]] = edge
            cursors[other] += 1
            ends[2 * edge], ends[2 * edge + 1] = vertex, other
            first_word[edge + 1] = first_word[edge] + words_for(smaller(degrees[vertex], degrees[other]))
            edge += 1
    return edge


@inlined
def _read_ahead(apexes: Apexes, at: int, limit: int) -> None:
    far, near = smaller(at + 2 * _AHEAD, limit), smaller(at + _AHEAD, limit)
    prefetch(apexes.offsets, apexes.ids[far])
    prefetch(apexes.first_word, apexes.edge_of[far])
    prefetch(apexes.first_entry, apexes.edge_of[far])
    prefetch(apexes.ids, apexes.offsets[apexes.ids[near]])
    prefetch(apexes.bits, apexes.first_word[apexes.edge_of[near]])


@inlined
def _flag_neighbours(marks: _Marks, head: int, flag: int) -> None:
    ids, flags = marks.apexes.ids, marks.flags
    for at in range(marks.apexes.offsets[head], marks.apexes.offsets[head + 1]):
        flags[ids[at]] = flag


@entry
def _find_apexes(marks: _Marks, first: int, last: int) -> None:
    apexes, flags = marks.apexes, marks.flags
    offsets, ids, degrees = apexes.offsets, apexes.ids, apexes.degrees
    limit = offsets[last] - 1
    for head in range(first, last):
        own = degree_key(degrees, head)
        _flag_neighbours(marks, head, 1)
        for at in range(offsets[head], offsets[head + 1]):
            _read_ahead(apexes, at, limit)
            tail, edge = ids[at], apexes.edge_of[at]
            if degree_key(degrees, tail) < own:
                others, bits, degree = ids[offsets[tail] :], apexes.bits[apexes.first_word[edge] :], degrees[tail]
                total = 0
                for word in range(words_for(degree)):
                    found, index, start = 0, smaller(degree, 64 * word + 64), 64 * word
                    while index >= start + 4:
                        pair = 2 * flags[others[index - 1]] + flags[others[index - 2]]
                        found = 16 * found + 4 * pair + 2 * flags[others[index - 3]] + flags[others[index - 4]]
                        index -= 4
                    while index > start:
                        index -= 1
                        found = 2 * found + flags[others[index]]
                    bits[word] = found
                    total += popcount(found)
                apexes.first_entry[edge + 1] = total
        _flag_neighbours(marks, head, 0)


@entry
def _estimate(most: int, counts: F32, marks: _Marks, first: int, last: int) -> None:
    apexes, flags = marks.apexes, marks.flags
    offsets, ids, degrees, limit = apexes.offsets, apexes.ids, apexes.degrees, apexes.offsets[last] - 1
    for head in range(first, last):
        _flag_neighbours(marks, head, 1)
        for at in range(offsets[head], offsets[head + 1]):
            prefetch(offsets, ids[smaller(at + 2 * _AHEAD, limit)])
            prefetch(ids, offsets[ids[smaller(at + _AHEAD, limit)]])
            tail = ids[at]
            if degree_key(degrees, tail) < degree_key(degrees, head):
                gap, found, place = 1 if degrees[tail] <= most else 1 + degrees[tail] // most, 0, offsets[tail]
                while place < offsets[tail + 1]:
                    found, place = found + flags[ids[place]], place + gap
                counts[apexes.edge_of[at]] = found * gap
        _flag_neighbours(marks, head, 0)


@entry
def _spell_out(marks: _Marks, first: int, last: int) -> None:
    apexes, slots = marks.apexes, marks.slots
    offsets, ids, degrees, edge_of = apexes.offsets, apexes.ids, apexes.degrees, apexes.edge_of
    first_entry, by_place, limit = apexes.first_entry, apexes.by_place, offsets[last] - 1
    for head in range(first, last):
        own = degree_key(degrees, head)
        for at in range(offsets[head], offsets[head + 1]):
            slots[ids[at]] = at - offsets[head] if by_place else edge_of[at]
        for at in range(offsets[head], offsets[head + 1]):
            _read_ahead(apexes, at, limit)
            near = smaller(at + _AHEAD, limit)
            prefetch(edge_of, offsets[ids[near]])
            prefetch(apexes.entries, 2 * first_entry[edge_of[near]])
            tail, edge = ids[at], edge_of[at]
            if (degree_key(degrees, tail) < own) & (first_entry[edge + 1] > first_entry[edge]):
                entries, bits = apexes.entries[2 * first_entry[edge] :], apexes.bits[apexes.first_word[edge] :]
                filled = n_above = 0
                for word in range(words_for(degrees[tail])):
                    rest, start = bits[word], offsets[tail] + 64 * word
                    while rest:
                        place = start + lowest(rest)
                        rest = without_lowest(rest)
                        if by_place:
                            entries[filled] = slots[ids[place]]
                            n_above += (ids[place] > tail) & (ids[place] > head)
                        else:
                            entries[filled], entries[filled + 1] = edge_of[place], slots[ids[place]]
                        filled += 2
                if by_place:
                    apexes.tail_places[edge], apexes.n_above[edge] = at - offsets[head], n_above
