"""Growth with ten times the edges, a graph of the paper's size, and a Dask cluster."""

from __future__ import annotations

import functools
import importlib.util
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import kclique_core as kc

from .. import graphs, probe
from ..bench import Bench, Cell, Record, Suite, cells
from ..peers import cliques
from ..race import Entrant, Entry, Run, race, timed
from ..tables import ABSENT, Ratio, best_of, markdown, megabytes, ratio, seconds
from .calls import count_answer, counting

_GROWTH = 10
_TASKS = ("load", "count", "peel")
_GROUPINGS = ("natural_groups", "dense_groups", "communities", "truss", "nucleus")
_GROUPS_PER_COPY = 20
_LARGE_CAP_FACTOR = 15
_CLUSTER_SECONDS = 12  # of work for one worker, so that the run surely passes ten


def _growth_files(bench: Bench, cell: Cell) -> dict[int, Path]:
    def file(number: int) -> Path:
        blocks = graphs.copies(bench.graph(cell.graph), number)
        return bench.cached(cell.graph, f"-times-{number}.txt", lambda path: graphs.write_rows(path, blocks))

    return {number: file(number) for number in (1, _GROWTH)}


def _native_copies(files: dict[int, Path]) -> dict[int, Path]:
    natives = {number: text.with_suffix(".kcg") for number, text in files.items()}
    for number, text in files.items():
        kc.save(kc.load(text, progress=False), natives[number])
    return natives


def _growth(bench: Bench, cell: Cell) -> Record:
    entries: dict[str, Entry] = {}
    files = _growth_files(bench, cell)
    natives = _native_copies(files)
    count = kc.count(bench.graph(cell.graph), cell.k, **bench.options)
    for number, text in files.items():
        expected = {"m": number * bench.graph(cell.graph).m, "count": number * count}
        entrants = [probe.entrant(f"load {number}", "load", text)] + [
            probe.entrant(f"{task} {number}", task, natives[number], k=cell.k, **bench.options) for task in _TASKS[1:]
        ]
        entries |= race(entrants, bench.rules, expected)
    return Record(cell, entries)


def _growth_of_groups(bench: Bench, cell: Cell) -> Record:
    natives = _native_copies(_growth_files(bench, cell))

    def entrant(task: str, number: int) -> Entrant:
        top = {"top": number * _GROUPS_PER_COPY} if task == "dense_groups" else {}
        return probe.entrant(f"{task} {number}", task, natives[number], k=cell.k, **bench.options | top)

    entries: dict[str, Entry] = {}
    for task in _GROUPINGS:
        entrant(task, 1).run(math.inf)  # fills the compile cache with what the probe's small sample does not need
        entries |= race([entrant(task, 1)], bench.rules)
        expected = {name: _GROWTH * value for name, value in entries[f"{task} 1"].answer.items()}
        # What is more than chance depends on the size of the graph, so the natural groups do not just repeat.
        entries |= race([entrant(task, _GROWTH)], bench.rules, None if task == "natural_groups" else expected)
    return Record(cell, entries)


def _growth_row(tasks: Sequence[str], record: Record) -> dict[str, str]:
    row = {}
    for task in tasks:
        small, large = record.entries[f"{task} 1"], record.entries[f"{task} {_GROWTH}"]
        row[f"{task}: time"] = f"{seconds(small)} → {seconds(large)} ({ratio(large, small)})"
        growth = Ratio(large.peak_bytes / small.peak_bytes) if small.peak_bytes and large.peak_bytes else Ratio()
        row[f"{task}: memory"] = f"{megabytes(small.peak_bytes)} → {megabytes(large.peak_bytes)} ({growth})"
    return row


def factor(bench: Bench) -> kc.Graph:
    return kc.datasets.load("kite" if bench.toy else "karate")


def _product_text(bench: Bench, cell: Cell) -> Path:
    blocks = graphs.tensor_product(bench.graph(cell.graph), factor(bench))
    return bench.cached(cell.graph, "-product.txt", lambda path: graphs.write_rows(path, blocks))


def _large(bench: Bench, cell: Cell) -> Record:
    left, right = bench.graph(cell.graph), factor(bench)
    text = _product_text(bench, cell)
    plain, compressed = (bench.cached(cell.graph, f"-product{form}.kcg") for form in ("", "-compressed"))
    known = graphs.product_facts(left, right, cell.k)

    def binary() -> Path:
        return bench.cached(cell.graph, "-product.bin", lambda path: graphs.write_for_peers(kc.load(plain), path))

    by_vertex = [pair for pair in cliques.GBBS_OPTIONS if pair[1] == "VERT"]
    entrants = [
        probe.entrant("convert from text", "convert", text, destination=str(plain), compress=False),
        probe.entrant("compress", "convert", plain, destination=str(compressed), compress=True),
        probe.entrant("count, plain", "count", plain, k=cell.k, **bench.options),
        probe.entrant("count, compressed", "count", compressed, k=cell.k, **bench.options),
        *cliques.gbbs(bench, cell, "-b", options=by_vertex, file=binary),
    ]
    rules = bench.rules._replace(repeats=1, cap=_LARGE_CAP_FACTOR * bench.rules.cap)
    entries = race(entrants, rules, known)
    files = {form: path.stat().st_size for form, path in (("plain", plain), ("compressed", compressed))}
    return Record(cell, entries, {**known, "threads": bench.threads, "file_bytes": files})


def _large_row(record: Record) -> dict[str, str]:
    facts = record.facts
    return {
        **{name: f"{facts[key]:,}" for name, key in (("vertices", "n"), ("edges", "m"), ("cliques", "count"))},
        **{f"{form} file": megabytes(size) for form, size in facts["file_bytes"].items()},
    }


def _large_steps(records: Sequence[Record]) -> str:
    rows = []
    for record in records:
        m = record.facts["m"]
        steps = {name: entry for name, entry in record.entries.items() if not entry.rival}
        if gbbs := best_of(record.entries, "GBBS"):
            steps["GBBS's count"] = gbbs
        for name, entry in steps.items():
            peak = entry.peak_bytes
            rows.append(
                {
                    "cell": str(record.cell),
                    "step": name,
                    "time": seconds(entry),
                    "peak memory": megabytes(peak),
                    "bytes per edge": f"{peak / m:.1f}" if peak else ABSENT,
                }
            )
    return markdown(rows)


def _cluster(bench: Bench, cell: Cell) -> Record:
    if importlib.util.find_spec("distributed") is None:
        bench.missing.add("the Python package distributed")
        return Record(cell, {})
    from distributed import Client, LocalCluster

    graph = bench.graph(cell.graph)
    once = counting(bench, cell, threads=1).run(math.inf)
    number = 2 if bench.toy else math.ceil(_CLUSTER_SECONDS / once.seconds)
    repeated = kc.load(np.concatenate(list(graphs.copies(graph, number))))

    def on_workers(n_workers: int) -> Entrant:
        def run(_: float) -> Run:
            shape = {"n_workers": n_workers, "threads_per_worker": 1}
            with (
                LocalCluster(**shape, host="127.0.0.1", dashboard_address=None) as cluster,
                Client(cluster) as client,
            ):
                kc.count(graph, cell.k, client=client, progress=False)  # the workers load their kernels
                return timed(lambda: kc.count(repeated, cell.k, client=client, progress=False), count_answer)

        return Entrant(str(n_workers), run, rival=False)

    assert once.answer is not None
    expected = {"count": number * once.answer["count"]}
    entries = race([on_workers(1), on_workers(2)], bench.rules._replace(repeats=1), expected)
    return Record(cell, entries, {"copies": number})


def _cluster_row(record: Record) -> dict[str, str]:
    one, two = record.entries.get("1"), record.entries.get("2")
    return {
        "copies": str(record.facts.get("copies", ABSENT)),
        "one worker": seconds(one),
        "two workers": seconds(two),
        "speed-up": str(ratio(one, two)),
    }


SUITES = {
    "growth": Suite(
        "Ten times the edges",
        "One copy of the graph, then ten disjoint copies. Memory is the peak above the interpreter.",
        cells(com_dblp=(4,)),
        _growth,
        functools.partial(_growth_row, _TASKS),
        prepare=_growth_files,
    ),
    "growth-groups": Suite(
        "Groups at ten times the edges",
        f"One copy of the graph, then ten disjoint copies. `dense_groups` finds {_GROUPS_PER_COPY} groups for each "
        "copy, and `nucleus` is (k − 1, k) with its tree. Memory is the peak above the interpreter.",
        cells(com_dblp=(4,)),
        _growth_of_groups,
        functools.partial(_growth_row, _GROUPINGS),
        prepare=_growth_files,
    ),
    "cluster": Suite(
        "Dask workers",
        "One thread for each worker, on enough disjoint copies of the graph for over ten seconds. One run.",
        cells(dense=(6,)),
        _cluster,
        _cluster_row,
    ),
    "large": Suite(
        "A large graph",
        "The graph's tensor product with karate, whose count is known. One run of each step. Our memory is "
        "the peak above the interpreter, mapped file included. GBBS maps its binary format and takes the "
        "better of its two orders, a task per vertex.",
        cells(com_dblp=(4,)),
        _large,
        _large_row,
        _large_steps,
        _product_text,
    ),
}
