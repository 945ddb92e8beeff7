import threading

import networkx as nx
import pytest

import kclique_core as kc
from kclique_widgets import experiments, figures


def test_orientations_report_the_real_out_degrees(karate):
    fractions = []
    table = experiments.orientations(karate, 4, progress=fractions.append)
    assert table["max_out_degree"].to_dict() == {name: kc.orient(karate, name).max_out_degree for name in table.index}
    assert len(table) == 5
    assert fractions == [0, 0.2, 0.4, 0.6, 0.8, 1]
    assert list(figures.orientation_out_degrees(table).data[0].x) == table["max_out_degree"].tolist()
    assert [trace.name for trace in figures.orientation_times(table).data] == ["orienting", "counting"]


def test_parallelism_and_threads_call_count_with_each_choice(karate, monkeypatch):
    calls = set()
    monkeypatch.setattr(kc, "count", lambda _, k, **kw: calls.add((k, kw.get("parallelism") or kw["threads"])))
    by_k, by_threads = experiments.parallelism(karate, [3, 5]), experiments.thread_scaling(karate, 4, [2])
    assert calls == {(3, "node"), (3, "edge"), (5, "node"), (5, "edge"), (4, 1), (4, 2)}
    assert [trace.x for trace in figures.parallelism_times(by_k).data] == [(3, 5), (3, 5)]
    assert figures.thread_scaling(by_threads).data[1].y[0] == 1


def test_sampling_errors_are_relative_to_the_exact_count(karate):
    table = experiments.sampling(karate, 3, [2, 3], seed=5)
    found = kc.estimate(karate, 3, colors=2, seed=5)
    assert table["p"].tolist() == [1, 1 / 2, 1 / 3]
    assert table.loc[2, "error"] == pytest.approx(found.value / 45 - 1)
    assert figures.sampling_errors(table).data[1].y[0] == pytest.approx(100 * table.loc[2, "error"])
    assert figures.sampling_times(table).data[1].x == (1 / 2, 1 / 3)


def test_approximate_peeling_is_compared_with_exact_peeling(karate):
    table = experiments.approximate_peeling(karate, 3, [0.5])
    exact, rough = kc.peel(karate, 3), kc.approximate_peel(karate, 3, epsilon=0.5)
    assert table["rounds"].tolist() == [len(exact.rounds), len(rough.rounds)]
    share = rough.densest.density / exact.densest.density
    assert figures.approximate_peeling_density(table).data[1].y[0] == pytest.approx(100 * share)
    assert figures.approximate_peeling_times(table).data[1].text == (str(len(rough.rounds)),)


def test_a_graph_without_cliques_has_no_relative_error():
    assert not figures.sampling_errors(experiments.sampling(nx.path_graph(5), 3, [2])).data
    assert experiments.approximate_peeling(nx.path_graph(5), 3, [1.0])["density"].tolist() == [0, 0]


def test_an_experiment_can_be_cancelled(karate):
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        experiments.orientations(karate, 3, progress=lambda done: done and cancel.set(), cancel=cancel)


def test_the_threads_stay_within_a_containers_quota(karate, monkeypatch):
    monkeypatch.setattr("kclique_core._engine.running.cpus.allowed_cpus", lambda: set(range(64)))
    monkeypatch.setattr("kclique_core._engine.running.cpus._container_quota", lambda: 3)
    assert kc.available_threads() == 3
    assert experiments.thread_scaling(karate, 4).index.tolist() == [1, 2, 3]
