"""Tell what separates the fields of a table."""

from __future__ import annotations

import re

from .columns import endpoint_columns
from .fields import PADDING
from .text import is_comment

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars"}
DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*', re.IGNORECASE)  # a first line that Excel understands

_QUOTATION = re.compile(r'(?:^|(?<=[\s,;|]))"(?:[^"]++|"")*+"(?=[\s,;|]|$)')
_ATTRIBUTES = re.compile(r"\s\{(?:['\"].*)?\}$")  # networkx ends a line with {'weight': 3}
_TUPLE = re.compile(r"(?<!\S)\([^(),]+(?:, [^(),]+)+\)(?!\S)")
_TWO_NUMBERS = re.compile(r"-?\d+[ \t]+-?[\d.]+(?:\s|$)")
_MOST_TITLE_LINES = 10


def choose_delimiter(lines: list[str], preferred: str = "") -> str | None:
    """The delimiter of these lines, or None for spaces. Those in `preferred` win if they appear at all."""
    if lines and (declared := DECLARATION.fullmatch(lines[0])):
        return declared[1]
    rows = [line for line in lines[:5000] if line.strip(PADDING + ",;|") and not is_comment(line)][:300]
    for row in rows[:_MOST_TITLE_LINES]:
        for delimiter in DELIMITERS:
            names = row.split(delimiter)
            if (ends := endpoint_columns(names)) and (row == rows[0] or len(names[ends[0]]) < 20):
                if delimiter != "\t" or not _mixes_tabs_and_spaces(rows):
                    return delimiter
    bare = [_bare(row) for row in rows]
    for delimiter in [*preferred, *DELIMITERS]:
        split = [row.split(delimiter) for row in bare]
        titles = next((at for at, fields in enumerate(split[:_MOST_TITLE_LINES]) if len(fields) > 1), 0)
        body = [fields for fields in split[min(titles, len(split) // 2) :] if len(fields) > 1]
        if delimiter in preferred and body:
            return delimiter
        if 2 * len(body) <= len(split) - min(titles, len(split) // 2):
            continue
        if not _is_part_of_a_field(delimiter, body, bare):
            return delimiter
    return None


def _bare(row: str) -> str:
    """A row without the spans inside which nothing is a delimiter."""
    return _TUPLE.sub("x", _QUOTATION.sub("x", _ATTRIBUTES.sub("", row.rstrip(PADDING))))


def _mixes_tabs_and_spaces(rows: list[str]) -> bool:
    widths = {len(row.split()) for row in rows}
    return len(widths) == 1 and widths != {1} and any("\t" not in row.strip() for row in rows)


def _is_part_of_a_field(delimiter: str, body: list[list[str]], rows: list[str]) -> bool:
    """Whether spaces separate the fields after all, as in "1 2 0,5"."""
    if delimiter == "\t":
        return _mixes_tabs_and_spaces(rows) or all(_TWO_NUMBERS.match(fields[0].strip()) for fields in body)
    ids = ([field.strip() for field in fields[:2]] for fields in body)
    if all(any(map(_TWO_NUMBERS.match, pair)) for pair in ids):
        return True
    words = [row.split() for row in rows]
    if len({len(row) for row in words}) > 1 or len(words[0]) < 2:
        return False
    if any(delimiter not in row for row in rows[1:]):
        return True
    return len(words[0]) > 2 and all(re.fullmatch(r"-?\d+,\d+", row[-1]) for row in words[1:] or words)
