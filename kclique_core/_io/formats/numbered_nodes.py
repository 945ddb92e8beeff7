"""The common half of the formats that declare n vertices and then use their numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..building.attributes import Attributes
from ..building.labels import integer_value
from ..request import CUT_OFF, Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import blocks_from
from ..tables.fields import Dialect, LineOf, Rows, flags, line_finder, numbers, split_block


def counts(fields: list[str]) -> list[int] | None:
    """The fields as natural numbers, or None if one is something else."""
    return [int(field) for field in fields] if all(re.fullmatch("[0-9]{1,40}", field) for field in fields) else None


def rows_after(line: int, source: Source, request: Request, marks: tuple[str, ...]) -> Iterator[Rows]:
    for block in blocks_from(line + 1, source, request):
        if len((rows := split_block(block, Dialect(), marks)).lines):
            yield rows


def integers(cells: Any, line_of: LineOf, low: int, high: int, what: str, request: Request) -> np.ndarray:
    """Text as integers from `low` to `high`."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        values = cells.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        values = np.full(len(cells), low - 1, np.int64)
        plain = flags(pc.match_substring_regex(cells, "^[0-9]{1,18}$"))
        values[plain] = cells.filter(plain).cast(pa.int64()).to_numpy()
        for place in np.flatnonzero(~plain).tolist():
            value = integer_value(cells[place].as_py())
            if value is None or not low <= value <= high:
                break
            values[place] = value
    if len(values) and (values.min() < low or values.max() > high):
        place = int(((values < low) | (values > high)).argmax())
        raise range_error(cells[place].as_py(), low, high, what, line_of(place), request)
    return values


def range_error(text: str, low: int, high: int, what: str, line: int, request: Request) -> Exception:
    if not text:
        return request.error(f"a {what} is missing", CUT_OFF, line)
    remedy = f"This format numbers from {low}; add 1 to every id" if text == "0" else "Correct it or the header"
    value = text if re.fullmatch("-?[0-9]{1,40}", text) else shown(text)
    return request.error(f"{what} {value} is not a number from {low:,} to {high:,}", remedy, line)


class NumberedEdges:
    """Edges over the vertices `base` to `base + n - 1`."""

    def __init__(self, n: int, declared_edges: int, request: Request, base: int = 1) -> None:
        request.check("vertices", n)
        request.check("edges", declared_edges)
        self.n, self.rows = n, 0
        self._base, self._request = base, request
        self._sources, self._targets = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        self._weights: list[np.ndarray | None] = []
        self.attributes = Attributes()  # as text

    def positions(self, cells: Any, line_of: LineOf) -> np.ndarray:
        ids = integers(cells, line_of, self._base, self._base + self.n - 1, "vertex", self._request)
        return (ids - self._base).astype(np.int32)

    def add(self, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None = None) -> None:
        self.rows += len(sources)
        self._request.check("edges", self.rows)
        sources, targets, weights = self._request.heavy(sources, targets, weights)
        self._weights.append(weights)
        self._sources.append(sources.astype(np.int32, copy=False))
        self._targets.append(targets.astype(np.int32, copy=False))

    def add_columns(self, sources: Any, targets: Any, weights: Any, lines: np.ndarray) -> None:
        """Add rows of text. The weights are read only if they are needed."""
        line_of, values = line_finder(lines), None
        if self._request.weighs and len(lines):
            values = numbers(weights, line_of, self._request, "the weight")
            if self.rows == 0 and np.isnan(values).all():
                self._request.refuse_weights()
        self.add(self.positions(sources, line_of), self.positions(targets, line_of), values)

    def require(self, declared: int, found: int, things: str = "edges") -> None:
        """Refuse a file that holds less than it declares, and doubt one that holds more."""
        if found < declared:
            raise self._request.error(f"the header declares {declared:,} {things} but {found:,} follow", CUT_OFF)
        self._request.compare_count(declared, found, things)

    def finish(self) -> Edges:
        sources, self._sources = np.concatenate(self._sources), []
        targets, self._targets = np.concatenate(self._targets), []
        labels, weights = pd.RangeIndex(self._base, self._base + self.n), self._request.joined(self._weights)
        return Edges(sources, targets, labels, weights, self.attributes.frame(self.n, untyped=True))
