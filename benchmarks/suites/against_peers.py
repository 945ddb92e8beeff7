"""Counting, peeling, sampling and listing, beside other programs."""

from __future__ import annotations

import functools
from operator import countOf

import kclique_core as kc

from .. import probe
from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..peers import cliques, libraries
from ..race import Entry, ours, race
from ..tables import ABSENT, best_of, lead, megabytes, ratio, seconds
from .calls import COUNTING_CELLS, PEELING_CELLS, count_answer, counting, peeling
from .rows import lead_row, mean_lead

_COLORS = 4


def _count(bench: Bench, cell: Cell) -> Record:
    gbbs, pivotscale, bitcol = (p(bench, cell) for p in (cliques.gbbs, cliques.pivotscale, cliques.bitcol))
    # The likely winner goes first, since its time caps the others'.
    rivals = gbbs + bitcol + pivotscale if cell.k <= 4 else bitcol + pivotscale + gbbs
    if cell.k > 4 and cell.graph in ("com-dblp", "web-NotreDame", "ca-HepPh"):
        rivals = pivotscale + bitcol + gbbs
    return Record(cell, race([counting(bench, cell), *rivals, *libraries.counters(bench, cell)], bench.rules))


def _peel(bench: Bench, cell: Cell) -> Record:
    gbbs, cbnd = cliques.gbbs_peeling(bench, cell), cliques.cbnd(bench, cell)
    rivals = (gbbs + cbnd if cell.k <= 4 else cbnd + gbbs) + cliques.kclist(bench, cell)
    return Record(cell, race([peeling(bench, cell), *rivals], bench.rules))


def _enumerate(bench: Bench, cell: Cell) -> Record:
    entrants = [counting(bench, cell, method="enumerate"), *cliques.gbbs(bench, cell)]
    return Record(cell, race(entrants, bench.rules))


def _estimate(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    sample = functools.partial(kc.estimate, graph, cell.k, colors=_COLORS, seed=0, **bench.options)
    entrants = [
        counting(bench, cell, "exact"),
        ours("kclique", lambda: sample(trials=1), lambda estimate: {"estimate": estimate.value}),
        ours("ten trials", lambda: sample(trials=10), lambda estimate: {"estimate": estimate.value}),
        *cliques.gbbs(bench, cell, "--sparse", "--colors", _COLORS),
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


def _largest(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    own = ours("kclique", lambda: kc.largest_clique(graph, threads=1), lambda clique: {"size": len(clique)})
    return Record(cell, race([own, *cliques.mc_brb(bench, cell)], bench.rules))


def _maximal(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    own = ours("kclique", lambda: countOf(map(bool, kc.maximal_cliques(graph, **bench.options)), True), count_answer)
    return Record(cell, race([own, *cliques.ccr(bench, cell)], bench.rules))


def _row_without_k(record: Record) -> dict[str, str]:
    return {"k": ABSENT, **lead_row(record), "fastest peer": ABSENT}


_SPARSE = cells(**dict.fromkeys(("com_dblp", "loc_gowalla", "soc_Epinions1", "web_NotreDame", "ca_HepPh"), (2,)))

SUITES = {
    "count": Suite(
        "Counting",
        "BitCol's time leaves out its orienting, and the Python libraries' leaves out building their graph.",
        COUNTING_CELLS,
        _count,
        lead_row,
        mean_lead,
        peer_files(".adj", ".el"),
    ),
    "peel": Suite(
        "Peeling, with the initial count",
        "kClist's time includes reading the file. CBND prints only its count, so its cores are not compared.",
        PEELING_CELLS,
        _peel,
        lead_row,
        mean_lead,
        peer_files(".adj", ".el", ".nm"),
    ),
    "enumerate": Suite(
        "The paper's recursion",
        '`method="enumerate"` against the authors\' code.',
        cells(com_dblp=(4, 5), loc_gowalla=(4, 6), soc_Epinions1=(4, 6), ego_facebook=(4, 5), biogrid_all=(4,)),
        _enumerate,
        lead_row,
        prepare=peer_files(".adj"),
    ),
    "estimate": Suite(
        "Sampling",
        f"{_COLORS} colours. Each error is that of one seed.",
        cells(com_dblp=(4, 6), soc_Epinions1=(4,), ego_facebook=(5,), biogrid_all=(5,)),
        _estimate,
        _estimate_row,
        prepare=peer_files(".adj"),
    ),
    "largest": Suite(
        "The largest clique",
        "On one thread, since MC-BRB is serial.",
        [*_SPARSE, *cells(ego_facebook=(2,), biogrid_all=(2,), power_law=(2,), planted=(2,), dense=(2,))],
        _largest,
        _row_without_k,
        mean_lead,
        peer_files(".lists"),
    ),
    "maximal": Suite(
        "The maximal cliques",
        "kclique makes a tuple of labels for each. CCR only counts them, and its time leaves out its core order.",
        [*_SPARSE, *cells(power_law=(2,), random=(2,))],
        _maximal,
        _row_without_k,
        mean_lead,
        peer_files(".nm"),
    ),
    "listing": Suite(
        "Listing into batches",
        "`clique_batches` against igraph's `cliques`.",
        cells(ca_GrQc=(4, 5), ego_facebook=(3,), soc_Epinions1=(4, 5)),
        _listing,
        _listing_row,
    ),
}
