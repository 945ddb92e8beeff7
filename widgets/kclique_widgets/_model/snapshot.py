"""What the explorer showed at one moment, for an export that is written while it moves on."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

import kclique_core as kc

from .grouping import Found
from .runs import Run
from .sources import Opened


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`chosen` is the number of the group on the card, and `selected` has positions in the graph's labels."""

    opened: Opened
    k: int
    found: Found | None = None
    peeled: Run[kc.Peeling] | None = None
    sampled: Run[kc.Estimate] | None = None
    spectrum: pd.Series | None = None
    chosen: int | None = None
    selected: tuple[int, ...] = ()

    @property
    def graph(self) -> kc.Graph:
        return self.opened.graph
