"""The rounds of peeling and of flooding, for any search kernel.

Peeling gives each item its core. Flooding then goes through the levels from the highest down, brings a level's
items back, and removes them again breadth first, one node of the tree at a time. The nodes of higher levels that a
flood touches become its children.

Most rounds are small, and stay inside one compiled loop. It returns to Python for a round that is worth sharing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._native import I32, I64, Struct, call_entry, entry, inlined, kernel, struct_address
from ..._native.words import INT64_MAX, add_capped, atomic_load, larger, smaller
from ..graph.lists import NO_IDS, NO_WORDS
from ..running.pool import NEXT, STOP, Team, run_together
from .queue import BURY, NEAR, QUEUED, RETIRE, REVIVE, SEARCH, UNREACHED, Queue

_HEAVY_WORK = 200_000  # about nanoseconds: several times what it takes to wake the other threads
_CHUNK_WORK = 20_000
_FEW = 2  # items for each thread; a round with fewer is uneven unless they are split
_WIDEST_WINDOW = 2**60


@dataclass(frozen=True)
class Searcher:
    """A search kernel, and how to give a thread its state.

    Attributes
    ----------
    item_work, clique_work
        The rough nanoseconds that a search takes for an item, and for each of its s-cliques.
    retires, buries
        Whether the kernel needs to hear of a round before its search, and after a shared one.
    splits
        Whether the kernel can search one of the queue's `parts` of an item, so that threads share a small round.
    """

    run: entry[[Any], None]
    new_state: Callable[[Queue], Struct]
    item_work: int
    clique_work: int
    retires: bool = False
    buries: bool = False
    splits: bool = False


class Levels(NamedTuple):
    """Items in order of ascending core. Those of `cores[i]` end at `ends[i]`."""

    order: I32
    ends: I64
    cores: np.ndarray

    def core_of_items(self) -> np.ndarray:
        cores = np.empty(len(self.order), self.cores.dtype)
        cores[self.order] = np.repeat(self.cores, np.diff(self.ends, prepend=0))
        return cores


class Floods(NamedTuple):
    """The nodes of the tree, from 1 and by descending level. Node i's own items end at `ends[i]` in `order`."""

    order: I32
    ends: I64
    levels: I64  # indices into `Levels`
    parents: I32

    def nuclei(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes that are whole nuclei, and for each the one around it, or 0.

        Floods of one level can meet in a node of a higher level. The last of them is then above the others.
        """
        nodes = np.arange(len(self.parents))
        is_part = (self.parents > 0) & (self.levels[self.parents] == self.levels)
        wholes = np.where(is_part, self.parents, nodes)
        while is_part[wholes].any():
            wholes = wholes[wholes]
        kept = nodes[~is_part][1:]
        return kept, wholes[self.parents[kept]]


class Searches:
    """The threads' states for one queue."""

    def __init__(self, searcher: Searcher, queue: Queue, team: Team) -> None:
        searcher.run.compile()
        self._queue, self._splits = queue, searcher.splits
        self.states = [searcher.new_state(queue) for _ in range(max(1, min(team.threads, queue.n)))]
        self._jobs = [partial(searcher.run, state) for state in self.states]

    def share(self, phase: int, first: int, last: int, chunk: int) -> None:
        """Run one phase on all threads, this one among them."""
        queue = self._queue
        queue.parts = parts = len(self._jobs) if self._splits and last - first < _FEW * len(self._jobs) else 1
        queue.phase, queue.control[NEXT], queue.last, queue.chunk = phase, first * parts, last * parts, chunk
        queue.shared = len(self._jobs) > 1
        run_together(self._jobs[: max(1, (last - first) * parts)])


class _Driver(Struct):
    queue: Queue
    search: int  # the kernel's address
    state: int  # that of the first thread's state
    item_work: int
    clique_work: int
    heavy_work: int
    retires: bool
    splits: bool
    start: int = 0  # of the round
    removed: int = 0
    chunk: int = 1

    ends: I64  # where each level ends in the order of peeling
    cores: I64
    n_levels: int = 0
    remaining: I32 = NO_IDS
    n_remaining: int = 0
    window: int = 1  # the horizon moves this far at a time
    scanned: int = 0  # items of `near` since it last did

    peeled: I32 = NO_IDS  # the order of peeling, from whose end flooding takes its seeds
    seed: int = 0
    level_start: int = 0
    node_ends: I64 = NO_WORDS
    node_levels: I64 = NO_WORDS


@inlined
def _run_alone(driver: _Driver, phase: int, first: int, last: int) -> None:
    queue = driver.queue
    queue.phase, queue.control[NEXT], queue.last, queue.chunk, queue.shared = phase, first, last, driver.chunk, False
    queue.parts = 1
    call_entry(driver.search, driver.state)


@kernel
def _move_horizon(driver: _Driver, least: int) -> int:
    """Refill `near`, and return the smallest value left. The window settles where both scans cost the same."""
    queue, remaining = driver.queue, driver.remaining
    values, near = queue.values, queue.near
    if driver.scanned < driver.n_remaining:
        driver.window = smaller(2 * driver.window, _WIDEST_WINDOW)
    else:
        driver.window = larger(driver.window >> 1, 1)
    queue.horizon = horizon = add_capped(least, driver.window)
    n_remaining = n_near = 0
    least = 2**63 - 1
    for at in range(driver.n_remaining):
        item = remaining[at]
        value = values[item]
        remaining[n_remaining] = near[n_near] = item
        n_remaining += value >= 0
        n_near += (value >= 0) & (value <= horizon)
        least = smaller(least, value if value >= 0 else least)
    driver.n_remaining, queue.lengths[NEAR], driver.scanned = n_remaining, n_near, 0
    return least


@kernel
def _raise_level(driver: _Driver) -> None:
    queue = driver.queue
    values, near, order = queue.values, queue.near, queue.order
    n_near, least = 0, queue.horizon
    driver.scanned += 2 * queue.lengths[NEAR]
    for at in range(queue.lengths[NEAR]):
        near[n_near] = item = near[at]
        n_near += values[item] >= 0
        least = smaller(least, values[item] if values[item] >= 0 else least)
    queue.lengths[NEAR] = n_near
    while queue.lengths[NEAR] == 0:
        least = _move_horizon(driver, least)
    queued = queue.lengths[QUEUED]
    for at in range(queue.lengths[NEAR]):
        order[queued] = near[at]
        queued += values[near[at]] == least
    queue.lengths[QUEUED], queue.level = queued, least
    driver.cores[driver.n_levels] = least
    driver.n_levels += 1


@kernel
def _start_flood(driver: _Driver) -> bool:
    """Bring back the items of the last flood, and queue the seed of the next. False if there is none."""
    queue, removed = driver.queue, driver.removed
    values, order = queue.values, queue.order
    if queue.node:
        driver.node_ends[queue.node] = removed
        for at in range(driver.node_ends[queue.node - 1], removed):
            values[order[at]] = queue.node
        _run_alone(driver, REVIVE, driver.node_ends[queue.node - 1], removed)
    while driver.seed > driver.level_start and values[driver.peeled[driver.seed - 1]] != UNREACHED:
        driver.seed -= 1
    if driver.seed == driver.level_start:
        driver.n_levels -= 1
        if driver.n_levels < 0 or driver.cores[driver.n_levels] == 0:
            return False
        driver.level_start = driver.ends[driver.n_levels - 1] if driver.n_levels else 0
        queue.level = driver.cores[driver.n_levels]
        for at in range(driver.seed - driver.level_start):
            order[removed + at] = item = driver.peeled[driver.level_start + at]
            values[item] = UNREACHED
        _run_alone(driver, REVIVE, removed, removed + driver.seed - driver.level_start)
    queue.node += 1
    driver.node_levels[queue.node] = driver.n_levels
    order[removed], queue.lengths[QUEUED] = driver.peeled[driver.seed - 1], removed + 1
    return True


@entry
def _run_light_rounds(driver: _Driver, flooding: bool) -> bool:
    """Go on until the end, or until a heavy round is taken out of the queue; then the result is true."""
    queue = driver.queue
    while not atomic_load(queue.control, STOP):
        if driver.removed == queue.lengths[QUEUED]:
            if not flooding:
                _raise_level(driver)
            elif not _start_flood(driver):
                break
        driver.start, driver.removed = driver.removed, queue.lengths[QUEUED]
        for at in range(driver.start, driver.removed):
            queue.values[queue.order[at]] = at - queue.n
        if not flooding:
            driver.ends[driver.n_levels - 1] = driver.removed
            if driver.removed == queue.n:
                break
        work = queue.work or driver.item_work + driver.clique_work * smaller(queue.level, _HEAVY_WORK)
        driver.chunk = 1 + _CHUNK_WORK // work
        if (driver.removed - driver.start - 1 + driver.splits) * work > driver.heavy_work:
            return True
        if driver.retires:
            _run_alone(driver, RETIRE, driver.start, driver.removed)
        _run_alone(driver, SEARCH, driver.start, driver.removed)
    return False


def _drive(searcher: Searcher, queue: Queue, n_items: int, team: Team, **fields: Any) -> _Driver:
    _run_light_rounds.compile()
    searches = Searches(searcher, queue, team)
    driver = _Driver(
        queue=queue,
        search=searcher.run.address,
        state=struct_address(searches.states[0]),
        item_work=searcher.item_work,
        clique_work=searcher.clique_work,
        heavy_work=_HEAVY_WORK if len(searches.states) > 1 else INT64_MAX,
        retires=searcher.retires,
        splits=searcher.splits,
        **fields,
    )
    phases = [RETIRE] * searcher.retires + [SEARCH] + [BURY] * searcher.buries

    def drive() -> None:
        while _run_light_rounds(driver, "peeled" in fields):
            for phase in phases:
                searches.share(phase, driver.start, driver.removed, driver.chunk)

    team.run([drive], queue.control, lambda: driver.start / max(n_items, 1))
    return driver


def peel_items(searcher: Searcher, counts: I64, team: Team) -> Levels:
    """Peel items from their numbers of s-cliques, of which there is at least one."""
    n = len(counts)
    queue = Queue.allocate(counts.copy())
    queue.near = np.empty(n + 1, np.int32)
    remaining = np.arange(n, dtype=np.int32)
    ends, cores = np.empty(n, np.int64), np.empty(n, np.int64)
    driver = _drive(searcher, queue, n, team, ends=ends, cores=cores, remaining=remaining, n_remaining=n)
    return Levels(queue.order[:n], ends[: driver.n_levels].copy(), cores[: driver.n_levels].copy())


def flood_items(searcher: Searcher, levels: Levels, team: Team) -> Floods:
    """The tree of the nuclei. The searcher must start with no item alive."""
    n = len(levels.order)
    queue = Queue.allocate(np.full(n, -n - 1, np.int64))
    queue.parents, queue.above = np.zeros(n + 1, np.int32), np.zeros(n + 1, np.int32)
    ends, node_levels = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    driver = _drive(
        searcher,
        queue,
        n - int(np.diff(levels.ends, prepend=0)[levels.cores == 0].sum()),
        team,
        ends=levels.ends,
        cores=np.minimum(levels.cores, INT64_MAX).astype(np.int64),  # here they only size the rounds
        n_levels=len(levels.ends),
        peeled=levels.order,
        seed=n,
        level_start=n,
        node_ends=ends,
        node_levels=node_levels,
    )
    nodes = slice(queue.node + 1)
    return Floods(queue.order[: driver.removed], ends[nodes].copy(), node_levels[nodes].copy(), queue.parents[nodes])
