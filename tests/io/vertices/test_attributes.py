"""Vertex attributes: where they come from, how a table joins, and that they go out again."""

import datetime
import io
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc

NAMED = [("ann", "bob"), ("bob", "cy"), ("cy", "ann")]
NUMBERED = [(0, 1), (1, 2), (2, 0)]


def known(graph):
    """The attributes as plain dictionaries, without the missing values."""
    return {name: column.dropna().to_dict() for name, column in graph.attributes.items()}


def described():
    graph = nx.Graph([(7, 3, {"weight": 2.5}), (3, 5, {"weight": 0.1})])
    graph.nodes[7].update(dept="R&D <1>", age=41, score=0.5, boss=True)
    graph.nodes[3].update(dept="007", score=1e-300, boss=False)
    graph.nodes[5].update(age=2**60 + 1)
    return graph


DESCRIBED = {
    "dept": {7: "R&D <1>", 3: "007"},
    "age": {7: 41, 5: 2**60 + 1},
    "score": {7: 0.5, 3: 1e-300},
    "boss": {7: True, 3: False},
}


def test_a_plain_graph_has_no_columns_and_no_weights():
    graph = kc.load(NAMED)
    assert (graph.attributes.shape, graph.attributes.index.tolist(), graph.weights) == (
        (3, 0),
        ["ann", "bob", "cy"],
        None,
    )


@pytest.mark.parametrize("convert", [lambda graph: graph, igraph.Graph.from_networkx])
def test_other_libraries_bring_their_attributes(convert):
    assert known(kc.load(convert(described()))) == DESCRIBED


@pytest.mark.parametrize(
    "writer",
    [
        nx.write_graphml,
        nx.write_gexf,
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    ],
)
def test_documents_bring_their_attributes(tmp_path, writer):
    writer(described(), tmp_path / "graph")
    assert known(kc.load(tmp_path / "graph")) == DESCRIBED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('graph [ node [ id 1 Code "07" n 7 ] node [ id 2 n 1.5 ] ]', {"Code": {1: "07"}, "n": {1: 7, 2: 1.5}}),
        ('graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] ]', {"label": {1: "x", 2: "x"}}),
        ('{"nodes": [{"id": "P04637", "name": "TP53"}], "links": []}', {"id": {"TP53": "P04637"}}),
        (
            '*Vertices 2\n1 "a" 0.5 1\n2 "b"\n*Edges\n*Partition side\n*Vertices 2\n1\n2\n',
            {"x": {"a": 0.5}, "y": {"a": 1}, "side": {"a": 1, "b": 2}},
        ),
        ("p edge 2 1\nn 2 9\ne 1 2\n", {"weight": {2: 9}}),
        ("3 2 10\n4 2\n5 1 3\n6 2\n", {"weight": {1: 4, 2: 5, 3: 6}}),
        (
            '<graphml><key id="c" for="node" attr.name="c" attr.type="int"><default>4</default></key><graph>'
            '<node id="a"/><node id="b"><data key="c">5</data></node></graph></graphml>',
            {"c": {"a": 4, "b": 5}},
        ),
    ],
)
def test_other_files_bring_their_attributes(read, text, expected):
    assert known(read(text)) == expected


@pytest.mark.parametrize("suffix", [".kcg", ".graphml", ".gexf"])
def test_attributes_and_weights_go_out_again(tmp_path, suffix):
    names = pd.DataFrame(
        {
            "id": [3, 5, 7],
            "name": ["x", " y\n", "z"],
            "Label": ["p", "q", "r"],
            "kind": pd.Categorical(["u", None, "u"]),
        }
    )
    graph = kc.load(described(), weights=True, vertices=names)
    kc.save(graph, path := tmp_path / f"a{suffix}")
    again = kc.load(path, weights=True)
    assert (again.labels.tolist(), known(again), again.weights.tolist()) == ([3, 5, 7], known(graph), [0.1, 2.5])
    assert again.attributes["age"].dtype == "Int64"
    if suffix != ".kcg":
        other = (nx.read_graphml if suffix == ".graphml" else nx.read_gexf)(path)
        assert (other.nodes["7"]["dept"], other.nodes["7"]["boss"], other["7"]["3"]["weight"]) == ("R&D <1>", True, 2.5)


def test_networkx_gets_back_what_it_gave():
    assert nx.utils.graphs_equal(kc.load(described(), weights=True).to_networkx(), described())


def test_attributes_follow_a_subgraph_and_a_pickle_and_cannot_be_changed():
    graph = kc.load(described(), weights=True)
    table = graph.attributes
    table.loc[7, "dept"] = "changed"
    part = pickle.loads(pickle.dumps(graph.subgraph([7, 3])))
    assert (part.attributes["dept"].to_dict(), part.weights.tolist()) == (DESCRIBED["dept"], [2.5])


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".parquet", ".mtx"])
def test_save_warns_of_attributes_that_are_lost(tmp_path, suffix):
    graph = kc.load([(1, 2)], vertices=pd.Series({1: "x"}, name="dept"))
    with pytest.warns(UserWarning, match="cannot hold vertex attributes.*'dept'"):
        kc.save(graph, tmp_path / f"a{suffix}")


def test_odd_values_are_kept_or_warned_of(tmp_path):
    source = nx.Graph([(1, 2)])
    source.nodes[1].update(tags=["a", 1], at=(0.5, 1), more={"k": [None]}, mixed="x", day=datetime.date(2024, 1, 2))
    source.nodes[2].update(mixed=10**30, control="\x01")
    graph = kc.load(source)
    kc.save(graph, tmp_path / "a.kcg")
    assert known(kc.load(tmp_path / "a.kcg")) == known(graph)
    with pytest.warns(UserWarning, match="written as text|cannot hold the attribute 'control'") as caught:
        kc.save(graph, tmp_path / "a.graphml")
    assert len(caught) == 6
    source.nodes[1]["odd"] = range(3)
    with pytest.warns(UserWarning, match="'odd' holds a range"):
        kc.save(source, tmp_path / "a.kcg")


@pytest.mark.parametrize(
    "text",
    [
        "id,dept,age\nbob,x,2\nann,y,1\nzed,x,9\n",
        "dept;age;who\r\nx;9;zed\r\nx;2;bob\r\ny;1; ann\r\n",
        "Our staff,,\n,,\nid,dept,age\nbob,x,2\n\nann,y,1\nzed,x,9\n",
        "Exported by,HR\nid,dept,age\nbob,x,2\nann,y,1\nzed,x,9\n",
        ",who,dept,age\n0,bob,x,2\n1,ann,y,1\n2,zed,x,9\n",
        '"dept" "age"\n"bob" "x" 2\n"ann" "y" 1\n"zed" "x" 9\n',
        "#who\tdept\tage\nbob\tx\t2\nann\ty\t1\nzed\tx\t9\n",
        "sep=;\nid;dept;age;\nbob;x;2;\nann;y;1;\nzed;x;9;\n",
    ],
)
def test_forms_of_a_table_of_vertices(write, text):
    graph = kc.load(NAMED, vertices=write(text))
    assert known(graph) == {"dept": {"ann": "y", "bob": "x"}, "age": {"ann": 1, "bob": 2}}
    assert (graph.report.unmatched_vertices, graph.report.unmatched_rows) == (1, 1)
    assert "lacks 1 vertex of the graph, and has 1 row for no vertex" in str(graph.report)


def test_a_table_without_a_header_loses_no_row(write):
    graph = kc.load(NUMBERED, vertices=write("9 1\n0 1\n1 1\n2 0\n"))
    assert (known(graph), graph.report.unmatched_rows) == ({"column_1": {0: 1, 1: 1, 2: 0}}, 1)


def test_text_becomes_numbers_only_where_nothing_is_lost(write):
    table = write("id;code;land;size;ok\n0;007;NA;1,5;TRUE\n1;12;DE;NA;false\n")
    assert known(kc.load(NUMBERED, vertices=table)) == {
        "code": {0: "007", 1: "12"},
        "land": {0: "NA", 1: "DE"},
        "size": {0: 1.5},
        "ok": {0: True, 1: False},
    }


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"v": ["c", "a", "b"], "who": ["2", "0", "1.0"]}),
        pd.DataFrame({"who": [2.0, 0.0, 1.0], "v": ["c", "a", "b"]}),
        pd.DataFrame({"v": ["c", "a", "b"]}, index=[2, 0, 1]),
        pd.Series(["a", "b", "c"], name="v"),
        {0: {"v": "a"}, 1: {"v": "b"}, 2: {"v": "c"}},
    ],
)
def test_ids_match_as_the_reader_spells_them(table):
    graph = kc.load(NUMBERED)
    joined = graph.with_attributes(table)
    assert (known(joined), known(graph)) == ({"v": {0: "a", 1: "b", 2: "c"}}, {})
    assert np.shares_memory(joined._adjacency.data, graph._adjacency.data)


def test_a_number_meets_a_text_label():
    graph = kc.load([("7", "x")], vertices=pd.DataFrame({"id": [7], "v": [1]}))
    assert known(graph) == {"v": {"7": 1}}


def test_a_written_index_is_not_taken_for_the_ids(write):
    assert known(kc.load(NUMBERED, vertices=write(",who,v\n0,2,c\n1,0,a\n2,9,z\n"))) == {"v": {0: "a", 2: "c"}}


def test_on_chooses_the_column():
    table = pd.DataFrame({"a": [0, 1, 2], "b": [2, 1, 9]})
    assert known(kc.load(NUMBERED).with_attributes(table, on="b")) == {"a": {2: 0, 1: 1}}


@pytest.mark.parametrize("writer", [pd.DataFrame.to_parquet, pd.DataFrame.to_excel])
def test_binary_tables(writer):
    writer(pd.DataFrame({"who": ["cy", "ann"], "n": [3, 1]}), file := io.BytesIO())
    file.seek(0)
    assert known(kc.load(NAMED, vertices=file)) == {"n": {"ann": 1, "cy": 3}}


def test_one_workbook_gives_the_edges_and_the_vertices(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pd.DataFrame(NAMED, columns=["from", "to"]).to_excel(book, sheet_name="ties", index=False)
        pd.DataFrame({"id": ["cy"], "n": [3]}).to_excel(book, sheet_name="people", index=False)
    assert known(kc.load(path, vertices=path)) == {"n": {"cy": 3}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,v\n0,a\n1,b\n0.0,c\n", "'0.0' more than once"),
        ("id,v\nx,a\ny,b\n", "no id in column 'id' is a vertex.*'x', 'y'.*0, 1, 2"),
        ("id,v\n0,a\n1,Doe, Jo\n2,c\n", "line 3.*3 fields, not 2"),
        ("", "no rows"),
        ("graph [ node [ id 1 ] ]", "read as gml"),
    ],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(kc.GraphFormatError, match=f"^people.csv.*{message}"):
        kc.load(NUMBERED, vertices=write(text, "people.csv"))


def test_row_numbers_do_not_hide_that_nothing_matches():
    with pytest.raises(kc.GraphFormatError, match="no id"):
        kc.load(NUMBERED, vertices=pd.DataFrame({"who": ["x", "y", "z"], "v": "a"}))


def test_published_tables(shared):
    folder = shared / "inputs" / "published"
    quakers = kc.load(folder / "quaker_edges.csv", vertices=folder / "quaker_nodes.csv")
    expected = pd.read_csv(folder / "quaker_nodes.csv", index_col="Id").loc[quakers.labels]
    assert known(quakers) == {name: column.dropna().to_dict() for name, column in expected.items()}
    departments = shared / "groups" / "email-Eu-core-department-labels.txt"
    mail = kc.load(shared / "groups" / "email-Eu-core.txt", vertices=departments)
    assert mail.attributes["column_1"].to_dict() == dict(np.loadtxt(departments, int).tolist())
