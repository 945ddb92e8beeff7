"""The right groups of nine graphs, which independent programs computed."""

import functools
import json

import pytest

import kclique_core as kc
from graphs import group_lists

NAMES = [
    "dataset:karate",
    "dataset:les_miserables",
    "graphs/ca-GrQc.txt",
    "graphs/com-dblp.txt.gz",
    "graphs/ego-facebook.txt.gz",
    "graphs/loc-gowalla.txt.gz",
    "graphs/soc-Epinions1.txt.gz",
    "groups/email-Eu-core.txt",
    "groups/yeast-dip.txt",
]


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "groups" / "expected.json").read_text())


@pytest.fixture(scope="module")
def published(shared):
    @functools.cache
    def load(name):
        return kc.datasets.load(name.partition(":")[2]) if ":" in name else kc.load(shared / name)

    return load


def test_no_graph_is_left_out(expected):
    assert sorted(expected) == NAMES
    assert {kind for answers in expected.values() for kind in answers} == {"dense_groups", "nucleus", "communities"}


@pytest.mark.parametrize("name", NAMES)
def test_dense_groups(published, expected, name):
    for k, rows in expected[name]["dense_groups"].items():
        table = kc.dense_groups(published(name), int(k), top=len(rows) if len(rows) in (10, 20) else None).table
        assert table[["n_vertices", "n_cliques"]].to_numpy().tolist() == rows
        assert table["optimal"].all()


@pytest.mark.parametrize("name", NAMES)
def test_nuclei(published, expected, name):
    for sizes, answer in expected[name]["nucleus"].items():
        result = kc.nucleus(published(name), *map(int, sizes.split(",")))
        found = {"max_core": result.cores["core"].max(), "core_sum": result.cores["core"].sum()}
        if "nuclei" in answer:
            table = result.groups.table
            found |= {"nuclei": len(table), "leaves": len(table.index.difference(table["parent"]))}
        assert found == answer


@pytest.mark.parametrize("name", NAMES)
def test_communities_are_also_the_roots_of_the_nuclei(published, expected, name):
    graph = published(name)
    for k, answer in (expected[name].get("communities") or {"4": None}).items():
        sizes = kc.communities(graph, int(k)).table["n_vertices"]
        roots = kc.nucleus(graph, int(k) - 1, int(k)).groups.table.query("parent == 0")
        assert sorted(roots["n_vertices"]) == sorted(sizes)
        assert answer in (None, {"count": len(sizes), "largest": sizes.max(), "size_sum": sizes.sum()})


@pytest.mark.parametrize(("k", "size", "n_cliques"), [(5, 185, 407_469_190), (6, 183, 6_859_049_399)])
def test_a_core_with_too_many_leaves_to_store_is_proven(published, k, size, n_cliques):
    result = kc.densest(published("graphs/ego-facebook.txt.gz"), k)
    assert (len(result.vertices), result.n_cliques, result.optimal) == (size, n_cliques, True)


def test_the_dense_groups_of_a_university_are_its_departments(shared):
    folder = shared / "groups"
    graph = kc.load(folder / "email-Eu-core.txt", vertices=folder / "email-Eu-core-department-labels.txt")
    groups = kc.dense_groups(graph, 3, top=10)
    [attribute] = graph.attributes
    table = groups.describe(attribute)
    assert (table["p_value"] < 1e-4).all()
    assert (table["share"] > 0.8).sum() >= 5
    for members, row in zip(group_lists(groups), table.itertuples(), strict=True):
        assert row.count == (graph.attributes.loc[members, attribute] == row.value).sum()
