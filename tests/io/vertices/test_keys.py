"""Which column joins a table of vertices to the graph."""

import io

import numpy as np
import pandas as pd
import pytest

import kclique_core as kc

PATH = [(vertex, vertex + 1) for vertex in range(5)]
MATRIX = np.eye(6, k=1, dtype=int)
NAMES = [*"abcdef"]


def file_of(frame, **options):
    return io.StringIO(frame.to_csv(**{"index": False} | options))


@pytest.mark.parametrize("convert", [lambda frame: frame, file_of])
def test_a_matrix_meets_a_table_that_is_numbered_otherwise(write, convert):
    market = "%%MatrixMarket matrix coordinate pattern general\n6 6 1\n1 2\n"
    for source, first in (
        (MATRIX, 1),
        (write("\n".join(" ".join(map(str, row)) for row in MATRIX)), 1),
        (write(market, "m"), 0),
    ):
        table = pd.DataFrame({"id": range(first, first + 6), "name": NAMES})[::-1]
        graph = kc.load(source, vertices=convert(table))
        assert (graph.attributes["name"].tolist(), graph.report.unmatched_rows) == (NAMES, 0)
    without_ids = pd.DataFrame({"name": NAMES, "class": [0, 1, 0, 1, 2, 2]})
    assert kc.load(MATRIX, vertices=convert(without_ids)).attributes["name"].tolist() == NAMES


def test_ids_of_the_file_itself_are_never_shifted():
    with pytest.warns(UserWarning, match="numbered from 0, and column 'id' from 1.*subtract 1"):
        graph = kc.load(PATH, vertices=pd.DataFrame({"id": range(1, 7), "name": NAMES}))
    assert graph.attributes["name"].dropna().to_dict() == dict(enumerate("abcde", 1))


@pytest.mark.parametrize("counter", ["No", "#", "row", "Nr."])
@pytest.mark.parametrize("key", ["id", "staff_id", "person"])
def test_a_running_number_yields_to_the_ids(counter, key):
    table = pd.DataFrame({counter: range(6), key: [5, 4, 3, 2, 1, 9], "name": NAMES})
    for given in table, file_of(table):
        assert kc.load(PATH, vertices=given).attributes["name"].dropna().tolist() == [*"edcba"]


@pytest.mark.parametrize("name", ["label", "y", "class", "degree"])
def test_classes_and_counts_yield_to_the_default_index(name):
    values = [5, 4, 3, 2, 1, 0] if name == "degree" else [0, 1, 1, 0, 2, 3]
    assert kc.load(PATH, vertices=pd.DataFrame({name: values})).attributes[name].tolist() == values


def test_row_numbers_beside_names_are_doubted():
    table = pd.DataFrame({"name": NAMES, "class": [0, 1, 0, 1, 2, 2]})
    with pytest.warns(UserWarning, match="nothing in column 'name' is a vertex.*vertices_on=\"index\""):
        kc.load(PATH, vertices=table)
    with pytest.warns(UserWarning, match=', on="index" confirms'):
        kc.load(PATH).with_attributes(table)
    assert kc.load(PATH, vertices=table, vertices_on="index").attributes["name"].tolist() == NAMES


def test_a_count_that_matches_a_few_labels_is_doubted():
    table = pd.DataFrame({"id": [f"P{vertex}" for vertex in range(6)], "papers": [2, 5, 11, 12, 30, 40]})
    with pytest.warns(UserWarning, match="column 'papers' as the ids"):
        kc.load(PATH, vertices=file_of(table))


def test_harmless_repeats():
    table = pd.DataFrame({"id": [0, 1, 0, 9, 9], "name": [*"abaxy"]})
    for given in table, file_of(table, index=True):
        graph = kc.load(PATH, vertices=given)
        assert (graph.attributes["name"].dropna().tolist(), graph.report.unmatched_rows) == (["a", "b"], 2)


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["12,400.5", "980", "1,204,000"], [12400.5, 980, 1204000]),
        (["12.400,5", "980", "1.204.000"], [12400.5, 980, 1204000]),
        (["12 400", "980", "1'204'000"], [12400, 980, 1204000]),
        (["1.250", "2.500", "3"], [1.25, 2.5, 3]),
        (["1,250", "2,5", "3"], [1.25, 2.5, 3]),
        (["192.168.100.101", "192.168.100.102", "192.168.100.103"], None),
    ],
)
def test_thousands_separators(texts, values):
    graph = kc.load(PATH[:2], vertices=file_of(pd.DataFrame({"id": range(3), "size": texts})))
    assert graph.attributes["size"].tolist() == (values or texts)


def test_a_comma_that_could_be_either_is_warned_of():
    with pytest.warns(UserWarning, match="'size' stays text"):
        kc.load(PATH, vertices=io.StringIO("id;size\n0;12,400\n1;980\n"))
