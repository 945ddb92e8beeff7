"""`preview`: how the start of a file is understood, so that people can correct it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from .._errors import GraphFormatError, LimitError
from .._results import Summarised
from .building.labels import is_integer
from .detect import choose_reader
from .formats.bibliography import records_as_text
from .formats.binary.excel import sheet_as_text
from .formats.binary.parquet_and_numpy import npy_array, open_parquet
from .options import asked_reading
from .registry import TEXT_TABLES, format_name
from .request import Limits, Request, start_request
from .streams.archives import Source, is_file, open_source
from .streams.decoding import rough_start, sample_lines
from .tables.edge_rows import settle_columns
from .tables.frames import array_frame, matrix_edges, settle_frame
from .tables.guessing.layout import Layout, find_layout
from .tables.matrix_table import is_matrix
from .tables.reader import read_rows, table_format
from .tables.sideways import sideways_rows
from .tables.size_lines import declared_in_comments, may_be_size_line

_WIDEST_LINE = 200
_MOST_COLUMNS = 200


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Preview(Summarised):
    """The start of a file, as `load` would understand it.

    Attributes
    ----------
    format
        One of `FORMATS`, or None if it could not be told.
    table
        The first rows as text, under the header's names or else the positions. None where the format has no
        columns to choose from.
    header
        Whether the first row is taken as a header or a size line.
    columns
        The positions of the source, the target and, if there is one, the weight. Empty if none were chosen,
        or if an end is not one column.
    text
        The first lines of a text file.
    vertex_table
        Whether the file describes vertices and lists no edges, so that it belongs in ``vertices=``.
    two_mode
        The values that ``two_mode=`` could take if the file looks like two-mode data, and otherwise empty.
    problem
        The message of the error that the start of the file causes, or None. A later line can still be faulty.
    reading
        All of the choices as keywords of `load`, to be edited and passed on.
    warnings
        The doubts that the start of the file raises, each with its remedy.
    """

    format: str | None = None
    table: pd.DataFrame | None = None
    header: bool = False
    columns: tuple[int, ...] = ()
    text: str = ""
    vertex_table: bool = False
    two_mode: tuple[Hashable, ...] = ()
    problem: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 0.1.0 has no `reading`, but the two choices that were made then."""
        older = {"header": state["header"], "columns": state["columns"]} if state["columns"] else {}
        self.__dict__.update({"reading": older} | state)

    def _summary(self) -> dict[str, object]:
        return {
            "format": self.format,
            "header": self.header,
            "columns": self.columns,
            "problem": self.problem,
        }


def preview(
    source: Any,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    columns: Sequence[Hashable | list[Hashable]] | None = None,
    header: bool | None = None,
    split: str | None = None,
    missing: Iterable[str] | None = None,
    two_mode: Hashable | list[Hashable] | None = None,
    rows: int = 10,
    limits: Limits | None = None,
) -> Preview:
    """Look at the start of a file, even one that `load` refuses.

    Parameters
    ----------
    source
        A path or an open file. An open file that can seek is left where it was.
    format, delimiter, columns, header, split, missing, two_mode, limits
        As for `load`.
    rows
        How many rows and lines to show, up to a few hundred.

    Returns
    -------
    Preview

    Examples
    --------
    >>> import io
    >>> preview(io.StringIO("score,to,from\\n0.5,a,b\\n")).columns
    (2, 1, 0)
    """
    if not is_file(source):
        raise TypeError(f"preview takes a path or an open file, not {type(source).__name__}")
    if not is_integer(rows) or rows < 1:
        raise ValueError(f"rows must be a positive integer, not {rows!r}")
    options = {"delimiter": delimiter, "columns": columns, "header": header, "split": split, "missing": missing}
    request = start_request(asked_reading(format=format_name(format), two_mode=two_mode, **options), limits)
    found: dict[str, Any] = {}
    position = source.tell() if hasattr(source, "seekable") and source.seekable() else None
    try:
        with open_source(source, request) as file:
            _look(file, request, rows, found)
    except (GraphFormatError, LimitError) as error:
        found["problem"] = str(error)
    finally:
        if position is not None:
            source.seek(position)
    return Preview(
        format=request.format,
        vertex_table=request.is_vertex_table,
        two_mode=request.two_mode_choices,
        reading=request.reading.options(),
        warnings=tuple(request.warnings.values()),
        **found,
    )


def _look(source: Source, request: Request, rows: int, found: dict[str, Any]) -> None:
    """Fill in the fields of a preview, one by one, so that an error leaves those found before it."""
    if "\0" not in (start := rough_start(source)):
        found["text"] = "\n".join(line[:_WIDEST_LINE] for line in start.rstrip("\n").split("\n")[:rows])
    reader = choose_reader(source, request)
    if reader in ("parquet", "npy"):
        frame = (
            open_parquet(source, request)[1]
            if reader == "parquet"
            else array_frame(npy_array(source, request), request)
        )
        corner = frame.iloc[:rows, :_MOST_COLUMNS]
        found.update(table=corner.astype("str").where(corner.notna(), ""))
        if matrix_edges(frame, request) is None:
            settle_frame(frame, request)
            found["columns"] = _positions(request)
        else:
            found["table"] = None
    elif reader == "excel":
        _look_at_table(sheet_as_text(source, request, 2000)[0], request, rows, found, sheet=True)
    elif reader == "bibliography":
        _look_at_table(records_as_text(source, request), request, rows, found, sheet=True)
    elif reader in TEXT_TABLES:
        _look_at_table(source, request, rows, found, sheet=False)


def _look_at_table(source: Source, request: Request, rows: int, found: dict[str, Any], sheet: bool) -> None:
    sample = sample_lines(source, request)
    layout = find_layout(sample, request, sheet)
    if sideways_rows(layout, request) is not None:
        request.format = request.format or table_format(layout)
        return
    if layout.rows and _starts_with_size_line(source, layout, request):
        layout = replace(layout, rows=layout.rows[1:], header=True)
    chosen, shown_rows = request.format, [row.fields for row in layout.rows[:rows]]
    names: list[Hashable] = list(layout.names or ())
    width = min(max([len(names), *map(len, shown_rows)]), _MOST_COLUMNS)
    cells = [(row + [""] * width)[:width] for row in shown_rows]
    found.update(
        table=pd.DataFrame(cells, columns=[*names, *range(len(names), width)][:width], dtype="str"),
        header=layout.header,
    )
    if not sheet:
        found["text"] = "\n".join(line[:_WIDEST_LINE] for line in sample.lines[:rows])
    request.format = chosen or table_format(layout)
    declared_in_comments(layout.comments, source.suffix, request)
    # The format that was guessed must not count as one that was asked for.
    guessed, request.format = request.format, chosen
    try:
        matrix = is_matrix(layout, request)
    finally:
        request.format = guessed
    if matrix:
        request.format, found["table"] = chosen or "matrix", None
    elif layout.rows:
        settle_columns(layout, request)
        request.settle(header=layout.header)
        found["columns"] = _positions(request)


def _starts_with_size_line(source: Source, layout: Layout, request: Request) -> bool:
    """Only the number of rows can tell, so a file whose start leaves it open is read to its end."""
    if not may_be_size_line(layout, request):
        return False
    try:
        declared = declared_in_comments(layout.comments, source.suffix, request)
        return read_rows(source, layout, declared, request)[1] is not None
    except GraphFormatError:
        return False


def _positions(request: Request) -> tuple[int, ...]:
    reading = request.reading
    return reading.columns or () if len(reading.sources) == len(reading.targets) == 1 else ()
