import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_widgets import experiments, figures
from kclique_widgets.figures._points import MAX_POINTS, merge_into_points


def result_figures(graph, peeling, selection=()):
    chosen = {"selection": selection}
    return [
        figures.count_distribution(peeling, **chosen),
        figures.count_against_degree(graph, peeling, **chosen),
        figures.core_numbers(peeling, **chosen),
        figures.peeled_per_round(peeling, **chosen),
        figures.round_sizes(peeling),
        figures.density_per_round(peeling, optimum=peeling.densest, **chosen),
        figures.network(graph, peeling.counts, **chosen),
        figures.peeling_round(graph, peeling, **chosen),
        figures.dense_subgraph(graph, peeling.densest, **chosen),
    ]


def assert_explained(figure):
    assert figure.layout.meta["title"]
    assert figure.layout.meta["caption"] if figure.data else figure.layout.annotations[0].text
    for axis in (figure.layout.xaxis, figure.layout.yaxis):
        assert axis.visible is False or axis.title.text
    assert sum(len(trace.x) for trace in figure.data) <= 20_000


def trace(figure, name):
    return next(figure.select_traces({"name": name}))


@pytest.mark.parametrize(
    "network",
    [nx.karate_club_graph(), nx.empty_graph(0), nx.empty_graph(3), nx.path_graph(4), nx.complete_graph(3)],
    ids=["karate", "empty", "edgeless", "no clique", "one clique"],
)
@pytest.mark.parametrize("analysis", ["peel", "approximate_peel"])
def test_every_figure_has_a_title_axes_and_a_sentence_or_says_why_it_is_blank(network, analysis):
    graph = kc.load(network)
    peeling = getattr(kc, analysis)(graph, 3)
    for figure in [*result_figures(graph, peeling, graph.labels[:2]), figures.spectrum(kc.spectrum(graph))]:
        assert_explained(figure)


def test_the_distribution_tallies_the_counts_and_rings_the_selection(karate):
    triangles = nx.triangles(nx.karate_club_graph())
    figure = figures.count_distribution(kc.count_per_vertex(karate, 3), k=3, selection=[0])
    drawn = dict(zip(figure.data[0].x, figure.data[0].y, strict=True))
    assert drawn == Counter(count for count in triangles.values() if count)
    assert list(trace(figure, "selected").x) == [triangles[0]]
    assert "2 vertices in no clique" in figure.layout.meta["caption"]
    assert (figure.layout.xaxis.type, figure.layout.yaxis.type) == ("log", "log")


def test_the_round_figures_show_the_rounds(karate):
    peeling = kc.peel(karate, 3)
    rounds = peeling.rounds
    assert list(figures.peeled_per_round(peeling).data[0].y) == rounds["peeled"].tolist()
    assert sum(figures.round_sizes(peeling).data[0].y) == len(rounds)
    curve, star = figures.density_per_round(peeling).data
    assert list(curve.y) == rounds["density"].tolist()
    assert (star.x[0], star.y[0]) == (rounds["density"].idxmax(), rounds["density"].max())


def test_a_round_is_drawn_with_its_own_vertices_and_only_live_edges(karate):
    peeling = kc.peel(karate, 3)
    for number, row in peeling.rounds.iterrows():
        figure = figures.peeling_round(karate, peeling, number)
        live = karate.labels[peeling.peeled_in >= number]
        assert list(trace(figure, "peeled now").customdata) == karate.labels[peeling.peeled_in == number].tolist()
        assert len(trace(figure, "gone").x) == karate.n - row["n_vertices"]
        assert len(trace(figure, "edges").x) == 3 * nx.karate_club_graph().subgraph(live).number_of_edges()
    with pytest.raises(ValueError, match="round must be from 1 to"):
        figures.peeling_round(karate, peeling, 0)


def test_counts_beyond_64_bits_are_exact_in_hover_text(wide):
    peeling = kc.peel(wide, 35)
    for figure in result_figures(wide, peeling):
        assert_explained(figure)
    assert f"{math.comb(69, 34):,}" in figures.count_distribution(peeling).data[0].hovertext[0]
    assert f"{math.comb(70, 35):,}" in figures.spectrum(kc.spectrum(wide)).data[0].hovertext[34]


def test_counts_beyond_the_largest_float_are_still_drawn():
    figure = figures.count_distribution(pd.Series([10**400, 1], dtype=object))
    assert np.isfinite(figure.data[0].x).all()
    assert f"{10**400:,}" in figure.data[0].hovertext[1]


def test_labels_never_reach_plotly_as_markup(hostile):
    plots = [
        *result_figures(hostile, kc.peel(hostile, 3)),
        figures.step(experiments.counting_steps(hostile, 3)[3]),
    ]
    text = "".join(str(figure.data) + figure.layout.title.subtitle.text for figure in plots)
    assert "&lt;img" in text
    assert not any(raw in text for raw in ("<img", "</script", "$x$"))


def test_tuple_labels_are_single_labels():
    graph = kc.load(nx.complete_graph([(0, 1), (0, 2), (1, 2)]))
    assert len(trace(figures.network(graph, selection=[(0, 2)]), "selected").x) == 1


@pytest.mark.parametrize("n_columns", [1, 2])
def test_many_distinct_values_are_binned_without_losing_a_vertex(n_columns):
    random = np.random.default_rng(1)
    columns = [pd.Series((10 ** random.uniform(-0.1, 9, 30_000)).astype(int)) for _ in range(n_columns)]
    groups = merge_into_points(*columns)
    kept = np.logical_and.reduce([column > 0 for column in columns])
    assert groups.binned
    assert MAX_POINTS / 4 < len(groups.sizes) <= MAX_POINTS
    assert groups.vertices_at(range(len(groups.sizes))).tolist() == np.flatnonzero(kept).tolist()
    for column, lowest, highest in zip(columns, groups.lowest, groups.highest, strict=True):
        assert column[kept].between(lowest[groups.point_of[kept]], highest[groups.point_of[kept]]).all()


def test_a_large_graph_is_cut_to_its_dense_part_and_says_so():
    graph = kc.load(nx.lollipop_graph(150, 400))
    peeling = kc.peel(graph, 3)
    figure = figures.peeling_round(graph, peeling)
    assert_explained(figure)
    assert set(trace(figure, "stays").customdata) == set(range(150))
    assert "250 of 550 vertices" in figure.layout.meta["caption"]
    assert "Only 5,000 of their" in figure.layout.meta["caption"]


def test_thousands_of_rounds_are_thinned_to_their_peaks():
    graph = kc.load(nx.path_graph(6001))
    figure = figures.peeled_per_round(kc.peel(graph, 2))
    assert (len(figure.data[0].x), figure.data[0].x[-1]) == (751, 3001)
    assert "Of every 4 rounds" in figure.layout.meta["caption"]


@pytest.mark.parametrize("orientation", ["degree", "kcore", "original"])
@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_steps_meet_each_clique_once(k, orientation):
    network = nx.gnp_random_graph(10, 0.6, seed=k)
    steps = experiments.counting_steps(network, k, orientation)
    last_level = [step for step in steps if step.phase == "count" and len(step.clique) == k - 1]
    met = sorted(tuple(sorted((*step.clique, last))) for step in last_level for last in step.candidates)
    subsets = itertools.combinations(network, k)
    assert met == [subset for subset in subsets if nx.density(network.subgraph(subset)) == 1]
    assert steps[-1].total == len(met)
    for step in (steps[0], steps[3], last_level[0], steps[-1]):
        assert_explained(figures.step(step))


@pytest.mark.parametrize("method", ["enumerate", "pivot"])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_recursion_tree_adds_up_to_the_count(k, method):
    network = nx.gnp_random_graph(11, 0.7, seed=k)
    *steps, last = experiments.counting_steps(network, k, method=method)
    assert sum(call.found for call in last.calls) == last.total == kc.count(network, k)
    for step in (step for step in steps if step.phase == "count"):
        path, place = [], step.n_calls - 1
        while place >= 0:
            path.append(step.calls[place].vertex)
            place = step.calls[place].parent
        assert sorted(path) == sorted(step.clique + step.pivots)
    for step in (steps[-2], last):
        assert 0 < len(figures.recursion_tree(step).data[2].x) <= step.n_calls
        assert_explained(figures.recursion_tree(step))


def test_a_peeling_round_can_show_the_counts_of_that_moment(karate):
    peeling = kc.peel(karate, 3)
    left = nx.karate_club_graph().subgraph(karate.labels[peeling.peeled_in >= 3])
    texts = figures.peeling_round(karate, peeling, 3, counts=True).data[-1].text
    assert list(texts) == [str(count) for _, count in sorted(nx.triangles(left).items())]


def test_stepping_refuses_what_nobody_could_watch():
    with pytest.raises(kc.LimitError, match="at most 40 vertices"):
        experiments.counting_steps(nx.path_graph(41), 3)
    with pytest.raises(kc.LimitError, match="over 5,000 steps"):
        experiments.counting_steps(nx.complete_graph(40), 20)


@pytest.mark.parametrize("method", ["enumerate", "pivot"])
def test_the_tree_writes_a_name_whole_or_not_at_all_and_counts_in_the_colour_of_text(method):
    step = experiments.counting_steps(nx.complete_graph(range(1912, 1922)), 4, method=method)[25]
    tree = figures.recursion_tree(step)
    calls = trace(tree, "calls")
    assert all(text in ("", name) for text, name in zip(calls.text, calls.hovertext, strict=True))
    assert {str(vertex) for vertex in step.clique} <= set(calls.text)
    assert (trace(tree, "found").textposition, trace(tree, "found").textfont.color) == ("bottom center", None)
