"""The options, the limits and the running report of one call to `load`."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine.graph.adjacency import MOST_VERTICES
from .._errors import GraphFormatError, LimitError, TwoModeError
from .._monitor import Monitor
from .options import AXES, Reading, each

CUT_OFF = "The file may have been cut off; download or export it again"

_FIRST_WEIGHTS = 2**14  # that the checks of the result look at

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
    """What every reader returns: edges as positions in `labels`, loops and repeats still among them.

    Under `two_mode`, each row is a membership: the sources are vertices, and the targets number their items.
    """

    sources: np.ndarray
    targets: np.ndarray
    labels: pd.Index
    weights: np.ndarray | None = None  # of each row, if they are to be kept
    attributes: pd.DataFrame | None = None  # a row for each label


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
class Request:
    """What a reader is asked to do, and what it has to tell."""

    name: str = ""
    asked: Reading = field(default_factory=Reading)  # the options
    reading: Reading = field(default_factory=Reading)  # the options, and what has been guessed so far
    format: str | None = None  # as asked for, or as detected so far
    min_weight: float | None = None  # of a row; a threshold on counts or sums is the loader's to apply
    keeps_weights: bool = False  # those of the rows
    id_option: str = "vertices_on"  # what the caller names the column of ids with
    two_mode_choices: tuple[Hashable, ...] = ()  # set where the input looks like two-mode data
    is_vertex_table: bool = False  # set where it looks like one
    limits: Limits = field(default_factory=Limits)
    monitor: Monitor = field(default_factory=Monitor)
    packed_bytes: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)  # by topic

    # What the reader saw and the graph does not show, for the report and the checks of the result.
    light_edges: int = 0
    lone_rows: int = 0
    one_way_rows: int = 0
    has_columns: bool = False
    ends_are_guessed: bool = False  # from among more than two columns
    is_symmetric: bool = False  # each row stands for both directions
    quoted_markers: set[str] | None = None  # texts such as NA that stand in quotes, where a file's quotes can tell
    lacks_last_newline: bool = False
    first_weights: np.ndarray = field(default_factory=lambda: np.empty(0))  # even where nobody asked for them
    weight_reading: Reading = field(default_factory=Reading)  # the options that make those the weights
    names_weight: bool = False  # the file or the user calls them so
    lightest: float = np.inf
    heaviest: float = -np.inf

    @property
    def columns(self) -> tuple[Any, ...] | None:
        return self.asked.columns

    @property
    def header(self) -> bool | None:
        return self.asked.header

    @property
    def two_mode(self) -> Hashable | None:
        return self.asked.two_mode

    @property
    def weighs(self) -> bool:
        """Whether the rows' weights are needed."""
        return self.keeps_weights or self.min_weight is not None

    @property
    def weight_option(self) -> str:
        """The option that needs them, for messages."""
        return str(Reading(weights=self.asked.weights or True)) if self.min_weight is None else "min_weight"

    @property
    def column_names(self) -> list[str]:
        """The columns that were asked for by name."""
        named = [*(self.columns or ()), *([] if self.two_mode in AXES else [self.two_mode])]
        return [name for end in named for name in each(end) if isinstance(name, str)]

    def settle(self, **guesses: Any) -> None:
        """Fill in fields of the reading."""
        self.reading = replace(self.reading, **guesses)

    def note(self, sentence: str) -> None:
        """State a guess in the report."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str | None, topic: str | None = None) -> None:
        """State a doubt, if there is one, in the report and as a warning. Each topic comes up once."""
        if sentence and (topic or sentence) not in self.warnings:
            self.notes.append(sentence)
            self.warnings[topic or sentence] = sentence

    def error(self, cause: str, remedy: str, line: int | None = None) -> GraphFormatError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return GraphFormatError(re.sub(r"\s*[\r\n]\s*", " ", f"{place}: {cause}. {remedy}."))

    def two_mode_error(self, evidence: str, choices: Sequence[Hashable] = AXES, otherwise: str = "") -> TwoModeError:
        cause = f"{evidence}, so this is two-mode (bipartite) data. Merging its two sets would invent cliques"
        error = TwoModeError(
            *self.error(cause, ". ".join(filter(None, [self.offer_two_mode(choices), otherwise]))).args
        )
        error.choices = self.two_mode_choices
        return error

    def offer_two_mode(self, choices: Sequence[Hashable]) -> str:
        """Record the values that `two_mode` could take, and return them as a remedy."""
        self.two_mode_choices = tuple(choices)
        options = (f'two_mode="{choice}"' if isinstance(choice, str) else f"two_mode={choice}" for choice in choices)
        return f"Pass {' or '.join(options)} to link those that have something in common"

    def takes_rows(self) -> bool:
        """Whether `two_mode` makes the first of two unnamed sets the vertices."""
        if self.two_mode not in (*AXES, 0, 1):
            raise self.error(f"there is no column {shown(self.two_mode)}", self.offer_two_mode(AXES))
        return self.two_mode in ("rows", 0)

    def check(self, limit: str, amount: int, detail: str = "") -> None:
        """Raise if `amount` is past the limit of that name."""
        allowed = getattr(self.limits, limit) or max(256 * 2**20, 100 * self.packed_bytes)
        if amount > allowed:
            raise LimitError(
                f"{self.name} has at least {amount:,} {_UNITS[limit]}{detail}, and the limit is {allowed:,}. If you "
                f"trust it, raise it with limits=Limits({limit}=...) or --limits {limit}=..."
            )

    def compare_count(self, declared: int, found: int, things: str = "edges") -> None:
        """Warn where the file's own count differs from what it holds."""
        if found != declared:
            advice = f" {CUT_OFF}." if found < declared else ""
            self.warn(f"The file declares {declared:,} {things} but holds {found:,}.{advice}")

    def refuse_weights(self) -> None:
        """To be called where the input has no weights."""
        if self.weighs:
            raise self.error(
                f"{self.weight_option} was given, but the edges have no weights",
                'Leave it out, or pass weights="count" to weigh each edge by the number of its rows',
            )

    def refuse_table_options(self, *, has_fields: bool = False) -> None:
        """To be called where the input has no columns. It may still be lines of fields."""
        if self.columns is not None or self.header is not None:
            options = "columns and header apply"
        elif not has_fields and (self.asked.split or self.asked.delimiter):
            options = "delimiter and split apply"
        else:
            return
        raise self.error(
            f"{options} to tables of edges, and this is read as {self.format or self.name}",
            'Leave them out, or pass format="edgelist" if it is such a table',
        )

    def see_weights(self, weights: np.ndarray) -> None:
        """Keep the first weights that a reader comes across."""
        if len(self.first_weights) == 0 and weights.dtype.kind in "biuf":
            self.first_weights = weights[:_FIRST_WEIGHTS].astype(float)

    def see_span(self, weights: np.ndarray) -> None:
        """Keep the extremes of the weights that meet `min_weight`."""
        if len(weights):
            self.lightest = min(self.lightest, float(np.fmin.reduce(weights)))
            self.heaviest = max(self.heaviest, float(np.fmax.reduce(weights)))

    def sift(self, weights: np.ndarray | None) -> tuple[np.ndarray | None, np.ndarray | None]:
        """Which rows reach `min_weight`, and the weights of those; each None unless asked for. NaN is missing."""
        if weights is None or not self.weighs:
            return None, None
        if weights.dtype.kind == "c":
            raise self.error(f"{self.weight_option} was given, but the weights are complex", "Leave it out")
        if weights.dtype.kind == "f" and np.isnan(weights).any():
            outcome = "theirs is NaN" if self.min_weight is None else "min_weight dropped them"
            self.warn(f"Some edges have no weight; {outcome}.")
        self.see_weights(weights)
        if self.asked.weights == "absolute":
            weights = np.abs(weights.astype(float))
        if self.min_weight is None:
            return None, weights.astype(float)
        self.see_span(weights)
        keep = weights >= self.min_weight
        self.light_edges += len(keep) - int(np.count_nonzero(keep))
        return keep, weights[keep].astype(float) if self.keeps_weights else None

    def heavy(
        self, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """The rows that `sift` keeps."""
        keep, weights = self.sift(weights)
        return (sources, targets, weights) if keep is None else (sources[keep], targets[keep], weights)

    def joined(self, weights: Sequence[np.ndarray | None]) -> np.ndarray | None:
        """The weights that `sift` gave for each chunk, as one array."""
        if not self.keeps_weights:
            return None
        return np.concatenate([np.empty(0), *(part for part in weights if part is not None)])


def start_request(asked: Reading, limits: object) -> Request:
    if not (limits is None or isinstance(limits, Limits)):
        raise TypeError(f"limits must be a Limits, such as Limits(vertices=10**9), not {limits!r}")
    by_row = asked.weights != "count" and asked.two_mode is None
    return Request(
        asked=asked,
        reading=asked,
        format=asked.format,
        min_weight=asked.min_weight if by_row and asked.weights != "sum" else None,
        keeps_weights=by_row and bool(asked.weights),
        limits=limits or Limits(),
    )
