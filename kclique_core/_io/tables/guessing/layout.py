"""Work out from its first lines how a text table is laid out: its delimiter, its titles and its header."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from ...options import SPACES
from ...request import Request, shown
from ...streams.decoding import Sample, is_comment
from ..fields import Dialect, OpenQuote, Record, column_of, is_number, open_quote_error, records
from .delimiter import DECLARATION, DELIMITERS, choose_delimiter
from .glimpse import FIRST_ROWS, Column, Glimpse, counts_rows, holds_numbers
from .header import is_header, is_text_above_numbers
from .names import answer_series, endpoint_columns, is_id_name, is_weight_name, names_a_record, simplified

_MOST_TITLES = 10
_SAMPLE_ROWS = FIRST_ROWS
_MOST_LABELS = 0.7  # the share of a matrix's rows whose labels its top row must have


@dataclass
class Layout:
    dialect: Dialect
    rows: list[Record]  # the first rows of data
    complete: bool  # they are all the rows
    comments: list[str]  # those above the data
    sheet: bool
    names: list[str] | None = None
    header: bool = False  # the names are the table's first row, or a comment that `header=True` confirmed
    dropped: Record | None = None  # that first row

    @cached_property
    def width(self) -> int:
        """The usual number of fields in a row."""
        return usual_width(self.rows) if self.rows else len(self.names or ())

    @property
    def first_line(self) -> int:
        """Where the data starts."""
        return self.rows[0].line if self.rows else self.dropped.line + 1 if self.dropped else 1

    def column(self, place: int) -> list[str]:
        return column_of(self.rows, place)

    def glimpse(self, names: list[str] | None) -> Glimpse:
        width = max([2, len(self.names or ()), *(len(row.fields) for row in self.rows)])
        padded = [*(names or ()), *[""] * width][:width]
        return Glimpse(names or (), [Column(*pair, self.column) for pair in enumerate(padded)], self.complete)


def without_empty_end(fields: list[str]) -> list[str]:
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def usual_width(rows: Sequence[Record]) -> int:
    return Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]


def _first_rows(sample: Sample, dialect: Dialect, request: Request, line: int = 1) -> tuple[list[Record], bool]:
    text = "\n".join([*sample.lines[line - 1 :], ""])
    rows: list[Record] = []
    try:
        rows.extend(islice(records(text, dialect, line), _SAMPLE_ROWS))
    except OpenQuote as quote:
        if sample.complete or not rows:
            raise open_quote_error(quote.line, request) from None
    return rows, sample.complete and len(rows) < _SAMPLE_ROWS


def find_layout(sample: Sample, request: Request, sheet: bool = False) -> Layout:
    """`sheet` says that the lines are CSV made from the cells of a spreadsheet."""
    delimiter = "," if sheet else choose_delimiter(sample.lines, request)
    if not (sheet or request.asked.delimiter):
        request.settle(delimiter=delimiter or SPACES)
        if delimiter:
            request.note(f"The fields are separated by {DELIMITERS[delimiter]}.")
    declared = bool(sample.lines and DECLARATION.fullmatch(sample.lines[0]))
    rows, complete = _first_rows(sample, Dialect(delimiter), request, 2 if declared else 1)
    above = sample.lines[: rows[0].line - 1] if rows else sample.lines
    layout = Layout(Dialect(delimiter), rows, complete, list(filter(is_comment, above)), sheet)
    return _with_header(_without_titles(layout, sample, request), sample, request) if rows else layout


def _without_titles(layout: Layout, sample: Sample, request: Request) -> Layout:
    n_titles, rows = _rows_above_commented_header(sample, layout, request), layout.rows
    if n_titles is None:
        n_titles = _count_titles(rows, layout.dialect.delimiter, request)
    if not n_titles:
        return layout
    span = f"line {rows[0].line}" if n_titles == 1 else f"lines {rows[0].line} to {rows[n_titles - 1].line}"
    request.note(f"Skipped {span} as a title.")
    return _below(n_titles, layout, sample)


def _with_header(layout: Layout, sample: Sample, request: Request) -> Layout:
    if names := _commented_names(layout, request):
        request.note("Took the column names from the comment above the rows.")
        return replace(layout, names=names, header=request.header is True)
    (first, *rest), delimiter = layout.rows, layout.dialect.delimiter
    was_named = set(map(simplified, request.column_names)) & set(map(simplified, first.fields))
    if request.header is None and (was_named or is_header(first, rest, delimiter)):
        request.note(f"Took line {first.line} as the header.")
    elif not request.header:
        return layout
    dialect = Dialect(delimiter, marks_are_labels=delimiter is not None)
    (_, *rows), complete = _first_rows(sample, dialect, request, first.line)
    names = ["", *first.fields] if _has_row_names(first, rows, sample, request) else first.fields
    return replace(layout, dialect=dialect, rows=rows, complete=complete, names=names, header=True, dropped=first)


def _below(n_titles: int, layout: Layout, sample: Sample) -> Layout:
    rows = layout.rows[n_titles:]
    return replace(layout, rows=rows, comments=list(filter(is_comment, sample.lines[: rows[0].line - 1])))


def _rows_above_commented_header(sample: Sample, layout: Layout, request: Request) -> int | None:
    """How many rows stand above a comment that names the columns, if there is one near the top."""
    if _commented_names(layout, request):
        return 0
    rows = layout.rows
    for place, row in enumerate(rows[:3]):
        if (
            place
            and is_comment(sample.lines[row.line - 2])
            and _commented_names(_below(place, layout, sample), request)
        ):
            if any(len(title.filled) == len(row.filled) for title in rows[:place]):
                request.warn(f"Line {row.line - 1} names the columns, so the rows above it are no edges.")
            return place
        if any(map(is_number, row.filled[:2])) or endpoint_columns(row.fields):
            break
    return None


def _count_titles(rows: list[Record], delimiter: str | None, request: Request) -> int:
    """How many rows stand above the header or, without one, above the data."""
    if above_matrix := _rows_above_matrix(rows):
        return above_matrix
    for place, row in enumerate(rows[:_MOST_TITLES]):
        above, below = rows[:place], rows[place + 1 :]
        if len(row.filled) > 1 and all(map(is_number, row.filled[:2])):
            return _titles_above_numbers(above, rows[place:], delimiter)
        if _is_header_of_records(above, row, below, delimiter):
            return place
        fits = delimiter or usual_width(rows) - len(row.fields) in (0, 1)
        if fits and endpoint_columns(row.fields) and is_header(row, below, delimiter):
            return place if _are_titles(above, row, below, request) else 0
    return _single_fields(rows, delimiter, request)


def _rows_above_matrix(rows: list[Record]) -> int:
    for place, row in enumerate(rows[:_MOST_TITLES]):
        labels, below = row.filled, [other for other in rows[place + 1 :] if len(other.fields) >= len(row.fields)]
        numeric = all(map(is_number, labels))
        if not (numeric and row.fields[0]) and _labels_both_ways(labels, below):
            return place
        if is_number(labels[0]):
            square = numeric and 3 < len(labels) > len(below) >= min(len(labels), _SAMPLE_ROWS - _MOST_TITLES) - 1
            return place if square and all(len(title.filled) < len(labels) - 1 for title in rows[:place]) else 0
    return 0


def _labels_both_ways(labels: list[str], below: list[Record]) -> bool:
    """Whether a row labels the columns as the rows of numbers below it are labelled."""
    firsts = {row.fields[0] for row in below}
    entries = all(is_number(field) for row in below[:5] for field in row.filled[1:20])
    return len(firsts) == len(below) and entries and len(firsts & set(labels)) >= max(3, _MOST_LABELS * len(below))


def _titles_above_numbers(above: list[Record], rows: list[Record], delimiter: str | None) -> int:
    """Where rows of numbers start, text above them is no row of the table. Its last line may be a header."""
    if not above or any(is_number(title.filled[0]) for title in above):
        return 0
    if not all(is_number(field) for row in rows for field in row.filled[:2]):
        return 0
    *titles, last = above
    ends = endpoint_columns(last.fields)
    if not (ends == (0, 1) or (len(last.filled) > 1 and (delimiter or usual_width(rows) - len(last.fields) in (0, 1)))):
        return len(above)
    return len(titles) if ends or _stands_apart(titles, last) else 0


def _stands_apart(above: list[Record], row: Record) -> bool:
    """Whether a blank line, or their number of fields, tells the rows above from this one."""
    return all(len(title.filled) != len(row.filled) for title in above) or above[-1].line + 1 < row.line


def _is_header_of_records(above: list[Record], row: Record, below: list[Record], delimiter: str | None) -> bool:
    is_full = len(row.fields) > 1 and all(row.fields) and all(len(title.filled) < len(row.fields) for title in above)
    is_known = is_id_name(row.fields[0]) or answer_series(row.fields) or names_a_record(row.fields)
    return bool(above and delimiter and is_full and is_known) and is_header(row, below, delimiter)


def _are_titles(above: list[Record], header: Record, below: list[Record], request: Request) -> bool:
    if _stands_apart(above, header) or is_text_above_numbers(header, below):
        return True
    request.warn(f"Line {header.line} looks like a header, but rows stand above it, so it is an edge.")
    return False


def _single_fields(rows: list[Record], delimiter: str | None, request: Request) -> int:
    """Lines of one field at the top are titles if a header or a blank line follows, or if they are prose."""
    place = next((at for at, row in enumerate(rows[:_MOST_TITLES]) if len(row.filled) > 1), 0)
    if not (delimiter and place):
        return 0
    if is_header(rows[place], rows[place + 1 :], delimiter) or request.header:
        return place
    is_prose = all(" " in title.filled[0] and len(title.fields) == 1 for title in rows[:place])
    if is_prose or rows[place - 1].line + 1 < rows[place].line:
        request.warn(f"Line {rows[0].line} has a single field, {shown(rows[0].filled[0])}, and is no edge.")
        return place
    return 0


def _has_row_names(header: Record, rows: list[Record], sample: Sample, request: Request) -> bool:
    """Whether the header lacks a name for a first column of row names, as R writes it."""
    if not rows or any(len(row.fields) != len(header.fields) + 1 for row in rows):
        return False
    first = column_of(rows, 0)
    if set(first) <= set(header.fields):  # a matrix
        return len(set(first)) == len(first) and not (len(header.fields) < 4 and all(map(is_number, header.fields)))
    if sample.lines[rows[0].line - 1].startswith('"') and len(set(first)) == len(first):
        return all(map(str.isdigit, first))
    if first[0] != "1" or not counts_rows(first) or all(map(is_number, header.fields)):
        return False
    if any(second := column_of(rows, 1)) and not holds_numbers(second):
        return True
    if shifted := all(map(str.isdigit, column_of(rows, 2))) and request.columns is None:
        request.warn("The first column counts the rows and has no name. If it is no index, pass columns=(0, 1).")
    return shifted


def _commented_names(layout: Layout, request: Request) -> list[str] | None:
    """The column names in the last comment, such as "#node1 node2", unless the table has its own header."""
    (first, *rest), own_delimiter = layout.rows, layout.dialect.delimiter
    if not layout.comments:
        return None
    if own_delimiter and endpoint_columns(first.fields) and is_header(first, rest, own_delimiter):
        return None
    text = layout.comments[-1].lstrip().lstrip("#%")
    for delimiter in (own_delimiter, None):
        names = [name.strip().strip('"') for name in text.split(delimiter)]
        if len(names) != layout.width or [name.lower() for name in names] == [name.lower() for name in first.fields]:
            continue
        ends = endpoint_columns(names)
        asked = any(name in names for name in request.column_names)
        known = (delimiter or abs(ends[0] - ends[1]) == 1) if ends else any(map(is_weight_name, names[2:]))
        if asked or known:
            return names
    return None
