"""The dashboard without a browser: set controls, send what the page would, read what it would draw."""

import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets._panels.experiments import EXPERIMENTS
from kclique_widgets._panels.opening.sources import looks_like_a_graph

TABS = ["Distribution", "Peeling", "Densest", "Spectrum", "Experiments", "Step through", "Export"]


def drawn(chart):
    return json.loads(chart.figure)


def title(chart):
    return drawn(chart)["layout"]["meta"]["title"]


def click(chart, *ids, adding=False):
    chart._handle_custom_msg({"ids": list(ids), "adding": adding, "serial": chart.serial}, [])


def act(table, action, value):
    table._handle_custom_msg({"action": action, "value": value, "serial": table.content["serial"]}, [])


def first_column(table):
    return [row[0] for row in table.content["rows"]]


def choose(explorer, **settings):
    for name, value in settings.items():
        explorer._controls.fields[name].control.value = value
    return explorer.wait()


def test_it_starts_on_a_sample_and_follows_k(explore):
    explorer = explore()
    seen = []
    explorer.observe(lambda change: seen.append(change["new"].k), "result")
    assert (explorer.graph.n, explorer.result.n_cliques) == (77, 639)
    explorer.k = 3
    assert explorer.wait().n_cliques == 467
    assert (seen, explorer._controls.fields["k"].control.value) == ([3], 3)
    assert title(explorer._panels["Distribution"].frequencies) == "Distribution of 3-cliques"
    assert "467" in explorer._controls.summary.value


@pytest.mark.parametrize(
    ("network", "k"),
    [
        (nx.empty_graph(0), 3),
        (nx.path_graph(4), 3),
        (nx.complete_graph([1, "1", (1, 2), 2.5]), 3),
        (None, 99),
    ],
    ids=["empty", "no clique", "mixed labels", "huge k"],
)
def test_every_tab_copes_with_odd_graphs(explore, open_tab, network, k):
    explorer = explore(network, k)
    explorer.selection = explorer.graph.labels[:3]
    assert [open_tab(explorer, name).widget for name in TABS] == [tab.children[0] for tab in explorer._tabs.children]
    act(explorer._panels["Distribution"].table.widget, "sort", 0)


def test_the_controls_reach_the_library(explore, monkeypatch):
    explorer, real, calls = explore("karate", 3), kc.approximate_peel, []
    monkeypatch.setattr(kc, "approximate_peel", lambda *a, **options: calls.append(options) or real(*a, **options))
    choose(explorer, orientation="goodrich_pszona", orientation_epsilon=0.2, parallelism="edge", method="pivot")
    result = choose(explorer, threads=1, epsilon=0.5, mode="approximate")
    options = calls[-1]
    assert (options["parallelism"], options["method"], options["threads"]) == ("edge", "pivot", 1)
    assert options["orientation"].rank.equals(kc.orient(explorer.graph, "goodrich_pszona", epsilon=0.2).rank)
    assert (result.epsilon, result.cores) == (0.5, None)


def test_sampling_gives_an_estimate_and_labels_the_older_peeling(explore):
    explorer = explore("karate", 3)
    choose(explorer, mode="sampled", colors=2, k=4)
    assert (explorer.estimate.k, explorer.estimate.colors, explorer.result.k) == (4, 2, 3)
    assert "95% interval" in explorer._controls.summary.value
    assert "the last peeling, at k = 3" in explorer._panels["Distribution"]._note.value


def test_it_counts_on_the_cluster_that_it_is_given(explore):
    distributed = pytest.importorskip("distributed")
    cluster = {
        "n_workers": 1,
        "processes": False,
        "dashboard_address": "127.0.0.1:0",
        "host": "127.0.0.1",
        "protocol": "tcp",
    }
    with distributed.Client(**cluster) as client, distributed.get_task_stream(client) as tasks:
        assert explore("karate", 3, client=client).result.n_cliques == 45
    assert tasks.data


def test_a_hopeless_run_is_cancelled_by_its_button(explore):
    explorer = explore(nx.gnp_random_graph(400, 0.9, seed=1), 2)
    explorer.k = 14
    explorer._tabs.selected_index = TABS.index("Spectrum")
    assert not explorer._controls.cancel.disabled
    explorer._controls.cancel.click()
    with pytest.raises(kc.Cancelled):
        explorer.wait()
    assert not explorer._state.jobs.running
    assert "Cancelled. The views show the last finished run, at k = 2" in explorer._controls.status.value


def test_an_error_is_shown_as_text_and_raised_by_wait(explore, tmp_path):
    explorer = explore(tmp_path / "<b>.txt", settle=False)
    with pytest.raises(FileNotFoundError):
        explorer.wait()
    assert "Loading &lt;b&gt;.txt failed" in explorer._controls.error.value
    assert "<b>" not in explorer._controls.error.value + explorer._loading.heading.value
    (tmp_path / "<b>.txt").write_text("a b\n")
    explorer.run()
    assert (explorer.wait().n_cliques, explorer._controls.error.value) == (0, "")


def test_the_selection_can_be_set_and_observed(explore):
    explorer = explore("les_miserables", settle=False)
    seen = []
    explorer.observe(lambda change: seen.append(change["new"]), "selection")
    explorer.selection = np.array(["Valjean", "Cosette", "Valjean"])
    assert explorer.selection == ["Valjean", "Cosette"]
    with pytest.raises(ValueError, match="no vertex 'Nobody'"):
        explorer.selection = ["Marius", "Nobody"]
    with pytest.raises(TypeError, match="list of labels"):
        explorer.selection = "Marius"
    explorer.k = 3
    explorer.wait()
    explorer.load("karate")
    explorer.wait()
    assert seen == [["Valjean", "Cosette"], []]


def test_clicks_select_the_vertices_behind_a_point_in_every_view(explore, open_tab):
    explorer = explore("karate", 3)
    result, panel = explorer.result, explorer._panels["Distribution"]
    click(panel.frequencies, 0)
    assert explorer.selection == result.counts.index[result.counts == 1].tolist()
    assert drawn(panel.against_degree)["data"][1]["name"] == "selected"
    panel.frequencies._handle_custom_msg({"ids": [1], "adding": False, "serial": -1}, [])
    assert result.counts[explorer.selection].eq(1).all()
    peeling = open_tab(explorer, "Peeling")
    click(peeling.density, 1)
    assert explorer.selection == [9, 11]
    click(peeling.network, 33, adding=True)
    assert explorer.selection == [9, 11, 33]
    click(peeling.cores, result.cores[result.cores > 0].nunique() - 1)
    assert explorer.selection == [0, 1, 2, 3, 7, 13]


def test_the_table_sorts_filters_pages_and_selects(explore):
    explorer = explore("les_miserables")
    panel, counts = explorer._panels["Distribution"], explorer.result.counts
    table, ranked = panel.table.widget, counts.sort_values(ascending=False, kind="stable").index.tolist()
    assert first_column(table) == ranked[:10]
    act(table, "turn", 1)
    act(table, "pick", 2)
    assert (explorer.selection, table.content["marked"].index(True)) == ([ranked[12]], 2)
    panel.filter.value = "MME"
    act(table, "sort", 0)
    assert first_column(table) == sorted(name for name in counts.index if "Mme" in name)


def test_search_selects_and_lists_the_cliques(explore, settle):
    explorer = explore("les_miserables", 3)
    network = nx.les_miserables_graph()
    triangles = [set(clique) for clique in nx.enumerate_all_cliques(network) if len(clique) == 3]
    explorer._search.search.value = "cosette, javer"
    assert explorer.selection == ["Cosette", "Javert"]
    for together, holds in ((False, any), (True, all)):
        explorer._selection.together.value = together
        settle(explorer)
        wanted = [clique for clique in triangles if holds(name in clique for name in explorer.selection)]
        assert sorted(map(sorted, explorer._selection._found.cliques)) == sorted(map(sorted, wanted))
    point = drawn(explorer._selection.chart)["data"][1]
    click(explorer._selection.chart, point["customdata"][-1])
    assert f"<b>{explorer.selection[0]}</b>" in point["hovertext"][-1]
    explorer._search.search.value = "zzz"
    assert "No vertex has “zzz”" in explorer._search.line.value


def test_the_slider_peels_the_drawing(explore, open_tab):
    explorer = explore("karate", 3)
    panel, n_rounds = open_tab(explorer, "Peeling"), len(explorer.result.rounds)
    panel.player.slider.value = n_rounds - 1
    assert title(panel.network) == f"Round {n_rounds} of {n_rounds}"


def test_densest_shows_where_peeling_falls_short(explore, open_tab):
    # The leaves of the bipartite graph have the lowest degree, so peeling ruins it before the cliques.
    network = nx.disjoint_union_all([nx.complete_bipartite_graph(3, 30), *[nx.complete_graph(5)] * 6])
    panel = open_tab(explore(network, 2), "Densest")
    assert f"Peeling reached {(150 / 63) / (90 / 33):.2%} of the proven optimum" in panel.summary.value
    assert title(panel.best) == "The proven optimum"
    assert panel._shown == list(range(33))


def test_wide_counts_are_shown_exactly(explore, open_tab, wide):
    explorer = explore(wide, 35)
    assert f"{math.comb(70, 35):,}" in explorer._controls.summary.value.replace("<wbr>", "")
    assert explorer._panels["Distribution"].table.widget.content["rows"][0][1] == f"{math.comb(69, 34):,}"
    table = open_tab(explorer, "Spectrum").table
    act(table, "turn", 2)
    assert table.content["rows"][10] == ["35", f"{math.comb(70, 35):,}"]
    act(table, "pick", 0)
    assert explorer.wait().k == 25


def test_experiments_run_on_request_and_go_stale_with_the_settings(explore, open_tab, settle):
    explorer = explore("karate", 3)
    panel = open_tab(explorer, "Experiments")
    for name in EXPERIMENTS:
        panel.choice.value = name
        assert not drawn(panel.charts[0])["data"]
        panel.start.click()
        settle(explorer)
        assert drawn(panel.charts[0])["data"]
    explorer.k = 4
    assert not drawn(panel.charts[0])["data"]


def test_stepping_through_the_selection_finds_its_cliques(explore, open_tab, settle):
    explorer = explore("karate")
    panel = open_tab(explorer, "Step through")
    panel.graph.value = "selected"
    assert "Select between" in panel.chart.figure
    explorer.selection = [0, 1, 2, 3, 7]
    settle(explorer)
    panel.player.slider.value = panel.player.slider.max
    assert title(panel.chart) == "Counting: 5 cliques found"


def test_the_browser_walks_folders_and_opens_a_file(explore, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "triangle.txt").write_text("a b\nb c\nc a\na a\n")
    monkeypatch.setenv("KCLIQUE_LAB_START", str(tmp_path))
    explorer = explore(k=3)
    explorer._loading.open("Browse")
    table = explorer._loading.panels["Browse"].table
    act(table, "pick", first_column(table).index("data/"))
    act(table, "pick", first_column(table).index("triangle.txt"))
    assert explorer.wait().n_cliques == 1
    assert "1 self-loop" in explorer._loading.heading.value


def test_columns_and_weights_are_corrected_from_the_preview(explore, settle, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("source,target,left,right,a,b\n1,2,x,y,9,1\n3,4,y,z,8,1\n5,6,z,x,7,1\n7,8,z,w,1,9\n")
    explorer = explore(path, 3)
    explorer._loading.correct.click()
    settle(explorer)
    form = explorer._loading.panels["Columns and weights"]
    assert "source → source" in form.rows.value
    for control, position in zip(form.columns, (2, 2, 4), strict=True):
        control.value = position
    form.apply.click()
    assert "no column twice" in form.problem.value
    form.columns[1].value, form.min_weight.value = 3, "lots"
    form.apply.click()
    assert "must be a number" in form.problem.value
    form.min_weight.value = "7"
    form.apply.click()
    assert (explorer.wait().n_cliques, explorer.graph.m) == (1, 3)
    assert "columns=(2, 3, 4), min_weight=7" in explorer.code
    settle(explorer)
    assert [control.value for control in form.columns] == [2, 3, 4]


def test_an_upload_arrives_in_pieces_and_overwrites_nothing(explore, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer = explore(k=3)
    explorer._loading.open("Upload")
    upload = explorer._loading.panels["Upload"].upload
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
