"""Files as people publish them, each with the outcome that its folder's expected.json gives."""

import json
import warnings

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
}


def outcome(path, options):
    """The graph's size or None, and all that was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            graph = kc.load(path, **options)
        except kc.GraphFormatError as error:
            return None, str(error)
    return (graph.n, graph.m), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("folder", ["published", "small"])
def test_every_input_has_its_outcome(shared, folder):
    folder, wrong = shared / "inputs" / folder, {}
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        size, said = outcome(folder / name, expected.get("options", {}))
        if name in CAUSES:
            right = (
                CAUSES[name] in said
                and expected["outcome"] != "read"
                and not (size and expected["outcome"] == "refuse")
            )
        else:
            right = expected["outcome"].startswith("read") and (size, said) == ((expected["n"], expected["m"]), "")
        if not right:
            wrong[name] = size, said
    assert wrong == {}


@pytest.mark.parametrize("name", ["yeast-dip.txt", "email-Eu-core.txt"])
def test_plain_lists_get_no_warning(shared, name):
    assert outcome(shared / "groups" / name, {})[1] == ""


def test_lists_of_groups_and_of_departments_are_not_taken_for_edges(shared):
    assert "table of vertices" in outcome(shared / "groups" / "email-Eu-core-department-labels.txt", {})[1]
    assert 'two_mode="lines"' in outcome(shared / "groups" / "yeast-complexes.txt", {})[1]
