"""Graphs that no process holds: the large one on two small Dask workers, and what a worker's memory follows."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import kclique_core as kc

from .. import graphs
from ..bench import Bench, Cell, Record, Suite, cells
from ..on_workers import count_on_workers
from ..race import Entrant, Run, race
from ..tables import markdown, megabytes, seconds
from .scale import factor

_EARLY_SPILL = 0.02  # of a worker's memory; what Dask merely keeps at hand then stays out of the peak


class _Step(NamedTuple):
    """A count of the cell's graph times another."""

    right: kc.Graph
    memory_limit: str
    spill_at: float | None = None


Steps = Callable[[Bench], dict[str, _Step]]


def _large(bench: Bench) -> dict[str, _Step]:
    return {"count": _Step(factor(bench), "1GB")}


def _varied(bench: Bench) -> dict[str, _Step]:
    if bench.toy:
        return {"base": _Step(graphs.ring(7, 2), "1GB", _EARLY_SPILL)}
    return {
        "base": _Step(graphs.ring(100, 4), "750MB", _EARLY_SPILL),
        "4× the edges": _Step(graphs.ring(100, 16), "750MB", _EARLY_SPILL),
        "4× the edges, 8× the vertices": _Step(graphs.ring(800, 2), "750MB", _EARLY_SPILL),
        "4× the edges, larger parts": _Step(graphs.ring(100, 16), "1950MB", _EARLY_SPILL),
    }


def _files(bench: Bench, cell: Cell, right: kc.Graph) -> Path:
    blocks = graphs.tensor_product(bench.graph(cell.graph), right)
    ending = f"-product-{right.n}-{right.m}.parquet"
    return bench.cached(cell.graph, ending, lambda path: graphs.write_parquet(path, blocks)).absolute()


def _measure(steps: Steps, bench: Bench, cell: Cell) -> Record:
    record = Record(cell, {})
    if importlib.util.find_spec("distributed") is None:
        bench.missing.add("the Python package distributed")
        return record
    for name, step in steps(bench).items():
        facts = record.facts[name] = graphs.product_facts(bench.graph(cell.graph), step.right, cell.k)
        expected = {"count": facts["count"], "workers_lost": 0}

        def run(_: float, step: _Step = step, facts: dict = facts) -> Run:
            found = count_on_workers(_files(bench, cell, step.right), cell.k, step.memory_limit, step.spill_at)
            facts.update(found, memory_limit=step.memory_limit)
            return Run(found["seconds"], {key: found[key] for key in ("count", "workers_lost")})

        record.entries |= race(
            [Entrant(name, run, rival=False)], bench.rules._replace(repeats=1, longest_repeated=0), expected
        )
    return record


def _row(record: Record) -> dict[str, str]:
    return {"right counts": f"{sum(entry.finished for entry in record.entries.values())} of {len(record.entries)}"}


def _summary(records: Sequence[Record]) -> str:
    return markdown(
        [
            {
                "cell": str(record.cell),
                "step": name,
                "vertices": f"{facts['n']:,}",
                "edges": f"{facts['m']:,}",
                "limit": facts["memory_limit"],
                "time": seconds(record.entries[name]),
                "workers' peaks": ", ".join(map(megabytes, facts["worker_bytes"])),
                "client's peak": megabytes(facts["client_bytes"]),
                "bytes moved": megabytes(facts["network_bytes"]),
                "most on disk": megabytes(facts["disk_bytes"]),
            }
            for record in records
            for name, facts in record.facts.items()
            if record.entries[name].finished
        ]
    )


def _suite(title: str, about: str, where: Sequence[Cell], steps: Steps) -> Suite:
    return Suite(
        title,
        about,
        where,
        lambda bench, cell: _measure(steps, bench, cell),
        _row,
        _summary,
        lambda bench, cell: [_files(bench, cell, step.right) for step in steps(bench).values()],
    )


SUITES = {
    "parts": _suite(
        "A large graph in parts",
        "The graph's tensor product with karate, from Parquet files, on two Dask workers of one thread. One run, which "
        "fails if a worker is lost. A peak is the whole process, and the client's includes the scheduler. The bytes "
        "moved are all that went over the loopback interface.",
        cells(com_dblp=(4,)),
        _large,
    ),
    "parts-memory": _suite(
        "A worker's memory",
        "The same for the graph's products with rings. The workers spill every result at once, so a peak is what the "
        "tasks need. The size of a part follows the limit.",
        cells(ca_GrQc=(3,)),
        _varied,
    ),
}
