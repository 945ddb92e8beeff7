"""`Groups`, as each analysis makes it."""

import itertools
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom

import kclique_core as kc
from graphs import clumps, group_lists

GROUPINGS = {
    "natural": kc.natural_groups,
    "dense": lambda graph: kc.dense_groups(graph, 3, top=None),
    "communities": lambda graph: kc.communities(graph, 4),
    "trusses": lambda graph: kc.nucleus(graph, 2, 3).groups,
    "cores": lambda graph: kc.nucleus(graph, 1, 3).groups,
    "by pivoting": lambda graph: kc.nucleus(graph, 3, 5).groups,
}


@pytest.mark.parametrize("grouping", GROUPINGS)
@pytest.mark.parametrize("seed", range(6))
def test_tables_follow_from_the_vertices(grouping, seed, tmp_path):
    reference = clumps(seed, n=150, count=25)
    reference.add_edges_from((0, v) for v in range(1, 150))  # a hub, whose list is searched and not scanned
    reference = nx.relabel_nodes(reference, str) if seed % 2 else reference
    kc.save(reference, tmp_path / "graph.kcg", compress=seed % 3 == 0)
    graph = kc.load(tmp_path / "graph.kcg")
    groups = pickle.loads(pickle.dumps(GROUPINGS[grouping](graph)))
    lists = dict(enumerate(group_lists(groups), 1))
    assert len(lists) == len(groups) > 2
    assert list(lists.values()) == group_lists(GROUPINGS[grouping](reference))

    induced = [reference.subgraph(members) for members in lists.values()]
    assert groups.table["n_vertices"].tolist() == list(map(len, induced))
    assert groups.table["n_edges"].tolist() == [part.number_of_edges() for part in induced]
    assert groups.table["edge_density"].tolist() == pytest.approx(list(map(nx.density, induced)))
    ends = [sum(degree for _, degree in reference.degree(members)) for members in lists.values()]
    assert groups.table["inside_share"].tolist() == (2 * groups.table["n_edges"] / ends).tolist()
    assert list(groups) == list(map(frozenset, lists.values()))
    assert groups.members.to_numpy().tolist() == [[number, v] for number, members in lists.items() for v in members]
    for vertex in reference:
        assert groups.containing(vertex) == [number for number, members in lists.items() if vertex in members]
    links = []
    for a, b in itertools.combinations(lists, 2):
        one, other = set(lists[a]), set(lists[b])
        links.append([a, b, len(one & other), sum(len(reference[v].keys() & other - one) for v in one - other)])
    assert groups.links.to_numpy().tolist() == [link for link in links if any(link[2:])]


@pytest.mark.parametrize("grouping", GROUPINGS)
def test_take(grouping):
    groups = GROUPINGS[grouping](clumps(1, n=150, count=25))
    numbers = random.Random(1).sample(range(1, len(groups) + 1), 2 * len(groups) // 3)
    taken, old = groups.take(np.array(numbers)), groups.table
    assert list(taken) == [list(groups)[number - 1] for number in numbers]
    assert taken.table.index.tolist() == list(range(1, len(numbers) + 1))
    expected = old.loc[numbers].set_axis(taken.table.index).assign(original=numbers)
    if "parent" in old:

        def nearest(number):
            parent = old.at[number, "parent"]
            return numbers.index(parent) + 1 if parent in numbers else parent and nearest(parent)

        expected["parent"] = list(map(nearest, numbers))
    pd.testing.assert_frame_equal(taken.table, expected)
    again = kc.Groups.from_members(groups._graph, taken)
    assert taken.links.equals(again.links)
    assert taken.take([2]).table["original"].tolist() == [2]
    assert (list(groups.take([])), len(groups.take([]).links)) == ([], 0)
    for wrong, error in ([0], ValueError), (3, TypeError), (old, TypeError), (old["n_edges"] > 9, TypeError):
        with pytest.raises(error, match="number"):
            groups.take(wrong)


@pytest.mark.parametrize("grouping", GROUPINGS)
def test_to_graph_reaches_other_programs_whole(grouping, tmp_path):
    reference = clumps(1, n=150, count=25)
    nx.set_edge_attributes(reference, 0.5, "weight")
    nx.set_node_attributes(reference, "mine", "group")
    groups = GROUPINGS[grouping](kc.load(reference, weights=True))
    kc.save(groups.to_graph(), tmp_path / "groups.graphml")
    saved = nx.read_graphml(tmp_path / "groups.graphml", int)
    assert saved.adj == reference.adj
    for vertex, found in saved.nodes.items():
        numbers = groups.containing(vertex)
        assert (found["group"], found["old_group"]) == ([*numbers, 0][0], "mine")
        assert found.get("groups", "") == ";".join(map(str, numbers))


@pytest.mark.parametrize("hops", [0, 1, 2, 10**30])
@pytest.mark.parametrize("compress", [False, True])
def test_neighbourhood(hops, compress, tmp_path):
    reference = nx.relabel_nodes(nx.gnm_random_graph(80, 90, seed=1), "v{}".format)
    nx.set_edge_attributes(reference, {edge: place for place, edge in enumerate(reference.edges)}, "weight")
    nx.set_node_attributes(reference, dict(reference.degree), "degree")
    kc.save(kc.load(reference, weights=True), tmp_path / "graph.kcg", compress=compress)
    near = nx.multi_source_dijkstra_path_length(reference, {"v1", "v7"}, hops, weight=lambda *_: 1)
    found = kc.load(tmp_path / "graph.kcg").neighbourhood(["v7", "v1", "v7"], hops).to_networkx()
    assert nx.utils.graphs_equal(found, reference.subgraph(near).copy())


def test_the_arguments_of_neighbourhood_are_checked():
    graph = kc.load([("a", "b")])
    assert graph.neighbourhood([]).n == 0
    for arguments, message in (("a",), r"write \['a'\]"), ((["z"],), "no vertex 'z'"), ((["a"], -1), "hops must be"):
        with pytest.raises((TypeError, ValueError), match=message):
            graph.neighbourhood(*arguments)


def test_group_numbers_and_labels_are_checked():
    groups = kc.communities([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], 3)
    assert groups.containing("d") == []
    for number in 0, 2, -1:
        with pytest.raises(ValueError, match="numbered from 1 to 1"):
            groups.vertices(number)
    with pytest.raises(TypeError, match="by its number"):
        groups.vertices("a")
    with pytest.raises(ValueError, match="no vertex 'z'"):
        groups.containing("z")


def test_results_cannot_be_edited_and_show_labels_as_text():
    result = kc.nucleus(nx.complete_graph(["<b>", "$x$", "c", "d"]), 2, 3)
    for name, owner in [("cores", result), *((name, result.groups) for name in ("table", "members"))]:
        before, table = getattr(owner, name).copy(), getattr(owner, name)
        table.iloc[0, -1] = table.iloc[1 % len(table), -1] * 2
        assert getattr(owner, name).equals(before)
    assert "&lt;b&gt;, $x$" in result.groups._repr_html_()
    assert repr(result) == "Nucleus(r=2, s=3, r_cliques=6, max_core=2)"


def teams(**attributes):
    graph = kc.load(nx.disjoint_union_all(nx.complete_graph(size) for size in (8, 7, 5)))
    return kc.dense_groups(graph.with_attributes(pd.DataFrame({"id": range(20), **attributes}), on="id"), 3)


def test_describe_prefers_the_surprising_value_to_the_commonest():
    table = teams(floor=[*"aaaaabbb", *"aaaaaaa", *"aaacc"]).describe("floor")
    assert table["value"].tolist() == ["b", "a", "c"]
    assert table["count"].tolist() == [3, 7, 2]
    assert table["share"].tolist() == [3 / 8, 1, 2 / 5]
    assert table["graph_share"].tolist() == [3 / 20, 15 / 20, 2 / 20]
    tails = [hypergeom.sf(count - 1, 20, having, size) for count, having, size in [(3, 3, 8), (7, 15, 7), (2, 2, 5)]]
    assert table["p_value"].tolist() == pytest.approx([9 * tail for tail in tails])


@pytest.mark.parametrize("seed", range(5))
def test_describe_agrees_with_scipy(seed):
    reference = nx.random_partition_graph([30] * 4, 0.7, 0.01, seed=seed)
    values = [(v // 30 if v * seed % 3 else v % 7) for v in reference]
    groups = kc.dense_groups(kc.load(reference).with_attributes(pd.DataFrame({"id": range(120), "x": values})), 4)
    for members, row in zip(group_lists(groups), groups.describe("x").itertuples(), strict=True):
        inside = [values[v] for v in members]
        tails = {x: hypergeom.sf(inside.count(x) - 1, 120, values.count(x), len(inside)) for x in inside}
        assert tails[row.value] == pytest.approx(min(tails.values()))
        assert row.p_value == pytest.approx(min(1, tails[row.value] * len(groups) * len(set(values))))


def test_describe_leaves_out_vertices_without_a_value():
    table = teams(floor=[*"aaaa", *[None] * 11, *"bbbba"]).describe("floor")
    assert table["count"].tolist() == [4, 0, 4]
    assert table.loc[[1, 3], "share"].tolist() == [1, 4 / 5]
    assert table.loc[2].drop("count").isna().all()
    assert teams(floor=[None] * 20).describe("floor")["count"].tolist() == [0, 0, 0]
    with pytest.raises(ValueError, match="no vertex attribute 'room'; choose one of 'floor'"):
        teams(floor=[1] * 20).describe("room")


@pytest.mark.parametrize("around", [None, 0])
def test_groups_are_announced_as_they_are_found(around, monkeypatch):
    monkeypatch.setattr("kclique_core._analyses.groups.ranking._NEWS_SECONDS", 0)
    reference = clumps(1, n=150, count=25)
    reference.add_edges_from((0, v) for v in range(1, 150))
    heard = []
    groups = kc.dense_groups(reference, 4, top=None, around=around, on_found=heard.append)
    sizes = list(map(len, heard))
    assert sizes
    assert sizes == sorted(set(sizes))
    assert 0 < sizes[0] < len(groups)
    for early in heard:
        assert group_lists(early) == group_lists(groups)[: len(early)]
        pd.testing.assert_frame_equal(early.table, groups.table.head(len(early)))
    with pytest.raises(TypeError, match="on_found must be a callable"):
        kc.dense_groups(reference, 4, on_found=[])
