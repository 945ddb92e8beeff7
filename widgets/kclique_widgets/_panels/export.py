"""The Export tab."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

import kclique_core as kc

from .._exports import report as _report
from .._exports.script import script
from .._exports.tables import to_csv, to_graphml
from .._model.runs import Run, vertex_table
from .._model.settings import Source
from .._model.state import EXPORT, State
from .._parts.boxes import box, card, text
from .._parts.markup import heading
from .._parts.transfer import Download
from .._text import for_html
from .base import Panel
from .densest import OPTIMUM, members_table
from .spectrum import SPECTRUM

_SEARCH_SECONDS = 10.0


class _Snapshot(NamedTuple):
    """What the explorer showed when the button was pressed."""

    source: Source
    run: Run[kc.Peeling]
    best: kc.DenseSubgraph | None
    spectrum: pd.Series | None
    selected: tuple[int, ...]

    def optimum(self, **watch: Any) -> kc.DenseSubgraph:
        threads = self.run.settings.shared("threads")
        return self.best or kc.densest(
            self.run.graph, self.run.result.k, time_limit=_SEARCH_SECONDS, **threads, **watch
        )


def _report_file(shown: _Snapshot, **watch: Any) -> bytes:
    return _report.render(shown.source.name, shown.run, shown.optimum(**watch), shown.spectrum)


def _vertices_file(shown: _Snapshot, **_: Any) -> bytes:
    return to_csv(vertex_table(shown.run))


def _rounds_file(shown: _Snapshot, **_: Any) -> bytes:
    return to_csv(shown.run.result.rounds.rename_axis("round").reset_index())


def _members_file(shown: _Snapshot, **watch: Any) -> bytes:
    return to_csv(members_table(shown.run, shown.optimum(**watch)))


def _selection_file(shown: _Snapshot, **_: Any) -> bytes:
    return to_csv(vertex_table(shown.run).iloc[list(shown.selected)])


def _graph_file(shown: _Snapshot, **watch: Any) -> bytes:
    return to_graphml(shown.run.graph, vertex_table(shown.run), **watch)


def _subgraph_file(shown: _Snapshot, **watch: Any) -> bytes:
    return to_graphml(shown.run.graph.subgraph(shown.optimum(**watch).vertices), vertex_table(shown.run), **watch)


_FILES: dict[str, tuple[str, Callable[..., bytes]]] = {
    "Report": ("report.html", _report_file),
    "Vertices": ("vertices.csv", _vertices_file),
    "Rounds": ("rounds.csv", _rounds_file),
    "Densest members": ("densest.csv", _members_file),
    "Selected vertices": ("selection.csv", _selection_file),
    "Whole graph": ("graph.graphml", _graph_file),
    "Densest subgraph": ("densest.graphml", _subgraph_file),
}
_GROUPS = [
    (".html", "A report", "One HTML file with the summary, the figures and the members. It works offline."),
    (".csv", "Tables", "CSV for spreadsheets: a name that would run as a formula gets a leading apostrophe."),
    (".graphml", "For Gephi and Cytoscape", "GraphML, with each vertex's count and core number."),
]


def _stem(source: Source) -> str:
    return re.sub(r"[^\w-]+", "-", source.name.split(".")[0]).strip("-") or "graph"


class Export(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.buttons = {name: Download(name, functools.partial(self._export, name)) for name in _FILES}
        self.script = Download("Save the script", self._export_script)
        self.code = text()
        groups = [
            card(
                title,
                caption,
                box("kc-row", *(self.buttons[name] for name in _FILES if _FILES[name][0].endswith(suffix))),
            )
            for suffix, title, caption in _GROUPS
        ]
        images = text(heading("Figures", "Every figure has PNG and SVG buttons beside its title."))
        caption = "This script gives the same result without the explorer. Click it to select it all."
        self.widget = box(
            "kc-stack",
            box("kc-grid", *groups, box("kc-card", images)),
            card("Code", caption, self.code, box("kc-row", self.script)),
        )
        self._subject: object = None

    def _export(self, name: str, deliver: Callable[[str, bytes], None]) -> None:
        state, (ending, write) = self.state, _FILES[name]
        with state.lock:
            if state.peeled is None or state.source is None:
                return
            k = state.peeled.result.k
            known = state.known(OPTIMUM, k), state.known(SPECTRUM, state.graph)
            work = functools.partial(write, _Snapshot(state.source, state.peeled, *known, state.selected))
            file = f"{_stem(state.source)}-k{k}-{ending}"
            state.start(f"{EXPORT} {name}", f"Writing {file}", work, functools.partial(deliver, file))

    def _export_script(self, deliver: Callable[[str, bytes], None]) -> None:
        state = self.state
        with state.lock:
            if state.source is not None:
                shown = (state.source, state.graph, state.peeled, state.sampled)
                done = functools.partial(deliver, f"{_stem(state.source)}-cliques.py")
                state.start(f"{EXPORT} script", "Writing the script", lambda **_: script(*shown).encode(), done)

    def refresh(self) -> None:
        state = self.state
        for name, download in self.buttons.items():
            download.disabled = state.peeled is None or (name == "Selected vertices" and not state.selected)
        self.script.disabled = state.source is None
        subject = (state.source, state.graph, state.peeled, state.sampled)
        if state.source is not None and subject != self._subject:
            self._subject = subject
            code = script(state.source, *subject[1:], abridged=True)
            self.code.value = f'<pre class="kc-code">{for_html(code)}</pre>'
