"""Text tables: edge lists, CSV and TSV, or matrices."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..building.labels import in_label_order, is_text
from ..building.two_mode import memberships
from ..options import Reading
from ..request import Edges, Request
from ..streams.archives import Source
from ..streams.decoding import COMMENT_MARKS, blocks_from, sample_lines
from .edge_rows import EdgeRows
from .fields import rows_of
from .guessing.header import explain_no_header
from .guessing.layout import Layout, find_layout
from .matrix_table import is_matrix, read_matrix
from .sideways import sideways_edges, sideways_rows
from .size_lines import (
    Declared,
    declared_by_header,
    declared_in_comments,
    judge_first_row,
    may_be_size_line,
    says_dynamic,
    with_declared_vertices,
)


def read_table(source: Source, request: Request, *, sheet: bool = False) -> Edges:
    sample = sample_lines(source, request)
    layout = find_layout(sample, request, sheet)
    if (sideways := sideways_rows(layout, request)) is not None:
        request.format = request.format or table_format(layout)
        return sideways_edges(sideways, request)
    declared = declared_in_comments(layout.comments, source.suffix, request)
    if is_matrix(layout, request):
        request.format = request.format or "matrix"
        return read_matrix(source, layout, request)
    request.format = request.format or table_format(layout)
    if not layout.rows and layout.complete:
        request.warn("The file has no rows, so the graph is empty.")
        request.compare_count(declared.edges or 0, 0)
        return in_label_order([], [], [])

    if request.columns is None and says_dynamic(layout.comments) and layout.width > 2:
        return _after_removals(source, layout, request)
    return _listed_edges(source, layout, sample.lines, declared, request)


def _listed_edges(source: Source, layout: Layout, lines: list[str], declared: Declared, request: Request) -> Edges:
    if request.header is None and not layout.names and layout.rows:
        explain_no_header(layout.rows[0], layout.rows[1:], layout.dialect.delimiter, request)
    rows, size_line = read_rows(source, layout, declared, request)
    declared = size_line or declared_by_header(layout, rows.collector) or declared
    if declared.edges is not None and rows.collector.rows != 2 * declared.edges:  # some list both directions
        request.compare_count(declared.edges, rows.collector.rows)
    if request.two_mode is not None:
        return memberships(rows.finish(lines), request, from_text=True)
    edges = with_declared_vertices(rows.finish(lines), declared.vertices, request)
    labels = edges.labels
    if rows.skipped_marks and is_text(labels) and labels.str.startswith(COMMENT_MARKS).any():
        request.warn(
            "Some labels start with # or %, and lines that start so were skipped as comments. If those are "
            "edges, quote the labels, or use CSV with a header."
        )
    return edges


def _after_removals(source: Source, layout: Layout, request: Request) -> Edges:
    """KONECT's dynamic networks add an edge with +1 and remove it with -1. This is the graph at the end."""
    if request.keeps_weights or request.min_weight is not None:
        raise request.error(
            "the third column adds and removes edges, and is no weight", f"Leave {request.weight_option} out"
        )

    def with_column(place: int) -> Edges:
        asked = Reading(columns=(0, 1, place))
        rows = EdgeRows(layout, replace(request, asked=asked, reading=asked, keeps_weights=True))
        rows.read(blocks_from(layout.first_line, source, request))
        return rows.collector.finish()

    edges = with_column(2)
    times = with_column(3).weights if layout.width > 3 else np.arange(len(edges.sources))
    assert edges.weights is not None
    assert times is not None
    ends = np.array(edges[:2], np.int64)
    if not any(re.match(r"\s*%\s*(asym|bip)", comment) for comment in layout.comments):
        ends.sort(axis=0)
    latest_first = np.argsort(times, kind="stable")[::-1]
    last = latest_first[np.unique((ends[0] * len(edges.labels) + ends[1])[latest_first], return_index=True)[1]]
    kept = np.sort(last[~(edges.weights[last] < 0)])
    request.note(f"KONECT's rows add and remove edges; {len(kept):,} of {len(last):,} are left at the end.")
    edges = Edges(edges.sources[kept], edges.targets[kept], edges.labels)
    if request.two_mode is None:
        return edges
    return memberships(
        edges if request.takes_rows() else Edges(edges.targets, edges.sources, edges.labels), request, from_text=True
    )


def read_rows(source: Source, layout: Layout, declared: Declared, request: Request) -> tuple[EdgeRows, Declared | None]:
    """Every row, and what the first declares if it turns out to be a size line."""
    rows = EdgeRows(layout, request)
    if not may_be_size_line(layout, request):
        rows.read(blocks_from(layout.first_line, source, request))
        return rows, None
    first = layout.rows[0]
    rows.read(blocks_from(first.line + 1, source, request))
    if declared.edges != rows.collector.rows + 1 and (
        size_line := judge_first_row(layout, rows.collector, source.suffix, request)
    ):
        return rows, size_line
    rows.add(rows_of([first]))
    rows.collector.move_last_to_front()
    return rows, None


def table_format(layout: Layout) -> str:
    delimiter = layout.dialect.delimiter
    if delimiter == "\t":
        return "tsv" if layout.dropped else "edgelist"
    return "csv" if delimiter else "edgelist"
