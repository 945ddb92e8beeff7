"""Counting, peeling, the densest subgraph, sampling and listing, beside other programs."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import kclique_core as kc

from .. import libraries, probe, programs
from ..bench import Bench, Cell, Record, Suite, cells
from ..race import Entry, fastest_rival, ours, race
from ..tables import ABSENT, best_of, geometric_mean, lead, megabytes, ratio, seconds
from .calls import COUNTING_CELLS, count_answer, counting, peeling

_COLORS = 4


def _count(bench: Bench, cell: Cell) -> Record:
    gbbs, pivotscale, bitcol = (p(bench, cell) for p in (programs.gbbs, programs.pivotscale, programs.bitcol))
    # The likely winner goes first, since its time caps the others'.
    rivals = gbbs + bitcol + pivotscale if cell.k <= 4 else bitcol + pivotscale + gbbs
    if cell.k > 4 and cell.graph in ("com-dblp", "web-NotreDame", "ca-HepPh"):
        rivals = pivotscale + bitcol + gbbs
    return Record(cell, race([counting(bench, cell), *rivals, *libraries.counters(bench, cell)], bench.rules))


def _peel(bench: Bench, cell: Cell) -> Record:
    gbbs, cbnd = programs.gbbs_peeling(bench, cell), programs.cbnd(bench, cell)
    rivals = (gbbs + cbnd if cell.k <= 4 else cbnd + gbbs) + programs.kclist(bench, cell)
    return Record(cell, race([peeling(bench, cell), *rivals], bench.rules))


def _densest(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    solver = ours(
        "kclique",
        lambda: kc.densest(graph, cell.k, **bench.options),
        lambda subgraph: {"density": subgraph.density, "optimal": subgraph.optimal},
    )
    rules = bench.rules._replace(cap=3 * bench.rules.cap)
    return Record(cell, race([solver, *programs.kclist_plus_plus(bench, cell)], rules))


def _enumerate(bench: Bench, cell: Cell) -> Record:
    entrants = [counting(bench, cell, method="enumerate"), *programs.gbbs(bench, cell)]
    return Record(cell, race(entrants, bench.rules))


def _lead_row(record: Record) -> dict[str, str]:
    entries = record.entries
    fastest = fastest_rival(entries)
    peers = (*programs.PROGRAMS, *libraries.LIBRARIES)
    return {
        "kclique": seconds(entries["kclique"]),
        **{peer: seconds(best_of(entries, peer)) for peer in peers},
        "fastest peer": fastest[0] if fastest and fastest[1].finished else ABSENT,
        "lead": str(lead(entries)),
    }


def _mean_lead(records: Sequence[Record]) -> str:
    mean = geometric_mean(lead(record.entries) for record in records)
    return f"Geometric mean of the lead over {len(records)} cells: {mean}."


def _estimate(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    sample = functools.partial(kc.estimate, graph, cell.k, colors=_COLORS, seed=0, **bench.options)
    entrants = [
        counting(bench, cell, "exact"),
        ours("kclique", lambda: sample(trials=1), lambda estimate: {"estimate": estimate.value}),
        ours("ten trials", lambda: sample(trials=10), lambda estimate: {"estimate": estimate.value}),
        *programs.gbbs(bench, cell, "--sparse", "--colors", _COLORS),
    ]
    return Record(cell, race(entrants, bench.rules))


def _estimate_row(record: Record) -> dict[str, str]:
    entries = record.entries
    count = entries["exact"].answer["count"]

    def with_error(entry: Entry | None) -> str:
        if entry is None or not entry.finished or not count:
            return seconds(entry)
        return f"{seconds(entry)}, error {entry.answer['estimate'] / count - 1:+.1%}"

    return {
        "exact count": seconds(entries["exact"]),
        "one trial": with_error(entries["kclique"]),
        "ten trials": with_error(entries["ten trials"]),
        "GBBS, one trial": with_error(best_of(entries, "GBBS")),
        "lead": str(lead(entries)),
    }


def _listing(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    lister = ours("kclique", lambda: sum(map(len, kc.clique_batches(graph, cell.k, **bench.options))), count_answer)
    entries = race([lister, *libraries.counters(bench, cell, ["igraph"])], bench.rules)
    native = bench.cached(cell.graph, ".kcg")
    kc.save(graph, native)
    memory = probe.entrant("memory", "list", native, k=cell.k, **bench.options)
    return Record(cell, entries | race([memory], bench.rules._replace(repeats=1)))


def _listing_row(record: Record) -> dict[str, str]:
    entries = record.entries
    return {
        "cliques": f"{entries['kclique'].answer['count']:,}",
        "kclique": seconds(entries["kclique"]),
        "peak memory, graph included": megabytes(entries["memory"].peak_bytes),
        "igraph": seconds(entries.get("igraph")),
        "lead": str(ratio(entries.get("igraph"), entries["kclique"])),
    }


SUITES = {
    "count": Suite(
        "Counting",
        "BitCol's time leaves out its orienting, and the Python libraries' leaves out building their graph.",
        COUNTING_CELLS,
        _count,
        _lead_row,
        _mean_lead,
    ),
    "peel": Suite(
        "Peeling, with the initial count",
        "kClist's time includes reading the file. CBND prints only its count, so its cores are not compared.",
        cells(
            com_dblp=(3, 4, 6),
            loc_gowalla=(3, 5),
            soc_Epinions1=(4, 6),
            ego_facebook=(4, 5),
            web_NotreDame=(4, 7),
            biogrid_all=(4,),
        ),
        _peel,
        _lead_row,
        _mean_lead,
    ),
    "densest": Suite(
        "The exact densest subgraph",
        "kClist++'s time includes reading the file.",
        cells(soc_Epinions1=(4,), loc_gowalla=(3,), ego_facebook=(3,)),
        _densest,
        _lead_row,
    ),
    "enumerate": Suite(
        "The paper's recursion",
        '`method="enumerate"` against the authors\' code.',
        cells(com_dblp=(4, 5), loc_gowalla=(4, 6), soc_Epinions1=(4, 6), ego_facebook=(4, 5), biogrid_all=(4,)),
        _enumerate,
        _lead_row,
    ),
    "estimate": Suite(
        "Sampling",
        f"{_COLORS} colours. Each error is that of one seed.",
        cells(com_dblp=(4, 6), soc_Epinions1=(4,), ego_facebook=(5,), biogrid_all=(5,)),
        _estimate,
        _estimate_row,
    ),
    "listing": Suite(
        "Listing into batches",
        "`clique_batches` against igraph's `cliques`.",
        cells(ca_GrQc=(4, 5), ego_facebook=(3,), soc_Epinions1=(4, 5)),
        _listing,
        _listing_row,
    ),
}
