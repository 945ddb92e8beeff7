import math

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import ORIENTATIONS

SKEWED = nx.powerlaw_cluster_graph(12_000, 4, 0.6, seed=3)  # large enough for several threads


def out_degrees(graph, rank):
    rank = rank.to_dict()
    return [sum(rank[u] > rank[v] for u in graph[v]) for v in graph]


@pytest.mark.parametrize("name", ORIENTATIONS)
def test_the_rank_is_a_permutation_that_gives_the_out_degree(name):
    for graph in [SKEWED, *map(naive.random_graph, range(15))]:
        orientation = kc.orient(graph, name, threads=3)
        assert sorted(orientation.rank) == list(range(len(graph)))
        assert orientation.max_out_degree == max(out_degrees(graph, orientation.rank))
        assert orientation.rank.equals(kc.orient(graph, name, threads=1).rank)


def test_original_and_degree():
    edges = [("z", "a"), ("z", "m"), ("z", "b"), ("a", "m")]
    assert kc.orient(edges, "original").rank.to_dict() == {"z": 0, "a": 1, "m": 2, "b": 3}
    assert kc.orient(edges, "degree").rank.to_dict() == {"b": 0, "a": 1, "m": 2, "z": 3}


@pytest.mark.parametrize("seed", range(25))
def test_kcore_reaches_the_degeneracy_in_the_rounds_of_peeling(seed):
    graph = naive.random_graph(seed, most=40)
    orientation = kc.orient(graph, "kcore")
    assert orientation.max_out_degree == max(nx.core_number(graph).values())
    assert orientation.n_rounds == len(naive.peel(graph, 2)[1])


@pytest.mark.parametrize("epsilon", [0.25, 1, 6])
def test_goodrich_pszona_removes_a_share_of_what_remains(epsilon):
    graph = nx.powerlaw_cluster_graph(400, 3, 0.5, seed=1)
    orientation = kc.orient(graph, "goodrich_pszona", epsilon=epsilon)
    order, rounds = orientation.rank.sort_values().index.tolist(), 0
    while order:
        size = max(1, math.floor(len(order) * epsilon / (2 + epsilon)))
        degrees = graph.subgraph(order).degree
        assert [degrees[v] for v in order[:size]] == sorted(degrees[v] for v in order)[:size]
        order, rounds = order[size:], rounds + 1
    assert orientation.n_rounds == rounds


@pytest.mark.parametrize("epsilon", [1e-18, 0.25, 1, 6])
def test_barenboim_elkin_keeps_its_bounds(epsilon):
    lollipop = nx.lollipop_graph(30, 3000)  # the whole graph says little of its arboricity, which is 15
    for graph, arboricity in [(SKEWED, 4), (lollipop, 15), (nx.cycle_graph(50), 2), (nx.empty_graph(3), 1)]:
        orientation = kc.orient(graph, "barenboim_elkin", epsilon=epsilon)
        assert orientation.max_out_degree <= (2 + epsilon) * arboricity
        assert epsilon < 0.1 or orientation.n_rounds <= math.log(len(graph), 1 + epsilon / 2) + 1


def test_an_orientation_is_reused_on_its_own_graph_only():
    orientation = kc.orient(nx.karate_club_graph(), "goodrich_pszona", epsilon=0.5)
    assert kc.count(nx.karate_club_graph(), 4, orientation=orientation) == 11
    assert kc.densest(nx.karate_club_graph(), 3, orientation=orientation).n_cliques == 16
    with pytest.raises(ValueError, match="another graph"):
        kc.count(nx.gnm_random_graph(34, 78, seed=0), 4, orientation=orientation)
