"""UCINET's DL files: a header of keywords, then full or half matrices, edge lists or node lists."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..building.labels import typed_labels
from ..building.matrices import entry_edges, nonzero_entries
from ..request import CUT_OFF, Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import numbered_lines
from .numbered_nodes import counts, range_error

START = re.compile(r"(?is)dl[\s,](?=.*?(?:\bn[rc]?\s*=\s*\d|\bdata\s*:))")

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_DATA = re.compile(r"(?i)(?<![^\s,])data\s*:")
_LABELS = re.compile(r"(?i)(?<![^\s,])(?:(row|col|column|matrix|level)\s+)?labels\s*(:|(?:=\s*)?embedded\b:?)")
_SETTING = re.compile(r"(?i)(?<![^\s,])(n|nr|nc|nm|format|diagonal)(?:\s*=\s*|\s+)(\w+)")
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist", "nl": "nodelist"}
_FORMAT = re.compile(r"(fullmatrix|upperhalf|lowerhalf)|(edgelist|nodelist)([12]?)|(nodelist)(1b)")

_Lines = Iterator[tuple[int, list[str]]]


def _words(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(text)]


@dataclass
class _Axis:
    """The rows or the columns: their number, and their labels as far as they are known."""

    size: int
    embedded: bool = False
    labels: dict[str, int] = field(default_factory=dict)
    _folded: dict[str, int] = field(default_factory=dict)  # UCINET ignores case

    def declare(self, text: str, request: Request) -> None:
        labels = _words(text)
        if len(labels) > self.size:  # labels with spaces, one in each line or between commas
            labels = [part.strip(' \t"') for part in re.split(r"[\n,]", text) if part.strip()]
        if len(labels) != self.size or len(set(labels)) < self.size:
            raise request.error(
                f"there are {len(set(labels)):,} different labels for {self.size:,} vertices",
                "Give each vertex its own, and quote those with spaces",
            )
        self.labels = {label: place for place, label in enumerate(labels)}
        self._folded = {label.casefold(): place for label, place in self.labels.items()}

    def position(self, word: str, line: int, request: Request) -> int:
        number = None if self.embedded else counts([word])
        if number and 1 <= number[0] <= self.size:
            return number[0] - 1
        if (place := self.labels.get(word, self._folded.get(word.casefold()))) is not None:
            return place
        if not self.embedded:
            raise range_error(word, 1, self.size, "vertex", line, request)
        if len(self.labels) == self.size:
            raise request.error(f"{shown(word)} is one label more than the header's {self.size:,}", "Correct it", line)
        self.labels[word] = self._folded[word.casefold()] = len(self.labels)
        return self.labels[word]

    def follow(self, other: _Axis) -> None:
        """Share the other's labels, so that both learn each embedded one."""
        self.labels, self._folded = other.labels, other._folded

    def finished(self, request: Request) -> Sequence[Hashable] | pd.RangeIndex:
        if not self.labels:
            return pd.RangeIndex(1, self.size + 1)
        if unnamed := self.size - len(self.labels):
            request.note(f"Left out {unnamed:,} of the declared vertices, which the data never names.")
        return typed_labels(list(self.labels))


class _Table:
    """The header, and the entries that follow it."""

    def __init__(self, header: str, request: Request) -> None:
        self._request = request
        start, *parts = _LABELS.split(header)
        sections = [
            (kind or "", mark, text) for kind, mark, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        ]
        # Among labels, only what has an equals sign is a setting.
        found = [*_SETTING.finditer(start)]
        found += [
            each for _, mark, text in sections for each in _SETTING.finditer(text) if mark != ":" or "=" in each[0]
        ]
        settings = {each[1].lower(): each[2].lower() for each in found}
        n = settings.get("n", "")
        sizes = counts([settings.get("nr", n), settings.get("nc", n), settings.get("nm", "1")])
        if sizes is None:
            raise request.error("the header does not give the number of vertices", "Write it as N=34")
        request.check("vertices", max(sizes[:2]))
        name = settings.get("format", "fullmatrix")
        if (layout := _FORMAT.fullmatch(_SHORT[name[:2]] + name[2:] if name[:2] in _SHORT else name)) is None:
            raise request.error(f"the DL format {shown(name)} is not read", "Export a full matrix or an edge list")
        self.kind, self._n_matrices = layout[1] or layout[2] or "counted", sizes[2]
        self._diagonal = settings.get("diagonal") != "absent"
        self.rows, self.columns = _Axis(sizes[0]), _Axis(sizes[1])
        for kind, mark, text in sections:
            axes = {"": [self.rows, self.columns], "row": [self.rows], "col": [self.columns]}.get(kind.lower()[:3], [])
            for axis in axes:
                if mark == ":":
                    axis.declare(_SETTING.sub(lambda each: "" if "=" in each[0] else each[0], text), request)
                else:
                    axis.embedded = True
        known = [set(map(str.casefold, axis.labels)) for axis in (self.rows, self.columns) if axis.labels]
        self.has_two_sets = sizes[0] != sizes[1] or layout[3] == "2" or (len(known) == 2 and known[0] != known[1])
        self._order: Sequence[int] = range(sizes[1])  # the vertex of each column of a matrix
        if self.has_two_sets:
            if request.two_mode is None:
                raise request.two_mode_error(f"its {sizes[0]:,} rows and {sizes[1]:,} columns are different things")
        else:
            if len(known) == 2:
                named = replace(self.rows, embedded=True)
                self._order = [named.position(label, 1, request) for label in self.columns.labels]
            elif self.columns.labels:
                self.rows.follow(self.columns)
            self.columns.follow(self.rows)
        self.entries: list[tuple[int, int, float]] = []
        self.has_values = not self.kind.endswith(("list", "counted"))

    def _add(self, row: int, column: int, word: str, line: int) -> None:
        try:
            value = np.nan if word.lower() in (".", "na") else float(word)
        except ValueError:
            raise self._request.error(f"{shown(word)} is not a number", "Correct it", line) from None
        if value:
            self.entries.append((row, column, value))
            self._request.check("edges", len(self.entries))

    def read_lists(self, lines: _Lines) -> None:
        request, counted = self._request, 0
        for line, words in lines:
            if words == ["!"]:  # the next relation
                counted = 0
            elif self.kind == "counted":  # the lines are the vertices in order, and start with their lengths
                row, counted = _Axis(self.rows.size).position(str(counted + 1), line, request), counted + 1
                for word in words[1:]:
                    self._add(row, self.columns.position(word, line, request), "1", line)
            else:
                row = self.rows.position(words[0], line, request)
                value = words[2] if self.kind == "edgelist" and len(words) > 2 else "1"
                self.has_values |= self.kind == "edgelist" and len(words) > 2
                for word in words[1:2] if self.kind == "edgelist" else words[1:]:
                    self._add(row, self.columns.position(word, line, request), value, line)

    def read_matrices(self, lines: _Lines) -> None:
        request, words = self._request, ((word, line) for line, row in lines for word in row if word != "!")

        def take() -> tuple[str, int]:
            if (word := next(words, None)) is None:
                raise request.error("the data ends before the matrix is full", CUT_OFF)
            return word

        width, gap = self.columns.size, not self._diagonal
        for _ in range(self._n_matrices if self.rows.size and width > gap else 0):
            if self.columns.embedded:
                self._order = [self.columns.position(*take(), request) for _ in range(width)]
            for place in range(self.rows.size):
                row = self.rows.position(*take(), request) if self.rows.embedded else place
                span = {"upperhalf": range(place, width), "lowerhalf": range(min(place + 1, width))}
                for column in span.get(self.kind, range(width)):
                    if not (gap and column == place):
                        self._add(row, self._order[column], *take())
        if surplus := next(words, None):
            raise request.error("the data goes on after the matrix is full", "Check N, NM and FORMAT", surplus[1])
        if self._n_matrices > 1:
            request.note(f"Merged the file's {self._n_matrices:,} matrices.")


def read_dl(source: Source, request: Request) -> Edges:
    lines, header = numbered_lines(source, request), []
    for number, text in lines:  # noqa: B007 (the data may start in the last line)
        before, *after = _DATA.split(text, maxsplit=1)
        header.append(before)
        if after:
            break
    else:
        raise request.error("there is no DATA: line", CUT_OFF)
    table = _Table("\n".join(header), request)
    data = ((line, words) for line, text in itertools.chain([(number, after[0])], lines) if (words := _words(text)))
    (table.read_matrices if table.has_values else table.read_lists)(data)
    if not table.has_values:
        request.refuse_weights()
    rows, columns, values = np.array(table.entries).reshape(-1, 3).T
    entries = nonzero_entries(rows.astype(np.int32), columns.astype(np.int32), values, request)
    return entry_edges(entries, table.rows.finished(request), table.columns.finished(request), request)
