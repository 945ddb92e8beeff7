import functools
import itertools
import math
import random
import warnings
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import naive
from graphs import complete, hopeless, some_options
from kclique_core import _monitor, _patience
from kclique_core._analyses.groups import proof
from kclique_core._analyses.options import Options
from kclique_core._engine.groups import balancing, clique_network, clique_rows, max_flow
from kclique_core._engine.running.pool import quiet_team
from kclique_core._monitor import OutOfTime


def small_graph(seed):
    if seed % 3 == 0:  # several components, which often tie
        return nx.disjoint_union_all([naive.random_graph(seed + i // 2, most=4) for i in range(3)])
    return nx.gnp_random_graph(12, random.Random(seed).uniform(0.25, 0.8), seed=seed)


@functools.cache
def by_every_subset(seed, k):
    return naive.densest(small_graph(seed), k)


def test_every_subset_agrees_also_where_peeling_misses(way_of_proof):
    missed = 0
    for seed in range(150):
        reference, k = small_graph(seed), 2 + seed % 4
        density, members = by_every_subset(seed, k)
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
def test_capacities_of_any_size(n, k, way_of_proof):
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
    flow, (expected, _) = nx.minimum_cut(reference, "source", "sink")

    network = max_flow.Network(
        np.searchsorted([tail for tail, _ in arcs], np.arange(n + 1)),
        np.array([head for _, head in arcs], np.int32),
        np.array([arcs.index(arc[::-1]) for arc in arcs], np.int32),
    )
    dtype = object if bits > 50 else np.int64
    side, left = max_flow.minimum_cut(network, np.array(capacities, dtype), np.array(supply, dtype), quiet_team())
    assert left == sum(value for value in supply if value > 0) - flow
    assert set(np.flatnonzero(side).tolist()) == expected - {"source"}


def check_valid(graph, k, result):
    best = kc.densest(graph, k)
    assert not result.optimal
    assert result.reason in repr(result)
    assert result.n_cliques == kc.count(graph.subgraph(result.vertices), k) > 0
    assert result.density <= best.density <= result.upper_bound


def test_no_time_gives_a_valid_subgraph_and_bound():
    graph = kc.load(nx.gnp_random_graph(80, 0.4, seed=1))
    check_valid(graph, 4, kc.densest(graph, 4, time_limit=0))


def test_a_time_limit_ends_a_hopeless_search():
    result = kc.densest(hopeless(), 14, time_limit=0.2)
    assert not result.optimal
    assert result.n_cliques == math.comb(len(result.vertices), 14) > 0


@pytest.mark.parametrize(("n", "p", "k"), [(80, 0.4, 4), (150, 0.1, 2), (150, 0.15, 3), (60, 0.7, 7), (900, 0.02, 3)])
def test_balancing_alone_proves_what_listing_does(monkeypatch, request, n, p, k):
    graphs = [kc.load(nx.gnp_random_graph(n, p, seed=seed)) for seed in range(3)]
    monkeypatch.setattr(proof, "_MEMBERSHIPS_PER_ENTRY", math.inf)
    expected = [kc.densest(graph, k).vertices.tolist() for graph in graphs]
    request.getfixturevalue("no_listing")
    monkeypatch.setattr(clique_network, "fits_in_memory", lambda _: False)
    results = [kc.densest(graph, k) for graph in graphs]
    assert [(result.vertices.tolist(), result.reason) for result in results] == [(found, None) for found in expected]


def test_balancing_that_drags_on_gives_way_to_listing(monkeypatch):
    graph = kc.load(nx.random_geometric_graph(400, 0.13, seed=2))
    expected, listed, run_listed = kc.densest(graph, 4).vertices.tolist(), [], proof.Proof.run_listed
    monkeypatch.setattr(proof, "FEW_MEMBERSHIPS", 0)
    monkeypatch.setattr(proof, "_MEMBERSHIPS_PER_ENTRY", 0)
    monkeypatch.setattr(proof, "_MEMBERSHIPS_PER_SECOND", math.inf)
    monkeypatch.setattr(proof.Proof, "run_listed", lambda *given: listed.append(run_listed(*given)) or listed[-1])
    result = kc.densest(graph, 4)
    assert (result.vertices.tolist(), result.optimal, listed) == (expected, True, [True])


@pytest.mark.parametrize("seed", range(40))
def test_the_rows_are_the_cliques(seed):
    graph, k = naive.random_graph(seed), 2 + seed % 5
    adjacency, expected = kc.load(graph)._adjacency, naive.cliques(graph, k)
    sharing = clique_rows.list_cliques(adjacency, k, len(expected), quiet_team())
    rows = sharing.rows.reshape(-1, 1 << sharing.shift)[: sharing.n_cliques, : 2 * k : 2]
    assert sorted(map(tuple, np.sort(rows).tolist())) == expected
    if expected:
        with pytest.raises(clique_network.TooLarge):
            clique_rows.list_cliques(adjacency, k, len(expected) - 1, quiet_team())


def test_a_small_graph_whose_cliques_fall_just_short_is_not_listed():
    graph = nx.complete_multipartite_graph(*[3] * 22)
    graph.add_edge(0, 1)
    with pytest.raises(clique_network.TooLarge):
        clique_rows.list_cliques(kc.load(graph)._adjacency, 24, 10, quiet_team())
    assert kc.densest(graph, 24).n_cliques == 0


def test_a_hub_in_the_core_is_balanced_too():
    """The hub has more neighbours than a matrix holds, and comes first in some orders."""
    graph = nx.random_regular_graph(6, 1100, seed=1)
    graph.add_edges_from((1100, v) for v in range(1100))
    graph.add_edges_from((v, v + 1) for v in range(0, 300, 2))
    part, team = proof.Part.whole(kc.load(graph)._adjacency), quiet_team()
    order = np.roll(np.arange(1101, dtype=np.int32), 1)
    loads, shares = part.loads(3, 1, Options(), team).under(order, team)
    found = [sorted(clique, key=lambda v: (v + 1) % 1101) for clique in naive.cliques(graph, 3)]
    assert Counter(dict(enumerate(loads.tolist()))) == Counter(clique[0] for clique in found)
    entries = zip(*(ends.tolist() for ends in part.graph.edges()), strict=True)
    assert Counter(dict(zip(entries, shares.tolist(), strict=True))) == Counter((c[0], v) for c in found for v in c[1:])


def test_without_room_for_a_proof_the_result_says_so(monkeypatch):
    graph = kc.load(nx.gnp_random_graph(80, 0.4, seed=1))
    with monkeypatch.context() as patch:
        patch.setattr(clique_network, "fits_in_memory", lambda _: False)
        patch.setattr(clique_rows, "fits_in_memory", lambda _: False)
        patch.setattr(proof.Proof, "_settle_blocks", lambda *_: iter([True]))
        result = kc.densest(graph, 4)
    check_valid(graph, 4, result)
    assert "memory" in result.reason
    assert result.density >= kc.peel(graph, 4).densest.density


def test_more_time_tightens_the_bound(monkeypatch, no_listing):
    graph, bounds = kc.load(nx.random_geometric_graph(60, 0.7, seed=1)), []
    for n_flows in 0, 1:
        with monkeypatch.context() as patch:
            calls, add = itertools.count(), balancing.Balance.add

            def add_in_time(*arguments, calls=calls, n_flows=n_flows, add=add):
                if next(calls) == n_flows:
                    raise OutOfTime
                return add(*arguments)

            patch.setattr(balancing.Balance, "add", add_in_time)
            result = kc.densest(graph, 7)
        check_valid(graph, 7, result)
        assert "time limit" in result.reason
        bounds.append(result.upper_bound)
    assert bounds[0] > bounds[1]


def test_a_density_beyond_floats():
    result = kc.densest(complete(1050), 525)
    assert Fraction(result.n_cliques, len(result.vertices)) == Fraction(math.comb(1050, 525), 1050)
    assert result.density == math.inf


@pytest.mark.parametrize("analysis", [kc.densest, kc.dense_groups])
def test_a_long_search_says_so_unless_it_has_a_limit(analysis, monkeypatch):
    monkeypatch.setattr(_monitor, "_PACE_SECONDS", 0)
    monkeypatch.setattr(_patience, "LONG_SECONDS", 0)
    graph = kc.load(nx.gnp_random_graph(1500, 0.5, seed=1))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning, match=r"will take over .* Give a time_limit"):
            analysis(graph, 8)
        analysis(graph, 8, time_limit=0.3)
