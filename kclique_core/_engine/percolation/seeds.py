"""Runs the search for seeds on all threads, forecasts it, and gathers what they found."""

from __future__ import annotations

import time
from bisect import bisect_left
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._native import I64
from ..._patience import LONG_SECONDS
from ..running.pool import DONE, Team, new_control
from .clique_set import CliqueSet
from .descent import Ranked
from .seed_search import VERTEX, SeedSearch, probe, search_roots

_LONGEST_RUN = 64  # of roots that a thread takes at once
_RUNS_PER_THREAD = 1024
_FORECAST_AFTER = 0.5  # seconds
_PROBED_ROOTS = 100


class Seeds(NamedTuple):
    """The `sinks` by ascending root, and `keys` of a sink's number and a vertex of its community, some repeated."""

    sinks: CliqueSet
    keys: I64


def distinct(keys: I64) -> I64:
    """It sorts its argument."""
    keys.sort()
    return keys[np.append(True, keys[1:] != keys[:-1])[: len(keys)]]


def _run(search: SeedSearch) -> None:
    search_roots(search)
    last_full = -1
    while search.is_full:
        search.sinks, keys = search.sinks.with_room(), distinct(search.keys[: search.n_keys])
        if search.n_keys == search.most_keys:  # one root alone may repeat more keys than there is room for
            search.most_keys = max(search.most_keys << (search.at == last_full), 4 * len(keys))
        search.keys, search.n_keys, last_full = np.resize(keys, search.most_keys), len(keys), search.at
        search_roots(search)


class _Pace:
    """Once the search has run for a while, probes tell how much of it is left."""

    def __init__(self, graph: Ranked, searches: list[SeedSearch], team: Team) -> None:
        self._graph, self._searches, self._monitor = graph, searches, team.monitor
        self._started, self._total = time.monotonic(), 0.0

    def fraction_done(self) -> float:
        first, seconds = self._searches[0], time.monotonic() - self._started
        steps = 1 + sum(search.steps for search in self._searches)
        if not self._total and seconds > _FORECAST_AFTER:
            self._total = self._steps_at(first.k)
            self._monitor.foresee(self._total * seconds / steps, partial(self._remedy, steps / seconds))
        return min(first.control[DONE] / max(first.n_runs, 1), steps / self._total) if self._total else 0.0

    def _steps_at(self, k: int) -> float:
        first, sizes = self._searches[0], self._graph.n_before
        search = SeedSearch.allocate(self._graph, k, new_control(), first.roots[:0], first.runs)
        weights = np.where(sizes >= k - 1, sizes, 0).astype(float) ** 2
        weights /= weights.sum() or 1
        roots = weights.cumsum().searchsorted((np.arange(_PROBED_ROOTS) + 0.5) / _PROBED_ROOTS).tolist()
        return 1 + sum(probe(search, root) / weights[root] for root in roots if root < len(sizes)) / _PROBED_ROOTS

    def _remedy(self, steps_per_second: float) -> str:
        most = steps_per_second * LONG_SECONDS / 3
        k = 2 + bisect_left(range(3, self._searches[0].k), most, key=self._steps_at)
        return f"With cliques of {k} vertices it would take seconds."


def find_seeds(graph: Ranked, k: int, team: Team) -> Seeds:
    search_roots.compile()
    # In the original order a root tends to share neighbours with the last. Shuffled runs make the progress even.
    roots, control = graph.ranks[graph.n_before[graph.ranks] >= k - 1], new_control()
    length = min(_LONGEST_RUN, 1 + len(roots) // (team.threads * _RUNS_PER_THREAD))
    starts = np.random.default_rng(0).permutation(np.arange(0, len(roots), length))
    runs = np.column_stack([starts, np.minimum(starts + length, len(roots))])
    searches = [
        SeedSearch.allocate(graph, k, control, roots, runs) for _ in range(max(1, min(team.threads, len(runs))))
    ]
    team.run([partial(_run, search) for search in searches], control, _Pace(graph, searches, team).fraction_done)

    rows = np.concatenate([search.sinks.rows() for search in searches])
    order = np.argsort(rows[:, -1])
    sinks, numbers = CliqueSet.of(rows[order], len(rows))
    numbers[order] = numbers.copy()
    keys = [(np.arange(sinks.size)[:, None] << 32 | sinks.rows()).ravel()]
    for search in searches:
        own = search.keys[: search.n_keys]
        keys.append(numbers[own >> 32] << 32 | own & VERTEX)
        numbers = numbers[search.sinks.size :]
    return Seeds(sinks, np.concatenate(keys))
