import math

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import clumps, complete, group_lists, multipartite, some_options
from kclique_core._analyses.groups import communities as analysis
from kclique_core._engine.running import memory

WAYS = {
    "flooding": {"_LISTING": 10**12},
    "flooding after joining": {"_LISTING": 1e-9, "_JOINING": 10**12},
    "maximal": {"_LISTING": 1e-9, "_JOINING": 1e-9, "stored_cliques": None},
    "maximal, listed twice": {"_LISTING": 1e-9, "_JOINING": 1e-9, "stored_cliques": None, "_KEPT_UNSEEN": 3},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("k", range(2, 7))
def test_every_way_agrees_with_the_reference(way, k, threads, monkeypatch):
    for name, value in WAYS[way].items():
        monkeypatch.setattr(analysis, name, value)
    for seed in range(14):
        for graph in naive.random_graph(seed), clumps(seed), nx.gnp_random_graph(24, 0.1 * k - 0.05, seed=seed):
            found = group_lists(kc.communities(graph, k, **some_options(seed, 1)[1] | {"threads": threads}))
            assert sorted(found) == naive.communities(graph, k), seed
            assert found == sorted(found, key=lambda group: (-len(group), group[0]))


@pytest.mark.parametrize("k", [3, 4, 5, 6])
def test_networkx_agrees(k):
    graph = nx.powerlaw_cluster_graph(400, 6, 0.9, seed=k)
    expected = sorted(map(sorted, nx.community.k_clique_communities(graph, k)))
    found = group_lists(kc.communities(graph, k))
    assert sorted(found) == expected != []
    assert found == group_lists(kc.communities(graph, k, threads=1, orientation="original"))


def test_a_large_k_in_large_cliques():
    """The second clique shares 49 vertices with the first, and the third 48 with the second."""
    graph = nx.compose_all(nx.complete_graph(range(start, start + 100)) for start in (0, 51, 103))
    assert group_lists(kc.communities(graph, 50)) == [list(range(151)), list(range(103, 203))]


def test_too_many_cliques_of_both_kinds(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 10**8)
    with pytest.raises(kc.LimitError, match=rf"at least {math.comb(30, 11):,} cliques of 11 .*k = 4 would fit"):
        kc.communities(multipartite([3] * 30), 12)


@pytest.mark.parametrize("graph", [[], [(1, 2)], complete(4)])
def test_no_clique_no_community(graph):
    assert len(kc.communities(graph, 5)) == len(kc.communities(graph, 10**30)) == 0
