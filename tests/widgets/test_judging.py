"""Natural groups, the order of the list, chance, and known groups."""

import csv
import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets import GroupMap, figures, write_report
from kclique_widgets._exports import files
from kclique_widgets._model.comparison import Known
from kclique_widgets._model.opening.sources import Source
from widgets.page import act, block, drawn, integers, send, settled


def facts(card):
    return dict(pair for each in card["blocks"] for pair in each.get("facts", ()))


def test_natural_groups_reach_the_page_the_files_the_report_and_the_script(explore, tmp_path):
    explorer = explore(grouping="natural")
    truth, shown = kc.natural_groups(explorer.graph), explorer._state.snapshot()
    assert list(explorer.groups) == list(truth)
    assert [row["number"] for row in settled(explorer).listing["rows"]] == truth.table.index.tolist()
    rows = csv.DictReader(io.StringIO(files.groups(shown).decode("utf-8-sig")))
    assert [float(row["evidence"]) for row in rows] == truth.table["evidence"].tolist()
    assert "Made with k = 4, exact peeling, natural groups" in write_report(
        "les_miserables", 4, tmp_path / "r.html", grouping="natural"
    ).read_text(encoding="utf-8")
    script = explorer.code + "print(groups.table['evidence'].tolist())"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == str(truth.table["evidence"].tolist())


def test_a_card_compares_with_the_degrees_names_shared_members_and_follows_k(explore):
    explorer, network = explore(grouping="natural"), nx.les_miserables_graph()
    groups, number = explorer.groups, explorer.groups.containing("Gavroche")[0]
    members = list(groups.vertices(number))
    for explorer.k in (3, 5):
        card = send(explorer, "choose", number).card
        assert facts(card)[f"its {explorer.k}-cliques"] == f"{kc.count(network.subgraph(members), explorer.k):,}"
        assert explorer.groups is groups
    expected = sum(min(1, network.degree(u) * network.degree(v) / 508) for u in members for v in members if u < v)
    assert f"{network.subgraph(members).number_of_edges() / expected:.2g} times as many" in card["blocks"][0]["text"][0]
    shared = {member for member in members if len(groups.containing(member)) > 1}
    assert set(block(card, "Also in")["sets"][0]["names"]) == shared
    assert explorer._map.atlas.looks["columns"]["cliques"]["title"] == "5-cliques"


def test_noise_has_no_real_group_and_its_densest_is_not_called_real(explore):
    explorer = explore(nx.gnp_random_graph(150, 0.1, seed=1), 3, grouping="natural")
    card = settled(explorer).card
    [(_, action, value)] = card["blocks"][0]["buttons"]
    assert card["title"] == "No real group"
    assert "That does not make it real" in send(explorer, action, value).card["blocks"][0]["text"][1]
    assert explorer.grouping == "dense"
    with pytest.raises(ValueError, match="grouping must be one of"):
        explorer.grouping = "given"


def test_negative_weights_can_be_ignored(explore):
    explorer = explore([(0, 1, -1.0), (1, 2, 2.0), (0, 2, 1.0)], 3, grouping="natural", settle=False)
    explorer._state.jobs.wait()
    assert "ignore the weights under More" in explorer._controls.error.value
    explorer._controls.fields["use_weights"].control.value = False
    settled(explorer)
    assert "use_weights=False" in explorer.code


@pytest.mark.parametrize("kind", ["natural", "dense", "communities", "nuclei"])
def test_the_list_is_sorted_and_filtered_over_all_groups(explore, kind):
    network = nx.disjoint_union(nx.connected_caveman_graph(60, 8), nx.caveman_graph(2, 6))
    explorer = explore(network, grouping=kind)

    def listed(*arrangement):
        rows = send(explorer, "arrange", arrangement).listing["rows"]
        return [set(explorer.groups.vertices(row["number"])) for row in rows]

    closed = [set(range(480, 486)), set(range(486, 492))]
    assert sorted(listed("closedness", None, None)[:2], key=min) == closed
    assert sorted(listed(None, 6, 6), key=min) == closed
    assert len(explorer._map.atlas.scene["regions"]) == 2
    sizes = list(map(len, listed("size", None, None)))
    assert (len(sizes), sizes) == (50, sorted(sizes, reverse=True))
    assert (listed(None, 99, None), explorer._map.atlas.card["title"]) == ([], "No group of these sizes")


def test_one_switch_lays_chance_over_both_tabs(explore, open_tab):
    explorer = explore()
    panel, truth = open_tab(explorer, "Spectrum"), kc.against_chance(explorer.graph, seed=0)
    panel.chance.switch.value = True
    settled(explorer)
    assert f"{truth.at[4, 'ratio']:.2g} times as many 4-cliques as chance" in panel.chance.line.value
    assert drawn(panel.chart)["data"][-1]["hovertext"][2] == f"by chance: {truth.at[4, 'low']} to {truth.at[4, 'high']}"
    other = open_tab(explorer, "Distribution")
    assert (other.chance.switch.value, other.chance.line.value) == (True, panel.chance.line.value)
    assert drawn(other.frequencies)["data"][-1]["name"] == "by chance"
    with explorer._state.lock:
        explorer.k = 7
        explorer._state.wait()
        explorer.cancel()
    assert (other.chance.switch.value, other.chance.line.value, len(drawn(other.frequencies)["data"])) == (False, "", 1)


def test_the_band_is_the_range_of_the_samples_in_the_bins_of_the_points():
    figure = figures.count_distribution(pd.Series([1, 1, 5]), chance=[[1, 2, 2, 0], [1, 1, 1, 2]])
    assert [(list(band.x), list(band.y)) for band in figure.data[1:]] == [([1, 2], [1, 1]), ([1, 2], [3, 2])]
    many = pd.Series(np.arange(1, 20_000))
    points, _, most = figures.count_distribution(many, chance=[many]).data
    assert max(most.y) == max(points.y) > 1


def test_each_known_group_has_its_fate_and_each_card_its_match_and_terms(explore, open_tab):
    network = nx.caveman_graph(5, 10)
    network.add_nodes_from(range(50, 56))
    known = {"<b>": range(10), "wide": range(10, 30), "left": range(30, 35), "right": range(35, 40)}
    known |= {"half": [*range(40, 44)], "alone": range(50, 56)}
    explorer = explore(network, 3, grouping="communities")
    panel = open_tab(explorer, "Compare")
    panel.chooser.way.value = "Python"
    panel.chooser.panels["Python"]._take(Source.of(known))
    atlas = settled(explorer)
    fates = {row[0]: (row[2], len(row[3].split())) for row in panel.table.content["rows"]}
    assert fates == {
        "<b>": ("found", 1),
        "wide": ("split", 2),
        "left": ("merged", 1),
        "right": ("merged", 1),
        "half": ("partly found", 1),
        "alone": ("missed", 0),
    }
    assert f"{explorer.groups.similarity(known):.2f}" in panel.summary.value
    panel.fate.value = "missed"
    act(panel.table, "pick", 0)
    assert explorer.selection == list(range(50, 56))
    open_tab(explorer, "Groups")
    send(explorer, "choose", explorer.groups.containing(0)[0])
    assert block(atlas.card, "Best match")["traits"] == [["<b>", "shares 10 of its 10 members; F1 = 1.00"]]
    assert [name for name, _ in block(atlas.card, "Enriched")["traits"]] == ["<b>"]


def test_an_attribute_can_be_the_known_groups_and_strangers_are_refused(explore, open_tab):
    explorer = explore(nx.karate_club_graph(), 3)
    panel = open_tab(explorer, "Compare")
    explorer._state.compare_with(Known("strangers", [["x", "y"]]))
    explorer._state.jobs.wait()
    assert ("Comparing with strangers failed" in explorer._controls.error.value, panel._choosing.layout.display) == (
        True,
        None,
    )
    act(panel.chooser.panels["Attribute"].table, "pick", 0)
    settled(explorer)
    assert {row[0] for row in panel.table.content["rows"]} == {"Mr. Hi", "Officer"}
    explorer.load("kite")
    settled(explorer)
    assert explorer._state.known_groups is None


def test_a_group_map_draws_anyones_groups_and_saves_them(tmp_path, hostile_names):
    groups = kc.Groups.from_members(
        nx.karate_club_graph(), {hostile_names[3]: [0, 1, 2, 3], "two": [3, 32, 33], "one": [9]}
    )
    view = GroupMap(groups)
    atlas = settled(view)
    assert [row["caption"] for row in atlas.listing["rows"]] == [hostile_names[3], "two", "one"]
    assert [title for _, title, _ in atlas.looks["offered"]] == ["neighbours", "group size", "club"]
    send(view, "members", 2)
    assert view.selection == [3, 32, 33]
    view.selection = [9]
    assert (integers(settled(view).marks["selected"]).tolist(), atlas.card["title"]) == ([9], "9")
    page = view.save(tmp_path / "map.html").read_text(encoding="utf-8")
    assert ('"title": "two"' in page, hostile_names[3] in page, len(page) < 300_000) == (True, False, True)
    view.close()
    with pytest.raises(TypeError, match="from_members"):
        GroupMap([[1, 2]])


@pytest.mark.parametrize(
    "find",
    [
        lambda g: kc.nucleus(g, 2, 3).groups,
        lambda g: kc.dense_groups(g, 3).take([2, 1]),
        lambda g: kc.communities(g, 9),
    ],
    ids=["nuclei", "taken", "none"],
)
def test_a_group_map_takes_every_analysis(karate, tmp_path, find):
    view = GroupMap(groups := find(karate))
    assert len(settled(view).scene["regions"]) == len(groups)
    assert view.save(tmp_path / "map.html").exists()
    view.close()


@pytest.mark.parametrize("dtype", [object, "category"])
def test_a_network_is_coloured_by_categories(karate, dtype):
    figure = figures.network(karate, pd.Series({0: "a", 1: "<b>", 2: "a"}, name="team", dtype=dtype))
    assert {trace.name: len(trace.x) for trace in figure.data[1:4]} == {"a": 2, "&lt;b&gt;": 1, "no value": 31}


def test_a_band_of_one_count_has_a_width():
    figure = figures.count_distribution(pd.Series([1, 5, 40]), k=4, chance=[pd.Series([1, 1, 0]), pd.Series([1, 0, 0])])
    [band] = [trace for trace in figure.data if trace.name == "by chance"]
    assert (list(band.x), list(band.y)) == (pytest.approx([0.9, 1.1]), [2, 2])
