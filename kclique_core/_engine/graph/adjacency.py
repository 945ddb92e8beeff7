"""Neighbour lists in compressed sparse row form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._native import I32, I64, U8, entry
from ..._native.byte_codes import DECODED_AT_ONCE, ends_among_32
from ..._native.words import scramble
from ..running.pool import Team, quiet_team
from .lists import DECODED_AHEAD, LONGEST_CODE, Reader, decode_lists, encode_lists, is_well_coded, read_list

MOST_VERTICES = 2**31 - 2

_REWRITING_WEIGHT = 16  # of an entry in a sweep; it keeps the plain copies of a slice in the cache

Lists = tuple[I64, I32]  # offsets from 0, and plain entries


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
            decoded = np.empty(self.max_degree + DECODED_AHEAD + DECODED_AT_ONCE, np.int32)
            return Reader(offsets=self.offsets, codes=self.data, coded=True, decoded=decoded)
        return Reader(offsets=self.offsets, ids=self.data)

    def degrees(self, team: Team | None = None) -> I32:
        degrees = np.empty(self.n, np.int32)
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

    def within(self, vertices: np.ndarray, hops: int) -> np.ndarray:
        """Some distinct vertices and all that are at most `hops` entries away, ascending."""
        reached, queue = np.zeros(self.n, np.uint8), np.empty(self.n, np.int32)
        reached[vertices], queue[: len(vertices)] = 1, vertices
        _spread(self.reader(), queue, len(vertices), hops, reached)
        return np.flatnonzero(reached)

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
        return self if self.compressed else self.rewritten(quiet_team(), _unchanged, compressed=True)

    def expand(self) -> Adjacency:
        return self.rewritten(quiet_team(), _unchanged, compressed=False) if self.compressed else self

    def induced(self, vertices: np.ndarray, team: Team) -> Adjacency:
        """The subgraph on ascending `vertices`, renumbered from 0."""
        names = np.full(self.n, -1, np.int32)
        names[vertices] = np.arange(len(vertices), dtype=np.int32)

        sizes = np.zeros(len(vertices) + 1, np.int64)  # a list has no more entries than this
        np.cumsum(self.offsets[1:].take(vertices) - self.offsets.take(vertices), out=sizes[1:])
        vertices = np.ascontiguousarray(vertices, np.int32)

        def renamed(reader: Reader, first: int, last: int) -> Lists:
            offsets, ids = np.empty(last - first + 1, np.int64), np.empty(sizes[last] - sizes[first] + 1, np.int32)
            _rename(reader, vertices[first:], last - first, names, offsets, ids)
            return offsets, ids[: offsets[-1]]

        return self._assembled(team, renamed, sizes, self.compressed)

    def rewritten(self, team: Team, change: Callable[[int, I64, I32], Lists], compressed: bool) -> Adjacency:
        """A copy in which `change` has replaced each slice of the lists, given its first vertex and its plain lists."""

        def changed(reader: Reader, first: int, last: int) -> Lists:
            return change(first, *self._plain_lists(reader, first, last))

        return self._assembled(team, changed, self.offsets, compressed)

    def _assembled(
        self, team: Team, make: Callable[[Reader, int, int], Lists], work: I64, compressed: bool
    ) -> Adjacency:
        """The lists that `make` gives for each slice of some vertices, which have these offsets now."""
        sizes = np.zeros(len(work), np.int64)
        pieces: dict[tuple[int, int], tuple[np.ndarray, int, int]] = {}

        def add(reader: Reader, first: int, last: int) -> None:
            offsets, ids = make(reader, first, last)
            longest = int((offsets[1:] - offsets[:-1]).max(initial=0))
            pieces[first, last] = _coded(offsets, ids) if compressed else ids.copy(), longest, len(ids)
            np.subtract(offsets[1:], offsets[:-1], out=sizes[first + 1 : last + 1])

        team.sweep(add, self.reader, work, _REWRITING_WEIGHT)
        data, longest, n_entries = zip(*(pieces[span] for span in sorted(pieces)), strict=True)
        return Adjacency(np.cumsum(sizes, out=sizes), np.concatenate(data), max(longest), sum(n_entries))

    def _plain_lists(self, reader: Reader, first: int, last: int) -> Lists:
        start, end = self.offsets[first], self.offsets[last]
        if not self.compressed:
            return self.offsets[first : last + 1] - start, self.data[start:end]
        offsets, ids = np.empty(last - first + 1, np.int64), np.empty(end - start + DECODED_AT_ONCE, np.int32)
        decode_lists(reader, first, last, offsets, ids)
        return offsets, ids[: offsets[-1]]

    def is_valid(self) -> bool:
        """Whether this is a simple undirected graph with the stated sizes. Safe on any bytes."""
        offsets = self.offsets
        if not 0 <= self.n <= MOST_VERTICES or offsets[0] != 0 or offsets[-1] != len(self.data):
            return False
        if (offsets[1:] < offsets[:-1]).any():
            return False
        degrees = self.degrees()
        sizes = (int(degrees.max(initial=0)), int(degrees.sum(dtype=np.int64)))
        if sizes != (self.max_degree, self.n_entries):
            return False
        return _is_simple_and_symmetric(self.reader(), self.n)


def _unchanged(first: int, offsets: I64, ids: I32) -> Lists:
    return offsets, ids


def _coded(offsets: I64, ids: I32) -> U8:
    """The lists in the byte code. It changes `offsets` to match."""
    codes = np.empty(LONGEST_CODE * len(ids) + 8, np.uint8)
    return codes[: encode_lists(offsets, len(offsets) - 1, ids, np.zeros(len(ids) + 1, np.int64), codes)].copy()


@entry
def _rename(reader: Reader, vertices: I32, n_lists: int, names: I32, offsets: I64, ids: I32) -> None:
    """The lists of some vertices, with the names of the neighbours that have one that is not negative."""
    offsets[0] = count = 0
    for index in range(n_lists):
        neighbours, degree = read_list(reader, vertices[index])
        for at in range(degree):
            ids[count] = name = names[neighbours[at]]
            count += name >= 0
        offsets[index + 1] = count


@entry
def _count_coded(offsets: I64, codes: U8, degrees: I32, first: int, last: int) -> None:
    for vertex in range(first, last):
        degree, end = 0, offsets[vertex + 1]
        for at in range(offsets[vertex], end, 32):
            degree += ends_among_32(codes[at:], end - at)
        degrees[vertex] = degree


@entry
def _copy_list(reader: Reader, vertex: int, found: I32) -> int:
    neighbours, degree = read_list(reader, vertex)
    for at in range(degree):
        found[at] = neighbours[at]
    return degree


@entry
def _spread(reader: Reader, queue: I32, count: int, hops: int, reached: U8) -> None:
    done = 0
    for _ in range(hops):
        first, done = done, count
        for index in range(first, done):
            neighbours, degree = read_list(reader, queue[index])
            for at in range(degree):
                if not reached[neighbours[at]]:
                    reached[neighbours[at]], queue[count] = 1, neighbours[at]
                    count += 1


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
        start = reader.offsets[vertex]
        if reader.coded and not is_well_coded(reader.codes[start:], reader.offsets[vertex + 1] - start):
            return False
        neighbours, degree = read_list(reader, vertex)
        previous = -1
        for at in range(degree):
            other = neighbours[at]
            if other <= previous or other >= n or other == vertex:
                return False
            previous = other
            balance ^= scramble(vertex << 32 | other if vertex < other else other << 32 | vertex)
    return balance == 0
