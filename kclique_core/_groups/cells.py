"""Cells that hold several values: lists, and text that looks like one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .labels import flat_index

SEVERAL = (list, tuple, set, frozenset, np.ndarray)  # Parquet's lists arrive as arrays

_SEPARATORS = ";|,"
_PROPER_NAME = re.compile(r"[A-ZÀ-Þ][^,]*, [A-ZÀ-Þ][^,]*")  # Curie, Marie; Lyon, France
_LEAST_SHARE = 0.1  # of the different cells


def _values_of(cell: Any) -> list[Any]:
    if isinstance(cell, set | frozenset):
        return sorted(cell, key=str)  # or the order, which breaks ties, would change from run to run
    return (
        np.ravel(cell).tolist() if isinstance(cell, np.ndarray) else list(cell) if isinstance(cell, SEVERAL) else [cell]
    )


def cell_values(column: pd.Series) -> tuple[np.ndarray, np.ndarray, pd.Index]:
    """The row and the code of every value in a column, and the values by code. Missing values are left out."""
    rows, cells = np.arange(len(column)), column
    may_hold_lists = column.dtype == object or isinstance(column.dtype, pd.ArrowDtype)
    if may_hold_lists and pd.api.types.infer_dtype(column) != "string":
        lists = list(map(_values_of, column.tolist()))
        rows = np.repeat(rows, np.array(list(map(len, lists)), np.intp))
        cells = flat_index([value if _is_hashable(value) else str(value) for each in lists for value in each])
    codes, values = pd.factorize(cells)
    return rows[codes >= 0], codes[codes >= 0], values


def _is_hashable(value: Any) -> bool:
    return type(value) is str or pd.api.types.is_hashable(value)


def list_separator(values: pd.Index) -> str | None:
    """The separator, if these different cells look like lists: some have it, and share pieces with other cells."""
    texts = [value for value in values.tolist() if isinstance(value, str)]
    for separator in _SEPARATORS:
        lists = [text for text in texts if separator in text]
        if len(lists) <= _LEAST_SHARE * len(texts) or (separator == "," and all(map(_PROPER_NAME.fullmatch, lists))):
            continue
        pieces = {text: {piece.strip(" []{}()'\"") for piece in text.split(separator)} - {""} for text in texts}
        cells_with = Counter(piece for each in pieces.values() for piece in each)
        if 2 * sum(any(cells_with[piece] > 1 for piece in pieces[text]) for text in lists) > len(lists):
            return separator
    return None


def doubts_about_attribute(name: Hashable, values: pd.Index) -> list[str]:
    return doubts_about(values, f"graph.attributes[{name!r}]", "graph = graph.with_attributes(%s)")


def doubts_about(values: pd.Index, column: str, statement: str) -> list[str]:
    """A warning with the way to split them, if a column's values look like lists. Both texts are code."""
    if (separator := list_separator(values)) is None:
        return []
    example = next(value for value in values.tolist() if isinstance(value, str) and separator in value)
    if example.startswith(("[", "(", "{")):
        split = r"""str.findall(r"\w[^][(){},;|'\"]*")"""
    else:
        split = rf'str.split(r"\s*[{separator}]\s*")'
    return [
        f"The cells of {column} look like lists, such as {example[:60]!r}, but each counts as one value. "
        f"To split them, use {statement.replace('%s', f'{column}.{split}')}"
    ]
