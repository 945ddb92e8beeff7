"""What the panels share."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable

import ipywidgets as widgets
import numpy as np
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .._model.runs import Run
from .._model.state import EXPORT, LOAD, RUN, State
from .._parts.boxes import box, show, text
from .._parts.chart import Chart, Picked
from .._parts.markup import paragraph
from .._parts.table import Table
from ..figures._style import blank


class Panel:
    """Owns a `widget`, which `refresh` brings up to date. That is called often, and must be cheap."""

    widget: widgets.Widget

    def __init__(self, state: State) -> None:
        self.state = state

    def refresh(self) -> None:
        raise NotImplementedError

    @property
    def stem(self) -> str:
        return "" if self.state.shown is None else self.state.shown.stem

    def linked_chart(self, vertices_at: Callable[[Picked], Iterable[int]]) -> Chart:
        """A chart whose clicked or boxed points select vertices."""

        def pick(picked: Picked) -> None:
            with self.state.lock:
                if self.state.peeled is not None and (positions := list(vertices_at(picked))):
                    self.state.select(positions, picked.how)

        return Chart(pick)

    def show_placeholder(self, chart: Chart, title: str, job: str, remedy: str = "") -> None:
        """Say why the figure that the derived value `job` is for is missing."""
        reason = "Working…" if self.state.is_pending(job) else f"Stopped before it finished. {remedy}"
        chart.show(lambda: _placeholder(title, reason), reason)


def _placeholder(title: str, reason: str) -> go.Figure:
    return blank(title, reason, height=380)


class PeelingPanel(Panel):
    """A panel about the peeling on show, which explains itself while there is none."""

    def __init__(self, state: State, *children: widgets.Widget) -> None:
        super().__init__(state)
        self._note = text()
        self._body = box("kc-stack", *children)
        self.widget = box("kc-stack", self._note, self._body)

    @property
    def run(self) -> Run[kc.Peeling]:
        assert self.state.peeled is not None
        return self.state.peeled

    def refresh(self) -> None:
        state, note = self.state, ""
        if state.peeled is None:
            note = f"This view needs the counts for k = {state.settings.k}. Press Run."
            if state.settings.samples:
                note = "Sampling gives only the total. For this view, set Answer to Exact or Approximate under More."
            elif LOAD in state.jobs.running or RUN in state.jobs.running:
                note = "The charts appear when the run ends."
        self._note.value = paragraph(note, "kc-banner")
        show(self._note, bool(note))
        show(self._body, state.peeled is not None)
        if state.peeled is not None:
            self.draw(state.peeled)

    def draw(self, run: Run[kc.Peeling]) -> None:
        raise NotImplementedError


class VertexTable:
    """Rows of `vertex_table` that mark the selection, and change it when clicked."""

    def __init__(self, state: State, page_size: int = 10) -> None:
        self._state = state
        self._subject: object = None
        self.widget = Table(lambda position: state.select([position], "toggle"), "cliques", page_size)

    def show(self, rows: Callable[[], pd.DataFrame], subject: object, empty: str = "No vertices.") -> None:
        if subject != self._subject:
            self._subject = subject
            self.widget.show(rows(), empty)
        self.widget.mark(self._state.selected)


def start_export(state: State, ending: str, write: Callable[..., bytes], deliver: Callable[[str, bytes], None]) -> None:
    """Write a file in the background from what is on show now, and `deliver` its name and content."""
    if (shown := state.snapshot()) is not None:
        file, work = f"{shown.stem}-{ending}", functools.partial(write, shown)
        state.start(f"{EXPORT} {ending}", f"Writing {file}", work, functools.partial(deliver, file))


def where(values: pd.Series | np.ndarray, wanted: Iterable[int]) -> np.ndarray:
    return np.flatnonzero(np.isin(values, list(wanted)))
