"""What the writers of the open formats share. Each label is escaped once, and the lines are assembled in chunks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from ..._graph import Graph
from ..._monitor import Monitor
from ..building.labels import integer_value, is_integer
from ..request import listed, shown

_CHUNK = 2**18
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

    def lose_attributes(self) -> None:
        if self.graph._attributes is not None:
            self.losses.append(
                f"The format cannot hold vertex attributes, so it lacks {listed(self.graph._attributes.columns, 5)}. "
                "A .kcg, .graphml or .gexf file keeps them."
            )

    def lose_weights(self, reason: str) -> None:
        if self.graph.weights is not None:
            self.losses.append(f"{reason}, so the weights were left out. A .kcg, .csv or .graphml file keeps them.")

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

    def chunks(self, labels: Any) -> Iterator[tuple[Any, Any, Any]]:
        """The two ends of the edges, as entries of the Arrow array `labels`, and their weights or None."""
        import pyarrow as pa

        weights = self.graph.weights
        for rows in spans(self.graph.m):
            self._monitor.update(rows.start / self.graph.m)
            sources, targets = (labels.take(end[rows]) for end in self._ends)
            yield sources, targets, None if weights is None else pa.array(weights[rows], from_pandas=True)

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


def spans(length: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, length, _CHUNK))


def framed(before: str, values: Any, after: str = "") -> Any:
    """Each of some Arrow values as text between two strings, or nothing where it is missing or they are None."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if values is None:
        return ""
    text = pa.large_string()
    parts = pa.scalar(before, text), values.cast(text), pa.scalar(after, text), pa.scalar("", text)
    return pc.binary_join_element_wise(*parts).fill_null("")


def tokens(texts: list[str] | np.ndarray, escaped: Callable[[str], str] = str) -> Any:
    import pyarrow as pa

    if isinstance(texts, np.ndarray):
        return pa.array(texts).cast(pa.large_string())
    return pa.array(map(escaped, texts), pa.large_string())
