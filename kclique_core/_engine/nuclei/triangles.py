"""The search around a triangle for its 4-cliques, without storing any.

Let the triangle be u, v, w in degree order. The edges uv and uw have their apexes as sets over u's list, so one AND
gives the fourth vertices. Beside each word of a set lie the triangles still alive and the number of its first entry,
so that a popcount leads from a fourth vertex to each of the three other triangles.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import atomic_add, bit, larger, lowest, popcount, prefetch, smaller, without_lowest
from ..running.pool import Team
from .apexes import Apexes, degree_key
from .queue import REVIVE, SEARCH, Queue, claim, touch
from .rounds import Searcher

_ALL, _ALIVE, _ENTRY, _CELL = range(4)  # a word's three cells, and their number
# A triangle's record: for uv, uw and vw the first word and the third vertex's bit; then the words of the first two.
_UV, _UW, _VW, _BIT, _WORDS, _RECORD = 0, 2, 4, 1, 6, 8

BYTES_PER_TRIANGLE = 4 * _RECORD + 3 * 8
BYTES_PER_WORD = 8 * _CELL


class Triangles(Struct):
    """The triangles, numbered in the order of their ascending vertices."""

    apexes: Apexes
    cells: I64
    shifts: I64  # from the entry of an apex above both ends of an edge to its triangle's number
    records: I32
    rows: I32
    counts: I64  # of 4-cliques

    @classmethod
    def of(cls, apexes: Apexes, team: Team) -> Triangles:
        n = int(apexes.first_entry[-1]) // 3
        cells = np.empty((len(apexes.bits), _CELL), np.int64)
        _fill_cells(apexes.bits, len(cells), cells)
        triangles = cls(
            apexes=apexes,
            cells=cells,
            shifts=apexes.n_above.cumsum(dtype=np.int64) - apexes.first_entry[1:],
            records=np.empty(n * _RECORD, np.int32),
            rows=np.empty((n, 3), np.int32),
            counts=np.empty(n, np.int64),
        )
        team.sweep(_number_triangles, lambda: triangles, apexes.offsets, 32)
        return triangles

    def searcher(self, alive: bool) -> Searcher:
        """Starts over, with all triangles alive or none."""
        self.cells[:, _ALIVE] = self.cells[:, _ALL] if alive else 0
        return Searcher(_search, lambda queue: _Search(queue=queue, triangles=self), 100, 12, buries=True)


class _Search(Struct):
    queue: Queue
    triangles: Triangles


@entry
def _fill_cells(bits: I64, count: int, cells: I64) -> None:
    entries = 0
    for word in range(count):
        cells[_CELL * word + _ALL], cells[_CELL * word + _ENTRY] = bits[word], entries
        entries += popcount(bits[word])


@inlined
def _entry(cell: I64, member: int) -> int:
    """The entry of the one-bit word `member`."""
    return cell[_ENTRY] + popcount(cell[_ALL] & member - 1)


@inlined
def _entry_at(cells: I64, first_word: int, place: int) -> int:
    return _entry(cells[_CELL * (first_word + (place >> 6)) :], bit(place))


@entry
def _number_triangles(triangles: Triangles, first: int, last: int) -> None:
    apexes, cells, shifts = triangles.apexes, triangles.cells, triangles.shifts
    offsets, degrees, first_word, entries = apexes.offsets, apexes.degrees, apexes.first_word, apexes.entries
    for u in range(first, last):
        neighbours, edges = apexes.ids[offsets[u] :], apexes.edge_of[offsets[u] :]
        for v_place in range(degrees[u]):
            v, uv = neighbours[v_place], edges[v_place]
            if degree_key(degrees, v) < degree_key(degrees, u):
                continue
            n_words, in_uv = first_word[uv + 1] - first_word[uv], apexes.first_entry[uv] - 1
            for word in range(n_words):
                rest = apexes.bits[first_word[uv] + word]
                while rest:
                    w_place = 64 * word + lowest(rest)
                    rest = without_lowest(rest)
                    w, uw, in_uv = neighbours[w_place], edges[w_place], in_uv + 1
                    if degree_key(degrees, w) < degree_key(degrees, v):
                        continue
                    vw, u_place = apexes.edge_of[offsets[v] + entries[2 * in_uv]], apexes.tail_places[uv]
                    in_uw, in_vw = _entry_at(cells, first_word[uw], v_place), _entry_at(cells, first_word[vw], u_place)
                    low, high = smaller(u, smaller(v, w)), larger(u, larger(v, w))
                    number = (
                        in_uv + shifts[uv] if high == w else in_uw + shifts[uw] if high == v else in_vw + shifts[vw]
                    )
                    entries[2 * in_uv + 1] = entries[2 * in_uw + 1] = entries[2 * in_vw + 1] = number

                    record, row = triangles.records[_RECORD * number :], triangles.rows[3 * number :]
                    record[_UV], record[_UV + _BIT] = first_word[uv], w_place
                    record[_UW], record[_UW + _BIT] = first_word[uw], v_place
                    record[_VW], record[_VW + _BIT], record[_WORDS] = first_word[vw], u_place, n_words
                    row[0], row[1], row[2] = low, u + v + w - low - high, high
                    count = 0
                    for other in range(n_words):
                        count += popcount(apexes.bits[first_word[uv] + other] & apexes.bits[first_word[uw] + other])
                    triangles.counts[number] = count


@inlined
def _switch(cells: I64, record: I32, sign: int, shared: bool) -> None:
    """Add a triangle to the living ones of its three edges, or take it out."""
    for side in range(3):
        place = record[2 * side + _BIT]
        at = _CELL * (record[2 * side] + (place >> 6)) + _ALIVE
        if shared:
            atomic_add(cells, at, sign * bit(place))
        else:
            cells[at] += sign * bit(place)


@inlined
def _visit_four_cliques(queue: Queue, cells: I64, entries: I32, record: I32, own: int) -> None:
    values, third = queue.values, cells[_CELL * record[_VW] :]
    for word in range(record[_WORDS]):
        one, other = cells[_CELL * (record[_UV] + word) :], cells[_CELL * (record[_UW] + word) :]
        rest = one[_ALIVE] & other[_ALIVE]
        while rest:
            member = rest & -rest
            rest ^= member
            in_one = _entry(one, member)
            place = entries[2 * in_one]
            cell = third[_CELL * (place >> 6) :]
            if cell[_ALIVE] & bit(place):
                a, b = entries[2 * in_one + 1], entries[2 * _entry(other, member) + 1]
                c = entries[2 * _entry(cell, bit(place)) + 1]
                a_value, b_value, c_value = values[a], values[b], values[c]
                if smaller(a_value, smaller(b_value, c_value)) > own:  # a shared round is buried only at its end
                    touch(queue, a, a_value, 1)
                    touch(queue, b, b_value, 1)
                    touch(queue, c, c_value, 1)


@entry
def _search(state: _Search) -> None:
    queue, cells, records = state.queue, state.triangles.cells, state.triangles.records
    order, entries, phase, shared = queue.order, state.triangles.apexes.entries, queue.phase, queue.shared
    first, last = claim(queue)
    while first < last and queue.level:  # a triangle in no 4-clique is never met again
        for at in range(first, last):
            prefetch(records, _RECORD * order[at + 8])
            record, coming = records[_RECORD * order[at] :], records[_RECORD * order[at + 4] :]
            for side in range(3):
                prefetch(cells, _CELL * coming[2 * side])
            if phase == SEARCH:
                _visit_four_cliques(queue, cells, entries, record, at - queue.n)
            if phase != SEARCH or not shared:
                _switch(cells, record, 1 if phase == REVIVE else -1, shared)
        first, last = claim(queue)
