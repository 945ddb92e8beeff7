"""Every format, from published files, from other libraries' writers and from small documents."""

import datetime
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import kclique_core as kc

PAIRS = [(1, 2), (2, 3), (3, 1), (3, 4)]


def from_one(graph, format):
    return graph.edges() + (format == "ligra")


def test_published_files(shared):
    expected = json.loads((shared / "formats" / "expected.json").read_text())
    graphs = {name: kc.load(shared / "formats" / name) for name in expected}
    assert {name: (graph.n, graph.m) for name, graph in graphs.items()} == {
        name: (sizes["n"], sizes["m"]) for name, sizes in expected.items()
    }


def test_string_links_at_high_confidence(shared):
    graph = kc.load(shared / "formats" / "9606.protein.links.detailed.v12.0.txt.gz", min_weight=700)
    assert (graph.n, graph.m) == (4168, 115)


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.rstrip().encode(),
    ],
)
def test_content_tells_the_format(read, edges_of, document, saved):
    format, text = document
    graph = read(saved(text))
    assert (graph.report.format, graph.n) == (format, 5)
    assert edges_of(from_one(graph, format).tolist()) == edges_of(PAIRS)


def test_a_named_format_in_small_blocks(read, edges_of, document, tiny_blocks):
    format, text = document
    assert edges_of(from_one(read(text, format=format.upper()), format).tolist()) == edges_of(PAIRS)


def test_min_weight_in_every_format(read, edges_of, document):
    format, text = document
    if format in ("sif", "adjlist"):
        with pytest.raises(kc.GraphFormatError, match="no weights"):
            read(text, min_weight=5)
    else:
        graph = read(text, min_weight=5)
        assert (graph.n, edges_of(from_one(graph, format).tolist())) == (5, edges_of([(1, 2), (3, 4)]))


def write_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def write_igraph(format):
    return lambda graph, path: igraph.Graph.TupleList(graph.edges()).write(str(path), format)


@pytest.mark.parametrize(
    "writer",
    [
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        nx.write_adjlist,
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        write_json(lambda graph: nx.node_link_data(graph, edges="edges")),
        write_json(nx.adjacency_data),
        write_json(nx.cytoscape_data),
        write_json(lambda graph: list(graph.edges)),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_json(path, orient="records", lines=True),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
        lambda graph, path: nx.to_pandas_edgelist(graph).iloc[::-1, ::-1].to_parquet(path),
        lambda graph, path: nx.to_pandas_edgelist(graph).to_excel(path, engine="openpyxl", startrow=2, startcol=1),
        lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
        lambda graph, path: nx.to_pandas_adjacency(graph).to_parquet(path),
        lambda graph, path: nx.to_pandas_adjacency(graph).replace(0, None).to_excel(path, engine="openpyxl"),
        write_igraph("graphml"),
        write_igraph("gml"),
        write_igraph("pajek"),
    ],
)
def test_files_that_other_libraries_write(tmp_path, edges_of, writer):
    original = nx.les_miserables_graph()
    path = tmp_path / "written.xlsx"  # the one suffix that pandas insists on; the content decides
    writer(original, path)
    graph = kc.load(path)
    assert edges_of(graph) == edges_of(original.edges)


def matrix_of(graph):
    return nx.to_scipy_sparse_array(graph, dtype=float)


@pytest.mark.parametrize(
    ("name", "writer"),
    [
        ("a.npy", lambda graph, path: np.save(path, np.array(graph.edges, ">i4"))),
        ("a.npy", lambda graph, path: np.save(path, nx.to_numpy_array(graph))),
        ("a.npz", lambda graph, path: np.savez_compressed(path, edges=graph.edges, other=[1])),
        ("a.npz", lambda graph, path: np.savez(path, **nx.to_pandas_edgelist(graph))),
        *[
            ("a.npz", lambda graph, path, kind=kind: scipy.sparse.save_npz(path, matrix_of(graph).asformat(kind)))
            for kind in ("csr", "csc", "coo", "bsr", "dia")
        ],
        ("a.txt", lambda graph, path: np.savetxt(path, graph.edges)),
        ("a.txt", lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph))),
        ("a.csv", lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path)),
        ("a.mtx", lambda graph, path: scipy.io.mmwrite(path, matrix_of(graph))),
        ("a.mtx", lambda graph, path: scipy.io.mmwrite(path, nx.to_numpy_array(graph))),
        ("a.mtx", lambda graph, path: scipy.io.mmwrite(path, np.triu(nx.to_numpy_array(graph)))),
        ("a.mtx", lambda graph, path: scipy.io.mmwrite(path, np.triu(a := nx.to_numpy_array(graph)) - np.tril(a))),
    ],
)
def test_numeric_files(tmp_path, edges_of, name, writer):
    original = nx.karate_club_graph()
    writer(original, tmp_path / name)
    graph = kc.load(tmp_path / name)
    assert edges_of((graph.edges() - graph.labels[0]).tolist()) == edges_of(original.edges)


@pytest.mark.parametrize("prefix", [None, "v"])
def test_parquet_in_batches(tmp_path, monkeypatch, edges_of, prefix):
    monkeypatch.setattr("kclique_core._io.formats.binary.parquet_and_numpy._BATCH_ROWS", 700)
    ids = np.arange(3001) if prefix is None else np.char.add(prefix, np.arange(3001).astype(str))
    pd.DataFrame({"score": np.arange(3000), "to": ids[1:], "from": ids[:-1]}).to_parquet(tmp_path / "a")
    graph = kc.load(tmp_path / "a", min_weight=1000)
    assert graph.labels.tolist() == ids.tolist()
    assert edges_of(graph) == edges_of(zip(ids[1000:-1].tolist(), ids[1001:].tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "*vertices 4\n*edgeslist\n1 2 3\n*arcslist\n3 2 4\n",
        "*Vertices 4\n*Matrix\n0 1 0 0\n0 0 2.5 0\n1 0 0 1\n0 0 0 0\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        '*Vertices 4\n1 "a"\n2 "a"\n3 "b"\n4 "c"\n*Arcs :1 "likes"\n1 2\n2 3\n*Edges\n3 1\n3 4\n',
        "4 4 011 2\n9 9 2 1 3 1\n9 9 1 1 3 1\n9 9 1 1 2 1 4 1\n9 9 3 1\n",
        "4 4\n2 3\n1 3\n1 2 4\n3\n",
        "p sp 4 4\na 1 2 9\na 2 3 9\na 3 1 9\na 3 4 9\n",
        "%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 4\n2 1\n3 2\n3 1\n4 3\n",
        '{"nodes": [{"id": "a", "name": 1}, {"id": "b", "name": 2}, {"id": "c", "name": 3}, {"id": "d", '
        '"name": 4}], "links": [[0, 1], [1, 2], [2, 0], [2, 3]]}',
    ],
)
def test_other_spellings_of_a_format(read, edges_of, text):
    graph = read(text)
    assert (graph.n, edges_of(graph)) == (4, edges_of(PAIRS))


def test_sif_with_tabs_keeps_spaces(read):
    graph = read("heat shock\tbinds to\tp 53\tmdm 2\nlone gene\n", "a.SIF")
    assert (graph.labels.tolist(), graph.m) == (["heat shock", "p 53", "mdm 2", "lone gene"], 2)


def test_names_are_labels_only_where_all_differ(read):
    text = 'graph [ node [ id 7 label "a &amp; b" ] node [ id 3 label "{}" ] edge [ source 7 target 3 ] ]'
    assert read(text.format("c")).labels.tolist() == ["a & b", "c"]
    assert read(text.format("a &#38; b")).labels.tolist() == [3, 7]


def test_yed_labels_and_a_declared_encoding(read):
    node = '<node id="n{0}"><data key="d"><y:ShapeNode><y:NodeLabel>{1}<y:x/></y:NodeLabel></y:ShapeNode></data></node>'
    nodes = node.format(0, "я") + node.format(1, "ты")
    text = f'<?xml version="1.0" encoding="koi8-r"?><graphml><graph>{nodes}</graph></graphml>'
    assert read(text.encode("koi8-r")).labels.tolist() == ["я", "ты"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n0 1\n", "line 4: vertex 0 .*from 1"),
        ("p edge 3 2\ne 1 2\ne 0 1\n", "line 3: vertex 0 "),
        ("*Vertices 3\n*Edges\n1 2\n0 1\n", "line 4: vertex 0 "),
        ("3 2\n2\n0 3\n2\n", "line 3: vertex 0 "),
        ("p edge 3 2\ne 1 2\ne 1 4\n", "line 3: vertex 4 .* to 3"),
        ("AdjacencyGraph\n2\n1\n0\n1\n2\n", "line 6: vertex 2 "),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 2\n", "declares 5 entries but 1 follow"),
        ("p edge 3 5\ne 1 2\n", "declares 5 edges but 1 follow"),
        ("4 5\n2 3\n1\n", "declares 5 edges but 1 follow"),
        ("AdjacencyGraph\n2\n5\n0\n1\n1\n", "declares 5 edges but 1 follow"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "two-mode"),
        ("*Vertices 5 2\n*Edges\n1 3\n", "two-mode"),
        ("*Vertices 1\n*Edges\n*Vertices 1\n*Edges\n", "several networks"),
        ("<graphml><graph/><graph/></graphml>", "several graphs"),
        ('<graphml><graph><node id="a"/>\n<node id="a"/></graph></graphml>', "line 2: two nodes"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml><graph><node id="&a;"/></graph></graphml>', "entity"),
        ('<?xml version="1.0"?><svg></svg>', "root 'svg'"),
        ('{"message": "Not Found"}', "no list of links"),
        ("<!DOCTYPE html>\n<html><body>404</body></html>", "HTML page"),
        ("<html>\r\n<head><title>403 Forbidden</title></head>\r\n", "HTML page"),
        ("404: Not Found", "server's error"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS pointer"),
        (pickle.dumps([(1, 2)]), "pickle"),
        (bytes(range(256)), "binary data"),
        (b"PAR1\x15\x04\x15", "cut off"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(kc.GraphFormatError, match=f"^a.graph.*{message}"):
        read(content, "a.graph")


def test_a_document_that_was_cut_off_says_so(read, document):
    format, text = document
    if format in ("mtx", "dimacs", "ligra", "gml", "graphml", "gexf", "json", "matrix", "metis"):
        with pytest.raises(kc.GraphFormatError, match="cut off"):
            read(text[: len(text) * 6 // 7], format=format)


def test_numpy_files_are_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[1, "a"]], object))
    with pytest.raises(kc.GraphFormatError, match="pickled"):
        kc.load(tmp_path / "a.npy")


def test_sparse_indices_are_checked(tmp_path):
    np.savez(tmp_path / "a.npz", format="csr", shape=[2, 2], data=[1], indices=[99], indptr=[0, 1, 1])
    with pytest.raises(kc.GraphFormatError, match="not a whole, valid"):
        kc.load(tmp_path / "a.npz")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_of_edges_is_found(tmp_path):
    nodes, edges = [["id", "name"], [1, "a"]], [["Our data"], [], ["To", "From"], [1.0, 2], [2, "3"]]
    assert kc.load(workbook(tmp_path / "a.xlsx", nodes=nodes, edges=edges)).labels.tolist() == [1, 2, 3]
    with pytest.raises(kc.GraphFormatError, match=r"several sheets.*'one', 'two'"):
        kc.load(workbook(tmp_path / "a.xlsx", one=edges, two=edges))


def test_names_that_excel_made_dates_are_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="dates"):
        kc.load(workbook(tmp_path / "a.xlsx", edges=[["from", "to"], ["TP53", datetime.date(2024, 9, 2)]]))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"format": "tulip"}, ValueError, "one of edgelist, csv"),
        ({"columns": "ab"}, ValueError, "source, target"),
        ({"header": 0}, ValueError, "True, False or None"),
        ({"min_weight": "7"}, ValueError, "a number"),
        ({"limits": {}}, TypeError, "a Limits"),
        ({"columns": (0, 1)}, kc.GraphFormatError, "apply to tables"),
    ],
)
def test_bad_options(read, options, error, message):
    with pytest.raises(error, match=message):
        read("p edge 2 1\ne 1 2\n", **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.txt"):
        kc.load(tmp_path / "absent.txt")
