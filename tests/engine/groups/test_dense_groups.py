import itertools
import math
import random

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import clumps, group_lists, hopeless, some_options
from kclique_core._analyses.groups import proof, ranking
from kclique_core._engine.groups import listed_groups
from kclique_core._monitor import OutOfTime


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


def test_every_subset_agrees(way_of_proof):
    ties = 0
    for seed in range(60):
        k, rng = 2 + seed % 3, random.Random(seed)
        graph = nx.disjoint_union_all([naive.random_graph(seed + i // 2, most=4) for i in range(3)])
        graph.add_edges_from(rng.sample(sorted(graph), 2) for _ in range(seed % 4))
        graph = nx.gnp_random_graph(11, rng.uniform(0.2, 0.6), seed=seed) if seed % 5 < 2 else graph
        expected = naive.dense_groups(graph, k)
        options = some_options(seed, 1)[1] | {"threads": 1 + seed % 2}
        assert as_naive(kc.dense_groups(graph, k, top=None, **options)) == expected, seed
        ties += len({n_cliques / len(members) for members, n_cliques in expected}) < len(expected)
    assert ties >= 5


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize(("split", "few"), [(1, 0), (4, 0), (4, 100), (1, 500)])
def test_floors_pieces_and_listing_change_nothing(k, split, few, monkeypatch):
    graphs = [clumps(seed, n=120, count=22, largest=9) for seed in range(5)]
    answers = [by_repeating_densest(graph, k) for graph in graphs]
    monkeypatch.setattr(proof, "_TRIAL", 10)
    monkeypatch.setattr(proof, "FEW_MEMBERSHIPS", 0)
    monkeypatch.setattr(proof, "_MEMBERSHIPS_PER_ENTRY", 0)
    monkeypatch.setattr(ranking, "_SPLIT", split)
    monkeypatch.setattr(ranking, "MOST_LISTED", few)
    for graph, expected in zip(graphs, answers, strict=True):
        assert as_naive(kc.dense_groups(graph, k, top=None)) == expected
        assert as_naive(kc.dense_groups(graph, k, top=3)) == expected[:3]


def meshes():
    yield nx.triangular_lattice_graph(24, 40), 3
    yield nx.grid_2d_graph(20, 25), 2
    yield nx.strong_product(nx.path_graph(18), nx.path_graph(15)), 3
    yield nx.power(nx.path_graph(300), 3), 4
    yield nx.random_geometric_graph(500, 0.08, seed=1), 3


@pytest.mark.parametrize(("mesh", "k"), list(meshes()))
def test_listing_agrees_with_the_network_on_meshes(mesh, k, monkeypatch, request):
    graph = kc.load(nx.convert_node_labels_to_integers(mesh))
    listed = as_naive(kc.dense_groups(graph, k, top=None))
    request.getfixturevalue("no_listing")
    monkeypatch.setattr(proof.Proof, "_settle_blocks", lambda *_: iter([True]))
    assert as_naive(kc.dense_groups(graph, k, top=None)) == listed != []


def test_a_listed_piece_that_runs_out_of_time_is_peeled(monkeypatch):
    graph, calls, following = clumps(1, n=120, count=22, largest=9), itertools.count(), listed_groups.ListedGroups.next
    expected = as_naive(kc.dense_groups(graph, 3, top=None))

    def run_out_once(*arguments):
        if next(calls) == 2:
            raise OutOfTime
        return following(*arguments)

    monkeypatch.setattr(listed_groups.ListedGroups, "next", run_out_once)
    assert as_naive(kc.dense_groups(graph, 3, top=None)) == expected
    assert next(calls) > 3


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
