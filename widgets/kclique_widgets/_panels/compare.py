"""The Compare tab: which known groups were found, split, merged or missed."""

from __future__ import annotations

import functools
from collections.abc import Callable

import ipywidgets as widgets
import pandas as pd

from .._exports.tables import to_csv
from .._model import vertices
from .._model.comparison import FATES, Comparison, Known
from .._model.opening.sources import Source
from .._model.state import COMPARISON, State
from .._parts.boxes import box, button, card, show, text
from .._parts.markup import paragraph, tiles
from .._parts.table import Table
from .._parts.transfer import Download
from .._text import amount, exact, n_vertices, shortened
from .base import Panel
from .opening.heading import Chooser, ways_to_a_file

_ABOUT = "Known groups or terms: a GMT file, one group a line, a table of group and vertex, or an attribute."


class Attributes(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.widget = self.table = Table(self._use)
        self._shown: object = None

    def _use(self, place: int) -> None:
        if (opened := self.state.opened) is not None:
            name = vertices.attributes(opened.graph).columns[place]
            self.state.compare_with(Known(opened.title(name), name))

    def refresh(self) -> None:
        if (opened := self.state.opened) is not None and opened is not self._shown:
            self._shown, table = opened, vertices.attributes(opened.graph)
            rows = [(opened.title(name), len(vertices.distinct(column)[1])) for name, column in table.items()]
            empty = "The vertices have no attribute. Add some with “Vertex table…”."
            self.table.show(pd.DataFrame(rows, columns=["attribute", "values"]), empty)


class Compare(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)

        def take(source: Source) -> None:
            state.compare_with(Known(source.name, source.value))

        ways = {"Attribute": lambda: Attributes(state), **ways_to_a_file(state, take)}
        self.chooser = Chooser(state, ways, _ABOUT)
        self.line, self.summary = text(), text()
        self.fate = widgets.ToggleButtons(options=["all", *FATES], tooltips=["", *FATES.values()])
        self.fate.observe(lambda _: state.changed(), "value")
        self.table = Table(self._select, "members")
        self.remove = button("Compare with others", lambda: state.compare_with(None))
        self.saves = [Download(f"Save the {name}", functools.partial(self._save, name)) for name in ("fates", "terms")]
        caption = "F1 is twice the shared members over the two sizes added up. Click a row to select its members."
        self._choosing = box("kc-card kc-stack", self.chooser.widget)
        self._result = box("kc-stack", self.summary, card("Each known group", caption, self.fate, self.table))
        self._row = box("kc-row kc-status", self.line, *self.saves, self.remove)
        self.widget = box("kc-stack", self._choosing, self._row, self._result)
        self._shown: tuple[Comparison | None, str] = (None, "")

    def _select(self, number: int) -> None:
        if (comparison := self._shown[0]) is not None:
            self.state.select_labels(comparison.known.vertices(number))

    def _save(self, name: str, deliver: Callable[[str, bytes], None]) -> None:
        with self.state.lock:
            if (comparison := self.state.comparison()) is not None and self.state.shown is not None:
                deliver(f"{self.state.shown.picture}-{name}.csv", to_csv(getattr(comparison, name)))

    def refresh(self) -> None:
        state, comparison = self.state, self.state.comparison()
        waiting = state.known_groups is not None and (
            COMPARISON in state.jobs.running or state.found is None or state.busy
        )
        show(self._choosing, comparison is None and not waiting)
        show(self._row, comparison is not None or waiting)
        show(self._result, comparison is not None)
        for save in self.saves:
            save.disabled = comparison is None
        if comparison is None or state.found is None:
            self.line.value = paragraph("The comparison appears once there are groups.")
            self.chooser.refresh()
            return
        if self._shown == (comparison, self.fate.value):
            return
        self._shown, fates, found = (comparison, self.fate.value), comparison.fates, state.found
        covered = n_vertices(comparison.known.members["vertex"].nunique())
        self.line.value = paragraph(
            f"{shortened(comparison.name, 60)}: {amount(len(fates), 'known group')}, which cover {covered} of "
            f"{exact(found.graph.n)}, against {'the first ' * found.is_cut_off}{exact(len(found.groups))} "
            f"{found.kind.named(found.settings)}.",
            "",
        )
        counts = [(fate, exact((fates["fate"] == fate).sum())) for fate in FATES]
        self.summary.value = tiles([("similarity, from 0 to 1", f"{comparison.similarity:.2f}"), *counts])
        rows = fates if self.fate.value == "all" else fates[fates["fate"] == self.fate.value]
        rows = rows.assign(known=rows["known"].map(vertices.value_text)).round({"f1": 2})
        self.table.show(rows.rename(columns={"f1": "F1"}), "None.")
