"""Anyone's groups, and matching two groupings."""

import itertools
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import kclique_core as kc
from graphs import clumps

PATH = kc.load(list(itertools.pairwise("abcde")))
TEAMS = {"x": ["a", "b", "c"], "y": ["c", "d"]}
TAGS = pd.Series([["x"], ("x",), {"y", "x"}, np.array(["y"]), None], list("abcde"), name="tags")


def f1(one, other):
    return 2 * len(one & other) / (len(one) + len(other))


@pytest.mark.parametrize(
    "members",
    [
        TEAMS,
        {"x": iter("cbaa"), "y": np.array(["d", "c"])},
        pd.DataFrame({"vertex": list("abccd"), "group": list("xxxyy"), "other": 0}),
        pd.DataFrame({"pathway": list("xxxyy"), "vertex": list("abccd")}),
        pd.Series(TEAMS),
        TAGS,
        "tags",
        kc.Groups.from_members(PATH.subgraph(list("abcd")), TEAMS),
    ],
)
def test_named_groups(members):
    groups = pickle.loads(pickle.dumps(kc.Groups.from_members(PATH.with_attributes(TAGS), members)))
    assert list(groups) == [frozenset("abc"), frozenset("cd")]
    assert groups.table.to_dict("list") == {
        "n_vertices": [3, 2],
        "n_edges": [2, 1],
        "edge_density": [2 / 3, 1],
        "name": ["x", "y"],
        "inside_share": [4 / 5, 2 / 4],
    }


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_each_vertexs_group(kind):
    groups = kc.Groups.from_members(PATH, kind({"a": 7, "e": 0, "b": 7}))
    assert (list(groups), groups.table["name"].tolist()) == ([{"a", "b"}, {"e"}], [7, 0])


def test_labels_of_any_kind():
    labels = [(0, 1), (1, 0), 2**70, "x"]
    assert list(kc.Groups.from_members(nx.path_graph(labels), [labels[:2], labels])) == [{*labels[:2]}, {*labels}]
    assert list(kc.Groups.from_members(nx.grid_2d_graph(2, 2), [labels[:2]])) == [{*labels[:2]}]
    assert list(kc.Groups.from_members([(1, 2), (2, 3)], [["1", 2.0, " 3.0"]])) == [{1, 2, 3}]
    assert list(kc.Groups.from_members([("1", "Zoë")], [[1, "Zoe\u0308 "]])) == [{"1", "Zoë"}]


def test_unknown_labels_are_counted_and_left_out():
    with pytest.warns(UserWarning, match=r"2 labels that the graph does not have \('z', 9\), and 1 group") as caught:
        groups = kc.Groups.from_members(PATH, [["z", 9], ["a", "z"]])
    assert caught[0].filename == __file__
    assert groups.table[["n_vertices", "edge_density", "original"]].to_numpy().tolist() == [[1, 0, 2]]


@pytest.mark.parametrize(
    ("members", "error", "message"),
    [
        ([[1, 2]], ValueError, r"no member of these groups is a vertex. They have \[1, 2\]"),
        (["a", "b"], TypeError, "each group must be a list or set"),
        (None, TypeError, "a list or dictionary of collections"),
        (pd.DataFrame({"a": [1], "b": [2]}), ValueError, "needs the columns 'group' and 'vertex'"),
    ],
)
def test_bad_members(members, error, message):
    with pytest.raises(error, match=message):
        kc.Groups.from_members(PATH, members)


def test_networkx_takes_a_partition():
    karate = nx.karate_club_graph()
    clubs = [{v for v in karate if karate.nodes[v]["club"] == club} for club in ("Mr. Hi", "Officer")]
    groups = kc.Groups.from_members(karate, "club")
    assert nx.community.modularity(karate, groups) == nx.community.modularity(karate, clubs)


@pytest.mark.parametrize("seed", range(40))
def test_match_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    graphs = nx.path_graph(range(10)), nx.path_graph(range(12, 1, -1))
    own, other = ([set(rng.sample(list(g), rng.randint(1, 6))) for _ in range(rng.randint(0, 5))] for g in graphs)
    groups, others = map(kc.Groups.from_members, graphs, (own, other))
    partners = itertools.permutations(other + [set()] * len(own), len(own))
    best = max(sum(map(f1, own, each)) for each in partners)
    table = groups.match(others)
    assert table["f1"].sum() == pytest.approx(best)
    for column, side in ("group", own), ("other", other):
        assert sorted(filter(None, table[column])) == list(range(1, len(side) + 1))
    for row in table.itertuples():
        one, two = [set(), *own][row.group], [set(), *other][row.other]
        assert (row.shared, row.f1) == (len(one & two), f1(one, two))
        assert bool(row.shared) == bool(row.group and row.other)
    expected = 2 * best / (len(own) + len(other)) if own or other else 1
    assert groups.similarity(others) == pytest.approx(others.similarity(groups)) == pytest.approx(expected)
    assert groups.similarity(own[::-1]) == 1


@pytest.mark.parametrize("seed", range(4))
def test_match_of_many_nested_groups_agrees_with_the_dense_assignment(seed):
    graph = kc.load(clumps(seed, n=600, count=150))
    groups, others = kc.nucleus(graph, 2, 3).groups, kc.nucleus(graph, 3, 4).groups
    scores = np.array([[f1(one, other) for other in others] for one in groups])
    assert groups.match(others)["f1"].sum() == pytest.approx(scores[linear_sum_assignment(-scores)].sum())
