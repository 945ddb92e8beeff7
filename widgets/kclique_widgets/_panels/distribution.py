"""The Distribution tab."""

from __future__ import annotations

import ipywidgets as widgets
import pandas as pd

import kclique_core as kc

from .. import figures
from .._model import search as _search
from .._model.runs import Run, headlines, vertex_table
from .._model.state import State
from .._parts.boxes import box, card, text
from .._parts.markup import tiles
from ..figures._groups import group
from .base import PeelingPanel, VertexTable


class Distribution(PeelingPanel):
    def __init__(self, state: State) -> None:
        self.frequencies = self.linked_chart(lambda ids: group(self.run.result.counts).vertices_at(ids))
        self.against_degree = self.linked_chart(
            lambda ids: group(self.run.graph.degrees(), self.run.result.counts).vertices_at(ids)
        )
        self.filter = widgets.Text(placeholder="Filter by name")
        self.filter.observe(lambda _: state.changed(), "value")
        self.summary = text()
        self.table = VertexTable(state)
        caption = "Click a heading to sort, or a row to select its vertex. Higher core numbers mean tighter groups."
        super().__init__(
            state,
            self.summary,
            box("kc-grid", self.frequencies, self.against_degree),
            card("Vertices", caption, self.filter, self.table.widget),
        )

    def draw(self, run: Run[kc.Peeling]) -> None:
        state, peeling, query = self.state, run.result, self.filter.value.strip()
        self.summary.value = tiles(headlines(peeling))
        self.frequencies.show(
            lambda: figures.count_distribution(peeling, selection=state.selection), run, state.selected
        )
        self.against_degree.show(
            lambda: figures.count_against_degree(run.graph, peeling, selection=state.selection),
            run,
            state.selected,
        )

        def rows() -> pd.DataFrame:
            return vertex_table(run).iloc[_search.containing(run.graph, query) if query else slice(None)]

        self.table.show(rows, (run, query), "No vertex has that in its name.")
