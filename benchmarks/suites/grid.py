"""Every analysis at every usual k: each must answer soon, or say at once that it will not."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import psutil

import kclique_core as kc

from .. import graphs
from ..bench import Bench, Cell, Record, Suite, cells
from ..processes import peak_bytes
from ..race import Entry
from ..tables import ABSENT, megabytes, seconds
from .calls import PUBLISHED

_CAP_SECONDS = 30

_ANALYSES: dict[str, Callable[..., Any]] = {
    "count": kc.count,
    "per vertex": kc.count_per_vertex,
    "per edge": kc.count_per_edge,
    "spectrum": kc.spectrum,
    "spectrum per vertex": kc.spectrum_per_vertex,
    "approximate count": functools.partial(kc.approximate_count, seed=0),
    "estimate": functools.partial(kc.estimate, seed=0),
    "peel": kc.peel,
    "approximate peel": kc.approximate_peel,
    "densest": kc.densest,
    "dense groups": functools.partial(kc.dense_groups, top=20),
    "communities": kc.communities,
    "nucleus": lambda graph, k, **options: kc.nucleus(graph, 2, k, **options),
}


class _Watch:
    """A ``progress`` that cancels the call once it has said that it will be long."""

    def __init__(self) -> None:
        self.cancel, self.word = threading.Event(), ""

    def __call__(self, _: float) -> None:
        pass

    def foresee(self, message: str) -> None:
        self.word, self.said_at = message, time.perf_counter()
        self.cancel.set()


def _attempt(call: Callable[..., Any]) -> tuple[Entry, str]:
    """One run, and its warning or refusal. The entry's `over` is the time at which it said so, or was stopped."""
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux forgets the peak so far
    watch, before = _Watch(), psutil.Process().memory_info().rss
    timer, started = threading.Timer(_CAP_SECONDS, watch.cancel.set), time.perf_counter()
    timer.start()
    try:
        call(progress=watch, cancel=watch.cancel)
        entry = Entry(seconds=[time.perf_counter() - started])
    except (kc.Cancelled, kc.LimitError) as error:
        if isinstance(error, kc.LimitError):
            watch.foresee(str(error))
        entry = Entry(over=watch.said_at - started if watch.word else _CAP_SECONDS)
    finally:
        timer.cancel()
    entry.peak_bytes = max(0, peak_bytes(os.getpid()) - before)
    return entry, watch.word


@functools.cache
def _compile() -> None:
    for analysis, sample, k in itertools.product(_ANALYSES.values(), graphs.warm_ups(), (3, 4, 5)):
        analysis(sample, k, progress=False)


def _measure(bench: Bench, cell: Cell) -> Record:
    graph, record = bench.graph(cell.graph), Record(cell, {})
    _compile()
    for name, analysis in _ANALYSES.items():
        record.entries[name], record.facts[name] = _attempt(
            functools.partial(analysis, graph, cell.k, threads=bench.threads)
        )
    return record


def _outcome(record: Record, name: str) -> str:
    entry = record.entries[name]
    return f"says so after {entry.time:.1f} s" if record.facts[name] and not entry.finished else seconds(entry)


def _row(record: Record) -> dict[str, str]:
    most = max(entry.peak_bytes or 0 for entry in record.entries.values())
    return {**{name: _outcome(record, name) for name in record.entries}, "most memory": megabytes(most)}


def _summary(records: Sequence[Record]) -> str:
    runs = [(record, name, entry) for record in records for name, entry in record.entries.items()]
    record, name, entry = max(runs, key=lambda run: run[2].time if run[2].finished else -math.inf)
    said = sum(bool(record.facts[name]) for record, name, entry in runs if not entry.finished)
    n_answered = sum(entry.finished for *_, entry in runs)
    slowest = f"{name} on {record.cell}, {seconds(entry)}" if entry.finished else ABSENT
    return (
        f"Of {len(runs)} calls, {n_answered} answered, {said} said that they would be long, and "
        f"{len(runs) - n_answered - said} were stopped. The slowest answer: {slowest}."
    )


SUITES = {
    "grid": Suite(
        "Every analysis at every k",
        f"One run each, stopped after {_CAP_SECONDS} s or at its warning of a long wait. The dense groups are the "
        "top 20, and the nuclei those of r = 2, without the tree that is found on first use.",
        cells(**dict.fromkeys((*PUBLISHED, "ca_GrQc"), range(3, 9)), multipartite=(8,)),
        _measure,
        _row,
        _summary,
    ),
}
