"""From the items of each node of a tree to the vertices of each whole subtree.

A node continues the run of vertices of its heaviest child, and reads the other children's subtrees again. A vertex
is therefore read once for each light step above it, which is a logarithmic number of times.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry
from ..graph.lists import NO_IDS
from ..groups.memberships import Memberships
from ..running.pool import Team
from .rounds import Floods


class _Tree(Struct):
    """Nodes are numbered from 1, children before parents; 0 is the parent of the roots."""

    parents: I32
    order: I32
    ends: I64
    rows: I32
    width: int
    stamps: I32

    own: I32  # the distinct vertices of each node's own items
    own_ends: I64
    weights: I64
    heaviest: I32
    next_light: I32  # links a node's heaviest child to its siblings

    vertices: I32 = NO_IDS
    run_starts: I64
    runs: I64
    sizes: I64


@entry
def _gather_own(tree: _Tree, first: int, last: int) -> None:
    stamps, own, width = tree.stamps, tree.own, tree.width
    for node in range(first + 1, last + 1):
        length = tree.own_ends[node - 1]
        for at in range(tree.ends[node - 1], tree.ends[node]):
            row = tree.rows[tree.order[at] * width :]
            for place in range(width):
                own[length] = vertex = row[place]
                length += stamps[vertex] != node
                stamps[vertex] = node
        tree.own_ends[node] = length
        tree.weights[node] += length - tree.own_ends[node - 1]
        parent = tree.parents[node]
        if parent:
            tree.weights[parent] += tree.weights[node]
            heaviest = tree.heaviest[parent]
            if heaviest == 0 or tree.weights[node] > tree.weights[heaviest]:
                tree.heaviest[parent], tree.next_light[node] = node, heaviest
            else:
                tree.next_light[node], tree.next_light[heaviest] = tree.next_light[heaviest], node


@entry
def _write_runs(tree: _Tree, leaves: I32, count: int) -> None:
    """Write the run of each heavy path, from its leaf up. The runs of the light children must be there."""
    stamps, vertices = tree.stamps, tree.vertices
    for run in range(count):
        node, start = leaves[run], tree.run_starts[run]
        length = start
        while True:
            child = tree.next_light[tree.heaviest[node]]
            source, size = tree.own[tree.own_ends[node - 1] :], tree.own_ends[node] - tree.own_ends[node - 1]
            while True:
                for at in range(size):
                    vertices[length] = vertex = source[at]
                    length += stamps[vertex] != run
                    stamps[vertex] = run
                if child == 0:
                    break
                source, size = vertices[tree.run_starts[tree.runs[child]] :], tree.sizes[child]
                child = tree.next_light[child]
            tree.runs[node], tree.sizes[node] = run, length - start
            if tree.heaviest[tree.parents[node]] != node:
                break
            node = tree.parents[node]
        tree.run_starts[run + 1] = length


@entry
def _find_leaves(heaviest: I32, tops: I32, count: int) -> None:
    for at in range(count):
        while heaviest[tops[at]]:
            tops[at] = heaviest[tops[at]]


def subtree_vertices(floods: Floods, rows: I32, n: int, team: Team) -> Memberships:
    """A group for each node, in the nodes' order. `rows` has each item's vertices."""
    n_nodes = len(floods.parents) - 1
    tree = _Tree(
        parents=floods.parents,
        order=floods.order,
        ends=floods.ends,
        rows=rows,
        width=rows.shape[1],
        stamps=np.zeros(n, np.int32),
        own=np.empty(np.minimum(np.diff(floods.ends) * rows.shape[1], n).sum() + 1, np.int32),
        own_ends=np.zeros(n_nodes + 1, np.int64),
        weights=np.zeros(n_nodes + 1, np.int64),
        heaviest=np.zeros(n_nodes + 1, np.int32),
        next_light=np.zeros(n_nodes + 1, np.int32),
        run_starts=np.zeros(n_nodes + 1, np.int64),
        runs=np.zeros(n_nodes + 1, np.int64),
        sizes=np.zeros(n_nodes + 1, np.int64),
    )
    Team(1, team.monitor).sweep(_gather_own, lambda: tree, floods.ends)
    # Paths in the order of their tops: a light child is the top of its own path, and comes before its parent.
    paths = np.flatnonzero(tree.heaviest[floods.parents] != np.arange(n_nodes + 1)).astype(np.int32)
    tree.vertices = np.empty(np.minimum(tree.weights[paths], n).sum() + 1, np.int32)
    _find_leaves(tree.heaviest, paths, len(paths))
    tree.stamps[:] = -1
    _write_runs(tree, paths, len(paths))
    run_starts = tree.run_starts[: len(paths) + 1].copy()
    return Memberships(tree.vertices[: run_starts[-1]].copy(), run_starts, tree.runs[1:], tree.sizes[1:])
