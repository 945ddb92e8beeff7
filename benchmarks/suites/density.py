"""The densest subgraph, beside other programs and where it is hard, and the dense groups that stand on it."""

from __future__ import annotations

import math
from typing import Any

import kclique_core as kc

from .. import probe
from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..peers import groups
from ..race import Answer, Entrant, ours, race, warm_up
from ..tables import ABSENT, megabytes, ratio, seconds
from .calls import GROUPING_CELLS
from .rows import against

_CAP_FACTOR = 3
_TIME_LIMIT = 60
_TOP = 20


def _proven(density: float, optimal: Any) -> Answer:
    return {"density": density, "density_reached": density, "optimal": bool(optimal)}


def _solver(bench: Bench, cell: Cell, name: str) -> Entrant:
    graph = bench.graph(cell.graph)
    return ours(
        name, lambda: kc.densest(graph, cell.k, **bench.options), lambda best: _proven(best.density, best.optimal)
    )


def _densest(bench: Bench, cell: Cell) -> Record:
    entrants = [_solver(bench, cell, "kclique"), *groups.ccas(bench, cell), *groups.kclist_plus_plus(bench, cell)]
    cap = _CAP_FACTOR * bench.rules.cap
    # The peers answer different questions, so neither is stopped for trailing the other.
    return Record(cell, race(entrants, bench.rules._replace(cap=cap, floor=math.inf)))


def _densest_row(record: Record) -> dict[str, str]:
    entries = record.entries
    own, ccas = entries["kclique"], entries.get("CCAS")
    row = {"kclique": seconds(own) + ("" if own.answer["optimal"] else ", not proven")}
    for peer in ("CCAS", "kClist++"):
        row |= {peer: seconds(entries.get(peer)), f"lead over {peer}": str(ratio(entries.get(peer), own))}
    if ccas and ccas.finished and own.answer["density"]:
        row["CCAS's share of our density"] = f"{ccas.answer['density_reached'] / own.answer['density']:.2%}"
    return row


def _hard(bench: Bench, cell: Cell) -> Record:
    graph, native = bench.graph(cell.graph), bench.cached(cell.graph, ".kcg")
    kc.save(graph, native)
    warm_up(kc.densest, graph, cell.k, **bench.options)  # fills the compile cache for the fresh process
    solver = probe.entrant("kclique", "densest", native, k=cell.k, time_limit=_TIME_LIMIT, **bench.options)
    return Record(cell, race([solver], bench.rules._replace(repeats=1)))


def _hard_row(record: Record) -> dict[str, str]:
    entry = record.entries["kclique"]
    if not entry.finished:
        return {"time": seconds(entry)}
    best = entry.answer
    gap = f"{best['upper_bound'] / best['density'] - 1:.3%} above" if best["density"] else ABSENT
    return {
        "vertices": f"{best['vertices']:,}",
        "cliques": f"{best['count']:,}",
        "time": seconds(entry),
        "upper bound": "proven" if best["optimal"] else gap,
        "peak memory": megabytes(entry.peak_bytes),
    }


def _first_group(found: kc.Groups) -> Answer:
    table = found.table
    return _proven(float(table["density"].to_numpy().max(initial=0)), table["optimal"].all())


def _dense_groups(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    ranking = ours(f"top {_TOP}", lambda: kc.dense_groups(graph, cell.k, top=_TOP, **bench.options), _first_group)
    return Record(cell, race([_solver(bench, cell, "densest"), ranking], bench.rules))


SUITES = {
    "densest": Suite(
        "The densest subgraph",
        "kClist++ is exact. CCAS approximates, proves nothing, and is told the largest clique's size. Both times "
        "include reading the file, and only the cap stops them.",
        cells(com_dblp=(4,), loc_gowalla=(3,), soc_Epinions1=(4,)),
        _densest,
        _densest_row,
        prepare=peer_files(".el", ".nm"),
    ),
    "densest-hard": Suite(
        "Hard densest subgraphs",
        f"One run in a fresh process, at `time_limit={_TIME_LIMIT}`. Memory is the peak above the interpreter, graph "
        "included.",
        cells(ego_facebook=(5, 6), biogrid_all=(4, 5)),
        _hard,
        _hard_row,
    ),
    "dense-groups": Suite(
        "Dense groups",
        f"`dense_groups(top={_TOP})` against one `densest`.",
        GROUPING_CELLS,
        _dense_groups,
        against("densest", f"top {_TOP}"),
    ),
}
