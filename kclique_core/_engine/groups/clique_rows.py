"""The k-cliques of a graph that has few, written straight into the rows of a `Sharing`.

This is the recursion of Chiba and Nishizeki (1985) on sorted lists. It is slower than `listing`, but far quicker than
the flows that follow, and it spares a small graph compiling the search in bit matrices.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry
from ..._native.words import atomic_load
from ..graph.adjacency import Adjacency
from ..running.memory import fits_in_memory
from ..running.pool import STOP, Team
from .clique_network import TooLarge
from .sharing import BYTES_PER_MEMBERSHIP, MOST_MEMBERSHIPS, Sharing

_STEPS = 200  # for each membership and entry; with more, the search is lost among cliques that fall short of k


class _Walk(Struct):
    sharing: Sharing
    offsets: I64  # of each vertex's later neighbours
    later: I32
    depths: I32  # the number of first members that a vertex is a later neighbour of
    members: I32
    cursors: I64  # in each member's list
    steps_left: int


@entry
def _write_rows(walk: _Walk) -> None:
    """Leaves `steps_left` negative if the steps or the rows run out."""
    sharing, offsets, later, depths, members = walk.sharing, walk.offsets, walk.later, walk.depths, walk.members
    k, room, sharing.n_cliques = sharing.width >> 1, sharing.n_cliques, 0
    vertex = depth = root = 0
    while root < sharing.n_vertices and walk.steps_left >= 0 and not atomic_load(sharing.control, STOP):
        members[depth], at, end, n_candidates = vertex, offsets[vertex], offsets[vertex + 1], 0
        walk.steps_left -= 1 + end - at
        while at < end:
            is_candidate = depths[later[at]] == depth
            depths[later[at]] += is_candidate
            n_candidates, at = n_candidates + is_candidate, at + 1
        depth += 1
        at = end if depth + n_candidates < k else offsets[vertex]
        while depth:
            if at == end:
                depth, at = depth - 1, offsets[members[depth - 1]]
                while at < end:
                    depths[later[at]] -= depths[later[at]] > depth
                    at += 1
                if depth:
                    at, end = walk.cursors[depth], offsets[members[depth - 1] + 1]
                continue
            vertex, at = later[at], at + 1
            if depths[vertex] != depth:
                continue
            members[depth], walk.cursors[depth] = vertex, at
            if depth + 1 < k:
                break
            if sharing.n_cliques == room:
                walk.steps_left = -1
                return
            row = sharing.rows[sharing.n_cliques << sharing.shift :]
            for column in range(k):
                row[2 * column], row[2 * column + 1] = members[column], 1
            sharing.n_cliques += 1
        if depth == 0:
            vertex = root = root + 1


def list_cliques(graph: Adjacency, k: int, most: int, team: Team) -> Sharing:
    """For k ≥ 2. Raises `TooLarge` if there are more than `most`, or they would not fit or are too hard to find."""
    if most * k > MOST_MEMBERSHIPS or not fits_in_memory(most * k * BYTES_PER_MEMBERSHIP):
        raise TooLarge
    _write_rows.compile()
    graph = graph.expand()
    (tails, heads), degrees = graph.edges(), graph.degrees(team)
    is_later = degrees[tails] - (tails < heads) < degrees[heads]
    walk = _Walk(
        sharing=Sharing.allocate(graph.n, k, most),
        offsets=np.append(0, is_later.cumsum())[graph.offsets],
        later=heads[is_later],
        depths=np.zeros(graph.n, np.int32),
        members=np.empty(k, np.int32),
        cursors=np.empty(k, np.int64),
        steps_left=_STEPS * (most * k + graph.n_entries + graph.n),
    )
    team.run([partial(_write_rows, walk)], walk.sharing.control, float)
    if walk.steps_left < 0:
        raise TooLarge
    return walk.sharing
