"""Under a vertex order, credit each k-clique to its first vertex. That is one count, read per root.

A vertex's *load* is its number of such cliques. An entry's *share* is the number of them, for the list's vertex,
that contain the neighbour.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32
from ..counting.ledger import Ledger
from ..counting.narrow import Counter, run_counter
from ..counting.wide_counting import Sums, sum_per_vertex
from ..graph.adjacency import Adjacency
from ..graph.orders import ranks
from ..running.pool import Team, new_control, run_together
from ..search.tasks import LATER, Plan, Tasks
from ..search.wide import limbs_for, to_integers

# One order of a block costs about as much as the last.
# A brief count needs no thread to watch it, and a tiny one no helpers.
_LONE_STEPS, _BRIEF_STEPS = 150_000, 10_000_000
_ALL = slice(None)


class Loads:
    """For one graph with plain lists. `wide` is for 2^63 - 1 cliques or more, and gives Python integers."""

    def __init__(self, graph: Adjacency, plan: Plan, k: int, wide: bool, team: Team) -> None:
        self.graph, self._wide = graph, wide
        self._tasks = tasks = Tasks(control=new_control(), keep=LATER)
        if wide:
            sum_per_vertex.compile()
            self._sums = Sums.allocate(plan, graph, tasks, k, np.zeros((graph.n, limbs_for(plan, k)), np.uint32))
        else:
            run_counter.compile()
            self._ledger, self._steps, self._last = Ledger(by_root=True), 0, 0
            self._counters = [Counter.allocate(plan, graph, tasks, k, self._ledger) for _ in range(team.threads)]

    def under(self, order: I32, team: Team, block: slice = _ALL) -> tuple[np.ndarray, np.ndarray]:
        """The loads and the shares of a block of the order."""
        graph, tasks, dtype = self.graph, self._tasks, object if self._wide else np.int64
        tasks.marks, order = ranks(order), order[block].copy()
        loads, shares = np.zeros(graph.n, dtype), np.zeros(graph.n_entries, dtype)
        if self._wide:
            for place, root in enumerate(order.tolist()):
                tasks.assign(order[place : place + 1], None, 1)
                team.run([partial(sum_per_vertex, self._sums)], tasks.control, float)
                entries = slice(graph.offsets[root], graph.offsets[root + 1])
                near = np.append(root, graph.data[entries])
                loads[root], *shares[entries] = to_integers(self._sums.result[near]).tolist()
                self._sums.result[near] = 0
            return loads, shares
        tasks.assign(order, None, team.threads)
        if len(order) != self._last:
            self._last, self._steps = len(order), _BRIEF_STEPS
        self._ledger.counts, self._ledger.shares = loads, shares
        counters = self._counters[: tasks.useful(team) if self._steps > _LONE_STEPS else 1]
        before = sum(counter.steps for counter in counters)
        for counter in counters:
            counter.cliques, counter.solver.search.crediting = 0, True
        jobs = [partial(run_counter, counter) for counter in counters]
        if self._steps < _BRIEF_STEPS:
            team.monitor.check()
            run_together(jobs)
        else:
            team.run(jobs, tasks.control, tasks.fraction_done)
        self._steps = sum(counter.steps for counter in counters) - before
        return loads, shares

    def parts(self, order: I32, team: Team) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each vertex's part among those that the cliques connect, the cliques in each part, and an order's loads."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        graph = self.graph
        loads, shares = self.under(order, team)
        used = shares != 0
        offsets = np.append(0, used.cumsum())[graph.offsets]
        arcs = csr_array((np.ones(offsets[-1]), graph.data[used], offsets), shape=(graph.n, graph.n))
        n_parts, parts = connected_components(arcs, directed=False)
        n_cliques = np.zeros(n_parts, loads.dtype)
        np.add.at(n_cliques, parts, loads)
        return parts, n_cliques, loads
