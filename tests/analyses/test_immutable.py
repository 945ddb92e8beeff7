import pytest

import kclique_core as kc


@pytest.mark.parametrize("name", ["counts", "cores", "peeled_in", "rounds", "rank"])
def test_editing_a_table_never_changes_the_result(name):
    graph = kc.datasets.load("karate")
    result = kc.orient(graph) if name == "rank" else kc.peel(graph, 3)
    before, edited = getattr(result, name).copy(deep=True), getattr(result, name)
    edited.iloc[0] = -1
    edited *= 2
    edited.index.name = "mine"
    assert getattr(result, name).equals(before)
    assert getattr(result, name).index.name == before.index.name
