"""Peelings whose rounds are chosen in Python: the approximate one, and the exact one beyond 64 bits."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ..._native import I32
from ..counting.exact import exact_sum
from ..counting.ledger import Ledger
from ..counting.narrow import Counter, run_counter
from ..counting.wide_counting import Sums, sum_per_vertex
from ..graph.adjacency import Adjacency
from ..graph.lists import NO_IDS
from ..graph.orders import by_degree, ranks
from ..running.pool import Team, new_control
from ..search.tasks import ALIVE, LATER, Plan, Tasks
from ..search.wide import limbs_for, to_integers
from .rounds import Rounds

# Given the cliques and the vertices that remain, and the vertices whose counts have just changed,
# a rule gives the next round's threshold and vertices.
Rule = Callable[[int, int, np.ndarray], tuple[int, np.ndarray]]


class _NarrowUpdate:
    def __init__(self, graph: Adjacency, plan: Plan, k: int, counts: np.ndarray, team: Team) -> None:
        run_counter.compile()
        self._degrees = graph.degrees(team) if plan.by_edge else None
        self.position = np.full(graph.n, ALIVE, np.int32)
        self._tasks = Tasks(control=new_control(), keep=LATER, marks=self.position)
        ledger = Ledger(counts=counts, sign=-1, shared=team.threads > 1)
        self._counters = [Counter.allocate(plan, graph, self._tasks, k, ledger) for _ in range(team.threads)]

    def remove(self, batch: I32, team: Team) -> tuple[int, np.ndarray]:
        """Update the counts. Returns the cliques removed, and no vertices: only the exact rule asks who lost any."""
        tasks, before = self._tasks, sum(counter.cliques for counter in self._counters)
        tasks.assign(batch, None if self._degrees is None else self._degrees[batch], team.threads)
        jobs = [partial(run_counter, counter) for counter in self._counters[: tasks.useful(team)]]
        team.run(jobs, tasks.control, tasks.fraction_done)
        return sum(counter.cliques for counter in self._counters) - before, NO_IDS


class _WideUpdate:
    def __init__(self, graph: Adjacency, plan: Plan, k: int, counts: np.ndarray, team: Team) -> None:
        sum_per_vertex.compile()
        self._graph, self._k, self._counts = graph, k, counts
        self._degrees = graph.degrees(team) if plan.by_edge else None
        self.position = np.full(graph.n, ALIVE, np.int32)
        self._tasks = Tasks(control=new_control(), keep=LATER, marks=self.position)
        self._lost = np.zeros((graph.n, limbs_for(plan, k)), np.uint32)
        parts = [Sums.allocate(plan, graph, self._tasks, k, self._lost) for _ in range(team.threads)]
        self._jobs = [partial(sum_per_vertex, sums) for sums in parts]

    def remove(self, batch: I32, team: Team) -> tuple[int, np.ndarray]:
        tasks = self._tasks
        tasks.assign(batch, None if self._degrees is None else self._degrees[batch], team.threads)
        team.run(self._jobs[: tasks.useful(team)], tasks.control, tasks.fraction_done)
        near = np.unique(np.concatenate([batch, *map(self._graph.neighbours, batch)]))
        changed = near[self._lost[near].any(axis=1)]
        lost = to_integers(self._lost[changed]).astype(object)
        self._lost[changed] = 0
        self._counts[changed] -= lost
        return exact_sum(lost) // self._k, changed


def lowest_counts(counts: np.ndarray, position: I32) -> Rule:
    """The exact rule, on a heap whose stale entries are skipped."""
    heap = [(counts[vertex], vertex) for vertex in np.flatnonzero(counts).tolist()]
    heapq.heapify(heap)
    zeros = [np.flatnonzero(counts == 0)] if len(heap) < len(counts) else []
    level = 0

    def choose(n_cliques: int, n_vertices: int, changed: np.ndarray) -> tuple[int, np.ndarray]:
        nonlocal level
        if zeros:
            return 0, zeros.pop()
        for vertex in changed.tolist():
            heapq.heappush(heap, (counts[vertex], vertex))
        batch: set[int] = set()
        while heap and (not batch or heap[0][0] <= level):
            count, vertex = heapq.heappop(heap)
            if position[vertex] == ALIVE:
                level = max(level, count)
                batch.add(vertex)
        return level, np.array(sorted(batch))

    return choose


def _below_average(counts: np.ndarray, position: I32, factor: Fraction) -> Rule:
    """The approximate rule: every vertex with at most `factor` times the density."""
    alive = np.arange(len(counts))

    def choose(n_cliques: int, n_vertices: int, changed: np.ndarray) -> tuple[int, np.ndarray]:
        nonlocal alive
        alive = alive[position[alive] == ALIVE]
        threshold = math.floor(factor * n_cliques / n_vertices)
        return threshold, alive[counts[alive] <= threshold]

    return choose


def peel_in_batches(
    graph: Adjacency, plan: Plan, k: int, counts: np.ndarray, epsilon: float | None, team: Team
) -> Rounds:
    """Peel a graph that has cliques, exactly if `epsilon` is None. Leaves `counts` as it was."""
    counts = counts.copy()
    update = (_WideUpdate if counts.dtype == object else _NarrowUpdate)(graph, plan, k, counts, team)
    position, degrees = update.position, graph.degrees(team)
    if epsilon is None:
        choose = lowest_counts(counts, position)
    else:
        choose = _below_average(counts, position, k * (1 + Fraction(str(epsilon))))

    batches, thresholds, n_cliques = [], [], []
    total = cliques_left = exact_sum(counts) // k
    removed, changed = 0, np.empty(0, np.int32)
    while removed < graph.n:
        threshold, batch = choose(cliques_left, graph.n - removed, changed)
        batches.append(batch.astype(np.int32))
        thresholds.append(threshold)
        n_cliques.append(cliques_left)
        removed += len(batch)
        if removed < graph.n:
            # Vertices in no clique go first and need no search; then the small neighbourhoods before the large.
            position[batch] = 0
            roots = batches[-1][counts[batch] > 0]
            position[roots] = 1 + ranks(by_degree(degrees[roots])) + (removed - len(batch))
            done = 1 - cliques_left / total
            lost, changed = update.remove(roots, team.part(done, done))
            cliques_left -= lost
    ends = np.cumsum([len(batch) for batch in batches])
    return Rounds(np.concatenate(batches), ends, np.array(thresholds, object), np.array(n_cliques, object))
