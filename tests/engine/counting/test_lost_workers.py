"""A run on a cluster outlives its workers. A nanny replaces each one that is killed."""

import dataclasses
import gc
import itertools
import os
import signal
import threading
import time

import networkx as nx
import pytest

import kclique_core as kc
from clusters import Trap, assert_nothing_is_left, two_workers, wait_for_both, wait_until
from kclique_core._analyses import counting
from kclique_core._engine.counting import cluster
from kclique_core._engine.running import workers as workers_module

GRAPH = nx.powerlaw_cluster_graph(300, 8, 0.9, seed=1)


@pytest.fixture(scope="module")
def client():
    with two_workers() as client:
        yield client


@pytest.fixture
def workers(client):
    """The process of each worker, by its address."""
    wait_for_both(client)
    return client.run(os.getpid)


@pytest.fixture
def gate(monkeypatch, tmp_path):
    """Holds one share of a count until this file exists, so that the run cannot end before its workers do."""
    path = tmp_path / "open"

    def count_total(k, plan, team, real=counting.count_total):
        while plan.roots[0] == 0 and not path.exists():
            team.monitor.update(0)
            time.sleep(0.02)
        return real(k, plan, team)

    monkeypatch.setattr(counting, "count_total", count_total)
    return path


@pytest.fixture
def sendings(client, monkeypatch):
    """The futures of the graph, one for each time that it was sent."""
    sent, scatter = [], client.scatter

    def record(*arguments, **options):
        sent.extend(futures := scatter(*arguments, **options))
        return futures

    monkeypatch.setattr(client, "scatter", record)
    return sent


def expected_count():
    return sum(
        len(clique) == 5 for clique in itertools.takewhile(lambda c: len(c) <= 5, nx.enumerate_all_cliques(GRAPH))
    )


def kill(client, address, pid):
    os.kill(pid, signal.SIGKILL)
    while address in client.nthreads():
        time.sleep(0.02)


def test_the_only_worker_with_a_copy_of_the_graph_dies(client, workers, sendings, gate):
    def drop_the_spare_copies_and_kill(_):
        if sendings and not gate.exists():
            client.amm.run_once()  # Dask's memory manager, which otherwise does this every two seconds
            holders = client.who_has(sendings)[sendings[0].key]
            if len(holders) == 1:
                kill(client, holders[0], workers[holders[0]])
                gate.touch()

    assert kc.count(GRAPH, 5, client=client, progress=drop_the_spare_copies_and_kill) == expected_count()
    assert len(sendings) == 2


@pytest.mark.parametrize("at_a_time", [1, 2])
def test_every_worker_dies(client, workers, sendings, gate, at_a_time):
    def kill_the_next(_):
        if workers and any(client.processing().values()):
            for _ in range(at_a_time):
                kill(client, *workers.popitem())
        if not workers:
            gate.touch()

    assert kc.count(GRAPH, 5, client=client, progress=kill_the_next) == expected_count()
    assert not workers


@pytest.mark.parametrize("moment", ["arrival 1", "departure 1", "arrival 2"])
def test_a_worker_dies_while_the_graph_is_on_its_way(client, workers, gate, monkeypatch, tmp_path, moment):
    """It arrives at one worker, departs from there, and arrives at the other."""

    def run_searches(searches, plan, *others):
        return cluster.run_searches(searches, dataclasses.replace(plan, roots=Trap(tmp_path, moment)), *others)

    monkeypatch.setattr(counting, "run_searches", run_searches)
    found = kc.count(GRAPH, 5, client=client, progress=lambda _: (tmp_path / moment).exists() and gate.touch())
    assert found == expected_count()
    assert set(client.nthreads()) != set(workers)
    assert_nothing_is_left(client)


@pytest.mark.parametrize("ending", ["kill", "cancel"])
def test_the_graph_is_sent_to_a_worker_that_does_not_answer(client, workers, monkeypatch, ending):
    cancel, stopped, scatter = threading.Event(), [], client.scatter

    def stop_the_target(*arguments, **options):
        if not stopped:
            os.kill(pid := workers[options["workers"][0]], signal.SIGSTOP)
            stopped.append(pid)
            threading.Timer(0.2, cancel.set if ending == "cancel" else lambda: os.kill(pid, signal.SIGKILL)).start()
        return scatter(*arguments, **options)

    monkeypatch.setattr(client, "scatter", stop_the_target)
    if ending == "kill":
        assert kc.count(GRAPH, 5, client=client) == expected_count()
    else:
        with pytest.raises(kc.Cancelled):
            kc.count(GRAPH, 5, client=client, cancel=cancel)
        os.kill(stopped[0], signal.SIGCONT)
        wait_until(lambda: not any(thread.name == "kclique-dask" for thread in threading.enumerate()))
        gc.collect()
    assert_nothing_is_left(client)


def test_an_error_in_a_task_is_not_tried_again(client, workers, sendings, monkeypatch):
    monkeypatch.setattr(counting, "count_total", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        kc.count(GRAPH, 5, client=client)
    assert len(sendings) == 1


def test_workers_that_never_come_back_end_in_an_error(client, workers, gate, monkeypatch):
    def close_all(_):
        if any(client.processing().values()):
            client.cluster.scale(0)

    monkeypatch.setattr(workers_module, "_RETURN_SECONDS", 0.1)
    with pytest.raises(RuntimeError, match=r"none came back in 0\.1 s"):
        kc.count(GRAPH, 5, client=client, progress=close_all)
    client.cluster.scale(2)


def test_a_graph_that_kills_every_worker_ends_in_an_error(client, workers, sendings, monkeypatch):
    monkeypatch.setattr(cluster, "_MOST_FRUITLESS_ATTEMPTS", 2)
    monkeypatch.setattr(workers_module, "_RETURN_SECONDS", 30)  # a nanny gives up on a worker that dies while it starts
    monkeypatch.setattr(counting, "count_total", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(RuntimeError, match=r"2 times in a row without finishing a task|none came back"):
        kc.count(GRAPH, 5, client=client)
