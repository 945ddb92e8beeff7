"""The right answers of eight real graphs, which independent programs computed."""

import functools
import json
import statistics

import pytest

import kclique_core as kc

NAMES = [
    "biogrid-all.txt.gz",
    "ca-GrQc.txt",
    "ca-HepPh.txt.gz",
    "com-dblp.txt.gz",
    "ego-facebook.txt.gz",
    "loc-gowalla.txt.gz",
    "soc-Epinions1.txt.gz",
    "web-NotreDame.txt.gz",
]


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "graphs" / "expected.json").read_text())


@pytest.fixture(scope="module")
def published(shared):
    return functools.cache(lambda name: kc.load(shared / "graphs" / name))


def test_no_graph_is_left_out(expected):
    assert sorted(expected) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_sizes_and_counts(published, expected, name):
    graph, answers = published(name), expected[name]
    assert (graph.n, graph.m) == (answers["n"], answers["m"])
    assert kc.orient(graph, "kcore").max_out_degree == answers["degeneracy"]
    assert {k: kc.count(graph, int(k)) for k in answers["count"]} == answers["count"]
    assert kc.count(graph, 4, method="enumerate", parallelism="edge", orientation="original") == answers["count"]["4"]


@pytest.mark.parametrize("name", NAMES)
def test_peeling(published, expected, name):
    for k, answer in expected[name]["peel"].items():
        result = kc.peel(published(name), int(k))
        assert answer == {
            "max_per_vertex": result.counts.max(),
            "rounds": len(result.rounds),
            "max_core": result.cores.max(),
            "core_sum": result.cores.sum(),
        }


def test_densest_subgraphs(published, expected):
    cells = [(name, k, answer) for name in NAMES for k, answer in expected[name].get("densest", {}).items()]
    assert len(cells) >= 5
    for name, k, answer in cells:
        result = kc.densest(published(name), int(k))
        assert result.optimal
        assert result.n_cliques * answer["vertices"] == answer["cliques"] * len(result.vertices)


@pytest.mark.parametrize("k", range(3, 10))
def test_com_dblp_is_solved(published, k):
    graph = published("com-dblp.txt.gz")
    result = kc.densest(graph, k)
    assert result.optimal
    assert result.density >= kc.peel(graph, k).densest.density
    assert result.n_cliques == kc.count(graph.subgraph(result.vertices), k)


@pytest.mark.parametrize(("name", "largest"), [("com-dblp.txt.gz", 114), ("ca-HepPh.txt.gz", 239)])
def test_spectra_and_largest_cliques(published, expected, name, largest):
    spectrum, clique = kc.spectrum(published(name)), kc.largest_clique(published(name))
    assert {k: spectrum.get(int(k), 0) for k in expected[name]["count"]} == expected[name]["count"]
    assert len(spectrum) == len(clique) == largest
    assert published(name).subgraph(clique).m == largest * (largest - 1) // 2


def test_the_largest_clique_of_a_dimacs_benchmark(shared):
    graph = kc.load(shared / "formats" / "C125.9.clq")
    assert graph.subgraph(kc.largest_clique(graph)).m == 34 * 33 // 2


@pytest.mark.parametrize("name", ["ca-GrQc.txt", "soc-Epinions1.txt.gz", "com-dblp.txt.gz"])
def test_the_interval_covers_the_true_count(published, expected, name):
    graph, truth = published(name), expected[name]["count"]["4"]
    orientation = kc.orient(graph)
    results = [kc.estimate(graph, 4, seed=seed, orientation=orientation) for seed in range(200)]
    assert sum(result.low <= truth <= result.high for result in results) >= 180
    assert name == "ca-GrQc.txt" or statistics.median(r.high - r.low for r in results) < truth / 2
