"""The searches that take over near the leaves: dense sets by their parts, and small or shallow ones by tables."""

import itertools
import math
import random

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import multipartite, multipartite_count
from kclique_core._analyses.options import Options
from kclique_core._engine.counting.probes import foresee


def by_size(graph):
    """The number of cliques of each size: those without a vertex, and those with it."""
    near = {vertex: frozenset(graph[vertex]) for vertex in graph}
    known = {frozenset(): [1]}

    def sizes(vertices):
        if vertices not in known:
            first = min(vertices)
            pairs = itertools.zip_longest(sizes(vertices - {first}), [0, *sizes(vertices & near[first])], fillvalue=0)
            known[vertices] = list(map(sum, pairs))
        return known[vertices]

    return sizes(frozenset(graph))


def joined(*graphs):
    """Every vertex is also adjacent to all of the other graphs."""
    return nx.complement(nx.disjoint_union_all(map(nx.complement, graphs)))


@pytest.mark.parametrize("seed", range(24))
def test_sets_of_every_density(seed):
    density = (0.45, 0.6, 0.75, 0.85, 0.92, 0.97)[seed % 6]
    reference = nx.gnp_random_graph(int(58 - 34 * density), density, seed=seed)
    graph, expected = kc.load(reference), by_size(reference)
    assert kc.spectrum(graph).tolist() == expected[1:]
    assert kc.spectrum(graph, 6, parallelism="edge").tolist() == expected[1:7]
    through = {v: by_size(reference.subgraph(reference[v])) + [0] * len(expected) for v in reference}
    for k in range(5, len(expected) + 1):
        options = {"orientation": random.Random(k + seed).choice(["degree", "original"])}
        assert kc.count(graph, k, **options) == [*expected, 0][k]
        assert kc.count_per_vertex(graph, k, **options).to_dict() == {v: through[v][k - 1] for v in reference}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("k", [6, 9, 15])
def test_a_join_of_several_words_is_the_product_of_its_parts(seed, k):
    parts = [nx.gnp_random_graph(size, 0.6, seed=seed + size) for size in (1, 3, 9, 12, 14, 15, 17)]

    def product(graphs):
        return polynomial_product(map(by_size, graphs), k)

    graph = kc.load(joined(*parts))
    assert kc.count(graph, k) == product(parts)[k]
    last = parts[-1].subgraph(parts[-1][16])
    assert kc.count_per_vertex(graph, k)[70] == product([*parts[:-1], last])[k - 1]


def check_under_a_root(reference, ks):
    """In the original order, the first vertex's matrix is the whole of `reference`."""
    graph = kc.load(nx.disjoint_union(nx.empty_graph(1), reference).edges | {(0, v + 1) for v in reference})
    sizes = [*by_size(reference), *[0] * max(ks)]
    through = [by_size(reference.subgraph(reference[v])) + [0] * max(ks) for v in reference]
    for k in ks:
        expected = [sizes[k - 1], *(near[k - 1] + near[k - 2] for near in through)]
        assert kc.count(graph, k, orientation="original") == sizes[k] + sizes[k - 1]
        assert kc.count_per_vertex(graph, k, orientation="original").sort_index().tolist() == expected


@pytest.mark.parametrize("size", [17, 31, 32, 33, 34, 40, 41, 57, 64, 65, 100, 129])
def test_uneven_degrees_around_each_width_of_the_tables(size):
    weights = random.Random(size).choices([4, 10, 20, 40], k=size)
    check_under_a_root(nx.expected_degree_graph([min(w, size) for w in weights], size, selfloops=False), (5, 6, 7, 8))


def test_the_largest_totals_of_the_tables():
    """A matrix of one word that is as nearly complete as the tables take."""
    parts = [3, 3, 3, 3] + [2] * 26
    counts = kc.count_per_vertex(multipartite([1, *parts]), 5, orientation="original")
    assert counts.iloc[0] == multipartite_count(parts, 4)
    assert counts.iloc[[1, 64]].tolist() == [multipartite_count([1, *rest], 4) for rest in (parts[1:], parts[:-1])]


def test_peeling_a_dense_graph():
    reference = nx.gnp_random_graph(19, 0.87, seed=2)
    assert kc.peel(reference, 6).peeled_in.to_dict() == naive.peel(reference, 6)[0]


@pytest.mark.parametrize("k", [28, 33, 40])
def test_counts_beyond_64_bits_from_many_small_parts(k):
    parts = [2] * 9 + [1] * 62
    assert multipartite_count(parts, k) > 2**64
    assert kc.count(multipartite(parts), k) == multipartite_count(parts, k)
    for parallelism in "node", "edge":
        counts = kc.count_per_vertex(multipartite(parts), k, parallelism=parallelism)
        assert (
            counts.tolist()
            == [multipartite_count(parts[1:], k - 1)] * 18 + [multipartite_count(parts[:-1], k - 1)] * 62
        )


def test_a_pivot_tree_of_a_billion_leaves_is_thirty_parts():
    assert kc.spectrum(multipartite([2] * 30)).tolist() == [math.comb(30, k) << k for k in range(1, 31)]


def polynomial_product(polynomials, k):
    result = [1] + [0] * k
    for sizes in polynomials:
        result = [sum(result[j - i] * n for i, n in enumerate(sizes[: j + 1])) for j in range(k + 1)]
    return result


@pytest.mark.parametrize(
    ("parts", "k"),
    [([50] * 8, 8), ([2] * 100, 9), ([90, 1, 1, 30, 17, 5, 70], 6), ([9] * 19, 19), ([10] * 20, 20), ([10] * 20, 18)],
)
def test_wide_multipartite_graphs(parts, k):
    graph, through = multipartite(parts), [multipartite_count(rest, k - 1) for rest in (parts[1:], parts[:-1])]
    for parallelism in "node", "edge":
        assert kc.count(graph, k, parallelism=parallelism) == multipartite_count(parts, k)
    assert kc.spectrum(graph, k).tolist() == [multipartite_count(parts, size) for size in range(1, k + 1)]
    counts = kc.count_per_vertex(graph, k)
    assert counts.iloc[[0, -1]].tolist() == through
    assert counts.sum() == k * multipartite_count(parts, k)


@pytest.mark.parametrize("seed", range(6))
def test_wide_parts_within_wide_parts(seed):
    """Unions and joins of small random graphs, nested more deeply than the search follows them."""
    rng, k = random.Random(seed), 6 + seed % 3

    def piece():
        small = nx.gnp_random_graph(rng.randint(16, 20), rng.choice([0.2, 0.5]), seed=rng)
        return small, by_size(small), [by_size(small.subgraph(small[v])) for v in small]

    graph, sizes, near = piece()
    for _ in range(5):
        graph.add_node(len(graph))  # a lone vertex keeps the complement of what there is so far in one piece
        sizes[1], near = sizes[1] + 1, [*near, [1]]
        other, its_sizes, its_near = piece()
        near = [polynomial_product([each, its_sizes], k) for each in near]
        near += [polynomial_product([each, sizes], k) for each in its_near]
        graph, sizes = joined(graph, other), polynomial_product([sizes, its_sizes], k)
    assert kc.count(graph, k) == sizes[k]
    assert kc.spectrum(graph, k).tolist() == sizes[1:]
    assert kc.count_per_vertex(graph, k).sort_index().tolist() == [each[k - 1] for each in near]


def test_peeling_and_edges_of_a_wide_multipartite_graph():
    parts = [20, 21, 22, 23, 24, 25]
    graph = multipartite(parts)
    assert set(kc.peel(graph, 6).cores) == {math.prod(parts[:-1])}
    assert kc.count_per_edge(graph, 6)["cliques"].iloc[[0, -1]].tolist() == [math.prod(parts[2:]), math.prod(parts[:4])]


def test_the_forecast_knows_that_a_wide_set_falls_apart():
    """It counts steps, since the seconds depend on the machine."""
    options = Options()
    with options.team("") as team:
        plan, _ = options.plan(multipartite([50] * 8)._adjacency, 8, team)
        assert foresee(plan, 8, False, 0, team.monitor).steps.sum() < 1e9
