"""Groups as people give them: collections, tables, attributes and files."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._engine.groups.memberships import Memberships
from .._graph import Graph
from .cells import SEVERAL, cell_values, doubts_about
from .labels import Finder, flat_index

_FORMS = "a list or dictionary of collections, a DataFrame of group and vertex, a file, or the name of an attribute"


@dataclass
class Given:
    """A group, numbered from 0, and an id for each membership."""

    groups: np.ndarray
    ids: pd.Index
    n_groups: int
    names: pd.Index | None = None
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of_lists(cls, groups: Iterable[Any], names: Iterable[Hashable] | None = None) -> Given:
        lists = []
        for group in groups:
            if isinstance(group, str | bytes) or not isinstance(group, Iterable):
                raise TypeError(f"each group must be a list or set of labels, not {group!r}; for one, write [[...]]")
            lists.append(group.tolist() if isinstance(group, np.ndarray | pd.Index | pd.Series) else list(group))
        numbers = np.repeat(np.arange(len(lists)), np.array(list(map(len, lists)), np.intp))
        ids = flat_index(list(chain.from_iterable(lists)))
        return cls(numbers, ids, len(lists), None if names is None else flat_index(list(names)))

    @classmethod
    def of_columns(cls, groups: pd.Series, ids: pd.Index) -> Given:
        rows, codes, names = cell_values(groups)
        return cls(codes, ids.take(rows), len(names), names)


def given_groups(graph: Graph, members: Any, finder: Finder) -> Given:
    attributes = graph._attributes
    if attributes is not None and pd.api.types.is_hashable(members) and members in attributes.columns:
        given = Given.of_columns(attributes[members], graph.labels)
        given.doubts += doubts_about(members, given.names)
        return given
    if isinstance(members, str | os.PathLike) or callable(getattr(members, "read", None)):
        return _of_file(graph, members, finder)
    if isinstance(members, pd.DataFrame):
        return _of_frame(members)
    if isinstance(members, Mapping):
        if all(isinstance(value, Iterable) and not isinstance(value, str | bytes) for value in members.values()):
            return Given.of_lists(members.values(), members)
        return Given.of_columns(pd.Series(flat_index(members.values())), flat_index(members))
    if isinstance(members, pd.Series):
        return _of_series(members, finder)
    if isinstance(members, bytes) or not isinstance(members, Iterable):
        raise TypeError(f"groups must be given as {_FORMS}, not {members!r}")
    return Given.of_lists(members)


def _of_file(graph: Graph, file: Any, finder: Finder) -> Given:
    raise ValueError(f"the graph has no vertex attribute {file!r}")


def _of_frame(table: pd.DataFrame) -> Given:
    names = list(table.columns)
    others = [name for name in names if name != "vertex"]
    group = next((name for name in ("group", "term") if name in names), others[0] if len(others) == 1 else None)
    if names.count("vertex") != 1 or names.count(group) != 1:
        raise ValueError(
            f"a table of groups needs the columns 'group' and 'vertex', and this has {names}; "
            "use table.rename(columns=...)"
        )
    return Given.of_columns(table[group], flat_index(table["vertex"].tolist()))


def _of_series(column: pd.Series, finder: Finder) -> Given:
    """Each vertex's group or groups; or each group's members, as ``groupby`` gives them."""
    by_vertex = Given.of_columns(column, column.index.to_flat_index())
    if len(by_vertex.ids) and all(isinstance(cell, SEVERAL) for cell in column):
        by_group = Given.of_lists(column, column.index)
        if len(np.unique(finder.vertices(by_group.ids))) > len(np.unique(finder.vertices(by_vertex.ids))):
            return by_group
    return by_vertex


def _amount(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def resolved(given: Given, finder: Finder) -> tuple[Memberships, dict[str, Any], list[str]]:
    """The groups that have a vertex of the graph, the columns that say which they are, and the warnings."""
    vertices, doubts = finder.vertices(given.ids), list(given.doubts)
    known = vertices >= 0
    keys = np.unique(given.groups[known].astype(np.int64) << 32 | vertices[known])
    kept, sizes = np.unique(keys >> 32, return_counts=True)
    unknown = given.ids[~known].dropna().unique()
    if len(unknown) and not len(kept):
        raise ValueError(
            f"no member of these groups is a vertex. They have {unknown[:3].tolist()}, "
            f"and the graph has {finder.labels[:3].tolist()}; give the groups the ids that the edges use"
        )
    left_out = []
    if len(unknown):
        examples = ", ".join(map(repr, unknown[:3].tolist())) + (", …" if len(unknown) > 3 else "")
        left_out.append(f"{_amount(len(unknown), 'label', 'labels')} that the graph does not have ({examples})")
    if len(kept) < given.n_groups:
        left_out.append(f"{_amount(given.n_groups - len(kept), 'group', 'groups')} without any of its vertices")
    if left_out:
        doubts.append(f"Left out {', and '.join(left_out)}.")
    columns: dict[str, Any] = {}
    if given.names is not None:
        columns["name"] = pd.Series(given.names.take(kept)).infer_objects().array
    elif len(kept) < given.n_groups:
        columns["original"] = kept + 1
    starts = np.append(0, sizes.cumsum())
    return Memberships(keys.astype(np.int32), starts, np.arange(len(kept)), sizes), columns, doubts
