import math
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc
import naive
from graphs import EVERY_OPTION, clumps, cone, some_options
from kclique_core._analyses import peeling as analysis
from kclique_core._engine.peeling import crew, lookahead
from kclique_core._engine.peeling import rounds as engine
from kclique_core._native import entry, kernel

COLUMNS = ["threshold", "peeled", "n_vertices", "n_cliques"]


def check_peeling(reference, k, option_sets):
    graph = kc.load(reference)
    peeled_in, rounds = naive.peel(reference, k)
    best = max(range(len(rounds)), key=lambda r: (Fraction(rounds[r][3], rounds[r][2]), -r))
    members = [v for v in sorted(reference) if peeled_in[v] > best and rounds[best][3]]
    for options in option_sets:
        result = kc.peel(graph, k, **options)
        assert list(result.rounds[COLUMNS].itertuples(index=False, name=None)) == rounds, options
        assert result.peeled_in.to_dict() == peeled_in
        assert result.cores.to_dict() == {v: rounds[r - 1][0] for v, r in peeled_in.items()}
        assert result.densest.vertices.tolist() == members
        assert result.densest.n_cliques == rounds[best][3]
    assert result.rounds["density"].tolist() == [cliques / n for _, _, n, cliques in rounds]
    assert result.densest.edge_density == pytest.approx(nx.density(reference.subgraph(members)))


@pytest.mark.parametrize("seed", range(20))
def test_every_option_agrees_with_the_reference(seed):
    for k in range(2, 8):
        option_sets = EVERY_OPTION if k == 2 + seed % 5 else some_options(seed, 2)
        check_peeling(naive.random_graph(seed, most=20), k, option_sets)


@pytest.mark.parametrize("size", [63, 64, 65, 300])
def test_neighbourhoods_around_a_word(size):
    check_peeling(cone(size, seed=size), 5, some_options(size, 8))


@pytest.mark.parametrize("parallelism", ["node", "edge"])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_every_round_on_the_pool(monkeypatch, parallelism, k):
    monkeypatch.setattr(engine, "_CREW_WORK", -1)
    monkeypatch.setattr(crew, "_SHARED_WORK", -1)
    check_peeling(nx.gnp_random_graph(90, 0.4, seed=k), k, [{"parallelism": parallelism, "threads": 4}])


@pytest.mark.parametrize(("k", "threads"), [(2, 1), (3, 1), (3, 3), (4, 3)])
def test_a_queue_that_cuts_its_lists_again_and_again(k, threads):
    reference = nx.powerlaw_cluster_graph(2500, 4, 0.8, seed=k)
    assert (kc.count_per_vertex(reference, k) > 0).sum() > 1000
    check_peeling(reference, k, [{"threads": threads}])


def early_hub():
    """The hub is in few cliques, so it goes while its 1,200 neighbours, each in a K6 of its own, are alive."""
    graph = nx.disjoint_union_all([nx.complete_graph(6)] * 1200)
    graph.add_edges_from((-1, v) for v in [*range(0, 7200, 6), 1, 2, 3])
    return graph


@pytest.mark.parametrize("k", [3, 4])
def test_a_hub_that_is_peeled_early(k):
    assert naive.peel(early_hub(), k)[0][-1] == 1
    check_peeling(early_hub(), k, some_options(k))


@pytest.mark.parametrize("seed", range(12))
def test_the_wide_path_agrees_with_the_reference(monkeypatch, seed):
    narrow = analysis.vertex_counts
    monkeypatch.setattr(analysis, "vertex_counts", lambda *args: narrow(*args).astype(object))
    reference = early_hub() if seed == 1 else naive.random_graph(seed, most=20)
    check_peeling(reference, 2 + seed % 5, some_options(seed))


def test_core_numbers_beyond_64_bits():
    graph = nx.disjoint_union_all([nx.complete_graph(n) for n in (100, 90, 3)])
    graph.add_edges_from((-1, v) for v in range(95))
    result = kc.peel(graph, 40)
    assert result.rounds["threshold"].tolist() == [0, math.comb(89, 39), math.comb(95, 39), math.comb(99, 39)]
    assert result.rounds["n_cliques"].iloc[-1] == math.comb(100, 40)
    assert result.cores[-1] == math.comb(95, 39)
    approximate = kc.approximate_peel(graph, 40)
    assert approximate.n_cliques == result.n_cliques
    assert approximate.densest.n_cliques == math.comb(100, 40)


def test_k_2_is_the_ordinary_core_decomposition():
    graph = nx.powerlaw_cluster_graph(3000, 4, 0.5, seed=1)
    graph.add_edges_from(nx.gnm_random_graph(300, 3000, seed=2).edges)
    assert kc.peel(graph, 2).cores.to_dict() == nx.core_number(graph)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("epsilon", [0.125, 1])
def test_approximate_peeling_follows_its_rule_and_keeps_its_promise(seed, epsilon):
    reference, k = naive.random_graph(seed, most=11), 2 + seed % 3
    peeled_in, rounds = naive.peel(reference, k, epsilon)
    optimum = naive.densest(reference, k)[0]
    for options in some_options(seed):
        result = kc.approximate_peel(reference, k, epsilon=epsilon, **options)
        assert result.peeled_in.to_dict() == peeled_in
        assert result.rounds["n_cliques"].tolist() == [row[3] for row in rounds]
        assert result.rounds["threshold"].tolist() == pytest.approx([float(row[0]) for row in rounds])
        assert result.densest.density * k * (1 + epsilon) >= optimum
        assert result.densest.upper_bound >= float(optimum)
        assert result.cores is None


@pytest.mark.parametrize("k", [3, 4])
def test_approximate_peeling_over_many_rounds(k):
    reference = nx.powerlaw_cluster_graph(600, 8, 0.8, seed=k)
    peeled_in, rounds = naive.peel(reference, k, 0.125)
    result = kc.approximate_peel(reference, k, epsilon=0.125)
    assert len(rounds) > 3
    assert result.peeled_in.to_dict() == peeled_in
    assert result.rounds["n_cliques"].tolist() == [row[3] for row in rounds]


def test_a_result_cannot_be_edited():
    result = kc.peel(nx.karate_club_graph(), 3)
    counts, rounds, before = result.counts, result.rounds, result.rounds.copy()
    counts.iloc[0] = -1
    rounds["peeled"] = 0
    assert result.counts.iloc[0] == 18
    pd.testing.assert_frame_equal(result.rounds, before)
    with pytest.raises(AttributeError):
        result.k = 9


remove_together, searches_ahead = kernel(crew.remove_together._function), crew._searches_ahead


@entry
def remove_and_search_ahead(leader: crew._Member) -> None:
    """On a busy machine the helpers may never get a CPU, so the peeling thread does what they have left."""
    remove_together(leader)
    while searches_ahead(leader):
        pass


@pytest.mark.parametrize(("depth", "records", "shared_work"), [(1, 1, 0), (4, 1, 2**62), (4, 4, 0), (64, 4, 2**62)])
def test_searching_ahead_changes_nothing(monkeypatch, depth, records, shared_work):
    """Also where the order is foreseen badly, the records run out of room, or a hub cannot be kept."""
    hub = nx.disjoint_union_all([nx.complete_graph(5)] * 1100)  # it is peeled while all its neighbours are alive
    hub.add_edges_from((5500, v) for v in [1, 2, *range(0, 5500, 5)])
    graphs = [
        (hub, 4),
        (cone(1100, 1), 3),
        (cone(200, 2), 5),
        *((clumps(seed, 80, 25, 12), 3 + seed) for seed in range(5)),
    ]
    graphs += [(nx.gnp_random_graph(n, density, seed=n), k) for n, density, k in [(200, 0.5, 4), (90, 0.85, 6)]]
    monkeypatch.setattr(engine, "_CREW_WORK", -1)
    monkeypatch.setattr(engine, "remove_together", remove_and_search_ahead)
    monkeypatch.setattr(crew, "_AHEAD_WORK", -1)
    monkeypatch.setattr(crew, "_SHARED_WORK", shared_work)
    monkeypatch.setattr(lookahead, "_DEPTH", depth)
    monkeypatch.setattr(lookahead, "_RECORDS", records)
    made, allocate = [], lookahead.Lookahead.allocate
    monkeypatch.setattr(lookahead.Lookahead, "allocate", lambda *given: made.append(allocate(*given)) or made[-1])
    for graph, k in graphs:
        alone, together = (kc.peel(graph, k, threads=threads) for threads in (1, 3))
        assert together.peeled_in.equals(alone.peeled_in)
        assert together.rounds.equals(alone.rounds)
    assert sum(each.turns[lookahead._TAKEN] for each in made) > len(graphs)
