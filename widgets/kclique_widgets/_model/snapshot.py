"""The one value from which the page and every export are made."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

import kclique_core as kc

from .comparison import Comparison
from .grouping import Found
from .opening.sources import Opened
from .runs import Run
from .settings import Settings


class Results(NamedTuple):
    found: Found | None = None
    peeled: Run[kc.Peeling] | None = None
    sampled: Run[kc.Estimate] | None = None

    def of(self, graph: kc.Graph, settings: Settings) -> Results:
        """Without those of another graph or of other settings."""
        found, peeled, sampled = self
        return Results(
            found if found and found.is_of(graph, settings) else None,
            peeled if peeled and peeled.is_of(graph, settings) else None,
            sampled if sampled and sampled.is_of(graph, settings) else None,
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A graph with its recipe, settings, and whichever results of those settings there are. It can hold no others.

    An export also gets the `spectrum`, the number of the `chosen` group, the positions of the `selected` vertices,
    and the `comparison` of its groups.
    """

    opened: Opened
    settings: Settings
    found: Found | None = None
    peeled: Run[kc.Peeling] | None = None
    sampled: Run[kc.Estimate] | None = None
    spectrum: pd.Series | None = None
    chosen: int | None = None
    selected: tuple[int, ...] = ()
    comparison: Comparison | None = None

    def __post_init__(self) -> None:
        if self.results.of(self.graph, self.settings) != self.results:
            raise ValueError("a snapshot takes only the results of its own graph and settings")

    @property
    def graph(self) -> kc.Graph:
        return self.opened.graph

    @property
    def k(self) -> int:
        return self.settings.k

    @property
    def results(self) -> Results:
        return Results(self.found, self.peeled, self.sampled)

    @property
    def stem(self) -> str:
        """How the name of each saved file starts."""
        name = re.sub(r"[^\w-]+", "-", self.opened.source.stem).strip("-")
        return f"{name or 'graph'}-k{self.k}"

    @property
    def picture(self) -> str:
        """The same for a picture of the groups."""
        return self.stem if self.found is None else f"{self.stem}-{self.settings.grouping}"
