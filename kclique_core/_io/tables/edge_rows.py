"""The rows of a text table of edges, read and checked block by block."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..building.collector import EdgeCollector
from ..request import CUT_OFF, Edges, Request, shown
from ..streams.decoding import COMMENT_MARKS, Block
from .arrow_blocks import regular_columns
from .columns import WEIGHT_NAMES, Columns, choose_columns, endpoint_columns
from .evidence import NO_ID, check_reading, holds_fractions, likely_columns, without_missing_id
from .fields import Rows, Splitter, flags, is_date, is_number, numbers
from .integer_pairs import integer_pairs
from .layout import Layout, counts_rows
from .size_lines import size_numbers

# What may follow the two ends of an edge in a row that is longer than the others.
_NOT_A_NAME = r"^(?:$|[#%{]|[+-]?\.?[0-9][0-9.,eE+-]*$|(?i:nan?|inf)$)"
_CONFIDENCE = 14  # MITAB's column of scores
_SPLIT_NAME = (
    "Quote names that hold the separator, pass columns= if the extra fields do not matter, "
    'or format="adjlist" if they are neighbours'
)
_NEIGHBOURS = 'If each line lists neighbours, pass format="adjlist" or "metis"; if not, columns=(0, 1)'


def _has_attributes(layout: Layout) -> bool:
    """Whether rows end in a dictionary, as networkx writes them."""
    return layout.dialect.delimiter is None and {field[:1] for field in layout.column(2)} == {"{"}


def _header_names(layout: Layout, request: Request) -> list[str] | None:
    """The column names, or None where the row that `header=True` dropped is a size line."""
    by_name = any(isinstance(column, str) for column in request.columns or ())
    return None if layout.dropped and size_numbers(layout.dropped.fields) and not by_name else layout.names


def table_columns(layout: Layout, request: Request) -> Columns:
    kinds, names = layout.kinds(), _header_names(layout, request)
    if _has_attributes(layout):
        return choose_columns(None, kinds, replace(request, min_weight=None, keeps_weights=False))._replace(weight=None)
    indexed = len(layout.rows) > 1 and counts_rows(layout.column(0))
    if indexed and names is None and request.columns is None and request.two_mode is None and len(kinds) > 2:
        second, third = layout.column(1), layout.column(2)
        if kinds[1] == kinds[2] == "text":
            kinds[0] = "empty"
        elif all(map(str.isdigit, third)) and len(set(third)) > 2 and len(set(second)) < len(second) > 4:
            request.warn("Column 0 counts the rows. If it is an index, pass columns=(1, 2).")
    glimpse, kinds = layout.glimpse(names), kinds + ["text"] * (2 - len(kinds))
    if request.weighs and len(request.columns or ()) < 3 and _is_mitab(layout):
        request.note("Took MITAB's confidence as the weight.")
        unweighed = replace(request, min_weight=None, keeps_weights=False)
        return likely_columns(glimpse, kinds, unweighed, counts_rows=indexed)._replace(weight=_CONFIDENCE)
    columns = likely_columns(glimpse, kinds, request, counts_rows=indexed)
    check_reading(glimpse, columns, request)
    if request.columns is None and request.two_mode is None and not (names and endpoint_columns(names)):
        fractional = [end for end in columns[:2] if holds_fractions(layout.column(end))]
        if len(fractional) == 1:
            request.warn(f"Column {fractional[0]} holds fractions, as weights do, but was taken as vertices.")
    return columns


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


class EdgeRows:
    """Checks the rows of a table and hands their ends to a collector."""

    def __init__(self, layout: Layout, request: Request) -> None:
        self.collector = EdgeCollector(request)
        self.skipped_marks = any(comment.lstrip()[1:2].isalnum() for comment in layout.comments)
        self._layout, self._request = layout, request
        self._columns = table_columns(layout, request)
        self._attributes = _has_attributes(layout)
        self._has_scores = self._columns.weight == _CONFIDENCE and _is_mitab(layout)
        self._weighs = request.weighs
        self._narrowest = min((len(row.fields) for row in layout.rows), default=2)
        self._numeric_ids = all(is_number(field) for end in self._columns[:2] for field in layout.column(end))
        self._checks_widths = request.columns is None and not layout.sheet and not self._attributes
        names = _header_names(layout, request)
        # Numbers cannot be split as names can, though a decimal comma could split a weight.
        splittable = not self._numeric_ids or (self._weighs and layout.dialect.delimiter == ",")
        self._widest = len(names) if names and layout.dropped and splittable and self._checks_widths else None
        if self._checks_widths and not names and layout.dialect.delimiter is None:
            self._doubt_extra_words()

    def _doubt_extra_words(self) -> None:
        rows, third = self._layout.rows, self._layout.column(2)
        if not self._numeric_ids:
            # Two names of two words each also share ids between their first words, or their last.
            words = (field for row in rows for field in row.fields[:4])
            split = self._narrowest > 3 and not any(is_number(word) or is_date(word) for word in words)
            if split or (self._narrowest > 2 and self._columns[:2] == (0, 1) and not any(map(is_number, third))):
                ends = self._columns[:2]
                self._request.warn(
                    f"Only {'the first two' if ends == (0, 1) else 'two'} words of each line were taken as vertices. "
                    "If names hold spaces, separate the fields with tabs or commas; "
                    f"if not, columns={ends} confirms it."
                )
        elif len({len(row.fields) for row in rows[1:]}) > 1 and all("".join(row.fields).isdigit() for row in rows):
            sources = self._layout.column(0)[1:]
            if len(set(sources)) == len(sources):
                self._request.warn(f"Only the first two numbers of each line were taken. {_NEIGHBOURS}.")

    def read(self, table: Iterator[Block]) -> None:
        layout, (source, target, weight) = self._layout, self._columns
        wanted = [source, target, *([weight] if self._weighs and weight is not None else [])]
        splitter = Splitter(layout.dialect, self._request)
        regular = self._narrowest == layout.width <= (self._widest or layout.width)
        regular = regular and not (self._attributes and self._weighs)
        pairs = regular and self._numeric_ids and {source, target} == {0, 1} and not self._weighs
        for block in table:
            columns = None
            if not splitter.held:
                if pairs and (ids := integer_pairs(block, layout.dialect, layout.width)) is not None:
                    self.collector.add(ids[source], ids[target])
                    continue
                if regular:
                    columns = regular_columns(block, layout.dialect, layout.width, wanted)
            if columns is None:
                marked = any(f"\n{mark}".encode() in block.data for mark in COMMENT_MARKS)
                self.skipped_marks |= marked and not layout.dialect.marks_are_labels
                self.add(splitter.split(block))
            else:
                lines = range(block.first_line, block.first_line + block.n_lines)
                self._collect(columns[source], columns[target], columns.get(weight or 0), lines)
        splitter.finish()

    def finish(self, lines: list[str]) -> Edges:
        """The edges, once they have settled what the first rows left open. `lines` are the file's first."""
        layout, edges = self._layout, self.collector.finish()
        check_reading(layout.glimpse(_header_names(layout, self._request)), self._columns, self._request, edges)
        # As `save` writes a vertex of that name. A program that quotes all text means nothing by it.
        deliberate = any(f'"{NO_ID}"' in line for line in lines) and not all('"' in line for line in lines)
        return edges if deliberate else without_missing_id(edges, layout.width, self._request)

    def add(self, rows: Rows) -> None:
        import pyarrow.compute as pc

        if len(rows.lines) == 0:
            return
        source, target, weight = self._columns
        sources, targets = rows.column(source), rows.column(target)
        lacking = flags(pc.or_(pc.equal(sources, ""), pc.equal(targets, "")))
        remedy = "Give it both or remove it, or choose other columns with columns="
        self._refuse(
            rows,
            lacking,
            "lacks a source or a target",
            f"{remedy}. {CUT_OFF}" if lacking.argmax() == len(lacking) - 1 else remedy,
        )
        if self._checks_widths:
            self._check_widths(rows)
        weights = None
        if self._weighs:
            weights = self._attribute_weights(rows) if self._attributes else rows.column(weight or 0)
        self._collect(sources, targets, weights, rows.lines)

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
        odd = rows.widths != self._narrowest
        if not odd.any() or _header_names(self._layout, self._request):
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

    def _collect(self, sources: Any, targets: Any, weights: Any, lines: Any) -> None:
        import pyarrow.compute as pc

        layout, request = self._layout, self._request
        if layout.dropped and layout.names and endpoint_columns(layout.names) == self._columns[:2]:
            source, target = (layout.names[end] for end in self._columns[:2])
            repeated = flags(pc.and_(pc.equal(sources, source), pc.equal(targets, target)))
            if repeated.any():
                request.warn(f"Skipped line {lines[int(repeated.argmax())]}, which repeats the header.")
                sources, targets = sources.filter(~repeated), targets.filter(~repeated)
                weights, lines = weights and weights.filter(~repeated), np.asarray(lines)[~repeated]
        if self._weighs:
            weights = _confidences(weights) if self._has_scores else weights
            weights = numbers(weights, lambda row: int(lines[row]), request, "the weight", layout.dialect.delimiter)
        self.collector.add(sources, targets, weights if self._weighs else None)
