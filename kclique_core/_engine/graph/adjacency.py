"""Neighbour lists in compressed sparse row form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._native import I32, I64, U8, Struct, entry
from ..._native.words import larger, scramble
from ..running.pages import paged_empty
from ..running.pool import Team, quiet_team
from .lists import LONGEST_CODE, NO_BYTES, NO_IDS, Reader, count_codes, encode, read_list

MOST_VERTICES = 2**31 - 2


@dataclass(frozen=True, eq=False)
class Adjacency:
    """Ascending lists of vertex numbers. The list of v is ``data[offsets[v]:offsets[v + 1]]``.

    `data` is int32, or uint8 in the byte code of `lists`. An undirected graph lists each edge at both ends,
    and an oriented graph at one.
    """

    offsets: I64
    data: np.ndarray
    max_degree: int
    n_entries: int

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def compressed(self) -> bool:
        return self.data.dtype == np.uint8

    def reader(self) -> Reader:
        if self.compressed:
            decoded = np.empty(self.max_degree + 1, np.int32)
            return Reader(offsets=self.offsets, codes=self.data, coded=True, decoded=decoded)
        return Reader(offsets=self.offsets, ids=self.data)

    def degrees(self, team: Team | None = None) -> I32:
        degrees = paged_empty(self.n, np.int32)
        if self.compressed:
            (team or quiet_team()).sweep(
                lambda _, first, last: _count_coded(self.offsets, self.data, degrees, first, last),
                lambda: None,
                self.offsets,
            )
        else:
            np.subtract(self.offsets[1:], self.offsets[:-1], out=degrees, casting="unsafe")
        return degrees

    def neighbours(self, vertex: int) -> I32:
        found = np.empty(self.max_degree, np.int32)
        return found[: _copy_list(self.reader(), vertex, found)]

    def count_inside(self, vertices: np.ndarray) -> int:
        """The number of entries that have both ends among some distinct vertices."""
        inside = np.zeros(self.n, np.uint8)
        inside[vertices] = 1
        return _count_inside(self.reader(), np.ascontiguousarray(vertices, np.int32), len(vertices), inside)

    def same_as(self, other: Adjacency) -> bool:
        if self.compressed != other.compressed:
            return self.compress().same_as(other.compress())
        return self is other or (np.array_equal(self.offsets, other.offsets) and np.array_equal(self.data, other.data))

    def edges(self) -> tuple[I32, I32]:
        """Every entry as (vertex, neighbour), in the order of the lists."""
        return np.repeat(np.arange(self.n, dtype=np.int32), self.degrees()), self.expand().data

    def compress(self) -> Adjacency:
        return self if self.compressed else self.select(quiet_team(), compressed=True)

    def expand(self) -> Adjacency:
        return self.select(quiet_team(), compressed=False) if self.compressed else self

    def induced(self, vertices: np.ndarray, team: Team) -> Adjacency:
        """The subgraph on ascending `vertices`, renumbered from 0."""
        names = np.full(self.n, -1, np.int32)
        names[vertices] = np.arange(len(vertices), dtype=np.int32)
        whole = self.select(team, names=names)
        offsets = np.append(whole.offsets[vertices], whole.offsets[-1])
        return Adjacency(offsets, whole.data, whole.max_degree, whole.n_entries)

    def select(
        self,
        team: Team,
        *,
        key: I32 | None = None,
        names: I32 | None = None,
        compressed: bool | None = None,
    ) -> Adjacency:
        """Copy, in parallel, the entries that pass at most one filter.

        `key` keeps the neighbours that are later by (key, number). `names` keeps those whose new name is not
        negative, and renames them.
        """
        compressed = self.compressed if compressed is None else compressed
        rule, values = (_BY_KEY, key) if key is not None else (_ALL, NO_IDS) if names is None else (_BY_NAME, names)
        offsets = np.zeros(self.n + 1, np.int64)
        dtype = np.uint8 if compressed else np.int32
        growth = LONGEST_CODE if compressed and not self.compressed else 1  # no filter makes a byte code longer
        pieces: dict[tuple[int, int], np.ndarray] = {}

        def new_selection() -> _Selection:
            kept = np.empty(self.max_degree + 1, np.int32)
            return _Selection(source=self.reader(), rule=rule, values=values, kept=kept, sizes=offsets[1:])

        def copy(selection: _Selection, first: int, last: int) -> None:
            piece = np.empty((self.offsets[last] - self.offsets[first]) * growth + 8, dtype)
            outputs = (NO_IDS, piece) if compressed else (piece, NO_BYTES)
            pieces[first, last] = piece[: _select(selection, first, last, compressed, *outputs)].copy()

        parts = team.sweep(copy, new_selection, self.offsets)
        return Adjacency(
            np.cumsum(offsets, out=offsets),
            np.concatenate([pieces[span] for span in sorted(pieces)]),
            max(part.max_degree for part in parts),
            sum(part.n_entries for part in parts),
        )

    def is_valid(self) -> bool:
        """Whether this is a simple undirected graph with the stated sizes. Safe on any bytes."""
        offsets = self.offsets
        if not 0 <= self.n <= MOST_VERTICES or offsets[0] != 0 or offsets[-1] != len(self.data):
            return False
        if (offsets[1:] < offsets[:-1]).any():
            return False
        degrees = self.degrees()
        sizes = (int(degrees.max(initial=0)), int(degrees.sum(dtype=np.int64)))
        if degrees.min(initial=0) < 0 or sizes != (self.max_degree, self.n_entries):
            return False
        return _is_simple_and_symmetric(self.reader(), self.n)


_ALL, _BY_KEY, _BY_NAME = range(3)


class _Selection(Struct):
    source: Reader
    rule: int
    values: I32
    kept: I32
    sizes: I64
    max_degree: int = 0
    n_entries: int = 0


@entry
def _select(selection: _Selection, first: int, last: int, coded: bool, ids: I32, codes: U8) -> int:
    """Write the lists of a slice to `codes` or to `ids`, and return their length."""
    values, rule = selection.values, selection.rule
    length = 0
    for vertex in range(first, last):
        if rule == _BY_NAME and values[vertex] < 0:
            continue
        neighbours, degree = read_list(selection.source, vertex)
        kept = selection.kept if coded else ids[length:]
        count = 0
        for at in range(degree):
            other = neighbours[at]
            kept[count] = values[other] if rule == _BY_NAME else other
            if rule == _BY_KEY:
                count += values[other] + (other > vertex) > values[vertex]
            elif rule == _BY_NAME:
                count += values[other] >= 0
            else:
                count += 1
        selection.sizes[vertex] = size = encode(kept, count, codes[length:]) if coded else count
        selection.n_entries += count
        selection.max_degree = larger(selection.max_degree, count)
        length += size
    return length


@entry
def _count_coded(offsets: I64, codes: U8, degrees: I32, first: int, last: int) -> None:
    for vertex in range(first, last):
        degrees[vertex] = count_codes(codes[offsets[vertex] :], offsets[vertex + 1] - offsets[vertex])


@entry
def _copy_list(reader: Reader, vertex: int, found: I32) -> int:
    neighbours, degree = read_list(reader, vertex)
    for at in range(degree):
        found[at] = neighbours[at]
    return degree


@entry
def _count_inside(reader: Reader, vertices: I32, count: int, inside: U8) -> int:
    total = 0
    for index in range(count):
        neighbours, degree = read_list(reader, vertices[index])
        for at in range(degree):
            total += inside[neighbours[at]]
    return total


@entry
def _is_simple_and_symmetric(reader: Reader, n: int) -> bool:
    # Each edge adds its hash at one end and takes it off at the other. This needs no memory, and an
    # asymmetry that slipped through could give a wrong count but no wild access.
    balance = 0
    for vertex in range(n):
        neighbours, degree = read_list(reader, vertex)
        previous = -1
        for at in range(degree):
            other = neighbours[at]
            if other <= previous or other >= n or other == vertex:
                return False
            previous = other
            balance ^= scramble(vertex << 32 | other if vertex < other else other << 32 | vertex)
    return balance == 0
