"""The adjacency files of Ligra, PBBS and GBBS: n, m, n offsets, m neighbours and perhaps m weights."""

from __future__ import annotations

import itertools

import numpy as np

from ..request import CUT_OFF, Edges, Request
from ..streams.archives import Source
from ..streams.decoding import numbered_lines
from ..tables.fields import cell_line_finder, numbers
from .numbered_nodes import NumberedEdges, counts, integers, rows_after

TITLES = ("AdjacencyGraph", "WeightedAdjacencyGraph")


def read_ligra(source: Source, request: Request) -> Edges:
    words = list(itertools.islice((word for _, line in numbered_lines(source, request) for word in line.split()), 3))
    sizes = counts(words[1:])
    if len(words) < 3 or words[0] not in TITLES or sizes is None:
        raise request.error("the file does not start with AdjacencyGraph and its two sizes", CUT_OFF)
    n, m = sizes
    weighted = words[0] == TITLES[1]
    if not weighted:
        request.refuse_weights()
    edges = NumberedEdges(n, m, request, base=0)
    bounds = [3, 3 + n, 3 + n + m, 3 + n + m + weighted * m]
    offsets, targets, weights = [np.empty(0, np.int64)], [np.empty(0, np.int32)], [np.empty(0)]
    seen = 0
    for rows in rows_after(0, source, request, ()):
        cuts = [min(max(bound - seen, 0), len(rows.cells)) for bound in bounds]
        texts = [rows.cells[start:end] for start, end in itertools.pairwise(cuts)]
        lines = [cell_line_finder(rows, np.arange(start, end)) for start, end in itertools.pairwise(cuts)]
        offsets.append(integers(texts[0], lines[0], 0, m, "offset", request))
        targets.append(edges.positions(texts[1], lines[1]))
        if request.weighs:
            weights.append(numbers(texts[2], lines[2], request, "the weight"))
        seen += len(rows.cells)
    edges.require(n, min(seen - 3, n), "vertices")
    edges.require(m, min(seen - bounds[1], m))
    edges.require(bounds[3] - 3, seen - 3, "numbers")
    starts = np.concatenate([*offsets, [m]])
    if starts[0] != 0 or (np.diff(starts) < 0).any():
        raise request.error("the offsets do not rise from 0", "Check that the header has n before m")
    sources = np.repeat(np.arange(n, dtype=np.int32), np.diff(starts))
    edges.add(sources, np.concatenate(targets), np.concatenate(weights) if request.weighs else None)
    return edges.finish()
