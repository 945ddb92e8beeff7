"""Exact counts: in 64 bits where they fit, and otherwise again with wide integers."""

from __future__ import annotations

import numpy as np

from ..graph.lists import NO_WORDS
from ..running.pool import Team
from ..search.tasks import Plan
from .narrow import count_narrow
from .spectrum import count_sizes
from .triangles import count_triangles, suits_triangles
from .wide_counting import count_vertices_wide


def _count_in_64_bits(plan: Plan, k: int, team: Team, counts: np.ndarray = NO_WORDS) -> int | None:
    if k == 3 and suits_triangles(plan):
        return count_triangles(plan, team, counts)
    return count_narrow(plan, k, team, counts)


def count_total(k: int, plan: Plan, team: Team) -> int:
    """The number of k-cliques, for k ≥ 2."""
    if k > plan.clique_bound:
        return 0
    total = _count_in_64_bits(plan, k, team)
    return count_sizes(k, k, plan, team)[0] if total is None else total


def count_vertices(k: int, plan: Plan, team: Team) -> np.ndarray:
    """The k-cliques through each vertex, for k ≥ 2: int64 if the total fits, else Python integers."""
    counts = np.zeros(plan.n, np.int64)
    if k > plan.clique_bound or _count_in_64_bits(plan, k, team, counts) is not None:
        return counts
    return count_vertices_wide(plan, k, team).astype(object)


def exact_sum(counts: np.ndarray) -> int:
    """The sum of counts that are not negative. It cannot wrap."""
    if counts.dtype == object or int(counts.max(initial=0)) * len(counts) < 2**63:
        return int(counts.sum())
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())
