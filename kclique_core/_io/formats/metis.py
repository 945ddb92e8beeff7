"""METIS (and Chaco) files: a header, then a line of neighbours for each vertex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..request import CUT_OFF, Edges, Request
from ..streams.archives import Source
from ..streams.decoding import COMMENT_MARKS, Sample, blocks_from, is_comment, sample_lines
from ..tables.fields import Dialect, cell_line_finder, flags, lines_of, numbers, split_block
from .numbered_nodes import NumberedEdges, counts


class _Header(NamedTuple):
    line: int
    n: int
    m: int
    leading: int  # fields before the first neighbour: the vertex's size and weights
    stride: int  # 2 where a weight follows each neighbour
    sized: bool  # the first of the leading fields is a size

    def attribute_names(self) -> list[str]:
        n_weights = self.leading - self.sized
        weights = ["weight"] if n_weights == 1 else [f"weight_{at + 1}" for at in range(n_weights)]
        return ["size"] * self.sized + weights


def _header(lines: list[str]) -> _Header | None:
    first = next((at for at, line in enumerate(lines) if line.strip() and not is_comment(line)), None)
    sizes = None if first is None else counts(lines[first].split())
    if first is None or sizes is None or not 2 <= len(sizes) <= 4:
        return None
    n, m, code, n_weights = sizes + [0, 1][len(sizes) - 2 :]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111) or n_weights > 2**20:
        return None
    return _Header(first + 1, n, m, code // 100 + code // 10 % 10 * max(n_weights, 1), 1 + code % 10, code >= 100)


def is_metis(sample: Sample, by_suffix: bool) -> bool:
    """Whether the lines are lists of neighbours that agree with each other, and not a list of edges."""
    header = _header(sample.lines)
    if header is None:
        return False
    rows = [line.split() for line in sample.lines[header.line :] if not is_comment(line)]
    widths = {len(row) for row in rows if row}
    could_be_edges = widths <= {2, 3, 4} and (len(widths) == 1 or any(rows[header.n :]))
    if by_suffix and not could_be_edges:
        return True
    if (widths == {2} and not by_suffix) or any(rows[header.n :]) or not widths:
        return False
    lists = [set(row[header.leading :: header.stride]) for row in rows]
    mutual = 0
    for vertex, neighbours in enumerate(lists, 1):
        ids = counts(list(neighbours))
        if ids is None or not all(1 <= other <= header.n and other != vertex for other in ids):
            return False
        near = [other for other in ids if other <= len(lists)]
        if not all(str(vertex) in lists[other - 1] for other in near):
            return False
        mutual += len(near)
    if sample.complete:
        return sum(map(len, lists)) == 2 * header.m or (mutual > 0 and len(widths) > 2)
    return mutual > 0 or len(widths) > 3


def read_metis(source: Source, request: Request) -> Edges:
    import pyarrow.compute as pc

    header = _header(sample_lines(source, request).lines)
    if header is None:
        raise request.error("the first line is not a METIS header, such as '34 78 0'", "Check the format")
    if header.stride == 1:
        request.refuse_weights()
    edges = NumberedEdges(header.n, header.m, request)
    n_lists = 0
    for block in blocks_from(header.line + 1, source, request):
        # A blank line is a vertex without neighbours, and a comment is no vertex.
        is_list = ~flags(pc.match_substring_regex(lines_of(block), r"^\s*[%#]"))
        rows = split_block(block, Dialect(), COMMENT_MARKS)
        vertices = n_lists + np.cumsum(is_list)[rows.lines - block.first_line] - 1
        n_lists += int(is_list.sum())
        if (surplus := vertices >= header.n).any():
            raise request.error(
                f"the header declares {header.n:,} vertices but more lines follow",
                'Remove stray blank lines, or pass format="edgelist" if each line is an edge',
                int(rows.lines[surplus.argmax()]),
            )
        if (odd := (rows.widths < header.leading) | ((rows.widths - header.leading) % header.stride > 0)).any():
            raise request.error("a weight that the header promises is missing", CUT_OFF, int(rows.lines[odd.argmax()]))
        for at, name in enumerate(header.attribute_names() if len(vertices) else ()):
            values = zip(vertices.tolist(), rows.column(at).to_pylist(), strict=True)
            edges.attributes.values.setdefault(name, {}).update(values)
        row, place = rows.places()
        cells = np.flatnonzero((place >= header.leading) & ((place - header.leading) % header.stride == 0))
        line_of, weights = cell_line_finder(rows, cells), None
        if request.weighs:
            weights = numbers(rows.cells.take(cells + 1), line_of, request, "the weight")
        edges.add(vertices[row[cells]], edges.positions(rows.cells.take(cells), line_of), weights)
    if edges.rows == header.m and n_lists >= header.n:  # some writers list or count each edge only once
        request.compare_count(2 * header.m, edges.rows, "ends of edges")
    else:
        edges.require(header.m, edges.rows // 2)
    request.note("The format lists each edge from both ends.")
    return edges.finish()
