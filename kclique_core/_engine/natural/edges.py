"""The graph as the search reads it: lists whose places know their edges, and which can be renumbered."""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry
from ..._native.words import prefetch, smaller
from ..running.pool import Team

AHEAD = 8  # list entries


class EdgeLists(Struct):
    offsets: I64
    ids: I32
    edge_of: I32  # for each place in the lists, its edge in the order of `Graph.edges`

    def renumbered(self, order: I32, team: Team) -> EdgeLists:
        """The vertex `order[v]` becomes v."""
        names, offsets = np.empty_like(order), np.append(0, np.diff(self.offsets)[order].cumsum())
        names[order] = np.arange(len(order))
        new = EdgeLists(offsets=offsets, ids=np.empty_like(self.ids), edge_of=np.empty_like(self.edge_of))
        cursors = offsets[names]
        Team(1, team.monitor).sweep(lambda _, *span: _enter(self, new, order, cursors, *span), lambda: None, offsets)
        return new


@entry
def _enter(old: EdgeLists, new: EdgeLists, order: I32, cursors: I64, first: int, last: int) -> None:
    """Append each vertex to its neighbours' lists, which so come out ascending."""
    for vertex in range(first, last):
        soon = old.offsets[order[smaller(vertex + AHEAD, last - 1)]]
        prefetch(old.ids, soon)
        prefetch(old.edge_of, soon)
        for at in range(old.offsets[order[vertex]], old.offsets[order[vertex] + 1]):
            place = cursors[old.ids[at]]
            new.ids[place], new.edge_of[place], cursors[old.ids[at]] = vertex, old.edge_of[at], place + 1
