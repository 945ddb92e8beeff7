"""What is known about a graph's vertices, worked out once."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import kclique_core as kc

from .caching import per_object

_FEW_NUMBERS = 100  # whole numbers with no more distinct values may be codes, as of departments
_NAME_COLUMNS = ("name", "label", "display name", "symbol", "gene", "title")


@per_object
def adjacency(graph: kc.Graph) -> sparse.csr_array:
    return graph.to_scipy().astype(bool)


@per_object
def attributes(graph: kc.Graph) -> pd.DataFrame:
    """Indexed by position."""
    return graph.attributes.reset_index(drop=True)


def hide_attributes(graph: kc.Graph, *names: Hashable) -> None:
    """From every view, since a graph cannot shed them."""
    for name in attributes(graph).columns.intersection(names):
        del attributes(graph)[name]


def distinct(column: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Each row's place among the distinct values, or -1 where it has none, and those values."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # lists, say
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    return codes, values.tolist()


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


@per_object
def categories(graph: kc.Graph) -> list[Hashable]:
    """The attributes whose values are shared by many vertices, and are not measurements."""
    chosen = []
    for name, column in attributes(graph).items():
        codes, values = distinct(column)
        measured = is_number(column) and (len(values) > _FEW_NUMBERS or any(value % 1 for value in values))
        if not measured and 2 <= len(values) <= np.count_nonzero(codes >= 0) * 0.75:
            chosen.append(name)
    return chosen


@per_object
def name_column(graph: kc.Graph) -> Hashable | None:
    table = attributes(graph)
    named = (name for name in table if str(name).casefold() in _NAME_COLUMNS and not is_number(table[name]))
    return next((name for name in named if name not in categories(graph)), None)


def naming_attribute(graph: kc.Graph) -> Hashable | None:
    """The attribute that reads better than the labels, if those are mere numbers."""
    return name_column(graph) if graph.labels.dtype.kind in "iu" else None


def best_linked_first(graph: kc.Graph, members: np.ndarray) -> tuple[np.ndarray, int]:
    """The vertices by their number of neighbours among each other, and the number of edges between them."""
    inside = np.bincount(adjacency(graph)[members].indices, minlength=graph.n)[members]
    return members[np.argsort(-inside, kind="stable")], int(inside.sum()) // 2


def has_names(graph: kc.Graph) -> bool:
    return graph.labels.dtype.kind not in "iu" or naming_attribute(graph) is not None


def names(graph: kc.Graph, positions: Any) -> list[str]:
    """What to call the vertices at these positions."""
    positions = np.asarray(positions, np.intp)
    labels = [str(label) for label in graph.labels[positions].tolist()]
    if (attribute := naming_attribute(graph)) is None:
        return labels
    better = attributes(graph)[attribute].iloc[positions]
    return [label if unknown else str(name) for label, name, unknown in zip(labels, better, better.isna(), strict=True)]


def value_text(value: Any) -> str:
    """A column of whole numbers turns into floats where one is missing, which need not show."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.6g}"
    return str(value)
