"""The best vertex set for a density ρ, by sharing listed cliques out among their members.

Each vertex has room for ρ cliques, and one that holds more passes shares on to other members of the same cliques.
When no more can be passed, the vertices that cannot reach any room are the largest set that maximises
cliques(S) - ρ|S|. This is the push-relabel flow of Goldberg and Tarjan (1988), with no node for a clique.

Pushing gathers many small excesses into one that crosses a mesh in a single pass, but it fills many small rooms only
one step at a time. So every other phase runs backwards, and moves the room towards the excess.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U8, Struct, inlined
from ..._native.words import atomic_load, clear, prefetch, smaller
from ..running.alignment import aligned_zeros
from ..running.pool import STOP, new_control

CUT_OFF = 2**31 - 1
MOST_MEMBERSHIPS = 2**29 - 1
BYTES_PER_MEMBERSHIP = 20  # at most: its pair in a padded row, and its place in the vertex's list

_WHOLE = 2**31 - 1  # a clique is cut into at most this many units
_AHEAD = 8  # places, for prefetching
# After one pass over all vertices, a phase may read a quarter of the places before its distances are measured anew.
# That share grows, slowly, so that some phase must finish the flow.
_PHASES_PER_QUARTER = 32


class Sharing(Struct):
    """The first `n_vertices` of `vertices` and the first `n_cliques` rows take part.

    A row has k pairs of a member and its share, and a *place* is where such a pair starts in `rows`.
    """

    control: I64
    width: int  # of the pairs in a row
    shift: int  # a row starts at its number, shifted up by this
    rows: I32
    n_cliques: int
    vertices: I32
    n_vertices: int
    counts: I32  # of a vertex's cliques
    starts: I32  # of a vertex's list in `places`
    places: I32
    excess: I64  # or room, if negative
    distance: I32
    queue: I32
    is_seen: U8  # by clique
    is_queued: U8

    @classmethod
    def allocate(cls, n: int, k: int, n_cliques: int) -> Sharing:
        shift = (2 * k - 1).bit_length()
        return cls(
            control=new_control(),
            width=2 * k,
            shift=shift,
            rows=aligned_zeros(n_cliques << shift, np.int32),
            n_cliques=n_cliques,
            vertices=np.arange(n, dtype=np.int32),
            n_vertices=n,
            places=np.zeros(n_cliques * k + _AHEAD, np.int32),
            excess=np.empty(n, np.int64),
            is_queued=np.empty(n, np.uint8),
            is_seen=np.empty(n_cliques, np.uint8),
            **{name: np.empty(n + 1, np.int32) for name in ("counts", "starts", "distance", "queue")},
        )


@inlined
def _deal(sharing: Sharing, numerator: int, denominator: int) -> None:
    """List each vertex's places, and give the shares a unit in which the density is whole. They keep their ratios."""
    rows, width, starts, excess = sharing.rows, sharing.width, sharing.starts, sharing.excess
    scale, end = _WHOLE // denominator, 0
    for index in range(sharing.n_vertices):
        vertex = sharing.vertices[index]
        end += sharing.counts[vertex]
        starts[vertex], excess[vertex] = end, -numerator * scale
    for clique in range(sharing.n_cliques):
        first = place = largest = clique << sharing.shift
        before, left = 0, denominator * scale
        while place < first + width:
            before += rows[place + 1]
            largest = place if rows[place + 1] > rows[largest + 1] else largest
            place += 2
        ratio = left / before
        while place > first:
            place -= 2
            vertex, share = rows[place], int(rows[place + 1] * ratio)
            starts[vertex] -= 1
            rows[place + 1], sharing.places[starts[vertex]] = share, place
            excess[vertex] += share
            left -= share
        rows[largest + 1] += left
        excess[rows[largest]] += left


@inlined
def _measure_distances(sharing: Sharing, sign: int) -> int:
    """Measure how far each vertex is from room, and queue those that can reach some, the nearest first.

    Returns their number, or 0 if none has an excess. Here and below, a negative `sign` swaps excess and room.
    """
    rows, width, shift, distance, queue = sharing.rows, sharing.width, sharing.shift, sharing.distance, sharing.queue
    excess, is_seen, queued, at, active = sharing.excess, sharing.is_seen, 0, 0, 0
    clear(is_seen, sharing.n_cliques)
    for index in range(sharing.n_vertices):
        vertex = queue[queued] = sharing.vertices[index]
        distance[vertex] = 0 if sign * excess[vertex] < 0 else CUT_OFF
        queued += sign * excess[vertex] < 0
    while at < queued:
        vertex = queue[at]
        at, active, sharing.is_queued[vertex] = at + 1, active + (sign * excess[vertex] > 0), 1
        places, further = sharing.places[sharing.starts[vertex] :], distance[vertex] + 1
        for index in range(sharing.counts[vertex] if queued < sharing.n_vertices else 0):
            prefetch(rows, places[index + _AHEAD])
            clique = places[index] >> shift
            if not is_seen[clique] and (sign > 0 or rows[places[index] + 1]):
                is_seen[clique], place = 1, clique << shift
                while place < (clique << shift) + width:
                    if (distance[rows[place]] == CUT_OFF) & (rows[place + 1] - sign >= 0):
                        distance[rows[place]], queue[queued] = further, rows[place]
                        queued += 1
                    place += 2
    return queued if active else 0


@inlined
def _push(sharing: Sharing, sign: int, n_queued: int, most_places: int) -> None:
    """Let the queued vertices, the farthest first, pass their excess to nearer ones, or else move further away."""
    rows, width, shift, distance, queue = sharing.rows, sharing.width, sharing.shift, sharing.distance, sharing.queue
    excess, n = sharing.excess, sharing.n_vertices
    head, tail = n_queued - 1, n  # the queue is a ring, which runs downwards
    while head != tail and (n_queued > 0 or most_places > 0):
        vertex, head, n_queued = queue[head], head - 1 if head else n, n_queued - 1
        sharing.is_queued[vertex] = 0
        if sign * excess[vertex] <= 0:
            continue
        places, own_distance = sharing.places[sharing.starts[vertex] :], distance[vertex]
        nearest, index, left = n, 0, sign * excess[vertex]
        while left and index < sharing.counts[vertex]:
            prefetch(rows, places[index + _AHEAD])
            own, index = places[index], index + 1
            place = own >> shift << shift
            end = place + width if rows[own + 1] - sign >= 0 else place
            while place < end:
                other, amount = rows[place], smaller(left, rows[(own if sign > 0 else place) + 1])
                if (amount > 0) & (distance[other] < own_distance):
                    rows[own + 1] -= sign * amount
                    rows[place + 1] += sign * amount
                    if not sharing.is_queued[other]:
                        queue[tail], tail, sharing.is_queued[other] = other, tail - 1 if tail else n, 1
                    excess[other] += sign * amount
                    left -= amount
                else:
                    nearest = smaller(nearest, distance[other] if (amount > 0) & (place != own) else n)
                place += 2
        excess[vertex], most_places = sign * left, most_places - (index if n_queued < 0 else 0)
        if left:
            distance[vertex] = nearest + 1 if nearest < n else CUT_OFF
            if nearest < n:
                queue[tail], tail, sharing.is_queued[vertex] = vertex, tail - 1 if tail else n, 1


@inlined
def share_out(sharing: Sharing, numerator: int, denominator: int) -> bool:
    """Leave the best set for a density at the distance `CUT_OFF`, given the `counts`. False if it was stopped."""
    _deal(sharing, numerator, denominator)
    phase = 0
    while not atomic_load(sharing.control, STOP):
        sign, phase = 1 - 2 * (phase & 1), phase + 1
        n_queued = _measure_distances(sharing, sign)
        if n_queued:
            _push(
                sharing,
                sign,
                n_queued,
                (1 + phase // _PHASES_PER_QUARTER) * (1 + sharing.n_cliques * sharing.width // 8),
            )
        elif sign > 0:
            return True
    return False
