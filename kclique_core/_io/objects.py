"""Graphs that are already Python objects."""

from __future__ import annotations

import contextlib
import itertools
import numbers
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .building.attributes import Attributes
from .building.labels import in_label_order
from .building.matrices import dense_edges, looks_like_adjacency, sparse_edges
from .building.two_mode import marked_side
from .formats.declared_nodes import DIRECTED, names_or_ids, weight_attribute
from .options import AXES
from .partitioned import is_partitioned
from .request import Edges, Request, shown
from .tables.frames import (
    array_edges,
    arrow_frame,
    column_edges,
    frame_edges,
    numeric_weights,
    settle_frame,
    with_header,
)
from .tables.guessing.names import endpoint_columns
from .tables.sideways import SIDEWAYS


def object_edges(source: Any, request: Request) -> Edges:
    """The edges of any in-memory source. Sets `request.name` to its kind."""
    if is_partitioned(source) and endpoint_columns(list(source.columns)):  # as an array it would lose these names
        source = source.compute()
    if isinstance(source, pd.DataFrame):
        request.name = "a DataFrame"
        return frame_edges(source, request)
    if isinstance(source, np.ndarray):
        request.name = "an array"
        return array_edges(source, request)
    if (
        _are_parallel_arrays(source)
        and request.format is None
        and request.columns is None
        and request.two_mode not in AXES
    ):
        request.name = "a pair of arrays"
        if len(source[0]) != len(source[1]):
            raise request.error(f"there are {len(source[0]):,} sources and {len(source[1]):,} targets", "Pair them all")
        request.note(SIDEWAYS)
        arrays = (np.asarray(ends) if hasattr(ends, "__array__") else np.fromiter(ends, object) for ends in source)
        ends = pd.DataFrame(dict(enumerate(arrays)))
        settle_frame(ends, request)
        return column_edges(ends, request)
    if (frame := arrow_frame(source)) is not None:
        request.name = "an Arrow table" if _is_instance(source, "pyarrow", "Table") else "a DataFrame"
        return frame_edges(frame, request)
    if hasattr(source, "__array__") and getattr(source, "ndim", None) == 2:  # a tensor
        request.name = "an array"
        return array_edges(np.asarray(source), request)
    read: Callable[[Any, Request], Edges]
    if _is_instance(source, "networkx", "Graph"):
        request.name, read = "a networkx graph", _networkx_edges
    elif _is_instance(source, "igraph", "Graph"):
        request.name, read = "an igraph graph", _igraph_edges
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        request.name, read = "a sparse matrix", sparse_edges
    elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray | dict):
        request.name = "a list of pairs"
        return _pair_edges(source, request)
    else:
        hint = " Wrap the content of a file in io.BytesIO." if isinstance(source, bytes | bytearray) else ""
        raise TypeError(
            "a graph must be a path, an open file, pairs of labels, an (m, 2) array, a DataFrame, a SciPy "
            f"sparse matrix, or a networkx or igraph graph, not {type(source).__name__}.{hint}"
        )
    if request.columns is not None or request.asked.split:
        raise ValueError(
            f"{'columns' if request.columns else 'split'} applies to tables of edges, not to {request.name}"
        )
    return read(source, request)


def _are_parallel_arrays(source: Any) -> bool:
    """Whether this is (sources, targets), which two edges with their weights and times are too short to be."""
    if not isinstance(source, tuple | list) or len(source) != 2:
        return False
    if all(hasattr(part, "__array__") and len(getattr(part, "shape", ())) == 1 for part in source):
        return min(map(len, source)) > (2 if isinstance(source, tuple) or isinstance(source[0], pd.Series) else 4)
    return all(isinstance(part, list | tuple | range) and len(part) > 4 for part in source)


def _is_instance(source: object, module: str, name: str) -> bool:
    """`isinstance` without the import: an instance exists only once its library is loaded."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _pair_edges(pairs: Iterable[Any], request: Request) -> Edges:
    rows: list[Sequence[Any]] = []
    for pair in pairs:
        is_row = isinstance(pair, Iterable) and not isinstance(pair, str | bytes | Mapping)
        row = pair if type(pair) is tuple else tuple(pair) if is_row else ()
        if len(row) < 2:
            raise request.error(f"item {len(rows)} is {shown(pair)}, not a pair", "Give each edge two labels")
        rows.append(row)
        if len(rows) % 2**16 == 1 or len(rows) > request.limits.edges:
            request.monitor.check()
            request.check("edges", len(rows))
    if not rows:
        return in_label_order([], [], [])
    width = max(map(len, rows))
    if request.format == "matrix" or (request.two_mode in AXES and all(len(row) == width > 2 for row in rows)):
        return dense_edges(np.array(rows, object), request)
    if request.format is None and request.columns is None and request.two_mode is None:
        if all(len(row) == len(rows) for row in rows):
            cells = list(itertools.chain.from_iterable(rows))
            if all(isinstance(cell, int | float) for cell in cells) and looks_like_adjacency(np.array(rows)):
                return array_edges(np.array(rows), request)
        if width > 4 and not request.header:
            raise request.error(f"an item has {width} entries", "Pass pairs, or choose two with columns=")
    columns = [np.fromiter(column, object, len(rows)) for column in itertools.zip_longest(*rows)]
    frame = pd.DataFrame({place: pd.Series(column, dtype=object) for place, column in enumerate(columns)})
    frame = with_header(frame, request)
    typed = frame.copy(deep=False)  # tells which columns hold numbers; the ids stay the objects they are
    for place in range(2, width):
        column = frame.iloc[:, place]
        if request.weighs and any(isinstance(entry, Mapping) for entry in column):
            column = pd.Series(
                _attribute_weights([e if isinstance(e, Mapping) else {} for e in column], request), column.index
            )
            frame.isetitem(place, column)
        if all(entry is None or isinstance(entry, numbers.Real) for entry in column):
            with contextlib.suppress(OverflowError):
                typed.isetitem(place, column.to_numpy(float, na_value=np.nan))
    settle_frame(typed, request)
    return column_edges(frame, request)


def _attribute_weights(attributes: list[Mapping[Any, Any]], request: Request) -> np.ndarray:
    examples = {name: value for entry in attributes for name, value in entry.items()}
    name = weight_attribute(examples, request) if attributes else None
    return numeric_weights([entry.get(name) for entry in attributes], request)


def _networkx_edges(graph: Any, request: Request) -> Edges:
    labels = list(graph)
    request.check("vertices", len(labels))
    request.check("edges", graph.number_of_edges())
    position = {label: place for place, label in enumerate(labels)}
    ends = np.fromiter((position[end] for edge in graph.edges() for end in edge), np.int32).reshape(-1, 2)
    weights = _attribute_weights([data for *_, data in graph.edges(data=True)], request) if request.weighs else None
    return _described(graph, ends, labels, weights, Attributes(data for _, data in graph.nodes(data=True)), request)


def _igraph_edges(graph: Any, request: Request) -> Edges:
    request.check("vertices", graph.vcount())
    request.check("edges", graph.ecount())
    ends = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    weights = None
    if request.weighs and len(ends):
        weights = numeric_weights(graph.es[weight_attribute(graph.es[0].attributes(), request)], request)
    attributes = Attributes()
    attributes.values = {name: dict(enumerate(graph.vs[name])) for name in graph.vs.attributes()}
    labels: Sequence[Hashable] = range(graph.vcount())
    for attribute in ("name", "_nx_name", "label"):
        if attribute in attributes.values:
            if (names := names_or_ids(graph.vs[attribute], labels, request)) is not labels:
                labels = names
                del attributes.values[attribute]
            break
    return _described(graph, ends, labels, weights, attributes, request)


def _described(
    graph: Any,
    ends: np.ndarray,
    labels: Sequence[Hashable],
    weights: np.ndarray | None,
    attributes: Attributes,
    request: Request,
) -> Edges:
    """The edges of another library's graph."""
    if graph.is_directed():
        request.note(DIRECTED)
    sources, targets, weights = request.heavy(ends[:, 0], ends[:, 1], weights)
    edges = in_label_order(sources, targets, labels, weights, attributes.frame(len(labels)))
    return edges if request.two_mode is None else marked_side(edges, request)
