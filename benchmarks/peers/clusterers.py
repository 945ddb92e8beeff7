"""The peers that look for a network's real groups, at their default settings."""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..bench import Bench, Cell
from ..graphs import positions
from ..processes import Finished
from ..race import Answer, Entrant, Run
from . import libraries, programs

Judge = Callable[[Iterable[Iterable[int]]], Answer]  # of groups of vertex positions


def _variant(weighted: bool) -> str:
    return " weighted" * weighted


def _edge_file(bench: Bench, cell: Cell, weighted: bool) -> Path:
    graph = bench.graph(cell.graph)
    if not weighted:
        return bench.peer_file(cell.graph, ".el")
    table = pd.DataFrame(positions(graph)).assign(weight=graph.weights)
    return bench.cached(cell.graph, ".abc", lambda path: table.to_csv(path, sep=" ", header=False, index=False))


def _lines(text: str) -> list[list[int]]:
    return [list(map(int, line.split())) for line in text.splitlines() if re.fullmatch(r"[\d\s]+", line)]


def leiden(bench: Bench, cell: Cell, judge: Judge, weighted: bool = False) -> list[Entrant]:
    def run(cap: float) -> Run:
        _, graph = libraries.converted(bench, cell, "igraph")
        weights = bench.graph(cell.graph).weights if weighted else None

        def find() -> Any:
            random.seed(0)
            return graph.community_leiden("modularity", weights=weights)

        return libraries.forked(find, judge, cap)

    return [Entrant("Leiden" + _variant(weighted), run) for _ in libraries.installed(bench, ["igraph"])]


def infomap(bench: Bench, cell: Cell, judge: Judge, weighted: bool = False) -> list[Entrant]:
    def run(cap: float) -> Run:
        import infomap

        graph, solver = bench.graph(cell.graph), infomap.Infomap("--two-level --silent")
        weights = np.asarray(graph.weights) if weighted else np.ones(graph.m)
        solver.add_links(zip(*positions(graph).T.tolist(), weights.tolist(), strict=True))

        def answer(_: object) -> Answer:
            modules = pd.Series(solver.get_modules())
            return judge(modules.groupby(modules).groups.values())

        return libraries.forked(solver.run, answer, cap)

    return [Entrant("Infomap" + _variant(weighted), run) for _ in libraries.installed(bench, ["infomap"])]


def _program(
    bench: Bench, name: str, arguments: Callable[[], list[object]], judge: Judge, variant: str
) -> list[Entrant]:
    """One that writes a group on each line, to the file `out` or else to the terminal."""

    def read(finished: Finished, folder: Path) -> tuple[float, Answer]:
        written = folder / "out"
        return finished.wall_seconds, judge(_lines(written.read_text() if written.exists() else finished.output))

    return programs.entrant(bench, name, arguments, read, variant.strip())


def mcl(bench: Bench, cell: Cell, judge: Judge, weighted: bool = False) -> list[Entrant]:
    flags = ["--abc", "-I", 2, "-o", "out"]
    return _program(bench, "MCL", lambda: [_edge_file(bench, cell, weighted), *flags], judge, _variant(weighted))


def cluster_one(bench: Bench, cell: Cell, judge: Judge, weighted: bool = False) -> list[Entrant]:
    return _program(bench, "ClusterONE", lambda: [_edge_file(bench, cell, weighted)], judge, _variant(weighted))


def codeseg(bench: Bench, cell: Cell, judge: Judge, weighted: bool = False, overlaps: bool = False) -> list[Entrant]:
    flags = ["-o", "out", "-n", 10, "-e", 0.3, "-p", bench.threads, *["-w"] * weighted, *["-x"] * overlaps]
    variant = _variant(weighted) + " overlapping" * overlaps
    return _program(bench, "CoDeSEG", lambda: ["-i", _edge_file(bench, cell, weighted), *flags], judge, variant)


def every_variant(bench: Bench, cell: Cell, judge: Judge) -> list[Entrant]:
    """With and without the weights, if there are any, and CoDeSEG with and without overlaps."""
    found = []
    for weighted in (False, True)[: 1 + (bench.graph(cell.graph).weights is not None)]:
        for peer in leiden, infomap, mcl, cluster_one, codeseg:
            found += peer(bench, cell, judge, weighted)
        found += codeseg(bench, cell, judge, weighted, overlaps=True)
    return found
