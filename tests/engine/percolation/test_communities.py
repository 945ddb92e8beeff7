import itertools
import random
import re
import threading

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import clumps, complete, group_lists, multipartite, some_options
from kclique_core._engine.percolation import clique_set, descent, joining, seed_search
from kclique_core._engine.running import memory

WAYS = {
    "both": [],
    "floods alone": [
        (joining, "_FIRST_BUDGET", 2**40),
        (joining, "_MOST_FLOODED", 2**12),
        (joining, "_visit_shared", None),
    ],
    "ridges alone": [(joining, "_MOST_FLOODED", 1), (joining, "_FLOODED_SIZE", 1)],
    "in lists, with little room and short turns": [
        (descent, "_MOST_IN_MATRIX", 7),
        (seed_search, "_FIRST_ROOM", 1),
        (joining, "_FIRST_BUDGET", 1),
    ],
}


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    for module, name, value in WAYS[request.param]:
        monkeypatch.setattr(module, name, value)


def glued_cliques(seed, k):
    """Cliques that share about k - 1 vertices with earlier ones, so that communities overlap without joining."""
    rng, graph, cliques = random.Random(seed), nx.Graph(), [list(range(k))]
    for _ in range(25):
        shared = rng.sample(rng.choice(cliques), rng.choice([k - 2, k - 2, k - 1]))
        cliques.append(list({*shared, *rng.sample(range(20 * k), k + rng.randint(0, 2) - len(shared))} | {*shared}))
        cliques[-1] += [max(map(max, cliques)) + 1 + extra for extra in range(k - len(cliques[-1]))]
    graph.add_edges_from(pair for clique in cliques for pair in itertools.combinations(clique, 2))
    return graph


@pytest.mark.parametrize("k", range(2, 8))
def test_every_way_agrees_with_the_reference(way, k):
    for seed in range(12):
        near_the_threshold = nx.gnp_random_graph(28, 0.1 * k - 0.08, seed=seed)
        for graph in naive.random_graph(seed), clumps(seed), near_the_threshold, glued_cliques(seed, k):
            found = group_lists(kc.communities(graph, k, **some_options(seed, 1)[1] | {"threads": 1 + seed % 2}))
            assert sorted(found) == naive.communities(graph, k), seed
            assert found == sorted(found, key=lambda group: (-len(group), group[0]))


def test_neighbourhoods_of_several_words(way):
    """The links between two sets without triangles hold few cliques for their number."""
    graph, rng = nx.complete_bipartite_graph(140, 150), random.Random(1)
    graph.remove_edges_from(rng.sample(list(graph.edges), 4000))
    graph.add_edges_from(rng.sample(side, 2) for side in (range(140), range(140, 290)) for _ in range(45))
    for k in 3, 4:
        assert sorted(group_lists(kc.communities(graph, k))) == naive.communities(graph, k)


def test_communities_with_countless_maximal_cliques_are_told_apart():
    """Two graphs of 3^20 maximal cliques each, which share a clique of six vertices."""
    one = nx.complete_multipartite_graph(*[3] * 20)
    graph = nx.compose(one, nx.relabel_nodes(one, {v: v + 100 for v in one if v % 3 or v >= 18}))
    assert [kc.communities(graph, k).table["n_vertices"].tolist() for k in (7, 8)] == [[114], [60, 60]]


def test_a_long_ring_and_a_compressed_graph(tmp_path):
    kc.save(clumps(3), tmp_path / "g.kcg", compress=True)
    assert kc.communities(nx.wheel_graph(20_000), 3).table["n_vertices"].tolist() == [20_000]
    for k in 2, 4:
        found = kc.communities(kc.load(tmp_path / "g.kcg"), k)
        assert sorted(group_lists(found)) == naive.communities(clumps(3), k)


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


def test_twins_are_not_searched():
    assert kc.communities(multipartite([50] * 8), 8).table["n_vertices"].tolist() == [400]


def test_sinks_that_do_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 10**8)
    with pytest.raises(kc.LimitError, match="Keeping 10,000,000 cliques would take"):
        clique_set.CliqueSet.allocate(10**7, 5)


def test_a_search_of_days_says_so_with_a_size_that_is_quick():
    cancel, heard = threading.Event(), []

    def progress(_):
        pass

    progress.foresee = lambda message: (heard.append(message), cancel.set())
    with pytest.raises(kc.Cancelled):
        kc.communities(nx.gnp_random_graph(400, 0.9, seed=1), 14, threads=1, progress=progress, cancel=cancel)
    [message] = heard
    assert re.fullmatch(r"Finding the communities of 14-cliques will take about \d+ \w+, and goes on. With .*", message)
    assert 3 <= int(re.search(r"cliques of (\d+) vertices", message)[1]) <= 9


@pytest.mark.parametrize("graph", [[], [(1, 2)], complete(4)])
def test_no_clique_no_community(graph):
    assert len(kc.communities(graph, 5)) == len(kc.communities(graph, 10**30)) == 0
