"""Tell what separates the fields of a table."""

from __future__ import annotations

import re
from itertools import islice

from ...options import SPACES
from ...request import Request
from ...streams.decoding import is_comment, own_delimiter
from ..fields import PADDING
from .names import endpoint_columns, is_people_name, names_a_record

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars"}
DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*', re.IGNORECASE)  # a first line that Excel understands

_QUOTATION = re.compile(r'(?:^|(?<=[\s,;|]))"(?:[^"]++|"")*+"(?=[\s,;|]|$)')
_ATTRIBUTES = re.compile(r"\s\{(?:['\"].*)?\}$")  # networkx ends a line with {'weight': 3}
_TUPLE = re.compile(r"(?<!\S)\([^(),]+(?:, [^(),]+)+\)(?!\S)")
_TWO_NUMBERS = re.compile(r"-?\d+[ \t]+-?[\d.]+(?:\s|$)")
_MOST_TITLE_LINES, _FIRST_LINES = 10, 300


def choose_delimiter(lines: list[str], request: Request) -> str | None:
    """The delimiter of these lines, or None for spaces, which the formats "csv" and "tsv" rule out."""
    if asked := own_delimiter(request):
        return None if asked == SPACES else asked
    if lines and (declared := DECLARATION.fullmatch(lines[0])):
        return declared[1]
    if request.format == "tsv":
        return "\t"
    rows = list(islice((line for line in lines if line.strip(PADDING + ",;|") and not is_comment(line)), _FIRST_LINES))
    if len(rows) > 1 and is_people_name(rows[0]) and re.fullmatch(r'"?[A-Za-z]+"?', rows[0]):  # one column, of lists
        return "\t"
    found = _under_known_header(rows) or _in_most_rows([_bare(row) for row in rows])
    return found or ("," if request.format == "csv" else None)


def _under_known_header(rows: list[str]) -> str | None:
    for row in rows[:_MOST_TITLE_LINES]:
        row = _QUOTATION.sub(lambda quotation: re.sub(r"[\t;,|]", " ", quotation[0]), row)
        for delimiter in DELIMITERS:
            if delimiter in row and (endpoint_columns(names := row.split(delimiter)) or names_a_record(names)):
                shared = 2 * sum(delimiter in other for other in rows) >= len(rows) or row == rows[0]
                if shared and (delimiter != "\t" or not _mixes_tabs_and_spaces(rows)):
                    return delimiter
    return None


def _in_most_rows(rows: list[str]) -> str | None:
    """The first delimiter that most rows have, unless it only occurs inside the fields that another makes."""
    found = [delimiter for delimiter in DELIMITERS if _separates(delimiter, rows)]
    if found and found[0] != "\t" and not _is_regular(found[0], rows):
        return next((other for other in found if _is_regular(other, rows)), found[0])
    return next(iter(found), None)


def _separates(delimiter: str, rows: list[str]) -> bool:
    titles = next((at for at, row in enumerate(rows[:_MOST_TITLE_LINES]) if delimiter in row), 0)
    below = rows[min(titles, len(rows) // 2) :]
    body = [row.split(delimiter) for row in below if delimiter in row]
    return 2 * len(body) > len(below) and not _is_part_of_a_field(delimiter, body, rows)


def _is_regular(delimiter: str, rows: list[str]) -> bool:
    """Whether every row has it equally often, the first too, and not just as decimal commas."""
    decimal = all(re.search(r"[;|]\s*-?\d+,\d+\s*(?:[;|]|$)", row) for row in rows[1:]) and delimiter == ","
    return len({row.count(delimiter) for row in rows}) == 1 and not decimal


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
