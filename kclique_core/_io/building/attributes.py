"""Vertex attributes: from scattered values, or from text, to typed columns."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._engine.running.memory import require_memory
from ..request import Request, shown

_NO_NUMBER = {"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?"}
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,99})")  # 007 is a code
_FRACTION = re.compile(
    r"[+-]?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*(?:[eE][+-]?[0-9]+)?|[eE][+-][0-9]+)?|\.[0-9]+|(?i:inf))"
)
_DECIMAL_COMMA = re.compile(r"-?(?:0|[1-9][0-9]*)(?:,[0-9]+)?")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(?:,[0-9]{3})?|0")
# Whole parts in groups of three, by their separator, and the decimal mark that goes with it.
_GROUPED = {
    mark: re.compile(rf"-?(?:0|[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})*)(?:[{decimal}][0-9]+)?")
    for mark, decimal in ((",", "."), (".", ","), (" '’\xa0\u202f", ".,"))
}
_INTEGER_TYPES = ("int", "integer", "long", "short", "byte", "tinyint", "smallint", "bigint", "biginteger")
_TRUTH = {"true": True, "false": False}
_DTYPES = {"integer": ("int64", "Int64"), "boolean": ("bool", "boolean")}  # without and with missing values


def typed_column(values: Sequence[Any]) -> pd.Series:
    """Python values, None where one is missing, in the narrowest type that changes none."""
    column = pd.Series(np.fromiter(values, object, len(values)), dtype=object)
    missing = column.isna()
    kind = pd.api.types.infer_dtype(column[~missing])
    with contextlib.suppress(OverflowError, TypeError, UnicodeEncodeError):
        if kind in _DTYPES:
            return column.astype(_DTYPES[kind][bool(missing.any())])
        if kind in ("floating", "mixed-integer-float"):
            return column.where(~missing, np.nan).astype(float)
        if kind == "string":
            return column.infer_objects()
    return column


def inferred(texts: Sequence[str | None]) -> list[Any]:
    """Text of no declared type: numbers or booleans if all of it is, and otherwise as written."""
    given = {text for text in texts if text is not None and text.lower() not in _NO_NUMBER}
    meaning: dict[Any, Any]
    if given and all(map(_WHOLE.fullmatch, given)):
        meaning = {text: int(text) for text in given}
    elif given and all(map(_FRACTION.fullmatch, given)):
        meaning = {text: float(text) for text in given}
    elif all(map(_DECIMAL_COMMA.fullmatch, given)) and not all(map(_THOUSANDS.fullmatch, given)):
        meaning = {text: float(text.replace(",", ".")) for text in given}
    elif given and all(text.lower() in _TRUTH for text in given):
        meaning = {text: _TRUTH[text.lower()] for text in given}
    else:
        return [text or None for text in texts]
    return [meaning.get(text) for text in texts]


def without_grouping(texts: list[str], name: Hashable, request: Request) -> list[str]:
    """Numbers without their thousands separators, if some show that these are no decimal marks."""
    given = {text for text in texts if text.lower() not in _NO_NUMBER}
    fitting = [marks for marks, number in _GROUPED.items() if all(map(number.fullmatch, given))]
    fitting = [marks for marks in fitting if any(mark in text for text in given for mark in marks)]
    if not fitting or all(map(_FRACTION.fullmatch, given)) or len({text.count(".") for text in given} - {3}) == 0:
        return texts  # the last are addresses
    if all(map(_THOUSANDS.fullmatch, given)):
        example = shown(max(given, key=len))
        request.warn(
            f"The attribute {shown(name)} stays text, because the comma in {example} may mark decimals or thousands. "
            "Write the numbers without thousands separators."
        )
        return texts
    return [re.sub(f"[{fitting[0]}]", "", text).replace(",", ".") if text in given else text for text in texts]


def declared(text: Any, kind: str) -> Any:
    """Text as the type that a file declares for it, in any format's words. It stays text if it is not one."""
    if isinstance(text, list) and kind.startswith("list_of_"):
        return [declared(item, kind.removeprefix("list_of_")) for item in text]
    if isinstance(text, str):
        kind = kind.lower()
        with contextlib.suppress(ValueError, KeyError):
            if kind in _INTEGER_TYPES:
                return int(text) if text.strip() else None
            if kind in ("float", "double", "real", "decimal", "numeric", "bigdecimal"):
                return float(text) if text.strip() else None
            if kind in ("bool", "boolean"):
                return (_TRUTH | {"1": True, "0": False, "": None})[text.strip().lower()]
    return text


def frame_of(columns: Mapping[Hashable, pd.Series]) -> pd.DataFrame | None:
    if not columns:
        return None
    frame = pd.DataFrame(dict(enumerate(columns.values())))
    return frame.set_axis(pd.Index(list(columns), tupleize_cols=False), axis=1)


class Attributes:
    """Values by name and vertex number, gathered in any order."""

    def __init__(self, nodes: Iterable[Mapping[Any, Any]] = ()) -> None:
        self.values: dict[Hashable, dict[int, Any]] = {}
        self.defaults: dict[Hashable, Any] = {}
        for vertex, values in enumerate(nodes):
            self.add(vertex, values)

    def add(self, vertex: int, values: Mapping[Any, Any]) -> None:
        for name, value in values.items():
            self.values.setdefault(name, {})[vertex] = value

    def frame(self, n: int, *, untyped: bool = False) -> pd.DataFrame | None:
        """The table for n vertices. With `untyped`, the values are text whose type is inferred."""
        names = dict.fromkeys([*self.values, *self.defaults])
        require_memory(24 * n * len(names), f"{len(names):,} attributes of {n:,} vertices", "Export fewer.")
        columns = {}
        for name in names:
            values = [self.defaults.get(name)] * n
            for vertex, value in self.values.get(name, {}).items():
                values[vertex] = value
            columns[name] = typed_column(inferred(values) if untyped else values)
        return frame_of(columns)
