"""The Spectrum tab."""

from __future__ import annotations

from typing import Any

import ipywidgets as widgets
import pandas as pd

import kclique_core as kc

from .. import figures
from .._model import runs
from .._model.state import SPECTRUM, State
from .._parts.boxes import Field, box, button, card
from .._parts.chart import Chart
from .._parts.table import Table
from .base import Panel
from .chance import ChanceSwitch


def spectrum_table(counts: pd.Series) -> pd.DataFrame:
    return counts.rename("cliques").rename_axis("k").reset_index().set_index("k", drop=False)


class Spectrum(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(lambda picked: self._use(picked.ids[0]) if picked.ids else None)
        self.table = Table(self._use, page_size=12)
        self.max_k = widgets.Dropdown(options={"The largest clique": 0, **{f"k = {k}": k for k in (4, 6, 8, 12, 20)}})
        self.max_k.observe(lambda _: state.forget(SPECTRUM), "value")
        self._listed: pd.Series | None = None
        actions = box(
            "kc-row kc-bottom",
            Field("Count up to", self.max_k),
            button("Count again", lambda: state.forget(SPECTRUM)),
        )
        exact = card("Exact counts", "Click a row or a point to make it the current k.", self.table)
        self.chance = ChanceSwitch(state)
        self.widget = box("kc-stack", self.chance.widget, box("kc-grid", self.chart, exact), actions)

    def _use(self, k: int) -> None:
        self.state.configure(k=max(2, k))

    def refresh(self) -> None:
        state, counts = self.state, None
        graph, settings, max_k = state.graph, (state.shown or state).settings, self.max_k.value or None

        def count(**watch: Any) -> pd.Series:
            assert graph is not None
            options = {
                "orientation": runs.orientation(graph, settings, watch["cancel"]),
                "client": state.client,
            }
            return kc.spectrum(graph, max_k, **settings.shared("threads"), **options, **watch)

        if graph is not None:
            counts = state.derived(SPECTRUM, graph, "Counting cliques of every size", count)
        chance = self.chance.totals()
        if counts is not self._listed:
            self._listed = counts
            self.table.show(pd.DataFrame() if counts is None else spectrum_table(counts), "")
        if counts is None:
            self.show_placeholder(self.chart, "Cliques by size", SPECTRUM, "Press Count again.")
            return
        self.chart.show(
            lambda: figures.spectrum(counts, k=settings.k, chance=chance),
            (graph, max_k),
            settings.k,
            chance is None,
            stem=self.stem,
        )
        self.table.mark([settings.k])
