"""Two-mode data is projected as networkx projects it."""

import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import kclique_core as kc
from kclique_core._errors import TwoModeError


def weights_of(graph):
    return dict(zip(map(frozenset, graph.edges().tolist()), graph.weights.tolist(), strict=True))


def projected(memberships):
    """The reference. The two sets may use the same ids."""
    both = nx.Graph((vertex, ("item", item)) for vertex, item in memberships)
    graph = nx.bipartite.weighted_projected_graph(both, {vertex for vertex, _ in memberships})
    return set(graph), {frozenset(edge): weight for *edge, weight in graph.edges(data="weight")}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("column", ["author", "paper"])
def test_a_table_of_memberships(write, monkeypatch, seed, column):
    monkeypatch.setattr("kclique_core._io.building.two_mode._PAIRS_PER_STEP", 40)
    rng = random.Random(seed)
    papers = range(25) if seed % 2 else [f"p{number}" for number in range(25)]
    rows = [(2000 + seed, rng.choice(papers), rng.randrange(20)) for _ in range(70)]
    frame = pd.DataFrame(rows, columns=["year", "paper", "author"])
    vertices, weights = projected([row[1:] if column == "paper" else row[:0:-1] for row in rows])
    for source in frame, write(frame.to_csv(), "a.csv"), write(frame.to_parquet(), "a.parquet"):
        graph = kc.load(source, two_mode=column, weights=True)
        assert (set(graph.labels), weights_of(graph)) == (vertices, weights)
        heavy = kc.load(source, two_mode=column, min_weight=2)
        assert (heavy.n, heavy.m, heavy.weights) == (len(vertices), sum(w >= 2 for w in weights.values()), None)


INCIDENCE = np.array([[1, 1, 0], [1, 1, 1], [0, 0, 2], [0, 0, 0]])


def matrix_market(matrix):
    scipy.io.mmwrite(file := io.BytesIO(), matrix)
    return file.getvalue()


@pytest.mark.parametrize(
    ("source", "rows", "columns"),
    [
        (INCIDENCE, range(4), range(3)),
        (scipy.sparse.csr_array(INCIDENCE), range(4), range(3)),
        (pd.DataFrame(INCIDENCE, [*"abcd"], [*"xyz"]), "abcd", "xyz"),
        (pd.DataFrame(INCIDENCE, [*"abcd"], [*"xyz"]).reset_index(), "abcd", "xyz"),
        (",x,y,z\na,1,1,0\nb,1,1,1\nc,0,0,2\nd,0,0,0\n", "abcd", "xyz"),
        ("Attendance;;;\nwho;x;y;z\na;1;1;\nb;1;1;1\nc;;;1\nd;;;\n", "abcd", "xyz"),
        ("id,x,y,z\n5,1,1,0\n6,1,1,1\n7,0,0,2\n8,0,0,0\n", range(5, 9), "xyz"),
        (",0,1,2\n0,1,1,0\n1,1,1,1\n2,0,0,2\n3,0,0,0\n", range(4), range(3)),
        ("x,y,z\n1,1,0\n1,1,1\n0,0,1\n0,0,0\n", range(4), "xyz"),
        ("a,1,1,0\nb,1,1,1\nc,0,0,1\nd,0,0,0\n", "abcd", range(3)),
        ("1 1 0\n1 1 1\n0 0 1\n0 0 0\n", range(4), range(3)),
        (matrix_market(INCIDENCE), range(1, 5), range(1, 4)),
        (matrix_market(scipy.sparse.coo_array(INCIDENCE)), range(1, 5), range(1, 4)),
        ("*Vertices 7 4\n*Edges\n1 5\n6 1\n2 5\n2 6\n2 7\n3 7\n", range(1, 5), range(5, 8)),
        ("*Vertices 7 4\n*Matrix\n1 1 0\n1 1 1\n0 0 1\n0 0 0\n", range(1, 5), range(5, 8)),
    ],
)
def test_incidence_matrices(write, source, rows, columns):
    source = write(source) if isinstance(source, str | bytes) else source
    entries = [(rows[row], columns[column]) for row, column in np.argwhere(INCIDENCE)]
    for side, labels, memberships in ("rows", rows, entries), ("columns", columns, [entry[::-1] for entry in entries]):
        graph = kc.load(source, two_mode=side, weights=True)
        assert (graph.labels.tolist(), weights_of(graph)) == (list(labels), projected(memberships)[1])


@pytest.mark.parametrize(
    "text", ["% bip unweighted\n% 3 2 2\n1 1 1\n2 1 1\n2 2 1\n", ",x,y,z\na,1,0,1\nb,0,1,1\n", "2 3 3\n1 1\n2 3\n1 3\n"]
)
def test_the_error_offers_choices_that_work(write, text):
    with pytest.raises(TwoModeError, match='two_mode="rows" or two_mode="columns"') as caught:
        kc.load(write(text))
    assert caught.value.choices == ("rows", "columns")
    graph = kc.load(write(text), two_mode="rows")
    assert (graph.n, graph.m) == (2, 1)


def test_names_of_two_sets_are_warned_of_and_previewed(write):
    path = write("author,paper\nann,p\nbob,p\n")
    with pytest.warns(UserWarning, match='two_mode="author" or two_mode="paper"'):
        kc.load(path)
    assert (kc.preview(path).two_mode, kc.preview(path, two_mode="paper").columns) == (("author", "paper"), (1, 0))


def test_a_marked_graph_keeps_the_attributes_of_its_side(tmp_path):
    women = nx.davis_southern_women_graph()
    nx.set_node_attributes(women, {name: len(name) for name in women}, "letters")
    expected = projected(list(women.edges(women.graph["top"])))
    women.graph.clear()
    nx.write_graphml(women, tmp_path / "a.graphml")
    for source in women, tmp_path / "a.graphml":
        graph = kc.load(source, two_mode="rows", weights=True)
        assert (set(graph.labels), weights_of(graph)) == expected
        assert graph.attributes.to_dict() == {"letters": {name: len(name) for name in expected[0]}}


def test_one_huge_item_meets_the_limit_before_any_pair_is_made(monkeypatch):
    monkeypatch.setattr("scipy.sparse.triu", None)
    frame = pd.DataFrame({"member": np.arange(100_000), "board": 1})
    with pytest.raises(kc.LimitError, match=r"4,999,950,000 edges once projected.*100,000 members"):
        kc.load(frame, two_mode="member")
    monkeypatch.setattr("kclique_core._engine.running.memory.free_memory", lambda: 10**9)
    with pytest.raises(kc.LimitError, match=r"projecting.*would take"):
        kc.load(frame[:20_000], two_mode="member")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,c\nx,y,z\n", {"two_mode": "a"}, "any of 'b', 'c' could hold the items"),
        ("source,target\nx,y\n", {"two_mode": "who"}, "no column 'who'"),
        ("a,b,c\nx,y,z\n", {"two_mode": "a", "columns": ("b", "c")}, "not in columns"),
        ("p edge 2 1\ne 1 2\n", {"two_mode": "rows"}, "nothing tells the two sets apart"),
        ("*Vertices 3 2\n*Edges\n1 2\n", {"two_mode": "rows"}, "in the same set"),
    ],
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(kc.GraphFormatError, match=message):
        read(text, **options)
