"""Adjacency matrices written as text tables, with or without labels."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..building.labels import in_label_order, typed_labels
from ..building.matrices import doubt_adjacency, entry_edges, looks_like_adjacency, nonzero_entries, note_matrix
from ..options import AXES
from ..request import CUT_OFF, Edges, Request, listed, shown
from ..streams.archives import Source
from ..streams.decoding import blocks_from
from .fields import MISSING, Record, Rows, cell_line_finder, is_number, numbers, table_rows
from .guessing.glimpse import counts_rows
from .guessing.layout import Layout, without_empty_end
from .guessing.lists import nominations
from .guessing.names import endpoint_columns, is_sibling, is_weight_name, names_ends, simplified
from .size_lines import says_bipartite

_MOST = 0.7  # the share of cells that are entries, and of rows whose labels the columns have
_CORNER_ROWS, _CORNER_COLUMNS = 20, 50  # the part of a matrix whose entries are looked at


class _Margins(NamedTuple):
    """Where the labels of a matrix stand."""

    labels: list[str] | None  # of the columns
    label_column: int | None  # the place of the rows' labels
    rows: list[Record]  # the first rows of entries
    by_position: bool = False  # the columns' labels are made up, and the rows' stand for both


def _is_entry(field: str) -> bool:
    return is_number(field) or field.lower() in (*MISSING, "true", "false")


def _loosely(label: str) -> str:
    """What is left of a label once R has made it a column name: 7 becomes X7, and "A b" becomes A.b."""
    return re.sub(r"^x(?=\d)", "", simplified(label))


def numbers_columns(names: Sequence[str]) -> bool:
    """Whether names are those that R, polars or a spreadsheet make up: V1, V2, V3 and so on."""
    found = [re.fullmatch(r"(?i)(?:v|x|var|col(?:umn)?)[ _.]?([0-9]{1,9})", name) for name in names]
    return len(names) > 2 and all(found) and counts_rows([match[1] for match in found if match])


def _spelling(labels: Sequence[str], row_labels: Sequence[str]) -> Callable[[str], str]:
    """How to compare the labels of rows and columns: exactly, unless only a looser way matches them."""
    loose = set(map(_loosely, labels))
    if set(row_labels) <= set(labels) or len(loose) < len(labels):
        return str
    return _loosely if set(map(_loosely, row_labels)) <= loose else str


def _top_and_rows(layout: Layout) -> tuple[list[str], list[Record]]:
    """The top row, with a corner if it lacks one, and the rows below."""
    top, rows = (layout.dropped, layout.rows) if layout.dropped else (layout.rows[0], layout.rows[1:])
    fields = top.fields
    short = bool(rows) and len(fields) == len(rows[0].fields) - 1 and all(fields)
    return ["", *fields] if short and (len(fields) > 3 or not is_number(fields[0])) else fields, rows


def _labelled(layout: Layout) -> _Margins | None:
    """The margins, if some column repeats the labels of the top row, or most of them."""
    top, rows = _top_and_rows(layout)
    if not rows or len(top) < 3:
        return None
    texts = [place for place, field in enumerate(rows[0].fields[: len(top)]) if not _is_entry(field)]
    found = (_labelled_at(place, top, rows) for place in dict.fromkeys([0, *texts[:3]]))
    return _numbered(top, rows, layout) or next(filter(None, found), None)


def _numbered(top: list[str], rows: list[Record], layout: Layout) -> _Margins | None:
    row_names = {row.fields[0] for row in rows}
    if (
        not numbers_columns(top[1:])
        or len(row_names) < len(rows)
        or {*map(_loosely, row_names)} <= {*map(_loosely, top)}
    ):
        return None
    entries = replace(layout, rows=[Record(row.line, row.fields[1:]) for row in rows])
    return _Margins(top[1:], 0, rows, by_position=True) if _is_square(entries, Request()) else None


def _labelled_at(place: int, top: list[str], rows: list[Record]) -> _Margins | None:
    labels = without_empty_end(top[:place] + top[place + 1 :])
    row_labels = [row.fields[place] for row in rows if place < len(row.fields)]
    cells = [
        field for row in rows[:_CORNER_ROWS] for field in row.fields[:place] + row.fields[place + 1 : _CORNER_COLUMNS]
    ]
    if is_number(top[place]) or len(set(row_labels)) < len(rows) or sum(map(_is_entry, cells)) < _MOST * len(cells):
        return None
    spelled = _spelling(labels, row_labels)
    shared = len(set(map(spelled, row_labels)) & set(map(spelled, labels)))
    # Fewer rows than columns is a long matrix, or one that was cut off.
    telling = len(labels) > 2 + all(map(is_number, labels))
    matches = 1 < shared == len(labels) == len(rows) or (telling and shared > max(1, _MOST * len(rows)))
    return _Margins(labels, place, rows) if matches else None


def _is_square(layout: Layout, request: Request) -> bool:
    rows = [without_empty_end(row.fields) for row in layout.rows]
    width = len(rows[0])
    if width < 3 or any(len(row) != width for row in rows):
        return False
    if not all(is_number(field) for row in rows[:_CORNER_ROWS] for field in row[:_CORNER_COLUMNS]):
        return False
    if not layout.complete:
        return width >= max(len(rows), _CORNER_COLUMNS)
    if len(rows) != width:
        return False
    try:
        values = np.array(rows, float)
    except ValueError:
        return width > 4
    if square := looks_like_adjacency(values):
        doubt_adjacency(values, request)
    return square


def _is_triangle(layout: Layout) -> bool:
    """Whether the rows are the lower half of a matrix without labels, each ending in the same diagonal entry."""
    rows = [without_empty_end(row.fields) for row in layout.rows]
    if len(rows) < 3 or layout.dropped or any(len(row) != place for place, row in enumerate(rows, 1)):
        return False
    return len({row[-1] for row in rows}) == 1 and all(is_number(field) for row in rows[:50] for field in row)


def is_matrix(layout: Layout, request: Request) -> bool:
    """Whether the table is an adjacency matrix. Refuses a matrix between two different sets."""
    if request.format == "matrix":
        return True
    if request.format == "edgelist" or request.columns or request.asked.split or not layout.rows:
        return False
    if request.two_mode is not None:
        return request.two_mode in AXES and not _lists_memberships(layout, request)
    if _labelled(layout) or _is_triangle(layout):
        return True
    names = layout.names or []
    if names_ends(names) or nominations(layout.glimpse(names)):
        return False
    if all(names) and not any(map(is_weight_name, names)) and _is_square(layout, request):
        return True
    if not endpoint_columns(names) and _is_rectangular(layout):
        raise request.two_mode_error(
            "the table looks like a matrix whose rows and columns do not match (if it lists edges, pass "
            "columns=; if rows are missing, it was cut off)"
        )
    return False


def _lists_memberships(layout: Layout, request: Request) -> bool:
    """Whether "rows" and "columns" mean the first two fields of each line, as in a sparse matrix."""
    if says_bipartite(layout.comments) or request.two_mode in (layout.names or ()):
        return True
    return layout.width == 2 and not {*layout.column(1)} <= {"", "0", "1"}


def _incidence_margins(layout: Layout, request: Request) -> _Margins:
    top, rows = _top_and_rows(layout)
    first = [row.fields[0] for row in rows]
    counts = len(set(first)) == len(first) > 2 and not is_number(top[0])
    labelled = not top[0] or not all(map(_is_entry, first)) or (counts and not is_sibling(top[0], top[-1]))
    names = without_empty_end(top[labelled:])
    is_data = all(map(_is_entry, names)) and (
        not labelled or len(set(names)) < len(names) or "0" in names[1:] or (bool(top[0]) and set(names) <= {"0", "1"})
    )
    if request.header is False or (is_data and not layout.dropped):
        return _Margins(None, 0 if labelled and top[0] else None, layout.rows)
    return _Margins(names, 0 if labelled else None, rows)


def _is_rectangular(layout: Layout) -> bool:
    first = layout.column(0)
    labelled = layout.names is not None and len(set(first)) == len(first)
    cells = [without_empty_end(row.fields)[labelled:_CORNER_COLUMNS] for row in layout.rows[:100]]
    entries, width = {field for row in cells for field in row}, layout.width - labelled
    if len(cells) < 2 or not entries or not all(map(_is_entry, entries)):
        return False
    zeros = sum(field in ("", "0", "0.0") for row in cells for field in row[:2])
    binary = entries <= {"", "0", "1", "0.0", "1.0"}
    if layout.names and labelled and not any(map(is_number, first)):
        return width > 1 and (binary or not layout.names[0] or zeros > len(cells) / 2)
    if labelled and not counts_rows(first):
        return binary and width > 2
    return (binary and width > 2 and (width > 3 or len(cells) > 3)) or (width > 4 and zeros > len(cells))


def _margins(layout: Layout) -> _Margins:
    if found := _labelled(layout):
        return found
    top, rows = _top_and_rows(layout)
    if rows and not is_number(top[0]):
        if top[0] and all(_is_entry(row.fields[0]) for row in rows):
            return _Margins(without_empty_end(top), None, rows)
        return _Margins(without_empty_end(top[1:]), 0, rows)
    return _Margins(None, None, layout.rows)


def read_matrix(source: Source, layout: Layout, request: Request) -> Edges:
    if not layout.rows:
        return in_label_order([], [], [])
    two_mode = request.two_mode is not None
    if not two_mode and _is_triangle(layout):
        n_rows = sum(
            len(rows.lines)
            for rows in table_rows(blocks_from(layout.first_line, source, request), layout.dialect, request)
        )
        return _read_entries(source, layout, _Margins(None, None, layout.rows), n_rows, request)
    margins = _incidence_margins(layout, request) if two_mode else _margins(layout)
    labels, label_column, first_rows, _ = margins
    if not first_rows:
        raise request.error("the matrix has no rows", CUT_OFF)
    if labels is not None:
        n = len(labels)
    else:
        n = max(len(without_empty_end(row.fields)) for row in first_rows[: None if two_mode else 1])
        n -= label_column is not None
    return _read_entries(source, layout, margins, n, request)


def _read_entries(source: Source, layout: Layout, margins: _Margins, n: int, request: Request) -> Edges:
    labels, label_column, first_rows, by_position = margins
    two_mode = request.two_mode is not None
    first_width = len(first_rows[0].fields) - (label_column is not None)
    is_lower_half = not two_mode and first_width <= 1 < n - 1
    request.check("vertices", n)
    note_matrix(request)

    row_labels: list[str] = []
    sources, targets, weights = [np.empty(0, np.int64)], [np.empty(0, np.int64)], []
    n_rows = n_edges = 0
    for rows in table_rows(blocks_from(first_rows[0].line, source, request), layout.dialect, request):
        least = first_width + n_rows + np.arange(len(rows.lines)) if is_lower_half else n
        row, column, values = _entries(rows, n, label_column, layout, request, least)
        sources.append(row + n_rows)
        targets.append(column)
        weights.append(values)
        n_rows, n_edges = n_rows + len(rows.lines), n_edges + len(row)
        request.check("edges", n_edges)
        if label_column is not None:
            row_labels += rows.column(label_column).to_pylist()
    ends = np.concatenate(sources), np.concatenate(targets)
    if two_mode:
        request.check("vertices", n_rows)
        down = typed_labels(row_labels) or pd.RangeIndex(n_rows)
        return entry_edges((*ends, None), down, typed_labels(labels or []) or pd.RangeIndex(n), request)
    if by_position and n_rows == n:
        labels = row_labels
    if labels is not None and len(set(labels)) < n:
        raise request.error("two columns of the matrix have the same label", "Give each its own")
    if labels is not None and label_column is not None:
        order, labels = _matched(labels, row_labels, request)
        ends = order[ends[0]], ends[1]
    elif n_rows != n:
        raise request.two_mode_error(f"the matrix has {n_rows:,} rows and {n:,} columns")
    across = pd.RangeIndex(n) if labels is None else typed_labels(labels)
    return entry_edges((*ends, request.joined(weights)), across, across, request)


def _matched(labels: list[str], row_labels: list[str], request: Request) -> tuple[np.ndarray, list[str]]:
    """The column that each row stands for, and the columns' labels as the rows spell them."""
    spelled = _spelling(labels, row_labels)
    position = {spelled(label): place for place, label in enumerate(labels)}
    strangers = [label for label in row_labels if spelled(label) not in position]
    if strangers and request.asked.format == "matrix":
        request.note(f"Some rows have no column, and are vertices too: {listed(strangers, 4)}.")
        position |= {label: place for place, label in enumerate(dict.fromkeys(strangers), len(labels))}
        return np.array([position[label] for label in row_labels], np.int64), labels + list(dict.fromkeys(strangers))
    if strangers:
        otherwise = 'If rows and columns are one set, correct any misspelling, or pass format="matrix"'
        raise request.two_mode_error(f"some rows have no column ({listed(strangers, 4)})", AXES, otherwise)
    order = [position[spelled(label)] for label in row_labels]
    if len(set(order)) < len(order):
        raise request.error("two rows of the matrix have the same label", "Give each its own")
    if len(order) < len(labels):
        raise request.error(f"the matrix has {len(labels):,} columns but only {len(order):,} rows", CUT_OFF)
    if spelled is not str:
        request.note("Matched the labels of rows and columns without regard to case and punctuation.")
    return np.array(order, np.int64), [label for _, label in sorted(zip(order, row_labels, strict=True))]


def _entries(
    rows: Rows, n: int, label_column: int | None, layout: Layout, request: Request, least: int | np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The row within the block, the column and the weight of each entry that is an edge.

    A row needs `least` entries, and may have `n`.
    """
    row, column = rows.places()
    cells, widths = np.arange(len(row)), rows.widths
    if label_column is not None:
        cells = np.flatnonzero(column != label_column)
        row, column, widths = row[cells], (column - (column > label_column))[cells], widths - 1
    line_of = cell_line_finder(rows, cells)
    values = numbers(rows.cells.take(cells), line_of, request, "the entry", layout.dialect.delimiter)
    wrong = widths < least
    wrong[row[(column >= n) & ~np.isnan(values)]] = True
    if wrong.any():
        at = int(wrong.argmax())
        raise request.error(
            f"the row that starts with {shown(rows.row(at)[0])} has {widths[at]:,} entries, and the matrix has "
            f"{n:,} columns",
            f"Give every row an entry for each column. {CUT_OFF}",
            int(rows.lines[at]),
        )
    inside = column < n
    return nonzero_entries(row[inside], column[inside], values[inside], request)
