"""The dashboard without a browser: set controls, send what the page would, read what it would draw."""

import gc
import math
import re
import threading
import weakref
from pathlib import Path

import ipywidgets as widgets
import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
import kclique_widgets
from kclique_widgets import Explorer
from kclique_widgets._model.kinds import KINDS
from kclique_widgets._panels.experiments import EXPERIMENTS
from widgets.page import act, click, drawn, first_column, send, settled, title

TABS = ["Groups", "Compare", "Distribution", "Peeling", "Spectrum", "Experiments", "Step through", "Export"]


def choose(explorer, **settings):
    for name, value in settings.items():
        explorer._controls.fields[name].control.value = (
            str(value) if isinstance(value, float) or name in ("k", "colors") else value
        )
    return explorer.wait()


def test_it_starts_on_a_sample_and_follows_k(explore, open_tab):
    explorer = explore()
    assert explorer.groups.table["n_vertices"].tolist() == [13, 18, 6, 4]
    seen = []
    explorer.observe(lambda change: seen.append(change["new"].k), "result")
    assert (explorer.graph.n, explorer.result.n_cliques) == (77, 639)
    explorer.k = 3
    assert explorer.wait().n_cliques == 467
    assert (seen, explorer._controls.fields["k"].control.value) == ([3], "3")
    assert title(open_tab(explorer, "Distribution").frequencies) == "Distribution of 3-cliques"
    assert "Counted 467 cliques of 3" in explorer._controls.status.value
    assert len(explorer.groups) == 6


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
    for size in (1, 3):
        explorer.selection = explorer.graph.labels[:size]
        assert len(settled(explorer).marks["selected"]) == 4 * len(explorer.selection)
    for kind in ("communities", "nuclei", "dense"):
        assert (
            len(send(explorer, "kind", kind).listing["rows"]) == len(explorer.groups) == (explorer.result.n_cliques > 0)
        )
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


def test_sampling_gives_an_estimate_and_takes_the_older_peeling_off_the_page(explore, open_tab):
    explorer = explore("karate", 3)
    choose(explorer, mode="sampled", colors=2, k=4)
    assert (explorer.estimate.k, explorer.estimate.colors, explorer.result.k) == (4, 2, 3)
    assert "95% sure" in explorer._controls.status.value
    assert "Sampling gives only the total" in settled(explorer).listing["status"]
    panel = open_tab(explorer, "Distribution")
    assert ("Sampling gives only the total" in panel._note.value, panel._body.layout.display) == (True, "none")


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
    assert explorer._controls.cancel.layout.display is None
    explorer._controls.cancel.click()
    with pytest.raises(kc.Cancelled):
        explorer.wait()
    assert all(job.minor for job in explorer._state.jobs.running.values())
    assert f"Cancelled. Counted {explorer.graph.m:,} cliques of 2" in explorer._controls.status.value
    assert "still show k = 2. Press Run for k = 14." in explorer._controls.older.value


def test_a_run_of_minutes_says_so_shows_an_estimate_and_goes_on(explore):
    explorer, estimated = explore(nx.gnp_random_graph(400, 0.9, seed=1), 2), threading.Event()
    state, banner = explorer._state, explorer._controls.outlook
    state.watchers.append(lambda: state.outlook and state.outlook.estimate and estimated.set())
    explorer.k = 14
    assert estimated.wait(300)
    assert ("and goes on. Meanwhile, sampling finds about" in banner.value, "run" in state.jobs.running) == (True, True)
    assert "Peeling by" not in explorer._controls.forecast.value
    assert state.outlook.estimate.value == pytest.approx(math.comb(400, 14) * 0.9 ** math.comb(14, 2), rel=0.5)
    explorer.k = 2
    explorer.wait()
    assert banner.value == ""


def test_groups_that_take_days_say_so_each_time_until_they_are_cancelled(explore):
    explorer, told = explore(nx.gnp_random_graph(400, 0.9, seed=1), 2, grouping="communities"), threading.Event()
    state, banner = explorer._state, explorer._controls.forecast
    state.progress_watchers.append(lambda: "communities of 14-cliques will take" in banner.value and told.set())
    for start in lambda: setattr(explorer, "k", 14), explorer.run:
        start()
        assert told.wait(300)
        assert "groups" in state.jobs.running
        state.jobs.cancel()
        assert banner.value == ""
        told.clear()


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
    result, panel = explorer.result, open_tab(explorer, "Distribution")
    click(panel.frequencies, 0)
    assert explorer.selection == result.counts.index[result.counts == 1].tolist()
    assert drawn(panel.against_degree)["data"][1]["name"] == "selected"
    panel.frequencies._handle_custom_msg({"ids": [1], "how": "select", "serial": -1}, [])
    assert result.counts[explorer.selection].eq(1).all()
    peeling = open_tab(explorer, "Peeling")
    click(peeling.density, 1)
    assert explorer.selection == [9, 11]
    click(peeling.density, len(result.rounds), how="toggle")
    assert explorer.selection == [9, 11, *result.peeled_in.index[result.peeled_in == len(result.rounds)]]
    click(peeling.cores, result.cores[result.cores > 0].nunique() - 1)
    assert explorer.selection == [0, 1, 2, 3, 7, 13]


def test_the_table_sorts_filters_pages_and_selects(explore, open_tab):
    explorer = explore("les_miserables")
    panel, counts = open_tab(explorer, "Distribution"), explorer.result.counts
    table, ranked = panel.table.widget, counts.sort_values(ascending=False, kind="stable").index.tolist()
    assert first_column(table) == ranked[:10]
    act(table, "turn", 1)
    act(table, "pick", 2)
    assert (explorer.selection, table.content["marked"].index(True)) == ([ranked[12]], 2)
    panel.filter.value = "MME"
    act(table, "sort", 0)
    assert first_column(table) == sorted(name for name in counts.index if "Mme" in name)


def test_enter_takes_the_first_suggestion_but_never_a_guess(explore, open_tab):
    explorer = explore()
    open_tab(explorer, "Spectrum")

    def enter(query, **more):
        return explorer._search._answer({"query": query, "take": True, "place": None, **more})["taken"]

    assert (enter("Cozette"), enter("zzz"), explorer.selection, explorer._tabs.selected_index) == (False, False, [], 4)
    assert (enter("Cozette", place=0), enter("jav", adding=True)) == (True, True)
    assert (explorer.selection, explorer._tabs.selected_index) == (["Cosette", "Javert"], 0)
    assert "2 selected: Cosette, Javert" in explorer._search.line.value


def test_the_peeling_tab_shows_where_peeling_falls_short(explore, open_tab):
    # The leaves of the bipartite graph have the lowest degree, so peeling ruins it before the cliques.
    network = nx.disjoint_union_all([nx.complete_bipartite_graph(3, 30), *[nx.complete_graph(5)] * 6])
    panel = open_tab(explore(network, 2), "Peeling")
    assert f"{(150 / 63) / (90 / 33):.2%} as dense as Group 1, the proven best" in panel.summary.value


def test_wide_counts_are_shown_exactly(explore, open_tab, wide):
    explorer = explore(wide, 35)
    assert f"{math.comb(70, 35):,}" in open_tab(explorer, "Distribution").summary.value.replace("<wbr>", "")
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
    settle(explorer)
    assert not drawn(panel.charts[0])["data"]


def test_stepping_through_the_selection_finds_its_cliques(explore, open_tab, settle):
    explorer = explore("karate")
    panel = open_tab(explorer, "Step through")
    panel.graph.value = "selected"
    assert "Select between" in panel.chart.figure
    explorer.selection = [0, 1, 2, 3, 7]
    settle(explorer)
    calls = []
    for method in ("enumerate", "pivot"):
        panel.method.value = method
        settle(explorer)
        panel.player.frame = panel.player.last
        assert title(panel.chart) == "Counting: 5 cliques found"
        calls.append(title(panel.tree))
    assert calls == ["The recursion tree: 19 calls", "The recursion tree: 12 calls"]


def test_a_cancelled_count_is_missing_from_the_page_and_the_files_of_its_k(explore, open_tab, monkeypatch):
    explorer, saved = explore(nx.caveman_graph(70, 6)), {}
    monkeypatch.setattr(kc, "peel", lambda *_, cancel, **__: cancel.wait())
    explorer.k = 5
    explorer._state.jobs.wait("groups")
    explorer.cancel()
    assert len(send(explorer, "more").listing["rows"]) == 70
    assert "The 5-cliques are not counted. Press Run." in explorer._controls.status.value
    open_tab(explorer, "Export")._export("Group members", saved.__setitem__)
    settled(explorer)
    assert saved["Your-Graph-k5-members.csv"].decode("utf-8-sig").startswith('"group","vertex","degree"\r')
    assert (explorer.result.k, "result = None" in explorer._panels["Export"].code.value) == (4, True)


def test_a_kind_is_named_in_one_file_and_an_unknown_one_is_refused(explore):
    with pytest.raises(ValueError, match=r"grouping must be one of 'natural', .*not 'cliques'"):
        explore()._state.configure(grouping="cliques")
    package, names = Path(kclique_widgets.__file__).parent, "|".join(KINDS)
    compared = re.compile(rf'(?:[=!]=|\bin) *[(\[{{]?"(?:{names})"|"(?:{names})" *(?:[=!]=|:)')
    sources = [path for ending in ("py", "js") for path in package.rglob(f"*.{ending}")]
    assert [path.name for path in sources if compared.search(path.read_text(encoding="utf-8"))] == ["kinds.py"]


@pytest.mark.parametrize(
    ("name", "typed"), [("k", "2.5"), ("k", ""), ("colors", "0"), ("epsilon", "nan"), ("trials", "1e1")]
)
def test_a_number_that_does_not_fit_is_refused_and_nothing_runs(explore, name, typed):
    explorer = explore()
    before, box = explorer._state.settings, explorer._controls.fields[name].control
    box.value = typed
    assert (explorer._state.settings, box.value) == (before, str(getattr(before, name)))
    assert f"“{typed}” was not used" in explorer._controls.refusal.value


def test_nuclei_are_nested_only_by_pieces_smaller_than_k(explore):
    explorer = explore()
    send(explorer, "kind", "nuclei")
    menu, seen = explorer._controls.fields["nucleus_r"].control, []
    menu.value = 3
    for explorer.k in (3, 2, 4):
        explorer.wait()
        seen.append((menu.label, len(menu.options), re.search(r"nucleus\(graph, (\d)", explorer.code)[1]))
    assert seen == [("Edges", 2, "2"), ("Vertices", 1, "1"), ("Triangles", 3, "3")]


def test_a_box_takes_the_rounds_that_are_not_drawn_and_the_star_the_densest_subgraph(explore, open_tab):
    explorer = explore(nx.lollipop_graph(5, 1700), 2)
    panel, peeled_in = open_tab(explorer, "Peeling"), explorer.result.peeled_in
    assert max(drawn(panel.density)["data"][0]["customdata"]) == peeled_in.max()
    for chart in (panel.per_round, panel.density):
        click(chart, box={"x": [1199.5, 1e4], "y": [99, 0]})
        click(chart, box={"x": [1300, 1400], "y": [0, 99]}, how="add")
        assert explorer.selection == peeled_in.index[peeled_in >= 1200].tolist()
    explorer.load("les_miserables")
    explorer.k = 4
    densest = explorer.wait().densest.vertices
    click(panel.density, int(drawn(panel.density)["layout"]["annotations"][0]["name"]))
    assert explorer.selection == densest.tolist()


def test_the_peeling_tab_describes_the_peeling_that_was_run(explore, open_tab):
    explorer = explore()
    panel = open_tab(explorer, "Peeling")
    assert "They hold 350 cliques, or 29.17 per vertex." in panel.summary.value
    choose(explorer, mode="approximate", epsilon=0.5)
    for words in (panel.summary.value, drawn(panel.per_round)["layout"]["meta"]["caption"]):
        assert ("at most k(1 + ε) = 6 times the density" in words, "fewest" in words) == (True, False)


def test_the_table_shows_only_the_selection_or_a_list_of_names(explore, open_tab):
    explorer = explore()
    panel = open_tab(explorer, "Distribution")
    panel.only_selected.value, explorer.selection = True, ["Napoleon", "Marius"]
    assert first_column(panel.table.widget) == ["Marius", "Napoleon"]
    panel.only_selected.value, panel.filter.value = False, "Javert, Nobody, cosette"
    assert (first_column(panel.table.widget), "Not found: Nobody." in panel.unknown.value) == (
        ["Javert", "Cosette"],
        True,
    )


def test_experiments_wait_their_turn_and_every_measurement_is_kept(explore, open_tab, settle):
    explorer = explore("karate", 3)
    panel = open_tab(explorer, "Experiments")
    with explorer._state.lock:
        for panel.choice.value in ("Orientations", "Threads"):
            panel.start.click()
        assert "Waiting for “Orientations”" in panel.note.value
        explorer._state.configure(grouping="nuclei")
    settle(explorer)
    panel.start.click()
    settle(explorer)
    assert [name for name, _ in panel.which.options] == ["Measurement 1 of 2", "Measurement 2 of 2"]
    panel.choice.value = "Orientations"
    send(explorer, "kind", "communities")
    assert title(panel.charts[0]) == "Time per orientation"
    choose(explorer, k=4)
    assert "Also measured with k = 3" in panel.note.value
    with explorer._state.lock:
        panel.start.click()
        explorer.cancel()
    explorer._state.jobs.wait()
    assert "Press Measure" in panel.charts[0].figure


def test_stepping_through_needs_no_run_to_end_and_survives_cancel(explore, monkeypatch):
    explorer = explore()
    monkeypatch.setattr(kc, "peel", lambda *_, cancel, **__: cancel.wait())
    explorer.k = 5
    explorer._tabs.selected_index = TABS.index("Step through")
    explorer._state.jobs.wait("steps")
    panel = explorer._panels["Step through"]
    assert (explorer._state.busy, title(panel.chart)) == (True, "Orienting: the numbers are ranks")
    with explorer._state.lock:
        panel.k.value = 3
        explorer.cancel()
    explorer._state.jobs.wait()
    panel.player.frame = panel.player.last
    assert title(panel.chart) == "Counting: 9 cliques found"


def test_closing_leaves_no_widget_and_no_graph_behind(open_tab):
    before, threads = set(widgets.widgets.widget._instances), set(threading.enumerate())
    explorer = Explorer(nx.karate_club_graph(), 3)
    explorer.wait()
    for name in TABS:
        open_tab(explorer, name)
    for button in explorer._loading.buttons.values():
        button.click()
    explorer._state.jobs.wait()
    graph = weakref.ref(explorer.graph)
    explorer.close()
    for thread in set(threading.enumerate()) - threads:
        if thread.name.startswith("kclique job "):
            thread.join()
    del explorer, button
    gc.collect()
    assert (set(widgets.widgets.widget._instances) - before, graph()) == (set(), None)


def test_a_tab_out_of_view_hides_its_old_results_until_it_is_drawn_again(explore, open_tab):
    explorer = explore()
    groups = explorer._tabs.children[0]
    open_tab(explorer, "Export")
    hidden = ["kc-outdated" in groups._dom_classes]
    choose(explorer, k=5)
    hidden.append("kc-outdated" in groups._dom_classes)
    open_tab(explorer, "Groups")
    assert [*hidden, "kc-outdated" in groups._dom_classes] == [False, True, False]
