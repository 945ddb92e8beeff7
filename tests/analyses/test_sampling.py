import statistics

import networkx as nx
import pytest

import kclique_core as kc
import naive
from graphs import complete, some_options

REFERENCE = nx.gnp_random_graph(40, 0.5, seed=1)


@pytest.mark.parametrize(("k", "colors"), [(2, 3), (3, 2), (4, 3)])
def test_the_estimate_is_unbiased(k, colors):
    graph, truth = kc.load(REFERENCE), len(naive.cliques(REFERENCE, k))
    results = [kc.estimate(graph, k, colors=colors, seed=seed) for seed in range(100)]
    values = [result.value for result in results]
    assert abs(statistics.mean(values) - truth) < 4 * statistics.stdev(values) / 10
    assert sum(result.low <= truth <= result.high for result in results) >= 88


@pytest.mark.parametrize(("name", "k"), [("planted_clique", 6), ("les_miserables", 5)])
def test_the_interval_covers_a_heavy_tail(name, k):
    graph = kc.datasets.load(name)
    results = [kc.estimate(graph, k, seed=seed, threads=1) for seed in range(200)]
    truth = len(naive.cliques(graph.to_networkx(), k))
    assert sum(result.low <= truth <= result.high for result in results) >= 180


def test_a_seed_repeats_under_every_option():
    first = kc.estimate(REFERENCE, 4)
    for options in some_options(0, 10):
        assert kc.estimate(REFERENCE, 4, seed=first.seed, **options) == first
    assert len({kc.estimate(REFERENCE, 4, seed=seed).value for seed in range(5)}) > 1


def test_one_colour_is_exact():
    result = kc.estimate(REFERENCE, 4, colors=1)
    assert result.low == result.value == result.high == len(naive.cliques(REFERENCE, 4))


def test_seeing_no_clique_does_not_claim_there_is_none():
    result = kc.estimate(complete(10), 10, seed=0)
    assert result.low == result.value == 0
    assert result.high >= 1


def test_one_trial_gives_certain_bounds():
    result = kc.estimate(REFERENCE, 3, trials=1, seed=0)
    assert 0 < result.low <= len(naive.cliques(REFERENCE, 3)) <= result.high


@pytest.mark.parametrize("error", [0.2, 0.05, 1e-9])
def test_it_samples_until_the_relative_error_is_reached(error):
    result = kc.estimate(REFERENCE, 4, relative_error=error, seed=1)
    assert (1 - error) * result.value <= result.low <= result.high <= (1 + error) * result.value
    assert result.value == pytest.approx(len(naive.cliques(REFERENCE, 4)), rel=2 * error)


@pytest.mark.parametrize(("k", "truth"), [(10, 1), (11, 0)])
def test_a_relative_error_ends_where_sampling_sees_nothing(k, truth):
    assert kc.estimate(complete(10), k, relative_error=0.1, seed=0).value == truth
