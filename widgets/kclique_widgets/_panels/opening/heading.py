"""The heading: which graph this is, how it was read, and the ways to another or to a table of its vertices."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable

import ipywidgets as widgets

import kclique_core as kc

from ..._model.opening import wording
from ..._model.opening.sources import Opened, Source
from ..._model.state import LOAD, State
from ..._parts.boxes import box, button, mark, show, text
from ..._parts.markup import paragraph
from ..._text import amount, for_html, n_vertices
from ..base import Panel
from .offers import Offers
from .reading import Reading
from .sources import Browser, Samples, Uploads, Variables
from .tables import Tables
from .weights import Weights, histogram

OPEN, TABLE, READING, WEIGHTS = "Open…", "Vertex table…", "Columns…", "Weights…"
REFUSED = "Refused file…"

_ABOUT_TABLES = "A table with a row for each vertex: its id, and whatever you know about it, such as a name or a team."


class Chooser(Panel):
    """Several ways to a source, of which one is in view. Each is built when first shown."""

    def __init__(self, state: State, ways: dict[str, Callable[[], Panel]], about: str = "") -> None:
        super().__init__(state)
        self._ways = ways
        self.way = widgets.ToggleButtons(options=list(ways))
        self.way.observe(lambda _: state.changed(), "value")
        self.panels: dict[str, Panel] = {}
        self.widget = box("kc-stack", box("kc-row", self.way, text(paragraph(about))))

    def refresh(self) -> None:
        show_one(self.widget, self.panels, self._ways, self.way.value)


def show_one(holder: widgets.Box, panels: dict[str, Panel], makers: dict[str, Callable[[], Panel]], name: str) -> None:
    if name not in panels:
        panels[name] = makers[name]()
        holder.children += (panels[name].widget,)
    for other, panel in panels.items():
        show(panel.widget, other == name)
    panels[name].refresh()


def ways_to_a_file(state: State, take: Callable[[Source], object]) -> dict[str, Callable[[], Panel]]:
    kinds = {"Browse": Browser, "Upload": Uploads, "Python": Variables}
    return {name: functools.partial(kind, state, take) for name, kind in kinds.items()}


def _n_tables(opened: Opened | None) -> int:
    return 0 if opened is None else len(opened.recipe.tables)


def _is_file(source: Source | None) -> bool:
    return source is not None and source.kind == "file" and os.path.isfile(source.value)


class Loading(Panel):
    def __init__(self, state: State, search: widgets.Widget) -> None:
        super().__init__(state)

        self._drawers: dict[str, Callable[[], Panel]] = {
            OPEN: lambda: Chooser(state, {"Samples": lambda: Samples(state), **ways_to_a_file(state, state.load)}),
            TABLE: lambda: Tables(state, Chooser(state, ways_to_a_file(state, state.attach), _ABOUT_TABLES)),
            READING: lambda: Reading(state),
            WEIGHTS: lambda: Weights(state),
            REFUSED: lambda: Reading(state, refused=True),
        }
        self.drawer: str | None = None
        self.panels: dict[str, Panel] = {}
        self.heading, self.report, self.offers = text(), text(), Offers(state)
        self.buttons = {name: button(name, functools.partial(self._toggle, name)) for name in self._drawers}
        self._holder = box("kc-card kc-stack kc-drawer")
        self._seen: tuple[Source | None, Opened | None] = (None, None)
        row = box("kc-row kc-head", self.heading, *self.buttons.values(), search)
        self.widget = box("kc-stack kc-tight", row, self.report, self.offers.widget, self._holder)

    def _toggle(self, drawer: str) -> None:
        with self.state.lock:
            self.drawer = None if drawer == self.drawer else drawer
            self.state.changed()

    def _follow_the_load(self) -> None:
        """Step aside once a graph or a table has loaded, and offer the preview when a file has been refused."""
        state, source = self.state, self.state.attempted
        if LOAD in state.jobs.running or self._seen == (source, state.opened) or source is None:
            return
        before, self._seen = self._seen, (source, state.opened)
        is_edit = self.drawer == TABLE and before[1] is not None and before[1].source is source
        stays = before == (None, None) or (is_edit and _n_tables(state.opened) <= _n_tables(before[1]))
        error = state.failed and state.failed.error
        if state.refused is None or isinstance(error, kc.TwoModeError | kc.VertexTableError):
            self.drawer = READING if self.drawer == REFUSED and state.refused is None else self.drawer
            self.drawer = self.drawer if stays or self.drawer in (READING, WEIGHTS) else None
        elif source.kind == "file" and isinstance(error, kc.GraphFormatError):
            self.drawer = READING if state.opened is None else REFUSED

    def refresh(self) -> None:
        state, opened = self.state, self.state.opened
        self._follow_the_load()
        source, graph = state.source or state.attempted, state.graph
        size = "" if graph is None else f"{n_vertices(graph.n)} · {amount(graph.m, 'edge')}"
        self.heading.value = f'<p class="kc-name">{for_html(source.name if source else "")} <small>{size}</small></p>'
        self.report.value = paragraph(opened and wording.how_read(opened))
        self.offers.refresh()
        available = {
            OPEN: True,
            TABLE: opened is not None,
            READING: source is not None and source.kind == "file",
            REFUSED: self.drawer == REFUSED or (opened is not None and _is_file(state.refused)),
            WEIGHTS: opened is not None and bool(histogram(opened.whole)),
        }
        if self.drawer is not None and not available[self.drawer]:
            self.drawer = None
        for name, made in self.buttons.items():
            show(made, available[name])
            mark(made, "mod-active", name == self.drawer)
        if self.drawer is not None:
            show_one(self._holder, self.panels, self._drawers, self.drawer)
        show(self._holder, self.drawer is not None)
