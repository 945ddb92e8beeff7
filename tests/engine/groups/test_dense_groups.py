import itertools
import math
import random

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import clumps, group_lists, hopeless, some_options
from kclique_core._analyses.groups import proof, ranking


def as_naive(groups):
    table = groups.table
    assert table["optimal"].all()
    assert table["upper_bound"].tolist() == table["density"].tolist()
    assert table["density"].tolist() == (table["n_cliques"] / table["n_vertices"]).tolist()
    return list(zip(group_lists(groups), table["n_cliques"].tolist(), strict=True))


def by_repeating_densest(graph, k):
    graph, groups = nx.Graph(graph), []
    while members := kc.densest(graph, k).vertices.tolist():
        parts = naive.connected_sets(naive.cliques(graph.subgraph(members), k), 1)
        groups += sorted(((naive.vertices_of(part), len(part)) for part in parts), key=lambda p: (-len(p[0]), p[0]))
        graph.remove_nodes_from(members)
    return groups


@pytest.mark.parametrize("threads", [1, 2])
def test_every_subset_agrees(threads, way_of_proof):
    ties = 0
    for seed in range(60):
        k, rng = 2 + seed % 3, random.Random(seed)
        graph = nx.disjoint_union_all([naive.random_graph(seed + i // 2, most=4) for i in range(3)])
        graph.add_edges_from(rng.sample(sorted(graph), 2) for _ in range(seed % 4))
        graph = nx.gnp_random_graph(11, rng.uniform(0.2, 0.6), seed=seed) if seed % 5 < 2 else graph
        expected = naive.dense_groups(graph, k)
        options = some_options(seed, 1)[1] | {"threads": threads}
        assert as_naive(kc.dense_groups(graph, k, top=None, **options)) == expected, seed
        ties += len({n_cliques / len(members) for members, n_cliques in expected}) < len(expected)
    assert ties >= 5


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("split", [1, 4])
def test_floors_pieces_and_thinning_change_nothing(k, split, monkeypatch):
    monkeypatch.setattr(proof, "_TRIAL", 10)
    monkeypatch.setattr(ranking, "_SPLIT", split)
    thinned, thin = [], ranking._Ranking._thin
    monkeypatch.setattr(ranking._Ranking, "_thin", lambda *given: thinned.append(thin(*given)) or thinned[-1])
    for seed in range(8):
        graph = clumps(seed, n=120, count=22, largest=9)
        expected = by_repeating_densest(graph, k)
        assert as_naive(kc.dense_groups(graph, k, top=None)) == expected, seed
        assert as_naive(kc.dense_groups(graph, k, top=3)) == expected[:3]
    assert any(thinned) or split > 1


def test_counts_beyond_64_bits():
    graph = nx.disjoint_union_all(nx.complete_graph(n) for n in (40, 75, 74, 75))
    graph.remove_edge(40, 41)
    graph.add_edges_from([(0, 50), (60, 120)])
    table = kc.dense_groups(graph, 36).table
    expected = [math.comb(75, 36), math.comb(75, 36) - math.comb(73, 34), math.comb(74, 36), math.comb(40, 36)]
    assert table["n_cliques"].tolist() == expected
    assert table["optimal"].all()


@pytest.mark.parametrize("seed", range(6))
def test_around_a_vertex(seed):
    graph, k = clumps(seed, n=24, count=9), 3 + seed % 2
    centre = max(graph, key=graph.degree)
    expected = [sorted([*members, centre]) for members, _ in by_repeating_densest(graph.subgraph(graph[centre]), k - 1)]
    found = as_naive(kc.dense_groups(graph, k, around=centre, orientation=kc.orient(graph)))
    assert found == [(members, len(naive.cliques(graph.subgraph(members), k))) for members in expected] != []


def test_bad_arguments():
    triangle = [("a", "b"), ("b", "c"), ("c", "a")]
    for options, message in [
        ({"k": 1}, "at least 2"),
        ({"k": 2, "around": "a"}, "with around .* at least 3"),
        ({"k": 3, "around": "z"}, "no vertex 'z'"),
        ({"k": 3, "around": ["a"]}, "one vertex"),
        ({"k": 3, "top": 0}, "top must"),
        ({"k": 3, "time_limit": -1}, "time_limit must"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            kc.dense_groups(triangle, **options)


@pytest.mark.parametrize("graph", [[], [(1, 2)], nx.empty_graph(3)])
def test_no_clique_no_group(graph):
    table = kc.dense_groups(graph, 3).table
    assert table.empty
    assert list(table)[3:] == ["n_cliques", "density", "upper_bound", "optimal", "inside_share"]
    assert len(kc.dense_groups(graph, 10**30, time_limit=0)) == 0


@pytest.mark.parametrize("grace", [0, 1000])
def test_without_time_every_group_is_valid_and_bounded(grace, monkeypatch):
    monkeypatch.setattr(ranking, "_GRACE_SECONDS", grace)
    graph = nx.random_partition_graph([40, 35, 30, 25], 0.4, 0.02, seed=1)
    groups = kc.dense_groups(graph, 3, top=3, time_limit=0)
    table = groups.table
    assert len(table) == 3
    assert not table["optimal"].iloc[0]
    assert table["density"].is_monotonic_decreasing
    for members, row in zip(group_lists(groups), table.itertuples(), strict=True):
        best = kc.densest(graph, 3)
        assert row.n_cliques == len(naive.cliques(graph.subgraph(members), 3))
        assert row.density <= best.density <= row.upper_bound
        assert not row.optimal or row.density == best.density
        assert set(members) <= set(graph)
        graph.remove_nodes_from(members)


def test_a_hopeless_graph_still_gets_its_groups():
    graph = hopeless()
    groups = kc.dense_groups(graph, 14, top=5, time_limit=0.1)
    assert groups.table["n_cliques"].tolist() == [math.comb(size, 14) for size in groups.table["n_vertices"]]
    assert groups.table["edge_density"].tolist() == [1] * 5
    assert all(set(a).isdisjoint(b) for a, b in itertools.combinations(group_lists(groups), 2))
