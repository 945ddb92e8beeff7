"""Matrix Market files, as SuiteSparse and Network Repository publish them."""

from __future__ import annotations

import numpy as np

from ..building.matrices import nonzero_entries, require_square
from ..request import CUT_OFF, Edges, Reading
from ..streams.archives import Source
from ..streams.decoding import COMMENT_MARKS, is_comment, sample_lines
from ..tables.fields import numbers
from ..tables.reader import read_table
from .numbered_nodes import NumberedEdges, counts, rows_after


def read_matrix_market(source: Source, reading: Reading) -> Edges:
    lines = sample_lines(source, reading).lines
    banner = next((line.lower().split() for line in lines if "matrixmarket" in line.lower()), [])
    if not banner:
        return read_table(source, reading)
    first = next((at for at, line in enumerate(lines) if line.strip() and not is_comment(line)), len(lines))
    size = counts(lines[first].split()) if first < len(lines) else None
    if "array" in banner and size and len(size) == 2:
        require_square(size, reading)
        return _read_array(source, first + 1, size[0], banner, reading)

    comments = (counts(line.lstrip("%# \t").split()) for line in reversed(lines[:first]))
    commented = next((numbers for numbers in comments if numbers and len(numbers) == 3), None)
    has_size_line = size is not None and len(size) == 3
    if commented and not (size and has_size_line and (size == commented or "pattern" in banner)):
        reading.note("Took the size of the matrix from a comment.")
        size, size_line = commented, first
    elif size and has_size_line:
        size_line = first + 1
    elif first + 1 < len(lines):
        reading.warn("The size line is missing, so the rows were read as an edge list.")
        return read_table(source, reading)
    else:
        raise reading.error("there is no size line of rows, columns and entries", CUT_OFF, min(first + 1, len(lines)))
    require_square(size[:2], reading)
    if "pattern" in banner:
        reading.refuse_min_weight()
    elif "complex" in banner and reading.min_weight is not None:
        reading.heavy(np.empty(0, complex))
    edges = NumberedEdges(size[0], size[2], reading)
    for rows in rows_after(size_line, source, reading, COMMENT_MARKS):
        weights = None if reading.min_weight is None else rows.column(2)
        edges.add_columns(rows.column(0), rows.column(1), weights, rows.lines)
    edges.require(size[2], edges.rows, "entries")
    return edges.finish()


def _read_array(source: Source, size_line: int, n: int, banner: list[str], reading: Reading) -> Edges:
    """A dense matrix, column by column. A symmetric one stores only its lower triangle."""
    edges = NumberedEdges(n, 0, reading)
    skew = "skew-symmetric" in banner
    triangular = skew or "symmetric" in banner or "hermitian" in banner
    expected = n * (n + 1) // 2 - skew * n if triangular else n * n
    parts = []
    for rows in rows_after(size_line, source, reading, COMMENT_MARKS):
        parts.append(numbers(rows.cells, rows.line_of_cell, reading, "the entry"))
    values = np.concatenate([np.empty(0), *parts])
    if "complex" in banner:
        values = values[: len(values) // 2 * 2].view(complex)
    edges.require(expected, len(values), "entries")
    places = np.flatnonzero(values[:expected])
    heights = n - np.arange(n) - skew if triangular else np.full(n, n)
    ends = np.cumsum(heights)
    columns = np.searchsorted(ends, places, "right")
    edges.add(*nonzero_entries(n - (ends[columns] - places), columns, values[places], reading))
    return edges.finish()
