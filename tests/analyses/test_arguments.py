import pickle

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc

KARATE = nx.karate_club_graph()
TAKING_K = [
    kc.count,
    kc.count_per_vertex,
    kc.count_per_edge,
    kc.cliques,
    kc.clique_batches,
    kc.estimate,
    kc.peel,
    kc.approximate_peel,
    kc.densest,
]


@pytest.mark.parametrize("analysis", TAKING_K)
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"k": 0}, ValueError, "whole number of at least"),
        ({"k": 2.5}, ValueError, "not 2.5"),
        ({"k": "3"}, TypeError, "not '3'"),
        ({"k": True}, TypeError, "not True"),
        ({"orientation": "core"}, ValueError, "'core'.*degree, kcore, goodrich_pszona, barenboim_elkin, original"),
        ({"parallelism": "vertex"}, ValueError, "auto, node, edge"),
        ({"method": None}, ValueError, "auto, enumerate, pivot"),
        ({"threads": 0}, ValueError, "threads must be"),
        ({"progress": "yes"}, TypeError, "progress must be"),
        ({"cancel": True}, TypeError, "threading.Event"),
    ],
)
def test_bad_arguments_name_the_cause(analysis, arguments, error, message):
    with pytest.raises(error, match=message):
        analysis(KARATE, **{"k": 2} | arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kc.peel(KARATE, 1), "at least 2"),
        (lambda: kc.densest(KARATE, 1), "at least 2"),
        (lambda: kc.densest(KARATE, 3, time_limit=-1), "time_limit"),
        (lambda: kc.approximate_peel(KARATE, 3, epsilon=0), "epsilon"),
        (lambda: kc.orient(KARATE, "goodrich_pszona", epsilon=float("nan")), "epsilon"),
        (lambda: kc.estimate(KARATE, 3, colors=0), "colors"),
        (lambda: kc.estimate(KARATE, 3, trials=0), "trials"),
        (lambda: kc.estimate(KARATE, 3, relative_error=0), "relative_error"),
        (lambda: kc.spectrum(KARATE, 0), "max_k"),
        (lambda: kc.load(KARATE).subgraph([0, "1"]), "no vertex '1'"),
    ],
)
def test_values_out_of_range(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_numpy_numbers_are_numbers():
    assert kc.count(KARATE, np.int8(3), threads=np.int64(2)) == 45
    assert kc.approximate_peel(KARATE, np.uint64(3), epsilon=np.float32(0.5)).n_cliques == 45


@pytest.mark.parametrize("n", [0, 3])
@pytest.mark.parametrize("k", [2, 3, 20])
def test_a_graph_without_edges(n, k):
    graph = kc.load(nx.empty_graph(n))
    assert kc.count(graph, k) == kc.estimate(graph, k).value == 0
    assert kc.count_per_vertex(graph, k).tolist() == [0] * n
    assert kc.count_per_edge(graph, k).shape == (0, 3)
    assert kc.spectrum(graph).to_dict() == ({1: n} if n else {})
    assert list(kc.cliques(graph, k)) == []
    assert list(kc.cliques(graph, 1)) == list(kc.maximal_cliques(graph)) == [(v,) for v in range(n)]
    assert len(kc.largest_clique(graph)) == min(n, 1)
    for name in ("degree", "kcore", "goodrich_pszona", "barenboim_elkin", "original"):
        assert sorted(kc.orient(graph, name).rank) == list(range(n))
    for result in (kc.peel(graph, k), kc.approximate_peel(graph, k)):
        assert result.rounds["peeled"].tolist() == ([n] if n else [])
        assert result.peeled_in.tolist() == [1] * n
        assert "n_cliques=0" in repr(result)
    for best in (kc.peel(graph, k).densest, kc.densest(graph, k), kc.densest(graph, k, time_limit=0)):
        assert (len(best.vertices), best.density, best.upper_bound, best.optimal) == (0, 0, 0, True)


def test_a_graph_gives_its_edges_back():
    graph = kc.load([("c", "a"), ("a", "b"), ("d", "d"), ("b", "c"), ("b", "e")])
    assert graph.edges().tolist() == [["c", "a"], ["c", "b"], ["a", "b"], ["b", "e"]]
    assert graph.degrees().to_dict() == dict(graph.to_networkx().degree) == {"c": 2, "a": 2, "b": 3, "d": 0, "e": 1}
    assert (graph.to_scipy() != nx.to_scipy_sparse_array(graph.to_networkx())).nnz == 0
    part = graph.subgraph({"e", "d", "b"})
    assert (part.labels.tolist(), part.edges().tolist()) == (["b", "d", "e"], [["b", "e"]])
    assert graph.subgraph([]).n == 0
    assert pickle.loads(pickle.dumps(kc.peel(graph, 3))).cores.equals(kc.peel(graph, 3).cores)


def test_labels_stay_text_when_a_result_is_displayed():
    graph = kc.load([("<img src=x>", "b")])
    page = kc.densest(graph, 2)._repr_html_()
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
