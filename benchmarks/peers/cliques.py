"""The peers in counting, estimating, listing and peeling: how each is called, and how its output is read."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from ..bench import Bench, Cell
from ..processes import Finished
from ..race import Answer, Entrant
from .programs import entrant, find

GBBS_OPTIONS = (
    ("DEGREE", "VERT"),
    ("GOODRICHPSZONA", "EDGE"),
    ("GOODRICHPSZONA", "VERT"),
    ("DEGREE", "EDGE"),
)

# The estimators stop after a number of hits proportional to log(2/δ)/ε², with δ fixed at 0.01.
# An ε this much larger stops them where δ = 0.05 would, which is our confidence.
_TO_95_PERCENT = math.sqrt(math.log(2 / 0.01) / math.log(2 / 0.05))


def _read_gbbs(finished: Finished, _: Path) -> tuple[float, Answer]:
    text = finished.output
    answer = {"estimate" if "sparse count" in text else "count": int(find(text, "^count:"))}
    if "rho:" in text:
        answer |= {"rounds": int(find(text, "rho:")), "max_core": int(find(text, "clique core:"))}
    return float(find(text, "### Running Time:")), answer


def gbbs(
    bench: Bench,
    cell: Cell,
    *flags: object,
    options: Sequence[tuple[str, str]] = GBBS_OPTIONS,
    file: Callable[[], Path] | None = None,
) -> list[Entrant]:
    """An entrant for each set of options."""
    graph_file = file or (lambda: bench.peer_file(cell.graph, ".adj"))

    def variant(order: str, parallelism: str) -> list[Entrant]:
        chosen = ["-k", cell.k, "--directType", order, "--parallelType", parallelism, *flags]
        return entrant(
            bench,
            "GBBS",
            lambda: ["-s", "-rounds", 1, *chosen, graph_file()],
            _read_gbbs,
            f"{order}/{parallelism}",
        )

    return [each for pair in options for each in variant(*pair)]


def gbbs_peeling(bench: Bench, cell: Cell) -> list[Entrant]:
    """The first two sets cover every option. If both are stopped, the mixed sets are not tried."""
    entrants = gbbs(bench, cell, "--peel")
    first = tuple(each.name for each in entrants[:2])
    return entrants[:2] + [each._replace(hopeless_after=first) for each in entrants[2:]]


def pivotscale(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        text = finished.output
        return float(find(text, "Total Time:")), {"count": int(find(text, r"^k:\s+\d+\s"))}

    return entrant(bench, "PivotScale", lambda: ["-s", "-f", bench.peer_file(cell.graph, ".el"), "-c", cell.k], read)


def bitcol(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        return float(find(finished.output, "List Time =")), {"count": int(find(finished.output, "-cliques:"))}

    return entrant(bench, "BitCol", lambda: [bench.threads, cell.k, bench.peer_file(cell.graph, ".el")], read)


def kclist(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        labels = {"count": r"Number of \d+-cliques:", "max_core": "core number of the graph ="}
        return finished.wall_seconds, {name: int(find(finished.output, at)) for name, at in labels.items()}

    outputs = ("counts", "cores", "densest")
    return entrant(bench, "kClist", lambda: [cell.k, bench.peer_file(cell.graph, ".el"), *outputs], read)


def cbnd(bench: Bench, cell: Cell, r: int = 1) -> list[Entrant]:
    """Peels r-cliques by k-cliques."""

    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        steps = ("Tree Build took:", "NucleusCoreDecomposition took:")
        milliseconds = sum(float(find(finished.output, step)) for step in steps)
        return milliseconds / 1000, {"count": float(find(finished.output, "-Clique count:"))}

    return entrant(bench, "CBND", lambda: [bench.peer_file(cell.graph, ".nm"), r, cell.k], read)


def estimator(bench: Bench, cell: Cell, name: str, relative_error: float) -> list[Entrant]:
    """SR-kCCE or DPColorPath, at 95% confidence."""

    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        microseconds = int(find(finished.output.replace(",", ""), "Total time:"))
        return microseconds / 1e6, {"approximation": float(find(finished.output, "total_estimate_cnt:"))}

    chosen = ["-k", cell.k, "-a", name, "-e", relative_error * _TO_95_PERCENT]
    return entrant(bench, name, lambda: ["-b", "-g", bench.peer_file(cell.graph, ".lists"), *chosen], read)


def mc_brb(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        result = finished.output[finished.output.rfind("Clique Size:") :].replace(",", "")
        return int(find(result, "Total Time:")) / 1e6, {"size": int(find(result, "Clique Size:"))}

    return entrant(bench, "MC-BRB", lambda: ["MC-BRB", bench.peer_file(cell.graph, ".lists")], read)


def ccr(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        text = finished.output
        return float(find(text, "initTime:")) + float(find(text, "^time:")), {"count": int(find(text, "Mclique:"))}

    return entrant(
        bench, "CCR", lambda: ["-f_txt", bench.peer_file(cell.graph, ".nm"), "-t", bench.threads, "-steal"], read
    )
