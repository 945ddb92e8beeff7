"""Edge lists, CSV and TSV: ids, headers, size lines, weights, and the ways people save them."""

import io
import random
import warnings

import pytest

import kclique_core as kc
from kclique_core._io.streams.decoding import Block
from kclique_core._io.tables import integer_pairs
from kclique_core._io.tables.fields import Dialect

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]
NUMBERED = [(1, 2), (2, 3), (3, 1)]


@pytest.mark.parametrize(
    "names",
    [
        ["C#", "F#", "Go"],
        ["NA", "NO", "US"],
        ["None", "nan", "null"],
        ["007", "7", "07"],
        ["0x1F", "31", "-0"],
        ["http://a/#x", "100%", "b"],
        ["graph", "[", "]"],
        ["*Vertices", "3", "4"],
        ["*Vertices", "*Edges", "x"],
        ["AdjacencyGraph", "3", "x"],
        ["p", "edge", "c"],
        ["<html>", "<b>", "<i>"],
        ["{", "}", "x"],
        ["node1", "node2", "node3"],
        ["1.0", "1.10", "1.1"],
        ["2310009E13", "1E5", "100000"],
        ['5"', "O'Neil", 'a"b'],
        [7, 4000000000, 9007199254740993],
        [-5, 2**64, 10**40],
    ],
)
@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_ids_are_labels(read, edges_of, names, delimiter):
    pairs = [(names[0], names[1]), (names[1], names[2]), (names[2], names[0])]
    graph = read("".join(f"{one}{delimiter}{other}\n" for one, other in pairs))
    assert graph.labels.tolist() == names
    assert edges_of(graph) == edges_of(pairs)


def test_loops_and_repeats_are_counted(read):
    graph = read("1 2\n2 1\n1 1\n1 2\n")
    assert (graph.m, graph.report.self_loops, graph.report.repeated_edges) == (1, 1, 2)


@pytest.mark.parametrize(
    "text",
    [
        "source,target\na,b\nb,c\nc,a",
        "\ufeffSOURCE,TARGET\r\na,b\r\nb,c\r\nc,a\r\n",
        "Source,Target\ra,b\rb,c\rc,a\r",
        "weight;to;from\n0,5;a;b\n1,5;b;c\n2;c;a\n",
        "sep=;\nsource;target\na;b\nb;c\nc;a\n",
        '"source","target"\n"a","b"\n"b", "c"\n "c" ,a\n',
        "My friends, 2024\n\nsource,target\na,b\nb,c\nc,a\n",
        "My friends,,\n,,\nsource,target,type\na,b,x\n,,\n\nb,c,x\nc,a,x\n,,\n",
        "Friends\nhero,villain,meetings\na,b,1\nb,c,2\nc,a,3\n",
        ",source,target\n0,a,b\n1,b,c\n2,c,a\n",
        ",hero,villain\n0,a,b\n1,b,c\n2,c,a\n",
        "Unnamed: 0,x,y,n\n0,a,b,1\n1,b,c,1\n2,c,a,1\n",
        "0,a,b\n1,b,c\n2,c,a\n",
        "id,x,y\n1,a,b\n2,b,c\n3,c,a\n",
        ",,\n,a,b\n,b,c\n,c,a\n",
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "a"\n',
        "source , target\na , b\n b,c \nc,\xa0a\n",
        "source,target,\na,b,\nb,c,\nc,a,\n",
        "source_type,source_id,target_type,target_id\nx,a,y,b\nx,b,y,c\nx,c,y,a\n",
        "Gene A\tGene B\na\tb\nb\tc\nc\ta\n",
        "#score\tnode1\tnode2\n1\ta\tb\n1\tb\tc\n1\tc\ta\n",
        "a\tb\t\nb\tc\tnote\nc\ta\t\n",
        "a\tb\nb\tc\tsome note\nc\ta\n",
        "My report\t\t\n#node1\tnode2\tscore\na\tb\t1\nb\tc\t1\nc\ta\t1\n",
        "a|b\nb|c\nc|a\n",
        "a b {}\nb c {'weight': 1, 'kind': 'x y'}\nc a {'a': 1, 'b': 2}\n",
        "a b 0,5\nb c 1,5\nc a 2,5\n",
        "  a   b\n# note\nb\tc # why\n% note\nc a  \n\x1a",
        "a likes b\nb likes c\nc hates a\n",
        'source,target,note\na,b,"one\n# two, ""three""\n"\nb,c,\nc,a,x\n',
        "source,target\na,b\n# a comment\nb,c\nc,a\n",
    ],
)
@pytest.mark.parametrize("chunked", [False, True])
def test_forms_of_one_table(request, read, edges_of, text, chunked):
    if chunked:
        request.getfixturevalue("tiny_blocks")
    graph = read(text)
    assert (graph.n, edges_of(graph)) == (3, edges_of(TRIANGLE))


@pytest.mark.parametrize(
    "text",
    [
        "u v\n1 2\n2 3\n3 1\n",
        "A network of friends\n1 2\n2 3\n3 1\n",
        "Karate club\n\nu v\n1 2\n2 3\n3 1\n",
        "Karate club\n1 2 0.5\n2 3 0.5\n3 1 0.5\n",
        "1.0e+00 2.0e+00\n2.0 3\n3.000000000000000000e+00 1\n",
        "1 2\t0.5\n2 3\t0.5\n3 1\t0.5\n",
        "1\t\t2\n2\t\t3\n3\t\t1\n",
        "1 2\n2 3 0.5\n3 1 0.5 1700000000\n",
        "1 2 1\n2 3 1\n3 1 1\n",
        "1 -> 2\n2 -> 3\n3 -> 1\n",
        "[1, 2]\n[2, 3]\n[3, 1]\n",
        "1, 2\n2, 3\n3, 1\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,1\n",
        "3 3 3\n1 2\n2 3\n3 1\n",
        "3 3\n1 2 1\n2 3 1\n3 1 1\n",
    ],
)
@pytest.mark.parametrize("name", ["graph.txt", "GRAPH.MTX", "graph.graph", "graph.gml"])
def test_forms_of_an_integer_list_under_any_suffix(read, edges_of, text, name):
    graph = read(text, name)
    assert (graph.labels.tolist(), edges_of(graph)) == ([1, 2, 3], edges_of(NUMBERED))


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("New York,Los Angeles\nLos Angeles,San Jose\n", [("New York", "Los Angeles"), ("Los Angeles", "San Jose")]),
        ("Doe, Jo\tRoe, Al\nRoe, Al\tPoe\n", [("Doe, Jo", "Roe, Al"), ("Roe, Al", "Poe")]),
        ('"New York" Rome\nRome "a ""b"""\n', [("New York", "Rome"), ("Rome", 'a "b"')]),
        ('"Weird Al" Y\tb\nb\tc\n', [('"Weird Al" Y', "b"), ("b", "c")]),
        ("(0, 1) (0, 2) {}\n(0, 2) (1, 2) {}\n", [("(0, 1)", "(0, 2)"), ("(0, 2)", "(1, 2)")]),
        ("source,target\n#python,#java\n%a,#java\n", [("#python", "#java"), ("%a", "#java")]),
    ],
)
def test_names_keep_their_spaces_and_marks(read, edges_of, text, pairs):
    assert edges_of(read(text)) == edges_of(pairs)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(read, tiny_blocks, encoding):
    text = "source,target\r\nJosé,Zoë\r\nZoë,李\r\n"
    assert read(text.encode(encoding)).labels.tolist() == ["José", "Zoë", "李"]


def test_a_windows_code_page_is_a_stated_guess(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read("José Zoë\nZoë €\n".encode("cp1252")).labels.tolist() == ["José", "Zoë", "€"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n3\n4 5\n", "line 2.*lacks a source or a target"),
        ("source,target\na,b\nb,\n", "line 3.*lacks a source or a target"),
        ("a b\nNew York c\nc a\n", "line 2.*3 fields.*Quote names"),
        ("a b 1\nNew York c 2\nc a 3\n", "line 2.*4 fields"),
        ("source,target\na,b\nDoe, Jo,c\n", "line 3.*header has 2"),
        ('source,target\na,b\n"b,c\nc,a\n', "line 3.*quotation mark"),
        ("1 2 3 4 5 6\n2 3\n4 5 6\n", 'line 1.*format="adjlist"'),
        ("José a\n".encode() + "José b\n".encode("cp1252"), "line 2.*mixes UTF-8"),
        ("% bip unweighted\n% 2 2 2\n1 1\n2 1\n", "two-mode"),
        ("2 3 3\n1 1\n2 3\n1 2\n", "two-mode"),
        (",e1,e2,e3\nann,1,0,1\nbob,0,1,1\n", "two-mode"),
        ("name,e1,e2\nann,1,0\nbob,0,1\n", "two-mode"),
        (",a,b,c\na,0,#REF!,1\nb,1,0,1\nc,1,1,0\n", "line 2.*'#REF!' is not a number"),
        ("[(1, 2), (2, 3)]\n", "printed Python list"),
        ("1 0 1 0\n0 1 1 0\n", "two-mode"),
        (",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\n", "4 columns but only 2 rows.*cut off"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(kc.GraphFormatError, match=f"^faulty.txt.*{message}"):
        read(content, "faulty.txt")


@pytest.mark.parametrize(
    ("text", "message", "m"),
    [
        ("4 3\n1 2\n2 3\n2 4\n", "Kept line 1.*header=True", 4),
        ("4 9\n1 2 1\n2 3 1\n", "declares 9 edges where 2 follow", 3),
        ("4 100\n1 2\n2 3\n", "declares 100 edges where 2 follow", 3),
        ("# Nodes: 3 Edges: 5\n1 2\n2 3\n", "declares 5 edges but holds 2", 2),
        ("% sym unweighted\n% 5 3 3\n1 2\n2 3\n", "declares 5 edges but holds 2", 2),
        ("hero,villain\na,b\nb,c\nc,a\n", "header=True", 4),
        ("source target\ntarget sink\n", "header=True", 2),
        ("source,target\na,b\nsource,target\nb,c\n", "line 3, which repeats the header", 2),
        ("Ann Lee Bob Ray\nBob Ray Cy Fox\n", "two words of each line", 2),
        ("a #b\n#b c\n", "skipped as comments", 1),
        ("1.23457E+11,1\n1,2\n", "rounded", 2),
        ("".join(f"{i} {i + 1}\n" for i in range(9)) + "Total 9\n", "except 'Total'", 10),
        ("Ann Lee,Bob\nAnn\xa0Lee,Cy\n", "look the same", 2),
        ("Zoë a\nZoe\u0308 b\n", "look the same", 2),
        ("target,weight\na,1\nb,2\nc,1\n", "named like a weight", 3),
        ("userId,movieId\n1,2\n2,3\n", "two different sets", 2),
        ("0 1 2\n1 0 3\n1 2 0\n", 'format="edgelist"', 3),
        ("1 2\n2 3\nfoo bar\n3 4\n", "except 'foo', 'bar'", 4),
        ("a,0.5\nb,2\nc,1\na,2\n", "holds fractions", 4),
        ("My report,,\n,,\na,b,1\nb,c,2\n", "single field", 2),
        ("1 2 3 4\n2 3 4\n3 4\n", 'format="adjlist"', 3),
        ("from to\n1 5 6\n2 6 7\n3 7 5\n", "counts the rows", 3),
        ("# nothing\n", "no rows", 0),
        ("", "no rows", 0),
    ],
)
def test_doubts_are_warned_of_and_reported(read, text, message, m):
    with pytest.warns(UserWarning, match=message) as caught:
        graph = read(text)
    assert graph.m == m
    assert str(caught[0].message).removeprefix("graph: ") in graph.report.notes
    assert caught[0].filename.endswith("conftest.py")


def test_a_size_line_declares_isolated_vertices(read):
    graph = read("6 2\n0 1\n1 3\n")
    assert (graph.labels.tolist(), graph.m, graph.report.isolated_vertices) == ([0, 1, 2, 3, 4, 5], 2, 3)


def test_header_overrides_the_guess(read):
    ambiguous = "4 3\n1 2\n2 3\n2 4\n"
    assert (read(ambiguous, header=True).m, read(ambiguous, header=False).m) == (3, 4)
    assert read("6 2\n0 1\n1 3\n", header=False).labels.tolist() == [0, 1, 2, 3, 6]
    assert read("source,target\na,b\n", header=False).m == 2
    assert read("hero,villain\na,b\nb,c\nc,a\n", header=True).m == 3
    assert read("#node1\tnode2\na\tb\n", header=True).m == 1


@pytest.mark.parametrize("columns", [("y", "z"), ("Y", "z "), (1, 2), (-2, -1), ["y", 2]])
def test_columns_by_name_or_position(read, edges_of, columns):
    assert edges_of(read("x,y,z\nq,a,b\nq,b,c\nq,c,a\n", columns=columns, header=True)) == edges_of(TRIANGLE)


def test_an_unknown_column_lists_the_choices(read):
    with pytest.raises(kc.GraphFormatError, match=r"no column 'w'.*'source', 'target'"):
        read("source,target\na,b\n", columns=("source", "w"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a b 2\nb c 1.5\nc d 3\n", {}),
        ("source,target,year,Score\na,b,1,2\nb,c,9,1.5\nc,d,1,3\n", {}),
        ("source,target,value,weight\na,b,1,2\nb,c,9,1.5\nc,d,1,3\n", {}),
        (",source,target,kind,n\n0,a,b,x,2\n1,b,c,x,1\n2,c,d,x,3\n", {}),
        ("source;target;weight\na;b;2,0\nb;c;1,999\nc;d;+3\n", {}),
        ("a b {'weight': 2}\nb c {'k': 9, 'weight': 1.5}\nc d {'weight': np.float64(3.0)}\n", {}),
        ("a b 1 2\nb c 9 1\nc d 1 3\n", {"columns": (0, 1, 3)}),
    ],
)
def test_min_weight_keeps_the_vertices(read, edges_of, text, options):
    graph = read(text, min_weight=2, **options)
    assert (graph.n, graph.report.light_edges) == (4, 1)
    assert edges_of(graph) == edges_of([("a", "b"), ("c", "d")])
    with pytest.warns(UserWarning, match="No edge is left.*largest weight, which is 3"):
        assert read(text, min_weight=99, **options).labels.tolist() == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n", "no column holds the weight"),
        ("a b {}\nb c {}\n", "no weights"),
        ("source,target,x,y\na,b,1,2\n", "any of 'x', 'y' could be the weight"),
        ("source,target,weight\na,b,1\nb,c,high\n", "line 3.*'high' is not a number"),
        ('source,target,weight\na,b,1\nb,c,"1,234"\n', "line 3.*decimals or thousands"),
        ("source;target;weight\na;b;0,5\nb;c;1.234\n", "line 3.*decimals or thousands"),
    ],
)
def test_min_weight_never_guesses_a_weight(read, text, message):
    with pytest.raises(kc.GraphFormatError, match=message):
        read(text, min_weight=1)


def test_min_weight_drops_missing_weights_with_a_warning(read):
    with pytest.warns(UserWarning, match="no weight"):
        assert read("source,target,weight\na,b,1\nb,c,\nc,d,NA\n", min_weight=0).m == 1


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,0\nb,0,0,2\nc,-1,0,0\n",
        "name;a;b;c\nc;0,5;;\nb;1;;1\na;;;\n",
        '"a" "b" "c"\n"a" 0 1 1\n"b" 1 0 1\n"c" 1 1 0\n',
        ",A,B,C\na,0,1,1\nb,1,0,1\nc,1,1,0\n",
        "a,b,c,name\n0,1,1,a\n1,0,1,b\n1,1,0,c\n",
        "a,b,c\n0,1,1\n1,0,1\n1,1,0\n",
        "Title\n\ta\tb\tc\na\tFALSE\tTRUE\tTRUE\nb\tTRUE\tFALSE\tTRUE\nc\tTRUE\tTRUE\tFALSE\n",
    ],
)
def test_labelled_matrices(read, edges_of, text):
    graph = read(text)
    assert (graph.report.format, edges_of(graph)) == ("matrix", edges_of(TRIANGLE))


def test_a_matrix_whose_column_names_r_has_changed(read):
    graph = read('"","X7","Ann.Lee","Bo"\n"7",0,1,0\n"Ann Lee",1,0,1\n"Bo",0,1,0\n')
    assert (graph.labels.tolist(), graph.m) == (["7", "Ann Lee", "Bo"], 2)


def test_a_last_line_needs_no_line_break(read):
    assert read("\n".join(",".join("01"[column == row + 1] for column in range(20)) for row in range(20))).m == 19


def test_a_bare_matrix_can_be_overruled(read, edges_of):
    text = "0 1 1\n1 0 0\n1 0 0\n"
    assert edges_of(read(text)) == edges_of([(0, 1), (0, 2)])
    assert edges_of(read(text, format="edgelist")) == edges_of([(0, 1)])
    assert read("0 1\n0 0\n", format="matrix").m == 1


@pytest.mark.parametrize("seed", range(12))
def test_blocks_agree_with_a_line_by_line_reference(read, edges_of, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr("kclique_core._io.streams.decoding.BLOCK_BYTES", rng.choice([64, 300, 5000]))
    ids = [str(rng.randrange(10 ** rng.choice([3, 3, 12]))) for _ in range(40)]
    late = [[], ["9" * 25], [f"name{i}" for i in range(20)]][seed % 3]
    pairs = [rng.choices(ids, k=2) for _ in range(150)] + [[rng.choice(ids), name] for name in late]
    gaps = [" "] * 30 + ["  ", "\t"]
    ends = [rng.choice(["\n", "\r\n"])] * 30 + ["\n\n", " \n", "\n# 1 2\n"]
    graph = read("".join(rng.choice(gaps).join(pair) + rng.choice(ends) for pair in pairs), header=False)
    labels = list(dict.fromkeys(name for pair in pairs for name in pair))
    if seed % 3 < 2:
        labels, pairs = sorted(map(int, labels)), [list(map(int, pair)) for pair in pairs]
    assert graph.labels.tolist() == labels
    assert edges_of(graph) == edges_of(pair for pair in pairs if pair[0] != pair[1])


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("extra", [[], ["0.5"]])
def test_the_compiled_parser_agrees_with_the_general_one(read, monkeypatch, delimiter, extra):
    def outcome(text, smallest_block):
        monkeypatch.setattr("kclique_core._io.tables.integer_pairs.SMALLEST_BLOCK", smallest_block)
        try:
            with warnings.catch_warnings(action="ignore"):
                graph = read(text, header=False)
        except kc.GraphFormatError as error:
            return str(error)
        return graph.labels.tolist(), graph.edges().tolist()

    monkeypatch.setattr("kclique_core._io.tables.guessing.layout._SAMPLE_ROWS", 5)
    rows = [[str(10**digits - 1), str(digits), *extra] for digits in (3, 0, 1, 5, 9, 10, 18)]
    for odd in ["7", "007", "00", "-3", "9" * 19, "9" * 40, "1.0", "1x", "", " 4", "4 ", "#", '"5"', "1\t2", "4,4"]:
        for last in (["1", odd, *extra], [odd, "1", *extra], ["1", "2", odd]):
            text = "".join(delimiter.join(row) + "\n" for row in [*rows, last])
            assert outcome(text, 0) == outcome(text, len(text) + 1), last


def test_the_compiled_parser_takes_plain_and_padded_pairs(monkeypatch):
    monkeypatch.setattr(integer_pairs, "SMALLEST_BLOCK", 0)
    ids = integer_pairs.integer_pairs(Block(1, 2, b"0 12 x\n  345\t 6 0.5 \n"), Dialect(), 3)
    assert ids.tolist() == [[0, 345], [12, 6]]


def test_an_error_far_down_has_its_line(read, monkeypatch):
    monkeypatch.setattr("kclique_core._io.streams.decoding.BLOCK_BYTES", 50_000)
    with pytest.raises(kc.GraphFormatError, match="line 30002:"):
        read("# top\r\n" + "100 200\r\n" * 30_000 + "7\r\n1 2\r\n")


def test_open_files_are_read_from_where_they_are_and_left_open(write):
    with open(write("skip me\n1 2\n2 3\n".encode("cp1251")), encoding="cp1251") as text:
        text.readline()
        assert (kc.load(text).m, text.closed) == (2, False)
    binary = io.BytesIO(b"9 8\n1 2\n")
    binary.readline()
    assert (kc.load(binary).m, binary.closed) == (1, False)
