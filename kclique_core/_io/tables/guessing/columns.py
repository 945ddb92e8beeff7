"""Which columns of a table hold the ends and the weight: those that the options name, or the likeliest."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...building.checks import LISTS, ODD_WEIGHTS, odd_weight_warning
from ...building.labels import is_integer
from ...options import AXES, Reading, Several, each
from ...request import Request, listed, shown
from ..fields import is_number
from . import names
from .clocks import holds_times
from .ends import Pair, likeliest_ends
from .glimpse import FIRST_COLUMNS, Column, Glimpse, counts_rows
from .lists import doubt_lists, joined_ends, survey_reading

_COUNTER_NAMES = ("id", "row", "no", "edge", "edgeid")


def settle_ends(table: Glimpse, request: Request) -> list[Column]:
    """Put the positions of the ends into the request's reading. Returns the columns that could be a weight."""
    if len(table.columns) < 2 and not request.asked.split:
        raise request.error("the table has fewer than two columns", "Give each edge a source and a target")
    request.has_columns, usable = True, _usable(table, request)
    places = request.columns and [_places(end, table, request) for end in request.columns]
    if places and places[0] == places[1] and not joined_ends(table):
        raise request.error("columns gives the same column as source and target", "Choose two columns")
    if request.two_mode is not None:
        vertices, items = _memberships(table, usable, places, request)
        request.settle(two_mode=vertices, columns=None if items is None else (vertices, items, *(places or ())[2:]))
    else:
        request.settle(columns=tuple(places or _guessed_ends(table, usable, request)))
    return [column for column in usable if column.place not in (*request.reading.sources, *request.reading.targets)]


def _usable(table: Glimpse, request: Request) -> list[Column]:
    """The columns that are not empty, an index, a relation's name, or times before the ends."""
    usable = [column for column in table.columns[:FIRST_COLUMNS] if any(column.cells) or not column.cells]
    if len(table.columns) == 3 and has_relation_column(
        [[*filter(None, row)] for row in zip(*(c.cells for c in usable), strict=True)]
    ):
        return usable[::2]
    if len(usable) > 2 and usable[0].place == 0 and _is_index(table, request):
        del usable[0]
    if request.columns is None and not names.endpoint_columns(table.names):
        start = int(len(usable) > 3 and counts_rows(usable[0].cells) and not holds_times(*usable[:3]))
        while len(usable) - start > 2 and holds_times(*usable[start : start + 3]):
            request.note(f"Skipped {usable.pop(start).title}, which holds times or dates.")
    return usable


def has_relation_column(rows: Sequence[list[str]]) -> bool:
    """Whether rows read "a pp b": the middle holds a few words that are never ends, and the ends overlap."""
    rows = [row for row in rows if len(row) > 1]
    if len(rows) < 2 or any(len(row) == 2 or is_number(row[1]) for row in rows):
        return False
    sources, relations = {row[0] for row in rows}, {row[1] for row in rows}
    targets = {field for row in rows for field in row[2:]}
    few = len(relations) < len(rows) and len(relations) <= len(targets)
    return relations <= {"--", "->", "<->"} or (few and not relations & (sources | targets) and bool(sources & targets))


def _is_index(table: Glimpse, request: Request) -> bool:
    first, *others = table.columns[:3]
    if not table.names:
        is_text = all(column.ids and not column.could_weigh for column in others)
        return table.n_rows > 1 and counts_rows(first.cells) and is_text and request.two_mode is None
    counts = table.n_rows > 1 and all(map(str.isdecimal, first.cells)) and {*np.diff([*map(float, first.cells)])} == {1}
    return names.is_index_name(first.name) or (counts and names.simplified(first.name) in _COUNTER_NAMES)


def _guessed_ends(table: Glimpse, usable: list[Column], request: Request) -> tuple[Any, Any]:
    if joined := joined_ends(table):
        request.note(f"Took both ends of each edge from {joined.title}.")
        return joined.place, joined.place
    if survey := survey_reading(table, request):
        return survey
    if len(table.columns) < 2:
        raise request.error("the table has one column", "Pass two_mode=0 to link the names that share a cell")
    ends = likeliest_ends(table, usable, request) if table.names or len(table.columns) > 2 else Pair(*table.columns)
    if table.names or len(table.columns) > 2:
        sentence = f"Took {ends.title} as the ends of each edge"
        request.ends_are_guessed = len(usable) > 2 and not names.endpoint_columns(table.names)
        spare = [column for column in usable if column not in ends and not names.is_weight_name(column.name)]
        if request.ends_are_guessed and spare and ends.one.could_weigh != ends.other.could_weigh:
            request.warn(f"{sentence}, though only one of them holds numbers. Pass columns= to choose.")
        else:
            request.note(f"{sentence}.")
    return ends.one.place, ends.other.place


def _memberships(table: Glimpse, usable: list[Column], places: Any, request: Request) -> tuple[Any, Any]:
    """The place of the vertices, and that of their items unless each row is one."""
    choices = places[:2] if places else [column.place for column in usable]
    if request.two_mode in AXES and request.two_mode not in table.names and len(choices) > 1:
        return (choices[0], choices[1]) if request.takes_rows() else (choices[1], choices[0])
    vertices = _places(request.two_mode, table, request)
    if places:
        if vertices not in choices:
            raise request.error(
                f"two_mode names {shown(request.two_mode)}, which is not in columns", "Name one of them"
            )
        return vertices, choices[choices[0] == vertices]
    if request.asked.split or isinstance(vertices, Several):
        return vertices, None
    items = _likeliest_items(table, table.columns[vertices], usable, request)
    request.note(f"Took {table.columns[vertices].title} as the vertices and {items.title} as their items.")
    return vertices, items.place


def _likeliest_items(table: Glimpse, vertices: Column, usable: list[Column], request: Request) -> Column:
    others, own = (
        [column for column in usable if column is not vertices],
        names.set_named(names.simplified(vertices.name)),
    )
    for is_likely in (
        lambda name, column: table.names or column.place + vertices.place == 1,
        lambda name, column: not (name in names.WEIGHT_NAMES or names.is_time_name(name) or (name and column.is_flag)),
        lambda name, column: not (own and name.startswith(own)),  # author_name beside author_id
        lambda name, column: names.set_named(name),
        lambda name, column: name.endswith("id"),
    ):
        others = [column for column in others if is_likely(names.simplified(column.name), column)] or others
    if len(others) == 1:
        return others[0]
    doubt_lists(table, (vertices,), request)
    cause = f"any of {listed(map(table.key, others))} could hold the items" if others else "no column holds items"
    raise request.error(cause, request.warnings.get(LISTS, "Name the two with columns=(vertex, item).")[:-1])


def settle_weight(table: Glimpse, spare: list[Column], request: Request) -> None:
    """Add the weight to the reading, and show its first values to the checks of the result."""
    reading = request.reading
    if request.two_mode is not None or not reading.columns:
        return
    weight = _likeliest_weight(spare) if reading.weight is None else table.columns[reading.weight]
    if request.weighs and reading.weight is None:
        _state_weight(weight, table, spare, request)
    if weight:
        request.settle(columns=(*reading.columns[:2], weight.place))
        request.names_weight = reading.weight is not None or names.is_tie_name(weight.name)
    if not request.weighs:
        _show_ties([weight] if weight else spare, table, request)


def _show_ties(columns: list[Column], table: Glimpse, request: Request) -> None:
    """Nobody asked for weights, but a column may still say which rows are real."""
    ties = (
        column for column in columns if (column.is_flag or column.could_weigh) and not _counts_something_else(column)
    )
    if seen := min(ties, key=lambda column: not column.is_flag, default=None):
        request.see_weights(np.array([_value(cell) for cell in seen.cells]))
        if request.reading.weight is None and request.reading.is_plain:
            ends = (table.columns[end] for end in request.reading.columns or ())
            request.weight_reading = Reading(columns=tuple(map(table.key, (*ends, seen))))
            request.names_weight = names.is_tie_name(seen.name)


def _value(cell: str) -> float:
    text = {"true": "1", "yes": "1", "false": "0", "no": "0"}.get(cell.lower(), cell.replace(",", "."))
    try:
        return float(text)
    except ValueError:
        return np.nan


def _counts_something_else(column: Column) -> bool:
    return names.is_time_name(column.name) or names.is_counter_name(column.name)


def _likeliest_weight(spare: list[Column]) -> Column | None:
    by_name = {names.simplified(column.name): column for column in reversed(spare)}
    if known := [by_name[name] for name in names.WEIGHT_NAMES if name in by_name]:
        return known[0]
    numeric = [column for column in spare if column.could_weigh]
    numeric = [column for column in numeric if "weight" in names.simplified(column.name)] or numeric
    numeric = [column for column in numeric if not _counts_something_else(column)] or numeric
    return numeric[0] if len(numeric) == 1 else None


def _state_weight(weight: Column | None, table: Glimpse, spare: list[Column], request: Request) -> None:
    if weight is None:
        if request.reading.is_plain and not request.reading.split:  # a bibliography's fault is not its weights
            doubt_lists(table, tuple(table.columns[end] for end in request.reading.columns or ()), request)
        numeric = [column.title for column in spare if column.could_weigh]
        cause = f"any of {', '.join(numeric[:12])} could be" if numeric else "no column holds"
        raise request.error(
            f"{request.weight_option} was given, but {cause} the weight",
            'Name it with columns=(source, target, weight), or pass weights="count" to count the rows',
        )
    request.note(f"Took {weight.title} as the weight.")
    if _counts_something_else(weight):
        request.warn(odd_weight_warning(f"come from {weight.title}, which is named like a time or an id"), ODD_WEIGHTS)


def _places(end: Any, table: Glimpse, request: Request) -> Any:
    places = [column_position(column, table.names, len(table.columns), request) for column in each(end)]
    return Several(places) if len(places) > 1 else places[0]


def column_position(column: Hashable, titles: Sequence[Hashable], width: int, request: Request) -> int:
    matches = [place for place, name in enumerate(titles) if name == column]
    if not matches and isinstance(column, str):
        matches = [place for place, name in enumerate(titles) if names.simplified(name) == names.simplified(column)]
    if len(matches) > 1:
        raise request.error(f"several columns are called {shown(column)}", "Give columns by position")
    if matches:
        return matches[0]
    if is_integer(column) and -width <= (place := int(column)) < width:  # type: ignore[call-overload]
        return place % width
    choices = f"a position from 0 to {width - 1}"
    raise request.error(
        f"there is no column {shown(column)}",
        f"Choose from {listed(titles)}, or {choices}" if titles else f"Choose {choices}, or pass header=True",
    )
