"""Join a table to a graph as the attributes of its vertices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._graph import Graph
from ..building.attributes import Attributes, frame_of, inferred, typed_column
from ..request import Request, listed, shown
from ..streams.archives import is_file
from ..tables.columns import column_position, is_id_name, is_index_name
from ..tables.frames import arrow_frame
from ..tables.layout import counts_rows
from .files import read_vertex_file
from .matching import Matcher, spelled

_INDEX = -1  # in place of a column's position


def join_table(graph: Graph, given: Any, on: Hashable | None, request: Request) -> Graph:
    matcher = Matcher(graph.labels)
    if is_file(given):
        table, untyped = read_vertex_file(given, matcher, on, request)
    else:
        request.name, table, untyped = "the table of vertices", _as_frame(given), False
    key = _id_column(table, matcher, on, untyped, request)
    ids = _ids(table, key)
    place = "its index" if key == _INDEX else f"column {shown(table.columns[key] or key)}"
    vertices = matcher.positions(ids)
    matched = np.flatnonzero(vertices >= 0)
    if len(matched) == 0:
        raise request.error(
            f"no id in {place} is a vertex. It has {listed(ids[:3].tolist()) or 'no rows'}, and the graph has "
            f"{listed(graph.labels[:3].tolist()) or 'no vertex'}",
            "Give the table a column with the ids that the edges use",
        )
    _refuse_repeats(ids, vertices, place, request)
    rows = np.full(graph.n, -1, np.intp)
    rows[vertices[matched]] = matched

    columns = {} if graph._attributes is None else dict(graph._attributes.items())
    new = _other_columns(table, key, rows, untyped)
    if replaced := [name for name in new if name in columns]:
        request.note(f"The table of vertices replaced {listed(replaced)}.")
    request.note(f"Matched {len(matched):,} vertices to {request.name} by {place}.")
    report = replace(
        graph.report,
        unmatched_vertices=graph.n - len(matched),
        unmatched_rows=len(table) - len(matched),
        notes=(*graph.report.notes, *request.notes),
    )
    attributes = frame_of(columns | new)
    return Graph(graph._lists, graph._labels, report, graph._verify, weights=graph._weights, attributes=attributes)


def _as_frame(given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, pd.Series):
        return given.to_frame("value" if given.name is None else given.name).rename_axis(given.index.name or "id")
    if isinstance(given, Mapping) and given and all(isinstance(row, Mapping) for row in given.values()):
        frame = Attributes(given.values()).frame(len(given))
        index = pd.Index(list(given), tupleize_cols=False, name="id")
        return pd.DataFrame(index=index) if frame is None else frame.set_axis(index)
    if (frame := arrow_frame(given)) is None:
        raise TypeError(f"a table of vertices must be a DataFrame, a Series or a file, not {type(given).__name__}")
    return frame


def _ids(table: pd.DataFrame, key: int) -> pd.Series:
    return pd.Series(table.index.to_flat_index()) if key == _INDEX else table.iloc[:, key].reset_index(drop=True)


def _id_column(table: pd.DataFrame, matcher: Matcher, on: Hashable | None, untyped: bool, request: Request) -> int:
    names = list(table.columns)
    if on is not None:
        if on == table.index.name and on not in names:
            return _INDEX
        return column_position(on, names, len(names), request)
    keys = list(range(len(names)))
    # The row numbers that pandas made up are ids only where no column could be.
    numbered = table.index.name is None and table.index.dtype.kind == "i"
    if not untyped and not (numbered and any(is_id_name(names[key]) or _could_be_ids(table, key) for key in keys)):
        keys.insert(0, _INDEX)
    elif not untyped and not isinstance(table.index, pd.RangeIndex) and not any(map(is_id_name, names)):
        keys.append(_INDEX)

    def merit(key: int) -> tuple[bool, int, bool]:
        score = matcher.score(_ids(table, key))
        name = table.index.name if key == _INDEX else names[key]
        return score > 0 and not _is_row_number(table, key), score, is_id_name(name)

    merits = {key: merit(key) for key in keys}
    best = max(keys, key=lambda key: merits[key][1:])
    # Row numbers match a graph that is numbered too, so they yield to any other column of distinct ids.
    rivals = [key for key in keys if merits[key][0] and (merits[key][2] or 2 * merits[key][1] > merits[best][1])]
    return max(rivals, key=lambda key: merits[key][1:]) if rivals and not merits[best][0] else best


def _could_be_ids(table: pd.DataFrame, key: int) -> bool:
    column = table.iloc[:, key]
    if column.dtype.kind == "f" and not (column.dropna() % 1 == 0).all():
        return False
    return column.dtype.kind != "b" and 2 * column.astype(str).nunique() > len(column)


def _is_row_number(table: pd.DataFrame, key: int) -> bool:
    """Whether a column is the index that pandas or R wrote."""
    if key == _INDEX or not is_index_name(table.columns[key]) or not any(table.columns):
        return False
    return counts_rows([str(value) for value in table.iloc[:100, key]])


def _refuse_repeats(ids: pd.Series, vertices: np.ndarray, place: str, request: Request) -> None:
    strangers = pd.Series([spelled(value) for value in ids[vertices < 0].tolist()], dtype=object).dropna()
    repeated = ids[pd.Series(vertices).duplicated() & (vertices >= 0)].tolist()
    if repeated := repeated or strangers[strangers.duplicated()].tolist():
        raise request.error(
            f"{place} has the id {shown(repeated[0])} more than once",
            "Keep one row for each vertex, or name the column of ids with with_attributes(table, on=...)",
        )


def _other_columns(table: pd.DataFrame, key: int, rows: np.ndarray, untyped: bool) -> dict[Hashable, pd.Series]:
    """Every column but the ids, in the order of the vertices, each under a name of its own."""
    columns: dict[Hashable, pd.Series] = {}
    if key != _INDEX and not untyped and table.index.name is not None and table.index.name not in table.columns:
        table, key = table.reset_index(), key + 1
    for place, name in enumerate(table.columns):
        column = table.iloc[:, place]
        if place == key or _is_row_number(table, place) or (untyped and not name and not column.any()):
            continue
        if untyped:
            column = typed_column(inferred(column.tolist()))
        if (rows < 0).any() and isinstance(column.dtype, np.dtype) and column.dtype.kind in "iub":
            column = column.convert_dtypes()  # so that a gap makes no integer a float
        if name == "":
            name = f"column_{place}"
        while name in columns:
            name = f"{name}_{place}"
        columns[name] = column.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    return columns
