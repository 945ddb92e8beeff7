"""From a raw list of edges to the sorted lists of a simple graph, in linear time and without a sort."""

from __future__ import annotations

import numpy as np

from ..._monitor import Monitor
from ..._native import I32, I64, Struct, entry
from ..._native.words import larger, smaller
from .adjacency import Adjacency
from .lists import NO_IDS

_SLICE = 1 << 22  # edges between two looks at the monitor
_COUNT, _BUCKET, _MERGE, _FILL_UPPER, _FILL_LOWER = range(5)


class _Cleaning(Struct):
    sources: I32
    targets: I32
    bucket_starts: I64  # the edges are first bucketed by their larger end
    buckets: I32
    cursors: I64
    last_seen: I32
    offsets: I64
    ids: I32


@entry
def _clean(job: _Cleaning, stage: int, first: int, last: int) -> None:
    """One stage, on a slice of the edges or of the vertices. Visiting vertices in order is what sorts."""
    starts, buckets, cursors, offsets, ids = job.bucket_starts, job.buckets, job.cursors, job.offsets, job.ids
    if stage <= _BUCKET:
        for edge in range(first, last):
            low = smaller(job.sources[edge], job.targets[edge])
            high = larger(job.sources[edge], job.targets[edge])
            if low != high:
                if stage == _BUCKET:
                    buckets[cursors[high]] = low
                cursors[high] += 1
        return
    for vertex in range(first, last):
        if stage == _MERGE:
            end = starts[vertex]
            for at in range(starts[vertex], starts[vertex + 1]):
                low = buckets[at]
                if job.last_seen[low] != vertex:
                    job.last_seen[low] = vertex
                    buckets[end] = low
                    end += 1
                    offsets[low + 1] += 1
            cursors[vertex] = end - starts[vertex]
            offsets[vertex + 1] += end - starts[vertex]
        else:
            # Write the vertex into the lists of its smaller neighbours, or in the last stage its larger ones.
            if stage == _FILL_UPPER:
                others, count = buckets[starts[vertex] :], cursors[vertex] - offsets[vertex]
            else:
                others, count = ids[cursors[vertex] :], offsets[vertex + 1] - cursors[vertex]
            for at in range(count):
                ids[cursors[others[at]]] = vertex
                cursors[others[at]] += 1


def simple_adjacency(sources: I32, targets: I32, n: int, monitor: Monitor) -> Adjacency:
    """The undirected graph of these edges, without loops and repeats."""
    starts, cursors, offsets = np.zeros(n + 1, np.int64), np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    job = _Cleaning(
        sources=sources,
        targets=targets,
        bucket_starts=starts,
        buckets=np.empty(len(sources), np.int32),
        cursors=cursors,
        last_seen=np.full(n, -1, np.int32),
        offsets=offsets,
        ids=NO_IDS,
    )

    def run(stage: int, items: int) -> None:
        step = max(1, items // (1 + len(sources) // _SLICE))
        for first in range(0, items, step):
            monitor.update((stage + first / items) / (_FILL_LOWER + 1))
            _clean(job, stage, first, min(first + step, items))

    run(_COUNT, len(sources))
    np.cumsum(cursors, out=starts[1:])
    cursors[:] = starts[:-1]
    run(_BUCKET, len(sources))
    run(_MERGE, n)
    max_degree = int(offsets.max())
    np.cumsum(offsets, out=offsets)
    job.ids = np.empty(offsets[-1], np.int32)
    cursors += offsets[:-1]
    run(_FILL_UPPER, n)
    cursors[:] = offsets[:-1]
    run(_FILL_LOWER, n)
    return Adjacency(offsets, job.ids, max_degree, len(job.ids))
