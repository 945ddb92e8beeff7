"""The options, the limits and the running report of one call to `load`."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._engine.graph.adjacency import MOST_VERTICES
from .._errors import GraphFormatError, LimitError
from .._monitor import Monitor

CUT_OFF = "The file may have been cut off; download or export it again"

_UNITS = {
    "vertices": "vertices",
    "edges": "edges",
    "line_length": "bytes in one line",
    "nesting": "levels of nesting",
    "unpacked_bytes": "bytes once unpacked",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The largest input that `load` accepts. Anything larger raises `LimitError`.

    Attributes
    ----------
    vertices
        Vertices, declared or met. At most 2,147,483,646.
    edges
        Edges, declared or met, before repeats are merged.
    line_length
        Bytes in one line of a format that is read line by line.
    nesting
        Depth of XML, JSON and GML, and of archives inside archives.
    unpacked_bytes
        Size of a compressed file's content. ``None`` allows 100 times the size of the file, and at
        least 256 MiB.

    Examples
    --------
    >>> import kclique_core as kc
    >>> kc.load([(1, 2), (2, 3)], limits=kc.Limits(vertices=10**9)).n
    3
    """

    vertices: int = 200_000_000
    edges: int = 4_000_000_000
    line_length: int = 64 * 2**20
    nesting: int = 64
    unpacked_bytes: int | None = None

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if value is None and limit.default is None:
                continue
            if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
                raise ValueError(f"the limit {limit.name} must be a positive integer, not {value!r}")
        if self.vertices > MOST_VERTICES:
            raise ValueError(f"the limit vertices can be at most {MOST_VERTICES:,}, not {self.vertices:,}")


class Edges(NamedTuple):
    """What every reader returns: edges as positions in `labels`, loops and repeats still among them."""

    sources: np.ndarray
    targets: np.ndarray
    labels: pd.Index


def shown(value: object) -> str:
    """A piece of the input, quoted and short enough for a one-line message."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:56] + "..." + text[-1]


def listed(values: Iterable[object], most: int = 12) -> str:
    """The first few of `values`, for a message."""
    items = list(values)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + more


@dataclass(kw_only=True)
class Reading:
    """What a reader is asked to do, and what it has to tell."""

    name: str = ""
    format: str | None = None
    columns: tuple[Hashable, ...] | None = None
    header: bool | None = None
    min_weight: float | None = None
    limits: Limits = field(default_factory=Limits)
    monitor: Monitor = field(default_factory=Monitor)
    packed_bytes: int = 0
    light_edges: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        """State a guess in the report."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """State a doubt in the report, and as a warning."""
        if sentence not in self.notes:
            self.notes.append(sentence)
            self.warnings.append(sentence)

    def error(self, cause: str, remedy: str, line: int | None = None) -> GraphFormatError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return GraphFormatError(re.sub(r"\s*[\r\n]\s*", " ", f"{place}: {cause}. {remedy}."))

    def two_mode_error(self, evidence: str) -> GraphFormatError:
        return self.error(
            f"{evidence}, so this is two-mode (bipartite) data. Merging its two sets of vertices would invent cliques",
            "Project it onto one set, or list its edges with different names for the two sets",
        )

    def check(self, limit: str, amount: int) -> None:
        """Raise if `amount` is past the limit of that name."""
        allowed = getattr(self.limits, limit) or max(256 * 2**20, 100 * self.packed_bytes)
        if amount > allowed:
            raise LimitError(
                f"{self.name} has at least {amount:,} {_UNITS[limit]}, and the limit is {allowed:,}. If you "
                f"trust it, raise it with limits=Limits({limit}=...) or --limits {limit}=..."
            )

    def compare_count(self, declared: int, found: int, things: str = "edges") -> None:
        """Warn where the file's own count differs from what it holds."""
        if found != declared:
            advice = f" {CUT_OFF}." if found < declared else ""
            self.warn(f"The file declares {declared:,} {things} but holds {found:,}.{advice}")

    def refuse_min_weight(self) -> None:
        """To be called where the input has no weights."""
        if self.min_weight is not None:
            raise self.error("min_weight was given, but the edges have no weights", "Leave min_weight out")

    def refuse_table_options(self) -> None:
        """To be called where the input has no columns."""
        if self.columns is not None or self.header is not None:
            raise self.error(
                f"columns and header apply to tables of edges, and this is read as {self.format}",
                'Leave them out, or pass format="edgelist" if it is such a table',
            )

    def heavy(self, weights: np.ndarray) -> np.ndarray:
        """Which rows reach `min_weight`. A missing weight is NaN."""
        assert self.min_weight is not None
        if weights.dtype.kind == "c":
            raise self.error("min_weight was given, but the weights are complex", "Leave min_weight out")
        if weights.dtype.kind == "f" and np.isnan(weights).any():
            self.warn("Some edges have no weight; min_weight dropped them.")
        keep = weights >= self.min_weight
        self.light_edges += len(keep) - int(np.count_nonzero(keep))
        return keep


def start_reading(format: str | None, columns: object, header: object, min_weight: object, limits: object) -> Reading:
    """Validate the options that do not depend on the source."""
    chosen = None
    if columns is not None:
        if isinstance(columns, Iterable) and not isinstance(columns, str | bytes | set | dict):
            chosen = tuple(columns)
        if chosen is None or len(chosen) not in (2, 3):
            raise ValueError(
                f"columns must be (source, target) or (source, target, weight), by name or position, not {columns!r}"
            )
    if not (header is None or isinstance(header, bool | np.bool_)):
        raise ValueError(f"header must be True, False or None, not {header!r}")
    threshold = None
    if min_weight is not None:
        if isinstance(min_weight, bool) or not isinstance(min_weight, numbers.Real) or math.isnan(min_weight):
            raise ValueError(f"min_weight must be a number, not {min_weight!r}")
        threshold = float(min_weight)
    if not (limits is None or isinstance(limits, Limits)):
        raise TypeError(f"limits must be a Limits, such as Limits(vertices=10**9), not {limits!r}")
    return Reading(
        format=format,
        columns=chosen,
        header=None if header is None else bool(header),
        min_weight=threshold,
        limits=limits or Limits(),
    )
