"""The rows of a text table of edges, read and checked block by block."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..building.cells import NO_ID, end_cells, without_dashes
from ..building.checks import MARKERS
from ..building.collector import EdgeCollector
from ..options import Reading
from ..request import CUT_OFF, Edges, Request, shown
from ..streams.decoding import COMMENT_MARKS, Block
from .arrow_blocks import regular_columns
from .fields import Rows, Splitter, flags, is_date, is_number, numbers
from .guessing.columns import settle_ends, settle_weight
from .guessing.doubts import doubt_reading
from .guessing.glimpse import Glimpse
from .guessing.layout import Layout
from .guessing.names import WEIGHT_NAMES, endpoint_columns
from .integer_pairs import integer_pairs
from .size_lines import size_numbers

# What may follow the two ends of an edge in a row that is longer than the others.
_NOT_A_NAME = r"^(?:$|[#%{]|[+-]?\.?[0-9][0-9.,eE+-]*$|(?i:nan?|inf)$)"
_CONFIDENCE = 14  # MITAB's column of scores
_SPLIT_NAME = (
    "Quote names that hold the separator, pass columns= if the extra fields do not matter, "
    'or format="adjlist" if they are neighbours'
)
_NEIGHBOURS = (
    'If each line lists neighbours, pass format="adjlist" or "metis"; two_mode="lines" if it is a group; '
    "and otherwise columns=(0, 1)"
)
_LACKS_AN_END = "lacks a source or a target"
_LONE = f"Give it both, pass {Reading(missing=('',))} to keep a lone vertex, or choose other columns with columns="


def _has_attributes(layout: Layout) -> bool:
    """Whether rows end in a dictionary, as networkx writes them."""
    return layout.dialect.delimiter is None and {field[:1] for field in layout.column(2)} == {"{"}


def settle_columns(layout: Layout, request: Request) -> Glimpse:
    """Complete the request's reading from the first rows, and return those."""
    is_size_line = layout.dropped and size_numbers(layout.dropped.fields) and not request.column_names
    table = layout.glimpse(None if is_size_line else layout.names)
    if _has_attributes(layout):
        table = Glimpse((), table.columns[:2], table.complete)
        settle_ends(table, request)
        return table
    spare = settle_ends(table, request)
    if request.weighs and request.reading.weight is None and _is_mitab(layout):
        request.note("Took MITAB's confidence as the weight.")
        request.settle(columns=(*(request.reading.columns or ()), _CONFIDENCE))
    settle_weight(table, spare, request)
    doubt_reading(table, request)
    return table


def _is_mitab(layout: Layout) -> bool:
    """Whether the rows are PSI-MI TAB, whose 15 or more fields read database:value."""
    if layout.dialect.delimiter != "\t" or layout.width <= _CONFIDENCE or not layout.rows:
        return False
    return all(re.match(r"-$|[\w /.-]+:", field) for place in (0, 1, _CONFIDENCE) for field in layout.column(place))


def _confidences(fields: Any) -> Any:
    """The number in fields such as author score:high|intact-miscore:0.56; IntAct's own score comes first."""
    import pyarrow.compute as pc

    number = r':"?(?P<value>-?[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?)"?(?:$|[|(])'
    scores = (pc.extract_regex(fields, kind + number).flatten()[0] for kind in ("miscore", ""))
    return pc.coalesce(*scores).fill_null("")


def _doubt_extra_words(layout: Layout, ends: tuple[int, ...], request: Request) -> None:
    """Two names of two words each also share ids between their first words, or their last."""
    narrowest = min(len(row.fields) for row in layout.rows)
    words = (field for row in layout.rows for field in row.fields[:4])
    split = narrowest > 3 and not any(is_number(word) or is_date(word) for word in words)
    if split or (narrowest > 2 and ends == (0, 1) and not any(map(is_number, layout.column(2)))):
        request.warn(
            f"Only {'the first two' if ends == (0, 1) else 'two'} words of each line were taken as vertices. "
            f"If names hold spaces, separate the fields with tabs or commas; if not, columns={ends} confirms it."
        )


def _doubt_extra_numbers(layout: Layout, _: tuple[int, ...], request: Request) -> None:
    is_ragged = len({len(row.fields) for row in layout.rows[1:]}) > 1
    is_whole, sources = all("".join(row.fields).isdigit() for row in layout.rows), layout.column(0)[1:]
    if is_ragged and is_whole and len(set(sources)) == len(sources):
        request.warn(f"Only the first two numbers of each line were taken. {_NEIGHBOURS}.")


class EdgeRows:
    """Checks the rows of a table and hands their ends to a collector."""

    def __init__(self, layout: Layout, request: Request) -> None:
        self.collector = EdgeCollector(request)
        self.skipped_marks = any(comment.lstrip()[1:2].isalnum() for comment in layout.comments)
        self._layout, self._request = layout, request
        self._table = settle_columns(layout, request)
        self._ends = (*request.reading.sources, *request.reading.targets)
        self._attributes = _has_attributes(layout)
        self._has_scores = request.reading.weight == _CONFIDENCE and _is_mitab(layout)
        self._narrowest = min((len(row.fields) for row in layout.rows), default=2)
        self._numeric_ids = all(is_number(field) for end in self._ends for field in layout.column(end))
        self._checks_widths = not (request.columns or layout.sheet or self._attributes)
        self._last_lone: tuple[Rows, str] | None = None  # if the latest row lacks one end: its block, and the other
        if self._checks_widths and not self._table.names and layout.dialect.delimiter is None:
            (_doubt_extra_numbers if self._numeric_ids else _doubt_extra_words)(layout, self._ends, request)

    @property
    def _widest(self) -> int | None:
        """The most fields that a row may have. Numbers cannot be split as names can, but by a decimal comma."""
        splittable = not self._numeric_ids or (self._request.weighs and self._layout.dialect.delimiter == ",")
        return len(self._table.names) or None if self._layout.dropped and splittable and self._checks_widths else None

    def read(self, table: Iterator[Block]) -> None:
        splitter = Splitter(self._layout.dialect, self._request)
        for block in table:
            if splitter.held or not self._add_regular(block):
                marked = any(f"\n{mark}".encode() in block.data for mark in COMMENT_MARKS)
                self.skipped_marks |= marked and not self._layout.dialect.marks_are_labels
                self.add(splitter.split(block))
        splitter.finish()

    def _add_regular(self, block: Block) -> bool:
        """Take a block by one of the fast paths, if it allows that."""
        layout, weight, weighs = self._layout, self._request.reading.weight, self._request.weighs
        if not self._narrowest == layout.width <= (self._widest or layout.width) or (self._attributes and weighs):
            return False
        wanted = [
            *self._ends,
            *([weight] if weight is not None and (weighs or self._request.two_mode is not None) else []),
        ]
        is_pairs = self._numeric_ids and sorted(wanted) == [0, 1] and self._request.reading.is_plain
        if is_pairs and (ids := integer_pairs(block, layout.dialect, layout.width)) is not None:
            self.collector.add(ids[wanted[0]], ids[wanted[1]])
        elif (columns := regular_columns(block, layout.dialect, layout.width, wanted)) is not None:
            self._collect(
                columns.__getitem__, columns.get(weight), range(block.first_line, block.first_line + block.n_lines)
            )
        else:
            return False
        self._last_lone = None
        return True

    def finish(self, lines: list[str]) -> Edges:
        """The edges, once they have settled what the first rows left open. `lines` are the file's first."""
        request, edges = self._request, self.collector.finish()
        # A lone vertex is new, and its line is complete.
        if self._last_lone and request.lone_rows == 1 and not request.reading.split:
            rows, name = self._last_lone
            is_known = np.asarray(edges.labels.astype(str) == name)
            if request.lacks_last_newline or (request.two_mode is None and is_known[np.append(*edges[:2])].any()):
                self._refuse(rows, rows.lines == rows.lines[-1], _LACKS_AN_END, f"{_LONE}. {CUT_OFF}")
        doubt_reading(self._table, request, edges)
        # As `save` and R write a vertex of such a name. A program that quotes all fields means nothing by it.
        text = "" if all('"' in line for line in lines) else "\n".join(lines)
        quoted = {marker for marker in (NO_ID, *MARKERS) if f'"{marker}"' in text}
        request.quoted_markers = quoted if self._layout.dialect.delimiter or not text else None
        return edges if NO_ID in quoted else without_dashes(edges, self._layout.width, request)

    def add(self, rows: Rows) -> None:
        if len(rows.lines) == 0:
            return
        if self._request.reading.is_plain and self._request.asked.missing is None:
            self._check_ends(rows)
        if self._checks_widths:
            self._check_widths(rows)
        weights = None
        if self._request.weighs:
            weights = self._attribute_weights(rows) if self._attributes else rows.column(self._request.reading.weight)
        self._collect(rows.column, weights, rows.lines)

    def _check_ends(self, rows: Rows) -> None:
        """An empty field makes the other end a lone vertex. A row that stops short of it may be anything."""
        import pyarrow.compute as pc

        short = rows.widths <= max(self._ends)
        self._refuse(rows, short, _LACKS_AN_END, f"{_LONE}. {CUT_OFF}" if short.argmax() == len(short) - 1 else _LONE)
        no_source, no_target = (flags(pc.equal(rows.column(end), "")) for end in self._ends)
        self._request.lone_rows += int(np.count_nonzero(no_source | no_target))
        self._last_lone = (rows, rows.row(len(short) - 1)[self._ends[0]]) if no_target[-1] > no_source[-1] else None
        if (no_source | no_target).any():
            self._request.note("Took rows with one end as lone vertices, and skipped those with none.")
        if np.count_nonzero(no_source & ~no_target) > max(1, len(short) / 4):
            self._request.warn(
                "Many rows have a target but no source, and give no edge. If their source is the one above, as in "
                f"merged cells, fill it in; if not, {Reading(missing=('',))} confirms it."
            )

    def _refuse(self, rows: Rows, faulty: np.ndarray, fault: str, remedy: str) -> None:
        if faulty.any():
            at = int(faulty.argmax())
            text = shown((self._layout.dialect.delimiter or " ").join(rows.row(at)))
            raise self._request.error(
                f"the row {text} {fault.format(width=rows.widths[at])}", remedy, int(rows.lines[at])
            )

    def _check_widths(self, rows: Rows) -> None:
        """Refuse rows whose extra fields show that a name was split, or that these are not edges."""
        import pyarrow.compute as pc

        def matches(place: int, pattern: str) -> np.ndarray:
            return flags(pc.match_substring_regex(rows.column(place), pattern))

        if self._widest is not None:
            if rows.widths.max() > self._widest:
                fault = f"has {{width}} fields where the header has {self._widest}"
                self._refuse(rows, ~matches(self._widest, "^(?:$|#)"), fault, _SPLIT_NAME)
            return
        odd = (rows.widths != self._narrowest) & (rows.widths > 1)
        if not odd.any() or self._table.names:
            return
        fault = f"has {{width}} fields where other rows have {self._narrowest}"
        if self._numeric_ids:  # a weight and a time may be optional, but a third number makes a list
            for place in range(2, 5):
                odd &= matches(place, "^[0-9]+$")
            self._refuse(rows, odd, fault, _NEIGHBOURS)
        elif self._layout.dialect.delimiter != "\t":
            self._refuse(rows, odd & ~matches(2, _NOT_A_NAME), fault, _SPLIT_NAME)

    def _attribute_weights(self, rows: Rows) -> Any:
        import pyarrow as pa
        import pyarrow.compute as pc

        offsets = np.append(rows.starts, len(rows.cells)).astype(np.int32)
        lines = pc.binary_join(pa.ListArray.from_arrays(offsets, rows.cells), " ")
        for name in WEIGHT_NAMES:
            pattern = rf"(?i)'{name.replace('combined', 'combined_?')}': (?:np\.\w+\()?(?P<value>[^,)}}]+)"
            values = pc.extract_regex(lines, pattern).flatten()[0]
            if values.null_count < len(values):
                return values.fill_null("")
        if self.collector.rows == 0:
            self._request.refuse_weights()
        return values.fill_null("")

    def _collect(self, column: Callable[[int], Any], weights: Any, lines: Any) -> None:
        import pyarrow.compute as pc

        layout, request = self._layout, self._request
        if layout.dropped and layout.names and endpoint_columns(layout.names) == self._ends:
            repeated = flags(pc.and_(*(pc.equal(column(end), layout.names[end]) for end in self._ends)))
            if repeated.any():
                request.warn(f"Skipped line {lines[int(repeated.argmax())]}, which repeats the header.")
                rest = weights and weights.filter(~repeated), np.asarray(lines)[~repeated]
                return self._collect(lambda place: column(place).filter(~repeated), *rest)
        if request.weighs:
            weights = _confidences(weights) if self._has_scores else weights
            weights = numbers(weights, lambda row: int(lines[row]), request, "the weight", layout.dialect.delimiter)
        self.collector.add_cells(*end_cells(column, lines, request.reading), weights if request.weighs else None)
