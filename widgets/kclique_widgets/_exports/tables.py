"""Tables for spreadsheets."""

from __future__ import annotations

import csv
import io
import numbers
import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def _cell(value: Any) -> Any:
    if isinstance(value, numbers.Real):
        return value
    text = str(value)
    return "'" + text if _FORMULA.match(text) else text


def _cells(column: pd.Series) -> list[Any]:
    values = column.tolist() if column.dtype.kind in "iufb" else list(map(_cell, column.tolist()))
    if not column.hasnans:
        return values
    return ["" if missing else value for value, missing in zip(values, column.isna().tolist(), strict=True)]


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_cell, table.columns))
    writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))
    return buffer.getvalue().encode("utf-8-sig", "replace")
