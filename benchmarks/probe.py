"""One task in a fresh process, which reports its time and its peak memory above the warmed-up interpreter."""

from __future__ import annotations

import contextlib
import gc
import json
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

import kclique_core as kc

from . import graphs
from .processes import execute, peak_bytes
from .race import Answer, Entrant, Run, timed


def _densest(graph: kc.Graph, k: int, **options: Any) -> Answer:
    best = kc.densest(graph, k, **options)
    proof = {"density": best.density, "upper_bound": best.upper_bound, "optimal": best.optimal}
    return {"vertices": len(best.vertices), "count": best.n_cliques, **proof}


def _total(table: pd.DataFrame, column: str) -> Answer:
    return {"rows": len(table), "total": int(table[column].sum())}


_ANALYSES: dict[str, Callable[..., Answer]] = {
    "count": lambda graph, k, **options: {"count": kc.count(graph, k, **options)},
    "peel": lambda graph, k, **options: {"count": kc.peel(graph, k, **options).n_cliques},
    "list": lambda graph, k, **options: {"count": sum(map(len, kc.clique_batches(graph, k, **options)))},
    "densest": _densest,
    "natural_groups": lambda graph, k, **options: _total(kc.natural_groups(graph, **options).table, "n_vertices"),
    "dense_groups": lambda graph, k, **options: _total(kc.dense_groups(graph, k, **options).table, "n_cliques"),
    "communities": lambda graph, k, **options: _total(kc.communities(graph, k, **options).table, "n_vertices"),
    "truss": lambda graph, k, **options: _total(kc.truss(graph, **options), "truss"),
    "nucleus": lambda graph, k, **options: _total(kc.nucleus(graph, k - 1, k, **options).groups.table, "level"),
}


def entrant(name: str, task: str, path: Path, **keywords: Any) -> Entrant:
    """An entrant that runs `task` (load, convert, or one of `_ANALYSES`) on a graph file."""

    def run(_: float) -> Run:
        command = [sys.executable, "-m", __name__, task, path, json.dumps(keywords)]
        finished = execute(command, folder=Path(__file__).parent.parent)
        assert finished is not None
        return Run(*json.loads(finished.output.strip().splitlines()[-1]))

    return Entrant(name, run, rival=False)


def _convert(path: Path, destination: str, compress: bool) -> dict[str, int]:
    graph = kc.load(path, progress=False)
    kc.save(graph, destination, compress=compress, progress=False)
    return {"n": graph.n, "m": graph.m}


def _job(task: str, path: Path, keywords: dict[str, Any]) -> Callable[[], Answer]:
    """The part to be timed. An analysis starts with the graph in memory and checked."""
    if task == "convert":
        return lambda: _convert(path, **keywords)
    if task == "load":
        return lambda: {"m": kc.load(path, progress=False).m}
    graph = kc.load(path, progress=False)
    graph.degrees()  # a native file is checked on first use
    return lambda: _ANALYSES[task](graph, **keywords)


def _warm_up(task: str, path: Path, keywords: dict[str, Any]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder, "sample.kcg" if path.suffix == ".kcg" else "sample.txt")
        compressed = path.suffix == ".kcg" and kc.load(path).compressed
        elsewhere = {"destination": str(Path(folder, "converted.kcg"))} if task == "convert" else {}
        for graph in graphs.warm_ups():
            kc.save(graph, sample, compress=compressed)
            _job(task, sample, keywords | elsewhere)()
    gc.collect()


def _main(task: str, path: Path, keywords: dict[str, Any]) -> None:
    _warm_up(task, path, keywords)
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux forgets the peak that compiling reached
    interpreter = psutil.Process().memory_info().rss
    run = timed(_job(task, path, keywords), dict)
    print(json.dumps(run._replace(peak_bytes=max(0, peak_bytes(os.getpid()) - interpreter))))


if __name__ == "__main__":
    _main(sys.argv[1], Path(sys.argv[2]), json.loads(sys.argv[3]))
