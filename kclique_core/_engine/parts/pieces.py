"""A part is a batch of roots with the arcs among their out-neighbours: a small graph that has all their cliques.

A root's cliques use an arc only if the root needs both ends. In a skewed graph, far more arcs have two ends that
different roots of the batch need. So the roots form 32 groups, each member of the part has a mask of the groups that
need it, and a block sends only the arcs whose two masks meet. That filters as well as 32 times the parts would.

The members are numbered in the order of the vertices, so the blocks' pieces only have to be joined end to end.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._native import I32, I64, U32, Struct, entry, inlined
from ..._native.words import bit, first_bits, popcount
from ..graph.adjacency import Adjacency
from ..graph.oriented import Oriented
from .blocks import Block

_GROUPS = 32


class Needs(NamedTuple):
    """What a part asks of the blocks."""

    members: I64  # a set of vertices: the roots and their out-neighbours
    before: U32  # the number of members before each word of that set
    masks: U32  # by member
    roots: I32  # as members

    def vertices(self) -> I64:
        """The vertex of each member."""
        return np.flatnonzero(np.unpackbits(self.members.view(np.uint8), bitorder="little"))


class Piece(NamedTuple):
    """One block's lists for a part."""

    degrees: I32  # of each member in the block
    heads: I32


class _Meeting(Struct):
    """A block and a part's needs."""

    first: int
    offsets: I64
    heads: U32
    members: I64
    before: U32
    masks: U32

    @classmethod
    def of(cls, block: Block, needs: Needs) -> _Meeting:
        return cls(**block._asdict(), members=needs.members, before=needs.before, masks=needs.masks)


@inlined
def _is_member(meeting: _Meeting, vertex: int) -> bool:
    return meeting.members[vertex >> 6] & bit(vertex) != 0


@inlined
def _member(meeting: _Meeting, vertex: int) -> int:
    return meeting.before[vertex >> 6] + popcount(meeting.members[vertex >> 6] & first_bits(vertex & 63))


@entry
def _add_members(meeting: _Meeting, roots: I64, n_roots: int) -> None:
    for index in range(n_roots):
        root = meeting.first + roots[index]
        meeting.members[root >> 6] |= bit(root)
        for at in range(meeting.offsets[roots[index]], meeting.offsets[roots[index] + 1]):
            meeting.members[meeting.heads[at] >> 6] |= bit(meeting.heads[at])


@entry
def _add_masks(meeting: _Meeting, roots: I64, n_roots: int, start: int, total: int, as_members: I32) -> None:
    """These are the roots from `start` on, of the part's `total`."""
    for index in range(n_roots):
        group = 1 << (start + index) * _GROUPS // total
        as_members[start + index] = root = _member(meeting, meeting.first + roots[index])
        meeting.masks[root] |= group
        for at in range(meeting.offsets[roots[index]], meeting.offsets[roots[index] + 1]):
            meeting.masks[_member(meeting, meeting.heads[at])] |= group


def needs_of(n: int, least: int, spans: Sequence[slice], *blocks: Block) -> Needs:
    """The needs of a span of each block's roots, in a graph of `n` vertices."""
    chosen = [block.roots(least)[span] for block, span in zip(blocks, spans, strict=True)]
    total, empty = sum(map(len, chosen)), np.empty(0, np.uint32)
    needs = Needs(np.zeros(n // 64 + 1, np.int64), empty, empty, np.empty(total, np.int32))
    for block, roots in zip(blocks, chosen, strict=True):
        _add_members(_Meeting.of(block, needs), roots, len(roots))
    before = np.zeros(len(needs.members) + 1, np.uint32)
    np.cumsum(np.bitwise_count(needs.members.view(np.uint64)), dtype=np.uint32, out=before[1:])
    needs, start = needs._replace(before=before, masks=np.zeros(before[-1], np.uint32)), 0
    for block, roots in zip(blocks, chosen, strict=True):
        _add_masks(_Meeting.of(block, needs), roots, len(roots), start, total, needs.roots)
        start += len(roots)
    return needs


@entry
def _pick(meeting: _Meeting, n_lists: int, degrees: I32, picked: I32) -> tuple[int, int]:
    """Returns the numbers of members and of arcs."""
    heads, masks, first_member = meeting.heads, meeting.masks, _member(meeting, meeting.first)
    n_members = n_arcs = 0
    for index in range(n_lists):
        if not _is_member(meeting, meeting.first + index):
            continue
        start = end = n_arcs
        for at in range(meeting.offsets[index], meeting.offsets[index + 1]):  # two passes, so that neither branches
            picked[end] = at - meeting.offsets[index]
            end += _is_member(meeting, heads[at])
        own, listed = masks[first_member + n_members], heads[meeting.offsets[index] :]
        for at in range(start, end):
            picked[n_arcs] = head = _member(meeting, listed[picked[at]])
            n_arcs += masks[head] & own != 0
        degrees[n_members] = n_arcs - start
        n_members += 1
    return n_members, n_arcs


def piece_of(block: Block, needs: Needs) -> Piece:
    degrees, heads = np.empty(len(block.offsets) - 1, np.int32), np.empty(len(block.heads), np.int32)
    n_members, n_arcs = _pick(_Meeting.of(block, needs), len(degrees), degrees, heads)
    return Piece(degrees[:n_members].copy(), heads[:n_arcs].copy())


def joined(pieces: Sequence[Piece]) -> Oriented:
    degrees, heads = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    offsets = np.zeros(len(degrees) + 1, np.int64)
    np.cumsum(degrees, dtype=np.int64, out=offsets[1:])
    lists = Adjacency(offsets, heads, int(degrees.max(initial=0)), len(heads))
    return Oriented(lists, lists)
