"""What every suite is given: the settings, the graphs, and a cache of converted files."""

from __future__ import annotations

import contextlib
import dataclasses
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import kclique_core as kc

from . import graphs, known
from .race import Entry, Rules

_TOY_SCALE = 0.005
_WITH_GROUPS = ".edges.tsv.gz"


class Cell(NamedTuple):
    graph: str
    k: int

    def __str__(self) -> str:
        return f"{self.graph}:{self.k}"


def cells(**sizes: Sequence[int]) -> list[Cell]:
    """Cells from keywords, in which `_` stands for the `-` of a graph's name."""
    return [Cell(graph.replace("_", "-"), k) for graph, ks in sizes.items() for k in ks]


@dataclasses.dataclass
class Record:
    """The raw result of one cell of one suite."""

    cell: Cell
    entries: dict[str, Entry]
    facts: dict[str, Any] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass
class Bench:
    graph_folder: Path | None
    peer_folder: Path | None
    cache: Path
    threads: int
    rules: Rules
    ours_only: bool = False
    toy: bool = False
    group_folder: Path | None = None
    other_checkout: Path | None = None
    missing: set[str] = dataclasses.field(default_factory=set)
    _held: tuple[str, dict[str, Any]] = ("", {})
    _open: dict[str, Any] = dataclasses.field(default_factory=dict)
    _closing: contextlib.ExitStack = dataclasses.field(default_factory=contextlib.ExitStack)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of each of our calls; everything else is left at its default."""
        return {"threads": self.threads, "progress": False}

    def published_file(self, name: str) -> Path | None:
        endings = (".txt.gz", ".txt", ".ungraph.txt.gz", ".ungraph.txt", _WITH_GROUPS)
        folders = [folder for folder in (self.graph_folder, self.group_folder) if folder]
        paths = [folder / (name + ending) for folder in folders for ending in endings]
        return next((path for path in paths if path.is_file()), None)

    def has_graph(self, name: str) -> bool:
        found = name in graphs.FAMILIES or name in known.GENERATED or self.published_file(name) is not None
        if not found:
            self.missing.add(f"the graph {name}")
        return found

    def held(self, name: str, form: str, make: Callable[[], Any]) -> Any:
        """One form of a graph, kept in memory until another graph is asked for."""
        if self._held[0] != name:
            self._held = (name, {})
        forms = self._held[1]
        if form not in forms:
            forms[form] = make()
        return forms[form]

    def kept_open(self, name: str, make: Callable[[], contextlib.AbstractContextManager[Any]]) -> Any:
        """Something that all cells share, until `close`."""
        if name not in self._open:
            self._open[name] = self._closing.enter_context(make())
        return self._open[name]

    def close(self) -> None:
        self._open.clear()
        self._closing.close()

    def graph(self, name: str) -> kc.Graph:
        if name in graphs.FAMILIES:
            return self.held(name, "ours", lambda: graphs.generate(name, _TOY_SCALE if self.toy else 1))
        if name in known.GENERATED:
            return self.with_groups(name)[0]
        return self.held(name, "ours", lambda: _read(self.published_file(name)))

    def with_groups(self, name: str) -> known.Known:
        """A generated network and its known groups."""
        return self.held(name, "with groups", known.GENERATED[name])

    def cached(self, name: str, ending: str, write: Callable[[Path], object] | None = None) -> Path:
        """A file derived from the graph, named after its edges so that it cannot be stale."""
        stamp = self.held(name, "stamp", lambda: zlib.crc32(graphs.positions(self.graph(name)).tobytes()))
        path = self.cache / f"{name}-{stamp:08x}{ending}"
        self.cache.mkdir(parents=True, exist_ok=True)
        if write is not None and not path.exists():
            write(path)
        return path

    def peer_file(self, name: str, suffix: str) -> Path:
        return self.cached(name, suffix, lambda path: graphs.write_for_peers(self.graph(name), path))


def _read(path: Path | None) -> kc.Graph:
    weighted = str(path).endswith(_WITH_GROUPS) and "weight" in pd.read_csv(path, sep="\t", nrows=0)
    return kc.load(path, weights=weighted, progress=False)


def peer_files(*suffixes: str) -> Callable[[Bench, Cell], object]:
    """The `prepare` of a suite that reads these forms of its graphs."""
    return lambda bench, cell: [bench.peer_file(cell.graph, suffix) for suffix in suffixes]


class Suite(NamedTuple):
    """`measure` makes a cell's record; `row` and `summary` turn records into a table and the text below it."""

    title: str
    about: str
    cells: Sequence[Cell]
    measure: Callable[[Bench, Cell], Record]
    row: Callable[[Record], dict[str, str]]
    summary: Callable[[Sequence[Record]], str] | None = None
    prepare: Callable[[Bench, Cell], object] | None = None
