"""The switch that lays chance over the Spectrum and the Distribution. Both tabs show the same one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd

import kclique_core as kc

from .._model.state import State
from .._parts.boxes import box, text
from .._parts.markup import paragraph
from ..figures._chance import sentence

SAMPLES = 20

_TOTALS, _PER_VERTEX = "chance in total", "chance per vertex"
_LEAST_MAX_K = 6


def _per_vertex(graph: kc.Graph, k: int, progress: Callable[[float], object], **options: Any) -> list[np.ndarray]:
    samples = []
    for seed in range(SAMPLES):
        progress(seed / SAMPLES)
        rewired = kc.rewire(graph, seed=seed, progress=False, **options)
        counts = kc.count_per_vertex(rewired, k, progress=False, **options).to_numpy()
        samples.append(counts[counts > 0])
    return samples


class ChanceSwitch:
    """Work that is cancelled or fails switches it off."""

    def __init__(self, state: State) -> None:
        self._state = state
        hint = f"{SAMPLES} random graphs in which every vertex keeps its degree"
        self.switch = widgets.Checkbox(description="Compare with chance", indent=False, tooltip=hint)
        self.switch.observe(self._switched, "value")
        self.line = text()
        self.widget = box("kc-row kc-status", self.switch, self.line)

    def _switched(self, change: dict[str, Any]) -> None:
        state = self._state
        with state.lock:
            if change["new"] != state.shows_chance:
                state.shows_chance = change["new"]
                state.abandon(_TOTALS, _PER_VERTEX)

    def _get(self, job: str, work: Callable[..., Any], k: int, **options: Any) -> Any:
        state, value = self._state, None
        if state.shows_chance and state.shown is not None:
            graph, threads = state.shown.graph, state.settings.shared("threads")
            work = functools.partial(work, graph, k, **threads, **options)
            value = state.derived(job, (graph, k), "Rewiring the graph", work)
            state.shows_chance = value is not None or state.is_pending(job)
        self.switch.value = state.shows_chance
        return value

    def totals(self) -> pd.DataFrame | None:
        """The table of `against_chance`, or None. It also brings the line beside the switch up to date."""
        k = (self._state.shown or self._state).settings.k
        table = self._get(_TOTALS, kc.against_chance, max(k, _LEAST_MAX_K), samples=SAMPLES, seed=0)
        working = "Rewiring… Cancel stops it." * self._state.shows_chance
        self.line.value = paragraph(working if table is None else sentence(table, k), "kc-title")
        return table

    def per_vertex(self, k: int) -> list[np.ndarray] | None:
        samples = None if self.totals() is None else self._get(_PER_VERTEX, _per_vertex, k)
        if not self._state.shows_chance:
            self.line.value = ""
        return samples
