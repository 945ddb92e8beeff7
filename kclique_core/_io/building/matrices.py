"""Adjacency matrices, dense or sparse. An entry in either direction is an edge, and 0 is none."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..request import Edges, Request
from .labels import in_label_order
from .two_mode import incidence

ADJACENCY = "Read the table as an adjacency matrix."

_MARGINS = ("total", "totals", "grand total", "sum", "all")  # as spreadsheets, R and pandas call them


def looks_like_adjacency(values: np.ndarray) -> bool:
    """Whether an unlabelled table of numbers is a matrix, where it could also be a short list of edges."""
    size = len(values)
    if size < 3 or values.shape != (size, size):
        return False
    if size > 4 or not values.diagonal().any() or np.isin(values, (0, 1)).all():
        return True
    return bool((values == values.T).all() and (values.diagonal() == values[0, 0]).all() and values[0, 0] == 1)


def doubt_adjacency(values: np.ndarray, request: Request) -> None:
    """Warn where a small table that was taken for a matrix makes as much sense as a list of edges."""
    if len(values) > 8 or np.isin(values, (0, 1)).all() or (values == values.T).all():
        return
    ends = values[:, :2].real.astype(float)
    if (ends >= 0).all() and (ends == np.trunc(ends)).all() and (ends[:, 0] != ends[:, 1]).all():
        request.warn('Read the square table as a matrix. Pass format="edgelist" if each row is an edge.')


def require_square(shape: Sequence[int], request: Request) -> None:
    """Only under `two_mode` may the sides differ."""
    if len(shape) != 2:
        raise request.error(f"the matrix has the shape {tuple(shape)}", "Pass a square matrix")
    if shape[0] != shape[1] and request.two_mode is None:
        raise request.two_mode_error(f"the matrix has {shape[0]:,} rows and {shape[1]:,} columns")
    request.check("vertices", max(shape))


def nonzero_entries(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, request: Request
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The rows, the columns and, if they are kept, the weights of the entries that are edges."""
    keep = values != 0
    if values.dtype.kind in "fc" and (missing := np.isnan(values)).any():
        request.note("Took missing entries of the matrix as no edge.")
        keep &= ~missing
    if not keep.all():
        rows, columns, values = rows[keep], columns[keep], values[keep]
    request.see_weights(values)
    request.names_weight = True
    return request.heavy(rows, columns, values)


def entry_edges(
    entries: tuple[np.ndarray, np.ndarray, np.ndarray | None],
    labels: Sequence[Hashable] | pd.RangeIndex,
    column_labels: Sequence[Hashable] | pd.RangeIndex,
    request: Request,
) -> Edges:
    """The edges, or the memberships, that the `nonzero_entries` of a matrix stand for."""
    rows, columns, weights = entries
    for last in {str(axis[-1]) for axis in (labels, column_labels) if len(axis)}:
        if last.lower() in _MARGINS:
            request.warn(f"The matrix ends in {last!r}, which was read like the others. If it holds sums, remove it.")
    if request.two_mode is not None:
        return incidence(rows, columns, labels, column_labels, request)
    if isinstance(labels, pd.RangeIndex):
        return Edges(rows, columns, labels, weights)
    return in_label_order(rows, columns, labels, weights)


def dense_edges(
    values: np.ndarray,
    request: Request,
    labels: Sequence[Hashable] | None = None,
    column_labels: Sequence[Hashable] | None = None,
) -> Edges:
    require_square(values.shape, request)
    if values.dtype.kind not in "biufc":
        try:
            values = values.astype(float)
        except (TypeError, ValueError):
            raise request.error("the matrix has entries that are not numbers", "Use 0 for no edge") from None
    request.check("edges", int(np.count_nonzero(values)))
    note_matrix(request)
    rows, columns = np.nonzero(values)
    entries = nonzero_entries(rows, columns, values[rows, columns], request)
    height, width = values.shape
    return entry_edges(entries, labels or pd.RangeIndex(height), column_labels or pd.RangeIndex(width), request)


def note_matrix(request: Request) -> None:
    request.note(ADJACENCY if request.two_mode is None else "Read the table as an incidence matrix.")


def sparse_edges(matrix: Any, request: Request) -> Edges:
    require_square(matrix.shape, request)
    request.check("edges", matrix.nnz)
    entries = matrix.tocoo()
    if not getattr(matrix, "has_canonical_format", True):  # an entry stored twice stands for the sum
        entries = entries.copy()
        entries.sum_duplicates()
    found = nonzero_entries(entries.row, entries.col, entries.data, request)
    return entry_edges(found, pd.RangeIndex(matrix.shape[0]), pd.RangeIndex(matrix.shape[1]), request)
