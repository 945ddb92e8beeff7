"""The keywords that the reader's messages propose, as options that a button can pass and in the form's words."""

from __future__ import annotations

import ast
import re
from typing import Any

import pandas as pd

import kclique_core as kc

from ..._text import shortened

WEIGHTS = {"Number of rows": "count", "Their sum": "sum", "Absolute values": "absolute", "Ignore": False}
DELIMITERS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Spaces": " ", "Vertical bar": "|"}
SIDES = {"rows": "The rows, or first set", "columns": "The columns, or second set", "lines": "The names in each line"}

_NAMES = "format|delimiter|columns|header|split|missing|min_weight|weights|mutual|two_mode"
_TEXT = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_LIST = rf"\[(?:{_TEXT}|[^\]\"'])*\]"
_KEYWORD = (
    rf"\b(?:{_NAMES})=(?:{_TEXT}|{_LIST}|\((?:{_TEXT}|{_LIST}|[^)\"'\[])*\)|True|False|-?\d+(?:\.\d+)?(?:e-?\d+)?)"
)
PROPOSAL = re.compile(rf"{_KEYWORD}(?:, {_KEYWORD})*")


def options_in(proposal: str) -> dict[str, Any]:
    """Empty unless every value is a plain literal."""
    try:
        call = ast.parse(f"load({proposal})", mode="eval").body
        assert isinstance(call, ast.Call)
        return {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in call.keywords}
    except (SyntaxError, ValueError):
        return {}


def proposed(message: str) -> list[dict[str, Any]]:
    found = map(options_in, dict.fromkeys(PROPOSAL.findall(message)))
    return [options for options in found if options]


def column_name(column: Any) -> str:
    if isinstance(column, list | tuple):
        return ", ".join(map(column_name, column))
    return f"column {column + 1}" if isinstance(column, int) else shortened(column, 40)


def in_words(options: dict[str, Any]) -> str:
    def words(name: str, value: Any) -> str:
        shown = {option: text.lower() for text, option in (WEIGHTS if name == "weights" else DELIMITERS).items()}
        if name in ("weights", "delimiter"):
            text = shown.get(value, "kept" if value is True else f"“{value}”")
            return f"{'weights' if name == 'weights' else 'separator'}: {text}"
        return {
            "format": f"the format “{value}”",
            "columns": f"the columns {column_name(value)}",
            "header": "the first row as column names" if value else "the first row as an edge",
            "split": f"cells split at “{value}”",
            "missing": f"no id for “{column_name(value)}”",
            "min_weight": f"the minimum weight {value}",
            "mutual": "only mutual edges",
            "two_mode": f"the side “{column_name(value)}”",
        }[name]

    return " with ".join(words(name, value) for name, value in options.items())


def other_sides(preview: kc.Preview) -> list[dict[str, Any]]:
    """Where the two ends only name the same thing, as a paper's id and its title do: the columns of its members.

    Those are the columns of text that vary among the rows of one such thing.
    """
    table = preview.table
    if table is None or len(preview.columns) < 2 or not table.columns.is_unique:
        return []
    item, other = (table.columns[place] for place in preview.columns[:2])
    varies = table.groupby(item).nunique().max() > 1
    if not len(table) or varies[other]:
        return []
    texts = (name for name in varies.index[varies] if pd.to_numeric(table[name], errors="coerce").isna().any())
    return [{"two_mode": name, "columns": (item, name)} for name in texts]
