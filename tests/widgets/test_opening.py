"""Opening graphs, vertex tables, weights and two-mode data from the dashboard."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets._model.opening.sources import Source
from kclique_widgets._panels.opening.sources import looks_like_a_graph
from kclique_widgets._panels.opening.weights import histogram
from widgets.page import PAPERS, act, first_column, settled, write_papers


def way(explorer, button, name=None):
    explorer._loading.buttons[button].click()
    explorer._state.jobs.wait()
    panel = explorer._loading.panels[button]
    if name is None:
        return panel
    panel = getattr(panel, "chooser", panel)
    panel.way.value = name
    return panel.panels[name]


def answers(explorer):
    explorer._state.jobs.wait()
    return {button.description: button for button in explorer._loading.offers.answers.children}


def test_the_browser_walks_folders_and_opens_a_file(explore, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "triangle.txt").write_text("a b\nb c\nc a\na a\n")
    monkeypatch.setenv("KCLIQUE_LAB_START", str(tmp_path))
    explorer = explore(k=3)
    table = way(explorer, "Open…", "Browse").table
    act(table, "pick", first_column(table).index("data/"))
    act(table, "pick", first_column(table).index("triangle.txt"))
    assert explorer.wait().n_cliques == 1
    assert "1 link from a vertex to itself" in explorer._loading.report.value


def test_the_same_path_can_be_entered_again(explore, tmp_path):
    explorer = explore(k=3)
    field = way(explorer, "Open…", "Browse").path
    for n_edges in (1, 2, 3):
        (path := tmp_path / "growing.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(n_edges)))
        field.value = str(path)
        explorer.wait()
        assert (explorer.graph.m, field.value) == (n_edges, str(tmp_path))


def test_columns_and_weights_are_corrected_from_the_preview(explore, settle, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("source,target,left,right,a,b\n1,2,x,y,9,1\n3,4,y,z,8,1\n5,6,z,x,7,1\n7,8,z,w,1,9\n")
    explorer = explore(path, 3)
    form = way(explorer, "Columns…")
    assert "source → source" in form.rows.value
    for control, position in zip(form.columns, (2, 2, 4), strict=True):
        control.value = position
    form.apply.click()
    assert "no column twice" in form.problem.value
    form.columns[1].value, form.min_weight.value = 3, "lots"
    form.apply.click()
    assert "must be a number" in form.problem.value
    form.min_weight.value = "7"  # as Enter does
    assert (explorer.wait().n_cliques, explorer.graph.m) == (1, 3)
    assert "columns=(2, 3, 4))\ngraph = graph.with_min_weight(7)" in explorer.code
    settle(explorer)
    assert [control.value for control in form.columns] == [2, 3, 4]


def test_an_upload_arrives_in_pieces_and_overwrites_nothing(explore, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = explore(k=3)
    upload = way(explorer, "Open…", "Upload").upload
    for content in (b"1 2\n2 3\n3 1\n", b"1 2\n2 3\n3 4\n"):
        for offset in (0, 6):
            header = {"id": "x", "name": "../up.txt", "size": 12, "offset": offset}
            upload._handle_custom_msg(header, [content[offset : offset + 6]])
        explorer.wait()
    saved = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.txt"))
    assert saved == ["kclique-uploads/2-_up.txt", "kclique-uploads/_up.txt"]
    assert explorer.graph.n == 4


def test_only_likely_variables_are_offered(karate):
    graphs = [
        karate,
        karate.to_networkx(),
        karate.to_scipy(),
        karate.edges(),
        pd.DataFrame(karate.edges()),
        [(1, 2)],
    ]
    assert all(map(looks_like_a_graph, graphs))
    assert not any(map(looks_like_a_graph, [nx, nx.Graph, "text", [], [1, 2], karate.degrees(), np.zeros(3)]))


def test_a_vertex_table_is_attached_beside_the_edges(explore, tmp_path, monkeypatch):
    (tmp_path / "club-sides.txt").write_text("".join(f"{v} {v % 2}\n" for v in range(34)))
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "club.txt", data=False)
    monkeypatch.setenv("KCLIQUE_LAB_START", str(tmp_path))
    explorer, again = explore(tmp_path / "club.txt", 3), {}
    explorer.selection = [5]
    table = way(explorer, "Vertex table…", "Browse").table
    act(table, "pick", first_column(table).index("club-sides.txt"))
    assert ["sides", "1"] in settled(explorer).card["blocks"][0]["facts"]
    assert (explorer.selection, explorer._loading.drawer) == ([5], None)
    exec(explorer.code, again)
    pd.testing.assert_frame_equal(again["groups"].describe("column_1"), explorer.groups.describe("column_1"))


@pytest.mark.parametrize("header", ["", "id,name\n"], ids=["read as edges", "refused"])
def test_a_vertex_table_opened_as_a_graph_is_offered_as_a_table(explore, tmp_path, header):
    path = tmp_path / "people.csv"
    path.write_text(header + "".join(f"{v},{f'P{v % 4}' if header else v % 4}\n" for v in range(500)))
    explorer = explore(nx.circulant_graph(500, [1, 2]), 3)
    explorer.load(path)
    [(text, button)] = answers(explorer).items()
    assert (text, explorer._controls.error.value) == ("Attach it to Your Graph", "")
    button.click()
    settled(explorer)
    assert (explorer.graph.m, explorer.graph.attributes.shape) == (1000, (500, 1))
    assert explorer._loading.offers.widget.layout.display == "none"


def test_a_table_that_matches_nobody_is_refused_and_the_graph_stays(explore):
    explorer = explore("karate", 3)
    explorer._state.attach(Source.of(pd.DataFrame({"who": ["x", "y"], "team": ["a", "b"]})))
    with pytest.raises(kc.GraphFormatError):
        explorer.wait()
    assert ("Attaching Your DataFrame failed" in explorer._controls.error.value, len(explorer.groups)) == (True, 4)


def test_the_weight_slider_needs_no_new_read(explore, tmp_path):
    network, again = nx.les_miserables_graph(), {}
    nx.write_weighted_edgelist(network, path := tmp_path / "novel.txt")
    explorer = explore(path, 3)
    panel, weights = way(explorer, "Weights…"), [weight for *_, weight in network.edges(data="weight")]
    assert panel.threshold.bars == [[str(weight), weights.count(weight)] for weight in sorted(set(weights))]
    path.rename(hidden := tmp_path / "hidden")
    for typed, least in ("5", 5), ("", 0), ("3", 3), ("many", 3):
        panel.threshold._handle_custom_msg({"typed": typed}, [])
        settled(explorer)
        assert explorer.graph.m == sum(weight >= least for weight in weights)
    assert "must be a number" in panel.problem.value
    hidden.rename(path)
    exec(explorer.code, again)
    pd.testing.assert_frame_equal(again["groups"].members, explorer.groups.members)


@pytest.mark.parametrize("weights", [np.linspace(-1, 1, 500), np.arange(150, 1000), 1.1 ** np.arange(300)])
def test_a_bar_counts_the_edges_that_the_next_threshold_drops(weights):
    graph = kc.load([(v, v + 1, weight) for v, weight in enumerate(weights.tolist())], weights=True)
    lows, counts = zip(*histogram(graph), strict=True)
    assert 20 < len(lows) <= 61
    assert [graph.with_min_weight(low).m for low in lows] == np.cumsum(counts[::-1])[::-1].tolist()


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        ("x,e1,e2\nann,1,0\nbob,1,1\ncy,1,1\n", "The rows, or first set"),
        ("paper_id,author_id\np1,ann\np1,bob\np1,cy\np2,bob\np2,cy\n", "author_id"),
    ],
)
def test_two_mode_data_asks_which_side_to_keep(explore, tmp_path, content, answer):
    (path := tmp_path / "members.csv").write_text(content)
    explorer = explore(path, 3, settle=False)
    assert len(answers(explorer)) == 2
    answers(explorer)[answer].click()
    settled(explorer)
    assert (explorer.groups.vertices(1).tolist(), explorer.graph.weights.tolist()) == (["ann", "bob", "cy"], [1, 1, 2])


def test_pairs_that_can_be_read_only_once_are_not_tried_for_weights(explore):
    assert explore(iter([(1, 2), (2, 3), (3, 1)]), 3).result.n_cliques == 1


@pytest.fixture
def novel(explore, tmp_path):
    """A weighted file with a threshold and two vertex tables, all added while the one before was still under way."""
    rows = (f"{u},{v},{weight},x{u},x{v}\n" for u, v, weight in nx.les_miserables_graph().edges(data="weight"))
    (path := tmp_path / "novel.csv").write_text("source,target,weight,left,right\n" + "".join(rows))
    explorer = explore(path, 3)
    with explorer._state.lock:
        for column in ("side", "age"):
            (table := tmp_path / f"{column}.csv").write_text(f"id,{column}\nValjean,1\nJavert,2\n")
            explorer._state.attach(Source.of(table))
        explorer._state.set_min_weight(5)
    explorer.selection = ["Javert"]
    settled(explorer)
    return explorer


def recipe(explorer):
    settled(explorer)
    return explorer.graph.m, list(explorer.graph.attributes), explorer.selection


def test_reading_again_keeps_the_threshold_the_tables_and_the_selection(novel):
    form, before = way(novel, "Columns…"), novel.graph
    assert form.min_weight.value == "5"
    form.apply.click()
    assert (recipe(novel), novel.graph is before) == ((51, ["side", "age"], ["Javert"]), False)
    form.columns[0].value, form.columns[1].value = 3, 4
    form.apply.click()
    assert recipe(novel) == (51, [], [])
    assert "side.csv is left out of this reading" in novel._loading.offers.question.value
    form.columns[0].value, form.columns[1].value = 0, 1
    form.apply.click()
    assert recipe(novel) == (51, ["side", "age"], [])


@pytest.mark.parametrize("content", ["", "source,target\n", "# nothing\n"])
def test_a_file_with_nothing_in_it_leaves_the_graph(novel, tmp_path, content):
    (path := tmp_path / "nothing.csv").write_text(content)
    novel.load(path)
    with pytest.raises(ValueError, match="no vertex and no edge"):
        novel.wait()
    assert (novel.graph.m, novel.selection, len(novel._map.atlas.listing["rows"])) == (51, ["Javert"], 3)


def test_a_refused_file_has_a_form_of_its_own(novel, tmp_path):
    (path := tmp_path / "bad.csv").write_text("a,b\nb,c\n")
    novel.load(path, format="graphml")
    novel._state.jobs.wait()
    assert novel._loading.drawer == "Refused file…"
    refused = novel._loading.panels["Refused file…"]
    assert "The start of novel.csv" in way(novel, "Columns…").rows.value
    assert way(novel, "Refused file…") is refused
    refused.format.value = "guess"
    novel._state.jobs.wait()
    refused.apply.click()
    assert (recipe(novel), novel._loading.drawer) == ((2, [], []), "Columns…")


def test_a_new_kernel_offers_what_was_open(novel, explore):
    memory, fresh = json.loads(json.dumps(novel._page.memory)), explore()
    for earlier in (None, {"recipe": {"source": 1}}, memory):
        assert not answers(fresh)
        fresh._page._handle_custom_msg({"id": "x", "earlier": earlier}, [])
    answers(fresh)["Open novel.csv again"].click()
    assert (recipe(fresh), fresh.k) == ((51, ["side", "age"], []), 3)


def test_an_upload_that_another_view_supersedes_is_told_to_stop(explore, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    upload, replies = way(explore(), "Open…", "Upload").upload, []
    monkeypatch.setattr(upload, "send", replies.append)
    for view, offset in ("a", 0), ("b", 0), ("a", 4):
        upload._handle_custom_msg({"id": view, "name": "up.txt", "size": 8, "offset": offset}, [b"1 2\n"])
    assert replies[2:] == [{"id": "a", "text": "Another upload took the place of up.txt."}]


@pytest.mark.parametrize("shape", PAPERS)
def test_a_table_of_papers_offers_its_authors_and_the_form_keeps_that_reading(explore, tmp_path, shape):
    path, truth = write_papers(tmp_path, shape)
    explorer = explore(path, 3, settle=False)
    [(text, button)] = answers(explorer).items()
    assert text.startswith("author")
    for press in (button.click, lambda: way(explorer, "Columns…").apply.click()):
        before = explorer.graph
        press()
        settled(explorer)
        assert (nx.utils.edges_equal(explorer.graph.to_networkx().edges, truth.edges), explorer.graph is before) == (
            True,
            False,
        )


def test_the_form_passes_every_option_of_a_reading(explore, tmp_path):
    (path := tmp_path / "friends.txt").write_text("who|first|second\na|b+c|NA\nb|a|d\nc|a|NA\nd|NA|NA\n")
    explorer = explore(path, 3, settle=False)
    explorer._state.jobs.wait()
    form = explorer._loading.panels.get("Columns…") or way(explorer, "Columns…")
    form.delimiter.value, form.header.value = "|", True
    explorer._state.jobs.wait()
    form.columns[0].value, form.columns[1].value, form.columns[2].value, form.further.value = 0, 1, -1, [2]
    form.split.value, form.missing.value, form.mutual.value, form.weights.value = "+", "NA", True, "count"
    for _ in range(2):
        form.apply.click()
        settled(explorer)
        assert nx.utils.edges_equal(explorer.graph.to_networkx().edges, [("a", "b"), ("a", "c")])
        assert "columns=(0, [1, 2])" in explorer.code


def test_a_doubt_is_a_warning_with_its_remedy_as_a_button(explore, tmp_path):
    (path := tmp_path / "gaps.csv").write_text(
        "source,target\n" + "".join(f"v{v},v{v + 1}\nv{v},NA\n" for v in range(40))
    )
    explorer = explore(path, 3)
    assert ("NA" in explorer._loading.offers.question.value, "NA" in explorer._loading.report.value) == (True, False)
    answers(explorer)["Use no id for “NA”"].click()
    assert recipe(explorer)[0] == 40


def test_a_table_can_be_joined_on_another_column_or_removed(novel, tmp_path):
    (path := tmp_path / "pairs.csv").write_text("hunter,hunted,note\nJavert,Valjean,x\n")
    novel._state.attach(Source.of(path))
    settled(novel)
    rows = way(novel, "Vertex table…").rows
    for place, name in enumerate(["Javert", "Valjean"]):
        rows.children[2].children[1].control.value = place
        settled(novel)
        assert novel.graph.attributes["note"].dropna().index.tolist() == [name]
    assert "pairs.csv', on=1)" in novel.code
    rows.children[0].children[2].click()
    assert (recipe(novel), len(rows.children), novel._loading.drawer) == (
        (51, ["age", "hunter", "note"], ["Javert"]),
        2,
        "Vertex table…",
    )


def test_weights_keep_a_share_or_go_by_absolute_values_and_show_who_is_in_a_clique(explore, tmp_path):
    weights = {(u, v): (u + 1) * (-1) ** v for u, v in nx.complete_graph(5).edges}
    (path := tmp_path / "signed.csv").write_text(
        "source,target,weight\n" + "".join(f"{u},{v},{w}\n" for (u, v), w in weights.items())
    )
    explorer = explore(path, 3)
    panel = way(explorer, "Weights…")
    panel.absolute.value = True
    settled(explorer)
    assert panel.threshold.curve == {"k": 3, "vertices": [5, 4, 3, 0]}
    for typed in ("30%", "0"):
        panel.threshold._handle_custom_msg({"typed": typed, "share": True}, [])
        assert (recipe(explorer)[0], explorer._state.opened.min_weight) == (3, 3)
    assert "must be a percentage" in panel.problem.value


def test_years_are_not_taken_for_weights_unasked(explore, tmp_path):
    (path := tmp_path / "years.csv").write_text("source,target,year\na,b,2001\nb,c,2002\nc,a,2003\n")
    assert explore(path, 3).graph.weights is None
