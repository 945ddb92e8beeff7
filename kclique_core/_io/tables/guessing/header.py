"""Whether the first row of a text table names its columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ...request import Request, listed
from ..fields import MISSING, Record, column_of, is_date, is_number
from . import names
from .glimpse import FIRST_COLUMNS, holds_numbers, shape

_WORDS = {"a", "Aa", "Aa Aa", "Aa a", "a a"}  # the shapes that ids and column names have in common
_CONNECTED = 0.9  # the share of rows that touch another, among which one that touches none stands out


def is_header(first: Record, rest: list[Record], delimiter: str | None) -> bool:
    if len(first.fields) == 1:
        return names.is_people_name(first.fields[0]) and bool(delimiter)
    if ends := names.endpoint_columns(first.fields):
        return _names_ends([first.fields[end] for end in ends], first, rest, delimiter)
    rules = (_names_two_sets, _names_fields, _has_empty_corner, _names_weight, _numbers_names, is_text_above_numbers)
    return any(rule(first, rest) for rule in rules) or (bool(delimiter) and _describes_vertices(first, rest))


def _reappears(words: Sequence[str], first: Record, rest: list[Record]) -> bool:
    return any(not set(words).isdisjoint(row.fields) for row in rest if row.fields != first.fields)


def _has_kin(word: str, first: Record, rest: list[Record]) -> bool:
    """Above "node3 node4", "node1 node2" is an edge like the others."""
    family = re.compile(re.escape(word[:-1]) + r"(\d+|[A-Za-z])")
    return any(family.fullmatch(field) for row in rest if row.fields != first.fields for field in row.fields)


def _names_ends(ends: list[str], first: Record, rest: list[Record], delimiter: str | None) -> bool:
    if delimiter and not re.search(r"[1a]$", names.simplified(ends[0])):
        return True
    return not _reappears(ends, first, rest) and not (ends[0][:-1] == ends[1][:-1] and _has_kin(ends[0], first, rest))


def _names_two_sets(first: Record, rest: list[Record]) -> bool:
    return names.names_two_sets(*first.fields[:2]) and not _reappears(first.fields[:2], first, rest)


def _names_fields(first: Record, rest: list[Record]) -> bool:
    """The fields of a bibliography, or of Cytoscape's table of edges."""
    is_cytoscapes = "interaction" in first.fields and {"name", "shared name"} & {*first.fields}
    return bool(is_cytoscapes) or (names.names_a_record(first.fields) and not _reappears(first.filled[:2], first, rest))


def _describes_vertices(first: Record, rest: list[Record]) -> bool:
    one, other = first.fields[:2]
    is_key = names.is_id_name(one) or (names.is_member_name(one) and names.is_attribute_name(other))
    return (is_key or names.is_plural_name(other)) and not _reappears([one, other], first, rest)


def _has_empty_corner(first: Record, rest: list[Record]) -> bool:
    return len(first.fields) > 2 and not first.fields[0] and (not rest or any(row.fields[0] for row in rest))


def _names_weight(first: Record, rest: list[Record]) -> bool:
    return any(map(names.is_weight_name, first.fields[2:])) and not _reappears(first.fields[2:], first, rest)


def _numbers_names(first: Record, rest: list[Record]) -> bool:
    """A survey's friend1, friend2 and so on, beside a column of another name."""
    words = [first.fields[run[0]] for run in names.answer_series(first.fields) if len(run) < len(first.fields)]
    if not (words and rest) or is_number(first.fields[0]) or _reappears([first.fields[0], *words], first, rest):
        return False
    shapes = {shape(field) for row in rest for field in row.fields}
    return any(
        not _has_kin(word, first, rest) if names.is_relative_name(word) else shape(word) not in shapes for word in words
    )


def is_text_above_numbers(first: Record, rest: list[Record]) -> bool:
    words = first.filled[:2]
    if len(words) < 2 or any(map(is_number, words)) or _reappears(words, first, rest):
        return False
    below = [row for row in rest if row.fields != first.fields]
    numeric = [at for at, name in enumerate(first.fields[:FIRST_COLUMNS]) if _measures(name, column_of(below, at))]
    return len(numeric) > 1 or (len(numeric) == 1 and (numeric[0] > 1 or len(rest) > 2))


def _measures(name: str, cells: list[str]) -> bool:
    is_word = name.lower() not in MISSING and not re.match(r"[+-]?\.?\d|inf$", name, re.IGNORECASE)
    return is_word and bool(cells) and (holds_numbers(cells) or all(map(is_date, cells)))


def explain_no_header(first: Record, rest: list[Record], delimiter: str | None, request: Request) -> None:
    """Say that a first row of text was kept as an edge, and warn where that is doubtful."""
    if all(map(is_number, first.filled[:2])):
        return
    sentence = f"Took line {first.line} ({listed(first.filled[:2])}) as an edge, not a header."
    if names.endpoint_columns(first.fields) in ((0, 1), (1, 0)) and not first.fields[0][-1:].isdigit():
        request.warn(f"{sentence} Pass header=True if it is one.")
    elif len(rest) > 2 and not _reappears(first.fields[:2], first, rest) and _stands_out(first, rest, delimiter):
        request.warn(f"{sentence} Its names appear in no other early row; pass header=True if it is one.")
    else:
        request.note(sentence)


def _stands_out(first: Record, rest: list[Record], delimiter: str | None) -> bool:
    uses = Counter(field for row in rest for field in row.fields[:2])
    own, others = set(map(shape, first.fields[:2])), set(map(shape, uses))
    if own <= others - _WORDS:  # codes such as Q0032 show by their spelling that they are like the others
        return False
    connected = sum(any(uses[field] > 1 for field in row.fields[:2]) for row in rest)
    is_unlike = own.isdisjoint(others) and not any(map(is_number, first.fields))
    return is_unlike or (bool(delimiter) and connected >= _CONNECTED * len(rest))
