"""`spectrum_per_vertex`."""

import math
import threading

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc
from graphs import clumps, complete, cone, hopeless, multipartite_count, some_options


def assert_equals_the_single_counts(graph, max_k, **options):
    table = kc.spectrum_per_vertex(graph, max_k, **options)
    assert table.columns.tolist() == kc.spectrum(graph, max_k).index.tolist()
    for k in table:
        pd.testing.assert_series_equal(table[k], kc.count_per_vertex(graph, k), check_names=False)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_reference(seed):
    graph = clumps(seed, largest=11) if seed % 2 else nx.gnp_random_graph(22, 0.3 + seed / 20, seed=seed)
    expected = {k: dict.fromkeys(graph, 0) for k in range(1, max(map(len, nx.find_cliques(graph))) + 1)}
    for clique in nx.enumerate_all_cliques(graph):
        for vertex in clique:
            expected[len(clique)][vertex] += 1
    for max_k, options in zip((None, 2, 3, 5, 10, 99), some_options(seed, 5), strict=True):
        table = kc.spectrum_per_vertex(graph, max_k, **options)
        assert table.to_dict() == {k: counts for k, counts in expected.items() if k <= (max_k or k)}


@pytest.mark.parametrize("max_k", [3, 4, 8, 9, 10, None])
@pytest.mark.parametrize(("n", "p"), [(50, 0.9), (90, 0.7), (200, 0.4)])
def test_wide_and_dense_neighbourhoods(n, p, max_k):
    assert_equals_the_single_counts(kc.load(nx.gnp_random_graph(n, p, seed=n)), max_k, orientation="original")


@pytest.mark.parametrize("max_k", [6, None])
@pytest.mark.parametrize("size", [63, 64, 65, 1100])
def test_hubs_and_the_edges_of_a_word(size, max_k):
    graph = kc.load(cone(size, size))
    for parallelism in "node", "edge":
        assert_equals_the_single_counts(graph, max_k, orientation="original", parallelism=parallelism, threads=3)


@pytest.mark.parametrize(("n", "max_k"), [(67, None), (68, None), (69, None), (150, None), (150, 20), (900, 9)])
def test_complete_graphs_beyond_64_bits(n, max_k):
    table = kc.spectrum_per_vertex(complete(n), max_k, threads=3)
    for k in range(1, (max_k or n) + 1):
        assert set(table[k]) == {math.comb(n - 1, k - 1)}
        assert (table[k].dtype == object) == (k * math.comb(n, k) >= 2**63)


def test_multipartite_graphs_beyond_64_bits():
    parts = [3] * 4 + [2] * 5 + [1] * 62
    table = kc.spectrum_per_vertex(nx.complete_multipartite_graph(*parts))
    for vertex, others in (0, parts[1:]), (12, parts[:4] + parts[5:]), (83, parts[:-1]):
        assert table.loc[vertex].tolist() == [multipartite_count(others, k) for k in range(len(parts))]


def test_graphs_without_cliques():
    assert kc.spectrum_per_vertex([]).shape == (0, 0)
    assert kc.spectrum_per_vertex(nx.empty_graph(2)).to_dict("list") == {1: [1, 1]}
    assert kc.spectrum_per_vertex(nx.cycle_graph("abcd"), 5).loc["a"].to_dict() == {1: 1, 2: 2}


def test_it_can_be_cancelled():
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        kc.spectrum_per_vertex(hopeless(), progress=lambda done: done > 0.049 and cancel.set(), cancel=cancel)
