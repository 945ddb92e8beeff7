"""The heading: which graph this is, how it was read, and the ways to another."""

from __future__ import annotations

import ipywidgets as widgets

import kclique_core as kc

from ..._model.settings import Source
from ..._model.state import LOAD, State
from ..._parts.boxes import box, button, show, text
from ..._parts.markup import paragraph
from ..._text import amount, for_html, n_vertices
from ..base import Panel
from .reading import Reading
from .sources import Browser, Samples, Uploads, Variables

_READING = "Columns and weights"
_WAYS: dict[str, type[Panel]] = {
    "Samples": Samples,
    "Browse": Browser,
    "Upload": Uploads,
    "Python": Variables,
    _READING: Reading,
}


class Loading(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._is_open = False
        self._last_way = "Samples"
        self.heading = text()
        self.toggle = button("Open a graph…", lambda: self.open(None if self._is_open else self._last_way))
        self.correct = button("Columns and weights…", lambda: self.open(_READING))
        self.way = widgets.ToggleButtons(options=list(_WAYS))
        self.way.observe(lambda _: state.changed() if self._is_open else None, "value")
        self.panels: dict[str, Panel] = {}
        self._chooser = box("kc-card kc-stack", self.way)
        self._reacted_to: Source | None = None
        self.widget = box("kc-stack", box("kc-row kc-head", self.heading, self.correct, self.toggle), self._chooser)

    def open(self, way: str | None) -> None:
        """Show one of the ways to a graph, or none."""
        self._switch(way)
        self.state.changed()

    def _switch(self, way: str | None) -> None:
        self._is_open = False
        self.way.value = way or self.way.value
        self._is_open = way is not None

    def _follow_the_load(self) -> None:
        """Step aside once a graph has loaded, and offer the preview when a file has been refused."""
        state = self.state
        if LOAD in state.jobs.running or self._reacted_to is state.attempted or state.attempted is None:
            return
        self._reacted_to = state.attempted
        if state.attempted is state.source:
            if self.way.value != _READING:
                self._switch(None)
        elif state.attempted.kind == "file" and state.failed and isinstance(state.failed.error, kc.GraphFormatError):
            self._switch(_READING)

    def refresh(self) -> None:
        state = self.state
        self._follow_the_load()
        source, graph = state.source or state.attempted, state.graph
        size = "" if graph is None else f"{n_vertices(graph.n)} · {amount(graph.m, 'edge')}"
        name = for_html(source.name if source else "")
        self.heading.value = f'<p class="kc-name">{name} <small>{size}</small></p>' + paragraph(graph and graph.report)
        self.toggle.description = "Close" if self._is_open else "Open a graph…"
        show(self.correct, not self._is_open and state.attempted is not None and state.attempted.kind == "file")
        show(self._chooser, self._is_open)
        if not self._is_open:
            return
        way = self.way.value
        self._last_way = self._last_way if way == _READING else way
        if way not in self.panels:
            self.panels[way] = _WAYS[way](state)
            self._chooser.children += (self.panels[way].widget,)
        for name, panel in self.panels.items():
            show(panel.widget, name == way)
        self.panels[way].refresh()
