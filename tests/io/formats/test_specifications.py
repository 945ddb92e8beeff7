"""The corners of each format's specification."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import kclique_core as kc

MTX = "%%MatrixMarket matrix coordinate "
GEXF = '<gexf><graph><attributes class="edge">{}</attributes><edges>{}</edges></graph></gexf>'
MITAB = "db:{}\tdb:{}\t" + "-\t" * 12 + "{}\n"
PATH = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        (MTX + "real general\n3 3 3\n1 2 4\n1 3 -0.0e0\n2 3 0.01\n", [4, 0.01]),
        (MTX + "real skew-symmetric\n3 3 2\n2 1 -4\n3 2 1\n", [4, 1]),
        (MTX + "integer general\n% 2024 2024 1\n3 3 2\n1 2 4\n2 3 1\n", [4, 1]),
        (MTX + "integer general\n% 3 3 2\n3 2 1\n1 2 4\n", [4, 1]),
        ('*Network n\n*Description "two\n3 lines"\n*Date "x"\n*Vertices 3\n*Edges 2\n1 2 4\n2 3\n', [4, 1]),
        (
            GEXF.format(
                '<attribute id="0" title="score"><default>4</default></attribute>',
                '<edge source="1" target="2"/><edge source="2" target="3"><attvalues>'
                '<attvalue for="0" value="9" end="1"/><attvalue for="0" value="2" start="1"/></attvalues></edge>',
            ),
            [4, 9],
        ),
        (MITAB.format(1, 2, "author score:9|intact-miscore:0.56") + MITAB.format(2, 3, "lpr:12(text)"), [0.56, 12]),
        ("dl n=3 nm=2\ndata:\n0 4 0\n0 0 0\n0 0 0\n0 1 0 0 0 2 0 0 0\n", [4, 2]),
        ("digraph { edge [weight=4] 1 -> 2; subgraph { edge [weight=9] } 2 -> 3 }", [4, 4]),
    ],
)
def test_weights(read, text, weights):
    graph = read(text, weights=True)
    assert (graph.n, graph.weights.tolist()) == (3, weights)
    assert read(text).m == 2


@pytest.mark.parametrize(
    ("text", "pairs", "n"),
    [
        ("*Vertices 3\n*Edgeslist\n-1 2 -3\n", [(1, 2), (1, 3)], 3),
        ("% sym dynamic\n1 2 1 5\n2 1 -1 9\n2 3 1 7\n2 3 -1 6\n", [(2, 3)], 3),
        ("% asym dynamic\n1 2 1 1\n2 1 1 2\n2 1 -1 3\n", [(1, 2)], 2),
        ("graph [ node [ id 1 ] node [ ] node [ id 2 ] node [ ] edge [ source 1 target 2 ] ]", [("1", "2")], 4),
        ("gene a\tpp\tgene b\ngene b\tpp\tgene c\ngene c\tpp\tgene a\nlone gene\n", None, 4),
        ('{"nodes": [{"id": 5, "name": "a"}, {"id": 6, "name": "b"}], "links": [["a", "b"]]}', PATH[:1], 2),
        ('{"a": ["b"], "b": ["a", "c"], "d": []}', PATH, 4),
        ('{"1": {"2": {}}, "2": {"1": {}}}', [(1, 2)], 2),
        ("dl n=3 format=el1\nlabels embedded\ndata:\na b\nb c\n", PATH, 3),
        ("DL n=3\nformat = nodelist1\nlabels:\na,b,c\ndata:\n2 1 3\n", PATH, 3),
        ("dl n=3\nlabels:\na b c\nformat=edgelist1 labels embedded\ndata:\nA b\nB C\n", PATH, 3),
        ("dl n=3 format=upperhalf\nlabels:\na\nb\nc\ndata:\n0 1 0\n0 1\n0\n", PATH, 3),
        ("dl n=3 labels embedded data:\na b c\nc 0 1 0\na 0 1 0\nb 0 0 0\n", PATH, 3),
        ("dl n=3\nrow labels:\na b c\ncolumn labels:\nc b a\ndata:\n0 1 0\n1 0 0\n0 0 0\n", PATH, 3),
        ("dl n=3 format=nodelist1b\ndata:\n1 2\n0\n1 2\n", [(1, 2), (2, 3)], 3),
        ('graph{a--b--"c"; rankdir=LR; graph[x=1] d}', PATH, 4),
        ('# c\nDiGraph G { b:p:n -> {a c} [label="x -> y"] }', PATH, 3),
        ('graph { subgraph s {a} subgraph s {c} b -- subgraph s; "d\\\ne" + "f" }', PATH, 4),
        ('graph { 0 [label="a"] 1 [label="b"] 0 -- 1 }', PATH[:1], 2),
        ("nodedef>name,label\n1,'a, b'\n2,\"O'Neil\"\nedgedef>node1,node2\n1,2\n", [("a, b", "O'Neil")], 2),
        (
            '<graph xmlns:xlink="x"><node id="a"><att><graph><node id="b"/><node xlink:href="#c"/></graph></att></node>'
            '<node id="c"/><edge source="a" target="b"/><edge source="b" target="c"/></graph>',
            PATH,
            3,
        ),
    ],
)
def test_edges(read, edges_of, text, pairs, n):
    graph = read(text, "a.sif" if pairs is None else "graph")
    assert graph.n == n
    assert edges_of(graph) == edges_of(pairs) if pairs else graph.m == 3


def test_cx2_has_aliases_and_defaults(read):
    graph = read(
        '[{"CXVersion": "2.0"}, {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}, "kind": {"v": "gene"}}}]},'
        '{"nodes": [{"id": 0, "v": {"n": "a"}}, {"id": 1, "v": {"n": "b", "kind": "drug"}}]},'
        '{"edges": [{"id": 0, "s": 0, "t": 1}]}]'
    )
    assert (graph.m, graph.attributes.to_dict()) == (1, {"kind": {"a": "gene", "b": "drug"}})


@pytest.mark.parametrize("n", [5, 62, 63, 200])
@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [False, True])
def test_graph6_and_sparse6(read, edges_of, n, encode, header):
    original = nx.gnm_random_graph(n, n, seed=n)
    graph = read(encode(original, header=header))
    assert (graph.n, edges_of(graph)) == (n, edges_of(original.edges))


def matlab(variables, **options):
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


CLUB = nx.to_numpy_array(nx.karate_club_graph())


@pytest.mark.parametrize(
    "variables",
    [
        {"ties": CLUB},
        {"Problem": {"A": scipy.sparse.csc_array(CLUB), "Zeros": np.eye(34), "title": "club"}},
        {"network": scipy.sparse.csc_array(CLUB > 0), "features": np.ones((34, 34))},
        {"edges": np.argwhere(CLUB) + 1},
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_matlab(read, edges_of, variables, packed):
    assert edges_of(read(matlab(variables, do_compression=packed))) == edges_of((np.argwhere(CLUB) + 1).tolist())


def test_matlab_keeps_what_is_known_of_each_vertex(read):
    graph = read(matlab({"A": 1 - np.eye(3), "info": [[1, 2], [3, 4], [5, 6]], "names": np.array([*"abc"], object)}))
    assert graph.attributes.to_dict("list") == {"info_1": [1, 3, 5], "info_2": [2, 4, 6], "names": [*"abc"]}


def test_a_matlab_bomb_meets_the_limit(read):
    with pytest.raises(kc.LimitError, match="unpacked"):
        read(matlab({"A": np.zeros((500, 500))}, do_compression=True), limits=kc.Limits(unpacked_bytes=10**6))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 2\n*Arcs\n*Edgez\n1 2\n", "not a Pajek section"),
        ("dl nr=2 nc=3\ndata:\n1 0 1\n0 1 1\n", "two-mode"),
        ("dl n=2\ndata:\n0 1 1 0 1\n", "goes on after the matrix is full"),
        ("dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix' is not read"),
        ("graph { a -- b } graph { c -- d }", "several graphs"),
        ("graph {\na -- b\nb -- ;\n}", "line 3.*needs a name"),
        ("D~C\nD~C\n", "several graphs"),
        ("nodedef>name\na,b\n", "line 2.*2 fields"),
        ('[{"metaData": []}, {"nodes": [{"n": "a"}]}]', "lacks '@id'"),
        ('[{"metaData": []}, {"nodes": []}, {"status": [{"success": false, "error": "x"}]}]', "server failed"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        (matlab({"one": CLUB, "two": CLUB}), "several variables.*'one', 'two'"),
        (matlab({"A": CLUB})[:-9], "cut off"),
        ("LEDA.GRAPH\nstring\nint\n-2\n0\n0\n", "LEDA"),
        ("*Node data\nID\na\n", "VNA"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("1 a\n2 b\n3 c\n#\n1 2\n", "TGF"),
        ("\n".join(nx.generate_multiline_adjlist(nx.path_graph(3))), "multiline adjacency list"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "binary",
)
def test_faults_and_other_formats_are_named(read, content, message):
    with pytest.raises(kc.GraphFormatError, match=message):
        read(content)
