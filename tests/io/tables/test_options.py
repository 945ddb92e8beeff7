"""delimiter, split, missing, lists of columns, mutual and the ways to weigh, each against a plain reference."""

import collections
import contextlib
import io
import itertools
import random

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc


def weights_of(graph):
    return dict(zip(map(frozenset, graph.edges().tolist()), graph.weights.tolist(), strict=True))


@pytest.fixture(params=["text", "frame", "parquet", "excel"])
def source_of(request, write, tiny_blocks):
    def source(rows, names):
        frame = pd.DataFrame(rows, columns=names)
        if request.param == "excel":
            frame.to_excel(file := io.BytesIO(), index=False)
            return write(file.getvalue())
        if request.param == "frame":
            return frame
        return write(frame.to_csv(index=False) if request.param == "text" else frame.to_parquet())

    return source


def random_lists(seed):
    rng = random.Random(seed)
    ids = [*(range(10, 30) if seed % 2 else (f"Doe, {letter}" for letter in "abcdefghijklmnopqrst")), "NA"]
    return [[rng.sample(ids, rng.randrange(4)) for _ in range(3)] for _ in range(30)]


def cells(rows):
    return [["; ".join(map(str, names)) or None for names in row] for row in rows]


@pytest.mark.parametrize("seed", range(2))
def test_split_cells_and_several_columns(source_of, seed):
    rows, expected = random_lists(seed), collections.Counter()
    for senders, to, cc in rows:
        expected.update(frozenset(pair) for pair in itertools.product(senders, to + cc))
    source = source_of(cells(rows), ["from", "to", "cc"])
    graph = kc.load(source, columns=("from", ["to", "cc"]), split=";", missing=["NA"], weights="count")
    assert weights_of(graph) == {edge: n for edge, n in expected.items() if len(edge) == 2 and "NA" not in edge}
    assert set(graph.labels) == {name for row in rows for names in row for name in names} - {"NA"}


@pytest.mark.parametrize("seed", range(2))
def test_the_names_of_a_cell_share_its_row_or_its_item(source_of, seed):
    lists = [row[0] for row in random_lists(seed)]
    source = source_of(
        [[f"p{at % 12}", *row] for at, row in enumerate(cells([[names] for names in lists]))], ["p", "by"]
    )
    for n_items, columns in (len(lists), None), (12, ("by", "p")):
        items = [{name for names in lists[at::n_items] for name in names} - {"NA"} for at in range(n_items)]
        expected = collections.Counter(frozenset(pair) for item in items for pair in itertools.combinations(item, 2))
        graph = kc.load(source, two_mode="by", columns=columns, split=";", missing=["NA"], weights=True)
        assert (set(graph.labels), weights_of(graph)) == (set().union(*items), expected)


@pytest.mark.parametrize("seed", range(2))
def test_mutual_summed_and_absolute_weights(source_of, seed):
    rng = random.Random(seed)
    rows = [(*rng.sample(range(12), 2), rng.randint(-8, 8) / 2) for _ in range(70)]
    source, listed = source_of(rows, ["source", "target", "weight"]), collections.defaultdict(list)
    for *pair, weight in rows:
        listed[frozenset(pair)].append(weight)
    arcs = {row[:2] for row in rows}
    for weights, merge in ("sum", sum), ("absolute", lambda values: max(map(abs, values))):
        expected = {edge: merge(values) for edge, values in listed.items()}
        assert weights_of(kc.load(source, weights=weights)) == expected
        both_ways = {edge: weight for edge, weight in expected.items() if {*itertools.permutations(edge)} <= arcs}
        assert weights_of(kc.load(source, weights=weights, mutual=True)) == both_ways
        with pytest.warns(UserWarning, match="Negative") if weights == "sum" else contextlib.nullcontext():
            heavy = kc.load(source, weights=weights, min_weight=2)
        assert weights_of(heavy) == {edge: weight for edge, weight in expected.items() if weight >= 2}


def test_a_survey_is_read_as_it_stands(source_of, edges_of):
    rows = [[1, 9, 2, 3, None], [2, 8, 1, None, None], [3, 9, 4, 2, 1], [4, 7, None, None, None], [5, 9, 0, 0, 0]]
    source = source_of(rows, ["id", "age", "friend_1", "friend_2", "friend_3"])
    graph = kc.load(source)
    assert (graph.labels.tolist(), edges_of(graph)) == ([1, 2, 3, 4, 5], edges_of([(1, 2), (1, 3), (2, 3), (3, 4)]))
    assert edges_of(kc.load(source, mutual=True)) == edges_of([(1, 2), (1, 3)])


@pytest.mark.parametrize(
    "text",
    ["id,q1,q2,q3\n1,2,2,3\n2,1,3,3\n3,2,2,1\n", "id,v1,v2\n1,2,3\n2,3,1\n3,1,2\n", "id,node1,node2\n1,2,3\n2,3,1\n"],
)
def test_other_numbered_columns_are_no_survey(write, text):
    assert not any(isinstance(end, list) for end in kc.preview(write(text)).reading["columns"])


@pytest.mark.parametrize(
    "header",
    [
        "Pupil,Best friend,Second friend",
        "Name,Wahl 1,Wahl 2",
        "who,friend_a,friend_b",
        "Class 5,,\n,,\nPupil,pick1,pick2",
    ],
)
def test_other_names_of_a_surveys_columns(read, edges_of, header):
    assert edges_of(read(f"{header}\nAda,Ben,Cy\nBen,Cy,\nCy,Di,Ada\nDi,,\n")) == edges_of(
        [("Ada", "Ben"), ("Ada", "Cy"), ("Ben", "Cy"), ("Cy", "Di")]
    )


def test_numbered_genes_are_no_header(read):
    with pytest.raises(kc.TwoModeError, match="groups of different sizes"):
        read("NAS6 RPT1 RPT2 RPT3\nILV2 ILV6\nPRP5 BRR2 DHR2\nCDC3 CDC10 CDC11 CDC12 SHS1\n")


@pytest.mark.parametrize(
    "names", ["from_teacher,to_teacher,speaker,listener", "speaker,listener,from_teacher,to_teacher"]
)
def test_flags_are_no_ends(read, names):
    frame = pd.DataFrame(
        {"speaker": [5, 6, 7], "listener": [6, 7, 5], "from_teacher": [1, 0, 0], "to_teacher": [0, 0, 1]}
    )
    assert read(frame[names.split(",")].to_csv(index=False)).labels.tolist() == [5, 6, 7]


@pytest.mark.parametrize("names", ["id1,id2,id3", "geneA,geneB,geneC"])
def test_a_matrix_whose_first_names_pass_for_ends(write, names):
    path = write(f"{names}\n0,1,1\n1,0,0\n1,0,0\n")
    for source in path, pd.read_csv(path):
        assert kc.load(source).degrees().to_dict() == dict(zip(names.split(","), [2, 1, 1], strict=True))


def test_cytoscapes_edge_table(source_of, edges_of):
    pairs = [("IL6 (human)", "B"), ("B", "T (x) cell"), ("C", "IL6 (human)")]
    rows = [[70 + at, "binds to", f"{one} (binds to) {other}", at] for at, (one, other) in enumerate(pairs)]
    graph = kc.load(source_of(rows, ["SUID", "interaction", "shared name", "score"]), weights=True)
    assert weights_of(graph) == {frozenset(pair): at for at, pair in enumerate(pairs)}


def test_initials_keep_their_full_stop(read):
    text = 'Authors,Title\n"Ash, A., Birch, B.J.",Oaks\n"Birch, B.J., Cedar, C.",Elms\n'
    with pytest.raises(kc.TwoModeError, match=r'two_mode="Authors", split="\.,"'):
        read(text)
    assert read(text, two_mode="Authors", split=".,").labels.tolist() == ["Ash, A.", "Birch, B.J.", "Cedar, C."]


def test_junior_is_no_author(read):
    graph = read('Authors,Title\n"Ash A., Jr., Birch B.",y\n"Cedar C., III, Dahl D., Jr.",x\n', two_mode=0, split=",")
    assert graph.edges().tolist() == [["Ash A. Jr.", "Birch B."], ["Cedar C. III", "Dahl D. Jr."]]


@pytest.mark.parametrize("delimiter", [":", "::", " -- ", "^", "\\", "]", "¦", ",", "\t"])
def test_any_delimiter(read, edges_of, delimiter):
    pairs = [("a b", "c;d"), ("c;d", f"e{delimiter}f"), ("g", "a b")]
    text = "".join(delimiter.join(f'"{end}"' if delimiter in end else end for end in pair) + "\n" for pair in pairs)
    assert edges_of(read(text, delimiter=delimiter)) == edges_of(pairs)


def test_spaces_as_the_delimiter(read):
    assert read("a,b  c,d\nc,d\te,f\n", delimiter=" ").labels.tolist() == ["a,b", "c,d", "e,f"]


def test_missing_applies_to_any_format(read, document):
    first, second, third, *rest = read(document[1]).labels.tolist()
    graph = read(document[1], missing=[third])
    assert (graph.m, set(graph.edges()[0]), set(graph.labels)) == (1, {first, second}, {first, second, *rest})


def test_rows_that_lack_an_end(read):
    graph = read("from,to,weight\na,b,1\nc,,\n,,7\nb,d,2\ne,,\n", weights=True)
    assert (graph.labels.tolist(), graph.weights.tolist()) == (["a", "b", "c", "d", "e"], [1, 2])
    with pytest.raises(kc.GraphFormatError, match=r"line 3.*cut off"):
        read("from,to\na,b\nc,")


def test_a_frames_gaps_need_the_option():
    frame = pd.DataFrame({"from": [1, 2, 7], "to": [2, 3, None]})
    with pytest.raises(kc.GraphFormatError, match=r'missing=\[""\]'):
        kc.load(frame)
    assert kc.load(frame, missing=[""]).degrees().to_dict() == {1: 1, 2: 2, 3: 1, 7: 0}


def test_split_meets_the_limit_before_any_pair_is_made(read, monkeypatch):
    monkeypatch.setattr("numpy.repeat", None)
    monkeypatch.setattr("scipy.sparse.triu", None)
    names = ";".join(f"v{number}" for number in range(70_000))
    with pytest.raises(kc.LimitError, match="4,900,000,000 edges once split"):
        read(f"from,to\n{names},{names}\n", split=";")
    monkeypatch.setattr("kclique_core._engine.running.memory.free_memory", lambda: 10**9)
    with pytest.raises(kc.LimitError, match=r"splitting.*would take"):
        read(f"from,to\n{names},{names[:9000]}\n", split=";")


def test_a_symmetric_matrix_is_mutual(read):
    assert read("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", mutual=True).m == 2
    assert kc.load(nx.DiGraph([(1, 2), (2, 1), (2, 3)]), mutual=True).edges().tolist() == [[1, 2]]


def test_a_finished_graph_takes_absolute_weights_only(tmp_path):
    graph = kc.load([(1, 2, -3), (2, 3, 1)], weights=True)
    kc.save(graph, tmp_path / "a.kcg")
    for source in graph, tmp_path / "a.kcg":
        assert kc.load(source, weights="absolute", min_weight=2).weights.tolist() == [3]
        for options in {"weights": "sum"}, {"mutual": True}, {"split": ";"}, {"missing": ["NA"]}:
            with pytest.raises(ValueError, match=r"already read|\.kcg"):
                kc.load(source, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"delimiter": ""},
        {"delimiter": '"'},
        {"split": ""},
        {"split": True},
        {"missing": [None]},
        {"mutual": "yes"},
        {"vertices_on": "id"},
        {"columns": (0, [])},
        {"two_mode": 0, "mutual": True},
        {"two_mode": 0, "weights": "sum"},
    ],
)
def test_misuse_is_named(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read("a b\n", **options)


@pytest.mark.parametrize(
    "text", ["to;from;w\nb;a;1\nc;b;2\n", "who,pal1,pal2\na,b,c\nb,c,NA\nc,,\n", "5 2\n1 2\n2 3\n", "a b\nb c\n"]
)
def test_a_preview_gives_the_whole_reading(write, edges_of, text):
    reading = kc.preview(path := write(text)).reading
    assert {"delimiter", "header", "columns"} <= reading.keys()
    again, guessed = kc.load(path, **reading), kc.load(path)
    assert (again.labels.tolist(), edges_of(again)) == (guessed.labels.tolist(), edges_of(guessed))


def test_a_preview_has_the_doubts(write):
    assert 'two_mode="order_id"' in kc.preview(write("order_id,shop_id\n1,2\n1,3\n")).warnings[0]
