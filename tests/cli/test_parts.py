"""Folders and patterns, which the workers of a cluster read."""

import contextlib
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import dask
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from clusters import wait_until
from kclique_core._cli import main
from kclique_core._io import folders

EDGES = np.array(nx.karate_club_graph().edges)
FIRST, SECOND = (pd.DataFrame(half, columns=["source", "target"]) for half in np.array_split(EDGES, 2))


def write(files):
    Path("edges").mkdir()
    for name, content in files.items():
        if isinstance(content, pd.DataFrame):
            content.to_parquet(Path("edges", name), row_group_size=7)
        else:
            Path("edges", name).write_bytes(content.encode() if isinstance(content, str) else content)


def text(table, **options):
    return table.to_csv(**{"index": False, "header": False, "sep": " "} | options)


@contextlib.contextmanager
def program(*words):
    with subprocess.Popen([sys.executable, "-m", "dask", *words], stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


def test_a_scheduler_and_workers_that_are_programs_of_their_own(kclique):
    write({"a.parquet": FIRST, "b.parquet": SECOND, "_SUCCESS": ""})
    here = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with contextlib.ExitStack() as programs:
        programs.enter_context(program("scheduler", *here, "--port", "0", "--scheduler-file", "scheduler.json"))
        wait_until(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
        address = json.loads(Path("scheduler.json").read_text())["address"]
        for _ in range(2):
            programs.enter_context(program("worker", address, "--nworkers", "1", "--nthreads", "1", *here))
        for line in "count --json", "count --per-vertex --csv", "spectrum --json":
            assert kclique(line, "edges", "--scheduler", address) == kclique(line, "karate.txt")
        assert kclique("count --json", "karate.txt", "--scheduler", address)["count"] == 11


def test_a_memory_limit_starts_a_worker_and_leaves_no_file(kclique):
    write({"a.txt": text(FIRST), "b.txt": text(SECOND), "other.csv": "0,9\n"})
    Path("spill").mkdir()
    with dask.config.set({"temporary-directory": os.path.abspath("spill")}):
        assert kclique("spectrum edges/*.txt --memory-limit 2GB --json") == kclique("spectrum karate.txt --json")
    assert list(Path("spill").iterdir()) == []


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"a": "# a note\n% another\n" + text(FIRST), "b": text(SECOND, sep="\t").rstrip(), "README": "Hello"}, {}),
        ({"a.csv": text(FIRST, sep=",", header=True), "b.csv": text(SECOND, sep=","), "c.csv": ""}, {}),
        ({"a.csv": text(FIRST, sep=",", header=True, lineterminator="\r\n"), "b.csv": text(SECOND, sep=",")}, {}),
        ({"a.gz": gzip.compress(text(FIRST).encode()), "b": text(SECOND).encode("utf-16"), ".a.crc": b"\0"}, {}),
        ({name: text(half, index=True) for name, half in {"a": FIRST, "b": SECOND}.items()}, {"columns": (1, 2)}),
        (
            {"a": FIRST.assign(weight=1.5)[["weight", "source", "target"]], "b": SECOND.assign(weight=1)},
            {"columns": ("source", "target")},
        ),
        ({"a": FIRST[:0], "b": FIRST, "c": SECOND}, {}),
    ],
)
@pytest.mark.parametrize("size", [41, 10**6])
def test_each_row_is_in_one_partition(monkeypatch, files, options, size):
    monkeypatch.setattr(folders, "_PARTITION_BYTES", size)
    monkeypatch.setattr(folders, "_PARTITION_ROWS", size // 3)
    write(files)
    frame = folders.read_files("edges", **options)
    assert frame.compute(scheduler="sync").to_numpy().tolist() == EDGES.tolist()
    assert (frame.npartitions > 2) == (size == 41 and "a.gz" not in files)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a": "1 2\n2 3\n3 007\n"}, "a, line 3: the id '007' is no plain integer"),
        ({"a": "ann bob\nbob cy\n"}, "a, line 1: the id 'ann'"),
        ({"a.csv": "1,2\n2,3\n3,\n4,5\n"}, "line 3: the id ''"),
        ({"a": FIRST, "b": SECOND.rename(columns={"target": "year"})}, "b: its columns differ"),
        ({"a": FIRST.astype("Int64").mask(FIRST == 3)}, "a: a row has no vertex"),
        ({"a.gml": "graph [ node [ id 1 ] ]"}, "only Parquet files and text tables"),
        ({"a": "0 1 1\n1 0 1\n1 1 0\n"}, "no plain list of edges"),
    ],
)
def test_bad_files_name_the_fault(files, message):
    write(files)
    with pytest.raises(ValueError, match=message):
        folders.read_files("edges").compute(scheduler="sync")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("count *.txt", 1, "with --memory-limit or --scheduler"),
        ("peel .", 1, "Only count and spectrum"),
        ("count *.none --memory-limit 1GB", 1, "*.none: No files of edges"),
        ("count absent --memory-limit 1GB", 1, "absent: No such file"),
        ("count . --memory-limit 100MB", 2, "at least 700MB"),
        ("count . --memory-limit much", 2, "such as 4GB"),
        ("count - --memory-limit 1GB", 2, "needs a file"),
        ("count . --memory-limit 1GB --per-edge", 2, "--per-edge needs the whole graph"),
        ("count . --memory-limit 1GB --min-weight 1", 2, "--min-weight needs the whole graph"),
        ("spectrum . --memory-limit 1GB --per-vertex", 2, "--per-vertex needs the whole graph"),
        ("count . --memory-limit 1GB --scheduler here", 2, "no meaning with --memory-limit"),
    ],
)
def test_misuse_is_one_line(capsys, line, status, message):
    assert main(line.split()) == status
    assert message in capsys.readouterr().err
