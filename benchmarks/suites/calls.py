"""Our own calls as entrants, and the cells that several suites share."""

from __future__ import annotations

from typing import Any

import kclique_core as kc

from ..bench import Bench, Cell, cells
from ..race import Answer, Entrant, ours

PUBLISHED = ("com_dblp", "loc_gowalla", "soc_Epinions1", "ego_facebook", "web_NotreDame", "ca_HepPh", "biogrid_all")

COUNTING_CELLS = cells(
    com_dblp=(3, 4, 6, 8),
    loc_gowalla=(3, 4, 6, 9),
    soc_Epinions1=(4, 7),
    ego_facebook=(4, 5, 6),
    web_NotreDame=(4, 7),
    ca_HepPh=(5,),
    biogrid_all=(4, 5),
)
PEELING_CELLS = cells(
    com_dblp=(3, 4, 6),
    loc_gowalla=(3, 5),
    soc_Epinions1=(4, 6),
    ego_facebook=(4, 5),
    web_NotreDame=(4, 7),
    biogrid_all=(4,),
)


GROUPING_CELLS = cells(com_dblp=(4,), loc_gowalla=(4,), soc_Epinions1=(4,), ego_facebook=(4,))


def count_answer(count: int) -> Answer:
    return {"count": count}


def peel_answer(peeling: kc.Peeling) -> Answer:
    return {
        "count": peeling.n_cliques,
        "rounds": len(peeling.rounds),
        "max_core": int(peeling.rounds["threshold"].to_numpy().max(initial=0)),
        "peeled_density": peeling.densest.density,
    }


def counting(bench: Bench, cell: Cell, name: str = "kclique", **options: Any) -> Entrant:
    graph = bench.graph(cell.graph)
    return ours(name, lambda: kc.count(graph, cell.k, **bench.options | options), count_answer)


def peeling(bench: Bench, cell: Cell, name: str = "kclique", **options: Any) -> Entrant:
    graph = bench.graph(cell.graph)
    return ours(name, lambda: kc.peel(graph, cell.k, **bench.options | options), peel_answer)
