"""An answer as text, JSON or CSV. Tables are streamed, and integers never pass through a float."""

from __future__ import annotations

import functools
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

_ROWS_PER_BATCH = 1 << 14
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")  # how a cell starts that a spreadsheet would evaluate
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')

MISSING = object()  # an empty cell, or null; None cannot stand for it, since None may be a label


class Table(NamedTuple):
    """Rows in batches, which can be read once. Without `columns`, the rows are plain lists of any length."""

    batches: Iterable[np.ndarray]
    columns: Sequence[str] | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Table:
        dtype = np.int64 if all(column == np.int64 for column in frame.dtypes) else object
        starts = range(0, len(frame), _ROWS_PER_BATCH)
        parts = (frame.iloc[start : start + _ROWS_PER_BATCH] for start in starts)
        return cls((part.astype(dtype).to_numpy() for part in parts), list(frame.columns))

    @classmethod
    def with_gaps(cls, frame: pd.DataFrame) -> Table:
        return cls([cells_of(frame)], list(frame.columns))


class Prose(NamedTuple):
    """Lines for people, which can be read once."""

    lines: Iterable[str]


class Answer(NamedTuple):
    """What a subcommand found, once for each style. A dict is `name: value` lines, or one row of CSV."""

    json: dict[str, Any]
    csv: dict[str, Any] | Table
    text: dict[str, Any] | Table | Prose


def row(values: Sequence[object]) -> np.ndarray:
    """A batch of one row, in which a tuple stays one cell."""
    return np.fromiter(values, object, len(values)).reshape(1, -1)


def cells_of(frame: pd.DataFrame) -> np.ndarray:
    cells = frame.astype(object).to_numpy(object, copy=True)
    cells[frame.isna().to_numpy(bool)] = MISSING
    return cells


def write(answer: Answer, style: str, stream: TextIO) -> None:
    digit_limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        as_csv = functools.partial(_as_csv, on_terminal=stream.isatty())
        styles: dict[str, Callable[[Answer], Iterator[str]]] = {"json": _as_json, "csv": as_csv, "text": _as_text}
        for piece in styles[style](answer):
            stream.write(piece)
    finally:
        sys.set_int_max_str_digits(digit_limit)


def printable(text: str) -> str:
    """The text with escapes in place of characters that would break a line or steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _as_text(answer: Answer) -> Iterator[str]:
    if isinstance(answer.text, Table):
        yield from _lines(answer.text, _text_cell, "\t")
        return
    if isinstance(answer.text, Prose):
        yield from (printable(line) + "\n" for line in answer.text.lines)
        return
    for name, value in answer.text.items():
        values = value if isinstance(value, list) else [value]
        yield f"{name}: {', '.join(map(_text_cell, values))}\n"


def _as_csv(answer: Answer, on_terminal: bool) -> Iterator[str]:
    table = answer.csv
    if isinstance(table, dict):
        table = Table([row(list(table.values()))], list(table))
    return _lines(table, (lambda value: printable(_csv_cell(value))) if on_terminal else _csv_cell, ",")


def _as_json(answer: Answer) -> Iterator[str]:
    for position, (name, value) in enumerate(answer.json.items()):
        yield f'{", " if position else "{"}"{name}": '
        yield from _json_rows(value) if isinstance(value, Table) else [_json_cell(value)]
    yield "}\n"


def _lines(table: Table, cell: Callable[[Any], str], separator: str) -> Iterator[str]:
    if table.columns is not None:
        yield separator.join(map(cell, table.columns)) + "\n"
    for batch in table.batches:
        yield _fill(separator.join(["%s"] * batch.shape[1]) + "\n", batch, cell)


def _json_rows(table: Table) -> Iterator[str]:
    yield "["
    skip = len(", ")
    for batch in table.batches:
        if table.columns is None:
            template = ", [" + ", ".join(["%s"] * batch.shape[1]) + "]"
        else:
            template = ", {" + ", ".join(json.dumps(name).replace("%", "%%") + ": %s" for name in table.columns) + "}"
        if len(batch):
            yield _fill(template, batch, _json_cell)[skip:]
            skip = 0
    yield "]"


def _fill(template: str, batch: np.ndarray, cell: Callable[[Any], str]) -> str:
    """One formatting call for a whole batch is several times faster than one for each row."""
    values = batch.ravel().tolist()
    return (template * len(batch)) % tuple(values if batch.dtype.kind in "iu" else map(cell, values))


def _text_cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return "" if value is MISSING else printable(str(value))


def _csv_cell(value: object) -> str:
    is_safe = isinstance(value, int | float | np.number | np.bool_) or value is MISSING
    return _text_cell(value) if is_safe else _csv_text(str(value))


@functools.lru_cache(maxsize=1 << 16)
def _csv_text(text: str) -> str:
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_cell(value: object) -> str:
    return str(value) if type(value) is int else json.dumps(_plain(value))


def _plain(value: object) -> object:
    match value:
        case np.number() | np.bool_():
            return _plain(value.item())
        case float():
            return value if math.isfinite(value) else None
        case None | str() | int():
            return value
        case dict():
            return {str(name): _plain(item) for name, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case np.ndarray():
            return _plain(value.tolist())
    return None if value is MISSING else str(value)
