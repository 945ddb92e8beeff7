"""DIMACS files, of the clique, colouring and shortest-path challenges."""

from __future__ import annotations

import re

from ..request import CUT_OFF, Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import numbered_lines
from ..tables.fields import flags
from .numbered_nodes import NumberedEdges, counts, rows_after

PROBLEM_LINE = re.compile(r"\s*p\s+[A-Za-z]+\s+([0-9]{1,40})\s+([0-9]{1,40})\s*")
_MARKS = ("c", "#", "%")


def read_dimacs(source: Source, request: Request) -> Edges:
    import pyarrow as pa
    import pyarrow.compute as pc

    lines = numbered_lines(source, request)
    first, text = next(((at, line) for at, line in lines if line.strip()[:1] not in ("", *_MARKS)), (None, ""))
    problem = PROBLEM_LINE.fullmatch(text)
    if first is None or problem is None:
        raise request.error("a line such as 'p edge 125 6963' must come before the edges", CUT_OFF, first)
    declared = int(problem[2])
    edges = NumberedEdges(int(problem[1]), declared, request)
    for rows in rows_after(first, source, request, _MARKS):
        kinds = rows.column(0)
        is_edge = flags(pc.is_in(kinds, pa.array(["e", "a"])))
        # The others give vertex weights and the parameters of the generator.
        known = is_edge | flags(pc.is_in(kinds, pa.array(["n", "v", "d", "x"])))
        if not known.all():
            at = int(known.argmin())
            raise request.error(
                f"the line {shown(' '.join(rows.row(at)))} is not DIMACS",
                "Start an edge with e, a vertex weight with n and a comment with c",
                int(rows.lines[at]),
            )
        ids, values = (rows.column(place).filter(pc.equal(kinds, "n")).to_pylist() for place in (1, 2))
        for vertex, value in zip(ids, values, strict=True):
            if (number := counts([vertex])) and 1 <= number[0] <= edges.n:
                edges.attributes.add(number[0] - 1, {"weight": value})
        sources, targets, weights = (rows.column(place).filter(is_edge) for place in (1, 2, 3))
        edges.add_columns(sources, targets, weights, rows.lines[is_edge])
    if declared == 2 * edges.rows:  # some published files count each edge twice
        request.compare_count(declared, edges.rows)
    elif edges.rows != 2 * declared:
        edges.require(declared, edges.rows)
    return edges.finish()
