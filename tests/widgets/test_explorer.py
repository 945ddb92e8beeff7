"""The dashboard without a browser: set controls, send what the page would, read what it would draw."""

import math
import threading

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
from kclique_widgets._panels.experiments import EXPERIMENTS
from widgets.page import act, click, drawn, first_column, send, settled, title

TABS = ["Groups", "Distribution", "Peeling", "Spectrum", "Experiments", "Step through", "Export"]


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
    assert state.outlook.estimate.value == pytest.approx(math.comb(400, 14) * 0.9 ** math.comb(14, 2), rel=0.5)
    explorer.k = 2
    explorer.wait()
    assert banner.value == ""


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

    assert (enter("Cozette"), enter("zzz"), explorer.selection, explorer._tabs.selected_index) == (False, False, [], 3)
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
