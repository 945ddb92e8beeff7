"""What other programs export, and the corners of the specifications."""

import io
import json

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

import kclique_core as kc

NODES = [{"id": str(at), "labels": ["Person"], "properties": {"name": name}} for at, name in enumerate("abc")]
LINKS = [("0", "1", 2), ("1", "2", 3)]


def lines(items):
    return "\n".join(map(json.dumps, items))


EXPORTS = {
    "APOC's CSV": '"_id","_labels","name","_start","_end","_type","weight"\n'
    + "".join(f'"{at}",":Person","{name}",,,,\n' for at, name in enumerate("abc"))
    + "".join(f',,,"{one}","{other}","KNOWS","{weight}"\n' for one, other, weight in LINKS),
    "APOC's JSON": lines(
        [node | {"type": "node"} for node in NODES]
        + [
            {"type": "relationship", "id": one, "label": "KNOWS", "properties": {"weight": weight}}
            | {"start": {"id": one, "labels": ["Person"]}, "end": {"id": other, "labels": ["Person"]}}
            for one, other, weight in LINKS
        ]
    ),
    "Neo4j's browser": json.dumps(
        [
            {
                "n": NODES[int(one)],
                "r": {"identity": one, "start": one, "end": other, "type": "KNOWS", "properties": {"weight": weight}},
                "m": NODES[int(other)],
            }
            for one, other, weight in LINKS
        ]
    ),
    "Neo4j's import": "at:int,who:START_ID(Person),:END_ID(Person),:TYPE,weight:float\n1,a,b,KNOWS,2\n5,b,c,KNOWS,3\n",
    "VOSviewer": json.dumps(
        {
            "network": {
                "items": [{"id": at, "label": name, "weights": {"Links": 1}} for at, name in enumerate("abc")],
                "links": [{"source_id": int(a), "target_id": int(b), "strength": weight} for a, b, weight in LINKS],
            },
            "config": {},
        }
    ),
    "Kumu's blueprint": json.dumps(
        {
            "elements": [{"label": name, "type": "Person"} for name in "abc"],
            "connections": [{"from": "a", "to": "b", "strength": 2}, {"from": "b", "to": "c", "strength": 3}],
        }
    ),
    "Kumu's project": json.dumps(
        {
            "elements": [{"_id": f"elem-{at}", "attributes": {"label": name}} for at, name in enumerate("abc")],
            "connections": [
                {"_id": "c", "from": f"elem-{a}", "to": f"elem-{b}", "delayed": False, "attributes": {"weight": weight}}
                for a, b, weight in LINKS
            ],
        }
    ),
    "positions from 1": json.dumps({"nodes": [{"name": name} for name in "abc"], "links": [[1, 2, 2], [2, 3, 3]]}),
    "SIF with weights": "a\t2\tb\nb\t3\tc\nc\t\t\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_one_graph_from_each_program(read, name):
    graph = read(EXPORTS[name], "graph.sif" if "SIF" in name else "graph", weights=True)
    assert (graph.n, graph.edges().tolist(), graph.weights.tolist()) == (3, [["a", "b"], ["b", "c"]], [2, 3])


def test_a_nodexl_workbook(tmp_path):
    sheets = {
        "Edges": [
            [None, None, "Visual Properties", "Do Not Edit"],
            ["Vertex 1", "Vertex 2", "Width", "ID", "Edge Weight"],
            *(["a", "b", 1, 3, 2], ["b", "c", 5, 4, 7], [None, None, None, 5]),
        ],
        "Vertices": [[None, "Do Not Edit"], ["Vertex", "ID", "Team"], ["c", 3, "x"], ["a", 4, "y"], ["b", 5, "z"]],
        "Group Vertices": [["Group", "Vertex", "Vertex ID"], ["G1", "a", 4]],
        "Group Edges": [["Group 1", "Group 2", "Edges"], ["G1", "G1", 2]],
    }
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "a.xlsx")
    graph = kc.load(path, vertices=path, weights=True)
    assert (graph.weights.tolist(), graph.attributes["Team"].tolist()) == ([2, 7], ["y", "z", "x"])


def test_gmt_has_a_name_and_a_description(read):
    with pytest.raises(kc.TwoModeError, match='two_mode="lines"'):
        read("ONE\tfirst set\ta\tb\tc\nTWO\tsecond set\tc\td\n", "sets.gmt")
    for name, about in ("sets.gmt", "a set"), ("sets.txt", "http://x.org/1"):
        graph = read(f"ONE\t{about}\ta\tb\tc\nTWO\t{about}\tc\td\n", name, two_mode="lines")
        assert (graph.labels.tolist(), graph.m) == ([*"abcd"], 4)


@pytest.mark.parametrize(
    "text",
    [
        "dl n=2 format=edgelist1\nlabels embedded\ndata:\nAnn Bob\nBOB ann\n",
        "dl n=2\nlabels embedded\ndata:\nAnn Bob\nann 0 1\nbob 0 0\n",
        "dl n=2\nrow labels:\nAnn,Bob\ncolumn labels:\nBOB,ANN\ndata:\n1 0\n0 0\n",
    ],
)
def test_ucinet_ignores_case(read, text):
    assert read(text).edges().tolist() == [["Ann", "Bob"]]


def test_graphviz_subgraphs(read, edges_of):
    graph = read("graph <<b>g</b>> { subgraph p { x -- subgraph s { a } } subgraph q { y -- subgraph s { b } } }")
    assert edges_of(graph) == edges_of([("x", "a"), ("y", "b")])
    text = "graph { subgraph s { node [c=red] edge [weight=5] a } node [k=1] subgraph s { a -- b } b -- d }"
    graph = read(text, weights=True)
    assert (graph.weights.tolist(), graph.attributes.count().to_dict()) == ([5, 1], {"c": 2, "k": 2})


def test_declared_types(read):
    gdf = "nodedef>name VARCHAR(9),pay DECIMAL(10,2),n SMALLINT\na,1.50,2\nb,3,4\nedgedef>node1,node2\na,b\n"
    assert read(gdf).attributes.to_dict("list") == {"pay": [1.5, 3], "n": [2, 4]}
    cx = [{"nodes": [{"@id": 1}]}, {"nodeAttributes": [{"po": 1, "n": "x", "v": ["1.5", "2"], "d": "list_of_double"}]}]
    assert read(json.dumps(cx), "a.cx").attributes["x"].tolist() == [[1.5, 2]]


def matlab_4():
    scipy.io.savemat(file := io.BytesIO(), {"A": np.eye(3)}, format="4")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (matlab_4(), "MATLAB 4"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "an image"),
        (bytes(range(256)), "binary data"),
        ("% mine\n@article{key,\n  author = {Ash, A. and Birch, B.},\n}\n", "BibTeX"),
    ],
    ids=range(4),
)
def test_other_files_are_named_and_not_said_to_be_cut_off(read, content, what):
    with pytest.raises(kc.GraphFormatError, match=what) as caught:
        read(content)
    assert "cut off" not in str(caught.value)


@pytest.mark.parametrize("suffix", [".graphml", ".gexf"])
def test_xml_spells_its_numbers_as_the_schema_does(tmp_path, suffix):
    table = pd.DataFrame({"id": [1, 2], "x": [np.inf, -np.inf], "big": np.array([2**63, 1], np.uint64)})
    with pytest.warns(UserWarning, match="theirs is NaN"):
        graph = kc.load([(1, 2, np.inf), (2, 3, None)], weights=True, vertices=table)
    with pytest.warns(UserWarning, match="'big' was written as text"):
        kc.save(graph, path := tmp_path / f"a{suffix}")
    text = path.read_text()
    assert (text.count("INF"), text.count("NaN"), "long" in text) == (3, suffix == ".gexf", False)
    other = (nx.read_graphml if suffix == ".graphml" else nx.read_gexf)(path)
    assert (other.nodes["2"]["x"], other.nodes["1"]["big"]) == (-np.inf, str(2**63))
