"""Work out from its first lines how a text table is laid out: titles, header, kinds of columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ..request import Request, listed, shown
from ..streams.decoding import Sample, is_comment
from .columns import (
    endpoint_columns,
    is_attribute_name,
    is_id_name,
    is_member_name,
    is_weight_name,
    names_two_sets,
    simplified,
)
from .delimiter import DECLARATION, DELIMITERS, choose_delimiter
from .evidence import MOST_COLUMNS, Glimpse, shape
from .fields import MISSING, Dialect, OpenQuote, Record, is_date, is_number, open_quote_error, records

_WORDS = {"a", "Aa", "Aa Aa", "Aa a", "a a"}  # the shapes that ids and column names have in common
_MOST_TITLES = 10
_SAMPLE_ROWS = 400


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

    @property
    def width(self) -> int:
        """The usual number of fields in a row."""
        return usual_width(self.rows) if self.rows else len(self.names or ())

    @property
    def first_line(self) -> int:
        """Where the data starts."""
        return self.rows[0].line if self.rows else self.dropped.line + 1 if self.dropped else 1

    def column(self, place: int) -> list[str]:
        return _column(self.rows, place)

    def glimpse(self, names: list[str] | None) -> Glimpse:
        widest = max([len(names or ()), *(len(row.fields) for row in self.rows)])
        return Glimpse(names, [self.column(place) for place in range(min(widest, MOST_COLUMNS))], self.complete)

    def kinds(self) -> list[str]:
        widest = max([len(self.names or ()), *(len(row.fields) for row in self.rows)])
        kinds = [_kind(self.column(place)) for place in range(min(widest, 2000))]
        kinds += ["text"] * (widest - len(kinds))
        if self.width == 3 and has_relation_column([row.fields for row in self.rows]):
            kinds[1] = "relation"
        return kinds


def without_empty_end(fields: list[str]) -> list[str]:
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def usual_width(rows: Sequence[Record]) -> int:
    return Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]


def counts_rows(column: Sequence[str]) -> bool:
    """Whether a column runs 0, 1, 2 and so on, or from 1."""
    return any(list(column) == [str(start + at) for at in range(len(column))] for start in (0, 1))


def has_relation_column(rows: Sequence[list[str]]) -> bool:
    """Whether rows read "a pp b": the middle holds a few words that are never ends, and the ends overlap."""
    rows = [row for row in rows if len(row) > 1]
    if len(rows) < 2 or any(len(row) == 2 or is_number(row[1]) for row in rows):
        return False
    sources, relations = {row[0] for row in rows}, {row[1] for row in rows}
    targets = {field for row in rows for field in row[2:]}
    if relations <= {"--", "->", "<->"}:
        return True
    few = len(relations) < len(rows) and len(relations) <= len(targets)
    return few and not relations & (sources | targets) and bool(sources & targets)


def _column(rows: Sequence[Record], place: int) -> list[str]:
    return [row.fields[place] if place < len(row.fields) else "" for row in rows]


def _kind(column: list[str]) -> str:
    if column and not any(column):
        return "empty"
    values = [field for field in column if field.lower() not in (*MISSING, "inf", "-inf", "infinity")]
    return "number" if values and all(map(is_number, values)) else "text"


def _filled(row: Record) -> list[str]:
    return [field for field in row.fields if field]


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
    delimiter = "," if sheet else choose_delimiter(sample.lines, request.format)
    if delimiter and not sheet:
        request.note(f"The fields are separated by {DELIMITERS[delimiter]}.")
    declared = bool(sample.lines and DECLARATION.fullmatch(sample.lines[0]))
    rows, complete = _first_rows(sample, Dialect(delimiter), request, 2 if declared else 1)
    above = sample.lines[: rows[0].line - 1] if rows else sample.lines
    layout = Layout(Dialect(delimiter), rows, complete, list(filter(is_comment, above)), sheet)
    if not rows:
        return layout
    n_titles = _rows_above_commented_header(sample, layout, request)
    if n_titles is None:
        n_titles = _count_titles(rows, delimiter, request)
    if n_titles:
        span = f"line {rows[0].line}" if n_titles == 1 else f"lines {rows[0].line} to {rows[n_titles - 1].line}"
        request.note(f"Skipped {span} as a title.")
        layout = _below(n_titles, layout, sample)
    if names := _commented_names(layout, request):
        request.note("Took the column names from the comment above the rows.")
        layout.names, layout.header = names, request.header is True
        return layout
    first, *rest = layout.rows
    if request.header or (request.header is None and _has_header(first, rest, delimiter, request)):
        if request.header is None:
            request.note(f"Took line {first.line} as the header.")
        layout.header, layout.dropped = True, first
        layout.dialect = Dialect(delimiter, marks_are_labels=delimiter is not None)
        rows, layout.complete = _first_rows(sample, layout.dialect, request, first.line)
        layout.rows = rows[1:]
        layout.names = ["", *first.fields] if _has_row_names(first, layout.rows, sample, request) else first.fields
    return layout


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
            if any(len(_filled(title)) == len(_filled(row)) for title in rows[:place]):
                request.warn(f"Line {row.line - 1} names the columns, so the rows above it are no edges.")
            return place
        if any(map(is_number, _filled(row)[:2])) or endpoint_columns(row.fields):
            break
    return None


def _rows_above_matrix(rows: list[Record]) -> int:
    """How many rows of text stand above a row that labels the columns as the rows below it are labelled."""
    for place, row in enumerate(rows[:_MOST_TITLES]):
        labels, below = _filled(row), [other for other in rows[place + 1 :] if len(other.fields) >= len(row.fields)]
        numeric = all(map(is_number, labels))
        if len(labels) >= 3 and len(below) >= 2 and (not numeric or not row.fields[0]):
            firsts = {other.fields[0] for other in below}
            entries = all(is_number(field) for other in below[:5] for field in _filled(other)[1:20])
            if len(firsts) == len(below) and entries and len(firsts & set(labels)) >= max(3, 0.7 * len(below)):
                return place
        if any(map(is_number, labels[:1])):
            square = numeric and 3 < len(labels) >= len(below) + 1 >= min(len(labels), _SAMPLE_ROWS - _MOST_TITLES)
            return place if square and all(len(_filled(title)) < len(labels) - 1 for title in rows[:place]) else 0
    return 0


def _count_titles(rows: list[Record], delimiter: str | None, request: Request) -> int:
    """How many rows stand above the header or, without one, above the data."""
    if above_matrix := _rows_above_matrix(rows):
        return above_matrix
    width = usual_width(rows)
    for place, row in enumerate(rows[:_MOST_TITLES]):
        if len(_filled(row)) >= 2 and all(map(is_number, _filled(row)[:2])):
            # Numbers start here, and text above them that has another shape is no row of the table.
            if place == 0 or not all(all(map(is_number, _filled(below)[:2])) for below in rows[place:]):
                return 0
            above, width = rows[:place], usual_width(rows[place:])
            if any(is_number(_filled(title)[0]) for title in above):
                return 0
            last = above[-1]
            named = len(_filled(last)) >= 2 and (delimiter or len(last.fields) in (width - 1, width))
            if named or endpoint_columns(last.fields) == (0, 1):
                above = above[:-1]
                apart = not above or above[-1].line + 1 < last.line or bool(endpoint_columns(last.fields))
                if not apart and any(len(_filled(title)) == len(_filled(last)) for title in above):
                    return 0
            return len(above)
        if place and delimiter and len(row.fields) > 1 and all(row.fields) and is_id_name(row.fields[0]):
            is_sparser = all(len(_filled(title)) < len(row.fields) for title in rows[:place])
            if is_sparser and _is_header(row, rows[place + 1 :], delimiter):
                return place
        fits = delimiter or len(row.fields) in (width - 1, width)
        if fits and endpoint_columns(row.fields) and _is_header(row, rows[place + 1 :], delimiter):
            alike = [title for title in rows[:place] if len(_filled(title)) == len(_filled(row))]
            if not alike or rows[place - 1].line + 1 < row.line or _is_text_above_numbers(row, rows[place + 1 :]):
                return place
            request.warn(f"Line {row.line} looks like a header, but rows stand above it, so it is an edge.")
            return 0
    place = next((at for at, row in enumerate(rows[:_MOST_TITLES]) if len(_filled(row)) > 1), 0)
    if delimiter and place:
        if _is_header(rows[place], rows[place + 1 :], delimiter) or request.header:
            return place
        apart = rows[place - 1].line + 1 < rows[place].line
        if apart or all(" " in _filled(title)[0] and len(title.fields) == 1 for title in rows[:place]):
            request.warn(f"Line {rows[0].line} has a single field, {shown(_filled(rows[0])[0])}, and is no edge.")
            return place
    return 0


def _has_header(first: Record, rest: list[Record], delimiter: str | None, request: Request) -> bool:
    asked = [simplified(name) for name in request.column_names]
    return bool(set(asked) & set(map(simplified, first.fields))) or _is_header(first, rest, delimiter)


def _reappears(names: Sequence[str], first: Record, rest: list[Record]) -> bool:
    return any(name in row.fields for row in rest if row.fields != first.fields for name in names)


def _is_header(first: Record, rest: list[Record], delimiter: str | None) -> bool:
    fields = first.fields
    if ends := endpoint_columns(fields):
        names = [fields[end] for end in ends]
        if delimiter and not re.search(r"[1a]$", simplified(names[0])):
            return True
        # Above "node3 node4", "node1 node2" is an edge like the others.
        family = re.compile(re.escape(names[0][:-1]) + r"(\d+|[A-Za-z])")
        related = any(family.fullmatch(field) for row in rest if row.fields != fields for field in row.fields)
        return not _reappears(names, first, rest) and not (related and family.fullmatch(names[1]))
    if len(fields) > 1 and names_two_sets(*fields[:2]) and not _reappears(fields[:2], first, rest):
        return True
    describes = len(fields) > 1 and (
        is_id_name(fields[0]) or (is_member_name(fields[0]) and is_attribute_name(fields[1]))
    )
    if delimiter and describes and not _reappears(fields[:2], first, rest):
        return True
    if len(fields) > 2 and not fields[0] and (not rest or any(row.fields[0] for row in rest)):
        return True  # the empty corner above an index
    if any(map(is_weight_name, fields[2:])) and not _reappears(fields[2:], first, rest):
        return True
    return _is_text_above_numbers(first, rest)


def _is_text_above_numbers(first: Record, rest: list[Record]) -> bool:
    names = _filled(first)[:2]
    if len(names) < 2 or any(map(is_number, names)) or _reappears(names, first, rest):
        return False
    numeric = [
        place
        for place, name in enumerate(first.fields[:100])
        if name.lower() not in MISSING
        and not re.match(r"[+-]?\.?\d|inf$", name, re.IGNORECASE)
        and _is_measured(_column([row for row in rest if row.fields != first.fields], place))
    ]
    return len(numeric) > 1 or (len(numeric) == 1 and (numeric[0] > 1 or len(rest) > 2))


def _is_measured(column: list[str]) -> bool:
    return _kind(column) == "number" or (bool(column) and all(map(is_date, column)))


def _has_row_names(header: Record, rows: list[Record], sample: Sample, request: Request) -> bool:
    """Whether the header lacks a name for a first column of row names, as R writes it."""
    if not rows or any(len(row.fields) != len(header.fields) + 1 for row in rows):
        return False
    first = _column(rows, 0)
    if set(first) <= set(header.fields):  # a matrix
        return len(set(first)) == len(first) and not (len(header.fields) < 4 and all(map(is_number, header.fields)))
    if sample.lines[rows[0].line - 1].startswith('"') and len(set(first)) == len(first):
        return all(map(str.isdigit, first))
    if first[0] != "1" or not counts_rows(first) or all(map(is_number, header.fields)):
        return False
    if _kind(_column(rows, 1)) == "text":
        return True
    if shifted := all(map(str.isdigit, _column(rows, 2))) and request.columns is None:
        request.warn("The first column counts the rows and has no name. If it is no index, pass columns=(0, 1).")
    return shifted


def _commented_names(layout: Layout, request: Request) -> list[str] | None:
    """The column names in the last comment, such as "#node1 node2", unless the table has its own header."""
    (first, *rest), own_delimiter = layout.rows, layout.dialect.delimiter
    if not layout.comments:
        return None
    if own_delimiter and endpoint_columns(first.fields) and _is_header(first, rest, own_delimiter):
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


def explain_no_header(layout: Layout, request: Request) -> None:
    """Say that a first row of text was kept as an edge, and warn where that is doubtful."""
    if request.header is not None or layout.names or not layout.rows:
        return
    (first, *rest), delimiter = layout.rows, layout.dialect.delimiter
    if all(map(is_number, _filled(first)[:2])):
        return
    sentence = f"Took line {first.line} ({listed(_filled(first)[:2])}) as an edge, not a header."
    uses = Counter(field for row in rest for field in row.fields[:2])
    connected = sum(any(uses[field] > 1 for field in row.fields[:2]) for row in rest)
    alone = not _reappears(first.fields[:2], first, rest)
    # Codes such as Q0032 show by their spelling that they are like the others.
    own, others = set(map(shape, first.fields[:2])), set(map(shape, uses))
    alone = alone and not own <= others - _WORDS
    stands_out = len(rest) >= 3 and not own & others and not any(map(is_number, first.fields))
    if endpoint_columns(first.fields) in ((0, 1), (1, 0)) and not first.fields[0][-1:].isdigit():
        request.warn(f"{sentence} Pass header=True if it is one.")
    elif alone and (stands_out or (delimiter and len(rest) >= 3 and connected >= 0.9 * len(rest))):
        request.warn(f"{sentence} Its names appear in no other early row; pass header=True if it is one.")
    else:
        request.note(sentence)
