"""The compiled peers' executables, and running one as an entrant."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from .. import instructions
from ..bench import Bench
from ..processes import Finished, execute
from ..race import Answer, Entrant, Run, RunFailed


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
    "CCAS": Program("ccas", "ccas", ""),
    "AccTruss": Program("AccTrussDecomposition", "pkt-inter-shrink", "Malloc Time:", "Parallel K-Truss:"),
    "nd": Program("nucleus", "nucleus", "nEdge:", "maxK for"),
    "cpm": Program("CPM", "cpm", ""),
    "cp5": Program("MaximalCliques", "cp5", ""),
    "KCPC": Program("kcpc", "kcpc", "degeneracy:", "kcpc num:"),
    "MCL": Program("mcl", "mcl", ""),
    "ClusterONE": Program("cl1", "cluster_one", ""),
    "CoDeSEG": Program("CoDeSEG", "CoDeSEG", ""),
    "MC-BRB": Program("MC-BRB", "MC-BRB", ""),
    "CCR": Program("coreCliqueRemoval", "MCEparallel", "numThreads:"),
    "SR-kCCE": Program("kCliqueCountEstimation", "kCliqueC", "max_core:", "Total time:"),
    "DPColorPath": Program("kCliqueCountEstimation", "kCliqueC", "max_core:", "Total time:"),
}

_NUMBER = r"\s*([0-9.e+-]+)"
_Reader = Callable[[Finished, Path], tuple[float, Answer]]


def executable(bench: Bench, name: str) -> Path | None:
    if bench.ours_only:
        return None
    inside = Path("bin-avx2" if instructions.is_restricted() else "bin", PROGRAMS[name].executable)
    path = bench.peer_folder and bench.peer_folder / inside
    if path and os.access(path, os.X_OK):
        return path
    bench.missing.add(f"{name} ({inside} in the peers' folder)")
    return None


def commits(peer_folder: Path) -> dict[str, str]:
    """The commit of each peer whose checkout is there."""
    return {
        name: subprocess.check_output(["git", "rev-parse", "--short=12", "HEAD"], cwd=folder, text=True).strip()
        for name, program in PROGRAMS.items()
        if ((folder := peer_folder / program.checkout) / ".git").exists()
    }


def find(text: str, before: str) -> str:
    if match := re.search(before + _NUMBER, text, re.MULTILINE):
        return match[1]
    raise RunFailed(f"its output has no {before!r}")


def entrant(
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
