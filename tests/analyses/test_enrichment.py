"""`Groups.enrichment`, and `describe` of cells that hold several values."""

import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, hypergeom

import kclique_core as kc

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("max_q", [0.05, 0.5, 1])
@pytest.mark.parametrize("seed", range(6))
def test_enrichment_agrees_with_scipy(seed, max_q, monkeypatch):
    monkeypatch.setattr("kclique_core._groups.enrichment._PAIRS_AT_ONCE", 40)
    rng, graph = random.Random(seed), kc.load(nx.path_graph(200))
    groups = [set(rng.sample(range(200), rng.choice([2, 9, 30, 190]))) for _ in range(9)] + [{198, 199}]
    terms = {f"t{n}": set(rng.sample(range(180), rng.choice([1, 12, 60, 175]))) for n in range(12)}
    terms |= {f"like {n}": {v for v in groups[n] if v < 150} | {0, 1} for n in range(4)}
    known = set().union(*terms.values())
    rows = [
        (number, term, len(group & having), len(group & known), len(having))
        for number, group in enumerate(groups, 1)
        for term, having in terms.items()
    ]
    all_pairs = pd.DataFrame(rows, columns=["group", "term", "count", "size", "having"]).set_index(["group", "term"])
    count, size, having = (all_pairs[name] for name in all_pairs)
    p = np.where(count > 0, hypergeom.sf(count - 1, len(known), having, size), 1)
    shares = {"count": count, "share": count / size, "graph_share": having / len(known)}
    expected = pd.DataFrame(shares | {"p_value": p, "q_value": false_discovery_control(p)})
    expected = expected[(expected["q_value"] <= max_q) & (count > 0)]

    found = kc.Groups.from_members(graph, groups).enrichment(terms, max_q=max_q)
    assert len(found) > 0
    assert found.groupby("group")["p_value"].diff().min(skipna=True) > -1e-9 or found["group"].is_unique
    found = found.set_index(["group", "term"]).sort_index()
    pd.testing.assert_frame_equal(found, expected.sort_index(), rtol=1e-9, atol=0, check_index_type=False)


def test_terms_without_names_have_their_numbers():
    groups = kc.communities(nx.disjoint_union_all([nx.complete_graph(8)] * 3), 3)
    assert groups.enrichment(groups.take([3, 1, 2]))["term"].tolist() == [2, 3, 1]
    with pytest.warns(UserWarning, match="Left out 1 label"):
        assert groups.enrichment([[99], range(8), range(8, 24)])["term"].tolist() == [2, 3, 3]
    for empty in groups.take([]).enrichment(groups), groups.enrichment([]):
        assert (list(empty), len(empty)) == (list(groups.enrichment(groups)), 0)
    with pytest.raises(ValueError, match="max_q must be a number from 0 to 1"):
        groups.enrichment(groups, max_q=5)


def tagged(cell):
    """Six vertices of a clique that all have "core" among their tags, on a path of others."""
    tags = [cell(["core", f"own {v}"]) if v < 6 else cell(["rim", f"part {v % 3}"]) for v in range(30)]
    return kc.load(nx.lollipop_graph(6, 24)).with_attributes(pd.Series(tags, name="tags"))


def assert_core_is_found(graph):
    value, count, share, graph_share, p_value = kc.dense_groups(graph, 3).describe("tags").loc[1]
    assert (value, count, share, graph_share) == ("core", 6, 1, 0.2)
    assert p_value == pytest.approx(11 * hypergeom.sf(5, 30, 6, 6))


@pytest.mark.parametrize("cell", [list, tuple, set, frozenset, np.array, lambda tags: [*tags, *tags, None]])
def test_a_list_counts_for_each_of_its_values(cell):
    assert_core_is_found(tagged(cell))


@pytest.mark.parametrize("cell", [";".join, "|".join, ",".join, ", ".join, str, lambda tags: str(tuple(tags))])
def test_text_that_looks_like_lists_gets_a_remedy_that_works(cell):
    names = {"graph": tagged(cell)}
    for call in kc.Groups.describe, kc.Groups.enrichment:
        with pytest.warns(UserWarning, match="look like lists") as caught:
            call(kc.dense_groups(names["graph"], 3), "tags")
        assert caught[0].filename == __file__
    exec(re.search("use (graph = .*)", str(caught[0].message))[1], names)
    assert_core_is_found(names["graph"])


def test_places_and_names_are_no_lists():
    graph = tagged(lambda tags: "Lyon, France" if "core" in tags else "Paris, France")
    assert kc.dense_groups(graph, 3).describe("tags")["value"].tolist() == ["Lyon, France"]


def test_a_group_with_less_than_its_share_of_every_tag_is_still_described():
    tags = pd.Series([["a"], ["b"], ["c"], ["a", "b", "c"], ["a", "b", "c"], []], name="tags")
    row = kc.communities(kc.load(nx.lollipop_graph(3, 3)).with_attributes(tags), 3).describe("tags").loc[1]
    assert row.tolist() == ["a", 1, 1 / 3, 3 / 5, 1]
