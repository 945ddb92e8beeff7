"""Who is in which group, for groups that may overlap or nest, and the edges inside and between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._native import I32, I64, Struct, entry, inlined
from ..graph.adjacency import Adjacency
from ..graph.lists import Reader, read_list
from ..graph.sorted_lists import place_of
from ..running.memory import require_memory
from ..running.pool import Team

_HUB = 16  # a list this many times longer than a group is searched, not scanned
_BYTES_PER_MEMBER = 48
_BYTES_PER_LINK = 96


@dataclass(frozen=True, eq=False)
class Memberships:
    """`vertices` is cut into runs of distinct vertices, and a group is the first `sizes[g]` of the run `runs[g]`.

    Nested groups share a run, so a deep tree takes little more room than its root.
    """

    vertices: I32
    run_starts: I64
    runs: I64
    sizes: I64

    @classmethod
    def of(cls, groups: Sequence[np.ndarray]) -> Memberships:
        sizes = np.array([len(group) for group in groups], np.int64)
        vertices = np.concatenate([*groups, np.empty(0, np.int32)]).astype(np.int32)
        return cls(vertices, np.append(0, sizes.cumsum()), np.arange(len(groups)), sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, groups: np.ndarray) -> Memberships:
        return replace(self, runs=self.runs[groups], sizes=self.sizes[groups])

    def group(self, index: int) -> I32:
        start = self.run_starts[self.runs[index]]
        return np.sort(self.vertices[start : start + self.sizes[index]])

    def containing(self, vertex: int) -> np.ndarray:
        places, starts = np.flatnonzero(self.vertices == vertex), self.run_starts[self.runs]
        return np.flatnonzero(places.searchsorted(starts + self.sizes) > places.searchsorted(starts))

    def ranking(self, levels: np.ndarray | None = None) -> np.ndarray:
        """The groups by descending level, then larger first, then by their first vertices."""
        levels = np.zeros(len(self), np.int64) if levels is None else levels
        runs = np.repeat(np.arange(len(self.run_starts) - 1), np.diff(self.run_starts))
        ends = self.run_starts[self.runs] + self.sizes - 1
        least = np.minimum.accumulate(self.vertices - (runs << 32))  # every run lies below the one before it
        # Overlapping groups can share their first vertex, and the order must not depend on the threads.
        hashes = np.append(np.uint64(0), pd.util.hash_array(self.vertices).cumsum())
        content = hashes[ends + 1] - hashes[ends + 1 - self.sizes]
        return np.lexsort((content, least[ends] + (self.runs << 32), -self.sizes, -levels))

    def pairs(self) -> tuple[I32, I32]:
        """Every (group, vertex), ascending."""
        total = int(self.sizes.sum())
        remedy = "Ask for the vertices of single groups."
        require_memory(total * _BYTES_PER_MEMBER, f"The {total:,} memberships of these groups", remedy)
        places = np.arange(total) + np.repeat(self.run_starts[self.runs] - self.sizes.cumsum() + self.sizes, self.sizes)
        keys = np.repeat(np.arange(len(self)) << 32, self.sizes) | self.vertices[places]
        keys.sort()
        return (keys >> 32).astype(np.int32), keys.astype(np.int32)

    def sums(self, values: np.ndarray) -> I64:
        """For each group, the sum of its vertices' values."""
        return self._totals(np.append(0, values[self.vertices].cumsum(dtype=np.int64)))

    def _totals(self, running: I64) -> I64:
        starts = self.run_starts[self.runs]
        return running[starts + self.sizes] - running[starts]

    def count_edges(self, graph: Adjacency, team: Team) -> I64:
        """The edges that each group induces."""
        earlier = np.zeros(len(self.vertices) + 1, np.int64)
        team.sweep(
            lambda state, first, last: _count_earlier(*state, self.vertices, self.run_starts, earlier[1:], first, last),
            lambda: (graph.reader(), np.full(graph.n, -1, np.int32)),
            self.run_starts,
            1 + graph.n_entries // max(graph.n, 1),
        )
        return self._totals(earlier.cumsum())

    def links(self, graph: Adjacency, team: Team) -> np.ndarray:
        """Rows of (group, later group, shared vertices, edges between them that lie inside neither)."""
        groups, vertices = self.pairs()
        by_vertex = np.argsort(vertices, kind="stable")
        member_starts = np.append(0, self.sizes.cumsum())
        group_starts, groups = np.append(0, np.bincount(vertices, minlength=graph.n).cumsum()), groups[by_vertex]
        found: dict[int, np.ndarray] = {}

        def new_state() -> _Linker:
            return _Linker(
                graph=graph.reader(),
                member_starts=member_starts,
                members=vertices,
                group_starts=group_starts,
                groups=groups,
                inside=np.full(graph.n, -1, np.int32),
                has_tail=np.full(len(self), -1, np.int32),
                amounts=np.zeros(2 * len(self), np.int64),
                met=np.empty(len(self) + 1, np.int32),
                rows=np.empty((2 * len(self), 4), np.int64),
            )

        def link(linker: _Linker, first: int, last: int) -> None:
            while first < last:
                start, first = first, _link_groups(linker, first, last, len(self))
                found[start] = linker.rows[: linker.n_rows].copy()
                linker.n_links += linker.n_rows
                if linker.n_links > linker.n_checked:
                    linker.n_checked = 2 * linker.n_links
                    remedy = "Use the members of the groups that matter to you."
                    require_memory(
                        linker.n_checked * team.threads * _BYTES_PER_LINK, "The links of these groups", remedy
                    )

        team.sweep(link, new_state, member_starts, 1 + graph.n_entries * len(groups) // max(graph.n, 1) ** 2)
        links = np.concatenate([np.empty((0, 4), np.int64), *found.values()])
        return links[np.argsort(links[:, 0] << 32 | links[:, 1])]


@entry
def _count_earlier(
    graph: Reader, run_of: I32, vertices: I32, run_starts: I64, earlier: I64, first: int, last: int
) -> None:
    """For each place in these runs, the neighbours of its vertex that come before it in the run."""
    for run in range(first, last):
        for place in range(run_starts[run], run_starts[run + 1]):
            neighbours, degree = read_list(graph, vertices[place])
            count = 0
            if degree > _HUB * (place - run_starts[run]):
                for other in range(run_starts[run], place):
                    at = place_of(neighbours, 0, degree, vertices[other])
                    count += at < degree and neighbours[at] == vertices[other]
            else:
                for at in range(degree):
                    count += run_of[neighbours[at]] == run
            earlier[place], run_of[vertices[place]] = count, run


class _Linker(Struct):
    graph: Reader
    member_starts: I64
    members: I32
    group_starts: I64  # the groups of each vertex, ascending
    groups: I32
    inside: I32  # for a vertex, the group that is being linked if it is in that
    has_tail: I32  # for a group, the member whose edges are being followed if it has that
    amounts: I64  # shared vertices and edges, for each group
    met: I32
    n_met: int = 0
    rows: I64
    n_rows: int = 0
    n_links: int = 0
    n_checked: int = 0


@inlined
def _add_link(linker: _Linker, other: int, kind: int) -> None:
    linker.met[linker.n_met] = other
    linker.n_met += linker.amounts[2 * other] + linker.amounts[2 * other + 1] == 0
    linker.amounts[2 * other + kind] += 1


@entry
def _link_groups(linker: _Linker, first: int, last: int, room: int) -> int:
    """Write the links of groups until there are `room` rows or more, and return the next group."""
    starts, groups, members = linker.group_starts, linker.groups, linker.members
    linker.n_rows = 0
    for group in range(first, last):
        for place in range(linker.member_starts[group], linker.member_starts[group + 1]):
            linker.inside[members[place]] = group
        for place in range(linker.member_starts[group], linker.member_starts[group + 1]):
            tail = members[place]
            for at in range(place_of(groups, starts[tail], starts[tail + 1], group + 1), starts[tail + 1]):
                linker.has_tail[groups[at]] = tail
                _add_link(linker, groups[at], 0)
            neighbours, degree = read_list(linker.graph, tail)
            for index in range(degree):
                head = neighbours[index]
                if linker.inside[head] != group:
                    for at in range(place_of(groups, starts[head], starts[head + 1], group + 1), starts[head + 1]):
                        if linker.has_tail[groups[at]] != tail:
                            _add_link(linker, groups[at], 1)
        for at in range(linker.n_met):
            other, row = linker.met[at], linker.rows[4 * (linker.n_rows + at) :]
            row[0], row[1], row[2], row[3] = group, other, linker.amounts[2 * other], linker.amounts[2 * other + 1]
            linker.amounts[2 * other] = linker.amounts[2 * other + 1] = 0
        linker.n_rows, linker.n_met = linker.n_rows + linker.n_met, 0
        if linker.n_rows >= room:
            return group + 1
    return last
