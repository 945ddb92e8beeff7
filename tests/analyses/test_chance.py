"""`rewire` and `against_chance`."""

import itertools
import math
import re
import threading
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, chisquare

import kclique_core as kc
from graphs import clumps, complete


def edge_set(graph):
    return frozenset(map(tuple, graph.edges().tolist()))


def test_a_rewired_6_cycle_is_two_triangles_one_time_in_seven():
    cycle = kc.load(nx.cycle_graph(6))
    split = sum(kc.count(kc.rewire(cycle, seed=seed), 3) == 2 for seed in range(1400))
    assert binomtest(split, 1400, 1 / 7).pvalue > 0.01


@pytest.mark.parametrize("degrees", [(3, 2, 2, 1, 1, 1), (4, 3, 2, 2, 2, 1), (4, 4, 3, 3, 2, 2), (1, 1, 1, 1, 0, 0)])
def test_every_graph_with_the_degrees_is_as_likely(degrees):
    choices = itertools.combinations(itertools.combinations(range(6), 2), sum(degrees) // 2)
    wanted = +Counter(dict(enumerate(degrees)))
    every = {frozenset(edges) for edges in choices if Counter(itertools.chain(*edges)) == wanted}
    graph = kc.load(sorted(min(every, key=sorted)))
    seen = Counter(edge_set(kc.rewire(graph, seed=seed)) for seed in range(30 * len(every)))
    assert seen.keys() == every
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("graph", [nx.star_graph(3000), nx.complete_graph(60), nx.path_graph(2), nx.empty_graph(3), []])
def test_it_ends_where_no_swap_is_possible(graph):
    graph = kc.load(graph)
    rewired = kc.rewire(graph)
    assert edge_set(rewired) == edge_set(graph)
    assert "Made 0 swaps in " in str(rewired.report)


@pytest.mark.parametrize("compress", [False, True])
def test_labels_attributes_and_degrees_stay_and_weights_go(compress, tmp_path):
    kc.save(kc.load(nx.relabel_nodes(nx.karate_club_graph(), str), weights=True), tmp_path / "g.kcg", compress=compress)
    graph = kc.load(tmp_path / "g.kcg")
    rewired = kc.rewire(graph, seed=1)
    assert rewired.degrees().equals(graph.degrees())
    assert rewired.attributes.equals(graph.attributes)
    assert (graph.weights is None, rewired.weights is None) == (False, True)
    assert edge_set(rewired) == edge_set(kc.rewire(graph, seed=1, threads=1))
    assert len({edge_set(each) for each in (graph, rewired, kc.rewire(graph), kc.rewire(graph))}) == 4


@pytest.mark.parametrize(("n", "p"), [(2000, 0.02), (300, 0.45), (300, 0.99)])
def test_no_more_edges_stay_than_chance_keeps(n, p):
    graph = kc.load(np.argwhere(np.triu(np.random.default_rng(1).random((n, n)) < p, 1)))
    rewired = kc.rewire(graph, seed=1)
    assert rewired.degrees().equals(graph.degrees())
    assert len(edge_set(graph) - edge_set(rewired)) == pytest.approx((1 - p) * graph.m, rel=0.05)
    swaps = int(re.search(r"Made ([\d,]+)", str(rewired.report))[1].replace(",", ""))
    assert swaps > 4.9 * min(graph.m, math.comb(n, 2) - graph.m)


def test_one_sample_is_the_rewired_graph_of_that_seed():
    graph = kc.load(clumps(1))
    table, rewired = kc.against_chance(graph, 9, samples=1, seed=4), kc.rewire(graph, seed=4)
    assert list(table) == ["count", "mean", "low", "high", "ratio", "p_value"]
    assert table.index.tolist() == list(range(3, 10))
    for k, count, mean, low, high, ratio, p_value in table.itertuples():
        assert (count, mean, low, high) == (kc.count(graph, k), *[kc.count(rewired, k)] * 3)
        assert ratio == pytest.approx(count / mean if mean else math.inf if count else math.nan, nan_ok=True)
        assert p_value == (1 if mean >= count else 0.5)


def test_the_table_depends_on_the_seed_alone():
    graph = kc.load(clumps(2))
    table = kc.against_chance(graph, samples=7, seed=1, threads=1)
    options = {"threads": 3, "method": "enumerate", "orientation": kc.orient(graph, "kcore")}
    pd.testing.assert_frame_equal(table, kc.against_chance(graph, samples=7, seed=1, **options))
    assert table.at[3, "low"] < table.at[3, "mean"] < table.at[3, "high"]
    assert table.at[3, "ratio"] == pytest.approx(table.at[3, "count"] / table.at[3, "mean"])


def test_counts_beyond_64_bits_are_exact():
    row = kc.against_chance(complete(70), 35, samples=2).loc[35]
    assert row.tolist() == [count := math.comb(70, 35), float(count), count, count, 1, 1]


def test_the_p_values_of_random_graphs_are_about_uniform():
    graphs = (nx.gnp_random_graph(70, 0.3, seed=seed) for seed in range(150))
    p_values = Counter(kc.against_chance(g, 3, samples=4, seed=s).at[3, "p_value"] for s, g in enumerate(graphs))
    assert sorted(p_values) == [0.2, 0.4, 0.6, 0.8, 1]
    assert chisquare(list(p_values.values())).pvalue > 0.01


def test_a_real_network_has_the_least_possible_p_values(shared):
    table = kc.against_chance(shared / "groups" / "email-Eu-core.txt", seed=1)
    assert table["p_value"].tolist() == [1 / 21] * 4


@pytest.mark.parametrize("call", [kc.rewire, kc.against_chance])
def test_progress_and_cancel(call):
    heard, cancel = [], threading.Event()
    call(clumps(1), progress=heard.append)
    assert (heard, heard[-1]) == (sorted(heard), 1)
    with pytest.raises(kc.Cancelled):
        call(clumps(1), progress=lambda _: cancel.set(), cancel=cancel)


@pytest.mark.parametrize("wrong", [{"max_k": 2}, {"samples": 0}, {"seed": -1}])
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} must be a whole number"):
        kc.against_chance([(1, 2)], **wrong)
