import math

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import naive
from graphs import (
    EVERY_OPTION,
    complete,
    cone,
    first_size_beyond,
    multipartite,
    multipartite_count,
    some_options,
)
from kclique_core._native import entry
from kclique_core._native.picking import window_bytes


def edge_counts(graph, k, **options):
    table = kc.count_per_edge(graph, k, **options)
    return {(source, target): cliques for source, target, cliques in table.itertuples(index=False)}


def check_counts(reference, k, option_sets):
    graph, found = kc.load(reference), naive.cliques(reference, k)
    per_vertex, per_edge = naive.per_vertex(reference, found), naive.per_edge(reference, found)
    for options in option_sets:
        assert kc.count(graph, k, **options) == len(found), options
        assert kc.count_per_vertex(graph, k, **options).to_dict() == per_vertex, options
        assert edge_counts(graph, k, **options) == per_edge, options


@pytest.mark.parametrize("seed", range(12))
def test_every_option_agrees_with_the_reference(seed):
    reference = naive.random_graph(seed, most=18)
    for k in range(1, 9):
        check_counts(reference, k, EVERY_OPTION if k in (3 + seed % 2, 6) else some_options(seed))


@pytest.mark.parametrize("size", [63, 64, 65, 127, 128, 129, 200, 500, 1023, 1024, 1025, 1100])
def test_neighbourhoods_around_each_word_and_the_hub_limit(size):
    reference = cone(size, seed=size)
    assert kc.orient(reference, "original").max_out_degree == size
    original = [options for options in EVERY_OPTION if options["orientation"] == "original"]
    for k in (3, 4, 5, 7):
        check_counts(reference, k, EVERY_OPTION if size in (63, 64, 65, 200) and k == 5 else original)


@pytest.mark.parametrize(("n", "density", "k"), [(90, 0.7, 4), (150, 0.5, 5), (330, 0.3, 5)])
def test_dense_neighbourhoods_of_several_words(n, density, k):
    check_counts(nx.gnp_random_graph(n, density, seed=n), k, [*some_options(n), {"orientation": "original"}])


@pytest.mark.parametrize("k", [3, 5])
def test_neighbourhoods_partly_in_the_top_matrix(k):
    reference = nx.powerlaw_cluster_graph(3000, 7, 0.8, seed=1)
    reference.add_edges_from((0, v) for v in range(1, 3000, 20))
    places = kc.orient(reference, "degree")._oriented.top.places
    assert (0 < np.count_nonzero(places) < 3000) == (window_bytes() > 0)
    check_counts(reference, k, [options for options in EVERY_OPTION if options["method"] == "pivot"])


@pytest.mark.parametrize("k", [3, 4, 5, 7])
@pytest.mark.parametrize("compressed", [False, True])
def test_small_roots_of_every_size(k, compressed, tmp_path):
    """Roots of 0 to 18 members, several chunks of them, whose members' lists take one to several steps of eight."""
    rng = np.random.default_rng(k)
    reference = nx.relabel_nodes(nx.gnp_random_graph(40, 0.55, seed=k), lambda v: v + 300)
    for root in range(300):
        reference.add_node(root)
        reference.add_edges_from((root, 300 + int(v)) for v in rng.choice(40, root % 19, replace=False))
    kc.save(kc.load(reference), tmp_path / "graph.kcg", compress=compressed)
    graph, found = kc.load(tmp_path / "graph.kcg"), naive.cliques(reference, k)
    for options in [{"orientation": "original", "threads": 1}, {"orientation": "degree", "threads": 3}]:
        assert kc.count(graph, k, **options) == len(found)
        assert kc.count_per_vertex(graph, k, **options).to_dict() == naive.per_vertex(reference, found)


@pytest.mark.parametrize("density", [0.7, 0.8, 0.9, 0.99, 1])
def test_four_cliques_of_nearly_complete_neighbourhoods(density):
    """Roots of every size up to four words, on both sides of the bar for counting in the complement."""
    arcs = np.triu(np.random.default_rng(1).random((230, 230)) < density, 1).astype(float)
    inside = (arcs[np.ix_(later, later)] for later in arcs.astype(bool))
    expected = sum(int((each @ each * each).sum()) for each in inside)
    assert kc.count(np.argwhere(arcs), 4, orientation="original") == kc.count(np.argwhere(arcs), 4) == expected


def test_triangles_of_a_sparse_graph_on_several_threads():
    reference = nx.powerlaw_cluster_graph(25_000, 4, 0.7, seed=1)
    graph, found = kc.load(reference), naive.cliques(reference, 3)
    for orientation in ("degree", "kcore", "original"):
        assert kc.count(graph, 3, orientation=orientation, threads=3) == len(found)
        counts = kc.count_per_vertex(graph, 3, orientation=orientation, threads=3)
        assert counts.to_dict() == naive.per_vertex(reference, found)


@pytest.mark.parametrize("parts", [[2] * 6 + [1] * 130, [40, 50, 60, 1, 1, 3, 2], [3] * 9])
@pytest.mark.parametrize("k", [4, 5, 7, 9])
def test_multipartite_closed_form(parts, k):
    counts = kc.count_per_vertex(multipartite(parts), k)
    assert kc.count(multipartite(parts), k) == multipartite_count(parts, k)
    assert counts[0] == multipartite_count(parts[1:], k - 1)
    assert counts.iloc[-1] == multipartite_count(parts[:-1], k - 1)


@pytest.mark.parametrize("limit", [2**63, 2**64])
@pytest.mark.parametrize("k", [12, 20, 33])
@pytest.mark.parametrize("parallelism", ["node", "edge"])
def test_totals_on_both_sides_of_64_bits(limit, k, parallelism):
    beyond = first_size_beyond(limit, k)
    for n in (beyond - 1, beyond):
        assert kc.count(complete(n), k, parallelism=parallelism) == math.comb(n, k)
        assert set(kc.count_per_vertex(complete(n), k, parallelism=parallelism)) == {math.comb(n - 1, k - 1)}


@pytest.mark.parametrize("limit", [2**63, 2**64])
def test_vertex_and_edge_counts_on_both_sides_of_64_bits(limit):
    beyond = first_size_beyond(limit, 25)
    for n in (beyond - 1, beyond):
        assert set(kc.count_per_vertex(complete(n + 1), 26)) == {math.comb(n, 25)}
        assert set(kc.count_per_edge(complete(n + 2), 27)["cliques"]) == {math.comb(n, 25)}


def test_a_total_that_only_the_threads_together_push_past_64_bits():
    n = first_size_beyond(2**62, 20)
    graph = nx.disjoint_union_all([nx.complete_graph(n)] * 2)
    assert math.comb(n, 20) < 2**63 <= 2 * math.comb(n, 20)
    assert kc.count(graph, 20, threads=4) == 2 * math.comb(n, 20)


def test_a_column_is_int64_exactly_when_its_sum_fits():
    beyond = first_size_beyond(2**63 // 15 + 1, 15)
    fits, too_large = (kc.count_per_vertex(complete(n), 15) for n in (beyond - 1, beyond))
    assert (fits.dtype, too_large.dtype) == (np.int64, object)
    assert too_large.sum() == 15 * math.comb(beyond, 15)
    assert {type(value) for value in too_large} == {int}


@pytest.mark.parametrize("options", some_options(0, 12), ids=str)
def test_wide_counts_with_many_leaves(options):
    parts, k = [3, 2, 2, 3, 2] + [1] * 95, 40
    graph, options = multipartite(parts), options | {"method": "pivot"}
    assert kc.count(graph, k, **options) == multipartite_count(parts, k)
    assert kc.count_per_vertex(graph, k, **options)[0] == multipartite_count(parts[1:], k - 1)
    per_edge = edge_counts(graph, k, **options)
    assert per_edge[0, 3] == multipartite_count(parts[2:], k - 2)
    assert sum(per_edge.values()) == math.comb(k, 2) * multipartite_count(parts, k)


@pytest.mark.parametrize("seed", range(25))
def test_spectrum_agrees_with_the_reference(seed):
    reference = naive.random_graph(seed)
    expected = {k: count for k in range(1, 15) if (count := len(naive.cliques(reference, k)))}
    for options in some_options(seed):
        assert kc.spectrum(reference, **options).to_dict() == expected
        for max_k in (1, 2, 3, 4, 99):
            assert kc.spectrum(reference, max_k, **options).to_dict() == dict(list(expected.items())[:max_k])


def test_spectrum_under_a_hub():
    reference = cone(1100, seed=0)
    spectrum = kc.spectrum(reference, 5, orientation="original")
    assert spectrum.to_dict() == {k: len(naive.cliques(reference, k)) for k in range(1, 6)}


def test_spectrum_of_k150_is_the_binomials():
    assert kc.spectrum(complete(150)).to_dict() == {k: math.comb(150, k) for k in range(1, 151)}


def test_a_clique_beyond_the_hub_limit():
    assert kc.count(complete(1100), 550) == math.comb(1100, 550)


@pytest.mark.parametrize("method", ["enumerate", "pivot"])
def test_k_above_the_degeneracy_needs_no_search(method):
    graph = kc.load(nx.gnp_random_graph(400, 0.9, seed=1))
    assert kc.count(graph, kc.orient(graph, "kcore").max_out_degree + 2, method=method) == 0
    assert kc.count(graph, 10**30, method=method) == 0


@pytest.mark.parametrize("k", [7, 35])
def test_edges_of_a_multipartite_graph_within_and_beyond_64_bits(k):
    parts = [3] * 4 + [2] * 5 + [1] * 62
    part_of = [place for place, size in enumerate(parts) for _ in range(size)]
    for options in {}, {"parallelism": "edge", "orientation": "original"}:
        found = edge_counts(multipartite(parts), k, **options)
        kinds = {(parts[part_of[u]], parts[part_of[v]], cliques) for (u, v), cliques in found.items()}
        assert len(kinds) == 6
        for one, other, cliques in kinds:
            rest = list(parts)
            rest.remove(one)
            rest.remove(other)
            assert cliques == multipartite_count(rest, k - 2)


@pytest.mark.parametrize("seed", range(10))
def test_the_paths_that_spare_a_small_graph_the_compiler(seed, monkeypatch):
    monkeypatch.setattr(entry, "is_ready", False)
    reference = naive.random_graph(seed, most=20)
    for k in (2, 3, 4, 5):
        check_counts(reference, k, some_options(seed))
        assert kc.peel(reference, k).peeled_in.to_dict() == naive.peel(reference, k)[0]
