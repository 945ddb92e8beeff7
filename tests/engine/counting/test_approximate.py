import itertools
import math
import time

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
from graphs import complete, hopeless, multipartite_count
from kclique_core._analyses import survey
from kclique_core._analyses.options import Options
from kclique_core._engine.counting import pace, probes
from kclique_core._engine.counting.sampler import Sampler
from kclique_core._engine.running.pool import quiet_team
from kclique_core._native import entry
from kclique_core._native.clock import clock_address, nanoseconds


@pytest.fixture
def only_sampling(monkeypatch):
    for name in ("_PILOT_STEPS", "_ROOT_STEPS", "_EXACT_SHARE"):
        monkeypatch.setattr(survey, name, 0)


def planted():
    graph = nx.gnp_random_graph(1500, 0.02, seed=1)
    graph.add_edges_from(nx.complete_graph(range(0, 1500, 100)).edges)
    return graph


def hidden():
    """Nearly all samples of vertex 0 end in a bipartite graph, and miss the clique that holds most of the count."""
    graph = nx.complete_bipartite_graph(range(1, 151), range(151, 301))
    graph.add_edges_from(nx.complete_graph(range(301, 311)).edges)
    graph.add_edges_from((0, v) for v in range(1, 311))
    return graph


def coverage(graph, k, seeds, count=None, **options):
    graph = kc.load(graph)
    count = count or kc.count(graph, k)
    results = [kc.approximate_count(graph, k, seed=seed, **options) for seed in range(seeds)]
    error = options.get("relative_error", 0.01)
    assert all(result.trials > 0 for result in results)
    assert all(r.value * (1 - error) <= r.low <= r.value <= r.high <= r.value * (1 + error) for r in results)
    return sum(result.low <= count <= result.high for result in results) / seeds


@pytest.mark.parametrize(("make", "k"), [(lambda: nx.gnp_random_graph(90, 0.8, seed=1), 8), (planted, 7)])
def test_the_interval_holds_the_count(make, k, only_sampling):
    assert coverage(make(), k, 200) >= 0.92


@pytest.mark.parametrize(("name", "k"), [("ca-GrQc.txt", 8), ("ego-facebook.txt.gz", 7)])
def test_the_interval_holds_on_published_graphs(name, k, only_sampling, shared):
    assert coverage(shared / "graphs" / name, k, 200) >= 0.92


def behind(decoy, hidden, apexes):
    """Vertices without an edge among them, joined to all of two parts. Each part is given by its sizes."""
    parts = [nx.complete_multipartite_graph(*sizes) for sizes in (decoy, hidden)]
    graph = nx.disjoint_union_all([nx.empty_graph(apexes), *parts])
    graph.add_edges_from(itertools.product(range(apexes), range(apexes, len(graph))))
    return graph, lambda k: sum(multipartite_count([apexes, *sizes], k) for sizes in (decoy, hidden))


def under(decoy, hidden, cover):
    """Two parts under a common clique, so that a sample may still meet both after several steps."""
    graph, _ = behind(decoy, hidden, cover)
    graph.add_edges_from(itertools.combinations(range(cover), 2))
    ones = [1] * cover
    return graph, lambda k: sum(multipartite_count(ones + sizes, k) for sizes in (decoy, hidden)) - math.comb(cover, k)


HIDING = {
    "a clique that holds most": (behind, ([10] * 20, [1] * 115, 210), 20, 3),
    "a clique behind few parts": (behind, ([20] * 10, [1] * 70, 210), 10, 13),
    "a clique that holds a twentieth": (behind, ([12] * 9, [1] * 40, 20), 10, 25),
    "small parts behind large ones": (behind, ([14] * 9, [2] * 24, 20), 10, 25),
    "parts that the samples seldom reach": (behind, ([12] * 16, [2] * 50, 150), 16, 3),
    "a decoy without any": (behind, ([20] * 7, [1] * 40, 3), 10, 25),
    "under a common clique": (under, ([12] * 9, [1] * 45, 3), 12, 25),
}


@pytest.mark.parametrize("family", HIDING)
def test_the_interval_holds_where_one_dense_part_hides_another(family, only_sampling):
    make, sizes, k, seeds = HIDING[family]
    graph, count_of = make(*sizes)
    assert coverage(graph, k, seeds, count_of(k), orientation="original", relative_error=0.02) >= 0.92
    early = kc.approximate_count(graph, k, orientation="original", seed=1, time_limit=0)
    assert early.low <= count_of(k) <= early.high


@pytest.mark.parametrize("log_cap", [-math.inf, 9.0, math.inf])
def test_the_samples_and_the_check_add_up_to_the_count_at_any_cap(log_cap):
    graph, wanted, worth = kc.load(nx.gnp_random_graph(70, 0.7, seed=1)), 1500, 10
    plan, team = Options().plan(graph._adjacency, 7, quiet_team())
    numbers, limits = (np.array([0]), np.array([wanted])), (log_cap - math.log(wanted), math.log(worth))
    _, draws = Sampler(plan, 7, team).run(None, *numbers, 1, team, *limits)
    capped, cut = draws.sums @ np.exp(draws.log_largest) / wanted, worth * draws.cut_sums.sum()
    assert capped + cut == pytest.approx(kc.count(graph, 7), rel=0.015)
    assert (capped > 1000, cut > 1000) == (log_cap > -math.inf, log_cap < math.inf)
    assert np.exp(draws.log_bound).sum() >= kc.count(graph, 7)


def test_the_bound_is_the_count_of_a_multipartite_graph(only_sampling):
    parts = [1, 2, 3, 5, 8, 13, 21, 34, 2, 2]
    early = kc.approximate_count(nx.complete_multipartite_graph(*parts), 7, time_limit=0)
    assert early.high == pytest.approx(multipartite_count(parts, 7), rel=1e-8)


def test_an_upper_end_that_is_out_of_reach_stays_wide_and_says_so(monkeypatch):
    monkeypatch.setattr(survey, "_TRYING_STEPS", 0)
    with pytest.warns(UserWarning, match="upper end is further away"):
        result = kc.approximate_count(hopeless(), 22, relative_error=0.1, seed=1)
    assert result.low >= 0.9 * result.value
    assert result.high > 10 * result.value


def test_a_root_without_hits_is_not_taken_for_empty():
    graph = nx.disjoint_union(hidden(), nx.complete_graph(9))
    result = kc.approximate_count(graph, 8, orientation="original", seed=1)
    assert result.low <= math.comb(11, 8) + 9 <= result.high


def test_a_root_without_hits_widens_the_interval_when_time_is_up(only_sampling):
    result = kc.approximate_count(hidden(), 8, orientation="original", seed=1, time_limit=0)
    assert result.value < math.comb(11, 8) <= result.high


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 6, 40])
def test_an_easy_count_is_exact(k):
    graph = kc.datasets.load("karate")
    result = kc.approximate_count(graph, k)
    assert (result.low, result.value, result.high, result.trials) == (*[kc.count(graph, k)] * 3, 0)


def test_a_tiny_error_ends_in_the_exact_count(monkeypatch):
    monkeypatch.setattr(survey, "_PILOT_STEPS", 0)
    graph = kc.load(nx.gnp_random_graph(90, 0.8, seed=1))
    result = kc.approximate_count(graph, 8, relative_error=1e-12)
    assert result.low == result.high == kc.count(graph, 8)


def test_a_seed_gives_one_result_on_any_threads_and_on_a_compressed_graph(tmp_path):
    kc.save(hopeless(), tmp_path / "graph.kcg", compress=True)
    first = kc.approximate_count(hopeless(), 14, threads=1)
    for graph, threads in (hopeless(), 2), (tmp_path / "graph.kcg", 5):
        again = kc.approximate_count(graph, 14, seed=first.seed, threads=threads)
        assert (again.value, again.low, again.high, again.trials) == (first.value, first.low, first.high, first.trials)
    assert kc.approximate_count(hopeless(), 14, seed=first.seed + 1).value != first.value


def test_the_time_limit_gives_the_estimate_so_far():
    close = kc.approximate_count(hopeless(), 14, seed=1)
    for seconds in (0, 0.2):
        early = kc.approximate_count(hopeless(), 14, relative_error=1e-7, time_limit=seconds, seed=1)
        assert early.value == pytest.approx(close.value, rel=0.1)
        assert early.high > early.value * (1 + 1e-7)


def test_a_short_search_is_exact_beyond_64_bits():
    parts = [2] * 10 + [1] * 80
    result = kc.approximate_count(nx.complete_multipartite_graph(*parts), 40, relative_error=1e-12)
    assert result.low == result.high == float(multipartite_count(parts, 40))


def test_counts_beyond_64_bits_and_beyond_floats(only_sampling):
    assert kc.approximate_count(complete(300), 100).value == pytest.approx(math.comb(300, 100), rel=1e-9)
    assert kc.approximate_count(complete(1040), 520).value == math.inf


@pytest.mark.parametrize("bad", [{"relative_error": 0}, {"time_limit": -1}, {"seed": -1}, {"threads": 0}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        kc.approximate_count(complete(5), 5, **bad)


@pytest.mark.parametrize("method", ["pivot", "enumerate"])
@pytest.mark.parametrize("crediting", [False, True])
def test_probes_foresee_the_steps_of_a_count(method, crediting, monkeypatch):
    """Steps do not depend on the machine, as seconds do."""
    paces = []
    monkeypatch.setattr("kclique_core._engine.counting.exact.Pace", lambda *a: paces.append(pace.Pace(*a)) or paces[0])
    (kc.count_per_vertex if crediting else kc.count)(nx.gnp_random_graph(220, 0.6, seed=1), 6, method=method)
    [used] = paces
    foreseen = pace.foresee(used._plan, 6, crediting, 0.2, used._team.monitor).steps.sum()
    assert 0.5 < foreseen / used._steps() < 2


def test_the_way_down_and_the_real_searches_are_priced_apart():
    kind = probes._Class(np.arange(10, dtype=np.int32))
    kind.add(steps=(100, 100), seconds=(100.0, 1.0), foreseen=(200, 50_000))
    assert (kind.steps_each, kind.seconds_each) == (50_200, pytest.approx(200 + 500))


def test_a_kernel_reads_the_time_of_day():
    @entry
    def now(address: int) -> int:
        return nanoseconds(address)

    before, during, after = time.time_ns(), now(clock_address()), time.time_ns()
    assert before - 1000 <= during <= after + 1000


def test_a_forecast_tells_a_moment_from_years():
    assert kc.forecast(hopeless(), 14) > 1e6 * kc.forecast(hopeless(), 4, per_vertex=True) > 0
    assert kc.forecast(hopeless(), 500) < kc.forecast(hopeless(), 9)


def test_progress_follows_the_work_and_not_the_tasks(monkeypatch):
    """All but a few hundred roots are done at once, and those would take years."""
    monkeypatch.setattr(pace, "_LONG_SECONDS", 0)
    graph, heard = nx.disjoint_union(nx.path_graph(20_000), hopeless().to_networkx()), []

    def listen(fraction):
        heard.append(fraction)
        if len(heard) == 30:
            raise kc.Cancelled

    with pytest.raises(kc.Cancelled):
        kc.count(graph, 14, progress=listen)
    assert heard[-1] < 0.06
