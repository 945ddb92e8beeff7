"""Rewiring beside igraph's, and counts per edge and of every size beside the count per vertex."""

from __future__ import annotations

import math

import pandas as pd

import kclique_core as kc

from ..bench import Bench, Cell, Record, Suite, cells
from ..peers import libraries
from ..race import Answer, ours, race
from ..tables import ABSENT, lead, seconds
from .calls import PUBLISHED
from .rows import against, mean_lead


def _rewire(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    own = ours(
        "kclique",
        lambda: kc.rewire(graph, seed=1, **bench.options),
        lambda rewired: libraries.degrees_answer(rewired.degrees().tolist()),
    )
    return Record(cell, race([own, *libraries.rewirers(bench, cell)], bench.rules._replace(min_lead=20)))


def _rewire_row(record: Record) -> dict[str, str]:
    times = {name: seconds(record.entries.get(name)) for name in ("kclique", "igraph")}
    return {"k": ABSENT, **times, "lead": str(lead(record.entries))}


def _spectrum_per_vertex(bench: Bench, cell: Cell) -> Record:
    graph, k = bench.graph(cell.graph), cell.k
    entrants = [
        ours("this k", lambda: kc.count_per_vertex(graph, k, **bench.options), lambda each: {"ends": int(each.sum())}),
        ours(
            "up to k",
            lambda: kc.spectrum_per_vertex(graph, k, **bench.options),
            lambda table: {"ends": int(table[k].sum()) if k in table else 0},
        ),
    ]
    return Record(cell, race(entrants, bench.rules))


def _per_edge(bench: Bench, cell: Cell) -> Record:
    graph, k = bench.graph(cell.graph), cell.k
    entrants = [
        ours("per vertex", lambda: kc.count_per_vertex(graph, k, **bench.options), lambda each: _found(each, k)),
        ours(
            "per edge",
            lambda: kc.count_per_edge(graph, k, **bench.options),
            lambda table: _found(table["cliques"], math.comb(k, 2)),
        ),
    ]
    return Record(cell, race(entrants, bench.rules))


def _found(counts: pd.Series, times: int) -> Answer:
    return {"count": int(counts.sum()) // times}


SUITES = {
    "per-edge": Suite(
        "Counts per edge",
        "`count_per_edge` against `count_per_vertex`.",
        cells(**dict.fromkeys(PUBLISHED, range(3, 9))),
        _per_edge,
        against("per vertex", "per edge"),
    ),
    "rewire": Suite(
        "Rewiring",
        "Ten attempted swaps for each edge, on one thread. kclique makes more where under half succeed. The degrees "
        "are compared.",
        cells(**dict.fromkeys(PUBLISHED, (3,))),
        _rewire,
        _rewire_row,
        mean_lead,
    ),
    "spectrum-per-vertex": Suite(
        "Every size per vertex",
        "`spectrum_per_vertex` up to k against `count_per_vertex` at k.",
        cells(**dict.fromkeys(PUBLISHED, (8,))),
        _spectrum_per_vertex,
        against("this k", "up to k"),
    ),
}
