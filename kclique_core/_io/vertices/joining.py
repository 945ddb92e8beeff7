"""Join a table to a graph as the attributes of its vertices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._graph import Graph
from ..building.attributes import Attributes, frame_of, inferred, typed_column, without_grouping
from ..building.matrices import ADJACENCY
from ..request import Request, listed, shown
from ..streams.archives import is_file
from ..tables.frames import arrow_frame
from ..tables.guessing.names import is_index_name
from .files import read_vertex_file
from .keys import INDEX, Key, choose_key, is_row_number
from .matching import Matcher

_NUMBERING_FORMATS = ("matrix", "mtx", "metis", "ligra", "graph6", "mat")  # their vertices have places, and no ids


def join_table(graph: Graph, given: Any, on: Hashable | None, request: Request) -> Graph:
    matcher = Matcher(graph.labels, are_positions=_has_positions(graph))
    if is_file(given):
        table, untyped = read_vertex_file(given, matcher, on, request)
    else:
        request.name, table, untyped = "the table of vertices", _as_frame(given), False
    # The companion of a matrix may have no ids at all, only a row for each of its rows.
    is_parallel = untyped and matcher.are_positions and len(table) == graph.n
    key = choose_key(
        table.set_axis(graph.labels) if is_parallel else table, matcher, on, is_parallel or not untyped, request
    )
    vertices = _without_repeats(key, _vertices(key, graph, request), request)
    matched = np.flatnonzero(vertices >= 0)
    rows = np.full(graph.n, -1, np.intp)
    rows[vertices[matched]] = matched

    columns = {} if graph._attributes is None else dict(graph._attributes.items())
    new = _other_columns(key, rows, untyped, request)
    if replaced := [name for name in new if name in columns]:
        request.note(f"The table of vertices replaced {listed(replaced)}.")
    request.note(f"Matched {len(matched):,} vertices to {request.name} by {key.title}.")
    report = replace(
        graph.report,
        unmatched_vertices=graph.n - len(matched),
        unmatched_rows=int(np.count_nonzero(vertices == -1)),
        notes=(*graph.report.notes, *request.notes),
        warnings=(*graph.report.warnings, *request.warnings.values()),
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


def _has_positions(graph: Graph) -> bool:
    is_numbered = graph.report.format in _NUMBERING_FORMATS or ADJACENCY in graph.report.notes
    return (is_numbered or graph.report.source == "a sparse matrix") and isinstance(graph.labels, pd.RangeIndex)


def _vertices(key: Key, graph: Graph, request: Request) -> np.ndarray:
    """The vertex of each row, or -1."""
    vertices, by_place = key.matcher.positions(key.ids), key.matcher.are_positions and len(key.table) == graph.n
    if (step := _better_step(key, vertices, graph.labels)) is not None:
        start = f"The vertices are numbered from {graph.labels[0]}, and {key.title} from {graph.labels[0] + step}"
        if by_place:
            request.note(f"{start}, so they were matched in that order.")
            return key.matcher.shifted(step).positions(key.ids)
        request.warn(
            f"{start}, so each vertex may have got its neighbour's row. If so, "
            f"{'subtract 1 from' if step > 0 else 'add 1 to'} the table's ids."
        )
    if (vertices >= 0).any():
        return vertices
    raise request.error(
        f"no id in {key.title} is a vertex. It has {listed(key.ids[:3].tolist()) or 'no rows'}, and the graph has "
        f"{listed(graph.labels[:3].tolist()) or 'no vertex'}",
        "Give the table a column with the ids that the edges use",
    )


def _better_step(key: Key, vertices: np.ndarray, labels: pd.Index) -> int | None:
    """1 or -1, if one side is numbered from 0 and the other from 1, so that all match only once shifted."""
    if labels.dtype.kind != "i" or len(labels) < 3 or labels[0] not in (0, 1) or labels[-1] > 2**62:
        return None
    step, most = 1 - 2 * int(labels[0]), min(len(labels), len(vertices))
    if np.count_nonzero(vertices >= 0) >= most or (step > 0 and (vertices == 0).any()):
        return None
    shifted = key.matcher.shifted(step).positions(key.ids)
    return step if len(np.unique(shifted[shifted >= 0])) == most > 2 else None


def _without_repeats(key: Key, vertices: np.ndarray, request: Request) -> np.ndarray:
    """A row that repeats another is skipped, and marked -2. Two different rows for one vertex are an error."""
    again = pd.Series(vertices).duplicated().to_numpy() & (vertices >= 0)
    if not again.any():
        return vertices
    kept = [place for place in range(key.table.shape[1]) if not is_row_number(Key(key.table, place, key.matcher))]
    values = key.table.iloc[:, [place for place in kept if place != key.place]].astype(str).reset_index(drop=True)
    rows = pd.concat([values, pd.Series(vertices)], axis=1, ignore_index=True)
    if (differs := again & ~rows.duplicated().to_numpy()).any():
        others = (Key(key.table, place, key.matcher) for place in kept if place != key.place)
        other = next((other for other in others if other.fit > key.fit), None)
        raise request.error(
            f"{key.title} has the id {shown(key.ids[differs.argmax()])} more than once",
            "Keep one row for each vertex" + (f", or pass {other.option(request)}" if other else ""),
        )
    request.note(f"Skipped {np.count_nonzero(again):,} of the rows of {request.name}, which repeat others.")
    return np.where(again, -2, vertices)


def _other_columns(key: Key, rows: np.ndarray, untyped: bool, request: Request) -> dict[Hashable, pd.Series]:
    """Every column but the ids, in the order of the vertices, each under a name of its own."""
    table, skipped = key.table, key.place
    if skipped != INDEX and not untyped and table.index.name is not None and table.index.name not in table.columns:
        table, skipped = table.reset_index(), skipped + 1
    columns: dict[Hashable, pd.Series] = {}
    for place, name in enumerate(table.columns):
        column = table.iloc[:, place]
        is_index = is_index_name(name) and is_row_number(Key(table, place, key.matcher))
        if place == skipped or is_index or (untyped and not name and not column.any()):
            continue
        if untyped:
            column = typed_column(inferred(without_grouping(column.tolist(), name, request)))
        if (rows < 0).any() and isinstance(column.dtype, np.dtype) and column.dtype.kind in "iub":
            column = column.convert_dtypes()  # so that a gap makes no integer a float
        if name == "":
            name = f"column_{place}"
        while name in columns:
            name = f"{name}_{place}"
        columns[name] = column.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    return columns
