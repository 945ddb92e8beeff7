"""The peers that find groups: how each is called, and where it prints its time and its answer."""

from __future__ import annotations

import json
from pathlib import Path

import kclique_core as kc

from ..bench import Bench, Cell
from ..processes import Finished
from ..race import Answer, Entrant, RunFailed
from .programs import entrant, find

_CCAS_ITERATIONS = 10
_KCPC_SMALL_SET = 10  # its parameter l


def _written(folder: Path, pattern: str) -> str:
    if path := next(folder.glob(pattern), None):
        return path.read_text()
    raise RunFailed(f"it wrote no {pattern}")


def acctruss(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        steps = ("Init Eid Time:", "Init EdgeSupport Time:", "Parallel K-Truss:")
        edges_by_core = json.loads(_written(bench.peer_file(cell.graph, ".lists"), "*.histogram"))
        core_sum = sum(core * n_edges for core, n_edges in enumerate(edges_by_core))
        seconds = sum(float(find(finished.output, step)) for step in steps)
        return seconds, {"max_core": len(edges_by_core) - 1, "core_sum": core_sum}

    return entrant(bench, "AccTruss", lambda: [bench.peer_file(cell.graph, ".lists"), "org"], read)


def nd(bench: Bench, cell: Cell, r: int, *, tree: bool = False) -> list[Entrant]:
    """Peels r-cliques by 4-cliques; there is no entrant at another k."""

    def read(finished: Finished, folder: Path) -> tuple[float, Answer]:
        log = _written(folder, "*_Hierarchy" if tree else "*_K")
        answer = {"count": int(find(log, "# 4-cliques:")), "max_core": int(find(finished.output, "-nucleus:"))}
        if tree:
            answer["groups"] = len(_written(folder, "*_NUCLEI").splitlines()) - 1  # one is the whole graph
        return float(find(log, "decomposition time:" if tree else "Total time:")), answer

    if cell.k != 4:
        return []
    return entrant(bench, "nd", lambda: [bench.peer_file(cell.graph, ".nm"), f"{r}4", "YES" if tree else "NO"], read)


def cpm(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        return finished.wall_seconds, {"groups": int(find(finished.output, "-clique communities ="))}

    return entrant(bench, "cpm", lambda: [cell.k, bench.peer_file(cell.graph, ".el")], read)


def cp5(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, folder: Path) -> tuple[float, Answer]:
        members = _written(folder, f"out/comm{cell.k}")
        return finished.wall_seconds, {"groups": len(members.splitlines()), "members": len(members.split())}

    return entrant(bench, "cp5", lambda: [bench.peer_file(cell.graph, ".el"), "out", "-k", cell.k, "-K", cell.k], read)


def kcpc(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        return float(find(finished.output, "all time:")) / 1000, {"groups": int(find(finished.output, "kcpc num:"))}

    return entrant(bench, "KCPC", lambda: [bench.peer_file(cell.graph, ".tabs"), cell.k, _KCPC_SMALL_SET, 0], read)


def ccas(bench: Bench, cell: Cell) -> list[Entrant]:
    """It is told the size of the largest clique, off the clock."""

    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        density = find(finished.output, "(?:Maximum density is|density :)")
        return finished.wall_seconds, {"density_reached": float(density)}

    def arguments() -> list[object]:
        graph = bench.graph(cell.graph)
        largest = bench.held(cell.graph, "largest clique", lambda: kc.largest_clique(graph, **bench.options))
        return [bench.peer_file(cell.graph, ".nm"), cell.k, _CCAS_ITERATIONS, 0, len(largest)]

    return entrant(bench, "CCAS", arguments, read)


def kclist_plus_plus(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, folder: Path) -> tuple[float, Answer]:
        log = "".join(path.read_text() for path in folder.glob("stat_exact_*"))
        return finished.wall_seconds, {"density": float(find(log, r"(?:Goldberg|Max Flow)\t\d+\t\d+\t"))}

    return entrant(
        bench, "kClist++", lambda: [bench.threads, cell.k, bench.peer_file(cell.graph, ".el"), "bench"], read
    )
