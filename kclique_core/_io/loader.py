"""`load`: from any source to a clean graph."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._errors import LimitError
from .._graph import Graph, build_graph
from .._monitor import Monitor, Progress
from .._patience import outside_caller
from .._report import Report
from .building.cells import resolved
from .building.checks import check_graph, check_labels
from .building.labels import look_alikes
from .building.merging import mutual_rows, summed
from .building.two_mode import marked_side, project
from .detect import choose_reader
from .kcg.graphs import read_kcg
from .objects import object_edges
from .options import Reading, asked_reading
from .registry import READERS, TEXT_TABLES, WITH_COLUMNS, WITH_TWO_MODES, format_name
from .request import Edges, Limits, Request, start_request
from .streams.archives import Source, is_file, open_source
from .tables.bare_pairs import bare_pairs
from .vertices.joining import join_table

_READING_SHARE = 0.7  # of the time; cleaning takes the rest


def load(
    source: Any,
    *,
    format: str | None = None,
    delimiter: str | None = None,
    columns: Sequence[Hashable | list[Hashable]] | None = None,
    header: bool | None = None,
    split: str | None = None,
    missing: Iterable[str] | None = None,
    min_weight: float | None = None,
    vertices: Any = None,
    vertices_on: Hashable | None = None,
    weights: bool | Literal["count", "sum", "absolute"] = False,
    mutual: bool = False,
    two_mode: Hashable | list[Hashable] | None = None,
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
    delimiter
        What separates the fields of a text table. ``" "`` stands for any run of spaces and tabs.
    columns
        (source, target) or (source, target, weight) of a table, by name or by position from 0. An end may be a
        list of columns, as in ``("name", ["friend1", "friend2"])``.
    header
        Whether the first row of a text table or a sheet is no edge, but column names or a size line.
    split
        What separates the names inside a cell. A cell of an end then stands for each of its names. With
        `two_mode`, they share an item, which is the row unless `columns` names another.
    missing
        Texts that stand for no id, such as ``["NA"]``. A row with one end gives a lone vertex.
    min_weight
        Keep only the edges whose weight is at least this. Their vertices all stay.
    vertices, vertices_on
        A table with a row for each vertex, and its column of ids, as for `Graph.with_attributes`.
    weights
        ``True`` keeps `Graph.weights`; a repeated edge has its largest. With ``"count"``, an edge weighs the
        number of its rows, with ``"sum"`` their total, and with ``"absolute"`` their largest absolute value.
        `min_weight` applies to the result.
    mutual
        Keep an edge only if it is listed in both directions.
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
    asked = asked_reading(
        format=format_name(format),
        delimiter=delimiter,
        columns=columns,
        header=header,
        split=split,
        missing=missing,
        min_weight=min_weight,
        vertices_on=vertices_on,
        weights=weights,
        mutual=mutual,
        two_mode=two_mode,
    )
    request = start_request(asked, limits)
    if vertices is None and vertices_on is not None:
        raise ValueError("vertices_on names a column of the table in vertices=, and none was given")
    if isinstance(source, Graph):
        _refuse_reading_again(source, request)
        if min_weight is None and vertices is None and asked.weights != "absolute":
            return source
    with Monitor(progress, cancel, "Loading") as monitor:
        request.monitor = monitor.part(0, _READING_SHARE)
        found: Edges | Graph = source
        if not isinstance(source, Graph):
            found = _read_file(source, request) if is_file(source) else _read_object(source, request)
        if isinstance(found, Graph):
            graph = _checked(_heavy(_absolute(found, request), request), None, request)
        else:
            graph = _built(found, request, monitor.part(_READING_SHARE, 1))
        _warn(request)
        if vertices is not None:
            graph = _with_table(
                graph, vertices, vertices_on, Request(limits=request.limits, monitor=monitor.part(1, 1))
            )
    return graph


def _needing_rows(asked: Reading) -> Reading:
    """The options that a finished graph cannot obey."""
    weights = asked.weights if asked.weights in ("count", "sum") else None
    return replace(asked, weights=weights, min_weight=None, vertices_on=None)


def _refuse_reading_again(graph: Graph, request: Request) -> None:
    request.name = graph.report.source or "a Graph"
    if options := str(_needing_rows(request.asked)):
        raise ValueError(f"a Graph is already read, so it takes no {options}")
    if request.weighs and graph._weights is None:
        raise ValueError(f"a Graph is already read, and this one has no weights for {request.weight_option}")


def _with(graph: Graph, report: Report, weights: np.ndarray | None) -> Graph:
    return Graph(graph._lists, graph._labels, report, graph._verify, weights=weights, attributes=graph._attributes)


def _absolute(graph: Graph, request: Request) -> Graph:
    if request.asked.weights != "absolute" or graph.weights is None:
        return graph
    return _with(graph, graph.report, np.abs(graph.weights))


def _heavy(graph: Graph, request: Request) -> Graph:
    """Apply `min_weight` to the weights of whole edges."""
    if request.asked.min_weight is None or graph.weights is None:
        return graph
    request.see_span(graph.weights)
    return graph.with_min_weight(request.asked.min_weight)


def _projected(found: Edges, request: Request) -> Edges:
    found = project(found, request)
    assert found.weights is not None
    if request.asked.min_weight is not None:
        request.see_span(found.weights)
        keep = found.weights >= request.asked.min_weight
        request.light_edges = len(keep) - int(np.count_nonzero(keep))
        found = Edges(found.sources[keep], found.targets[keep], found.labels, found.weights[keep], found.attributes)
    return found if request.asked.weights else found._replace(weights=None)


def _prepared(found: Edges, request: Request) -> Edges:
    """The rows of a graph that is not two-mode, as the options want them."""
    asked = request.asked
    if request.keeps_weights and found.weights is None:
        assert len(found.sources) == 0
        found = found._replace(weights=np.empty(0))
    if asked.missing and not asked.split:  # for the formats that declare their vertices
        found = resolved(found, request)
    check_labels(found, request)
    if asked.mutual and not request.is_symmetric:
        found = mutual_rows(found, request)
    return summed(found) if asked.weights == "sum" else found


def _built(found: Edges, request: Request, monitor: Monitor) -> Graph:
    two_mode = request.two_mode is not None
    found = _projected(found, request) if two_mode else _prepared(found, request)
    report = Report(source=request.name, format=request.format or "", light_edges=request.light_edges)
    counts = request.asked.weights == "count" and not two_mode
    graph = build_graph(
        *found[:3], report, monitor, weights=found.weights, count_rows=counts, attributes=found.attributes
    )
    return _checked(_heavy(graph, request) if counts or request.asked.weights == "sum" else graph, found, request)


def _checked(graph: Graph, rows: Edges | None, request: Request) -> Graph:
    """The graph, with the notes of its reading and of the checks in its report."""
    check_graph(graph, rows, request)
    notes = request.notes if rows is not None else request.warnings.values()
    doubts = (*graph.report.warnings, *request.warnings.values())
    report = replace(graph.report, notes=(*graph.report.notes, *notes), warnings=doubts)
    return _with(graph, report, graph._weights) if notes else graph


def _warn(request: Request) -> None:
    for sentence in request.warnings.values():
        warn_caller(f"{request.name}: {sentence}")


def _with_table(graph: Graph, table: Any, on: Hashable | None, request: Request | None = None) -> Graph:
    request = request or Request(id_option="on")
    graph = join_table(graph, table, on, request)
    _warn(request)
    return graph


Graph._join_table = _with_table


def _read_object(source: Any, request: Request) -> Edges:
    if request.format not in (None, "edgelist", "matrix"):
        raise ValueError(f'for data in memory, format must be "edgelist" or "matrix", not {request.format!r}')
    if request.asked.delimiter:
        raise ValueError("delimiter applies to text files, not to data in memory")
    return bare_pairs(source, request) or object_edges(source, request)


def _read_native(source: Source, request: Request) -> Graph:
    if request.two_mode is not None:
        raise request.error("two_mode was given, but a .kcg file holds a finished graph", "Leave it out")
    if request.asked.weights in ("count", "sum"):
        raise request.error(
            f"a .kcg file has no rows to {request.asked.weights}", "Pass weights=True for the weights that it holds"
        )
    if options := str(replace(_needing_rows(request.asked), format=None)):
        raise request.error(f"{options} was given, but a .kcg file holds a finished graph", "Leave it out")
    graph = read_kcg(source.path or source.seekable(request).read(), request.name)
    if graph._weights is None:
        request.refuse_weights()
    return graph


def _read_file(given: Any, request: Request) -> Edges | Graph:
    try:
        with open_source(given, request) as source:
            reader = choose_reader(source, request)
            if reader not in WITH_COLUMNS:
                request.refuse_table_options(has_fields=reader in ("adjlist", "sif"))
            if request.asked.delimiter and reader in WITH_COLUMNS and reader not in TEXT_TABLES:
                raise request.error(f"delimiter applies to text tables, and this is read as {reader}", "Leave it out")
            if reader == "kcg":
                return _read_native(source, request)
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
    warnings.warn(message, stacklevel=outside_caller()[1])
