"""Read a table of vertices from a text, Excel or Parquet file. The graph's labels help to find its header."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import pandas as pd

from ..detect import choose_reader
from ..formats.binary.excel import sheet_as_text
from ..formats.binary.parquet_and_numpy import library_errors, open_parquet, whole_frame
from ..registry import TEXT_TABLES
from ..request import Request, shown
from ..streams.archives import Source, open_source
from ..streams.decoding import blocks_from, is_comment, sample_lines
from ..tables.fields import Dialect, Record, is_number, table_rows
from ..tables.guessing.delimiter import DECLARATION, choose_delimiter
from ..tables.guessing.layout import usual_width, without_empty_end
from ..tables.guessing.names import is_id_name, simplified
from .matching import Matcher

_MOST_TITLES = 12
_FIRST_ROWS, _FIRST_COLUMNS = 400, 200


def read_vertex_file(given: Any, matcher: Matcher, on: Hashable | None, request: Request) -> tuple[pd.DataFrame, bool]:
    """The table, and whether it is text whose types are still to be inferred."""
    with open_source(given, request) as source:
        reader = choose_reader(source, request)
        if reader == "parquet":
            file = open_parquet(source, request)[0]
            with library_errors("Parquet", request):
                return whole_frame(file), False
        if reader == "excel":
            return _text_table(sheet_as_text(source, request, of_vertices=True)[0], matcher, on, request, ","), True
        if reader not in (*TEXT_TABLES, "sif", "metis", "adjlist"):  # these three are told by the rows' shapes alone
            raise request.error(
                f"this is read as {reader}, not as a table of vertices",
                "Give a text, Excel or Parquet table, or load this file and pass its attributes",
            )
        return _text_table(source, matcher, on, request, None), True


def _text_table(
    source: Source, matcher: Matcher, on: Hashable | None, request: Request, delimiter: str | None
) -> pd.DataFrame:
    lines = sample_lines(source, request).lines
    delimiter = delimiter or choose_delimiter(lines, request)
    first = next(
        (at for at, line in enumerate(lines) if line.strip() and not (is_comment(line) or DECLARATION.fullmatch(line))),
        len(lines),
    )
    rows: list[Record] = []
    dialect = Dialect(delimiter, marks_are_labels=delimiter is not None)
    for block in table_rows(blocks_from(first + 1, source, request), dialect, request):
        request.check("vertices", len(rows) + len(block.lines) - _MOST_TITLES)
        cells = block.cells.to_pylist()
        spans = zip(block.lines.tolist(), block.starts.tolist(), block.widths.tolist(), strict=True)
        rows += [Record(line, cells[start : start + width]) for line, start, width in spans]
    if not rows:
        raise request.error("the table of vertices has no rows", "Check that it is the right file")
    header, start = _find_header(rows, matcher, on)
    names = None if header is None else without_empty_end(rows[header].fields)
    padded = 0 if header is None else len(rows[header].fields)
    rows = rows[start:]
    width = usual_width(rows[:_FIRST_ROWS]) if rows else 0
    if names is None and first and is_comment(lines[first - 1]):
        commented = [name.strip().strip('"') for name in lines[first - 1].lstrip("#% \t").split(delimiter)]
        names = commented if len(commented) == width and (delimiter or is_id_name(commented[0])) else None
    if names is None:
        request.note("The table of vertices has no header.")
    elif padded and any(row.fields[-1] for row in rows) and all(len(row.fields) == padded + 1 for row in rows):
        names = ["", *names]  # R writes no name above its row names
    rows = [row for row in rows if without_empty_end(row.fields) != names]
    if names is not None:  # a spreadsheet also pads the header over columns without a name
        width = max(len(names), padded)
        names += [""] * (width - len(names))
    for row in rows:
        if any(row.fields[width:]):
            raise request.error(
                f"the row {shown((delimiter or ' ').join(row.fields))} has {len(row.fields)} fields, not {width}",
                "Quote the values that hold the separator, and name every column",
                row.line,
            )
    cells = [(row.fields + [""] * width)[:width] for row in rows]
    table = pd.DataFrame(cells, columns=names or [""] * width, dtype=object)
    return table.set_axis([row.line for row in rows])


def _find_header(rows: list[Record], matcher: Matcher, on: Hashable | None) -> tuple[int | None, int]:
    """Which row is the header, if any, and at which the data starts. What stands above both is a title."""
    top = rows[:_MOST_TITLES]
    for place, row in enumerate(top):
        if isinstance(on, str) and simplified(on) in map(simplified, row.fields):
            return place, place + 1
    width = usual_width(rows[:_FIRST_ROWS])
    shown_width = min(width, _FIRST_COLUMNS)
    sample = pd.DataFrame([(row.fields + [""] * shown_width)[:shown_width] for row in rows[:_FIRST_ROWS]], dtype=object)
    ids = max(sample.columns, key=lambda place: matcher.score(sample[place]))
    matched = matcher.positions(sample[ids]) >= 0
    filled = [sum(map(bool, row.fields)) for row in top]

    def is_data(place: int) -> bool:
        """An id that the graph lacks still shows as data by its numbers, or by values that other rows have."""
        fields, below = rows[place].fields, sample.iloc[place + 1 :]
        if place == 0 and is_id_name(fields[0]) and not matched[0]:
            return False
        if len(fields) != width:
            return False
        if matched[place] or (is_number(fields[ids])):
            return True
        if not fields[ids] or is_id_name(fields[ids]):
            return False
        return any(
            field and (is_number(field) or (below[at] == field).any()) for at, field in enumerate(fields[:shown_width])
        )

    def stands_apart(place: int) -> bool:
        """Whether a blank line, or a title of one field, stands above the row."""
        return place > 0 and (rows[place - 1].line + 1 < rows[place].line or filled[place - 1] < filled[place])

    start = next((place for place in range(len(top)) if is_data(place)), min(1, len(top)))
    if start == 0 or (max(filled[:start]) < 2 <= max(filled) and rows[start - 1].fields[0]):
        return None, start
    header = max(range(start), key=lambda place: (width - 1 <= filled[place] <= width, stands_apart(place), -place))
    return header, header + 1
