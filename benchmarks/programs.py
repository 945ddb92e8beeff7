"""The C and C++ peers: how each is called, and where it prints its time and its answer."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from .bench import Bench, Cell
from .processes import Finished, execute
from .race import Answer, Entrant, Run, RunFailed


class Program(NamedTuple):
    """Its executable is `PEERS/bin/<executable>` and its checkout `PEERS/<checkout>`."""

    checkout: str
    executable: str
    loaded: str  # what it prints just before its own clock starts; empty if its wall time is used
    done: str = ""  # what it prints when that clock has stopped; freeing memory can take longer than the run
    patience: float = 1  # wall seconds allowed for each second of the cap, where its clocks leave steps out


PROGRAMS = {
    "GBBS": Program("gbbs", "Clique_main", "### Params", "### Running Time:"),
    "PivotScale": Program("pivotscale", "pivotscale", "Build Time", "Total Time:"),
    "BitCol": Program("k-clique-listing", "BitColNodeParallel", "Iterate over all cliques", "List Time ="),
    "kClist": Program("kClist", "kClistCore", ""),
    "CBND": Program("nclique", "degeneracy_cliques", "Graph Memory", "NucleusCoreDecomposition took:", 1.5),
    "kClist++": Program("kclistpp", "kCDensestMem", ""),
}
GBBS_OPTIONS = (
    ("DEGREE", "VERT"),
    ("GOODRICHPSZONA", "EDGE"),
    ("GOODRICHPSZONA", "VERT"),
    ("DEGREE", "EDGE"),
)

_NUMBER = r"\s*([0-9.e+-]+)"
_Reader = Callable[[Finished, Path], tuple[float, Answer]]


def executable(bench: Bench, name: str) -> Path | None:
    if bench.ours_only:
        return None
    path = bench.peer_folder and bench.peer_folder / "bin" / PROGRAMS[name].executable
    if path and os.access(path, os.X_OK):
        return path
    bench.missing.add(f"{name} (bin/{PROGRAMS[name].executable} in the peers' folder)")
    return None


def commits(peer_folder: Path) -> dict[str, str]:
    """The commit of each peer whose checkout is there."""
    return {
        name: subprocess.check_output(["git", "rev-parse", "--short=12", "HEAD"], cwd=folder, text=True).strip()
        for name, program in PROGRAMS.items()
        if ((folder := peer_folder / program.checkout) / ".git").exists()
    }


def _find(text: str, before: str) -> str:
    if match := re.search(before + _NUMBER, text, re.MULTILINE):
        return match[1]
    raise RunFailed(f"its output has no {before!r}")


def _entrant(
    bench: Bench, name: str, arguments: Callable[[], Sequence[object]], read: _Reader, variant: str = ""
) -> list[Entrant]:
    """The entrant, or none if the program is missing. `arguments` may convert the graph."""
    path = executable(bench, name)
    if path is None:
        return []
    threads = dict.fromkeys(("PARLAY_NUM_THREADS", "OMP_NUM_THREADS"), bench.threads)

    def run(cap: float) -> Run:
        with tempfile.TemporaryDirectory() as scratch:
            # CBND opens its table of binomials by a path relative to its checkout.
            folder = path.parent.parent / PROGRAMS[name].checkout if name == "CBND" else Path(scratch)
            if not folder.is_dir():
                raise RunFailed(f"it must run in its checkout, {folder}")
            command = [path, *arguments()]
            program = PROGRAMS[name]
            markers = (program.loaded, program.done)
            finished = execute(command, cap * program.patience, between=markers, folder=folder, environment=threads)
            if finished is None:
                return Run(cap, stopped=True)
            return Run(*read(finished, folder), peak_bytes=finished.peak_bytes)

    return [Entrant(f"{name} {variant}".strip(), run)]


def _read_gbbs(finished: Finished, _: Path) -> tuple[float, Answer]:
    text = finished.output
    answer = {"estimate" if "sparse count" in text else "count": int(_find(text, "^count:"))}
    if "rho:" in text:
        answer |= {"rounds": int(_find(text, "rho:")), "max_core": int(_find(text, "clique core:"))}
    return float(_find(text, "### Running Time:")), answer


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
        return _entrant(
            bench,
            "GBBS",
            lambda: ["-s", "-rounds", 1, *chosen, graph_file()],
            _read_gbbs,
            f"{order}/{parallelism}",
        )

    return [entrant for pair in options for entrant in variant(*pair)]


def gbbs_peeling(bench: Bench, cell: Cell) -> list[Entrant]:
    """The first two sets cover every option. If both are stopped, the mixed sets are not tried."""
    entrants = gbbs(bench, cell, "--peel")
    first = tuple(entrant.name for entrant in entrants[:2])
    return entrants[:2] + [entrant._replace(hopeless_after=first) for entrant in entrants[2:]]


def pivotscale(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        text = finished.output
        return float(_find(text, "Total Time:")), {"count": int(_find(text, r"^k:\s+\d+\s"))}

    return _entrant(bench, "PivotScale", lambda: ["-s", "-f", bench.peer_file(cell.graph, ".el"), "-c", cell.k], read)


def bitcol(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        return float(_find(finished.output, "List Time =")), {"count": int(_find(finished.output, "-cliques:"))}

    return _entrant(bench, "BitCol", lambda: [bench.threads, cell.k, bench.peer_file(cell.graph, ".el")], read)


def kclist(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        labels = {"count": r"Number of \d+-cliques:", "max_core": "core number of the graph ="}
        return finished.wall_seconds, {name: int(_find(finished.output, at)) for name, at in labels.items()}

    outputs = ("counts", "cores", "densest")
    return _entrant(bench, "kClist", lambda: [cell.k, bench.peer_file(cell.graph, ".el"), *outputs], read)


def cbnd(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, _: Path) -> tuple[float, Answer]:
        steps = ("Tree Build took:", "NucleusCoreDecomposition took:")
        milliseconds = sum(float(_find(finished.output, step)) for step in steps)
        return milliseconds / 1000, {"count": float(_find(finished.output, "-Clique count:"))}

    return _entrant(bench, "CBND", lambda: [bench.peer_file(cell.graph, ".nm"), 1, cell.k], read)


def kclist_plus_plus(bench: Bench, cell: Cell) -> list[Entrant]:
    def read(finished: Finished, folder: Path) -> tuple[float, Answer]:
        log = "".join(path.read_text() for path in folder.glob("stat_exact_*"))
        return finished.wall_seconds, {"density": float(_find(log, r"(?:Goldberg|Max Flow)\t\d+\t\d+\t"))}

    return _entrant(
        bench, "kClist++", lambda: [bench.threads, cell.k, bench.peer_file(cell.graph, ".el"), "bench"], read
    )
