"""The list, the map and the card, without a browser."""

import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets._exports import files, report
from kclique_widgets._map import scenes
from widgets.page import block, integers, send, settled


@pytest.fixture
def large(monkeypatch):
    """Makes Les Misérables too large to draw whole."""
    monkeypatch.setattr(scenes, "MOST_EDGES", 100)
    monkeypatch.setattr(scenes, "MOST_IN_A_PART", 15)


def names(atlas, marked=None):
    return {atlas.scene["names"][v] for v in integers(atlas.marks[marked])} if marked else set(atlas.scene["names"])


@pytest.mark.parametrize(
    ("kind", "analysis"),
    [
        ("dense", lambda graph: kc.dense_groups(graph, 4)),
        ("communities", lambda graph: kc.communities(graph, 4)),
        ("nuclei", lambda graph: kc.nucleus(graph, 2, 4).groups),
    ],
)
def test_each_kind_is_the_librarys_and_is_reproduced_by_the_code(explore, kind, analysis):
    explorer = explore()
    peeling, atlas, again = explorer.result, send(explorer, "kind", kind), {}
    exec(explorer.code, again)
    for groups in (analysis(explorer.graph), again["groups"]):
        pd.testing.assert_frame_equal(explorer.groups.members, groups.members)
    assert explorer.result is peeling
    number = atlas.listing["rows"][1]["number"]
    send(explorer, "choose", number)
    members = set(explorer.groups.vertices(number))
    assert set(block(atlas.card, "Members")["sets"][0]["names"]) == names(atlas, "lit") == members
    send(explorer, "members", number)
    assert set(explorer.selection) == names(atlas, "selected") == members


def test_the_tree_has_every_innermost_nucleus_below_those_that_hold_it(explore):
    explorer = explore()
    tree, groups = send(explorer, "kind", "nuclei").listing["tree"], explorer.groups
    seen = {0: set(explorer.graph.labels)}
    for node in tree:
        seen[node["number"]] = set(groups.vertices(node["number"]))
        assert seen[node["number"]] <= seen[node["parent"]]
    assert set(seen) - {node["parent"] for node in tree} == set(groups.table.index) - set(groups.table["parent"])


def test_a_card_gives_the_common_value_and_the_neighbouring_groups(explore):
    explorer = explore(nx.karate_club_graph(), 3)
    atlas, links = settled(explorer), explorer.groups.links
    assert block(atlas.card, "In common")["traits"][0][0] == "club Mr. Hi"
    assert block(atlas.card, "In common")["traits"][0][1].startswith("100% of the members, against 50%")
    touching = links[links["group_a"] == 1].set_index("group_b")["edges"].to_dict()
    shown = {link["number"]: int(link["detail"].split()[0]) for link in block(atlas.card, "Neighbouring")["links"]}
    assert shown == touching


def test_a_share_counts_the_members_without_a_value_too(explore):
    known = pd.DataFrame({"id": [0, 1, 2, 30, 31, 32, 33], "side": list("aaabbbb")})
    card = settled(explore("karate", 3, vertices=known)).card
    assert block(card, "In common")["traits"] == [
        ["side a", "50% of the members, against 9% of the network; this could be chance"]
    ]


def test_attributes_of_any_type_reach_every_view_and_file(explore):
    network = nx.karate_club_graph()
    table = pd.DataFrame(
        {
            "id": list(network),
            "name": [f"</script>{v}" for v in network],
            "tags": [[v % 2] for v in network],
            "joined": pd.to_datetime(["2020-01-01", None] * 17),
            "level": pd.array([1, None] * 16 + [2, 3], "Int64"),
            "grade": pd.Categorical(["x", "y"] * 17),
            "member": [True, False] * 17,
            "nothing": None,
            7: np.nan,
        }
    )
    explorer = explore(network, 3, vertices=table)
    explorer.selection = [1]
    atlas = settled(explorer)
    assert atlas.card["title"] == "</script>1"
    for key, *_ in atlas.looks["offered"]:
        assert len(integers(send(explorer, "channel", ["colour", key]).looks["columns"][key]["codes"])) == 34
    shown, watch = explorer._state.snapshot(), {"progress": id, "cancel": threading.Event()}
    assert nx.parse_graphml(files.whole_graph(shown, **watch)).nodes["0"]["level"] == 1
    assert b"grade: value" in files.groups(shown)
    assert b"</script>1" not in report.render(shown, **watch)


def test_only_a_proof_is_called_proven(explore):
    explorer = explore(nx.gnp_random_graph(150, 0.3, seed=1), 3)
    explorer._state.configure(time_limit=0.0)
    card = settled(explorer).card
    assert (card["badge"], "proven" in str(card)) == ("best found", False)
    assert "time_limit=0.0" in explorer.code
    assert send(explorer, "longer").card["badge"] == "proven densest"


def test_a_vertex_shows_its_groups_those_around_it_and_its_largest_cliques(explore):
    explorer = explore()
    explorer.selection = ["Valjean"]
    card, network = settled(explorer).card, nx.les_miserables_graph()
    assert [link["number"] for link in block(card, "Its groups")["links"]] == explorer.groups.containing("Valjean")
    around = kc.dense_groups(network, 4, around="Valjean")
    assert set(block(card, "Groups around")["sets"][0]["names"]) == set(around.vertices(1))
    maximal = sorted(map(set, nx.find_cliques(network, ["Valjean"])), key=len, reverse=True)
    cliques = [set(found["names"]) for found in block(card, "Its largest")["sets"]]
    assert list(map(len, cliques)) == list(map(len, maximal[:5]))
    assert all(clique in maximal for clique in cliques)


def test_too_large_a_k_names_one_that_works(explore):
    explorer = explore()
    explorer.selection = ["Valjean"]
    explorer.k = 12
    [(text, action, value)] = settled(explorer).card["blocks"][0]["buttons"]
    assert text == "Use k = 10"
    assert len(send(explorer, action, value).listing["rows"]) == 1


def test_groups_appear_as_they_are_found_and_outlast_a_cancel(explore, monkeypatch):
    real, told = kc.dense_groups, threading.Event()

    def slow(graph, k, on_found, cancel, **_):
        on_found(real(graph, k, top=2))
        told.set()
        cancel.wait()

    explorer = explore(k=3)
    monkeypatch.setattr(kc, "dense_groups", slow)
    explorer.k = 4
    told.wait(300)
    atlas = explorer._map.atlas
    assert (len(explorer.groups), len(atlas.listing["rows"]), atlas.listing["status"]) == (2, 2, "Finding the groups…")
    explorer.cancel()
    explorer._state.jobs.wait(timeout=300)
    assert (len(atlas.scene["regions"]), "stopped" in atlas.listing["status"]) == (2, True)
    assert "top=2" in explorer.code


def test_more_groups_are_listed_on_request(explore):
    explorer = explore(nx.caveman_graph(70, 4))
    assert (len(settled(explorer).listing["rows"]), settled(explorer).listing["more"]) == (50, True)
    atlas = send(explorer, "more")
    assert (len(atlas.listing["rows"]), len(atlas.scene["regions"]), atlas.listing["more"]) == (70, 70, False)


def test_any_column_can_colour_the_map_and_counts_stay_exact(explore, wide):
    table = pd.DataFrame({"id": [0, 1, 2, 72], "team": ["b", "a", "a", None], "age": [30.5, 20, np.inf, 40]})
    explorer = explore(wide, 35, vertices=table)
    keys = {title: key for key, title, _ in settled(explorer).looks["offered"]}

    def coloured(title):
        column = send(explorer, "channel", ["colour", keys[title]]).looks["columns"][keys[title]]
        return column, [[*column["texts"], None][code] for code in integers(column["codes"])]

    assert coloured("35-cliques")[1] == [f"{count:,}" for count in explorer.result.counts]
    assert coloured("team")[1][:4] == ["b", "a", "a", None]
    ages = coloured("age")[0]
    assert (ages["texts"], np.frombuffer(ages["scale"], "<f4")[[0, -1]].tolist()) == (
        ["20", "30.5", "40", "inf"],
        [0, 1],
    )


def test_the_peeling_has_a_frame_for_each_round(explore):
    explorer = explore("karate", 3)
    peeling = settled(explorer).peeling
    assert integers(peeling["rounds"]).tolist() == explorer.result.peeled_in.tolist()
    assert [number for number, _ in peeling["frames"]] == explorer.result.rounds.index.tolist()
    assert "removes 2 of 34 vertices: those in no clique of 3" in peeling["frames"][0][1]


def test_a_large_network_shows_its_groups_and_a_click_opens_one(explore, large):
    explorer = explore()
    atlas, links = settled(explorer), explorer.groups.links
    assert (atlas.scene["kind"], atlas.scene["names"], len(atlas.scene["regions"])) == ("overview", [], 4)
    assert (integers(atlas.scene["links"]).reshape(-1, 3) + np.array([1, 1, 0])).tolist() == links.drop(
        columns="shared"
    ).values.tolist()
    send(explorer, "channel", ["colour", "core"])
    assert len(integers(atlas.looks["columns"]["core"]["codes"])) == 4
    send(explorer, "choose", 3)
    assert (atlas.scene["kind"], names(atlas, "lit")) == ("part", set(explorer.groups.vertices(3)))
    assert "the 15 best linked of 18 vertices" in send(explorer, "choose", 2).scene["note"]
    assert send(explorer, "overview").scene["kind"] == "overview"


def test_the_selection_is_drawn_or_the_page_says_that_it_is_not(explore, large):
    explorer = explore()
    explorer.selection = ["Napoleon"]
    atlas = settled(explorer)
    assert (names(atlas), names(atlas, "selected"), atlas.marks["note"]) == ({"Napoleon", "Myriel"}, {"Napoleon"}, "")
    explorer.selection = explorer.graph.labels
    n_drawn = len(names(settled(explorer), "selected"))
    assert (n_drawn < 77, atlas.marks["note"]) == (True, f"Only {n_drawn} of the 77 selected vertices are drawn.")


def test_a_click_on_an_earlier_graph_is_ignored(explore):
    explorer = explore()
    serial = settled(explorer).marks["serial"]
    explorer.load("karate")
    explorer.wait()
    send(explorer, "select", [76], serial=serial)
    assert explorer.selection == []


def test_the_map_follows_a_search_and_stays_for_a_click(explore, large):
    explorer = explore()
    for name in ("Myriel", "Napoleon"):
        explorer._search._answer({"query": name, "take": True})
        atlas = settled(explorer)
        assert names(atlas) == {name, *nx.les_miserables_graph()[name]}
    send(explorer, "select", [explorer.graph.labels.get_loc("Myriel")])
    assert atlas.scene["note"] == "Vertex Napoleon, with its 1 neighbour."
    assert "has 9 more neighbours" in atlas.marks["note"]


def test_no_group_is_marked_beside_a_vertex_and_a_click_can_be_undone(explore):
    explorer = explore()
    assert send(explorer, "choose", 2).marks["chosen"] == 2
    assert send(explorer, "select", [3, 4]).marks["chosen"] is None
    selection = explorer.selection
    assert (send(explorer, "add", [3]) and explorer.selection, send(explorer, "clear") and explorer.selection) == (
        selection,
        [],
    )
    send(explorer, "undo")
    assert (explorer.selection, explorer._state.chosen) == (selection, 2)


@pytest.mark.parametrize("kind", ["communities", "nuclei"])
@pytest.mark.parametrize("most_edges", [100, 1000], ids=["in part", "whole"])
def test_a_group_beyond_the_list_gets_a_disc_when_chosen(explore, monkeypatch, kind, most_edges):
    monkeypatch.setattr(scenes, "MOST_EDGES", most_edges)
    explorer = explore(nx.connected_caveman_graph(60, 6))
    send(explorer, "kind", kind)
    number = int(explorer._state.found.listable[-1])
    atlas = send(explorer, "reveal", number)
    place = [region["number"] for region in atlas.scene["regions"]].index(number)
    inside = np.array(atlas.scene["names"], int)[integers(atlas.scene["home"]) == place]
    assert (number in explorer._state.found.listed, inside.tolist()) == (
        False,
        explorer.groups.vertices(number).tolist(),
    )


def test_a_vertex_names_the_nucleus_that_it_is_drawn_in_and_only_ancestors_that_differ(explore):
    explorer = explore()
    atlas = send(explorer, "kind", "nuclei")
    table, passed_over = explorer.groups.table, 0
    for position, home in enumerate(integers(atlas.scene["home"]).tolist()):
        links = [link["number"] for link in block(send(explorer, "select", [position]).card, "Its groups")["links"]]
        holding = explorer.groups.containing(atlas.scene["names"][position])
        assert set(links) <= set(holding)
        assert home < 0 or links[0] == atlas.scene["regions"][home]["number"]
        assert all(
            table.at[n, "n_vertices"] <= 0.7 * table.at[p, "n_vertices"]
            for n in links
            if (p := table.at[n, "parent"]) in links and n == links[0]
        )
        passed_over += len(holding) - len(links)
    assert passed_over > 20
