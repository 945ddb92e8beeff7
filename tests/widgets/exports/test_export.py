import csv
import io
import math
import subprocess
import sys
import threading

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets import write_report
from kclique_widgets._exports import files
from kclique_widgets._exports.tables import to_csv
from widgets.page import send


def rerun(explorer):
    namespace = {}
    exec(explorer.code, namespace)
    return namespace


def assert_reproduced(explorer):
    left, result = rerun(explorer), explorer.result
    again = left["result"]
    pd.testing.assert_frame_equal(left["groups"].members, explorer.groups.members)
    pd.testing.assert_series_equal(again.counts, result.counts)
    pd.testing.assert_frame_equal(again.rounds, result.rounds)


@pytest.fixture
def download(open_tab, settle, monkeypatch):
    def press(explorer, name):
        button, sent = open_tab(explorer, "Export").buttons[name], []
        monkeypatch.setattr(button, "send", lambda message, buffers=(): sent.extend(buffers))
        button._handle_custom_msg({"id": "x"}, [])
        settle(explorer)
        return b"".join(sent)

    return press


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize(
    "graph",
    [
        "karate",
        nx.gnp_random_graph(120, 0.4, seed=1),
        nx.complete_graph([(0, "a"), 2**70, "b", 1.5]),
        nx.empty_graph(0),
        pd.DataFrame({"from": ["b", "a", "c"], "to": ["a", "c", "b"]}),
    ],
    ids=["sample", "packed", "mixed labels", "empty", "frame"],
)
def test_the_code_leaves_the_same_result(explore, graph):
    assert_reproduced(explore(graph, 3))


def test_the_code_keeps_names_and_paths_as_text(explore, hostile, hostile_names, tmp_path):
    explorer = explore(hostile, 3)
    assert_reproduced(explorer)
    assert "os" not in rerun(explorer)
    path = tmp_path / "'); import os #.txt"
    path.write_text("1 2\n2 3\n3 1\n")
    explorer.load(path)
    explorer.wait()
    assert_reproduced(explorer)


def test_the_code_is_that_of_the_last_results_and_not_of_the_controls(explore):
    explorer = explore("karate", 3)
    explorer._state.configure(mode="approximate", epsilon=0.7, orientation="barenboim_elkin", orientation_epsilon=2.0)
    explorer.wait()
    explorer._state.configure(mode="sampled", k=4, colors=2)
    explorer.wait()
    with explorer._state.lock:
        explorer.k = 5
        explorer.cancel()
    assert_reproduced(explorer)
    assert rerun(explorer)["estimate"] == explorer.estimate


def test_the_code_needs_no_widgets(explore):
    check = "import sys; assert result.n_cliques == 45 and 'plotly' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", explore("karate", 3).code + check]).returncode == 0


def test_csv_disarms_formulas_and_leaves_numbers():
    labels = ["=1+1", "+a", "-a", "@a", "\t=a", " =a", "a;=b", -5, 2**70]
    written = [row["vertex"] for row in rows_of(to_csv(pd.DataFrame({"vertex": labels})))]
    assert written == ["'=1+1", "'+a", "'-a", "'@a", "'\t=a", "' =a", "a;=b", "-5", str(2**70)]


def test_the_tables_hold_the_result(explore, download, hostile, hostile_names):
    explorer = explore(hostile, 3)
    explorer.selection = ["=1+1"]
    safe = [name.replace("=1", "'=1") for name in hostile_names]
    assert [(row["vertex"], row["cliques"]) for row in rows_of(download(explorer, "Vertices"))] == [
        (n, "6") for n in safe
    ]
    for name in ("Group members", "Densest members"):
        assert [row["vertex"] for row in rows_of(download(explorer, name))] == safe
    assert [row["vertex"] for row in rows_of(download(explorer, "Selected vertices"))] == ["'=1+1"]
    assert [(row["round"], row["peeled"]) for row in rows_of(download(explorer, "Rounds"))] == [("1", "5")]


def test_graphml_carries_counts_and_cores(explore, download, hostile, hostile_names, wide):
    explorer = explore("karate", 3)
    network = nx.parse_graphml(download(explorer, "Whole graph"), node_type=int)
    assert nx.utils.edges_equal(network.edges, nx.karate_club_graph().edges)
    assert dict(network.nodes(data="cliques")) == nx.triangles(network)
    assert dict(network.nodes(data="core")) == explorer.result.cores.to_dict()
    assert list(nx.parse_graphml(download(explore(hostile), "The chosen group"))) == hostile_names
    exact = nx.parse_graphml(download(explore(wide, 35), "Whole graph")).nodes["0"]["cliques"]
    assert exact == str(math.comb(69, 34))


def test_files_carry_groups_attributes_and_weights(explore, download):
    network = nx.karate_club_graph()
    nx.set_node_attributes(network, {0: "=mine"}, "group")
    nx.set_node_attributes(network, {0: 1.5}, "=size")
    explorer = explore(network, 3)
    groups = dict.fromkeys(network, 0) | dict(explorer.groups.members[["vertex", "group"]].values.tolist())
    weights = {(u, v): weight for u, v, weight in network.edges(data="weight")}

    read = nx.parse_graphml(download(explorer, "Whole graph"), node_type=int)
    assert dict(read.nodes(data="group")) == groups
    assert dict(read.nodes(data="club")) == dict(network.nodes(data="club"))
    assert (read.nodes[0]["group (attribute)"], read.nodes[0]["=size"], "=size" in read.nodes[1]) == (
        "=mine",
        1.5,
        False,
    )
    assert {(u, v): weight for u, v, weight in read.edges(data="weight")} == weights

    vertices, edges = rows_of(download(explorer, "Vertices")), rows_of(download(explorer, "Edges"))
    assert {int(row["vertex"]): int(row["group"]) for row in vertices} == groups
    assert [(row["group (attribute)"], row["'=size"]) for row in vertices[:2]] == [("'=mine", "1.5"), ("", "")]
    assert {(int(row["source"]), int(row["target"])): float(row["weight"]) for row in edges} == weights
    assert [row["club: value"] for row in rows_of(download(explorer, "Groups"))][:2] == ["Mr. Hi", "Officer"]


def test_a_vertex_in_several_communities_has_them_all(explore, download):
    explorer = explore("karate")
    send(explorer, "kind", "communities")
    assert rows_of(download(explorer, "Vertices"))[33]["groups"] == "2 3"
    assert len(rows_of(download(explorer, "Group members"))) == len(explorer.groups.members)


def test_cliques_are_exported_whole_or_not_at_all(explore, download, monkeypatch):
    explorer = explore("karate", 3)
    explorer.selection = [0, 1]
    triangles = [sorted(clique) for clique in nx.enumerate_all_cliques(nx.karate_club_graph()) if len(clique) == 3]
    first = set(explorer.groups.vertices(1))
    for name, wanted in {
        "All cliques": triangles,
        "In the chosen group": filter(first.issuperset, triangles),
        "Through the selection": [clique for clique in triangles if clique[0] < 2],
    }.items():
        assert sorted(list(map(int, row.values())) for row in rows_of(download(explorer, name))) == sorted(wanted)
    monkeypatch.setattr(files, "MOST_CLIQUES", 44)
    with pytest.raises(kc.LimitError, match="over 44 such cliques"):
        download(explorer, "All cliques")


def test_graphml_keeps_apart_labels_that_print_alike(explore, download):
    network = nx.parse_graphml(download(explore(nx.complete_graph([1, "1", "\0"]), 3), "Whole graph"))
    assert (len(network), network.number_of_edges()) == (3, 3)


def test_the_report_is_one_file_with_every_name_as_text(hostile, tmp_path):
    fractions = []
    page = write_report(hostile, 3, tmp_path / "r.html", progress=fractions.append).read_text(encoding="utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["r.html"]
    assert "<td>&lt;img src=x onerror=alert(1)&gt;</td>" in page
    assert not any(raw in page for raw in ("<img src=x", "</script><b>", "<script src"))
    assert "Group 1: 5 members" in page
    assert (fractions == sorted(fractions), fractions[-1]) == (True, 1)


def test_a_failed_report_leaves_the_old_file(karate, tmp_path):
    path, cancel = tmp_path / "r.html", threading.Event()
    path.write_text("old")
    cancel.set()
    with pytest.raises(kc.Cancelled):
        write_report(karate, 3, path, cancel=cancel)
    with pytest.raises(FileNotFoundError, match="does not exist"):
        write_report(karate, 3, tmp_path / "no" / "r.html")
    assert path.read_text() == "old"


def test_a_report_on_a_graph_without_cliques_says_so(tmp_path):
    assert "so any k up to 2 finds groups" in write_report([(1, 2)], 3, tmp_path / "r.html").read_text(encoding="utf-8")


class Alike:
    def __str__(self):
        return "alike"


@pytest.mark.parametrize("labels", [pd.date_range("2020", periods=4, unit="ns"), [Alike() for _ in range(4)]])
def test_the_code_keeps_the_graph_when_labels_have_no_literal(explore, labels):
    again = rerun(explore(nx.complete_graph(labels), 3))
    assert (again["graph"].n, again["result"].n_cliques) == (4, 4)


def test_cliques_edges_and_the_report_have_both_ids_and_names(explore, download):
    called = {"7": "Ann", "8": "Bob", "9": "Cy"}
    explorer = explore([(7, 8), (8, 9), (9, 7)], 3, vertices=pd.DataFrame({"id": [7, 8, 9], "name": called.values()}))
    [clique] = rows_of(download(explorer, "All cliques"))
    assert {clique[f"vertex_{place}"]: clique[f"name_{place}"] for place in (1, 2, 3)} == called
    edges = rows_of(download(explorer, "Edges"))
    assert {row[end]: row[f"{end}_name"] for row in edges for end in ("source", "target")} == called
    assert b'"ids": ["7", "8", "9"]' in download(explorer, "Report")
