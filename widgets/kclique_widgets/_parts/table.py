"""A table that stays in Python and sends the page only the rows in view."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
import traitlets

from .markup import cells, column_names
from .scripts import Part, view


class Table(Part):
    """Pages through a DataFrame. `on_pick` gets the index value of a clicked row.

    It is sortable if `sort_by` names the column that starts out descending.
    """

    _esm = view("table")

    content = traitlets.Dict().tag(sync=True)

    def __init__(self, on_pick: Callable[[Any], object], sort_by: str | None = None, page_size: int = 10) -> None:
        super().__init__(_dom_classes=["kc-rows"])
        self._on_pick = on_pick
        self._default_sort = sort_by
        self._sort = (sort_by, True)
        self._page_size = page_size
        self._rows = pd.DataFrame()
        self._order = np.empty(0, np.intp)
        self._start = 0
        self._marked: Collection[Any] = ()
        self._empty = ""
        self._serial = 0
        self.on_msg(self._received)

    def show(self, rows: pd.DataFrame, empty: str = "No rows.") -> None:
        self._rows, self._empty = rows, empty
        self._arrange()

    def mark(self, keys: Collection[Any]) -> None:
        """Highlight the rows with these index values."""
        self._marked = keys
        self._send_page()

    def _arrange(self) -> None:
        if self._sort[0] not in self._rows:
            self._sort = (self._default_sort, True)
        name, descending = self._sort
        self._order, self._start = np.arange(len(self._rows)), 0
        if name in self._rows:
            column = self._rows[name]
            try:
                ranks = pd.factorize(column, sort=True)[0]
            except TypeError:  # labels of kinds that do not compare
                ranks = pd.factorize(column.map(str), sort=True)[0]
            self._order = np.argsort(-ranks if descending else ranks, kind="stable")
        self._serial += 1
        self._send_page()

    def _page(self) -> pd.DataFrame:
        return self._rows.iloc[self._order[self._start : self._start + self._page_size]]

    def _send_page(self) -> None:
        page, total, marked = self._page(), len(self._rows), set(self._marked)
        end = self._start + len(page)
        name, descending = self._sort
        footer = f"{self._start + 1:,} to {end:,} of {total:,}" if total > len(page) else ""
        self.content = {
            "columns": column_names(page) if total else [],
            "rows": cells(page),
            "marked": [key in marked for key in page.index],
            "footer": footer if total else self._empty,
            "sortable": self._default_sort is not None,
            "sorted": [page.columns.get_loc(name), descending] if name in page else None,
            "pages": [self._start > 0, end < total],
            "serial": self._serial,
        }

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        action, value = message["action"], message["value"]
        if message["serial"] != self._serial:  # the click was on rows that have since been replaced
            return
        if action == "pick":
            self._on_pick(self._page().index[value])
        elif action == "sort":
            name = self._rows.columns[value]
            self._sort = (name, not self._sort[1] if name == self._sort[0] else value > 0)
            self._arrange()
        else:
            self._start += value * self._page_size
            self._serial += 1
            self._send_page()
