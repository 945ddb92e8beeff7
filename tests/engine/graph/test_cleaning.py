import numpy as np
import pytest

from kclique_core._engine.graph import cleaning
from kclique_core._engine.running.pool import Team
from kclique_core._monitor import Monitor


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize(
    ("n", "rows"), [(1, 0), (1, 5), (9, 3), (30, 400), (300, 9000), (70_000, 9000), (5_000_000, 4000)]
)
def test_lists_are_sorted_and_simple(monkeypatch, n, rows, threads):
    """Skewed ends give lists of every length, for each way of sorting."""
    monkeypatch.setattr(cleaning, "_FEWEST_EDGES", 1)
    monkeypatch.setattr(cleaning, "_SLICE", 2500)
    rng = np.random.default_rng(n)
    sources, targets = (rng.zipf(1.6, rows) * 7919 % n).astype(np.int32), rng.integers(n, size=rows, dtype=np.int32)
    pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))
    expected = sorted({pair for a, b in pairs if a != b for pair in ((a, b), (b, a))})
    for order in slice(None), np.lexsort((targets, sources)):
        graph = cleaning.simple_adjacency(sources[order], targets[order], n, Team(threads, Monitor()))
        assert list(zip(*(ends.tolist() for ends in graph.edges()), strict=True)) == expected
        assert graph.is_valid()
