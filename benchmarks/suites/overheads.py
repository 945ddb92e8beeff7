"""What comes before the kernels: starting Python, parsing text, and reopening a native file."""

from __future__ import annotations

import contextlib
import functools
import sys
import tempfile
from pathlib import Path

import pandas as pd

import kclique_core as kc

from .. import graphs
from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..processes import execute
from ..race import Answer, Entrant, Run, ours, race
from ..tables import ABSENT, Ratio, ratio, seconds
from .calls import count_answer, counting

_COLD_CAP_FACTOR = 15
_CALLS = 50


def _size(graph: kc.Graph) -> Answer:
    return {"m": graph.m}


def _loading(bench: Bench, cell: Cell) -> Record:
    path = bench.peer_file(cell.graph, ".el")
    entrants = [
        ours("load", lambda: kc.load(path, progress=False), _size),
        ours("read_csv", lambda: pd.read_csv(path, sep=" ", header=None), lambda table: {"m": len(table)}),
    ]
    return Record(cell, race(entrants, bench.rules))


def _loading_row(record: Record) -> dict[str, str]:
    load, read_csv = record.entries["load"], record.entries["read_csv"]
    return {
        "k": ABSENT,
        "`kc.load`": seconds(load),
        "`pandas.read_csv`": seconds(read_csv),
        "ratio": str(ratio(load, read_csv)),
    }


def _python(script: str, cap: float, empty_cache: bool = False) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        environment = {"NUMBA_CACHE_DIR": folder} if empty_cache else {}
        finished = execute([sys.executable, "-c", script], cap, environment=environment)
    return Run(finished.wall_seconds) if finished else Run(cap, stopped=True)


def _start(bench: Bench, cell: Cell) -> Record:
    job = (
        f"import kclique_core as kc; graph = kc.datasets.load({cell.graph!r}); "
        f"kc.count(graph, {cell.k}); kc.peel(graph, {cell.k})"
    )
    entrants = [
        Entrant("import", functools.partial(_python, "import numba, pandas"), rival=False),
        Entrant("warm", functools.partial(_python, job), rival=False),
        Entrant("cold", functools.partial(_python, job, empty_cache=True)),
    ]
    execute([sys.executable, "-c", job])  # fills the cache
    cap = bench.rules.cap * (1 if bench.toy else _COLD_CAP_FACTOR)
    return Record(cell, race(entrants, bench.rules._replace(cap=cap)))


def _start_row(record: Record) -> dict[str, str]:
    bare, warm, cold = (record.entries[name] for name in ("import", "warm", "cold"))
    return {
        "`import numba, pandas`": seconds(bare),
        "warm": seconds(warm),
        "warm against the import": str(ratio(warm, bare)),
        "cold": seconds(cold),
        "cold against the import": str(ratio(cold, bare)),
    }


def _small(bench: Bench, cell: Cell) -> Record:
    pairs = [*map(tuple, graphs.positions(kc.datasets.load(cell.graph)).tolist())]
    entrants = [ours("kclique", lambda: max(kc.count(pairs, cell.k) for _ in range(_CALLS)), count_answer)]
    with contextlib.suppress(ImportError):
        import igraph

        def peer() -> int:
            return max(len(igraph.Graph(pairs).cliques(cell.k, cell.k)) for _ in range(_CALLS))

        entrants.append(ours("igraph", peer, count_answer))
    return Record(cell, race(entrants, bench.rules))


def _small_row(record: Record) -> dict[str, str]:
    return {name: f"{1000 * entry.time / _CALLS:.2f} ms" for name, entry in record.entries.items()}


def _native(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    text = bench.published_file(cell.graph) or bench.peer_file(cell.graph, ".el")
    with tempfile.TemporaryDirectory() as folder:
        plain, compressed = Path(folder, "plain.kcg"), Path(folder, "compressed.kcg")
        kc.save(graph, plain)
        kc.save(graph, compressed, compress=True)
        small = kc.load(compressed)
        entrants = [
            ours("parse", lambda: kc.load(text, progress=False), _size),
            ours("reopen", lambda: kc.load(plain), _size),
            ours("check", lambda: kc.load(plain).degrees(), lambda degrees: {"m": int(degrees.sum()) // 2}),
        ]
        counts = [
            counting(bench, cell, "plain"),
            ours("compressed", lambda: kc.count(small, cell.k, **bench.options), count_answer),
        ]
        entries = race(entrants, bench.rules) | race(counts, bench.rules)
        saved = plain.stat().st_size - compressed.stat().st_size  # only the neighbour lists differ
    return Record(cell, entries, {"plain_bytes": 8 * graph.m, "compressed_bytes": 8 * graph.m - saved})


def _native_row(record: Record) -> dict[str, str]:
    entries, facts = record.entries, record.facts
    return {
        "parse": seconds(entries["parse"]),
        "reopen": seconds(entries["reopen"]),
        "speed-up": str(ratio(entries["parse"], entries["reopen"])),
        "reopen and check in full": seconds(entries["check"]),
        "size of the compressed lists": str(Ratio(facts["compressed_bytes"] / facts["plain_bytes"])),
        "count, plain": seconds(entries["plain"]),
        "count, compressed": seconds(entries["compressed"]),
        "compressed against plain": str(ratio(entries["compressed"], entries["plain"])),
    }


SUITES = {
    "loading": Suite(
        "Loading an integer edge list",
        "From unpacked text. `load` also cleans the edges and builds the graph.",
        cells(com_dblp=(2,), web_NotreDame=(2,), biogrid_all=(2,)),
        _loading,
        _loading_row,
        prepare=peer_files(".el"),
    ),
    "start": Suite(
        "Starting up",
        "A new process imports, counts and peels; cold means with an empty compile cache.",
        cells(karate=(4,)),
        _start,
        _start_row,
    ),
    "small": Suite(
        "A small graph",
        f"From a list of pairs to the count: the mean of {_CALLS} calls.",
        cells(karate=(4,)),
        _small,
        _small_row,
    ),
    "native": Suite(
        "The native file",
        "Reopening a `.kcg` against parsing the published file, and compressed against plain.",
        cells(com_dblp=(4,)),
        _native,
        _native_row,
    ),
}
