import itertools
import random

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import naive
from graphs import complete, cone, some_options


@pytest.mark.parametrize("seed", range(25))
def test_cliques_agree_with_the_reference(seed):
    reference = naive.random_graph(seed)
    graph = kc.load(reference)
    for k in range(1, 7):
        expected = sorted(naive.cliques(reference, k))
        for options in some_options(seed):
            assert sorted(kc.cliques(graph, k, **options)) == expected, options
        for fixed in ([0], {0, len(reference) - 1}, list(reference)[-3:]):
            found = kc.cliques(graph, k, containing=fixed)
            assert sorted(found) == [clique for clique in expected if set(fixed) <= set(clique)]


@pytest.mark.parametrize("options", [{"threads": 3}, {"orientation": "original", "parallelism": "edge"}])
def test_a_listing_that_spans_many_batches(options):
    reference = nx.gnp_random_graph(130, 0.65, seed=1)
    batches = list(kc.clique_batches(reference, 4, **options))
    rows = np.concatenate(batches)
    assert len(batches) > 8
    assert np.array_equal(rows[np.lexsort(rows.T[::-1])], sorted(naive.cliques(reference, 4)))


def test_listing_under_a_hub():
    reference = cone(1100, seed=2)
    assert sorted(kc.cliques(reference, 5, orientation="original")) == sorted(naive.cliques(reference, 5))


def test_the_first_of_astronomically_many_cliques():
    first = list(kc.cliques(complete(120), 25, limit=7))
    assert len(set(first)) == 7
    assert {len(set(clique)) for clique in first} == {25}
    assert list(itertools.islice(kc.cliques(complete(120), 25), 7)) == first
    assert list(kc.cliques(complete(120), 25, limit=0)) == []
    assert sum(map(len, kc.clique_batches(complete(120), 25, limit=5000))) == 5000


def test_labels_of_any_kind_come_back():
    graph = nx.relabel_nodes(nx.complete_graph(3), {0: (0, 1), 1: "1", 2: 2**70})
    assert list(kc.cliques(graph, 3, containing=[(0, 1)])) == [((0, 1), "1", 2**70)]
    assert list(kc.maximal_cliques(graph)) == [kc.largest_clique(graph)] == [((0, 1), "1", 2**70)]
    assert kc.count_per_edge(graph, 3)["target"].tolist() == ["1", 2**70, 2**70]


def test_bad_arguments_are_refused_before_the_first_clique():
    with pytest.raises(ValueError, match="no vertex 99"):
        kc.cliques(complete(4), 3, containing=[99])
    with pytest.raises(TypeError, match="list or set"):
        kc.cliques([("ab", "a")], 2, containing="ab")
    with pytest.raises(ValueError, match="limit"):
        kc.maximal_cliques(complete(4), limit=-1)


def larger_graphs():
    yield from (nx.gnp_random_graph(n, p, seed=n) for n, p in [(70, 0.6), (200, 0.35), (400, 0.2)])
    yield cone(1100, seed=3)
    yield nx.complete_multipartite_graph(*[2] * 5, *[1] * 130)


@pytest.mark.parametrize("reference", [*map(naive.random_graph, range(40)), *larger_graphs()])
def test_maximal_and_largest_cliques_agree_with_networkx(reference):
    graph = kc.load(reference)
    expected = sorted(tuple(sorted(clique)) for clique in nx.find_cliques(reference))
    for orientation, least in [("auto", 1), ("original", 1), ("degree", 2), ("auto", 4)]:
        found = kc.maximal_cliques(graph, min_size=least, orientation=orientation, threads=3)
        assert sorted(found) == [clique for clique in expected if len(clique) >= least]
    assert len(list(kc.maximal_cliques(graph, limit=2))) == min(2, len(expected))

    largest = kc.largest_clique(graph, threads=1)
    assert largest in expected
    assert len(largest) == max(map(len, expected))
    assert kc.largest_clique(graph, threads=5) == largest


@pytest.mark.parametrize("seed", range(20))
def test_maximal_cliques_through_given_vertices(seed):
    reference, rng = naive.random_graph(seed), random.Random(seed)
    everything = [tuple(sorted(clique)) for clique in nx.find_cliques(reference)]
    for given in [everything[0], *(rng.sample(sorted(reference), min(size, len(reference))) for size in range(4))]:
        for least in 1, 4:
            expected = [clique for clique in everything if set(given) <= set(clique) and len(clique) >= least]
            found = kc.maximal_cliques(reference, containing=given, min_size=least, orientation=kc.orient(reference))
            assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("seed", range(12))
def test_leaving_out_low_degrees_does_not_change_the_largest_clique(seed, monkeypatch):
    """Several cliques tie, and the hubs are in none of them."""
    rng, reference = random.Random(seed), nx.barabasi_albert_graph(600, 1 + seed % 3, seed=seed)
    for _ in range(4):
        reference.add_edges_from(nx.complete_graph(rng.sample(range(600), 6 + seed)).edges)
    found = kc.largest_clique(reference)
    assert len(found) == max(map(len, nx.find_cliques(reference)))
    monkeypatch.setattr("kclique_core._engine.listing.branch_and_bound._MOST_SHARE", 0)
    assert kc.largest_clique(reference) == found
