import networkx as nx
import pandas as pd
import pytest

from kclique_widgets._model.opening.sources import Source
from kclique_widgets._model.search import suggest
from kclique_widgets._text import listed

NAMES = ["Smith, John", "Smith, Jane", "Johnson, Al", "Éloïse Müller", "Søren", "STRASSE", "Al"]


@pytest.fixture(scope="module")
def people():
    table = pd.DataFrame({"name": NAMES[:4], "team": ["Légal", "Légal", "Sales", "Sales"]})
    return Source.of(nx.path_graph(NAMES), vertices=table).open()


def found(opened, query):
    return [(opened.graph.labels[each.positions].tolist(), each.guess) for each in suggest(opened, query)]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("smith, john", ["Smith, John"]),
        ("john smith", ["Smith, John"]),
        ("eloise muller", ["Éloïse Müller"]),
        ("SOREN", ["Søren"]),
        ("straße", ["STRASSE"]),
        ("al", ["Al"]),
        ("john", ["Johnson, Al"]),
        ("legal", ["Smith, John", "Smith, Jane"]),
        ("al, soren", ["Al", "Søren"]),
        ("Smith, Jane; Johnson, Al", ["Smith, Jane", "Johnson, Al"]),
    ],
)
def test_the_first_suggestion(people, query, first):
    assert found(people, query)[0] == (first, False)


def test_a_typo_only_gets_guesses(people):
    guesses = found(people, "Smith, Jhon")
    assert guesses[0] == (["Smith, John"], True)
    assert all(guess for _, guess in guesses)
    assert found(people, "zzz") == found(people, " ") == []


def test_all_matches_come_last(people):
    assert found(people, "smith")[-1] == (["Smith, John", "Smith, Jane"], False)


def test_numbers_and_text_that_is_no_pattern():
    assert found(Source.of("karate").open(), "3")[0] == ([3], False)
    assert found(Source.of([("a.*", "ab"), ("ab", "(")]).open(), ".*") == [(["a.*"], False)]


def test_a_list_of_names_with_commas_stays_readable():
    assert listed(["Smith, John", "Al", 7]) == "“Smith, John”, Al, 7"


@pytest.mark.parametrize("query", ["1, 2, 3", "1 2 3", "1;2; 3;"])
def test_a_list_of_numbers_is_not_a_number_with_those_digits(query):
    assert found(Source.of(nx.path_graph(400)).open(), query) == [([1, 2, 3], False)]


def test_a_list_may_mix_ids_and_names_and_says_what_is_unknown():
    opened = Source.of(
        nx.path_graph(3), vertices=pd.DataFrame({"id": range(3), "name": ["Ann Lee", "Bo", "Cy"]})
    ).open()
    [first] = suggest(opened, "2; ann lee; Zoë; 77")
    assert (first.positions.tolist(), first.unknown) == ([2, 0], ("Zoë", "77"))
