"""`load`: from any source to a clean graph."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np

from .._errors import LimitError
from .._graph import Graph, build_graph
from .._monitor import Monitor, Progress
from .._report import Report
from .building.labels import look_alikes
from .building.two_mode import marked_side, project
from .detect import choose_reader
from .native.kcg import read_kcg
from .objects import object_edges
from .registry import READERS, WITH_COLUMNS, WITH_TWO_MODES, format_name
from .request import Edges, Limits, Request, start_request
from .streams.archives import is_file, open_source
from .vertices.joining import join_table

_READING_SHARE = 0.7  # of the time; cleaning takes the rest
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def load(
    source: Any,
    *,
    format: str | None = None,
    columns: Sequence[Hashable] | None = None,
    header: bool | None = None,
    min_weight: float | None = None,
    vertices: Any = None,
    weights: bool | Literal["count"] = False,
    two_mode: Hashable | None = None,
    limits: Limits | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Graph:
    """Read a graph, and make it simple and undirected.

    Self-loops are dropped, repeated and reversed edges are merged, and declared isolated vertices stay.
    ``graph.report`` says how many of each, and states every guess that the reader made.

    Parameters
    ----------
    source
        A path or an open file, compressed or not; pairs of labels; an (m, 2) array; a DataFrame of pandas or
        of any library that exports Arrow; a SciPy sparse matrix; a networkx or igraph graph; or a `Graph`.
    format
        One of `FORMATS`. By default the content decides.
    columns
        (source, target) or (source, target, weight) of a table, by name or by position from 0.
    header
        Whether the first row of a text table or a sheet is no edge, but column names or a size line.
    min_weight
        Keep only the edges whose weight is at least this. Their vertices all stay.
    vertices
        A table with a row for each vertex, as for `Graph.with_attributes`.
    weights
        ``True`` keeps `Graph.weights`; a repeated edge has its largest. With ``"count"``, an edge weighs the
        number of rows that list it, and `min_weight` applies to that.
    two_mode
        Read memberships, such as authors of papers, and link the vertices that share an item; the weight is the
        number shared. It is the column of the vertices, or ``"rows"`` or ``"columns"`` for an incidence matrix.
    limits
        A `Limits`, to accept larger input than the default ones do.
    progress
        ``False``, or a callable given the fraction done. By default a slow load shows a bar.
    cancel
        An event; setting it raises `Cancelled`.

    Returns
    -------
    Graph

    Raises
    ------
    GraphFormatError
        If the input is not a readable graph. Its kinds `VertexTableError` and `TwoModeError` say what it is.
    LimitError
        If it is larger than `limits` allow.

    Warns
    -----
    UserWarning
        Where the input could mean something else than it was read as.

    Examples
    --------
    >>> graph = load([("a", "b"), ("b", "c"), ("c", "b")])
    >>> graph.n, graph.m, graph.report.repeated_edges
    (3, 2, 1)
    """
    request = start_request(format_name(format), columns, header, min_weight, limits, weights, two_mode)
    if isinstance(source, Graph):
        if (format, request.columns, header, two_mode) != (None, None, None, None) or weights == "count":
            raise ValueError('a Graph is already read, so it takes no format, columns, header, two_mode or "count"')
        if request.weighs and source._weights is None:
            raise ValueError(f"a Graph is already read, and this one has no weights for {request.weight_option}")
        if min_weight is None and vertices is None:
            return source
    with Monitor(progress, cancel, "Loading") as monitor:
        request.monitor = monitor.part(0, _READING_SHARE)
        found: Edges | Graph = source
        if not isinstance(source, Graph):
            found = _read_file(source, request) if is_file(source) else _read_object(source, request)
        if isinstance(found, Graph):
            if weights == "count":
                raise request.error(
                    "a .kcg file has no rows to count", "Pass weights=True for the weights that it holds"
                )
            graph = found if min_weight is None else found.with_min_weight(min_weight)
        else:
            graph = _built(found, request, weights, min_weight, monitor.part(_READING_SHARE, 1))
        for sentence in request.warnings:
            warn_caller(f"{request.name}: {sentence}")
        if vertices is not None:
            graph = _with_table(graph, vertices, None, Request(limits=request.limits, monitor=monitor.part(1, 1)))
    return graph


def _built(found: Edges, request: Request, weights: bool | str, min_weight: float | None, monitor: Monitor) -> Graph:
    if request.two_mode is not None:
        found = project(found, request)
        assert found.weights is not None
        if min_weight is not None:
            keep = found.weights >= min_weight
            request.light_edges = len(keep) - int(np.count_nonzero(keep))
            found = Edges(found.sources[keep], found.targets[keep], found.labels, found.weights[keep], found.attributes)
        found = found if weights else found._replace(weights=None)
    elif request.keeps_weights and found.weights is None:
        assert len(found.sources) == 0
        found = found._replace(weights=np.empty(0))
    report = Report(
        source=request.name,
        format=request.format or "",
        light_edges=request.light_edges,
        notes=tuple(request.notes),
    )
    counts = weights == "count" and request.two_mode is None
    graph = build_graph(
        *found[:3], report, monitor, weights=found.weights, count_rows=counts, attributes=found.attributes
    )
    return graph.with_min_weight(min_weight) if counts and min_weight is not None else graph


def _with_table(graph: Graph, table: Any, on: Hashable | None, request: Request | None = None) -> Graph:
    request = request or Request()
    graph = join_table(graph, table, on, request)
    for sentence in request.warnings:
        warn_caller(f"{request.name}: {sentence}")
    return graph


Graph._join_table = _with_table


def _read_object(source: Any, request: Request) -> Edges:
    if request.format not in (None, "edgelist", "matrix"):
        raise ValueError(f'for data in memory, format must be "edgelist" or "matrix", not {request.format!r}')
    return object_edges(source, request)


def _read_file(given: Any, request: Request) -> Edges | Graph:
    try:
        with open_source(given, request) as source:
            reader = choose_reader(source, request)
            if reader not in WITH_COLUMNS:
                request.refuse_table_options()
            if reader == "kcg":
                if request.two_mode is not None:
                    raise request.error("two_mode was given, but a .kcg file holds a finished graph", "Leave it out")
                graph = read_kcg(source.path or source.seekable(request).read(), request.name)
                if graph._weights is None:
                    request.refuse_weights()
                return graph
            edges = READERS[reader](source, request)
            if request.two_mode is not None and reader not in WITH_TWO_MODES:
                edges = marked_side(edges, request)
    except RecursionError:
        raise LimitError(f"{request.name} is nested more deeply than Python can follow") from None
    if twins := look_alikes(edges.labels):
        one, other = (ascii(label[:60]) for label in twins)
        request.warn(f"The labels {one} and {other} look the same but are different vertices.")
    return edges


def read_quietly(file: Any) -> Edges:
    """The rows of a text file as `load` would take them, without its warnings."""
    found = _read_file(file, Request())
    assert isinstance(found, Edges)
    return found


def warn_caller(message: str) -> None:
    """Warn at the line that called into the library, through whichever function."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
