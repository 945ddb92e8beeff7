"""The writers of the open formats. Each label is escaped once, and the lines are assembled in chunks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._graph import Graph
from ..._monitor import Monitor
from ..building.labels import integer_value, is_integer
from ..request import shown

_CHUNK = 2**18
_NOT_IN_TABLES = r"\A\Z|[\x00-\x08\x0e-\x1f\r\ud800-\udfff]|\n\ufeff"
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NEEDS_QUOTES = re.compile(r"[\s\"',;|#%*(\[{<\ufeff]")
_XML_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"\n\r\t'}
_KEEPS_ALL = "A .kcg file keeps them."


class Export:
    """A graph on its way into a file, and what the file cannot hold."""

    def __init__(self, graph: Graph, stream: IO[bytes], monitor: Monitor) -> None:
        self.graph, self.stream = graph, stream
        self.losses: list[str] = []
        self._monitor = monitor
        self._ends = graph._edge_ends()

    @property
    def has_plain_integers(self) -> bool:
        return self.graph.labels.dtype.kind == "i"

    def lose_isolated_vertices(self) -> None:
        used = np.zeros(self.graph.n, bool)
        used[self._ends[0]] = used[self._ends[1]] = True
        if lost := self.graph.n - int(used.sum()):
            self.losses.append(
                f"A list of edges cannot hold isolated vertices, so {lost:,} of {self.graph.n:,} were left "
                "out. A .kcg, .graphml or .gexf file keeps them."
            )

    def numbers_for_labels(self, reason: str) -> np.ndarray:
        self.losses.append(f"{reason}, so the vertices were numbered from 1 in the order of graph.labels. {_KEEPS_ALL}")
        return np.arange(1, self.graph.n + 1)

    def texts(self, forbidden: str, *, typed: bool = False) -> list[str] | np.ndarray:
        """The labels as distinct text, or else as integers. `typed` formats never take text for a number."""
        labels = self.graph.labels
        if self.has_plain_integers:
            return labels.to_numpy()
        originals = labels.tolist()
        texts = list(map(str, originals))
        if (odd := next(filter(re.compile(forbidden).search, texts), None)) is not None:
            return self.numbers_for_labels(f"The format cannot hold labels such as {shown(odd)}")
        meanings = texts if typed else [text if (value := integer_value(text)) is None else value for text in texts]
        if len(set(meanings)) < len(texts):
            return self.numbers_for_labels("Some labels would be read back as one, as 1 and '1' would")
        integers = bool(texts) and all(map(is_integer, meanings))
        if not all(is_integer(label) if integers else isinstance(label, str) for label in originals):
            kind = "integers" if integers else "text"
            self.losses.append(f"The labels lose their types and will be read back as {kind}. {_KEEPS_ALL}")
        return texts

    def chunks(self, labels: Any) -> Iterator[tuple[Any, Any]]:
        """The two ends of the edges, as entries of the Arrow array `labels`."""
        for start in range(0, self.graph.m, _CHUNK):
            self._monitor.update(start / self.graph.m)
            yield (
                labels.take(self._ends[0][start : start + _CHUNK]),
                labels.take(self._ends[1][start : start + _CHUNK]),
            )

    def write(self, text: str) -> None:
        self.stream.write(text.encode())

    def write_rows(self, *parts: Any) -> None:
        """Write the concatenation of `parts`, which are strings and Arrow arrays, for each entry."""
        import pyarrow as pa
        import pyarrow.compute as pc

        self._monitor.check()
        typed = [pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*parts, "")]
        rows = pc.binary_join_element_wise(*typed)
        size = np.frombuffer(rows.buffers()[1], np.int64)[len(rows)]
        self.stream.write(rows.buffers()[2][:size])


def _tokens(texts: list[str] | np.ndarray, escaped: Callable[[str], str] = str) -> Any:
    import pyarrow as pa

    if isinstance(texts, np.ndarray):
        return pa.array(texts).cast(pa.large_string())
    return pa.array(map(escaped, texts), pa.large_string())


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_table(export: Export, delimiter: str) -> None:
    export.lose_isolated_vertices()
    texts = export.texts(_NOT_IN_TABLES + (r"|\n" if delimiter == " " else ""))
    names = ["source", "target"]
    while isinstance(texts, list) and all(name in texts for name in names):  # no edge may look like the header
        names = [name + "_" for name in names]
    if delimiter != " ":
        export.write(delimiter.join(names) + "\n")
    elif isinstance(texts, list) or export.graph.m == 0:
        # Integers need no comments, which many tools refuse: sorted, the first edge never looks like a size.
        export.write(f"# Nodes: {export.graph.n} Edges: {export.graph.m}\n# {' '.join(names)}\n")
    for sources, targets in export.chunks(_tokens(texts, _quoted)):
        export.write_rows(sources, delimiter, targets, "\n")


def _write_parquet(export: Export) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    export.lose_isolated_vertices()
    texts = export.texts(r"[\ud800-\udfff]", typed=True)
    labels = pa.array(texts, pa.int64()) if isinstance(texts, np.ndarray) else _tokens(texts)
    schema = pa.schema({"source": labels.type, "target": labels.type})
    with pq.ParquetWriter(export.stream, schema) as writer:
        for ends in export.chunks(labels):
            writer.write_batch(pa.record_batch(list(ends), schema=schema))


def _write_matrix_market(export: Export) -> None:
    n, m = export.graph.n, export.graph.m
    numbers = np.arange(1, n + 1)
    if n and not (export.has_plain_integers and export.graph.labels.equals(pd.RangeIndex(1, n + 1))):
        export.numbers_for_labels("Matrix Market cannot hold labels")
    export.write(f"%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n")
    for columns, rows in export.chunks(_tokens(numbers)):  # the format stores the lower triangle
        export.write_rows(rows, " ", columns, "\n")


def _xml_ids(export: Export) -> Any:
    export.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    return _tokens(export.texts(_NOT_IN_XML), lambda text: text.translate(_XML_ESCAPES))


def _write_graphml(export: Export) -> None:
    ids = _xml_ids(export)
    export.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n  <graph edgedefault="undirected">\n')
    for start in range(0, len(ids), _CHUNK):
        export.write_rows('    <node id="', ids[start : start + _CHUNK], '"/>\n')
    for sources, targets in export.chunks(ids):
        export.write_rows('    <edge source="', sources, '" target="', targets, '"/>\n')
    export.write("  </graph>\n</graphml>\n")


def _write_gexf(export: Export) -> None:
    ids = _xml_ids(export)
    export.write(
        '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n  <graph defaultedgetype="undirected">\n'
        f'    <nodes count="{export.graph.n}">\n'
    )
    for start in range(0, len(ids), _CHUNK):
        chunk = ids[start : start + _CHUNK]
        export.write_rows('      <node id="', chunk, '" label="', chunk, '"/>\n')
    export.write(f'    </nodes>\n    <edges count="{export.graph.m}">\n')
    for number, (sources, targets) in enumerate(export.chunks(ids)):
        edges = _tokens(number * _CHUNK + np.arange(len(sources)))
        export.write_rows('      <edge id="', edges, '" source="', sources, '" target="', targets, '"/>\n')
    export.write("    </edges>\n  </graph>\n</gexf>\n")


WRITERS: dict[str, Callable[[Export], None]] = {
    **dict.fromkeys((".txt", ".edges", ".edgelist", ".el"), partial(_write_table, delimiter=" ")),
    ".csv": partial(_write_table, delimiter=","),
    ".tsv": partial(_write_table, delimiter="\t"),
    ".parquet": _write_parquet,
    ".mtx": _write_matrix_market,
    ".graphml": _write_graphml,
    ".gexf": _write_gexf,
}
