"""The writers of GraphML and GEXF, with typed attributes and weights."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..building.attributes import typed_column
from ..formats.documents.xml_graphs import IDS_ARE_LABELS
from ..request import shown
from .export import Export, framed, spans, tokens

_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\n\r\t"}
)
_TYPES = {"i": "long", "u": "long", "f": "double", "b": "boolean"}


class _Column(NamedTuple):
    name: str  # escaped
    type: str
    values: Any  # an Arrow array; text is escaped


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _exceeds_long(column: pd.Series) -> bool:
    return column.dtype.kind == "u" and bool((column >= 2**63).any())


def _spelled(values: Any) -> Any:
    """Arrow values, with the floats that are no numbers as XML Schema spells them."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if values is None or not pa.types.is_floating(values.type) or pc.all(pc.is_finite(values)).as_py():
        return values
    return pc.replace_substring(pc.replace_substring(values.cast(pa.large_string()), "inf", "INF"), "nan", "NaN")


def _columns(export: Export) -> list[_Column]:
    import pyarrow as pa

    columns: dict[str, _Column] = {}
    for name, column in export.graph.attributes.items():
        if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == object or _exceeds_long(column):
            column = typed_column(column.astype(object).tolist())
        kind, texts = _TYPES.get(column.dtype.kind, "string"), []
        if kind == "string":
            pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
            texts = [None if missing else str(value) for value, missing in pairs]
        if str(name) in columns or any(re.search(_NOT_IN_XML, text) for text in (str(name), *filter(None, texts))):
            export.losses.append(
                f"XML cannot hold the attribute {shown(name)}, so it was left out. A .kcg file keeps it."
            )
            continue
        if kind != "string":
            values = _spelled(pa.array(column, from_pandas=True))
        else:
            if pd.api.types.infer_dtype(column.dropna()) not in ("string", "empty"):
                export.losses.append(f"The attribute {shown(name)} was written as text. A .kcg file keeps its type.")
            values = pa.array([text and _escaped(text) for text in texts], pa.large_string())
        columns[str(name)] = _Column(_escaped(str(name)), kind, values)
    return list(columns.values())


def _start(export: Export) -> tuple[Any, list[_Column]]:
    """Write the declaration, and return the ids and the attributes."""
    export.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    return tokens(export.texts(_NOT_IN_XML), _escaped), _columns(export)


def write_graphml(export: Export) -> None:
    import pyarrow.compute as pc

    ids, columns = _start(export)
    keys = {f"v{place}": column for place, column in enumerate(columns)}
    if pc.any(pc.match_substring(ids, "&amp;")).as_py():  # igraph garbles this in an id, but not in data
        taken = {column.name for column in columns}
        name = next(name for name in ("name", "label", "_".join([*taken, "label"])) if name not in taken)
        keys = {"label": _Column(name, "string", ids)} | keys
    export.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for key, column in keys.items():
        export.write(f'  <key id="{key}" for="node" attr.name="{column.name}" attr.type="{column.type}"/>\n')
    if (weights := export.graph.weights) is not None:
        export.write(f'  <key id="weight" for="edge" attr.name="weight" attr.type="{_TYPES[weights.dtype.kind]}"/>\n')
    export.write('  <graph edgedefault="undirected">\n')
    if keys:  # or an attribute called name would be read back as the labels
        export.write(f"    <desc>{IDS_ARE_LABELS}</desc>\n")
    for rows in spans(len(ids)):
        data = [framed(f'<data key="{key}">', column.values[rows], "</data>") for key, column in keys.items()]
        export.write_rows('    <node id="', ids[rows], *(['">', *data, "</node>\n"] if data else ['"/>\n']))
    for sources, targets, values in export.chunks(ids):
        end = (
            ['"/>\n']
            if values is None
            else ['">', framed('<data key="weight">', _spelled(values), "</data>"), "</edge>\n"]
        )
        export.write_rows('    <edge source="', sources, '" target="', targets, *end)
    export.write("  </graph>\n</graphml>\n")


def write_gexf(export: Export) -> None:
    ids, columns = _start(export)
    export.write('<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n  <graph defaultedgetype="undirected">\n')
    if columns:
        export.write('    <attributes class="node">\n')
        for place, column in enumerate(columns):
            export.write(f'      <attribute id="{place}" title="{column.name}" type="{column.type}"/>\n')
        export.write("    </attributes>\n")
    export.write(f'    <nodes count="{export.graph.n}">\n')
    for rows in spans(len(ids)):
        data = [
            framed(f'<attvalue for="{at}" value="', column.values[rows], '"/>') for at, column in enumerate(columns)
        ]
        end = ['"><attvalues>', *data, "</attvalues></node>\n"] if data else ['"/>\n']
        export.write_rows('      <node id="', ids[rows], '" label="', ids[rows], *end)
    export.write(f'    </nodes>\n    <edges count="{export.graph.m}">\n')
    done = 0
    for sources, targets, weights in export.chunks(ids):
        numbers = tokens(np.arange(done, done := done + len(sources)))
        if weights is not None and weights.null_count:  # GEXF would take a missing weight as 1
            weights = weights.fill_null(np.nan)
        weight = framed(' weight="', _spelled(weights), '"')
        export.write_rows(
            '      <edge id="', numbers, '" source="', sources, '" target="', targets, '"', weight, "/>\n"
        )
    export.write("    </edges>\n  </graph>\n</gexf>\n")
