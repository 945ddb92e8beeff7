"""Excel workbooks. The sheet of edges becomes CSV in memory, so that it follows the rules of any table."""

from __future__ import annotations

import csv
import datetime
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from typing import Any

from ...building.labels import is_text
from ...request import Edges, Request, listed, shown
from ...streams.archives import Source, in_memory
from ...tables.guessing.names import endpoint_columns
from ...tables.reader import read_table
from .parquet_and_numpy import library_errors

_LAST_ROW = 2**20
_PLAIN_TITLES = {False: ("edges", "links", "connections"), True: ("vertices", "nodes", "elements")}
_VERTICES = re.compile(r"node|vert|attribute", re.IGNORECASE)
_NOT_EDGES = re.compile(r"node|vert|read ?me|note|info|about|meta|legend|attribute|summary", re.IGNORECASE)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    elif isinstance(value, int | float) and abs(value) >= 1e15 and float(f"{value:.14e}") == float(value):
        return f"{value:.14e}"  # Excel keeps 15 digits, and the table reader warns of ids in this form
    return "" if value is None else str(value).strip()


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the stored ones are often wrong
    return itertools.islice(sheet.iter_rows(values_only=True), _LAST_ROW)


def _sheet(workbook: Any, of_vertices: bool, request: Request) -> Any:
    tops = {
        sheet: [row for row in itertools.islice(_cells(sheet), 100) if sum(cell is not None for cell in row) > 1]
        for sheet in workbook.worksheets
    }
    sheets = list(tops)
    for is_likely in (
        lambda sheet: tops[sheet],
        lambda sheet: sheet.sheet_state == "visible",
        lambda sheet: any(endpoint_columns(row) for row in tops[sheet][:10]) != of_vertices,
        lambda sheet: _VERTICES.search(sheet.title) if of_vertices else not _NOT_EDGES.search(sheet.title),
        lambda sheet: sheet.title.strip().lower() in _PLAIN_TITLES[of_vertices],  # NodeXL also has Group Edges
    ):
        sheets = [sheet for sheet in sheets if is_likely(sheet)] or sheets
    if len(sheets) > 1 and tops[sheets[0]]:
        what = "vertices" if of_vertices else "edges"
        raise request.error(
            f"several sheets could hold the {what}: {listed(sheet.title for sheet in sheets)}",
            "Save one by itself, or pass pandas.read_excel(path, sheet_name=...) to load",
        )
    if len(tops) > 1:
        request.note(f"Took the sheet {shown(sheets[0].title)}.")
    return sheets[0]


def sheet_as_text(
    source: Source, request: Request, most_rows: int | None = None, *, of_vertices: bool = False
) -> tuple[Source, set[str]]:
    """The sheet of edges, or of vertices, as CSV, and the text of its cells that are dates or errors."""
    import openpyxl

    content = io.BytesIO()
    text = io.TextIOWrapper(content, "utf-8", "backslashreplace", newline="")
    writer, width = csv.writer(text), 0
    mangled = {"#N/A", "#REF!", "#VALUE!", "#NAME?"}
    with library_errors("Excel", request), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        workbook = openpyxl.load_workbook(source.seekable(request), read_only=True, data_only=True, keep_links=False)
        for row in itertools.islice(_cells(_sheet(workbook, of_vertices, request)), most_rows):
            request.monitor.check()
            fields = [_text(cell) for cell in row]
            while fields and not fields[-1]:
                fields.pop()
            width = max(width, len(fields))
            writer.writerow(fields and fields + [""] * (width - len(fields)))
            request.check("unpacked_bytes", content.tell())
            mangled.update(_text(cell) for cell in row if isinstance(cell, datetime.date))
    text.detach()
    return in_memory(content), mangled


def read_excel(source: Source, request: Request) -> Edges:
    text, mangled = sheet_as_text(source, request)
    edges = read_table(text, request, sheet=True)
    if is_text(edges.labels) and len(found := edges.labels[edges.labels.isin(mangled)]):
        request.warn(
            f"Some vertices are dates or errors ({listed(found, 3)}). Excel turns names such as SEPT2 into "
            "dates; format the columns as text."
        )
    return edges
