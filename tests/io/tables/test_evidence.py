"""Tables that are not what their first two columns suggest."""

import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_core._errors import TwoModeError, VertexTableError

PAIRS = [(one + 100, other + 100) for one, other in nx.gnm_random_graph(40, 600, seed=1).edges]
random.Random(1).shuffle(PAIRS)
NAMED = [(f"p{one}x", f"p{other}x") for one, other in PAIRS]


def text_of(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "clock",
    [
        lambda row: [20 * (row // 3)],  # some of these times are ids too
        lambda row: [row // 9],
        lambda row: [90 + row // 9],
        lambda row: [1990 + row * 7 % 30],
        lambda row: [1_300_000_000 + row * 7919 % 5000],
        lambda row: [f"2024-01-{row % 28 + 1:02}"],
        lambda row: [f"{row % 12 + 1}/3/24", f"9:{row % 60:02}"],
        lambda row: [f"2024-01-02T10:{row % 60:02}:00Z"],
    ],
)
@pytest.mark.parametrize("pairs", [PAIRS, NAMED])
@pytest.mark.parametrize("extra", [[], ["MED", "NUR"]])
def test_times_before_the_ends(read, edges_of, clock, pairs, extra):
    rows = [[*clock(row), *pair, *extra] for row, pair in enumerate(pairs)]
    for graph in read(text_of(rows, " ")), read(text_of(rows)), kc.load(pd.DataFrame(rows)):
        assert edges_of(graph) == edges_of(pairs)


def test_a_time_is_not_taken_for_the_weight(read):
    with pytest.raises(kc.GraphFormatError, match="no column holds the weight"):
        read("t,i,j\n20,1,2\n40,2,3\n", weights=True)


@pytest.mark.parametrize(
    "row_of",
    [
        lambda at, one, other: [["call", "mail"][at % 2], one, other],
        lambda at, one, other: [one, f"dept{at % 3}", other, f"dept{at % 2}"],
        lambda at, one, other: [at / 7, one, other],
        lambda at, one, other: [f"E{at}", "undirected", one, other],
    ],
)
def test_the_columns_that_share_ids_are_the_ends(read, edges_of, row_of):
    rows = [row_of(at, *pair) for at, pair in enumerate(NAMED)]
    assert edges_of(read(text_of(rows), header=False)) == edges_of(NAMED)


@pytest.mark.parametrize("seed", range(40))
def test_ordinary_lists_are_read_as_they_stand_and_in_silence(read, edges_of, seed):
    rng = random.Random(seed)
    n = rng.choice([12, 60, 3000])
    graph = [nx.gnm_random_graph(n, 3 * n, seed), nx.barabasi_albert_graph(n, 3, seed)][seed % 2]
    name = rng.choice([int, lambda v: 1_300_000_000 + 997 * v, "ENSP{:05}".format])
    pairs = [(name(one), name(other)) for one, other in graph.edges]
    if seed % 4 < 2:
        rng.shuffle(pairs)
    extras = [
        lambda: rng.randint(1, 10),
        rng.random,
        lambda: rng.randrange(1000),
        lambda: rng.randrange(10**9, 2 * 10**9),
    ]
    extras = rng.sample(extras, rng.randrange(4))
    assert edges_of(read(text_of([[*pair, *(extra() for extra in extras)] for pair in pairs], "\t"))) == edges_of(pairs)


def test_a_hub_with_small_counts_is_read_in_silence(read):
    assert read(text_of([(0, leaf, leaf * 7 % 20 + 1) for leaf in range(1, 30)])).m == 29


@pytest.mark.parametrize(
    "text",
    [
        "Id,Label,Group\n1,Ann,x\n2,Bob,x\n3,Cy,y\n",
        "id;label;floor\nann;ann;1\nbob;bob;2\n",
        "name,office\nann,north\nbob,north\ncy,south\n",
        "node_id,age,height\n1,3,90\n2,1,70\n3,2,80\n",
        "Staff,\n,\nName,Department\nann,x\nbob,\ncy,y\n",
        "floor,name\n1,ann\n1,bob\n2,cy\n",
        "Who,,Where\nname,club,floor\nann,x,1\nbob,x,2\ncy,y,1\n",
        ",id,gender\n0,17,f\n1,23,m\n2,5,f\n",
    ],
)
def test_a_table_of_vertices_is_refused(write, text):
    with pytest.raises(VertexTableError, match=r"table of vertices, not of edges.*vertices="):
        kc.load(write(text))
    assert kc.preview(write(text)).vertex_table


def test_a_frame_of_vertices_is_refused_unless_its_columns_are_named():
    frame = pd.DataFrame({"name": ["ann", "bob", "cy"], "club": ["x", "x", "y"]})
    with pytest.raises(VertexTableError):
        kc.load(frame)
    assert kc.load(frame, columns=("name", "club")).m == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of([(vertex, vertex * 7 % 5) for vertex in range(900)], " "), "table of vertices"),
        ("1 Ann\n2 Bob\n3 Cy\n", "table of vertices"),
        (text_of([(f"g{vertex}", f"h{vertex}") for vertex in range(500)]), "table of vertices"),
        (text_of([[(vertex + step) % 9 for step in range(4)] for vertex in range(9)], " "), 'format="adjlist"'),
        (text_of(np.random.default_rng(0).random((9, 4)).round(3)), "measurements"),
        ('node,friends\na,"b,c"\nb,c\nc,"d,a"\nd,a\n', "look like lists"),
        ("person,city\nann,rome\nbob,oslo\ncy,rome\n", "table of vertices"),
        ("drug_id,gene_id\n1,2\n1,3\n2,3\n", "two different sets"),
        (text_of([(5000 + row * 7919 % 300, *pair) for row, pair in enumerate(PAIRS)]), r"columns=\(1, 2\)"),
        ("bait hit\nY1C Y2W\nY2W Y3C\nY1C Y3C\n", "header=True"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", "holds sums"),
        ("a,b\nb,-\nc,-\n", "missing id"),
        ("director,board\nann,x\nbob,x\n", 'two_mode="director"'),
    ],
    ids=range(13),
)
def test_doubts(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


def test_a_missing_id_links_nothing(read):
    with pytest.warns(UserWarning, match="Dropped 2 of the rows"):
        graph = read("1 2\n1 -\n- 2\n2 3\n")
    assert graph.edges().tolist() == [[1, 2], [2, 3]]
    table = "Entrez A\tEntrez B\tgene_id_a\tgene_id_b\tGene A\tGene B\n1\t2\t1\t2\tp\tq\n1\t-\t1\t-\tp\tr\n"
    assert read(table).edges().tolist() == [["p", "q"], ["p", "r"]]


INDEX = np.array(PAIRS).T


def saved(writer):
    writer(file := io.BytesIO())
    file.seek(0)
    return file


@pytest.mark.parametrize(
    "make",
    [
        lambda: INDEX,
        lambda: INDEX.astype(float),
        lambda: INDEX.tolist(),
        lambda: (INDEX[0], INDEX[1]),
        lambda: [pd.Series(INDEX[0]), pd.Series(INDEX[1], index=INDEX[0])],
        lambda: pd.DataFrame(INDEX),
        lambda: saved(lambda file: np.save(file, INDEX)),
        lambda: saved(lambda file: np.savez(file, edge_index=INDEX, x=np.ones((3, 3)))),
        lambda: saved(lambda file: np.savetxt(file, INDEX)),
        lambda: saved(lambda file: np.savetxt(file, INDEX, "%d", ",")),
        lambda: saved(pd.DataFrame(INDEX).to_csv),
        lambda: saved(pd.DataFrame(INDEX, ["source", "target"]).to_csv),
    ],
)
def test_an_edge_index(edges_of, make):
    assert edges_of(kc.load(make())) == edges_of(PAIRS)


def test_an_edge_index_brings_its_classes_and_weights():
    file = saved(lambda file: np.savez(file, edge_index=[[0, 1], [1, 2]], edge_weight=[5, 6], y=[7, 8, 9, 9]))
    graph = kc.load(file, weights=True)
    assert (graph.weights.tolist(), graph.attributes["y"].tolist()) == ([5, 6], [7, 8, 9, 9])


def test_a_short_edge_index_is_doubted_and_an_uneven_one_refused(read):
    with pytest.warns(UserWarning, match="edge_index"):
        kc.load(np.array([[0, 1, 2], [1, 2, 0]]))
    with pytest.raises(kc.GraphFormatError, match="only 2 rows, of 600 fields"):
        read(text_of([INDEX[0], INDEX[1][:-1]], " "))


@pytest.mark.parametrize("delimiter", [";", ",", "\t", " "])
@pytest.mark.parametrize("pairs", [PAIRS, NAMED])
@pytest.mark.parametrize("padded", [False, True])
def test_an_adjacency_list(read, edges_of, delimiter, pairs, padded):
    rows = [line.split() for line in nx.generate_adjlist(nx.Graph(pairs))]
    graph = read(text_of([row + [""] * (50 - len(row)) * padded for row in rows], delimiter))
    assert (graph.report.format, edges_of(graph)) == ("adjlist", edges_of(pairs))


def test_an_adjacency_list_with_colons(read):
    assert read("1: 2, 3\n2: 3\n4:\n").degrees().to_dict() == {1: 2, 2: 2, 3: 2, 4: 0}


def test_lines_of_groups_are_two_mode_data(write, edges_of):
    path = write("Y1\tY2\tY3\nY1\tY4\nY5\tY6\tY7\tY8\n")
    with pytest.raises(TwoModeError, match='two_mode="lines"') as caught:
        kc.load(path)
    graph = kc.load(path, two_mode=caught.value.choices[0])
    assert (graph.n, graph.m) == (8, 3 + 1 + 6)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('"","V1","V2","V3","V4"\n"1",0,1,1,0\n"2",1,0,1,0\n"3",1,1,0,1\n"4",0,0,1,0\n', [1, 2, 3, 4]),
        ('"V1" "V2" "V3" "V4"\n"1" 0 1 1 0\n"2" 1 0 1 0\n"3" 1 1 0 1\n"4" 0 0 1 0\n', [1, 2, 3, 4]),
        (",V1,V2,V3,V4\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n", "abcd"),
        ("Ties,2024,,,\nwho,a,b,c,d\na,0,.5,2,0\nb,.5,0,1,0\nc,2,1,0,1\nd,0,0,1,0\n", "abcd"),
        ("Who knows whom, by name\na b c d\na 0 1 1 0\nb 1 0 1 0\nc 1 1 0 1\nd 0 0 1 0\n", "abcd"),
        ("Ties,May,,\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n", range(4)),
        ("0\n1 0\n1 1 0\n0 0 1 0\n", range(4)),
        (",a,b,c,d\na,0\nb,1,0\nc,1,1,0\nd,0,0,1,0\n", "abcd"),
    ],
)
def test_forms_of_one_matrix(read, edges_of, text, labels):
    expected = [(labels[one], labels[other]) for one, other in [(0, 1), (0, 2), (1, 2), (2, 3)]]
    assert edges_of(read(text)) == edges_of(expected)
    if text.startswith(",V1"):
        assert edges_of(kc.load(pd.read_csv(io.StringIO(text)))) == edges_of(expected)


@pytest.mark.parametrize("dtype", ["Int64", "String", "Categorical"])
def test_a_polars_frame(edges_of, dtype):
    polars = pytest.importorskip("polars")
    pairs = PAIRS if dtype == "Int64" else NAMED
    frame = polars.DataFrame(pairs, ["from", "to"], orient="row").cast(getattr(polars, dtype))
    graph = kc.load(frame, vertices=frame[:1])
    assert (edges_of(graph), graph.attributes.count().tolist()) == (edges_of(pairs), [1])


def test_any_object_that_exports_arrow(edges_of):
    import pyarrow as pa

    class Frame:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.table({"from": INDEX[0], "to": INDEX[1]}).__arrow_c_stream__(requested_schema)

    assert edges_of(kc.load(Frame())) == edges_of(PAIRS)
