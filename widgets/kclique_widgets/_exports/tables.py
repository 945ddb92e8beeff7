"""Tables for spreadsheets, and GraphML for Gephi and Cytoscape."""

from __future__ import annotations

import csv
import io
import numbers
import re
from collections.abc import Callable
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import pandas as pd
from scipy import sparse

import kclique_core as kc

from .._text import positions_of

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_EDGES_PER_STEP = 100_000


def _cell(value: Any) -> Any:
    if isinstance(value, numbers.Real):
        return value
    text = str(value)
    return "'" + text if _FORMULA.match(text) else text


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(table.columns)
    columns = [
        column.tolist() if column.dtype.kind in "iufb" else map(_cell, column.tolist()) for _, column in table.items()
    ]
    writer.writerows(zip(*columns, strict=True))
    return buffer.getvalue().encode("utf-8-sig", "replace")


def to_graphml(graph: kc.Graph, table: pd.DataFrame, progress: Callable[[float], object], cancel: Any) -> bytes:
    """The graph with the columns of a vertex table. Counts beyond 64 bits are written as text.

    It is written piece by piece: networkx would build one huge tree, and could not be cancelled.
    """
    table = table.iloc[positions_of(pd.Index(table["vertex"], tupleize_cols=False), graph.labels)]
    labels = [_NOT_XML.sub("\ufffd", str(label)) for label in graph.labels.tolist()]
    ids = [quoteattr(name) for name in (labels if len(set(labels)) == graph.n else map(str, range(graph.n)))]
    columns = {"label": ("string", [escape(label, {"\r": "&#13;"}) for label in labels])}
    for name, column in table.drop(columns="vertex").items():
        values = column.tolist()
        kind = "boolean" if column.dtype == bool else "long" if max(values, default=0) < 2**63 else "string"
        columns[str(name)] = (kind, [str(value).lower() for value in values])
    out = io.StringIO()
    out.write('<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for name, (kind, _) in columns.items():
        out.write(f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>\n')
    out.write('<graph edgedefault="undirected">\n')
    node = "<node id={}>" + "".join(f'<data key="{name}">{{}}</data>' for name in columns) + "</node>\n"
    out.writelines(node.format(*row) for row in zip(ids, *(values for _, values in columns.values()), strict=True))
    sources, targets = sparse.triu(graph.to_scipy()).nonzero()
    for start in range(0, graph.m, _EDGES_PER_STEP):
        if cancel.is_set():
            raise kc.Cancelled("the export was cancelled")
        progress(start / graph.m)
        step = slice(start, start + _EDGES_PER_STEP)
        pairs = zip(sources[step].tolist(), targets[step].tolist(), strict=True)
        out.writelines(f"<edge source={ids[source]} target={ids[target]}/>\n" for source, target in pairs)
    out.write("</graph>\n</graphml>\n")
    return out.getvalue().encode()
