"""The vertex tables that are attached, each with its column of ids and a way to take it off."""

from __future__ import annotations

import functools
from typing import Any

import ipywidgets as widgets
import pandas as pd

import kclique_core as kc

from ..._model.opening.remedies import column_name
from ..._model.opening.sources import Source
from ..._model.state import LOAD, State
from ..._parts.boxes import Field, box, button, close_all, text
from ..._parts.markup import paragraph
from ..._text import shortened
from ..base import Panel

_JOB = "columns of the tables"
_GUESS = -1  # a dropdown whose value is None shows nothing


def _columns(table: Source) -> dict[Any, str]:
    """Each column as ``on`` would name it, and as the user would. Without a header, its first cell helps."""
    value = table.value
    if table.kind == "file":
        try:
            value = kc.preview(value, rows=1).table
        except (ValueError, OSError):
            return {}
    if not isinstance(value, pd.DataFrame) or not len(value):
        return {}
    return {
        name: column_name(name) + f": {shortened(first, 20)}" * isinstance(name, int)
        for name, first in value.iloc[0].items()
    }


class Tables(Panel):
    def __init__(self, state: State, chooser: Panel) -> None:
        super().__init__(state)
        self.chooser, self.rows = chooser, box("kc-stack kc-tight")
        self.widget = box("kc-stack", self.rows, chooser.widget)
        self._shown: object = None

    def _row(self, table: Source, titles: dict[Any, str]) -> widgets.Box:
        columns = list(titles)
        choices = [("Detect", _GUESS), *((title, place) for place, title in enumerate(titles.values()))]
        on = table.options.get("on")
        ids = widgets.Dropdown(options=choices, value=columns.index(on) if on in columns else _GUESS)

        def choose(change: dict[str, Any]) -> None:
            self.state.replace_table(
                table, table.changed(on=None if change["new"] == _GUESS else columns[change["new"]])
            )

        ids.observe(choose, "value")
        remove = button("Remove", functools.partial(self.state.replace_table, table, None))
        return box(
            "kc-row kc-controls", text(paragraph(shortened(table.name, 60), "kc-title")), Field("Ids in", ids), remove
        )

    def refresh(self) -> None:
        state = self.state
        self.chooser.refresh()
        if state.opened is None or LOAD in state.jobs.running:
            return
        tables = state.opened.recipe.tables
        columns = state.derived(_JOB, tables, "Reading the tables", lambda **_: list(map(_columns, tables)), minor=True)
        # After a failure too, so that a menu does not keep a column that was refused.
        if columns is not None and self._shown != (tables, state.failed):
            self._shown, old = (tables, state.failed), self.rows.children
            self.rows.children = [self._row(*each) for each in zip(tables, columns, strict=True)]
            close_all(old)
