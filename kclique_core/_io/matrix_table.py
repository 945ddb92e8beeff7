"""Adjacency matrices written as text tables, with or without labels."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .adjacency import looks_like_adjacency, nonzero_entries
from .columns import endpoint_columns, is_weight_name
from .fields import MISSING, Rows, numbers, table_rows
from .labels import in_label_order, typed_labels
from .layout import Layout, counts_rows, is_number, without_empty_end
from .numbered import cell_line_finder
from .reading import CUT_OFF, Edges, Reading, listed, shown
from .source import Source
from .text import blocks_from


def _is_entry(field: str) -> bool:
    return is_number(field) or field.lower() in (*MISSING, "true", "false")


def _column_labels(layout: Layout) -> tuple[list[str], list[list[str]]] | None:
    """The column labels and the rows below them, if the top row could label a matrix."""
    rows = [row.fields for row in layout.rows]
    if layout.dropped:
        top = layout.dropped.fields
    elif rows:
        top, rows = rows[0], rows[1:]
    if not rows:
        return None
    if len(top) == len(rows[0]) - 1 and (len(top) > 2 or not is_number(top[0])) and top[0]:
        return top, rows
    return None if is_number(top[0]) else (without_empty_end(top[1:]), rows)


def _is_labelled(layout: Layout) -> bool:
    found = _column_labels(layout)
    if found is None:
        return False
    labels, rows = found
    met = {row[0] for row in rows}
    if not all(_is_entry(field) for row in rows[:20] for field in row[1:50]) or len(met) < len(rows):
        return False
    if met == set(labels):
        return len(labels) > 1
    # Fewer rows than columns: a long matrix, or one that was cut off.
    return met <= set(labels) and len(labels) > 2 and (len(rows) > 1 or not any(map(is_number, labels)))


def _is_headed(layout: Layout) -> bool:
    """Whether the columns have labels and the rows, as many, have none."""
    if not layout.dropped or not layout.names or any(map(is_weight_name, layout.names)):
        return False
    return all(layout.names) and len(layout.names) == layout.width and _is_square(layout)


def _is_square(layout: Layout) -> bool:
    rows = [without_empty_end(row.fields) for row in layout.rows]
    width = len(rows[0])
    if width < 3 or any(len(row) != width for row in rows):
        return False
    if not all(is_number(field) for row in rows[:20] for field in row[:50]):
        return False
    if not layout.complete:
        return width >= max(len(rows), 50)
    if len(rows) != width:
        return False
    try:
        return width > 4 or looks_like_adjacency(np.array(rows, float))
    except ValueError:
        return False


def is_matrix(layout: Layout, reading: Reading) -> bool:
    """Whether the table is an adjacency matrix. Refuses a matrix between two different sets."""
    if reading.format == "matrix":
        return True
    if reading.format == "edgelist" or reading.columns is not None or not layout.rows:
        return False
    if _is_labelled(layout):
        return True
    if layout.names and endpoint_columns(layout.names):
        return False
    if _is_headed(layout) or (not layout.dropped and _is_square(layout)):
        return True
    if _is_rectangular(layout):
        raise reading.two_mode_error(
            "the table looks like a matrix whose rows and columns do not match (if it lists edges, pass "
            "columns=; if rows are missing, it was cut off)"
        )
    return False


def _is_rectangular(layout: Layout) -> bool:
    first = layout.column(0)
    labelled = layout.names is not None and len(set(first)) == len(first)
    cells = [without_empty_end(row.fields)[labelled:50] for row in layout.rows[:100]]
    entries = [field for row in cells for field in row]
    if len(cells) < 2 or not entries or not all(map(_is_entry, entries)):
        return False
    width = layout.width - labelled
    zeros = sum(field in ("", "0", "0.0") for row in cells for field in row[:2])
    binary = set(entries) <= {"", "0", "1", "0.0", "1.0"}
    if labelled and not any(map(is_number, first)):
        assert layout.names is not None
        return width > 1 and (binary or not layout.names[0] or zeros > len(cells) / 2)
    if labelled and not counts_rows(first):
        return binary and width > 2
    return (binary and width > 2 and (width > 3 or len(cells) > 3)) or (width > 4 and zeros > len(cells))


def read_matrix(source: Source, layout: Layout, reading: Reading) -> Edges:
    if not layout.rows:
        return in_label_order([], [], [])
    labels, line = None, layout.rows[0].line
    found = _column_labels(layout)
    headed = bool(layout.dropped and not _is_labelled(layout) and all(map(_is_entry, layout.column(0))))
    if headed and layout.dropped and layout.dropped.fields[0]:
        labels = layout.dropped.fields
    elif found and (layout.dropped or _is_labelled(layout) or not _is_entry(found[1][0][0])):
        labels, headed = found[0], False
        if not layout.dropped:
            line = layout.rows[1].line
    skipped = int(labels is not None and not headed)  # the column of row labels
    n = len(without_empty_end(layout.rows[0].fields)) if labels is None else len(labels)
    reading.check("vertices", n)
    reading.note("Read the table as an adjacency matrix.")

    row_labels: list[str] = []
    sources, targets = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    n_rows = n_edges = 0
    for rows in table_rows(blocks_from(line, source, reading), layout.dialect, reading):
        row, column = _entries(rows, n, skipped, layout, reading)
        sources.append(row + n_rows)
        targets.append(column)
        n_rows, n_edges = n_rows + len(rows.lines), n_edges + len(row)
        reading.check("edges", n_edges)
        if skipped:
            row_labels += rows.column(0).to_pylist()
    if n_rows != n and (n_rows > n or not set(row_labels) <= set(labels or ()) or labels is None):
        raise reading.two_mode_error(f"the matrix has {n_rows:,} rows and {n:,} columns")
    if n_rows < n:
        raise reading.error(f"the matrix has {n:,} columns but only {n_rows:,} rows", CUT_OFF)
    ends = np.concatenate(sources), np.concatenate(targets)
    if labels is None:
        return Edges(*ends, pd.RangeIndex(n))
    position = {label: place for place, label in enumerate(labels)}
    if len(position) < n:
        raise reading.error("two columns of the matrix have the same label", "Give each its own")
    if not skipped:
        return in_label_order(*ends, typed_labels(labels))
    if strangers := sorted(set(row_labels) ^ set(labels)):
        raise reading.two_mode_error(f"the labels of rows and columns differ ({listed(strangers, 4)})")
    order = np.array([position[label] for label in row_labels], np.int64)
    return in_label_order(order[ends[0]], ends[1], typed_labels(labels))


def _entries(rows: Rows, n: int, skipped: int, layout: Layout, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """The row within the block, and the column, of each entry that is an edge."""
    row, place = rows.places()
    cells = np.flatnonzero(place >= skipped)
    values = numbers(
        rows.cells.take(cells),
        cell_line_finder(rows, cells),
        reading,
        "the entry",
        layout.dialect.delimiter,
    )
    row, column = row[cells], place[cells] - skipped
    wrong = rows.widths < n + skipped
    wrong[row[(column >= n) & ~np.isnan(values)]] = True
    if wrong.any():
        at = int(wrong.argmax())
        raise reading.error(
            f"the row that starts with {shown(rows.row(at)[0])} has {rows.widths[at] - skipped:,} entries, "
            f"and the matrix has {n:,} columns",
            f"Give every row an entry for each column. {CUT_OFF}",
            int(rows.lines[at]),
        )
    return nonzero_entries(row[column < n], column[column < n], values[column < n], reading)
