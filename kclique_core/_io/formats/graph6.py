"""graph6 and sparse6, the formats of nauty and of the House of Graphs. networkx decodes them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..._engine.running.memory import require_memory
from ..request import CUT_OFF, Edges, Request
from ..streams.archives import Source
from ..streams.decoding import numbered_lines
from .binary.parquet_and_numpy import library_errors

_LINE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*)")
_BYTES_PER_ITEM = 400  # of a vertex or an edge in networkx


def _n_vertices(size: str) -> int:
    digits = size[2:] if size.startswith("~~") else size.removeprefix("~")
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))


def _dense_length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6


def is_graph6(text: str, suffix: str) -> bool:
    if text.startswith((">>graph6<<", ">>sparse6<<")):
        return True
    line = _LINE.fullmatch(text.partition("\n")[0].rstrip())
    if line is None or re.search(r"\S[ \t,;]+\S", text):
        return False
    return suffix in (".g6", ".s6") or bool(
        line[3] and (line[1] or len(line[3]) == _dense_length(_n_vertices(line[2])))
    )


def read_graph6(source: Source, request: Request) -> Edges:
    import networkx as nx

    request.refuse_weights()
    lines = ((number, text.strip()) for number, text in numbered_lines(source, request) if text.strip())
    number, text = next(lines, (1, ""))
    if (line := _LINE.fullmatch(text)) is None:
        raise request.error("this line is neither graph6 nor sparse6", f"Check the format. {CUT_OFF}", number)
    if other := next(lines, None):
        raise request.error("the file holds several graphs, one in each line", "Save each in its own file", other[0])
    is_sparse, n, body = bool(line[1]), _n_vertices(line[2]), line[3]
    request.check("vertices", n)
    if is_sparse:
        most_edges = 6 * len(body) // (1 + max(n - 1, 1).bit_length())
    elif len(body) != _dense_length(n):
        raise request.error(f"{n:,} vertices need {_dense_length(n):,} characters, and {len(body):,} follow", CUT_OFF)
    else:
        most_edges = int(np.bitwise_count(np.frombuffer(body.encode(), np.uint8) - 63).sum())
    require_memory(_BYTES_PER_ITEM * (n + most_edges), f"decoding {request.name}", "Convert it to an edge list.")
    with library_errors("sparse6" if is_sparse else "graph6", request):
        graph = (nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes)("".join(line.groups()).encode())
    request.check("edges", graph.number_of_edges())
    ends = np.array(list(graph.edges()), np.int32).reshape(-1, 2)
    return Edges(ends[:, 0], ends[:, 1], pd.RangeIndex(n))
