"""The dense groups of a graph whose cliques are listed, in their order, from one kernel.

The largest set S that maximises cliques(S) - t|S| holds every group with a density of t or more. So cut the graph at
its own density. If S is all of it, it is the densest, and its connected parts are the next groups: a *level*.
Otherwise take the groups down to t out of S in the same way, and go on with what they leave of the graph.

The sets that wait are nested, so each is a number of first vertices and first cliques, on a stack.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, U8, Struct, entry, inlined
from ..graph.adjacency import Adjacency
from ..running.pool import Team
from .clique_rows import list_cliques
from .sharing import CUT_OFF, Sharing, share_out

_FRAME = 4  # a set's numbers of vertices and cliques, and the least density of its groups as a fraction


class _Stack(Struct):
    sharing: Sharing
    frames: I64
    depth: int = 1
    is_taken: U8
    members: I32  # of the groups, one after another
    group_ends: I64
    group_cliques: I64
    n_groups: int = 0


@inlined
def _keep_cut_off(sharing: Sharing) -> None:
    """Shrink to the cliques whose members are all cut off, and the vertices in those. Sets their `counts`."""
    rows, width, vertices, counts = sharing.rows, sharing.width, sharing.vertices, sharing.counts
    for index in range(sharing.n_vertices):
        counts[vertices[index]] = 0
    kept = 0
    for clique in range(sharing.n_cliques):
        row, front, at = rows[clique << sharing.shift :], rows[kept << sharing.shift :], 0
        while at < width and sharing.distance[row[at]] == CUT_OFF:
            at += 2
        if at == width:
            kept += 1
            while at:
                at -= 2
                counts[row[at]] += 1
                row[at], row[at + 1], front[at], front[at + 1] = front[at], front[at + 1], row[at], row[at + 1]
    sharing.n_cliques, kept = kept, 0
    for index in range(sharing.n_vertices):
        if counts[vertices[index]]:
            vertices[index], vertices[kept] = vertices[kept], vertices[index]
            kept += 1
    sharing.n_vertices = kept


@inlined
def _take_level(stack: _Stack) -> None:
    sharing, members = stack.sharing, stack.members
    at = end = stack.group_ends[stack.n_groups]
    for index in range(sharing.n_vertices):
        if not stack.is_taken[sharing.vertices[index]]:
            members[end], stack.is_taken[sharing.vertices[index]] = sharing.vertices[index], 1
            start, end = end, end + 1
            while at < end:
                places = sharing.places[sharing.starts[members[at]] :]
                for clique in range(sharing.counts[members[at]]):
                    row = sharing.rows[places[clique] >> sharing.shift << sharing.shift :]
                    for column in range(sharing.width >> 1):
                        members[end] = other = row[2 * column]
                        end, stack.is_taken[other] = end + 1 - stack.is_taken[other], 1
                at += 1
            stack.group_cliques[stack.n_groups] = (end - start) * sharing.n_cliques // sharing.n_vertices
            stack.n_groups += 1
            stack.group_ends[stack.n_groups] = end


@entry
def _find_levels(stack: _Stack, n_groups: int) -> None:
    """Go on until there are this many groups, none is left, or the stop flag is up."""
    sharing, is_cut = stack.sharing, False
    numerator = denominator = 0
    while stack.depth and stack.n_groups < n_groups:
        frame = stack.frames[_FRAME * (stack.depth - 1) :]
        sharing.n_vertices, sharing.n_cliques = frame[0], frame[1]
        for index in range(0 if is_cut else frame[0]):
            sharing.distance[sharing.vertices[index]] = 0 if stack.is_taken[sharing.vertices[index]] else CUT_OFF
        _keep_cut_off(sharing)
        if is_cut and sharing.n_vertices == frame[0]:
            _take_level(stack)
            sharing.n_vertices = 0
        elif is_cut and numerator * frame[3] > frame[2] * denominator:
            frame, stack.depth = frame[_FRAME:], stack.depth + 1
            frame[2], frame[3] = numerator, denominator
        frame[0], frame[1], is_cut = sharing.n_vertices, sharing.n_cliques, sharing.n_vertices > 0
        if not is_cut:
            stack.depth -= 1
            continue
        numerator, denominator = frame[1], frame[0]
        if numerator * frame[3] < frame[2] * denominator:
            numerator, denominator = frame[2], frame[3]
        if not share_out(sharing, numerator, denominator):
            return


class ListedGroups:
    """The groups that are denser than a whole number. `list_cliques` has the meaning of `most_cliques`."""

    def __init__(self, graph: Adjacency, k: int, above: int, most_cliques: int, team: Team) -> None:
        sharing, n = list_cliques(graph, k, most_cliques, team), graph.n
        frames = np.empty((n + 2, _FRAME), np.int64)
        frames[0] = n, sharing.n_cliques, above * n + 1, n  # no density lies between this fraction and the whole number
        self._stack = _Stack(
            sharing=sharing,
            frames=frames,
            is_taken=np.zeros(n, np.uint8),
            members=np.empty(n + 1, np.int32),
            group_ends=np.zeros(n + 1, np.int64),
            group_cliques=np.empty(n, np.int64),
        )

    def next(self, count: int, team: Team) -> list[tuple[np.ndarray, int]]:
        """Whole levels with at least `count` groups, unless they run out: ascending vertices, and their cliques."""
        stack, first = self._stack, self._stack.n_groups
        _find_levels.compile()
        team.run([partial(_find_levels, stack, first + count)], stack.sharing.control, float)
        ends, cliques = stack.group_ends[first : stack.n_groups + 1].tolist(), stack.group_cliques[first:]
        return [(np.sort(stack.members[ends[at] : ends[at + 1]]), int(cliques[at])) for at in range(len(ends) - 1)]
