"""Several ids at one end of a row: in a cell, as in a bibliography, or in numbered columns, as in a survey."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ...building.cells import JOINED_ENDS, NO_ID, names_in
from ...building.checks import LISTS, MARKERS, list_warning
from ...options import Reading, Several
from ...request import Request, listed, shown
from . import names
from .glimpse import FIRST_COLUMNS, Column, Glimpse

_MOST = 0.8  # of some cells or ids
_SOME = 0.2
_INVERTED = re.compile(r"[^,]+, (?:\w\.[ -]?)+(?:,|$)")  # Ash, A.B., Birch, C.
_NO_ANSWER = re.compile(r"0|-[0-9]*|\.")  # the codes of surveys that cannot be ids; 99 can


def joined_ends(table: Glimpse) -> Column | None:
    """Cytoscape exports an edge as its name, "A (pp) B"."""
    named = (column for column in table.columns if names.simplified(column.name) in ("name", "sharedname"))
    is_edges = not names.endpoint_columns(table.names)
    return next((c for c in named if is_edges and c.ids and all(map(JOINED_ENDS.search, c.ids))), None)


def nominations(table: Glimpse) -> list[tuple[Column, list[Column]]]:
    """Each run of numbered columns whose cells name the rows, with the column that names those."""
    found = []
    for places in names.answer_series(table.names[:FIRST_COLUMNS]):
        series = [table.columns[place] for place in places]
        chosen = _answers(series) - {*MARKERS, NO_ID}
        is_last = places[0] == 0  # otherwise the key comes first, and what follows are further answers
        others = table.columns[places[-1] + 1 : FIRST_COLUMNS] if is_last else table.columns[: places[0]]
        key = max(others, key=lambda column: len(column.ids & chosen), default=None)
        if key and not names.is_index_name(key.name) and _nominates(key, series, chosen):
            found.append((key, series))
    ends = names.endpoint_columns(table.names)
    return [(key, series) for key, series in found if not ends or ends[0] == series[0].place]


def _answers(series: list[Column]) -> set[str]:
    """The ids in some columns. Where one has gaps, pandas writes 7 as 7.0."""
    return {text.removesuffix(".0") for column in series for text in column.cells if text}


def _nominates(key: Column, series: list[Column], chosen: set[str]) -> bool:
    """Answers on a scale are small ids too, but a row repeats them. Beside a running number, v1 and v2 are ends."""
    known = len(chosen & key.ids) / max(len(chosen), 1)
    if all(column.is_flag for column in series):
        return False
    if names.is_relative_name(series[0].name):
        is_numbered = names.numbered_series([column.name for column in series])
        return known >= _SOME and bool(is_numbered or all(c.ids & key.ids and not c.is_numeric for c in series))
    if not key.is_numeric:
        return known >= 1 / 2 and not names.endpoint_columns([column.name for column in series[:2]])
    rows = [[cell for cell in row if cell in key.ids] for row in zip(*(c.cells for c in series), strict=True)]
    is_varied = 2 * len(chosen) > len(key.ids) and all(len(set(row)) == len(row) for row in rows)
    return len(series) > 2 and known >= _MOST and is_varied and not names.names_vertices(series[0].name)


def survey_reading(table: Glimpse, request: Request) -> tuple[int, Several] | None:
    """The ends of a table of nominations. Codes for no answer are left out."""
    if not (found := nominations(table)):
        return None
    (key, series), *rivals = found
    request.note(f"Took {listed((column.name for column in series), 3)} as the neighbours of {key.title}.")
    if rivals:
        choices = " or ".join(str(Reading(columns=(table.key(one), _keys(table, run)))) for one, run in found)
        request.warn(f"Several runs of columns name other rows, and the first was taken. Pass {choices} to choose.")
    strangers = sorted(_answers(series) - key.ids)
    if request.asked.missing is None:
        codes = tuple(text for text in strangers if text in MARKERS or _NO_ANSWER.fullmatch(text))
        if codes:
            request.note(f"Took {listed(codes)} as no answer.")
            request.settle(missing=codes)
        if nines := [text for text in strangers if re.fullmatch(r"9{2,}[0-9]?|8{2,}", text)]:
            remedy = Reading(missing=(*codes, *nines))
            request.warn(f"No row has the id {listed(nines)}. If it stands for no answer, pass {remedy}.")
    return key.place, Several(column.place for column in series)


def _keys(table: Glimpse, columns: list[Column]) -> Several:
    return Several(map(table.key, columns))


def doubt_series(table: Glimpse, ends: tuple[Column, Column], request: Request) -> None:
    """Of author1, author2 and author3, two are not the ends of an edge."""
    for places in names.numbered_series(table.names[:FIRST_COLUMNS]):
        series = [table.columns[place] for place in places]
        taken = [column for column in series if column in ends]
        if (
            taken
            and len(taken) < len(series)
            and series[len(taken)].is_like(series[0])
            and not series[0].holds_fractions
        ):
            keys = _keys(table, series)
            remedy = f"Pass {Reading(two_mode=keys)} to link those that share a row"
            if len(taken) == 1 and ends[0] not in series:
                remedy += f", or {Reading(columns=(table.key(ends[0]), keys))} if they are its neighbours"
            request.warn(f"Of the columns {listed(keys, 3)}, only {len(taken)} gave ends. {remedy}.", LISTS)


def _mark(column: Column) -> str | None:
    """What separates the names in the column's cells, if they are lists."""
    if column.is_numeric or any("|" in cell and ":" in cell for cell in column.ids):  # MITAB's aliases of one protein
        return None
    for mark in ";", "|", " and ", ",":
        lists = [parts for cell in column.ids if len(parts := names_in(cell, mark)) > 1]
        if lists and _are_lists(lists, column, mark):
            is_inverted = mark == "," and all(_INVERTED.match(cell) for cell in column.ids if mark in cell)
            return ".," if is_inverted else mark
    return None


def _are_lists(lists: list[list[str]], column: Column, mark: str) -> bool:
    uses, lengths = Counter(name for parts in lists for name in set(parts)), set(map(len, lists))
    recurring = sum(any(uses[name] > 1 or name in column.ids for name in parts) for parts in lists)
    recur, is_plural = recurring > max(1, _SOME * len(column.ids)), names.is_plural_name(column.name)
    if mark == " and ":
        return names.is_people_name(column.name) and len(lists) > _SOME * len(column.ids)
    if mark != ",":
        return is_plural or recur
    # Doe, Jo is one name, and so is an address. Only lists come in many lengths.
    is_uneven = len(lists) < _MOST * len(column.ids) or max(lengths) > 2 or names.is_relative_name(column.name)
    return is_uneven if is_plural else recur and len(lengths) > 3


def doubt_lists(table: Glimpse, ends: tuple[Column, ...], request: Request) -> None:
    """Name the call that splits a column of lists. Refuse a table with a row for each list of people."""
    is_named = request.columns or request.two_mode is not None or names.endpoint_columns(table.names)
    if is_named or not (ends[0].ids.isdisjoint(ends[-1].ids) or names.names_a_record(table.names)):
        if found := _first_lists(ends) or _names_other_ends(ends):
            of_items = request.two_mode is not None and found[0] is not ends[0]
            remedy = Reading(columns=tuple(map(table.key, ends)) if of_items else None, split=found[1])
            request.warn(list_warning(found[2], remedy), LISTS)
        return
    columns = [c for c in table.columns[:FIRST_COLUMNS] if c in ends or names.is_plural_name(c.name)]
    if found := _first_lists(sorted(columns, key=lambda column: not names.is_people_name(column.name))):
        _offer_lists(table, ends, *found, request)


def _offer_lists(
    table: Glimpse, ends: tuple[Column, ...], column: Column, mark: str, example: str, request: Request
) -> None:
    remedy, has_a_row_each = _splitting(table, column, mark), _has_a_row_each(column, ends)
    if names.is_people_name(column.name) and has_a_row_each:
        raise _refusal(f"each row lists several names in {column.title}, such as {shown(example)}", remedy, request)
    if column is ends[1] and not remedy.columns:  # the lists may be items, such as each person's clubs
        keys = tuple(map(table.key, ends))
        request.warn(list_warning(example, replace(remedy, two_mode=keys[0], columns=keys), remedy), LISTS)
    elif column in ends or remedy.columns:
        request.warn(list_warning(example, remedy), LISTS)
    elif has_a_row_each:
        request.warn(f"Each row lists several names in {column.title}. To link those that share a row, pass {remedy}.")


def _names_other_ends(ends: tuple[Column, ...]) -> tuple[Column, str, str] | None:
    """Recipients are separated by commas if no sender has one, and most such cells name a sender."""
    lists = sorted(cell for cell in ends[-1].ids if "," in cell and "," not in "".join(ends[0].ids))
    known = [cell for cell in lists if not ends[0].ids.isdisjoint(names_in(cell, ","))]
    return (ends[-1], ",", known[0]) if 2 * len(known) > len(lists) and not ends[-1].is_numeric else None


def _first_lists(columns: Iterable[Column]) -> tuple[Column, str, str] | None:
    """A column of lists, their separator, and an example."""
    marked = ((column, mark) for column in columns if (mark := _mark(column)))
    return next(((c, mark, min(cell for cell in c.ids if mark.lstrip(".") in cell)) for c, mark in marked), None)


def _has_a_row_each(column: Column, ends: tuple[Column, ...]) -> bool:
    return column in ends or any(len(other.ids) >= _MOST * len(other.cells) for other in (column, *ends))


def _splitting(table: Glimpse, column: Column, mark: str) -> Reading:
    """The lists hold neighbours if another column has their names, and otherwise those who share the row."""
    parts = {name for cell in column.ids for name in names_in(cell, mark)}
    others = [
        other for other in table.columns[:FIRST_COLUMNS] if other is not column and not names.is_people_name(other.name)
    ]
    key = max(others, key=lambda other: len(other.ids & parts), default=None)
    missing = tuple(sorted(column.ids & {*MARKERS})) or None
    if key and len(key.ids & parts) >= _SOME * len(parts) and not names.is_people_name(column.name):
        return Reading(columns=(table.key(key), table.key(column)), split=mark, missing=missing)
    return Reading(two_mode=table.key(column), split=mark, missing=missing)


def _refusal(cause: str, remedy: Reading, request: Request) -> Exception:
    error = request.two_mode_error(cause, [remedy.two_mode])
    error.args = request.error(f"{cause}, and is no edge", f"Pass {remedy} to link those that share a row").args
    return error
