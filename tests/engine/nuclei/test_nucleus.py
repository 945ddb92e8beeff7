import itertools
import math
import pickle
import threading
import warnings

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import naive
from graphs import clumps, complete, group_lists, some_options
from kclique_core._analyses.groups import nuclei
from kclique_core._engine.nuclei import decomposition
from kclique_core._engine.running import memory

PAIRS = [
    (1, 2),
    (1, 3),
    (1, 5),
    (2, 3),
    (2, 4),
    (2, 5),
    (2, 6),
    (2, 8),
    (3, 4),
    (3, 5),
    (3, 6),
    (3, 7),
    (4, 5),
    (4, 7),
    (4, 8),
]


def as_naive(result):
    cores = {tuple(row[:-2]): tuple(row[-2:]) for row in result.cores.to_numpy().tolist()}
    assert list(cores) == sorted(cores)
    table = result.groups.table
    named = [(), *zip(table["level"].tolist(), group_lists(result.groups), strict=True)]
    return cores, sorted((*named[number], named[parent]) for number, parent in table["parent"].items())


def some_graphs(count):
    for seed in range(count):
        yield naive.random_graph(seed, most=12)
        yield clumps(seed)


@pytest.mark.parametrize(("r", "s"), PAIRS)
def test_cores_and_trees_agree_with_the_reference(r, s, threads):
    nested = 0
    for seed, graph in enumerate(some_graphs(16)):
        options = some_options(seed, 1)[seed % 2] | {"threads": threads}
        expected = naive.nucleus(graph, r, s)
        assert as_naive(kc.nucleus(graph, r, s, **options)) == expected, seed
        nested += any(parent for *_, parent in expected[1])
    assert nested


@pytest.mark.parametrize(("r", "s"), [*decomposition.STORED_TRIANGLES, (2, 5), (2, 6), (2, 7)])
def test_stored_triangles_and_pivoting_agree_on_lists_of_many_words(r, s, threads, monkeypatch):
    graph = nx.powerlaw_cluster_graph(260, 9, 0.9, seed=1)
    graph.add_edges_from((v, w) for v, w in nx.gnp_random_graph(140, 0.45, seed=2).edges)
    graph.add_edges_from(itertools.product([0, 1], range(2, 150)))
    stored = as_naive(kc.nucleus(graph, r, s, threads=threads))
    monkeypatch.setattr(decomposition, "fits_in_memory", lambda _: False)
    assert as_naive(kc.nucleus(graph, r, s, threads=threads)) == stored


@pytest.mark.parametrize(("r", "s"), [(2, 5), (3, 6), (4, 7)])
def test_counts_in_limbs_agree_with_the_reference(r, s, threads, monkeypatch):
    monkeypatch.setattr(decomposition, "INT64_MAX", 0)
    monkeypatch.setattr(decomposition, "MOST_APEXES", -1)
    for graph in some_graphs(5):
        assert as_naive(kc.nucleus(graph, r, s, threads=threads)) == naive.nucleus(graph, r, s)


@pytest.mark.parametrize("r", [1, 2])
def test_cores_beyond_64_bits(r):
    """Two cliques that share r + 1 vertices, and a vertex that sees a part of the larger one."""
    s, shared = 36, r + 1
    graph = nx.compose(nx.complete_graph(78), nx.complete_graph(range(78 - shared, 150 - shared)))
    graph.add_edges_from((200, v) for v in range(40))
    result = kc.nucleus(graph, r, s)
    levels = [math.comb(size - r, s - r) for size in (78, 72, 41)]
    assert levels[0] > 2**64
    assert set(result.cores["core"]) == set(levels)
    assert result.cores["cliques"].sum() == kc.count(graph, s) * math.comb(s, r)
    assert result.groups.table[["n_vertices", "level", "parent"]].to_numpy().tolist() == [
        [78, levels[0], 2],
        [150 - shared, levels[1], 3],
        [151 - shared, levels[2], 0],
    ]


@pytest.mark.parametrize(("r", "s"), [(1, 3), (1, 4), (2, 5), (2, 6), (3, 5), (3, 6)])
def test_hubs_with_more_common_neighbours_than_a_matrix_holds(r, s, monkeypatch):
    """Each hub's other cliques keep the rim alive while the clique of the hubs is peeled."""
    if s == 5:
        monkeypatch.setattr(decomposition, "MOST_APEXES", 1000)
    hubs, rim = list(range(r)), list(range(10, 1130))
    graph = nx.complete_graph([*hubs, *rim[: s - r]])
    graph.add_edges_from(itertools.product(hubs, rim))
    fresh = itertools.count(2000)
    for v in rim:
        for face in itertools.combinations(hubs, r - 1):
            graph.add_edges_from(itertools.combinations([*face, v, *itertools.islice(fresh, s + 1 - r)], 2))
    assert as_naive(kc.nucleus(graph, r, s)) == naive.nucleus(graph, r, s)


def test_few_large_cliques_need_no_room_for_the_many_smaller_ones():
    result = kc.nucleus(complete(60), 58, 60)
    assert result.cores["core"].tolist() == [1] * math.comb(60, 58)
    assert group_lists(result.groups) == [list(range(60))]


@pytest.mark.parametrize("seed", range(4))
def test_the_identities(seed):
    reference = nx.powerlaw_cluster_graph(150, 6, 0.8, seed=seed)
    graph = kc.load(reference)
    for k in 2, 3, 5:
        assert kc.nucleus(graph, 1, k).cores["core"].tolist() == kc.peel(graph, k).cores.tolist()
        groups = kc.nucleus(graph, k - 1, k).groups
        roots = [groups.vertices(number).tolist() for number in groups.table.query("parent == 0").index]
        assert sorted(roots) == sorted(group_lists(kc.communities(graph, k)))
    truss = kc.truss(graph)
    assert np.array_equal(truss[["source", "target"]], graph.edges())
    assert truss["triangles"].tolist() == kc.count_per_edge(graph, 3)["cliques"].tolist()
    for level in range(2, truss["truss"].max() + 2):
        inside = truss[truss["truss"] >= level][["source", "target"]].to_numpy().tolist()
        assert inside == sorted(map(sorted, nx.k_truss(reference, level).edges))


@pytest.mark.parametrize("edges", [[], [("a", "b")], [("a", "b"), ("b", "c"), ("c", "a")]])
@pytest.mark.parametrize(("r", "s"), [(1, 4), (2, 4), (3, 4), (2, 9), (7, 10**30)])
def test_graphs_without_an_s_clique(edges, r, s):
    result = kc.nucleus(edges, r, s)
    assert list(result.cores) == [*(f"vertex_{place + 1}" for place in range(r)), "cliques", "core"]
    assert result.cores["core"].tolist() == [0] * kc.count(edges, r)
    assert len(result.groups) == len(result.groups.members) == len(result.groups.links) == 0
    assert list(result.groups.table) == ["n_vertices", "n_edges", "edge_density", "level", "parent", "inside_share"]


@pytest.mark.parametrize(("r", "s"), [(0, 2), (3, 3), (3, 2), (1.5, 3)])
def test_r_must_be_below_s(r, s):
    with pytest.raises(ValueError, match="must be a whole number of at least"):
        kc.nucleus([(1, 2)], r, s)


def test_too_many_cliques_are_refused_with_an_r_that_fits(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 10**9)
    monkeypatch.setattr(nuclei, "stored_cliques", None)
    with pytest.raises(kc.LimitError, match=r"75,287,520 cliques of 5 vertices.* 800 MB .*r = 4 would fit"):
        kc.nucleus(complete(100), 5, 6)
    with pytest.raises(kc.LimitError, match=r"at least 10\^29 cliques of 50"):
        kc.nucleus(complete(100), 50, 51)


def test_the_forecasts_trial_changes_no_count(monkeypatch):
    monkeypatch.setattr(decomposition, "_QUICK", 0)
    for graph in some_graphs(4):
        assert as_naive(kc.nucleus(graph, 2, 6)) == naive.nucleus(graph, 2, 6)


def test_peeling_for_hours_says_so_before_it_counts(monkeypatch):
    monkeypatch.setattr(decomposition, "count_entries", None)
    said = r"by 14-cliques will take .*, and goes on. With cliques of [4-8] vertices"
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match=said):
        kc.nucleus(nx.gnp_random_graph(400, 0.9, seed=1), 2, 14, threads=1)


def test_the_tree_is_found_on_first_use_and_can_be_cancelled_and_pickled():
    cancel, fractions = threading.Event(), []

    def progress(fraction):
        if 1.0 in fractions and len(fractions) == fractions.index(1.0) + 1:
            cancel.set()
        fractions.append(fraction)

    result = kc.nucleus(nx.karate_club_graph(), 2, 3, cancel=cancel, progress=progress)
    with pytest.raises(kc.Cancelled):
        _ = result.groups
    assert as_naive(pickle.loads(pickle.dumps(result))) == naive.nucleus(nx.karate_club_graph(), 2, 3)
