"""The Densest tab."""

from __future__ import annotations

from typing import Any

import ipywidgets as widgets
import pandas as pd

import kclique_core as kc

from .._model.runs import Run, comparison, vertex_table
from .._model.state import State
from .._parts import markup
from .._parts.boxes import Field, box, button, card, text
from .._parts.chart import Chart
from .._text import positions_of, rounded
from ..figures._networks import members_of, members_on
from .base import PeelingPanel, VertexTable

OPTIMUM = "optimum"

_TIME_LIMITS = {"10 seconds": 10.0, "1 minute": 60.0, "10 minutes": 600.0, "No limit": float("inf")}


def verdict(peeled: kc.DenseSubgraph, best: kc.DenseSubgraph) -> str:
    if not best.n_cliques:
        return f"The graph has no {best.k}-clique, so no group is dense."
    if not best.optimal:
        return (
            f"The search ended without a proof. The optimum lies between {rounded(best.density)} and "
            f"{rounded(best.upper_bound)} cliques per vertex; a longer search may settle it."
        )
    ours, theirs = peeled.n_cliques * len(best.vertices), best.n_cliques * len(peeled.vertices)
    if ours == theirs:
        return "Peeling reached the optimum: it is proven that no group is denser."
    return f"Peeling reached {min(ours / theirs, 0.9999):.2%} of the proven optimum."


class Densest(PeelingPanel):
    def __init__(self, state: State) -> None:
        self.summary = text()
        self.limit = widgets.Dropdown(options=_TIME_LIMITS)
        self.peeled, self.best = self.linked_chart(), self.linked_chart()
        self.members = VertexTable(state)
        self._shown: list[int] = []
        actions = box(
            "kc-row kc-bottom",
            Field("Search for up to", self.limit),
            button("Search again", lambda: state.forget(OPTIMUM)),
            button("Select the members", lambda: state.select(self._shown)),
        )
        caption = "Peeling finds a dense group quickly; an exact search then finds the densest one and proves it."
        members = "Everyone in either answer. Counts and degrees are those in the whole graph."
        super().__init__(
            state,
            card("The densest subgraph", caption, self.summary, actions),
            box("kc-grid", self.peeled, self.best),
            card("Members", members, self.members.widget),
        )

    def draw(self, run: Run[kc.Peeling]) -> None:
        peeled, limit = run.result.densest, self.limit.value

        def search(**watch: Any) -> kc.DenseSubgraph:
            seconds = None if limit == float("inf") else limit
            return kc.densest(run.graph, peeled.k, time_limit=seconds, **run.settings.shared("threads"), **watch)

        best = self.state.derived(OPTIMUM, peeled.k, "Searching for the proven optimum", search)
        name = "The proven optimum" if best is None or best.optimal else "The best found in time"
        answers = {"Peeling's answer": peeled} | ({} if best is None else {name: best})
        conclusion = "" if best is None else verdict(peeled, best)
        self.summary.value = markup.table(comparison(answers)) + markup.paragraph(conclusion, "kc-banner")
        self._show_group(self.peeled, "Peeling's answer", "peeled group", peeled, best)
        if best is None:
            self.show_placeholder(self.best, name, OPTIMUM)
        else:
            self._show_group(self.best, name, "best group", best, peeled)
        self.members.show(lambda: self._members(run, best), (run, best), "No members.")

    def _show_group(
        self, chart: Chart, title: str, job: str, group: kc.DenseSubgraph, other: kc.DenseSubgraph | None
    ) -> None:
        state, graph = self.state, self.run.graph
        drawing = state.derived(job, group, "Laying out the subgraph", lambda **_: members_of(graph, group))
        if drawing is None:
            self.show_placeholder(chart, title, job)
        else:
            chart.show(
                lambda: members_on(drawing, group, other, title, state.selection),
                group,
                other,
                state.selected,
            )

    def _members(self, run: Run[kc.Peeling], best: kc.DenseSubgraph | None) -> pd.DataFrame:
        table = members_table(run, best)
        self._shown = table.index[table.iloc[:, -1]].tolist()
        return table


def members_table(run: Run[kc.Peeling], best: kc.DenseSubgraph | None) -> pd.DataFrame:
    """The rows of the vertices in peeling's answer or in `best`, with a column that says which."""
    table, groups = vertex_table(run), {"in_peeling": run.result.densest}
    if best is not None:
        groups["in_optimum" if best.optimal else "in_best_found"] = best
    inside = {name: table.index.isin(positions_of(run.graph.labels, group.vertices)) for name, group in groups.items()}
    table = table.assign(**inside)
    return table[table[list(inside)].any(axis=1)]
