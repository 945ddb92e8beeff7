"""`load`: from any source to a clean graph."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

from .._graph import Graph, build_graph
from .._monitor import Monitor, Progress
from .._report import Report
from .memory import object_edges
from .reading import Limits, start_reading
from .source import is_file, open_source
from .table import read_table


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
    if isinstance(source, Graph):
        return source
    reading = start_reading(format, columns, header, min_weight, limits)
    with Monitor(progress, cancel, "Loading") as monitor:
        reading.monitor = monitor.part(0, 0.7)
        if is_file(source):
            with open_source(source, reading) as file:
                from . import kcg

                if file.start(len(kcg.MAGIC)) == kcg.MAGIC:
                    return kcg.read_kcg(file.path or file.open().read(), reading.name)
                edges = read_table(file, reading)
        else:
            edges = object_edges(source, reading)
        report = Report(
            source=reading.name,
            format=reading.format or "",
            light_edges=reading.light_edges,
            notes=tuple(reading.notes),
        )
        graph = build_graph(*edges, report, monitor.part(0.7, 1))
    for sentence in reading.warnings:
        warnings.warn(f"{reading.name}: {sentence}", stacklevel=2)
    return graph
