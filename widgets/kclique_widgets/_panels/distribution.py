"""The Distribution tab."""

from __future__ import annotations

import ipywidgets as widgets
import numpy as np
import pandas as pd

import kclique_core as kc

from .. import figures
from .._model import search as _search
from .._model.runs import Run, headlines, vertex_table
from .._model.state import State
from .._model.vertices import attributes, name_column
from .._parts.boxes import box, card, text
from .._parts.markup import paragraph, tiles
from ..figures._points import merge_into_points
from .base import PeelingPanel, VertexTable
from .chance import ChanceSwitch


class Distribution(PeelingPanel):
    def __init__(self, state: State) -> None:
        self.frequencies = self.linked_chart(
            lambda picked: merge_into_points(self.run.result.counts).vertices_at(picked.ids)
        )
        self.against_degree = self.linked_chart(
            lambda picked: merge_into_points(self.run.graph.degrees(), self.run.result.counts).vertices_at(picked.ids)
        )
        self.filter = widgets.Text(placeholder="Filter by name")
        self.only_selected = widgets.Checkbox(description="Only the selection", indent=False)
        for control in (self.filter, self.only_selected):
            control.observe(lambda _: state.changed(), "value")
        self.summary, self.unknown = text(), text()
        self.table, self.chance = VertexTable(state), ChanceSwitch(state)
        caption = "Click a heading to sort, or a row to select its vertex."
        super().__init__(
            state,
            self.summary,
            self.chance.widget,
            box("kc-grid", self.frequencies, self.against_degree),
            card("Vertices", caption, box("kc-row", self.filter, self.only_selected, self.unknown), self.table.widget),
        )

    def draw(self, run: Run[kc.Peeling]) -> None:
        state, peeling, query = self.state, run.result, self.filter.value.strip()
        self.summary.value = tiles(headlines(peeling))
        chance = self.chance.per_vertex(peeling.k)
        self.frequencies.show(
            lambda: figures.count_distribution(peeling, selection=state.selection, chance=chance),
            run,
            state.selected,
            chance is None,
            stem=self.stem,
        )
        self.against_degree.show(
            lambda: figures.count_against_degree(run.graph, peeling, selection=state.selection),
            run,
            state.selected,
            stem=self.stem,
        )

        only = state.selected if self.only_selected.value else None

        def rows() -> pd.DataFrame:
            positions, unknown = _search.matching(run.graph, query) if query else (np.arange(run.graph.n), ())
            self.unknown.value = paragraph(_search.not_found(unknown))
            table = vertex_table(run).iloc[positions if only is None else np.intersect1d(positions, only).astype(int)]
            if (attribute := name_column(run.graph)) is not None:
                table = table.copy()
                table.insert(1, "name", attributes(run.graph)[attribute])
            return table

        empty = "No vertex is selected." if only == () else f"No {'selected ' * bool(only)}vertex has that in its name."
        self.table.show(rows, (run, query, only), empty)
