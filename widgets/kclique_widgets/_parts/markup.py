"""Pieces of HTML that the explorer and the report share. Every argument is text, and is escaped here."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._model.vertices import value_text
from .._text import exact, for_html

_LONG_NUMBER = 15  # characters; a tile with more gets smaller type


def paragraph(text: object, style: str = "kc-note") -> str:
    return f'<p class="{style}">{for_html(text)}</p>' if text else ""


def heading(title: str, caption: str = "") -> str:
    return paragraph(title, "kc-title") + paragraph(caption)


def tiles(figures: Iterable[tuple[str, str]]) -> str:
    cells = (
        f'<div class="kc-tile{" kc-long" * (len(value) > _LONG_NUMBER)}">'
        f"<b>{for_html(value).replace(',', ',<wbr>')}</b><span>{for_html(name)}</span></div>"
        for name, value in figures
    )
    return f'<div class="kc-tiles">{"".join(cells)}</div>'


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The rows of a table as text: vertex labels as they are, other integers exact and grouped."""

    def text(name: Any, value: Any) -> str:
        if isinstance(value, float) and name != "vertex":
            return "" if value != value else value_text(value)
        if value is None or value is pd.NA:
            return ""
        if isinstance(value, bool) and name != "vertex":
            return "yes" if value else "no"
        return exact(value) if isinstance(value, int) and name != "vertex" else str(value)

    columns = [[text(name, value) for value in column.tolist()] for name, column in table.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def column_names(table: pd.DataFrame) -> list[str]:
    return [str(name).replace("_", " ") for name in table.columns]


def grid(names: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f"<th>{for_html(name)}</th>" for name in names)
    body = "".join(f"<tr>{''.join(f'<td>{for_html(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="kc-table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def table(rows: pd.DataFrame) -> str:
    return grid(column_names(rows), cells(rows))
