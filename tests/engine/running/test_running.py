"""Progress, cancellation, threads and forks."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import kclique_core as kc
from graphs import hopeless
from kclique_core import _monitor
from kclique_core._engine.running import pool

KARATE = nx.karate_club_graph()

HOPELESS_CALLS = {
    "count": lambda graph, **options: kc.count(graph, 14, **options),
    "enumerate": lambda graph, **options: kc.count(graph, 14, method="enumerate", parallelism="edge", **options),
    "per_vertex": lambda graph, **options: kc.count_per_vertex(graph, 14, **options),
    "per_edge": lambda graph, **options: kc.count_per_edge(graph, 14, **options),
    "spectrum": kc.spectrum,
    "estimate": lambda graph, **options: kc.estimate(graph, 18, colors=2, **options),
    "approximate": lambda graph, **options: kc.approximate_count(graph, 14, relative_error=1e-8, **options),
    "peel": lambda graph, **options: kc.peel(graph, 14, **options),
    "densest": lambda graph, **options: kc.densest(graph, 14, **options),
    "nucleus": lambda graph, **options: kc.nucleus(graph, 2, 14, **options),
    "communities": lambda graph, **options: kc.communities(graph, 62, **options),
    "dense_groups": lambda graph, **options: kc.dense_groups(graph, 14, **options),
    "largest": kc.largest_clique,
    "cliques": lambda graph, **options: list(kc.cliques(graph, 62, **options)),
    "maximal": lambda graph, **options: list(kc.maximal_cliques(graph, min_size=62, **options)),
}


@pytest.fixture
def jobs(monkeypatch):
    """An event for each job that the pool starts, set when its kernel has returned."""
    events, start = [], pool._start

    def watched_start(job, *how):
        done = threading.Event()
        events.append(done)
        start(lambda: (job(), done.set()), *how)

    monkeypatch.setattr(pool, "_start", watched_start)
    return events


def while_searching(jobs, action):
    """A progress callback that acts once the caller is waiting for a kernel."""
    return lambda _: action() if not all(job.is_set() for job in jobs) else None


@pytest.mark.parametrize("name", HOPELESS_CALLS)
def test_cancelling_stops_the_kernels_and_the_next_call_works(jobs, name):
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        HOPELESS_CALLS[name](hopeless(), cancel=cancel, progress=while_searching(jobs, cancel.set))
    assert all(job.wait(60) for job in jobs)
    assert kc.count(KARATE, 4) == 11


def test_ctrl_c_stops_the_kernels(jobs):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts background jobs with Ctrl-C ignored
    with pytest.raises(KeyboardInterrupt):
        kc.count(hopeless(), 14, progress=while_searching(jobs, lambda: signal.raise_signal(signal.SIGINT)))
    assert all(job.wait(60) for job in jobs)
    assert kc.count(KARATE, 4) == 11


def test_an_event_that_is_already_set():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(kc.Cancelled):
        kc.count(kc.load(KARATE), 2, cancel=cancel)


@pytest.mark.parametrize("analysis", [kc.count, kc.peel, kc.approximate_peel, kc.estimate, kc.densest])
def test_progress_rises_to_one_on_the_calling_thread(analysis):
    reports = []
    analysis(KARATE, 3, progress=lambda fraction: reports.append((fraction, threading.current_thread())))
    fractions = [fraction for fraction, _ in reports]
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] == 1
    assert {thread for _, thread in reports} == {threading.current_thread()}


def test_the_bar_is_drawn_only_where_someone_watches(monkeypatch, capsys):
    monkeypatch.setattr(_monitor, "_BAR_DELAY_SECONDS", -1)
    kc.count(KARATE, 3)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    kc.count(KARATE, 3, progress=False)
    assert capsys.readouterr() == ("", "")
    kc.count(KARATE, 3)
    assert "Counting 3-cliques" in capsys.readouterr().err


def summarise(k):
    result = kc.peel(nx.gnp_random_graph(150, 0.4, seed=1), k, threads=3)
    return result.n_cliques, result.cores.tolist()


def test_calls_from_several_threads_at_once():
    ks = [3, 4, 5, 6] * 3
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(summarise, ks)) == list(map(summarise, ks))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_of_a_process_that_has_threads():
    expected = summarise(5)
    with multiprocessing.get_context("fork").Pool(1) as children:
        assert children.apply_async(summarise, [5]).get(120) == expected


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="this system has no CPU affinities")
def test_no_thread_stays_confined_to_the_cpu_that_it_woke_on():
    seen = []
    for _ in range(3):
        pool.run_together([lambda: seen.append(os.sched_getaffinity(0))] * 2)
    assert seen == [os.sched_getaffinity(0)] * 6


def test_a_listing_that_is_dropped_leaves_no_thread_searching(jobs):
    cliques = kc.cliques(hopeless(), 14)
    assert len(next(cliques)) == 14
    assert all(job.is_set() for job in jobs)


@pytest.mark.parametrize("granted", [0, 1, 2])
def test_a_call_goes_on_with_the_threads_that_it_can_start(monkeypatch, granted):
    graph, start, left = kc.datasets.load("planted_clique"), threading.Thread.start, iter(range(granted))

    def answers():
        return kc.count(graph, 4, threads=8), kc.peel(graph, 4, threads=8).cores.sum(), kc.truss(graph)["truss"].sum()

    def start_some(thread):
        if next(left, None) is None:
            raise RuntimeError("can't start new thread")
        start(thread)

    expected, done = answers(), []
    monkeypatch.setattr(pool, "_idle", [])
    monkeypatch.setattr(threading.Thread, "start", start_some)
    assert answers() == expected
    jobs = [lambda number=number: done.append(number) for number in range(8)]
    pool.run_together(jobs)
    pool.Team(8, _monitor.Monitor()).run(jobs, pool.new_control(), float)
    assert sorted(done) == sorted(2 * list(range(8)))


def test_a_cancel_does_not_wait_for_all_threads_to_start(monkeypatch):
    cancel, started, control = threading.Event(), [], pool.new_control()
    monkeypatch.setattr(pool, "_start", lambda job, *_: (started.append(job), cancel.set()))
    with pytest.raises(kc.Cancelled):
        pool.Team(64, _monitor.Monitor(cancel=cancel)).run([float] * 64, control, float)
    assert (len(started), control[pool.STOP]) == (1, 1)
