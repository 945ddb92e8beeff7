import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

import kclique_core as kc

PAIRS = [(3, 1), (1, 2), (2, 3), (3, 9)]
FRAME = pd.DataFrame(PAIRS, columns=["source", "target"])


@pytest.mark.parametrize(
    "make",
    [
        lambda: PAIRS,
        lambda: iter(PAIRS),
        lambda: set(map(frozenset, PAIRS)),
        lambda: [(*pair, 0.5) for pair in PAIRS],
        lambda: list(np.array(PAIRS)),
        lambda: np.array(PAIRS, np.uint8),
        lambda: np.array(PAIRS, float),
        lambda: np.array(PAIRS, object),
        lambda: FRAME,
        lambda: FRAME.astype("Int64"),
        lambda: FRAME.astype("category"),
        lambda: FRAME.astype({"source": float}),
        lambda: FRAME.assign(weight=1).iloc[:, ::-1],
        lambda: FRAME.assign(n=1, m=2).set_index(["source", "target"]),
        lambda: FRAME.set_axis(["x", "y"], axis=1).reset_index(),
        lambda: FRAME.to_records(index=False),
        lambda: pa.table(FRAME),
        lambda: nx.Graph(PAIRS),
        lambda: nx.Graph(PAIRS).edges(data=True),
        lambda: nx.to_pandas_adjacency(nx.DiGraph(PAIRS)),
        lambda: nx.to_pandas_adjacency(nx.Graph(PAIRS)).reset_index(),
        lambda: igraph.Graph.TupleList(PAIRS),
    ],
)
def test_sources(edges_of, make):
    graph = kc.load(make())
    assert (graph.labels.tolist(), graph.labels.dtype) == ([1, 2, 3, 9], np.int64)
    assert edges_of(graph) == edges_of(PAIRS)


@pytest.mark.parametrize(
    "labels",
    [
        [(0, 1), (0, 0), (1, 1)],
        [(0,), (0, 1, 2), ()],
        [1, "1", 1.5],
        ["2", "1", "NA"],
        ["a\0b", "a\0c", "\udc80"],
        [-(2**70), 1, 2**64],
        [1, 2**63, 2**63 + 1],
        [frozenset("a"), b"a", "a"],
    ],
)
@pytest.mark.parametrize("convert", [list, nx.Graph, lambda pairs: pd.DataFrame(pairs, dtype=object)])
def test_labels_stay_what_they_are(labels, convert):
    graph = kc.load(convert([(labels[0], labels[1]), (labels[1], labels[2])]))
    assert not isinstance(graph.labels, pd.MultiIndex)
    assert [(label, type(label)) for label in graph.labels] == [(label, type(label)) for label in labels]


def test_text_columns_keep_the_order_of_first_appearance():
    frame = pd.DataFrame({"source": ["z", "007", "y"], "target": ["7", "z", "7"]})
    assert kc.load(frame).labels.tolist() == ["z", "7", "007", "y"]


def test_rows_with_a_header(edges_of):
    rows = [["source", "target", "n"], ["a", "b", 1], ["b", "c", 2]]
    assert edges_of(kc.load(rows, header=True, min_weight=2)) == edges_of([("b", "c")])
    with pytest.warns(UserWarning, match="header=True"):
        assert kc.load(rows).m == 3


def test_unsigned_ids_stay_exact():
    assert kc.load(np.array([[2**64 - 1, 2**64 - 2]], np.uint64)).labels.tolist() == [2**64 - 2, 2**64 - 1]


@pytest.mark.parametrize("kind", ["coo_array", "csr_array", "csc_matrix", "lil_matrix", "dok_array"])
def test_a_stored_zero_is_no_edge_and_opposite_signs_are_one(edges_of, kind):
    entries = scipy.sparse.coo_array(([0, 1, -1], ([0, 1, 2], [1, 2, 1])), shape=(4, 4))
    for matrix in (getattr(scipy.sparse, kind)(entries), entries.toarray(), entries.toarray().tolist()):
        graph = kc.load(matrix)
        assert (graph.n, edges_of(graph)) == (4, edges_of([(1, 2)]))
    assert entries.nnz == 3


@pytest.mark.parametrize("convert", [lambda graph: graph, igraph.Graph.from_networkx])
def test_directed_multigraphs_become_simple(convert):
    original = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "a"), ("b", "b")])
    original.add_node("lone")
    graph = kc.load(convert(original))
    report = graph.report
    assert (graph.labels.tolist(), graph.m) == (["a", "b", "lone"], 1)
    assert (report.self_loops, report.repeated_edges, report.isolated_vertices) == (1, 2, 1)
    assert "directed" in str(report)


@pytest.mark.parametrize(
    "convert",
    [
        lambda graph: graph,
        lambda graph: graph.edges(data=True),
        lambda graph: graph.edges(data="weight"),
        lambda graph: np.array(list(graph.edges(data="weight"))),
        igraph.Graph.from_networkx,
        nx.to_pandas_edgelist,
        nx.to_pandas_adjacency,
        nx.to_scipy_sparse_array,
    ],
)
def test_min_weight(edges_of, convert):
    original = nx.karate_club_graph()
    graph = kc.load(convert(original), min_weight=4)
    heavy = [(one, other) for one, other, weight in original.edges(data="weight") if weight >= 4]
    assert (graph.n, edges_of(graph)) == (34, edges_of(heavy))


@pytest.mark.parametrize(
    "empty", [[], np.empty((0, 2)), pd.DataFrame(), FRAME[:0], nx.Graph(), igraph.Graph(), np.array([])]
)
def test_empty_sources(empty):
    graph = kc.load(empty)
    assert (graph.n, graph.m) == (0, 0)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([(1, 2), (3,)], "item 1 .*not a pair"),
        (["ab", "bc"], "not a pair"),
        ([(1, None)], "row 0 has no vertex"),
        ([([1], 2)], "hashable"),
        (pd.DataFrame({"from": ["a", None], "to": ["b", "c"]}), "row 1 has no vertex in column 'from'"),
        (np.array([[1.0, 2.0**53]]), "too large"),
        (np.arange(12).reshape(2, 6) / 8, "Transpose"),
        (np.arange(4), "shape"),
        (np.eye(5, 6), "two-mode"),
        (scipy.sparse.eye_array(2, 3), "two-mode"),
        (pd.DataFrame(np.eye(4, 3), list("abcd"), list("xyz")), "two-mode"),
    ],
)
def test_faults_are_named(source, message):
    with pytest.raises(kc.GraphFormatError, match=message):
        kc.load(source)


@pytest.mark.parametrize("source", [None, 7, b"1 2", {1: [2]}])
def test_other_objects_are_refused(source):
    with pytest.raises(TypeError, match="must be a path"):
        kc.load(source)


def test_a_graph_is_returned_as_it_is():
    graph = kc.load(PAIRS)
    assert kc.load(graph) is graph
    with pytest.raises(ValueError, match="already read"):
        kc.load(graph, min_weight=1)


@pytest.mark.parametrize("seed", range(40))
def test_bare_pairs_are_read_as_the_table_that_they_are(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    ids = rng.choice([-5, 0, 1, 2, 3, 9, 100, 2**40, 2**63 - 1][: 2 + seed % 8], (rng.choice([2, 3, 4, 30]), 2))
    if seed % 5 == 0:
        ids[1:, 1] = ids[1:, 0]  # mostly loops, which is worth a warning
    sources = [ids, ids.astype(np.int8), ids.T.copy().T, ids.tolist(), [*map(tuple, ids.tolist())]]
    sources += [[*ids.tolist(), odd] for odd in [(2**63, -1), (2**70, 1), (True, 2), (1.0, 2), (1, 2, 3)]]

    def outcomes():
        with warnings.catch_warnings(action="ignore"):
            graphs = [kc.load(source) for source in sources]
        return [(g.labels.dtype, g.labels.tolist(), g.edges().tolist(), g.report) for g in graphs]

    quickly = outcomes()
    monkeypatch.setattr("kclique_core._io.loader.bare_pairs", lambda *_: None)
    assert quickly == outcomes()
