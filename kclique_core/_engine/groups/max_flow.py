"""A maximum flow in exact integers, by Dinic's algorithm. SciPy's is limited to 32-bit capacities."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, kernel
from ..._native.words import atomic_load, smaller
from ..counting.exact import exact_sum
from ..running.pool import STOP, Team, new_control

_BITS = 60  # of a capacity in the kernel; an arc and its reverse together still fit in 63
_CUT_OFF = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Network:
    """Arcs grouped by tail. The source and the sink are implicit: a node has a supply, or if negative a demand."""

    offsets: I64
    heads: I32
    reverse: I32


class _Flow(Struct):
    control: I64
    n: int
    offsets: I64
    heads: I32
    reverse: I32
    residual: I64
    supply: I64
    distance: I32  # to a node with demand left
    queue: I32
    next_arc: I32
    path: I32


@kernel
def _measure_distances(flow: _Flow) -> bool:
    """Whether any supply can still reach a demand."""
    distance, queue, heads, residual, reverse = (
        flow.distance,
        flow.queue,
        flow.heads,
        flow.residual,
        flow.reverse,
    )
    queued = 0
    for node in range(flow.n):
        distance[node], flow.next_arc[node] = _CUT_OFF, flow.offsets[node]
        if flow.supply[node] < 0:
            distance[node], queue[queued] = 0, node
            queued += 1
    reached, at = False, 0
    while at < queued:
        node = queue[at]
        at += 1
        reached |= flow.supply[node] > 0
        for arc in range(flow.offsets[node], flow.offsets[node + 1]):
            if distance[heads[arc]] == _CUT_OFF and residual[reverse[arc]]:
                distance[heads[arc]], queue[queued] = distance[node] + 1, heads[arc]
                queued += 1
    return reached


@kernel
def _drain(flow: _Flow, start: int) -> None:
    """Send a node's supply down the distances until it is gone or no such path is left."""
    distance, heads, residual, supply, path = flow.distance, flow.heads, flow.residual, flow.supply, flow.path
    node, depth = start, 0
    while supply[start] > 0 and distance[start] != _CUT_OFF:
        if supply[node] < 0:
            amount = smaller(supply[start], -supply[node])
            for step in range(depth):
                amount = smaller(amount, residual[path[step]])
            for step in range(depth):
                residual[path[step]] -= amount
                residual[flow.reverse[path[step]]] += amount
            supply[start] -= amount
            supply[node] += amount
            node, depth = start, 0
        arc, end = flow.next_arc[node], flow.offsets[node + 1]
        while arc < end and not (distance[heads[arc]] == distance[node] - 1 and residual[arc]):
            arc += 1
        flow.next_arc[node] = arc
        if arc < end:
            path[depth], node = arc, heads[arc]
            depth += 1
        else:
            distance[node] = _CUT_OFF
            depth -= 1
            node = heads[path[depth - 1]] if depth > 0 else start


@entry
def _maximize(flow: _Flow) -> None:
    while _measure_distances(flow):
        for node in range(flow.n):
            if atomic_load(flow.control, STOP):
                return
            if flow.supply[node] > 0:
                _drain(flow, node)


def minimum_cut(network: Network, capacities: np.ndarray, supply: np.ndarray, team: Team) -> tuple[np.ndarray, int]:
    """The largest source side of a minimum cut, as a mask, and the supply that a maximum flow leaves there.

    The amounts are int64 below 2^60, which this overwrites, or Python integers of any size. Those are sent in
    phases, each on the top 60 bits of what can still flow.
    """
    _maximize.compile()
    n = len(supply)

    def send(residual: I64, supply: I64) -> np.ndarray:
        flow = _Flow(
            control=new_control(),
            n=n,
            offsets=network.offsets,
            heads=network.heads,
            reverse=network.reverse,
            residual=residual,
            supply=supply,
            **{name: np.empty(n, np.int32) for name in ("distance", "queue", "next_arc", "path")},
        )
        team.run([partial(_maximize, flow)], flow.control, lambda: 0.0)
        return flow.distance == _CUT_OFF

    if capacities.dtype != object:
        return send(capacities, supply), exact_sum(supply.clip(0))
    bound = int(supply[supply > 0].sum()) + 1  # above the flow that is still possible, so clamping changes no cut
    while True:
        shift = max(0, bound.bit_length() - _BITS)
        residual = (np.minimum(capacities, bound) >> shift).astype(np.int64)
        rest = (np.minimum(abs(supply), bound) >> shift).astype(np.int64) * np.where(supply < 0, -1, 1)
        residual_before, rest_before = residual.copy(), rest.copy()
        side = send(residual, rest)
        capacities = capacities + ((residual - residual_before).astype(object) << shift)
        supply = supply + ((rest - rest_before).astype(object) << shift)
        if shift == 0:
            return side, exact_sum(supply.clip(0))
        bound = ((len(capacities) + n) << shift) + 1  # each arc of the cut just found lost less than 2^shift
