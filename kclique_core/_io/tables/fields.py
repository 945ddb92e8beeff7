"""Split any lines into fields: with Arrow where there are no quotes, and otherwise row by row."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..building.labels import WIDE_SPACES
from ..request import CUT_OFF, Request, shown
from ..streams.decoding import COMMENT_MARKS, Block, lines_from

PADDING = " \t" + WIDE_SPACES
MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?")

_QUOTED = r'"((?:[^"]++|"")*+)"'
_SPACED_FIELD = re.compile(rf"{_QUOTED}(?!\S)|(\([^(),]+(?:, [^(),]+)+\)(?!\S)|\S+)", re.ASCII)
_FLOAT = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity))"

_NUMBER = re.compile(r"[+−-]?(?:(?:0|[1-9][0-9]*)(?:[.,][0-9]*)*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = (
    r"\d{4}([-/.])[01]?\d\1[0-3]?\d|[0-3]?\d([-/.])[0-3]?\d\2(?:\d\d){1,2}|(?:19|20)\d\d-[01]\d"
    rf"|\d\d?[ -]{_MONTH}[ -](?:\d\d){{1,2}}|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = r"[012]?\d:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[+-]\d\d:?\d\d))?"
_DATE = re.compile(rf"(?:{_DAY})(?:[ t]{_CLOCK})?|{_CLOCK}", re.IGNORECASE)

LineOf = Callable[[int], int]


class Dialect(NamedTuple):
    delimiter: str | None = None  # None for runs of spaces and tabs
    marks_are_labels: bool = False  # below a CSV header, a full row that starts with # is no comment


class Record(NamedTuple):
    line: int
    fields: list[str]

    @property
    def filled(self) -> list[str]:
        return [field for field in self.fields if field]


def column_of(rows: Sequence[Record], place: int) -> list[str]:
    return [row.fields[place] if place < len(row.fields) else "" for row in rows]


class OpenQuote(Exception):
    """The text ends inside the quoted field of the record that starts at `line`."""

    def __init__(self, line: int) -> None:
        self.line = line


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_date(field: str) -> bool:
    """Whether a field is a date, a time of day, or both."""
    return bool(_DATE.fullmatch(field))


@functools.cache
def _delimited_field(delimiter: str) -> re.Pattern[str]:
    pad = f"[{PADDING.replace(delimiter, '')}]*+"
    stop = re.escape(delimiter)
    # A field is quoted, or plain, or merely starts with a quotation, like "Weird Al" Yankovic.
    return re.compile(rf'{pad}(?:{_QUOTED}{pad}|((?:"[^"\n{stop}]*+"|(?!"))[^{stop}\n]*+))([{stop}\n])')


def records(text: str, dialect: Dialect, first_line: int = 1) -> Iterator[Record]:
    """The rows of `text`, whose lines all end in LF, without blank rows and comments."""
    delimiter = dialect.delimiter
    start, line = 0, first_line
    while start < len(text):
        end = text.index("\n", start) + 1
        row = text[start : end - 1]
        marked = row.lstrip(PADDING).startswith(COMMENT_MARKS)
        if marked and not (dialect.marks_are_labels and delimiter and delimiter in row):
            fields = []
        elif delimiter is None:
            fields = [plain or quoted.replace('""', '"') for quoted, plain in _SPACED_FIELD.findall(row)]
        elif '"' not in row:
            fields = [field.strip(PADDING) for field in row.split(delimiter)]
        else:
            fields, end = _quoted_row(text, start, delimiter, line)
        if any(fields):
            yield Record(line, fields)
        line += text.count("\n", start, end)
        start = end


def _quoted_row(text: str, start: int, delimiter: str, line: int) -> tuple[list[str], int]:
    pattern, fields = _delimited_field(delimiter), []
    while match := pattern.match(text, start):
        quoted, plain, ending = match.groups()
        fields.append(plain.rstrip(PADDING) if quoted is None else quoted.replace('""', '"'))
        start = match.end()
        if ending == "\n":
            return fields, start
    raise OpenQuote(line)


class Rows:
    """The rows of a block, as Arrow lists of text, with their line numbers."""

    def __init__(self, lists: Any, lines: np.ndarray) -> None:
        self.lines = lines
        self.cells = lists.flatten()
        offsets = lists.offsets.to_numpy() if len(lists) else np.zeros(1, np.int64)
        self.starts = offsets[:-1] - offsets[0]
        self.widths = np.diff(offsets)

    def column(self, place: int) -> Any:
        """The field at `place` of every row, empty where the row is shorter."""
        import pyarrow as pa

        return self.cells.take(pa.array(self.starts + place, mask=self.widths <= place)).fill_null("")

    def row(self, place: int) -> list[str]:
        return self.cells.slice(self.starts[place], self.widths[place]).to_pylist()

    def line_of_cell(self, cell: int) -> int:
        return int(self.lines[np.searchsorted(self.starts, cell, "right") - 1])

    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The row of each cell, and its place in that row."""
        row = np.repeat(np.arange(len(self.lines)), self.widths)
        return row, np.arange(len(row)) - self.starts[row]


def rows_of(found: Iterable[Record]) -> Rows:
    import pyarrow as pa

    found = list(found)
    lists = pa.array([record.fields for record in found], pa.list_(pa.string()))
    return Rows(lists, np.array([record.line for record in found], np.int64))


def flags(mask: Any) -> np.ndarray:
    return mask.to_numpy(zero_copy_only=False)


def lines_of(block: Block) -> Any:
    """The lines of a block as an Arrow array, each with its LF."""
    import pyarrow as pa

    offsets = np.zeros(block.n_lines + 1, np.int32)
    offsets[1:] = np.flatnonzero(np.frombuffer(block.data, np.uint8) == ord("\n")) + 1
    return pa.StringArray.from_buffers(block.n_lines, pa.py_buffer(offsets), pa.py_buffer(block.data))


def split_block(block: Block, dialect: Dialect, marks: tuple[str, ...] = COMMENT_MARKS) -> Rows:
    """The rows of a block in which quotes mean nothing. Lines that start with one of `marks` are comments."""
    import pyarrow as pa
    import pyarrow.compute as pc

    delimiter = dialect.delimiter
    lines = lines_of(block)
    bare = pc.utf8_trim(lines, PADDING + "\n\v\f")
    keep = pc.binary_length(pc.utf8_trim(bare, PADDING + delimiter) if delimiter else bare).to_numpy() > 0
    for mark in marks:
        if mark.encode() in block.data:
            comment = flags(pc.starts_with(bare, mark))
            if dialect.marks_are_labels:
                comment &= ~flags(pc.match_substring(lines, delimiter))
            keep &= ~comment
    if delimiter is None:
        lists = pc.ascii_split_whitespace(bare.filter(keep))
    else:
        lists = pc.split_pattern(lines.filter(keep), delimiter)
        lists = pa.ListArray.from_arrays(lists.offsets, pc.utf8_trim(lists.values, PADDING + "\n"))
    return Rows(lists, block.first_line + np.flatnonzero(keep))


def table_rows(blocks: Iterable[Block], dialect: Dialect, request: Request) -> Iterator[Rows]:
    """The rows of any blocks. A quoted field may hold line breaks, so it may run on into the next block."""
    splitter = Splitter(dialect, request)
    for block in blocks:
        yield splitter.split(block)
    splitter.finish()


class Splitter:
    """Splits consecutive blocks, holding back a record whose quote is still open."""

    def __init__(self, dialect: Dialect, request: Request) -> None:
        self._dialect, self._request = dialect, request
        self.held: Block | None = None

    def split(self, block: Block) -> Rows:
        held, self.held = self.held, None
        if held:
            block = Block(held.first_line, held.n_lines + block.n_lines, held.data + block.data)
        elif not has_groups(block, self._dialect) and b'"' not in block.data:
            return split_block(block, self._dialect)
        found: list[Record] = []
        try:
            for record in records(block.data.decode(), self._dialect, block.first_line):
                found.append(record)
                if len(found) % 2**15 == 0:
                    self._request.monitor.check()
        except OpenQuote as quote:
            self.held = lines_from(block, quote.line)
            if held and held.first_line == quote.line:
                self.finish()
        return rows_of(found)

    def finish(self) -> None:
        if self.held:
            raise open_quote_error(self.held.first_line, self._request)


def open_quote_error(line: int, request: Request) -> Exception:
    return request.error("a quotation mark opens a field but does not close it", f"Close it. {CUT_OFF}", line)


def has_groups(block: Block, dialect: Dialect) -> bool:
    """Whether labels such as (0, 1), which networkx writes for tuples, may hold spaces."""
    return dialect.delimiter is None and b"(" in block.data and b", " in block.data


def numbers(cells: Any, line_of: Any, request: Request, what: str, delimiter: str | None = None) -> np.ndarray:
    """Text as floats, NaN where it is missing. `line_of` gives the line of a cell, for errors."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def first(mask: Any) -> int:
        return pc.index(mask, True).as_py()

    if len(cells) == 0:
        return np.empty(0)
    try:
        cells.slice(0, 8).cast(pa.float64())  # a failing cast goes through every entry, slowly
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        pass
    text = pc.utf8_lower(pc.utf8_trim(cells, PADDING))
    text = pc.if_else(pc.is_in(text, pa.array(MISSING)), None, text)
    for pattern, value in (("^(true|yes)$", "1"), ("^(false|no)$", "0"), ("^[−–]", "-")):
        text = pc.replace_substring_regex(text, pattern, value)
    if first(comma := pc.match_substring_regex(text, "^[-+0-9.e]*,[-+0-9.,e]*$")) >= 0:
        grouped = pc.match_substring_regex(text, r"^-?[1-9][0-9]{0,2},[0-9]{3}$")
        doubt = first(pc.match_substring_regex(text, r"^[-+0-9,]*\."))
        if doubt < 0 and delimiter != ";" and grouped.equals(comma):
            doubt = first(comma)
        if doubt >= 0:
            doubt = max(doubt, first(comma))
            raise request.error(
                f"in {what} {shown(cells[doubt].as_py())}, a separator may mark decimals or thousands",
                "Write the numbers without thousands separators",
                line_of(doubt),
            )
        request.note("Read commas in numbers as decimal commas.")
        text = pc.replace_substring(text, ",", ".")
    if (bad := first(pc.invert(pc.match_substring_regex(text, f"^{_FLOAT}$")))) >= 0:
        remedy = "Write it as a plain number" + (f", or omit {request.weight_option}" if what == "the weight" else "")
        raise request.error(f"{what} {shown(cells[bad].as_py())} is not a number", remedy, line_of(bad))
    return pc.utf8_ltrim(text, "+").cast(pa.float64()).to_numpy(zero_copy_only=False)


def line_finder(lines: np.ndarray) -> LineOf:
    return lambda place: int(lines[place])


def cell_line_finder(rows: Rows, cells: np.ndarray) -> LineOf:
    return lambda place: rows.line_of_cell(cells[place])
