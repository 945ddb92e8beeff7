"""GraphML for Gephi and Cytoscape. Unlike `kc.save`, it takes any labels and counts, if need be as text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import pandas as pd
from scipy import sparse

import kclique_core as kc

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_EDGES_PER_STEP = 100_000


def _legal(value: object) -> str:
    return _NOT_XML.sub("\ufffd", str(value))


def _type_of(values: list[Any]) -> str:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return "boolean"
    if kinds == {int}:
        return "long" if max(map(abs, values)) < 2**63 else "string"
    return "double" if kinds and kinds <= {int, float} else "string"


def _data(key: str, kind: str, value: Any) -> str:
    text = escape(_legal(value), {"\r": "&#13;"})
    return f'<data key="{key}">{text.lower() if kind == "boolean" else text}</data>'


def to_graphml(graph: kc.Graph, table: pd.DataFrame, progress: Callable[[float], object], cancel: Any) -> bytes:
    """The graph with its weights and the columns of `table`, which has a row for each of its vertices.

    It is written piece by piece: networkx would build one huge tree, and could not be cancelled.
    """
    labels = [_legal(label) for label in graph.labels.tolist()]
    ids = [quoteattr(name) for name in (labels if len(set(labels)) == graph.n else map(str, range(graph.n)))]
    table = table.assign(vertex=labels).rename(columns={"vertex": "vertex" if "label" in table else "label"})
    out = io.StringIO()
    out.write('<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    columns = []
    for place, (name, column) in enumerate(table.items()):
        key, kind = f"v{place}", _type_of(column.dropna().tolist())
        out.write(f'<key id="{key}" for="node" attr.name={quoteattr(_legal(name))} attr.type="{kind}"/>\n')
        pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
        columns.append(["" if missing else _data(key, kind, value) for value, missing in pairs])
    if (weights := graph.weights) is not None:
        out.write('<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n')
    out.write('<graph edgedefault="undirected">\n')
    out.writelines(f"<node id={name}>{''.join(data)}</node>\n" for name, *data in zip(ids, *columns, strict=True))
    sources, targets = sparse.triu(graph.to_scipy(), format="csr").nonzero()
    for start in range(0, graph.m, _EDGES_PER_STEP):
        if cancel.is_set():
            raise kc.Cancelled("the export was cancelled")
        progress(start / graph.m)
        step = slice(start, start + _EDGES_PER_STEP)
        heavy = [math.nan] * len(sources[step]) if weights is None else weights[step].tolist()
        for source, target, weight in zip(sources[step].tolist(), targets[step].tolist(), heavy, strict=True):
            ending = "/>" if math.isnan(weight) else f'><data key="weight">{weight}</data></edge>'
            out.write(f"<edge source={ids[source]} target={ids[target]}{ending}\n")
    out.write("</graph>\n</graphml>\n")
    return out.getvalue().encode()
