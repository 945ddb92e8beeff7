"""Cut a file of groups or terms into rows of text. The graph's labels tell which separator it has."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from .._io.request import Request
from .._io.streams.archives import Source
from .._io.streams.decoding import whole_text
from .labels import Finder

Row = Sequence[str]  # a tuple where there are many, since the garbage collector soon forgets those
Rows = list[Row]

_SEPARATORS = "\t,;|"
_SAMPLE_ROWS, _SAMPLE_WIDTH = 400, 400
_COMMENT = re.compile(r"[#%!]+\s|[#%!]{2}|sep=.$")
_PIECE = re.compile(r"[^\s,;|\[\]{}()'\"]+")
_GUARDED = re.compile(r"'[=+\-@]")  # as a spreadsheet's text, and so by our own CSV
_NAMED = re.compile(r"([^\t]+?):\s+(.*)")


def sample_of(rows: list[Any]) -> list[Any]:
    return rows[:: 1 + len(rows) // _SAMPLE_ROWS]


def pieces(cell: str) -> list[str]:
    """The names in a cell that lists several."""
    return _PIECE.findall(cell)


def read_rows(source: Source, request: Request, finder: Finder) -> Rows | dict[str, Any]:
    """The rows without comments and empty ends; or the groups of a JSON file, by name."""
    start = source.start(4)
    if start in (b"PK\x03\x04", b"PAR1"):
        return _cleaned(_binary_rows(source, request, start == b"PAR1"))
    text = whole_text(source, request).strip("\n ")
    if text.startswith(("<?xml", "<graphml", "<!DOCTYPE", "<html")):
        raise request.error("this is XML or HTML, not a list of groups", "Give GMT, one group a line, or a table")
    if text.startswith(("[", "{")) and (groups := _json_groups(text)) is not None:
        return groups
    lines = [line for line in map(_unpadded, text.split("\n")) if line and not _COMMENT.match(line)]
    split = _splitter(sample_of(lines), finder)
    # A mark also starts names, such as hashtags, so such a row is a comment only if it has no vertex.
    return [row for row in _cleaned(split(lines)) if not row[0].startswith(("#", "%", "!")) or finder.count(row)]


def _unpadded(line: str) -> str:
    return line.strip(" ") if line.strip() else ""


def _cleaned(rows: Iterable[Row]) -> Rows:
    cleaned: Rows = []
    for row in rows:
        cells = [cell[1:] if cell[:1] == "'" and _GUARDED.match(cell) else cell for cell in map(str.strip, row)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            cleaned.append(tuple(cells))
    return cleaned


def _binary_rows(source: Source, request: Request, is_parquet: bool) -> Rows:
    stream = source.seekable(request)
    try:
        table = (
            pd.read_parquet(stream) if is_parquet else pd.read_excel(stream, header=None, dtype=str, na_filter=False)
        )
    except Exception as error:  # these libraries have many kinds
        raise request.error(f"the table cannot be read ({error})", "Save it as CSV") from None
    header: Rows = [list(map(str, table.columns))] if is_parquet else []
    return header + table.astype(object).where(table.notna(), "").map(str).to_numpy().tolist()


def _json_groups(text: str) -> dict[str, Any] | None:
    """A list of lists, an object of them, an object of each vertex's group, or what the command writes."""
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(found, dict) and "n_groups" in found and isinstance(found.get("groups"), list):
        found = [group.get("vertices", []) if isinstance(group, dict) else group for group in found["groups"]]
    if isinstance(found, list):
        return {str(n): each for n, each in enumerate(found, 1)} if all(isinstance(g, list) for g in found) else None
    return found


def _split_at(separator: str) -> Callable[[list[str]], Rows]:
    def split(lines: list[str]) -> Rows:
        if separator == " ":
            lines = [line.replace("\t", " ") for line in lines]
        try:
            return list(map(tuple, csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)))
        except csv.Error:  # its quotes are part of the names
            return [line.split(separator.strip(" ") or None) for line in lines]

    return split


def _split_after_names(lines: list[str]) -> Rows:
    """Lines such as ``first team: ann, bob``."""
    parts = (match.groups() if (match := _NAMED.fullmatch(line)) else (line, "") for line in lines)
    return [
        [name, *(re.split(r"[,;\t]", rest) if re.search(r"[,;\t]", rest) else rest.split())] for name, rest in parts
    ]


def _split_printed_lists(lines: list[str]) -> Rows:
    """Lines such as ``['ann', 'bob']``."""
    return [[cell.strip(" '\"") for cell in line.strip("[]{}(),").split(",")] for line in lines]


def _splitter(lines: list[str], finder: Finder) -> Callable[[list[str]], Rows]:
    """Of the separators that most lines have, the one that lays bare the most labels. Spaces come last."""

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(line)) for line in lines) >= len(lines)

    def labels_in(split: Callable[[list[str]], Rows]) -> tuple[int, int]:
        cells = [cell for row in _cleaned(split(lines)) for cell in row[:_SAMPLE_WIDTH]]
        return finder.count(cells), finder.count([piece for cell in cells for piece in pieces(cell)[:_SAMPLE_WIDTH]])

    spaces = _split_at(" ")
    usual = [_split_at(separator) for separator in _SEPARATORS if most(re.compile(re.escape(separator)).search)]
    usual += [_split_after_names] * most(_NAMED.fullmatch) + [_split_printed_lists] * most(re.compile(r"[\[{(]").match)
    found = {split: labels_in(split) for split in usual or map(_split_at, _SEPARATORS)}
    if not usual:
        found = {spaces: labels_in(spaces)} | found
    elif most(re.compile("\t").search) and any(found[usual[0]]):
        return usual[0]  # no name holds a tab
    best = max(found, key=lambda split: found[split][0])
    return best if 2 * max(found[best]) >= labels_in(spaces)[0] else spaces
