"""A Dask DataFrame of edges, cut into many tiny parts, on workers that fail."""

import math
import os
import threading

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from clusters import assert_nothing_is_left, busy_threads, first_to_die, in_partitions, two_workers, wait_for_both
from graphs import complete, first_size_beyond, hopeless
from kclique_core._engine.parts import spread
from kclique_core._engine.running import workers

EDGES = np.array(nx.powerlaw_cluster_graph(120, 6, 0.9, seed=1).edges) * 10**15 - 10**16
ROWS = pd.DataFrame(np.concatenate([EDGES, EDGES[::3, ::-1], [[7, 7]]]), columns=["source", "target"])
WIDE = first_size_beyond(2**64, 30)


@pytest.fixture(scope="module")
def cluster():
    with two_workers() as client:
        yield client


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(600, 100, 10**6))
    monkeypatch.setattr(dd.DataFrame, "compute", lambda *_, **__: pytest.fail("the edges were collected"))
    wait_for_both(cluster)
    yield cluster
    assert_nothing_is_left(cluster)


def assert_local_answer(analysis, rows, *arguments, **options):
    found, expected = analysis(in_partitions(rows), *arguments, **options), analysis(rows, *arguments)
    if isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected, check_exact=True)
    else:
        assert (type(found), found) == (int, expected)


def test_every_k_gives_the_local_answer(client):
    assert_local_answer(kc.spectrum, ROWS, client=client)
    for k in 1, 2, 4:
        assert_local_answer(kc.count, ROWS, k, client=client)
        assert_local_answer(kc.count_per_vertex, ROWS, k, client=client)
    for max_k in 1, 2, 4:
        assert_local_answer(kc.spectrum, ROWS, max_k, client=client)
    assert_local_answer(kc.count, ROWS, 5, client=client, method="enumerate", parallelism="edge")
    assert_local_answer(kc.count, ROWS, 10**30, client=client)


def test_beyond_64_bits(client):
    edges = in_partitions(complete(WIDE).edges())
    assert kc.count(edges, 30, client=client) == math.comb(WIDE, 30)
    assert set(kc.count_per_vertex(edges, 30, client=client)) == {math.comb(WIDE - 1, 29)}


def test_a_part_that_is_too_large_is_cut_up(client, monkeypatch):
    def search_part(search, by_edge, pivoting, needs, *pieces, real=spread._search_part):
        assert len(needs.roots) == 1 or sum(array.nbytes for piece in pieces for array in piece) <= 2500
        return real(search, by_edge, pivoting, needs, *pieces)

    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(10**6, 10**6, 2500))
    monkeypatch.setattr(spread, "_search_part", search_part)
    assert kc.count(in_partitions(complete(40).edges()), 4, client=client) == math.comb(40, 4)


def test_a_hub_with_more_edges_than_a_block(client, monkeypatch):
    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(100_000, 100_000, 10**7))
    rim = np.arange(1, 100_001)
    wheel = np.concatenate([np.column_stack([0 * rim, rim]), np.column_stack([rim, np.roll(rim, 1)])])
    counts = kc.count_per_vertex(in_partitions(wheel), 3, client=client)
    assert (counts[0], set(counts[1:])) == (len(rim), {2})


@pytest.mark.parametrize(
    "rows",
    [
        ROWS.astype("uint64"),
        ROWS.astype({"source": "uint64"}).abs(),
        ROWS.astype("str"),
        (ROWS // 10**15).astype({"source": "Int8", "target": "float64"}),
        ROWS.assign(weight=0.5)[["weight", "target", "source"]],
        ROWS.assign(weight=0.5).set_index("source"),
        ROWS[:0],
    ],
    ids=["unsigned", "mixed", "text", "floats", "named", "indexed", "empty"],
)
def test_other_frames(client, monkeypatch, rows):
    monkeypatch.setattr(spread, "_PARTS_PER_THREAD", 1)
    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(10**6, 10**6, 10**6))
    assert_local_answer(kc.count_per_vertex, rows, 3, client=client)


def test_bad_frames_name_the_fault(client):
    gaps = ROWS.astype("Int64").mask(ROWS == 7)
    with pytest.raises(kc.GraphFormatError, match="no vertex in column 'source'"):
        kc.count(in_partitions(gaps), 3, client=client)
    with pytest.raises(kc.GraphFormatError, match="declared to hold integers, but a partition has float64"):
        kc.count(in_partitions(ROWS).map_partitions(lambda rows: rows / 3, meta=ROWS[:0]), 3, client=client)
    with pytest.raises(kc.GraphFormatError, match="column"):
        kc.count(in_partitions(ROWS[["source"]]), 3, client=client)


def test_other_analyses_collect_the_frame():
    rows = ROWS.assign(weight=0.5)[["weight", "target", "source"]]
    assert kc.peel(in_partitions(rows), 3).cores.equals(kc.peel(rows, 3).cores)


@pytest.mark.parametrize("step", ["merged", "_route", "block_of", "piece_of", "_search_part"])
def test_a_worker_is_killed_at_each_step(client, monkeypatch, tmp_path, step):
    die = first_to_die(tmp_path / "died")

    def fatal(*arguments, **options):
        from kclique_core._engine.parts import spread

        die()
        return getattr(spread, step)(*arguments, **options)

    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(2000, 1000, 10**6))
    monkeypatch.setattr(spread, step, fatal)
    counts = kc.spectrum(in_partitions(complete(WIDE).edges()), client=client)
    assert counts.tolist() == [math.comb(WIDE, k) for k in range(1, WIDE + 1)]
    assert (tmp_path / "died").exists()


def test_a_task_that_kills_every_worker(client, monkeypatch):
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)
    monkeypatch.setattr(spread, "_tally", lambda *_: os._exit(1))
    with pytest.raises(kc.LimitError, match="lack of memory"):
        kc.count(in_partitions(ROWS, 1), 3, client=client)


@pytest.mark.parametrize("task", ["_tally", "shuffle", "_search_part"])
def test_a_cancel_leaves_nothing_behind(client, monkeypatch, task):
    monkeypatch.setattr(spread, "sizes_for", lambda _: spread.Sizes(50_000, 10**6, 10**7))
    cancel = threading.Event()

    def cancel_there(_):
        is_there = any(task in str(key) for key in list(client.cluster.scheduler.tasks))
        if is_there and (task != "_search_part" or busy_threads(client)):
            cancel.set()

    with pytest.raises(kc.Cancelled) as kept:  # its traceback holds the futures
        kc.count(in_partitions(hopeless().edges(), 16), 14, client=client, cancel=cancel, progress=cancel_there)
    assert_nothing_is_left(client)
    assert kept.traceback


@pytest.fixture
def full_disk(client):
    """The workers' files cannot grow."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    client.run(resource.setrlimit, resource.RLIMIT_FSIZE, (0, before[1]))
    yield
    client.run(resource.setrlimit, resource.RLIMIT_FSIZE, before)


def test_the_disk_fills_during_the_shuffle(client, full_disk):
    with pytest.raises(kc.LimitError, match="spill folder is full"):
        kc.count(in_partitions(ROWS), 3, client=client)


def test_a_worker_that_cannot_spill_does_not_hang_the_call(client, full_disk, monkeypatch):
    def pause_at(dask_worker, share):
        dask_worker.memory_manager.memory_pause_fraction = share

    monkeypatch.setattr(workers, "_STALL_SECONDS", 0)
    client.run(pause_at, share=1e-9)
    try:
        with pytest.raises(kc.LimitError, match="cannot spill"):
            kc.count(in_partitions(ROWS), 3, client=client)
    finally:
        client.run(pause_at, share=0.8)
