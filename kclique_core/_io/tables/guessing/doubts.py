"""Any two columns pass as edges, so ask whether the table lists something else.

The rules look at the first rows. Where only the whole file can settle a doubt, they run again with its edges.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...._errors import VertexTableError
from ...building.checks import LISTS
from ...options import LINES, Reading
from ...request import Edges, Request
from . import names
from .ends import Pair
from .glimpse import FIRST_COLUMNS, Column, Glimpse, counts_rows, shape
from .lists import doubt_lists, doubt_series

_AS_VERTICES = "Pass it as vertices= beside the edges"
_CONFIRM = "if its rows are edges, name their ends with columns="
_NEIGHBOURS = 'If each line is a vertex and its neighbours, pass format="adjlist"'
_FEW_ROWS = 6  # fewer prove little
_MANY_ROWS, _ROWS_PER_VALUE = 20, 5  # before values that are ids too count as few
_SOME, _MOST, _NEARLY_ALL = 0.3, 0.8, 0.9  # of the ignored fields


class _Case(NamedTuple):
    table: Glimpse
    ends: Pair
    apart: bool  # no id is at both ends
    once: bool  # no source has two rows
    ignored: list[Column]  # the columns after the ends


def doubt_reading(table: Glimpse, request: Request, edges: Edges | None = None) -> None:
    """Refuse the request's reading of a table, or warn of it."""
    reading = request.reading
    if not reading.is_plain or table.n_rows == 0:
        return
    ends = Pair(table.columns[reading.sources[0]], table.columns[reading.targets[0]])
    if not reading.split and edges is None:
        doubt_lists(table, ends, request)
    if request.two_mode is not None:
        request.warn(_absences_count(table, ends, request))
    elif request.columns is None:
        doubt_series(table, ends, request)
        if not (names.endpoint_columns(table.names) or LISTS in request.warnings or reading.split):
            _doubt_guess(table, ends, request, edges)


def _doubt_guess(table: Glimpse, ends: Pair, request: Request, edges: Edges | None) -> None:
    if any(names.is_weight_name(end.name) for end in ends):
        request.warn(f"Took {ends.title} as the ends of each edge, though one of them is named like a weight.")
    if names.names_two_sets(ends.one.name, ends.other.name):
        request.warn(_offer_two_sets(table, ends, "they name two different sets, so its cliques mean nothing", request))
    elif table.n_rows > 1 and request.asked.format != "edgelist":
        # The first rows of a large graph may share no id, and repeat none, by chance.
        sure = table.complete or not ends.one.is_like(ends.other)
        apart = ends.one.ids.isdisjoint(ends.other.ids) and (sure or _are_apart(edges))
        once = ends.one.is_distinct and (sure or _sources_differ(edges))
        ignored = [column for column in table.columns[ends.other.place + 1 : FIRST_COLUMNS] if column.ids]
        for rule in _RULES:
            request.warn(rule(_Case(table, ends, apart, once, ignored), request))


def _are_apart(edges: Edges | None) -> bool:
    if edges is None:
        return False
    is_source = np.zeros(len(edges.labels), bool)
    for start in range(0, len(edges.sources), 2**16):  # in slices, because a real graph fails in the first
        rows = slice(start, start + 2**16)
        is_source[edges.sources[rows]] = True
        if is_source[edges.targets[rows]].any():
            return False
    return not is_source[edges.targets].any()


def _sources_differ(edges: Edges | None) -> bool:
    return (
        edges is not None and len(edges.sources) <= len(edges.labels) and np.bincount(edges.sources).max(initial=0) < 2
    )


def _absences_count(table: Glimpse, ends: Pair, request: Request) -> str | None:
    """A register has a row for each person and event, and says beside them who came."""
    flags = [column for column in table.columns[:FIRST_COLUMNS] if column not in ends and column.is_flag]
    is_register = table.n_rows >= _MOST * len(ends.one.ids) * len(ends.other.ids)
    if not (flags and len(flags[0].ids) > 1 and is_register) or request.reading.weight is not None:
        return None
    remedy = Reading(columns=tuple(map(table.key, (*ends, flags[0]))))
    return f"Every row counts as a membership. If {flags[0].title} says which are, pass {remedy}."


def _offer_two_sets(table: Glimpse, ends: Pair, reason: str, request: Request) -> str:
    return (
        f"Took {ends.title} as the ends of each edge, but {reason}. {request.offer_two_mode([*map(table.key, ends)])}."
    )


def _keys_of_two_sets(case: _Case, request: Request) -> str | None:
    """invoice_id and track_id count different things with the same numbers. user_id and friend_id do not."""
    stems = [re.fullmatch(r"(.*?)\d*(?:id|key|no|nr|number|code)\d*", names.simplified(end.name)) for end in case.ends]
    one, other = (
        stem[1] if stem else names.set_named(names.simplified(end.name))
        for stem, end in zip(stems, case.ends, strict=True)
    )
    if not case.ends.is_numeric or one in other or other in one or names.is_relative_name(f"{one} {other}"):
        return None
    return (
        _offer_two_sets(case.table, case.ends, "they seem to number two different sets", request)
        + f" If they are one, {Reading(columns=tuple(map(case.table.key, case.ends)))} confirms it."
    )


def _has_a_key(case: _Case, request: Request) -> str | None:
    """A column called id or name with one row for each, and no column that refers to others."""
    table, ends, apart = case[:3]
    key = next((c for c in table.columns[:FIRST_COLUMNS] if names.is_id_name(c.name) and c.is_distinct), None)
    others = [end.name for end in ends if end is not key]
    if key is None or (key.place > ends.other.place and not apart) or any(map(names.is_relative_name, others)):
        return None
    is_described = 2 * ends.one.n_equal(ends.other) > table.n_rows or any(map(names.is_attribute_name, others))
    if is_described or (apart and (ends.one.is_distinct or key is ends.other)):
        request.is_vertex_table = True
        cause = f"this is a table of vertices, not of edges: each {key.title} has one row"
        raise VertexTableError(*request.error(cause, f"{_AS_VERTICES}; {_CONFIRM}").args)
    is_wide = key in ends and table.complete and len(table.columns) > 2 and table.n_rows >= _FEW_ROWS
    return _like_vertices(key, request) if apart or is_wide else None


def _like_vertices(key: Column, request: Request) -> str | None:
    was_said, request.is_vertex_table = request.is_vertex_table, True
    sentence = f"Each id in {key.title} has one row, as in a table of vertices, not of edges."
    return None if was_said else f"{sentence} If it is one, {_AS_VERTICES.lower()}; {_CONFIRM}."


def _holds_fractions(case: _Case, request: Request) -> str | None:
    fractional = [end for end in case.ends if end.holds_fractions]
    if len(fractional) == 1:
        return f"Column {fractional[0].place} holds fractions, as weights do, but was taken as vertices."
    is_wide = fractional and case.ignored
    return f"Both ends hold fractions, as measurements do, and were taken as vertices; {_CONFIRM}." if is_wide else None


def _further_fields(case: _Case) -> tuple[list[str], set[int], float]:
    """What follows the ends in a table without a header: the fields, their numbers in a row, the share of ids."""
    rows = [[*filter(None, row)] for row in zip(*(c.cells for c in case.ignored if not case.table.names), strict=True)]
    fields, ids = [field for row in rows for field in row], case.ends.ids
    return fields, set(map(len, rows)), sum(field in ids for field in fields) / max(len(fields), 1)


def _lists_groups(case: _Case, request: Request) -> None:
    fields, widths, known = _further_fields(case)
    if len(widths) > 2 and not case.ends.is_numeric and (known > _SOME or _are_codes(fields, case.ends.ids)):
        raise request.two_mode_error("the lines list groups of different sizes", [LINES], _NEIGHBOURS)


def _ignores_ids(case: _Case, request: Request) -> str | None:
    fields, widths, known = _further_fields(case)
    if len(widths) != 1 or case.table.n_rows < 4:
        return None
    if known >= _MOST and (not case.ends.is_numeric or (case.once and len(case.ignored) > 1 and len(set(fields)) > 4)):
        return f"The fields after the ends hold ids too, and were ignored. {_NEIGHBOURS}; {_CONFIRM}."
    is_long = case.ends.is_numeric and case.once and len(case.ignored) >= _FEW_ROWS
    return f"Only two of the numbers in each row were taken, and the rest ignored; {_CONFIRM}." if is_long else None


def _are_codes(fields: list[str], ids: set[str]) -> bool:
    shapes = {spelling for spelling in map(shape, ids) if "9" in spelling}
    return sum(shape(field) in shapes for field in fields) > _NEARLY_ALL * len(fields)


def _starts_with_an_index(case: _Case, request: Request) -> str | None:
    """A tree has one row for each source too, so only further ids make the first column doubtful."""
    if case.table.names or case.ends.one.place or not case.ignored or not counts_rows(case.ends.one.cells):
        return None
    second, third = case.ends.other.cells, case.ignored[0].cells
    is_doubtful = all(map(str.isdigit, third)) and len(set(third)) > 2 and len(set(second)) < len(second) > 4
    return "Column 0 counts the rows. If it is an index, pass columns=(1, 2)." if is_doubtful else None


def _has_a_row_for_each(case: _Case, request: Request) -> str | None:
    """Each source stands once beside a few values, or beside values that are no source."""
    table, (source, target), apart = case[:3]
    n_rows, n_values, alike = table.n_rows, len(target.ids), source.is_like(target)
    few = n_rows >= (2 * n_values if apart else max(_MANY_ROWS, _ROWS_PER_VALUE * n_values))
    enough = n_rows >= (3 if table.names or not alike else _FEW_ROWS if few else 10)
    if case.once and enough and n_values > 1 and (few or apart) and not names.is_weight_name(target.name):
        return _like_vertices(source, request)
    if not apart or (alike and n_rows < _FEW_ROWS) or n_values < 2:
        return None
    offer = request.offer_two_mode([*map(table.key, case.ends)])
    sentence = f"No id is in both {case.ends.title}, so there is no triangle. {offer}"
    if len(table.columns) > 4 and not alike:
        return f"{sentence}, or choose other ends with columns=."
    request.note(f"{sentence}.")
    return None


_RULES = (
    _has_a_key,
    _keys_of_two_sets,
    _holds_fractions,
    _lists_groups,
    _ignores_ids,
    _starts_with_an_index,
    _has_a_row_for_each,
)
