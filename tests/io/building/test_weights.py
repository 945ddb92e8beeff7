"""Weights: kept, counted, merged and used as a threshold."""

import collections
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc


def weights_of(graph):
    return dict(zip(map(frozenset, graph.edges().tolist()), graph.weights.tolist(), strict=True))


def random_rows(seed):
    rng = random.Random(seed)
    ids = rng.sample(range(100), 9) if seed % 2 else list("abcdefghi")
    return [(rng.choice(ids), rng.choice(ids), rng.randint(-3, 9) / 2) for _ in range(80)]


@pytest.fixture(params=["text", "frame", "pairs", "parquet"])
def source_of(request, write, tiny_blocks):
    def source(rows):
        frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
        if request.param in ("text", "parquet"):
            return write(frame.to_csv(index=False) if request.param == "text" else frame.to_parquet())
        return frame if request.param == "frame" else rows

    return source


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("weights", [True, "count"])
def test_weights_agree_with_a_reference(source_of, seed, weights):
    rows, listed = random_rows(seed), collections.defaultdict(list)
    for one, other, weight in rows:
        if one != other:
            listed[frozenset((one, other))].append(weight)
    expected = {edge: max(values) if weights is True else len(values) for edge, values in listed.items()}
    graph = kc.load(source_of(rows), weights=weights)
    assert weights_of(graph) == expected
    for heavy in kc.load(source_of(rows), weights=weights, min_weight=3), graph.with_min_weight(3):
        assert weights_of(heavy) == {edge: weight for edge, weight in expected.items() if weight >= 3}
        assert heavy.labels.equals(graph.labels)
    part = set(graph.labels[::2])
    assert weights_of(graph.subgraph(part)) == {edge: weight for edge, weight in expected.items() if edge <= part}


def test_every_format_with_weights_keeps_them(read, edges_of, document):
    format, text = document
    if format in ("sif", "adjlist", "graph6"):
        with pytest.raises(kc.GraphFormatError, match=r'weights=True was given.*weights="count"'):
            read(text, weights=True)
        return
    graph = read(text, weights=True)
    assert (read(text).weights, graph.weights[0]) == (None, 5)
    assert edges_of(graph.with_min_weight(5)) == edges_of(read(text, min_weight=5))


@pytest.mark.parametrize("convert", [lambda graph: graph, nx.to_scipy_sparse_array, nx.to_pandas_adjacency])
def test_objects_keep_their_weights(convert):
    club = nx.karate_club_graph()
    expected = {frozenset(edge): weight for *edge, weight in club.edges(data="weight")}
    assert weights_of(kc.load(convert(club), weights=True)) == expected


@pytest.mark.parametrize("suffix", [".kcg", ".csv", ".tsv", ".parquet", ".mtx", ".graphml", ".gexf"])
@pytest.mark.parametrize("weights", [True, "count"])
def test_weights_are_saved_exactly(tmp_path, suffix, weights):
    graph = kc.load([(1, 2, 0.1), (2, 3, -1e-300), (3, 1, 1 / 3), (1, 2, 0)], weights=weights)
    kc.save(graph, tmp_path / f"a{suffix}")
    assert weights_of(kc.load(tmp_path / f"a{suffix}", weights=True)) == weights_of(graph)


@pytest.mark.parametrize("suffix", [".kcg", ".csv", ".parquet", ".graphml", ".gexf"])
def test_a_missing_weight_stays_missing(tmp_path, suffix):
    with pytest.warns(UserWarning, match="theirs is NaN"):
        graph = kc.load([(1, 2, None), (2, 3, 4), (3, 2, None)], weights=True)
    kc.save(graph, tmp_path / f"a{suffix}")
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_array_equal(kc.load(tmp_path / f"a{suffix}", weights=True).weights, [np.nan, 4])
    assert graph.to_networkx().edges[1, 2] == {}


@pytest.mark.parametrize("suffix", [".txt", ".mtx"])
def test_save_warns_of_weights_that_are_lost(tmp_path, suffix):
    with pytest.warns(UserWarning, match="weights were left out"):
        kc.save(kc.load([(1, 2, 0)], weights=True), tmp_path / f"a{suffix}")
    assert kc.load(tmp_path / f"a{suffix}").m == 1


def test_a_graph_or_its_file_takes_a_threshold(tmp_path):
    graph = kc.load([(1, 2, 1), (2, 3, 5)], weights=True)
    kc.save(graph, tmp_path / "a.kcg", compress=True)
    for source in graph, tmp_path / "a.kcg":
        heavy = kc.load(source, min_weight=2)
        assert (heavy.edges().tolist(), heavy.report.light_edges, heavy.report.isolated_vertices) == ([[2, 3]], 1, 1)


def test_misuse_is_named():
    with pytest.raises(ValueError, match="no weights; load it with weights=True"):
        kc.load([(1, 2, 3)]).with_min_weight(1)
    with pytest.raises(ValueError, match="weights must be True, False or"):
        kc.load([(1, 2, 3)], weights="score")
    with pytest.raises(ValueError, match="read-only"):
        kc.load([(1, 2, 3)], weights=True).weights[0] = 1
    assert kc.load([], weights=True).weights.tolist() == []
