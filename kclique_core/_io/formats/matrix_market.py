"""Matrix Market files, as SuiteSparse and Network Repository publish them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..building.matrices import entry_edges, nonzero_entries, require_square
from ..options import Reading
from ..request import CUT_OFF, Edges, Request
from ..streams.archives import Source
from ..streams.decoding import COMMENT_MARKS, Sample, is_comment, sample_lines
from ..tables.fields import Rows, flags, line_finder, numbers
from ..tables.reader import read_table
from .numbered_nodes import NumberedEdges, counts, integers, rows_after

_ZERO = r"^[+-]?(?:0+\.?0*|\.0+)(?:[eEdD][+-]?[0-9]+)?$"


def read_matrix_market(source: Source, request: Request) -> Edges:
    sample = sample_lines(source, request)
    lines = sample.lines
    banner = next((line.lower().split() for line in lines if "matrixmarket" in line.lower()), [])
    if not banner:
        return read_table(source, request)
    first = next((at for at, line in enumerate(lines) if line.strip() and not is_comment(line)), len(lines))
    size = counts(lines[first].split()) if first < len(lines) else None
    if "array" in banner and size and len(size) == 2:
        require_square(size, request)
        return _read_array(source, first + 1, size, banner, request)

    comments = (counts(line.lstrip("%# \t").split()) for line in reversed(lines[:first]))
    commented = next((numbers for numbers in comments if numbers and len(numbers) == 3), None)
    has_size_line = size is not None and len(size) == 3
    if commented and not (
        size and has_size_line and (size == commented or "pattern" in banner or _fits(size, commented, sample, first))
    ):
        request.note("Took the size of the matrix from a comment.")
        size, size_line = commented, first
    elif size and has_size_line:
        size_line = first + 1
    elif first + 1 < len(lines):
        request.warn("The size line is missing, so the rows were read as an edge list.")
        return read_table(source, request)
    else:
        raise request.error("there is no size line of rows, columns and entries", CUT_OFF, min(first + 1, len(lines)))
    require_square(size[:2], request)
    if "pattern" in banner:
        request.refuse_weights()
    elif "complex" in banner:
        request.sift(np.empty(0, complex))
    edges, n_entries = NumberedEdges(max(size[:2]), size[2], request), 0
    for rows in rows_after(size_line, source, request, COMMENT_MARKS):
        n_entries += len(rows.lines)
        line_of = line_finder(rows.lines)
        ends = [integers(rows.column(end), line_of, 1, size[end], "vertex", request) - 1 for end in (0, 1)]
        weights = numbers(rows.column(2), line_of, request, "the weight") if request.weighs else None
        if weights is not None and edges.rows == 0 and np.isnan(weights).all():
            request.refuse_weights()
        if "pattern" not in banner and (zero := _stored_zeros(rows, "complex" in banner)).any():
            request.note("Took entries that are stored as 0 as no edge.")
            ends, weights = [end[~zero] for end in ends], None if weights is None else weights[~zero]
        edges.add(ends[0], ends[1], weights if weights is None else _larger_of_pair(weights, banner))
    edges.require(size[2], n_entries, "entries")
    return _finished(edges, size, banner, request)


def _fits(size: list[int], commented: list[int], sample: Sample, first: int) -> bool:
    """Whether the first row declares the rows below it better than a comment of three integers does."""
    rows = [line.split() for line in sample.lines[first + 1 :] if line.strip() and not is_comment(line)]
    ends = [counts(row[:2]) or [0] for row in rows]
    if not all(end[0] <= size[0] and end[-1] <= size[1] for end in ends):
        return False
    if sample.complete:
        return commented[2] != len(rows) + 1 or (size[2] == len(rows) and size[0] == size[1])
    return size[2] >= len(rows)


def _stored_zeros(rows: Rows, is_complex: bool) -> np.ndarray:
    import pyarrow.compute as pc

    parts = (flags(pc.match_substring_regex(rows.column(place), _ZERO)) for place in range(2, 3 + is_complex))
    return np.logical_and.reduce(list(parts))


def _larger_of_pair(values: np.ndarray, banner: list[str]) -> np.ndarray:
    """In a skew-symmetric matrix, an entry stands for its negative too."""
    return np.abs(values) if "skew-symmetric" in banner else values


def _finished(edges: NumberedEdges, size: list[int], banner: list[str], request: Request) -> Edges:
    found = edges.finish()
    request.is_symmetric = bool({"symmetric", "skew-symmetric", "hermitian"} & set(banner))
    if request.two_mode is None:
        return found
    rows, columns = found[:2]
    if request.is_symmetric:
        require_square(size[:2], replace(request, asked=Reading()))
        rows, columns = np.append(rows, columns), np.append(columns, rows)
    return entry_edges((rows, columns, None), pd.RangeIndex(1, size[0] + 1), pd.RangeIndex(1, size[1] + 1), request)


def _read_array(source: Source, size_line: int, size: list[int], banner: list[str], request: Request) -> Edges:
    """A dense matrix, column by column. A symmetric one stores only its lower triangle."""
    n, width = size
    edges = NumberedEdges(max(size), 0, request)
    skew = "skew-symmetric" in banner
    triangular = skew or "symmetric" in banner or "hermitian" in banner
    expected = n * (n + 1) // 2 - skew * n if triangular else n * width
    parts = []
    for rows in rows_after(size_line, source, request, COMMENT_MARKS):
        parts.append(numbers(rows.cells, rows.line_of_cell, request, "the entry"))
    values = np.concatenate([np.empty(0), *parts])
    if "complex" in banner:
        values = values[: len(values) // 2 * 2].view(complex)
    edges.require(expected, len(values), "entries")
    places = np.flatnonzero(values[:expected])
    heights = n - np.arange(n) - skew if triangular else np.full(width, n)
    ends = np.cumsum(heights)
    columns = np.searchsorted(ends, places, "right")
    unweighed = replace(request, min_weight=None, keeps_weights=True) if request.weighs else request
    edges.add(
        *nonzero_entries(n - (ends[columns] - places), columns, _larger_of_pair(values[places], banner), unweighed)
    )
    return _finished(edges, size, banner, request)
