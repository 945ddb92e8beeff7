"""Trusses, nuclei and communities, beside other programs."""

from __future__ import annotations

import functools
import math

import pandas as pd

import kclique_core as kc

from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..peers import cliques, groups
from ..race import Answer, ours, race
from ..tables import ABSENT, lead, ratio, seconds
from .calls import GROUPING_CELLS
from .rows import lead_row, mean_lead


def _cores_answer(counts: pd.Series, cores: pd.Series, r: int, s: int) -> Answer:
    return {
        "count": int(counts.sum()) // math.comb(s, r),
        "max_core": int(cores.to_numpy().max(initial=0)),
        "core_sum": int(cores.sum()),
    }


def _nucleus_answer(result: kc.Nucleus) -> Answer:
    cores = result.cores
    return _cores_answer(cores["cliques"], cores["core"], result.r, result.s)


def _truss(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    truss = ours(
        "kclique",
        lambda: kc.truss(graph, **bench.options),
        lambda edges: _cores_answer(edges["triangles"], edges["truss"] - 2, 2, 3),
    )
    return Record(cell, race([truss, *groups.acctruss(bench, cell)], bench.rules))


def _cores(r: int, bench: Bench, cell: Cell) -> Record:
    decompose = functools.partial(kc.nucleus, bench.graph(cell.graph), r, cell.k, **bench.options)
    rivals = cliques.cbnd(bench, cell, r) + groups.nd(bench, cell, r)
    return Record(cell, race([ours("kclique", decompose, _nucleus_answer), *rivals], bench.rules))


def _tree(r: int, bench: Bench, cell: Cell) -> Record:
    decompose = functools.partial(kc.nucleus, bench.graph(cell.graph), r, cell.k, **bench.options)

    def with_tree() -> tuple[kc.Nucleus, int]:
        result = decompose()
        return result, len(result.groups)

    entrants = [
        ours("kclique", with_tree, lambda found: {**_nucleus_answer(found[0]), "groups": found[1]}),
        ours("cores alone", decompose, _nucleus_answer),
        *groups.nd(bench, cell, r, tree=True),
    ]
    return Record(cell, race(entrants, bench.rules))


def _tree_row(record: Record) -> dict[str, str]:
    entries = record.entries
    return {
        "nuclei": f"{entries['kclique'].answer['groups']:,}",
        "cores alone": seconds(entries["cores alone"]),
        "with the tree": seconds(entries["kclique"]),
        "ratio": str(ratio(entries["kclique"], entries["cores alone"])),
        "nd, with the tree": seconds(entries.get("nd")),
        "lead": str(lead(entries)),
    }


def _communities(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    percolation = ours(
        "kclique",
        lambda: kc.communities(graph, cell.k, **bench.options),
        lambda found: {"groups": len(found), "members": int(found.table["n_vertices"].sum())},
    )
    rivals = groups.cpm(bench, cell) + groups.cp5(bench, cell) + groups.kcpc(bench, cell)
    return Record(cell, race([percolation, *rivals], bench.rules))


SUITES = {
    "truss": Suite(
        "Trusses",
        "The largest truss number and the sum of all are compared.",
        [Cell(cell.graph, 3) for cell in GROUPING_CELLS],
        _truss,
        lambda record: {"k": ABSENT, **lead_row(record)},
        mean_lead,
        peer_files(".lists"),
    ),
    **{
        f"nucleus-{r}": Suite(
            f"The cores of the ({r}, k) nuclei",
            "Without the tree. CBND prints only its count of k-cliques, and nd also its largest core.",
            GROUPING_CELLS,
            functools.partial(_cores, r),
            lead_row,
            mean_lead,
            peer_files(".nm"),
        )
        for r in (2, 3)
    },
    **{
        f"tree-{r}": Suite(
            f"The tree of the ({r}, k) nuclei",
            "Both sides also count the edges in each nucleus, nd only up to 500 vertices. It writes them to a file.",
            GROUPING_CELLS,
            functools.partial(_tree, r),
            _tree_row,
            prepare=peer_files(".nm"),
        )
        for r in (2, 3)
    },
    "communities": Suite(
        "Communities by clique percolation",
        "The peers are serial. The times of cpm and cp5 include reading the file, and cp5's writing the communities.",
        cells(com_dblp=(4, 5), loc_gowalla=(4, 5)),
        _communities,
        lead_row,
        mean_lead,
        peer_files(".el", ".tabs"),
    ),
}
