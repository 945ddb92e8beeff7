"""The densest subgraph, beside other programs and where it is hard, and the dense groups that stand on it."""

from __future__ import annotations

import math
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

import kclique_core as kc

from .. import probe
from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..peers import groups
from ..processes import execute
from ..race import Answer, Entrant, Run, ours, race, warm_up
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


def _ranking(bench: Bench, graph: kc.Graph, k: int, top: int | None, name: str) -> Entrant:
    def answer(found: kc.Groups) -> Answer:
        return {f"groups of {name}": len(found), "optimal": bool(found.table["optimal"].all())}

    return ours(name, lambda: kc.dense_groups(graph, k, top=top, **bench.options), answer)


def _alone(top: int | None) -> Callable[[Bench, Cell], Record]:
    def measure(bench: Bench, cell: Cell) -> Record:
        entrant = _ranking(bench, bench.graph(cell.graph), cell.k, top, "kclique")
        return Record(cell, race([entrant], bench.rules._replace(cap=_CAP_FACTOR * bench.rules.cap)))

    return measure


def _alone_row(record: Record) -> dict[str, str]:
    entry = record.entries["kclique"]
    return {"groups": f"{entry.answer['groups of kclique']:,}" if entry.finished else ABSENT, "time": seconds(entry)}


def _triangular_grid(n: int) -> kc.Graph:
    side = max(2, math.isqrt(n))
    at = np.arange(side * side).reshape(side, side)
    ends = (at[:, :-1], at[:, 1:]), (at[:-1], at[1:]), (at[:-1, :-1], at[1:, 1:])
    return kc.load(np.concatenate([np.column_stack([one.ravel(), other.ravel()]) for one, other in ends]))


def _mesh(bench: Bench, cell: Cell) -> Record:
    n = bench.graph(cell.graph).n
    grids = {"a tenth": _triangular_grid(n // 10), "the grid": _triangular_grid(n)}
    entrants = [_ranking(bench, grid, cell.k, _TOP, name) for name, grid in grids.items()]
    return Record(cell, race(entrants, bench.rules._replace(floor=math.inf)))


def _first_call(bench: Bench, cell: Cell) -> Record:
    script = f"import kclique_core as kc; kc.dense_groups(kc.datasets.load({cell.graph!r}), {cell.k})"

    def run(cap: float) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            finished = execute([sys.executable, "-c", script], cap, environment={"NUMBA_CACHE_DIR": folder})
        return Run(finished.wall_seconds) if finished else Run(cap, stopped=True)

    return Record(cell, race([Entrant("cold", run)], bench.rules))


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
    "dense-groups-deep": Suite(
        "Dense groups by large cliques",
        f"`dense_groups(top={_TOP})`, with every group proven.",
        cells(ego_facebook=(7, 8), biogrid_all=(6, 8)),
        _alone(_TOP),
        _alone_row,
    ),
    "dense-groups-all": Suite(
        "Every dense group", "`dense_groups(top=None)`.", cells(com_dblp=(3, 4)), _alone(None), _alone_row
    ),
    "dense-groups-mesh": Suite(
        "Dense groups of a mesh",
        f"The top {_TOP} of a square triangular grid with as many vertices as the graph, and of one a tenth that size.",
        cells(planted=(3,)),
        _mesh,
        against("a tenth", "the grid"),
    ),
    "dense-groups-start": Suite(
        "The first dense groups",
        "A new process with an empty compile cache, from its start to its end.",
        [Cell("les_miserables", 4)],
        _first_call,
        lambda record: {"cold": seconds(record.entries["cold"])},
    ),
}
