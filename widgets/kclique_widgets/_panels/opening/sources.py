"""The ways to choose a graph or a table: a sample, a file on the server, an upload, or a notebook variable."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.core.getipython import get_ipython

import kclique_core as kc

from ..._model.opening.sources import START_VARIABLE, Source
from ..._model.state import State
from ..._parts.boxes import box, button, text
from ..._parts.markup import paragraph
from ..._parts.table import Table
from ..._parts.transfer import UPLOAD_FOLDER, Upload
from ..._text import shortened
from ..base import Panel

Take = Callable[[Source], object]

_GRAPH_PACKAGES = ("networkx", "igraph", "scipy")


class Samples(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.table = Table(lambda name: state.load(Source("dataset", name, name)), page_size=20)
        notes = dict.fromkeys(kc.datasets.names(), "") | dict.fromkeys(
            kc.datasets.downloadable(), " Downloaded on first use."
        )
        about = [kc.datasets.describe(name) + note for name, note in notes.items()]
        self.table.show(pd.DataFrame({"sample": list(notes), "about": about}, list(notes)))
        self.widget = box("kc-stack kc-prose", self.table)

    def refresh(self) -> None:
        source = self.state.source
        self.table.mark([source.value] if source is not None and source.kind == "dataset" else [])


def _size(entry: os.DirEntry[str]) -> str:
    try:
        size = entry.stat().st_size
    except OSError:  # a broken link
        return ""
    unit = min((len(str(size)) - 1) // 3, 3)
    return f"{size / 1000**unit:,.{min(unit, 1)}f} {('bytes', 'kB', 'MB', 'GB')[unit]}"


def listing(folder: Path) -> pd.DataFrame:
    """The parent, then the folders, then the files, indexed by path. Hidden ones are left out."""
    with os.scandir(folder) as found:
        entries = [(not os.path.isdir(entry), entry.name.casefold(), entry) for entry in found if entry.name[0] != "."]
    rows = {} if folder.parent == folder else {folder.parent: ("↑ Up one folder", "")}
    for is_file, _, entry in sorted(entries, key=lambda row: row[:2]):
        rows[Path(entry.path)] = (entry.name, _size(entry)) if is_file else (entry.name + "/", "folder")
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype=object), ["name", "size"], dtype=object)


class Browser(Panel):
    def __init__(self, state: State, take: Take) -> None:
        super().__init__(state)
        self._take = take
        self.path = widgets.Text(description="Path", continuous_update=False, _dom_classes=["kc-wide"])
        self.table = Table(self._open, page_size=8)
        self._folder = Path(os.environ.get(START_VARIABLE) or Path.cwd())
        self._open(self._folder)
        self.path.observe(self._typed, "value")
        again = button("Refresh", lambda: self._open(self._folder))
        hint = text(paragraph("Files on the machine where Jupyter runs. Click one, or type a path and press Enter."))
        self.widget = box("kc-stack", hint, box("kc-row", self.path, again), self.table)

    def _typed(self, change: dict[str, Any]) -> None:
        if change["new"] != str(self._folder):
            self._open(self._folder / os.path.expanduser(change["new"].strip().strip('"')))

    def _open(self, path: Path) -> None:
        if not os.path.isdir(path):
            self._take(Source.of(path))
            if not os.path.isfile(path):
                return  # a mistyped path stays, to be corrected
            if Path(os.path.abspath(path.parent)) == self._folder:
                self.path.value = str(self._folder)
                return
            path = path.parent  # the box reports only a change, so the file's path could not be entered again
        self._folder = Path(os.path.abspath(path))
        self.path.value = str(self._folder)
        try:
            self.table.show(listing(self._folder), "This folder is empty.")
        except OSError as error:
            self.table.show(pd.DataFrame(), f"Cannot open this folder: {error.strerror}.")

    def refresh(self) -> None:
        """The listing is read again only on request."""


class Uploads(Panel):
    def __init__(self, state: State, take: Take) -> None:
        super().__init__(state)
        self.upload = Upload(lambda path: take(Source.of(path)))
        hint = (
            "Edge lists, CSV, Excel, GraphML, GEXF, Matrix Market and more, packed or not. " * (take == state.load)
            + f"The file is kept in {UPLOAD_FOLDER} beside this notebook."
        )
        self.widget = box("kc-stack", self.upload, text(paragraph(hint)))

    def refresh(self) -> None:
        """The page keeps its own progress."""


def looks_like_a_graph(value: Any) -> bool:
    if isinstance(value, list | tuple | set):
        first = next(iter(value), None)
        return isinstance(first, list | tuple) and len(first) in (2, 3)
    if isinstance(value, type):
        return False
    kind = type(value)
    known = any(base.__module__.partition(".")[0] in _GRAPH_PACKAGES for base in kind.__mro__)
    if known and any(hasattr(kind, method) for method in ("add_edge", "tocoo")):
        return True
    is_table = kind.__module__.partition(".")[0] in ("numpy", "pandas") and getattr(value, "ndim", 0) == 2
    return isinstance(value, kc.Graph) or (is_table and value.shape[1] >= 2 - isinstance(value, pd.DataFrame))


class Variables(Panel):
    def __init__(self, state: State, take: Take) -> None:
        super().__init__(state)
        self._take = take
        self.table = Table(self._use)
        hint = text(paragraph("The variables of this notebook that look like graphs or tables."))
        self.widget = box("kc-stack kc-prose", hint, self.table, box("kc-row", button("Look again", self.refresh)))
        self._kinds: dict[str, str] | None = None

    def _namespace(self) -> dict[str, Any]:
        shell = get_ipython()
        return {} if shell is None else {n: v for n, v in dict(shell.user_ns).items() if n not in shell.user_ns_hidden}

    def _use(self, name: str) -> None:
        if name in (namespace := self._namespace()):
            self._take(Source("object", namespace[name], name))
        self.refresh()

    def refresh(self) -> None:
        kinds = {
            name: shortened(type(value).__name__, 40)
            for name, value in self._namespace().items()
            if not name.startswith("_") and looks_like_a_graph(value)
        }
        if kinds != self._kinds:
            self._kinds = kinds
            empty = "None yet. Make a DataFrame, a list of pairs, a matrix or a networkx graph in a cell."
            self.table.show(pd.DataFrame({"variable": list(kinds), "type": list(kinds.values())}, list(kinds)), empty)
