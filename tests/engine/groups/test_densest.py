import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import naive
from graphs import complete, hopeless, some_options
from kclique_core._engine.groups import clique_network, max_flow
from kclique_core._engine.running.pool import quiet_team


def small_graph(seed):
    if seed % 3 == 0:  # several components, which often tie
        return nx.disjoint_union_all([naive.random_graph(seed + i // 2, most=4) for i in range(3)])
    return nx.gnp_random_graph(12, random.Random(seed).uniform(0.25, 0.8), seed=seed)


def test_every_subset_agrees_also_where_peeling_misses():
    missed = 0
    for seed in range(150):
        reference, k = small_graph(seed), 2 + seed % 4
        density, members = naive.densest(reference, k)
        for options in some_options(seed, 1):
            result = kc.densest(reference, k, **options)
            assert result.vertices.tolist() == members, seed
            assert result.n_cliques == density * len(members)
            assert (result.optimal, result.density, result.upper_bound) == (True, float(density), float(density))
        peeled = kc.peel(reference, k).densest
        assert peeled.upper_bound >= float(density)
        assert not peeled.optimal or peeled.vertices.tolist() == members
        missed += peeled.density < float(density)
    assert missed >= 3


def test_the_largest_of_equally_dense_subgraphs_wins():
    graph = nx.disjoint_union_all([nx.complete_graph(4), nx.path_graph(3), nx.complete_graph(4)])
    graph.add_edges_from([(11, 0), (11, 1)])  # adds one triangle and one vertex to a density of 1
    assert kc.densest(graph, 3).vertices.tolist() == [0, 1, 2, 3, 7, 8, 9, 10, 11]


@pytest.mark.parametrize(("n", "k"), [(30, 8), (90, 40)])
def test_capacities_of_any_size(n, k):
    """An extra vertex belongs to the optimum if its cliques reach the density of the complete graph."""
    graph = nx.complete_graph(n)
    enough = next(d for d in range(n) if math.comb(d, k - 1) * n >= math.comb(n, k) + math.comb(d, k - 1))
    graph.add_edges_from((n, v) for v in range(enough))
    graph.add_edges_from((n + 1, v) for v in range(n - enough + 1, n))
    result = kc.densest(graph, k)
    assert result.optimal
    assert result.vertices.tolist() == list(range(n + 1))
    assert result.n_cliques == math.comb(n, k) + math.comb(enough, k - 1)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("bits", [8, 200])
def test_the_minimum_cut_agrees_with_networkx(seed, bits):
    rng, n = random.Random(seed), 14

    def amount():
        return (rng.randint(0, 3) << bits) + rng.randint(0, 3)  # the low bits break ties among the high ones

    arcs = sorted(nx.gnp_random_graph(n, 0.3, seed=seed).to_directed().edges)
    capacities, supply = [amount() for _ in arcs], [2 * amount() * rng.choice([-1, 1]) for _ in range(n)]
    reference = nx.DiGraph()
    reference.add_nodes_from(["source", "sink", *range(n)])
    reference.add_weighted_edges_from([(*arc, c) for arc, c in zip(arcs, capacities, strict=True)], "capacity")
    for node, value in enumerate(supply):
        reference.add_edge(*(("source", node) if value > 0 else (node, "sink")), capacity=abs(value))
    _, (expected, _) = nx.minimum_cut(reference, "source", "sink")

    network = max_flow.Network(
        np.searchsorted([tail for tail, _ in arcs], np.arange(n + 1)),
        np.array([head for _, head in arcs], np.int32),
        np.array([arcs.index(arc[::-1]) for arc in arcs], np.int32),
    )
    dtype = object if bits > 50 else np.int64
    side = max_flow.largest_source_side(network, np.array(capacities, dtype), np.array(supply, dtype), quiet_team())
    assert set(np.flatnonzero(side).tolist()) == expected - {"source"}


def check_valid(graph, k, result):
    best = kc.densest(graph, k)
    assert not result.optimal
    assert result.n_cliques == kc.count(graph.subgraph(result.vertices), k) > 0
    assert result.density <= best.density <= result.upper_bound


def test_no_time_gives_a_valid_subgraph_and_bound():
    graph = kc.load(nx.gnp_random_graph(80, 0.4, seed=1))
    check_valid(graph, 4, kc.densest(graph, 4, time_limit=0))


def test_a_time_limit_ends_a_hopeless_search():
    result = kc.densest(hopeless(), 14, time_limit=0.2)
    assert not result.optimal
    assert result.n_cliques == math.comb(len(result.vertices), 14) > 0


def test_a_network_too_large_for_memory_ends_like_a_time_limit(monkeypatch):
    graph = kc.load(nx.gnp_random_graph(80, 0.4, seed=1))
    with monkeypatch.context() as patch:
        patch.setattr(clique_network, "free_memory", lambda: 1000)
        result = kc.densest(graph, 4)
    check_valid(graph, 4, result)
    assert result.density >= kc.peel(graph, 4).densest.density


def test_a_density_beyond_floats():
    result = kc.densest(complete(1050), 525)
    assert Fraction(result.n_cliques, len(result.vertices)) == Fraction(math.comb(1050, 525), 1050)
    assert result.density == math.inf
