"""The client's side: which tasks make the vertices, the blocks and the parts, and how large those may be.

Dask places the tasks, spills their results and remakes what a lost worker held. The client only keeps a few parts
under way at a time, and cuts up one whose pieces turn out too large to be joined.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..running.pool import Team
from ..running.workers import Future, Workers, task_team
from ..search.tasks import Plan
from .blocks import Block, arcs_of, block_cuts, block_of, routed
from .pieces import Needs, Piece, joined, needs_of, piece_of
from .vertices import Vertices, merged, vertices_of

Result = TypeVar("Result")
Ends = Callable[[pd.DataFrame], np.ndarray]  # from a partition to its rows of two ids
Search = Callable[[Plan, Team, Needs], Result]

# Bytes of a thread's memory for each of these. A step takes up to a quarter of that memory, as Dask lets what it
# can spill fill 70% of a worker, and kills the worker at 95%.
_PER_BLOCK_ROW = 200
_PER_ROOT_ARC = 160
_PER_PIECE_BYTE = 12
_MOST_MEMORY = 2**36  # for a thread; it keeps the members of a part within 32 bits

_PARTS_PER_THREAD = 4  # at least, since they differ in their work
_NUMBERED, _SHUFFLED = 0.15, 0.5  # of the progress bar


class Sizes(NamedTuple):
    block_rows: int
    root_arcs: int  # in the lists of a part's roots
    part_bytes: int  # in all of its pieces


def sizes_for(memory: int) -> Sizes:
    memory = min(memory, _MOST_MEMORY)
    return Sizes(memory // _PER_BLOCK_ROW, memory // _PER_ROOT_ARC, memory // _PER_PIECE_BYTE)


class _Part(NamedTuple):
    needs: Future
    pieces: list[Future]


def _trim() -> None:
    """Arrow's allocator keeps what reading and shuffling have freed, and Dask would count it against the limit."""
    import pyarrow as pa

    pa.default_memory_pool().release_unused()


def _tally(rows: pd.DataFrame, ends: Ends) -> Vertices:
    _trim()
    return vertices_of(ends(rows))


def _n_vertices(vertices: Vertices) -> int:
    return len(vertices.ids)


def _ids(vertices: Vertices) -> np.ndarray:
    return vertices.ids


def _route(rows: pd.DataFrame, vertices: Vertices, ends: Ends, cuts: np.ndarray) -> pd.DataFrame:
    _trim()
    return routed(arcs_of(ends(rows), vertices), cuts)


def _measure(block: Block, least: int) -> tuple[int, int]:
    _trim()
    return len(block.heads), len(block.roots(least))


def _search_part(search: Search[Result], by_edge: bool, pivoting: bool, needs: Needs, *pieces: Piece) -> Result:
    return search(Plan(joined(pieces), by_edge, pivoting, needs.roots), task_team(), needs)


class SpreadGraph:
    """The graph of a Dask DataFrame, on the workers. It starts with its vertices, and `shuffle` adds the edges."""

    def __init__(self, frame: Any, ends: Ends, workers: Workers) -> None:
        from dask import delayed

        self._frame, self._ends, self._workers = frame, ends, workers
        self._sizes = sizes_for(workers.memory_per_thread)
        tables = [delayed(_tally)(partition, ends) for partition in frame.to_delayed()]
        milestones = [delayed(_n_vertices)(table) for table in tables]
        while len(tables) > 1:
            pairs = zip(tables[::2], tables[1::2], strict=False)
            tables = [delayed(merged)(*pair) for pair in pairs] + tables[len(tables) & -2 :]
        self._vertices, *counts = workers.compute([tables[0], *milestones, delayed(_n_vertices)(tables[0])])
        self.n: int = workers.results(counts, _NUMBERED)[-1]
        self.m = 0
        self._blocks: Sequence[Future] = []
        self._arcs = self._roots = np.zeros(1, np.int64)  # before each block

    def ids(self) -> np.ndarray:
        return self._workers.result(self._workers.submit(_ids, self._vertices))

    def shuffle(self, least: int) -> None:
        """Make the blocks, for cliques of at least `least` vertices."""
        from dask import delayed

        workers, self._least = self._workers, least
        cuts = workers.result(workers.submit(block_cuts, self._vertices, self._sizes.block_rows, workers.threads))
        if len(cuts) == 1:
            return
        route, no_rows = partial(_route, ends=self._ends, cuts=cuts), routed(np.empty(0, np.uint64), cuts[:1])
        rows = self._frame.map_partitions(route, self._vertices, meta=no_rows, clear_divisions=True)
        rows = rows.set_index("block", divisions=list(range(len(cuts))), shuffle_method="p2p")
        spans = zip(rows.to_delayed(), pairwise(cuts.tolist()), strict=True)
        self._blocks = workers.compute([delayed(block_of)(partition, *span) for partition, span in spans])
        measures = workers.results([workers.submit(_measure, block, least) for block in self._blocks], _SHUFFLED)
        self._arcs, self._roots = np.cumsum([(0, 0), *measures], axis=0).T
        self.m = int(self._arcs[-1])

    def search(self, search: Search[Result], by_edge: bool, pivoting: bool) -> Iterator[Result]:
        """The result on each part. A batch is a range of all the blocks' roots, so it follows the order of the ids."""
        workers, n_roots = self._workers, int(self._roots[-1])
        n_parts = max(workers.threads * _PARTS_PER_THREAD, -(-self.m // self._sizes.root_arcs))
        cuts = np.interp(np.arange(1, n_parts) * self.m / n_parts, self._arcs, self._roots)
        due = deque(_ranges([0, *cuts, n_roots]))
        picking: dict[range, _Part] = {}
        searching: dict[range, Future] = {}
        while due or picking or searching:
            while due and len(picking) + len(searching) <= workers.threads:
                batch = due.popleft()
                picking[batch] = self._pick(batch)
            workers.pause()
            for batch in [batch for batch, part in picking.items() if all(piece.done() for piece in part.pieces)]:
                if (n_cuts := min(len(batch), self._overflow(picking[batch]))) > 1:
                    due.extendleft(_ranges(np.linspace(batch.start, batch.stop, n_cuts + 1)))
                else:
                    inputs = picking[batch].needs, *picking[batch].pieces
                    searching[batch] = workers.submit(_search_part, search, by_edge, pivoting, *inputs, priority=1)
                    del inputs  # a future keeps its data on the workers
                del picking[batch]
            for batch in [batch for batch, future in searching.items() if future.done()]:
                yield workers.result(searching.pop(batch))
                workers.fraction += (1 - _SHUFFLED) * len(batch) / n_roots

    def _pick(self, batch: range) -> _Part:
        workers = self._workers
        spans = {
            index: slice(max(batch.start, start) - start, batch.stop - start)
            for index, (start, stop) in enumerate(pairwise(self._roots.tolist()))
            if max(batch.start, start) < min(batch.stop, stop)
        }
        own_blocks = [self._blocks[index] for index in spans]
        needs = workers.submit(needs_of, self.n, self._least, list(spans.values()), *own_blocks)
        # The needs travel to the blocks. Left to itself, Dask would move whichever is smaller for each task.
        holders = workers.call(partial(workers.client.who_has, self._blocks))
        return _Part(
            needs, [workers.submit_at(holders.get(block.key), piece_of, block, needs) for block in self._blocks]
        )

    def _overflow(self, part: _Part) -> int:
        """How many parts of the largest size its pieces would fill."""
        for piece in part.pieces:
            self._workers.check(piece)
        sizes = self._workers.call(partial(self._workers.client.nbytes, [piece.key for piece in part.pieces], False))
        return -(-sum(sizes.values()) // self._sizes.part_bytes)


def _ranges(cuts: Any) -> list[range]:
    return [range(*pair) for pair in pairwise(np.unique(np.rint(cuts).astype(np.int64)).tolist())]
