"""Numbers the r-cliques in the order of their ascending vertices, and finds a clique's number, in a trie."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import atomic_add, atomic_load, larger, smaller
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_IDS, NO_WORDS
from ..graph.sorted_lists import intersect, place_of
from ..running.memory import require_memory
from ..running.pool import DONE, NEXT, STOP, Team, new_control

_SLICES_PER_THREAD = 256


class CliqueIndex(Struct):
    """The nodes lie level by level, with a spare one after each level. Node v of the first level is the vertex v."""

    r: int
    vertices: I32 = NO_IDS
    children: I64 = NO_WORDS  # each node's first; the next node's ends them
    first_leaf: int = 0
    rows: I32 = NO_IDS


@inlined
def child_of(index: CliqueIndex, node: int, vertex: int) -> int:
    return place_of(index.vertices, index.children[node], index.children[node + 1], vertex)


@inlined
def number_with(index: CliqueIndex, some: I32, others: I32) -> int:
    """The number of the r-clique of two ascending lists, each of which ends with a sentinel."""
    node = taken = 0
    for at in range(index.r):
        one, other = some[taken], others[at - taken]
        taken += one < other
        node = child_of(index, node, smaller(one, other)) if at else smaller(one, other)
    return node - index.first_leaf


class _Builder(Struct):
    """One thread's part of a pass. The first pass counts each slice's nodes by level, and the second writes them."""

    index: CliqueIndex
    control: I64
    offsets: I64
    ids: I32
    cuts: I64
    n_slices: int
    cursors: I64  # by slice and level
    writing: bool
    path: I32
    scratch: I32


@kernel
def _grow(builder: _Builder, cursors: I64, depth: int, vertex: int, candidates: I32, size: int, free: I32) -> None:
    """Add the node of `vertex`, if the later `candidates` that are adjacent to it complete a clique."""
    index, offsets, ids = builder.index, builder.offsets, builder.ids
    first_child, missing = cursors[depth + 1], index.r - depth - 1
    builder.path[depth] = vertex
    for at in range(size - missing + 1):
        other = candidates[at]
        if missing == 1:
            if builder.writing:
                leaf = cursors[depth + 1]
                index.vertices[leaf] = builder.path[depth + 1] = other
                for place in range(index.r):
                    index.rows[(leaf - index.first_leaf) * index.r + place] = builder.path[place]
            cursors[depth + 1] += 1
        elif not atomic_load(builder.control, STOP):
            later = place_of(ids, offsets[other], offsets[other + 1], other)
            count = intersect(candidates[at + 1 :], size - at - 1, ids[later:], offsets[other + 1] - later, free)
            if count >= missing - 1:
                _grow(builder, cursors, depth + 1, other, free, count, free[count:])
    if depth == 0 or cursors[depth + 1] > first_child:
        if builder.writing:
            index.vertices[cursors[depth]], index.children[cursors[depth]] = vertex, first_child
        cursors[depth] += 1


@entry
def _build(builder: _Builder) -> None:
    offsets, ids = builder.offsets, builder.ids
    while not atomic_load(builder.control, STOP):
        part = atomic_add(builder.control, NEXT, 1)
        if part >= builder.n_slices:
            return
        cursors = builder.cursors[part * larger(builder.index.r, 8) :]
        for root in range(builder.cuts[part], builder.cuts[part + 1]):
            later = place_of(ids, offsets[root], offsets[root + 1], root)
            _grow(builder, cursors, 0, root, ids[later:], offsets[root + 1] - later, builder.scratch)
        atomic_add(builder.control, DONE, 1)


def index_cliques(graph: Adjacency, r: int, team: Team) -> CliqueIndex:
    """The index of a graph with plain lists."""
    if r == 1:
        return CliqueIndex(r=1, rows=np.arange(graph.n, dtype=np.int32)[:, None])
    _build.compile()
    index, n_slices = CliqueIndex(r=r), max(1, min(graph.n, team.threads * _SLICES_PER_THREAD))
    cuts = np.arange(n_slices + 1) * graph.n // n_slices
    cursors = np.zeros((n_slices, max(r, 8)), np.int64)  # a cache line or more for each

    def run(writing: bool, team: Team) -> None:
        control = new_control()
        builders = [
            _Builder(
                index=index,
                control=control,
                offsets=graph.offsets,
                ids=graph.data,
                cuts=cuts,
                n_slices=n_slices,
                cursors=cursors,
                writing=writing,
                path=np.empty(r, np.int32),
                scratch=np.empty(r * graph.max_degree, np.int32),
            )
            for _ in range(min(team.threads, n_slices))
        ]
        team.run([partial(_build, builder) for builder in builders], control, lambda: control[DONE] / n_slices)

    run(False, team.part(0, 0.4))
    sizes = cursors[:, :r].sum(axis=0)
    starts = np.append(0, (sizes + 1).cumsum())
    require_memory(
        int(4 * starts[r] + 8 * starts[r - 1] + 4 * r * sizes[-1]),
        f"The index of the {sizes[-1]:,} cliques of {r} vertices",
        "Choose smaller cliques, or a subgraph.",
    )
    cursors[:, :r] = starts[:r] + cursors[:, :r].cumsum(axis=0) - cursors[:, :r]
    index.vertices, index.children = np.empty(starts[r], np.int32), np.empty(starts[r - 1], np.int64)
    index.children[starts[1:r] - 1] = starts[2:] - 1
    index.first_leaf, index.rows = starts[r - 1], np.empty((sizes[-1], r), np.int32)
    run(True, team.part(0.4, 1))
    return index
