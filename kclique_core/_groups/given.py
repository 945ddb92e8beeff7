"""Groups as people give them: collections, tables, attributes and files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._graph import Graph
from .._io.request import Request
from .._io.streams.archives import is_file, open_source
from .cells import SEVERAL, doubts_about, doubts_about_attribute
from .files import read_rows
from .labels import Finder, flat_index
from .members import Given
from .shapes import groups_in

_FORMS = "a list or dictionary of collections, a DataFrame of group and vertex, a file, or the name of an attribute"


def given_groups(graph: Graph, members: Any, finder: Finder) -> Given:
    attributes = graph._attributes
    if attributes is not None and pd.api.types.is_hashable(members) and members in attributes.columns:
        given = Given.of_columns(attributes[members], graph.labels)
        given.doubts += doubts_about_attribute(members, given.names)
        return given
    if is_file(members):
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
    if isinstance(file, str) and re.fullmatch(r"[^./\\]*", file) and not os.path.exists(file):
        known = ", ".join(map(repr, graph.attributes.columns))
        remedy = f"its attributes are {known}" if known else "it has no attributes"
        raise ValueError(f"{file!r} is neither a file nor a vertex attribute of the graph; {remedy}")
    request = Request()
    with open_source(file, request) as source:
        found, suffix = read_rows(source, request, finder), source.suffix
    given = groups_in(found, suffix, finder, request) if isinstance(found, list) else given_groups(graph, found, finder)
    given.source, given.doubts = f"{request.name}: ", [*request.warnings.values(), *given.doubts]
    return given


def _of_frame(table: pd.DataFrame) -> Given:
    names = list(table.columns)
    others = [name for name in names if name != "vertex"]
    group = next((name for name in ("group", "term") if name in names), others[0] if len(others) == 1 else None)
    if names.count("vertex") != 1 or names.count(group) != 1:
        raise ValueError(
            f"a table of groups needs the columns 'group' and 'vertex', and this has {names}; "
            "use table.rename(columns=...)"
        )
    given = Given.of_columns(table[group], flat_index(table["vertex"].tolist()))
    if table["vertex"].is_unique:
        given.doubts += doubts_about(given.names, f"table[{group!r}]", f"table[{group!r}] = %s")
    return given


def _of_series(column: pd.Series, finder: Finder) -> Given:
    """Each vertex's group or groups; or each group's members, as ``groupby`` gives them."""
    by_vertex = Given.of_columns(column, column.index.to_flat_index())
    if len(by_vertex.ids) and all(isinstance(cell, SEVERAL) for cell in column):
        by_group = Given.of_lists(column, column.index)
        if len(np.unique(finder.vertices(by_group.ids))) > len(np.unique(finder.vertices(by_vertex.ids))):
            return by_group
    by_vertex.doubts += doubts_about(by_vertex.names, "column", "%s")
    return by_vertex
