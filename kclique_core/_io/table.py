"""Text tables of edges: edge lists, CSV and TSV, read block by block."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .collector import EdgeCollector
from .columns import WEIGHT_NAMES, Columns, choose_columns, endpoint_columns
from .fields import Rows, Splitter, flags, numbers, regular_columns, rows_of
from .labels import in_label_order
from .layout import Layout, counts_rows, explain_no_header, find_layout, is_number
from .matrix_table import is_matrix, read_matrix
from .reading import CUT_OFF, Edges, Reading, shown
from .sizes import (
    declared_by_header,
    declared_in_comments,
    judge_first_row,
    size_numbers,
    with_declared_vertices,
)
from .source import Source
from .text import COMMENT_MARKS, Block, blocks_from, sample_lines

# What may follow the two ends of an edge in a row that is longer than the others.
_NOT_A_NAME = r"^(?:$|[#%{]|[+-]?\.?[0-9][0-9.,eE+-]*$|(?i:nan?|inf)$)"


def read_table(source: Source, reading: Reading, *, sheet: bool = False) -> Edges:
    layout = find_layout(sample_lines(source, reading), reading, sheet)
    declared = declared_in_comments(layout.comments, source.suffix, reading)
    if is_matrix(layout, reading):
        reading.format = reading.format or "matrix"
        return read_matrix(source, layout, reading)
    reading.format = reading.format or table_format(layout)
    if not layout.rows and layout.complete:
        reading.warn("The file has no rows, so the graph is empty.")
        reading.compare_count(declared.edges or 0, 0)
        return in_label_order([], [], [])

    explain_no_header(layout, reading)
    reader = _EdgeReader(layout, reading)
    first = layout.rows[0] if layout.rows else None
    # A first row of integers waits until the others show whether it is a size line.
    waits = bool(first and reading.header is not False and not layout.dropped and size_numbers(first.fields))
    reader.read(blocks_from(first.line + waits if first else 1, source, reading))
    collector = reader.collector
    if first and waits:
        is_edge = declared.edges == collector.rows + 1
        sizes = None if is_edge else judge_first_row(layout, collector, source.suffix, reading)
        if sizes is None:
            reader.add_rows(rows_of([first]))
            collector.move_last_to_front()
        declared = sizes or declared
    declared = declared_by_header(layout, collector) or declared
    if declared.edges is not None and collector.rows != 2 * declared.edges:  # some list both directions
        reading.compare_count(declared.edges, collector.rows)
    edges = with_declared_vertices(collector.finish(), declared.vertices, reading)
    if (
        reader.skipped_marks
        and edges.labels.dtype == "str"
        and edges.labels.str.startswith(COMMENT_MARKS).any()
    ):
        reading.warn(
            "Some labels start with # or %, and lines that start so were skipped as comments. If those are "
            "edges, quote the labels, or use CSV with a header."
        )
    return edges


def table_format(layout: Layout) -> str:
    delimiter = layout.dialect.delimiter
    if delimiter == "\t":
        return "tsv" if layout.dropped else "edgelist"
    return "csv" if delimiter else "edgelist"


def _has_attributes(layout: Layout) -> bool:
    """Whether rows end in a dictionary, as networkx writes them."""
    return layout.dialect.delimiter is None and all(field.startswith("{") for field in layout.column(2))


def table_columns(layout: Layout, reading: Reading) -> Columns:
    kinds = layout.kinds()
    if layout.rows and _has_attributes(layout):
        return choose_columns(None, kinds[:2], replace(reading, min_weight=None))
    names = layout.names
    if (
        layout.dropped
        and size_numbers(layout.dropped.fields)
        and not any(isinstance(column, str) for column in reading.columns or ())
    ):
        names = None
    indexed = len(layout.rows) > 1 and counts_rows(layout.column(0))
    if names is None and reading.columns is None and len(kinds) > 2:
        if indexed and kinds[1] == kinds[2] == "text":
            kinds[0] = "empty"
        elif indexed and len(layout.rows) >= 5 and all(map(str.isdigit, layout.column(2))):
            if len(set(layout.column(2))) > 2 and len(set(layout.column(1))) < len(layout.rows):
                reading.warn("Column 0 counts the rows. If it is an index, pass columns=(1, 2).")
    return choose_columns(names, kinds + ["text"] * (2 - len(kinds)), reading, counts_rows=indexed)


class _EdgeReader:
    """Checks the rows of a table and hands their ends to a collector."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self.collector = EdgeCollector(reading)
        self.skipped_marks = any(comment.lstrip()[1:2].isalnum() for comment in layout.comments)
        self._layout, self._reading = layout, reading
        self._columns = table_columns(layout, reading)
        self._attributes = bool(layout.rows) and _has_attributes(layout)
        self._weighs = reading.min_weight is not None
        self._narrowest = min((len(row.fields) for row in layout.rows), default=2)
        self._numeric_ids = all(is_number(field) for end in self._columns[:2] for field in layout.column(end))
        self._doubt_spaces()

    def _doubt_spaces(self) -> None:
        layout = self._layout
        if layout.dialect.delimiter or layout.names or self._reading.columns or self._numeric_ids:
            return
        if self._narrowest > 2 and self._columns[:2] == (0, 1) and not self._attributes:
            if not any(map(is_number, layout.column(2))):
                self._reading.warn(
                    "Only the first two words of each line were taken as vertices. If names hold spaces, "
                    "separate the fields with tabs or commas; if not, columns=(0, 1) confirms it."
                )

    def read(self, table: Iterator[Block]) -> None:
        layout, (source, target, weight) = self._layout, self._columns
        wanted = [source, target, *([weight] if self._weighs and weight is not None else [])]
        splitter = Splitter(layout.dialect, self._reading)
        regular = layout.width == self._narrowest
        regular = regular and layout.width <= self._header_width() and not (self._attributes and self._weighs)
        for block in table:
            columns = None
            if regular and not splitter.held:
                columns = regular_columns(block, layout.dialect, layout.width, wanted)
            if columns is None:
                marked = any(f"\n{mark}".encode() in block.data for mark in COMMENT_MARKS)
                self.skipped_marks |= marked and not layout.dialect.marks_are_labels
                self.add_rows(splitter.split(block))
            else:
                lines = range(block.first_line, block.first_line + block.n_lines)
                self._add(columns[source], columns[target], columns.get(weight or 0), lines)
        splitter.finish()

    def _header_width(self) -> float:
        dropped = self._layout.dropped
        if dropped is None or self._reading.columns is not None or size_numbers(dropped.fields):
            return float("inf")
        return len(self._layout.names or ())

    def add_rows(self, rows: Rows) -> None:
        import pyarrow.compute as pc

        if len(rows.lines) == 0:
            return
        source, target, weight = self._columns
        sources, targets = rows.column(source), rows.column(target)
        lacking = flags(pc.or_(pc.equal(sources, ""), pc.equal(targets, "")))
        if lacking.any():
            row = int(lacking.argmax())
            text = (self._layout.dialect.delimiter or " ").join(rows.row(row))
            raise self._reading.error(
                f"the row {shown(text)} lacks a source or a target",
                f"Give it both or remove it, or choose other columns with columns=. {CUT_OFF}"
                if row == len(lacking) - 1
                else "Give it both or remove it, or choose other columns with columns=",
                int(rows.lines[row]),
            )
        if self._reading.columns is None and not self._layout.sheet:
            self._check_widths(rows)
        weights = None
        if self._weighs:
            weights = self._attribute_weights(rows) if self._attributes else rows.column(weight or 0)
        self._add(sources, targets, weights, rows.lines)

    def _check_widths(self, rows: Rows) -> None:
        """Refuse rows whose extra fields show that a name was split, or that these are not edges."""
        import pyarrow.compute as pc

        layout, delimiter = self._layout, self._layout.dialect.delimiter
        remedy = (
            "Quote names that hold the separator, or pass columns=(0, 1) if the extra fields do not matter"
        )
        if layout.dropped and self._header_width() < rows.widths.max():
            row, place = rows.places()
            extra = (place >= self._header_width()) & ~flags(pc.match_substring_regex(rows.cells, "^(?:$|#)"))
            if delimiter is None:  # words after a # are a comment
                extra &= place == self._header_width()
            odd = np.zeros(len(rows.lines), bool)
            odd[row[extra]] = True
            expected = f"the header has {self._header_width()}"
        elif layout.dropped or (delimiter == "\t" and not self._numeric_ids) or self._attributes:
            return
        else:
            odd = rows.widths != self._narrowest
            expected = f"other rows have {self._narrowest}"
            if not odd.any() or layout.names:
                return
            harmless = flags(pc.match_substring_regex(rows.column(2), _NOT_A_NAME))
            if self._numeric_ids:  # a weight and a time may be optional, but a list of neighbours is no edge
                for place in range(2, 5):
                    odd &= flags(pc.match_substring_regex(rows.column(place), "^[0-9]+$"))
                remedy = (
                    'If each line lists neighbours, pass format="adjlist" or "metis"; if not, columns=(0, 1)'
                )
            else:
                odd &= ~harmless
        if odd.any():
            at = int(odd.argmax())
            raise self._reading.error(
                f"the row {shown((delimiter or ' ').join(rows.row(at)))} has {rows.widths[at]} fields where "
                f"{expected}",
                remedy,
                int(rows.lines[at]),
            )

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
            self._reading.refuse_min_weight()
        return values.fill_null("")

    def _add(self, sources: Any, targets: Any, weights: Any, lines: Any) -> None:
        import pyarrow.compute as pc

        layout, reading = self._layout, self._reading
        if layout.dropped and layout.names and endpoint_columns(layout.names) == self._columns[:2]:
            source, target = (layout.names[end] for end in self._columns[:2])
            repeated = flags(pc.and_(pc.equal(sources, source), pc.equal(targets, target)))
            if repeated.any():
                reading.warn(f"Skipped line {lines[int(repeated.argmax())]}, which repeats the header.")
                sources, targets = sources.filter(~repeated), targets.filter(~repeated)
                weights, lines = weights and weights.filter(~repeated), np.asarray(lines)[~repeated]
        keep = None
        if self._weighs:
            delimiter = layout.dialect.delimiter
            keep = reading.heavy(
                numbers(weights, lambda row: int(lines[row]), reading, "the weight", delimiter)
            )
        self.collector.add(sources, targets, keep)
