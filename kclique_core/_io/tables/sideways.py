"""Edges that lie in columns, as in PyTorch Geometric's edge_index: a row of sources above a row of targets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..building.collector import EdgeCollector
from ..building.labels import integer_value
from ..request import Edges, Request
from .fields import is_number, numbers
from .guessing.glimpse import counts_rows
from .guessing.layout import Layout, without_empty_end
from .guessing.names import endpoint_columns, is_weight_name

SIDEWAYS = "Took the first row as the sources and the second as the targets."
_WIDEST_EDGE = 4  # a source, a target, a weight and a time
_MOST_ROWS, _TOO_WIDE = 10, 100


def is_edge_index(values: np.ndarray, request: Request) -> bool:
    """Whether two rows of whole numbers are sources and targets. Warns where they could be two edges as well."""
    if len(values) != 2 or values.shape[1] < 3 or np.isin(values, (0, 1)).all():
        return False
    if values.shape[1] > _WIDEST_EDGE:
        return True
    numbered = values.min() == 0 and values.max() == len(set(values.ravel().tolist())) - 1
    if numbered and (values[0] != values[1]).all():
        request.warn(
            "Took each of the two rows as an edge. If they are the sources and the targets, as in an edge_index, "
            "transpose them; if not, columns=(0, 1) confirms it."
        )
    return False


def sideways_rows(layout: Layout, request: Request) -> list[list[str]] | None:
    """The sources, the targets and perhaps the weights, if the table lies on its side."""
    if request.columns is not None or request.two_mode is not None or request.format == "matrix" or not layout.complete:
        return None
    rows = [without_empty_end(row.fields) for row in filter(None, [layout.dropped, *layout.rows])]
    if not 2 <= len(rows) <= _MOST_ROWS or min(map(len, rows)) < 3:
        return None
    rows = _without_pandas_margins(rows)
    if len(set(map(len, rows))) == 1 and (found := _named_rows(rows) or _rows_of_integers(rows, request)):
        return found
    if min(map(len, rows)) >= _TOO_WIDE and not layout.names and len(set(rows[0])) > 2:
        raise request.error(
            f"the file has only {len(rows)} rows, of {max(map(len, rows)):,} fields, so each row is hardly an edge",
            "If they are the sources and the targets, give both the same length. If each is a vertex and its "
            'neighbours, pass format="adjlist"',
        )
    return None


def _without_pandas_margins(rows: list[list[str]]) -> list[list[str]]:
    if len(rows) < 3 or len(rows[0]) <= _WIDEST_EDGE or not counts_rows(rows[0][not rows[0][0] :]):
        return rows
    indexed = not rows[0][0] and counts_rows([row[0] for row in rows[1:]])
    return [row[indexed:] for row in rows[1:]]


def _named_rows(rows: list[list[str]]) -> list[list[str]]:
    heads = [row[0] for row in rows]
    is_named = endpoint_columns(heads) == (0, 1) and not endpoint_columns(rows[0]) and len(rows[0]) > _WIDEST_EDGE
    return [row[1:] for row in rows[: 2 + any(map(is_weight_name, heads[2:3]))] if is_named]


def _rows_of_integers(rows: list[list[str]], request: Request) -> list[list[str]]:
    whole = [[integer_value(field) for field in row] for row in rows[:2]]
    if None in whole[0] + whole[1] or len(rows[0]) < _WIDEST_EDGE:
        return []
    is_long = len(rows[0]) > _MOST_ROWS and max(map(len, map(set, whole))) > 3
    if len(rows) == 3 and is_long and all(map(is_number, rows[2])):
        request.warn(f"{SIDEWAYS} The third is their weights. If the table is something else, pass columns=.")
        return rows
    return rows if len(rows) == 2 and is_edge_index(np.array(whole, object), request) else []


def sideways_edges(rows: Sequence[list[str]], request: Request) -> Edges:
    import pyarrow as pa

    request.note(SIDEWAYS)
    sources, targets, *rest = (pa.array(row, pa.string()) for row in rows)
    if not rest:
        request.refuse_weights()
    if not all(map(all, rows[:2])):
        raise request.error("a column lacks a source or a target", "Give it both or remove it")
    weights = numbers(rest[0], lambda _: None, request, "the weight") if request.weighs else None
    collector = EdgeCollector(request)
    collector.add(sources, targets, weights)
    return collector.finish()
