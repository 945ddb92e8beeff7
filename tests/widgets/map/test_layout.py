import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import kclique_core as kc
from kclique_widgets._map import discs, scenes
from kclique_widgets._model import grouping
from kclique_widgets._model.settings import Settings
from widgets.page import TEAM_SIZE, TEAMS, twelve_teams


def scene_of(network, k=3, **settings):
    graph = kc.load(network)
    return scenes.opening_scene(graph, grouping.find(graph, Settings(k=k, **settings), cancel=None))


def assert_apart(centres, radii):
    for (here, radius), (there, other) in itertools.combinations(zip(centres, radii, strict=True), 2):
        assert abs(here - there) >= radius + other - 1e-6


@pytest.mark.parametrize("kind", ["dense", "communities", "nuclei"])
@pytest.mark.parametrize(
    "network",
    [
        nx.les_miserables_graph(),
        nx.powerlaw_cluster_graph(1500, 3, 0.5, seed=1),
        nx.disjoint_union_all([nx.complete_graph(5), nx.path_graph(30), nx.empty_graph(9), nx.complete_graph(3)]),
    ],
    ids=["novel", "power law", "pieces"],
)
def test_a_disc_holds_its_members_and_nobody_else(network, kind):
    scene = scene_of(network, grouping=kind)
    points, centres, radii, _ = scene.layout
    assert_apart(centres, radii)
    inside = np.abs(points[:, None] - centres) < radii - 1e-6
    assert (inside == (scene.home[:, None] == np.arange(len(centres)))).all()
    members = np.column_stack((points.real, points.imag))[scene.home >= 0]
    assert KDTree(members).query(members, [2])[0].min() > 0.7
    assert (len(np.unique(points)), len(scene.edges)) == (len(network), network.number_of_edges())


def test_twelve_teams_get_twelve_discs():
    scene = scene_of(twelve_teams(), 4)
    teams = [set(scene.graph.labels[scene.home == place] // TEAM_SIZE) for place in range(len(scene.numbers))]
    assert sorted(map(list, teams)) == [[team] for team in range(TEAMS)]


def test_linked_discs_lie_side_by_side():
    links = np.kron(np.ones((10, 10)), np.eye(3))  # three families, interleaved
    centres = discs.pack(np.ones(30), links)
    distances = np.abs(centres[:, None] - centres)
    assert distances[links > 0].mean() < 0.75 * distances[links == 0].mean()


def test_many_discs_of_very_different_sizes_stay_apart():
    radii = np.random.default_rng(0).pareto(1.2, 150) + 0.1
    assert_apart(discs.pack(radii, np.zeros((150, 150))), radii)


def test_a_network_without_groups_still_has_a_shape():
    scene = scene_of(nx.grid_2d_graph(20, 20))
    points = scene.layout.points
    assert np.abs(np.diff(points[scene.edges])).mean() < np.abs(points[:, None] - points).mean() / 5


def test_a_hundred_thousand_edges_are_drawn_whole():
    scene = scene_of(np.arange(200_000).reshape(-1, 2))
    assert (scene.kind, len(scene.edges), np.isfinite(scene.layout.points).all()) == ("whole", 100_000, True)
