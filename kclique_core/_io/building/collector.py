"""Gather edges chunk by chunk and number their ids, with no Python object per edge."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..options import Reading
from ..request import Edges, Request, listed, shown
from .cells import NO_ID, resolved
from .checks import NO_IDS
from .labels import INTEGER_SPELLING, in_label_order, integer_value, plain_integers

_INT32 = np.iinfo(np.int32)
_ROUNDED = re.compile(r"-?[1-9]\.([0-9]{3,})[eE]\+?([0-9]+)")


class _Chunk(NamedTuple):
    sources: np.ndarray
    targets: np.ndarray
    names: Any  # the Arrow array of text that the two arrays index, or None where they are the ids
    keep: np.ndarray | None
    weights: np.ndarray | None  # of the rows that are kept
    span: tuple[int, int] = (0, 0)  # the smallest and largest of integer ids


class EdgeCollector:
    """Takes ids as integer arrays or as Arrow text.

    With `from_text`, ids that all spell integers become integers.
    """

    def __init__(self, request: Request, *, from_text: bool = True) -> None:
        self.rows = 0
        self._request = request
        self._from_text = from_text
        self._chunks: list[_Chunk] = []

    def add(
        self, sources: Any, targets: Any, weights: np.ndarray | None = None, keep: np.ndarray | None = None
    ) -> None:
        """Add rows. Where the weight is too low or `keep` is false, the vertices stay but the edge does not."""
        if len(sources) == 0:
            return
        self.rows += len(sources)
        self._request.check("edges", self.rows)
        if weights is not None:
            heavy, weights = self._request.sift(weights if keep is None else weights[keep])
            keep = heavy if keep is None else keep if heavy is None else _within(keep, heavy)
        if self._from_text and not isinstance(sources, np.ndarray):
            first = plain_integers(sources)
            second = None if first is None else plain_integers(targets)
            if second is not None:
                sources, targets = first, second
        if isinstance(sources, np.ndarray):
            span = int(min(sources.min(), targets.min())), int(max(sources.max(), targets.max()))
            dtype = np.int32 if _INT32.min <= span[0] and span[1] <= _INT32.max else np.int64
            self._chunks.append(_Chunk(sources.astype(dtype), targets.astype(dtype), None, keep, weights, span))
        else:
            self._chunks.append(_encoded(sources, targets, keep, weights))

    def add_cells(self, sources: Any, targets: Any, rows: np.ndarray | None, weights: np.ndarray | None) -> None:
        """Add what `end_cells` gave. A pair that lacks an end is no edge, so it needs no weight."""
        import pyarrow as pa
        import pyarrow.compute as pc

        keep = None
        if self._request.two_mode is None:
            nothing = pa.array(["", *(self._request.reading.missing or ())], sources.type)
            lacking = pc.or_(pc.is_in(sources, nothing), pc.is_in(targets, nothing)).to_numpy(zero_copy_only=False)
            keep = ~lacking if lacking.any() else None
        self.add(sources, targets, weights if weights is None or rows is None else weights[rows], keep)

    def move_last_to_front(self) -> None:
        """Treat the rows added last as the first ones."""
        self._chunks.insert(0, self._chunks.pop())

    def id_span(self) -> tuple[int, int] | None:
        """The smallest and the largest id so far, or None unless all are plain integers."""
        if not self._chunks or any(chunk.names is not None for chunk in self._chunks):
            return None
        return min(chunk.span[0] for chunk in self._chunks), max(chunk.span[1] for chunk in self._chunks)

    def has_id(self, vertex: int) -> bool:
        return any((ids == vertex).any() for chunk in self._chunks for ids in chunk[:2])

    def finish(self) -> Edges:
        if not self._chunks:
            return in_label_order([], [], [])
        span, weights = self.id_span(), self._request.joined([chunk.weights for chunk in self._chunks])
        if span is None:
            return self._number_names(weights)
        edges = self._number_integers(*span)._replace(weights=weights)
        return resolved(edges, self._request) if self._request.reading.missing else edges

    def _number_integers(self, low: int, high: int) -> Edges:
        columns = [column for chunk in self._chunks for column in chunk[:2]]
        if low >= 0 and high < 4 * self.rows + 2**16:  # a table over the ids costs no more than the edges
            present = np.zeros(high + 1, bool)
            for column in columns:
                self._request.monitor.check()
                present[column.astype(np.intp)] = True
            labels = pd.Index(np.flatnonzero(present))
            lookup = None if len(labels) == high + 1 else (np.cumsum(present, dtype=np.int32) - 1).take
        else:
            distinct = []
            for column in columns:
                self._request.monitor.check()
                distinct.append(pd.unique(column))
            labels = pd.Index(np.sort(pd.unique(np.concatenate(distinct))), dtype=np.int64)
            lookup = labels.copy().get_indexer  # the copy takes its hash table with it
        del columns
        self._request.check("vertices", len(labels))
        return Edges(*self._joined([lookup] * len(self._chunks)), labels)

    def _number_names(self, weights: np.ndarray | None) -> Edges:
        import pyarrow as pa

        for place, chunk in enumerate(self._chunks):
            if chunk.names is None:
                self._request.monitor.check()
                self._chunks[place] = _encoded(
                    pa.array(chunk.sources), pa.array(chunk.targets), chunk.keep, chunk.weights
                )
        merged = pa.chunked_array([chunk.names for chunk in self._chunks]).dictionary_encode()
        names = merged.chunks[-1].dictionary
        self._request.check("vertices", len(names))
        sources, targets = self._joined([part.indices.to_numpy().take for part in merged.chunks])
        reading = self._request.reading
        if reading.split or reading.missing is not None or (self._from_text and names.index("").as_py() >= 0):
            edges = resolved(Edges(sources, targets, _text_index(names), weights), self._request)
            sources, targets, weights = edges.sources, edges.targets, edges.weights
            names = pa.array(edges.labels.tolist(), pa.large_string())
        if self._from_text:
            return _interpreted(sources, targets, names, self._request)._replace(weights=weights)
        return Edges(sources, targets, _text_index(names), weights)

    def _joined(self, lookups: list[Any]) -> tuple[np.ndarray, np.ndarray]:
        """Positions of all kept edges. Each chunk is freed as soon as it is copied."""
        total = sum(len(c.sources) if c.keep is None else int(c.keep.sum()) for c in self._chunks)
        sources, targets = np.empty(total, np.int32), np.empty(total, np.int32)
        while self._chunks:
            self._request.monitor.check()
            chunk, lookup = self._chunks.pop(), lookups.pop()
            for joined, ids in ((sources, chunk.sources), (targets, chunk.targets)):
                kept = ids if chunk.keep is None else ids[chunk.keep]
                joined[total - len(kept) : total] = kept if lookup is None else lookup(kept)
            total -= len(kept)
        return sources, targets


def _within(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """A mask of all rows, from one of those that `outer` keeps."""
    both = outer.copy()
    both[outer] = inner
    return both


def _text_index(names: Any) -> pd.Index:
    return pd.Index(names.to_pandas(), dtype="str")


def _encoded(sources: Any, targets: Any, keep: np.ndarray | None, weights: np.ndarray | None) -> _Chunk:
    """A chunk whose names are in order of first appearance, row by row."""
    import pyarrow as pa

    both = pa.concat_arrays([sources.cast(pa.large_string()), targets.cast(pa.large_string())])
    encoded = both.take(np.arange(len(both)).reshape(2, -1).T.ravel()).dictionary_encode()
    codes = encoded.indices.to_numpy()
    return _Chunk(codes[0::2], codes[1::2], encoded.dictionary, keep, weights)


def _interpreted(sources: np.ndarray, targets: np.ndarray, names: Any, request: Request) -> Edges:
    """Give distinct texts their meaning: 1 and 1.0e+00 are one vertex, and all-integer ids are integers."""
    import pyarrow.compute as pc

    numeric = pc.match_substring_regex(names, f"^{INTEGER_SPELLING}$")
    places = np.flatnonzero(numeric.to_numpy(zero_copy_only=False))
    first_spelling: dict[int, int] = {}
    same_as = np.arange(len(names), dtype=np.int32)
    is_name = np.ones(len(names), bool)
    rounded = None
    for place, text in zip(places.tolist(), names.take(places).to_pylist(), strict=True):
        if (value := integer_value(text)) is not None:
            same_as[place] = first_spelling.setdefault(value, place)
            is_name[place] = False
            if (short := _ROUNDED.fullmatch(text)) and len(short[1]) < int(short[2]):
                rounded = text
    if rounded:
        request.warn(
            f"Ids such as {shown(rounded)} look rounded, as by a spreadsheet, which merges different "
            "vertices. Export the ids as text."
        )
    kept = same_as == np.arange(len(names))
    if not kept.all():
        position = (np.cumsum(kept, dtype=np.int32) - 1)[same_as]
        sources, targets = position[sources], position[targets]
        request.note("Took different spellings of an integer, such as 1 and 1.0, as one vertex.")
    n_names = int(is_name.sum())
    if n_names == 0:
        return in_label_order(sources, targets, list(first_spelling))
    strays = names.filter(is_name).to_pylist() if n_names <= min(4, len(first_spelling) / 2) else []
    if request.two_mode is None and len(first_spelling) > 3 and not all(map(str.isdigit, strays)):
        _doubt_strays(strays, request)
    return Edges(sources, targets, _text_index(names.filter(kept)))


def _doubt_strays(strays: list[str], request: Request) -> None:
    if strays != [NO_ID]:  # which has its own rule
        request.warn(
            f"Every id is an integer except {listed(strays)}, so all labels are text. If those are not vertices, "
            f"pass {Reading(missing=(*(request.reading.missing or ()), *strays))}.",
            NO_IDS,
        )
