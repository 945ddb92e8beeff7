"""Files as people publish them, each with the outcome that its folder's expected.json gives."""

import json
import warnings

import pandas as pd
import pytest

import kclique_core as kc

# What a warning or an error must say, for the files that are not simply read.
CAUSES = {
    "quaker_nodes.csv": "table of vertices, not of edges",
    "gephi_nodes_table.csv": "table of vertices, not of edges",
    "media_user_incidence.csv": "two_mode",
    "paper_author_ids.csv": "two_mode",
    "ragged_adjacency.txt": 'format="adjlist"',
    "edge_index_2x4.npy": "edge_index",
    "multiline.adjlist": "multiline adjacency list",
    "igraph.lgl": "LGL",
    "igraph.gw": "LEDA",
    "tiny.tgf": "Trivial Graph Format",
    "tiny.vna": "VNA",
    "krackhardt_friendship.csv": "min_weight=1",
    "all_pairs.csv": "min_weight=1",
    "chinook_items.csv": 'two_mode="TrackId"',
    "order_lines.csv": 'two_mode="product_id"',
    "r_export_na.csv": 'missing=["NA"]',
    "papers_comma_authors.csv": 'split=","',
    "messages_time.txt": 'weights="count"',
    "correlations.csv": 'weights="absolute"',
    "gephi_timed_weights.csv": "is not a number",
}


def outcome(path, options):
    """The graph's size or None, and all that was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            graph = kc.load(path, **options)
        except kc.GraphFormatError as error:
            return None, str(error)
    return (graph.n, graph.m), " ".join(str(warning.message) for warning in caught)


def known(column):
    return [None if pd.isna(value) else value for value in column]


@pytest.mark.parametrize("folder", ["inputs/published", "inputs/small", "readings/published", "readings/small"])
def test_every_input_has_its_outcome(shared, folder):
    folder, wrong = shared / folder, {}
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        options = expected.get("options", {})
        options |= {"vertices": folder / options["vertices"]} if "vertices" in options else {}
        size, said = outcome(folder / name, options)
        if name in CAUSES:
            right = (
                CAUSES[name] in said
                and expected["outcome"] != "read"
                and not (size and expected["outcome"] == "refuse")
                and expected.get("not_in_message", "\0") not in said
            )
        else:
            right = expected["outcome"].startswith("read") and (size, said) == ((expected["n"], expected["m"]), "")
        if right and "vertices" in options:
            table, names = kc.load(folder / name, **options).attributes, expected.get("first_names")
            right = all(known(table[key]) == values for key, values in expected.get("attributes", {}).items())
            right = right and (not names or table["name"].tolist()[: len(names)] == names)
        if not right:
            wrong[name] = size, said
    assert wrong == {}


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("published/krackhardt_friendship.csv", {"min_weight": 1}),
        ("published/chinook_items.csv", {"two_mode": "TrackId"}),
        ("small/all_pairs.csv", {"min_weight": 1}),
        ("small/r_export_na.csv", {"missing": ["NA"]}),
        ("small/papers_comma_authors.csv", {"split": ","}),
    ],
)
def test_the_remedy_gives_the_published_size(shared, name, remedy):
    path = shared / "readings" / name
    expected = json.loads((path.parent / "expected.json").read_text())[path.name]
    assert outcome(path, expected.get("options", {}) | remedy) == ((expected["n"], expected["m"]), "")


@pytest.mark.parametrize("name", ["yeast-dip.txt", "email-Eu-core.txt"])
def test_plain_lists_get_no_warning(shared, name):
    assert outcome(shared / "groups" / name, {})[1] == ""


def test_lists_of_groups_and_of_departments_are_not_taken_for_edges(shared):
    assert "table of vertices" in outcome(shared / "groups" / "email-Eu-core-department-labels.txt", {})[1]
    assert 'two_mode="lines"' in outcome(shared / "groups" / "yeast-complexes.txt", {})[1]
