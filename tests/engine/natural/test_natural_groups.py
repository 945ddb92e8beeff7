import itertools
import math
import threading
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from graphs import complete
from kclique_core._analyses.groups import natural
from kclique_core._engine.natural import search
from kclique_core._engine.natural.model import MOST_GROUPS, RECORD
from kclique_core._engine.running import memory, pool
from planted import planted, with_rings

MISERABLES = kc.datasets.load("les_miserables")
BLOCKS = [range(start, start + 20) for start in range(0, 200, 20)]


def weighted(edges, weights):
    table = pd.DataFrame(np.asarray(edges), columns=["source", "target"]).assign(weight=weights)
    return kc.load(table, weights=True)


def counted(seed):
    """Contacts: many within a block, and few between them."""
    edges = np.asarray(planted(200, BLOCKS, 0.6, 10, seed).edges())
    means = np.where(edges[:, 0] // 20 == edges[:, 1] // 20, 12, 1)
    return edges, 1 + np.random.default_rng(seed).poisson(means)


def overlapping(seed):
    random = np.random.default_rng(seed)
    groups = [random.choice(600, size, replace=False).tolist() for size in random.integers(12, 30, 45)]
    return planted(600, groups, 0.6, 4, seed), groups


def same(first, second):
    return list(first) == list(second) and first.table.equals(second.table)


def naive_evidence(groups, rates, activities, strengths):
    """From the definition, over all pairs of a group. `strengths` has each edge under both of its orders."""
    n = len(activities)
    reaches = [sum(strengths.get((u, v), 0) for v in range(n)) ** (1 / 3) for u in range(n)]

    def log_likelihood(u, v, present):
        shared = sum(rates[g] for g in present if {u, v} <= groups[g])
        rate = activities[u] * activities[v] + reaches[u] * reaches[v] * shared
        strength = strengths.get((u, v), 0)
        return strength * math.log(-math.expm1(-rate)) - (1 - strength) * rate

    everything = set(range(len(groups)))
    gains = [
        sum(log_likelihood(*pair, everything) - log_likelihood(*pair, everything - {g}) for pair in pairs)
        for g, pairs in enumerate(itertools.combinations(group, 2) for group in groups)
    ]
    named, evidence, n_cheaper = set(), [0.0] * len(groups), 0
    for g in sorted(everything, key=lambda g: -gains[g]):
        size, new = len(groups[g]), len(groups[g] - named)
        among_the_rest = (size + 1) * math.comb(n - len(named), new) * math.comb(len(named), size - new)
        ways = min(math.comb(n, size), among_the_rest) * (size - 1) ** 2 * size**0.5 / len(groups)
        evidence[g] = gains[g] / math.log(2) - math.log2(ways)
        named, n_cheaper = named | groups[g], n_cheaper + (among_the_rest < math.comb(n, size))
    return evidence, n_cheaper


def test_evidence_is_the_definitions(monkeypatch):
    calls, n_cheaper, n_shared = [], 0, 0

    def spy(*arguments):
        calls.append((arguments[1], found := search.find_natural_groups(*arguments)))
        return found

    monkeypatch.setattr(natural, "find_natural_groups", spy)
    for graph in MISERABLES, overlapping(1)[0], weighted(*counted(1)), kc.load(nx.ring_of_cliques(6, 5)):
        result = kc.natural_groups(graph)
        weights, found = calls.pop()
        ends = [graph.labels.get_indexer(column).tolist() for column in np.asarray(graph.edges()).T]
        values = [1.0] * graph.m if weights is None else weights.strengths.tolist()
        strengths = {pair: x for u, v, x in zip(*ends, values, strict=True) for pair in ((u, v), (v, u))}
        groups = [set(found.memberships.group(g).tolist()) for g in range(len(result))]
        activities = found.model.traits[::RECORD][found.vertices.argsort()].tolist()
        evidence, cheaper = naive_evidence(groups, found.model.rates.tolist(), activities, strengths)
        expected = {frozenset(graph.labels[list(group)]): bits for group, bits in zip(groups, evidence, strict=True)}
        assert dict(zip(result, result.table["evidence"], strict=True)) == pytest.approx(expected, abs=1e-3, rel=1e-5)
        assert result.table["evidence"].is_monotonic_decreasing
        assert min(evidence) > 0
        assert result.table["n_vertices"].min() >= 3
        n_cheaper, n_shared = n_cheaper + cheaper, n_shared + result.members["vertex"].duplicated().sum()
    assert n_cheaper > 0
    assert n_shared > 0


def test_the_students_and_the_gang_are_apart_and_share_gavroche():
    groups = kc.natural_groups(MISERABLES)
    [students], [gang] = groups.containing("Enjolras"), groups.containing("Babet")
    assert students != gang
    assert {students, gang} <= set(groups.containing("Gavroche"))
    assert list(groups.table) == ["n_vertices", "n_edges", "edge_density", "evidence", "inside_share"]


@pytest.mark.parametrize("seed", range(3))
def test_planted_groups_are_recovered(seed):
    groups = kc.natural_groups(planted(400, BLOCKS, 0.5, 4, seed))
    assert groups.take(range(1, 11)).similarity(BLOCKS) > 0.98
    assert groups.table["evidence"][10:].sum() < 10
    large = [range(start, start + 300) for start in range(0, 1200, 300)]
    assert kc.natural_groups(planted(1200, large, 0.06, 4, seed)).similarity(large) > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_groups_are_recovered(seed):
    graph, groups = overlapping(seed)
    assert pd.Series(np.concatenate(groups)).value_counts().gt(1).mean() > 0.4
    assert kc.natural_groups(graph).similarity(groups) > 0.9


NOISE = {
    "rewired novel": lambda seed: kc.rewire(MISERABLES, seed=seed),
    "rewired overlaps": lambda seed: kc.rewire(overlapping(0)[0], seed=seed),
    "rewired hubs": lambda seed: kc.rewire(nx.powerlaw_cluster_graph(500, 5, 0.8, seed=0), seed=seed),
    "small": lambda seed: nx.gnp_random_graph(30, 0.2, seed=seed),
    "sparse": lambda seed: nx.fast_gnp_random_graph(500, 0.006, seed=seed),
    "dense": lambda seed: nx.gnp_random_graph(100, 0.6, seed=seed),
    "regular": lambda seed: nx.random_regular_graph(3, 200, seed=seed),
    "weights": lambda seed: weighted(complete(80).edges(), np.random.default_rng(seed).lognormal(0, 2, 3160)),
}


@pytest.mark.parametrize("kind", NOISE)
def test_noise_has_no_group_nineteen_times_in_twenty(kind):
    assert sum(len(kc.natural_groups(NOISE[kind](seed))) > 0 for seed in range(40)) <= 2


@pytest.mark.parametrize(
    "graph",
    [
        nx.empty_graph(0),
        nx.empty_graph(3),
        nx.path_graph(2),
        nx.path_graph(500),
        nx.star_graph(5000),
        nx.balanced_tree(3, 5),
        nx.complete_graph(3),
        nx.complete_graph(200),
        nx.complete_bipartite_graph(40, 60),
        nx.bipartite.random_graph(200, 200, 0.05, seed=1),
    ],
    ids=str,
)
def test_what_the_degrees_explain_is_no_group(graph):
    groups = kc.natural_groups(graph)
    assert len(groups) == 0
    assert "evidence" in groups.table


@pytest.mark.parametrize(("size", "n"), [(30, 300), (300, 5000)])
def test_a_huge_clique_is_one_group_and_the_rest_is_none(size, n):
    assert list(kc.natural_groups(planted(n, [range(size)], 1, 6, 1))) == [frozenset(range(size))]


@pytest.mark.parametrize("seed", range(5))
def test_groups_without_triangles(seed):
    halves = [nx.complete_bipartite_graph(5, 5)] * 30
    expected = [range(start, start + 10) for start in range(0, 300, 10)]
    assert kc.natural_groups(nx.disjoint_union_all(halves), seed=seed).similarity(expected) == 1


def test_a_hub_joins_no_groups_together_and_only_so_many():
    groups = kc.natural_groups(nx.windmill_graph(300, 11))
    assert {group - {0} for group in groups} == {frozenset(range(start, start + 10)) for start in range(1, 3001, 10)}
    assert len(groups.containing(0)) <= MOST_GROUPS


@pytest.mark.parametrize(("inside", "outside"), [(0.9, 0.6), (0.5, 0.25), (1000, 0.3)])
def test_a_complete_graph_is_grouped_by_its_weights(inside, outside):
    edges = np.asarray(complete(200).edges())
    noise = np.random.default_rng(1).normal(0, 0.04, len(edges))
    graph = weighted(edges, np.where(edges[:, 0] // 20 == edges[:, 1] // 20, inside, outside) + noise)
    assert kc.natural_groups(graph).similarity(BLOCKS) == 1
    assert len(kc.natural_groups(graph, use_weights=False)) == 0


@pytest.mark.parametrize("unit", [1e-300, 1e-3, 1 / 64, 1e9, 1e300])
def test_the_unit_of_the_weights_does_not_matter(unit):
    edges, counts = counted(2)
    first, second = (kc.natural_groups(weighted(edges, weights)) for weights in (counts, counts * unit))
    assert list(first) == list(second)
    assert first.table["evidence"].tolist() == pytest.approx(second.table["evidence"].tolist(), rel=1e-4)
    assert first.similarity(BLOCKS) > 0.98


def test_missing_weights_count_as_the_median():
    edges, counts = counted(3)
    missing = np.arange(len(edges)) % 5 == 0
    with pytest.warns(UserWarning, match="no weight"):
        graph = weighted(edges, np.where(missing, np.nan, counts))
    filled = weighted(edges, np.where(missing, np.quantile(counts[~missing], 0.5, method="lower"), counts))
    assert same(kc.natural_groups(graph), kc.natural_groups(filled))


@pytest.mark.filterwarnings("ignore:.*Most rows weigh 0")
@pytest.mark.parametrize("weight", [0, 7.5])
def test_equal_weights_are_no_weights(weight):
    edges = counted(1)[0]
    assert same(kc.natural_groups(weighted(edges, weight)), kc.natural_groups(edges))


def test_an_edge_of_weight_zero_holds_nothing_together():
    edges = np.asarray(planted(200, BLOCKS, 0.7, 2, 1).edges())
    groups = kc.natural_groups(weighted(edges, (edges.min(axis=1) >= 20).astype(int)))
    assert groups.similarity(BLOCKS[1:]) == 1


def test_negative_weights_have_two_remedies():
    edges, counts = counted(1)
    graph = weighted(edges, counts - 3)
    with pytest.raises(ValueError, match=r"are negative, down to -2\. .*min_weight=0.*use_weights=False"):
        kc.natural_groups(graph)
    assert same(kc.natural_groups(graph, use_weights=False), kc.natural_groups(edges))
    assert kc.natural_groups(kc.load(graph, weights=True, min_weight=0)).similarity(BLOCKS) > 0.98


def test_threads_and_compression_change_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(pool, "_SMALLEST_SLICE", 64)
    for graph in overlapping(2)[0], weighted(*counted(1)):
        expected = kc.natural_groups(graph, threads=1)
        for threads in 2, 7:
            assert same(kc.natural_groups(graph, threads=threads), expected)
        kc.save(graph, path := tmp_path / f"{graph.m}.kcg", compress=True)
        assert kc.load(path).compressed
        assert same(kc.natural_groups(path), expected)


def test_other_seeds_and_names_give_nearly_the_same():
    graph = overlapping(3)[0]
    names = np.random.default_rng(1).permutation(600)
    groups, renamed = kc.natural_groups(graph), kc.natural_groups(names[np.asarray(graph.edges())])
    assert renamed.similarity([names[list(group)] for group in groups]) > 0.9
    other = kc.natural_groups(graph, seed=2**70)
    assert other.similarity(groups) > 0.9
    assert not same(other, groups)


def test_progress_rises_and_cancel_stops_at_any_point():
    graph, seen = overlapping(1)[0], []
    expected = kc.natural_groups(graph, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert np.diff(seen).max() < 0.2
    for fraction in 0, 0.1, 0.3, 0.7, 0.92:
        cancel = threading.Event()
        with pytest.raises(kc.Cancelled):
            kc.natural_groups(graph, progress=lambda done, c=cancel, f=fraction: done >= f and c.set(), cancel=cancel)
    assert same(kc.natural_groups(graph), expected)


@pytest.mark.parametrize("steps", range(1, 11, 2))
def test_whenever_time_runs_out_the_groups_pay_and_the_title_says_so(monkeypatch, steps):
    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    groups = kc.natural_groups(overlapping(1)[0], time_limit=steps - 0.5)
    assert "as far as the time limit allowed" in repr(groups)
    assert len(groups) > 10
    assert groups.table["evidence"].min() > 0
    assert groups.table["n_vertices"].min() >= 3


def test_a_time_limit_that_is_not_reached_changes_nothing():
    groups = kc.natural_groups(MISERABLES, time_limit=3600)
    assert same(groups, kc.natural_groups(MISERABLES))
    assert "time limit" not in repr(groups)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "a"}, TypeError, "seed"),
        ({"use_weights": "score"}, TypeError, "True or False"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        kc.natural_groups(MISERABLES, **arguments)


def test_too_little_memory_is_said_beforehand(monkeypatch):
    graph = complete(700)
    monkeypatch.setattr(memory, "free_memory", lambda: 10**6)
    with pytest.raises(kc.LimitError, match="natural groups of 244,650 edges would take"):
        kc.natural_groups(graph)


@pytest.mark.parametrize("seed", range(2))
def test_ten_rings_in_epinions_are_all_found(shared, seed):
    graph, rings = with_rings(kc.load(shared / "graphs" / "soc-Epinions1.txt.gz"), seed)
    pairs = kc.natural_groups(graph).match(rings)
    assert pairs.query("other > 0")["f1"].min() > 0.9
