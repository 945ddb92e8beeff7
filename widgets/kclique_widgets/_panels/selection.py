"""The selected vertices and the cliques through them, below every tab."""

from __future__ import annotations

import functools
import itertools
from typing import Any, NamedTuple

import ipywidgets as widgets
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .. import figures
from .._model import search as _search
from .._model.runs import Run, vertex_table
from .._model.state import State
from .._parts.boxes import box, button, card, show, text
from .._parts.markup import heading, paragraph
from .._parts.table import Table
from .._text import amount, n_vertices, positions_of, shortened
from ..figures._style import blank
from .base import Panel, VertexTable

MAX_CLIQUES = 200

_JOB = "cliques"
_MAX_SEARCHED = 20  # selected vertices whose cliques are looked up; each takes a call
_NAMES_SHOWN = 4


class Found(NamedTuple):
    cliques: list[tuple[Any, ...]]
    complete: bool
    drawing: go.Figure


def cliques_through(run: Run[kc.Peeling], selected: tuple[int, ...], together: bool, cancel: Any, **_: Any) -> Found:
    """Up to `MAX_CLIQUES` cliques that hold all of the selected vertices, or any of them."""
    graph, k = run.graph, run.result.k
    counts, labels = run.result.counts.to_numpy(), graph.labels[list(selected)].tolist()
    useful = [label for label, position in zip(labels, selected, strict=True) if counts[position]]
    if together:
        wanted = [labels] if len(useful) == len(labels) <= k else []
    else:
        wanted = [[label] for label in useful[:_MAX_SEARCHED]]
    lists = [
        list(kc.cliques(graph, k, containing=group, limit=MAX_CLIQUES + 1, progress=False, cancel=cancel))
        for group in wanted
    ]
    # Taking turns gives every selected vertex its share of the list.
    distinct = {frozenset(clique): clique for turn in itertools.zip_longest(*lists) for clique in turn if clique}
    cliques = list(distinct.values())[:MAX_CLIQUES]
    complete = len(distinct) <= MAX_CLIQUES and (together or len(useful) <= _MAX_SEARCHED)
    title = "The listed cliques"
    if not cliques:
        return Found([], True, blank(title, f"No {k}-clique holds {'all' if together else 'any'} of them."))
    part = graph.subgraph(list(dict.fromkeys(itertools.chain(*cliques))))
    values = run.result.counts.iloc[positions_of(graph.labels, part.labels)]
    drawing = figures.network(part, values, name=f"{k}-clique count", title=title, selection=labels)
    return Found(cliques, complete, drawing)


class SelectionBar(Panel):
    """The search box, and a line on what is selected."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.search = widgets.Text(placeholder="Select by name, then Enter", continuous_update=False)
        self.search.observe(self._find, "value")
        self.line = text()
        self.clear = button("Clear", lambda: state.select([]))
        self.widget = box("kc-row kc-search", self.search, self.line, self.clear)
        self._missed: tuple[str, object] = ("", None)

    def _find(self, change: dict[str, Any]) -> None:
        state, query = self.state, change["new"].strip()
        if not query or state.graph is None:
            return
        with state.lock:
            matches = _search.best_matches(state.graph, query)
            self._missed = ("" if matches else query, (state.graph, state.selected))
            self.search.value = ""
            state.select(matches or state.selected)

    def refresh(self) -> None:
        state, (query, when) = self.state, self._missed
        line, below = "Or click or drag a box in any chart. Hold Shift to add.", ""
        if query and when == (state.graph, state.selected):
            line = f"No vertex has “{query}” in its name."
        elif state.selected and state.graph is not None:
            names = [shortened(label, 24) for label in state.graph.labels[list(state.selected[:_NAMES_SHOWN])]]
            more = ", …" * (len(state.selected) > _NAMES_SHOWN)
            line = f"{n_vertices(len(state.selected))} selected: {', '.join(names)}{more}"
            below = "The cliques through the selection are listed at the bottom."
        self.line.value = paragraph(line, "kc-selected" if state.selected else "kc-note") + paragraph(below)
        show(self.clear, bool(state.selected))


class Selection(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.vertices = VertexTable(state, page_size=5)
        self.cliques = Table(self._select_clique, page_size=6)
        self.together = widgets.ToggleButtons(options={"Through any of them": False, "Through all of them": True})
        self.together.observe(lambda _: state.changed(), "value")
        self.title = text()
        self.chart = self.linked_chart(self._in_graph)
        self._found: Found | None = None
        lists = box(
            "kc-stack",
            card("Selected vertices", "Click a row to drop it from the selection.", self.vertices.widget),
            box("kc-card kc-stack kc-cliques", self.title, self.together, self.cliques),
        )
        self.widget = box("kc-grid kc-selection", lists, self.chart)

    def _select_clique(self, place: int) -> None:
        if self._found is not None:
            self.state.select_labels(self._found.cliques[place])

    def _in_graph(self, ids: list[int]) -> list[int]:
        """The drawing is of a subgraph, whose vertices are in the order of the graph's."""
        assert self.state.graph is not None
        cliques = self._found.cliques if self._found else []
        drawn = sorted(set(positions_of(self.state.graph.labels, itertools.chain(*cliques)).tolist()))
        return [drawn[place] for place in ids]

    def refresh(self) -> None:
        state, run, selected = self.state, self.state.peeled, self.state.selected
        show(self.widget, run is not None and bool(selected))
        if run is None or not selected:
            return
        show(self.together, len(selected) > 1)
        self.vertices.show(lambda: vertex_table(run).iloc[list(selected)], (run, selected))
        subject = (run, selected, self.together.value and len(selected) > 1)
        found = state.derived(_JOB, subject, "Listing the cliques", functools.partial(cliques_through, *subject))
        if found is not self._found:
            self._found = found
            members = [", ".join(map(str, clique)) for clique in found.cliques] if found else []
            self.cliques.show(pd.DataFrame({"members": members}), "")
        noun = f"{run.result.k}-clique"
        if found is None:
            self.title.value = heading(f"{noun}s through the selection")
            self.show_placeholder(self.chart, "The listed cliques", _JOB)
            return
        number = amount(len(found.cliques), noun) if found.complete else f"The first {amount(len(found.cliques), noun)}"
        self.title.value = heading(
            f"{number} through the selection", "Click one to select its members." * bool(found.cliques)
        )
        self.chart.show(lambda: found.drawing, subject)
