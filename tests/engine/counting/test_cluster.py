import math
import os
import signal
import threading

import networkx as nx
import pytest

import kclique_core as kc
from clusters import assert_nothing_is_left, busy_threads, two_workers
from graphs import complete, first_size_beyond, hopeless

GRAPH = nx.powerlaw_cluster_graph(2000, 12, 0.9, seed=1)


@pytest.fixture(scope="module")
def client():
    with two_workers() as client:
        yield client


@pytest.mark.parametrize("options", [{}, {"parallelism": "edge", "orientation": "original"}])
def test_the_cluster_gives_the_local_answers(client, options):
    graph, options = kc.load(GRAPH), options | {"client": client}
    assert kc.count(graph, 5, **options) == kc.count(graph, 5)
    assert kc.count_per_vertex(graph, 5, **options).equals(kc.count_per_vertex(graph, 5))
    assert kc.spectrum(graph, **options).equals(kc.spectrum(graph))
    assert kc.estimate(graph, 4, seed=1, **options) == kc.estimate(graph, 4, seed=1)
    assert kc.peel(graph, 4, **options).cores.equals(kc.peel(graph, 4).cores)


@pytest.mark.parametrize(("n", "k"), [(100, 50), (first_size_beyond(2**63, 12), 12)])
def test_beyond_64_bits_also_where_every_share_fits(client, tmp_path, n, k):
    kc.save(complete(n), tmp_path / "graph.kcg", compress=True)
    graph = kc.load(tmp_path / "graph.kcg")
    assert kc.count(graph, k, client=client) == kc.spectrum(graph, client=client)[k] == math.comb(n, k)
    assert set(kc.count_per_vertex(graph, k, client=client)) == {math.comb(n - 1, k - 1)}
    assert kc.peel(graph, k, client=client).n_cliques == math.comb(n, k)


def test_a_cancelled_run_frees_the_workers(client):
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        kc.count(
            hopeless(), 14, client=client, cancel=cancel, progress=lambda _: busy_threads(client) == 2 and cancel.set()
        )
    assert_nothing_is_left(client)
    assert kc.count(GRAPH, 4, client=client) == kc.count(GRAPH, 4)


def test_a_worker_dies_in_the_middle_of_a_run(client):
    graph, victims, killed_at = kc.load(nx.gnp_random_graph(500, 0.6, seed=1)), list(client.run(os.getpid).values()), []

    def kill_one(fraction):
        if fraction > 0.15 and not killed_at:
            os.kill(victims[0], signal.SIGKILL)
            killed_at.append(fraction)

    assert kc.count_per_vertex(graph, 7, client=client, progress=kill_one).equals(kc.count_per_vertex(graph, 7))
    assert killed_at[0] < 0.9
