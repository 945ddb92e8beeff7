"""The writers of edge lists, CSV, TSV, Parquet and Matrix Market."""

from __future__ import annotations

import io
import re

import numpy as np
import pandas as pd

from ..._errors import GraphFormatError, LimitError
from ..building.checks import MARKERS
from ..loader import read_quietly
from ..request import shown
from .export import Export, framed, tokens

_NOT_IN_TABLES = r"\A\Z|[\x00-\x08\x0e-\x1f\r\ud800-\udfff]|\n\ufeff"
_NEEDS_QUOTES = re.compile(r"[\s\"',;|#%*(\[{<\ufeff]|\A-\Z")
_NEVER_BARE = re.compile(r"[\s#\ufeff]|\A[%\"]|\A\(.*,\Z|\A-\Z")  # wherever it stands in an edge list
_TRIAL_ROWS = 2000  # more than the reader looks at to tell a file's layout


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) or text in MARKERS else text


def _end_names(texts: list[str] | np.ndarray) -> list[str]:
    names = ["source", "target"]
    while isinstance(texts, list) and all(name in texts for name in names):  # no edge may look like the header
        names = [name + "_" for name in names]
    return names


def write_delimited(export: Export, delimiter: str) -> None:
    export.lose_isolated_vertices()
    export.lose_attributes()
    texts = export.texts(_NOT_IN_TABLES)
    weighted = export.graph.weights is not None
    export.write(delimiter.join(_end_names(texts) + ["weight"] * weighted) + "\n")
    for sources, targets, weights in export.chunks(tokens(texts, _quoted)):
        export.write_rows(sources, delimiter, targets, delimiter * weighted, framed("", weights), "\n")


def write_edge_list(export: Export) -> None:
    """Bare pairs, which networkx and igraph read too, unless the labels need quotes or a header."""
    export.lose_isolated_vertices()
    export.lose_attributes()
    export.lose_weights("Other programs expect two fields in an edge list")
    texts = export.texts(_NOT_IN_TABLES + r"|\n")
    # Integers are always safe: sorted, the first edge never looks like a size line.
    if isinstance(texts, list) and (reason := _why_not_bare(texts, export)):
        export.losses.append(
            f"{reason}, so the file has quotes or comments, which networkx and igraph may misread. "
            "They can read a .graphml file."
        )
        export.write(f"# Nodes: {export.graph.n} Edges: {export.graph.m}\n# {' '.join(_end_names(texts))}\n")
        labels = tokens(texts, _quoted)
    else:
        labels = tokens(texts)
    for sources, targets, _ in export.chunks(labels):
        export.write_rows(sources, " ", targets, "\n")


def _why_not_bare(texts: list[str], export: Export) -> str | None:
    if (odd := next(filter(_NEVER_BARE.search, texts), None)) is not None:
        return f"A label such as {shown(odd)} cannot stand by itself"
    for sources, targets, _ in export.chunks(tokens(texts)):
        pairs = list(zip(sources[:_TRIAL_ROWS].to_pylist(), targets[:_TRIAL_ROWS].to_pylist(), strict=True))
        return None if _reads_back(pairs) else "The first edges would pass for a header or another format"
    return None


def _reads_back(pairs: list[tuple[str, str]]) -> bool:
    try:
        found = read_quietly(io.BytesIO("".join(f"{one} {other}\n" for one, other in pairs).encode()))
    except (GraphFormatError, LimitError):
        return False
    return [(str(found.labels[one]), str(found.labels[other])) for one, other in zip(*found[:2], strict=True)] == pairs


def write_parquet(export: Export) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    export.lose_isolated_vertices()
    export.lose_attributes()
    texts = export.texts(r"[\ud800-\udfff]", typed=True)
    labels = pa.array(texts, pa.int64()) if isinstance(texts, np.ndarray) else tokens(texts)
    types = {"source": labels.type, "target": labels.type}
    if (weights := export.graph.weights) is not None:
        types["weight"] = pa.from_numpy_dtype(weights.dtype)
    schema = pa.schema(types)
    with pq.ParquetWriter(export.stream, schema) as writer:
        for columns in export.chunks(labels):
            writer.write_batch(pa.record_batch(list(columns[: len(types)]), schema=schema))


def write_matrix_market(export: Export) -> None:
    n, m, weights = export.graph.n, export.graph.m, export.graph.weights
    export.lose_attributes()
    if n and not (export.has_plain_integers and export.graph.labels.equals(pd.RangeIndex(1, n + 1))):
        export.numbers_for_labels("Matrix Market cannot hold labels")
    field = "pattern" if weights is None else "integer" if weights.dtype.kind == "i" else "real"
    if weights is not None and not (np.abs(weights) > 0).all():
        export.lose_weights("In a matrix, a weight that is 0 or missing means no edge")
        field = "pattern"
    export.write(f"%%MatrixMarket matrix coordinate {field} symmetric\n{n} {n} {m}\n")
    for columns, rows, values in export.chunks(tokens(np.arange(1, n + 1))):  # the format stores the lower triangle
        export.write_rows(rows, " ", columns, "" if field == "pattern" else framed(" ", values), "\n")
