"""`load`: from any source to a clean graph."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

from .._errors import LimitError
from .._graph import Graph, build_graph
from .._monitor import Monitor, Progress
from .._report import Report
from .building.labels import look_alikes
from .detect import choose_reader
from .native.kcg import read_kcg
from .objects import object_edges
from .registry import READERS, WITH_COLUMNS, format_name
from .request import Edges, Limits, Reading, start_reading
from .streams.archives import is_file, open_source

_READING_SHARE = 0.7  # of the time; cleaning takes the rest
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def load(
    source: Any,
    *,
    format: str | None = None,
    columns: Sequence[Hashable] | None = None,
    header: bool | None = None,
    min_weight: float | None = None,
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
        A path or an open file, compressed or not; pairs of labels; an (m, 2) array; a DataFrame; a SciPy
        sparse matrix; or a networkx or igraph graph. A `Graph` is returned as it is.
    format
        One of `FORMATS`. By default the content decides.
    columns
        (source, target) or (source, target, weight) of a table, by name or by position from 0.
    header
        Whether the first row of a text table or a sheet is no edge, but column names or a size line.
    min_weight
        Keep only the edges whose weight is at least this. Their vertices all stay.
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
        If the input is not a readable graph.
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
    reading = start_reading(format_name(format), columns, header, min_weight, limits)
    if isinstance(source, Graph):
        if (format, reading.columns, header, min_weight) != (None, None, None, None):
            raise ValueError("a Graph is already read, so it takes no format, columns, header or min_weight")
        return source
    with Monitor(progress, cancel, "Loading") as monitor:
        reading.monitor = monitor.part(0, _READING_SHARE)
        found = _read_file(source, reading) if is_file(source) else _read_object(source, reading)
        if isinstance(found, Graph):
            return found
        report = Report(
            source=reading.name,
            format=reading.format or "",
            light_edges=reading.light_edges,
            notes=tuple(reading.notes),
        )
        graph = build_graph(*found, report, monitor.part(_READING_SHARE, 1))
    for sentence in reading.warnings:
        warn_caller(f"{reading.name}: {sentence}")
    return graph


def _read_object(source: Any, reading: Reading) -> Edges:
    if reading.format not in (None, "edgelist", "matrix"):
        raise ValueError(f'for data in memory, format must be "edgelist" or "matrix", not {reading.format!r}')
    return object_edges(source, reading)


def _read_file(given: Any, reading: Reading) -> Edges | Graph:
    try:
        with open_source(given, reading) as source:
            reader = choose_reader(source, reading)
            if reader not in WITH_COLUMNS:
                reading.refuse_table_options()
            if reader == "kcg":
                reading.refuse_min_weight()
                return read_kcg(source.path or source.seekable(reading).read(), reading.name)
            edges = READERS[reader](source, reading)
    except RecursionError:
        raise LimitError(f"{reading.name} is nested more deeply than Python can follow") from None
    if twins := look_alikes(edges.labels):
        one, other = (ascii(label[:60]) for label in twins)
        reading.warn(f"The labels {one} and {other} look the same but are different vertices.")
    return edges


def warn_caller(message: str) -> None:
    """Warn at the line that called into the library, through whichever function."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
