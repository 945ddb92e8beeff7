"""Drops the light edges, without reading the graph again."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np

import kclique_core as kc

from ..._model.caching import per_object
from ..._model.opening.sources import Opened
from ..._model.state import LOAD, State
from ..._parts.boxes import box, show, text
from ..._parts.markup import paragraph
from ..._parts.threshold import Threshold
from ..._text import amount, exact
from ..base import Panel

_JOB = "vertices by threshold"
_MOST_BARS = 60


def parse_weight(typed: str) -> float | None:
    if not typed.strip():
        return None
    try:
        weight = float(typed)
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise ValueError(f"The minimum weight must be a number such as 700 or 0.4, not “{typed}”.")
    return int(weight) if weight.is_integer() else weight


def weight_text(weight: float) -> str:
    """Every digit, so that parsing it gives the same threshold."""
    return repr(float(weight)).removesuffix(".0")


@per_object
def histogram(graph: kc.Graph) -> list[tuple[float, int]]:
    """Each bar's lowest weight and number of edges: a bar for each weight if they are few. Empty if all are equal."""
    if graph.weights is None:
        return []
    weights = graph.weights[np.isfinite(graph.weights)]
    lows, counts = np.unique(weights, return_counts=True)
    if len(lows) > _MOST_BARS:
        low, high = float(lows[0]), float(lows[-1])
        if low > 0 and high > 100 * low:
            steps = np.array([float(f"{step:.2g}") for step in np.geomspace(low, high, _MOST_BARS, endpoint=False)])
        else:
            width = high / _MOST_BARS - low / _MOST_BARS
            digits = -math.floor(math.log10(width))
            width = round(width + 0.5 * 10.0**-digits, digits)
            steps = np.round((math.floor(low / width) + np.arange(_MOST_BARS + 1)) * width, digits)
        steps = np.ceil(steps) if (lows % 1 == 0).all() else steps
        lows = np.unique([low, *steps[(steps > low) & (steps <= high)]])
        counts = np.bincount(np.searchsorted(lows, weights, "right") - 1, minlength=len(lows))
    return list(zip(lows.tolist(), counts.tolist(), strict=True)) if len(lows) > 1 else []


def strongest(graph: kc.Graph, typed: str) -> float:
    """The highest threshold that keeps this percentage of the edges. Ties at the threshold are all kept."""
    try:
        share = float(typed.strip().removesuffix("%")) / 100
    except ValueError:
        share = math.nan
    if not 0 < share <= 1:
        raise ValueError(f"The share to keep must be a percentage above 0 and up to 100, not “{typed}”.")
    assert graph.weights is not None
    weights = np.sort(graph.weights[np.isfinite(graph.weights)])[::-1]
    return weights[min(math.ceil(round(share * graph.m, 6)), len(weights)) - 1].item()


def _in_a_clique(graph: kc.Graph, k: int, progress: Callable[[float], object], cancel: Any) -> list[int]:
    """For each bar, the vertices that are in a k-clique if its lowest weight is the threshold."""
    bars, found = histogram(graph), []
    for done, (low, _) in enumerate(bars):
        progress(done / len(bars))
        counts = kc.count_per_vertex(graph.with_min_weight(low), k, progress=False, cancel=cancel)
        found.append(int(np.count_nonzero(counts.to_numpy())))
        if not found[-1]:
            break
    return found + [0] * (len(bars) - len(found))


class Weights(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.threshold, self.problem = Threshold(self._choose), text()
        self.absolute = widgets.Checkbox(description="Use absolute values, as for correlations", indent=False)
        self.absolute.observe(self._sign, "value")
        self.widget = box("kc-stack kc-tight", self.threshold, self.absolute, self.problem)
        self._curve: tuple[object, list[int] | None] = (None, None)

    def _choose(self, typed: str, is_share: bool) -> None:
        with self.state.lock:
            if (opened := self.state.opened) is None:
                return
            try:
                share = is_share and typed.strip()
                self.state.set_min_weight(strongest(opened.whole, typed) if share else parse_weight(typed))
                self.problem.value = ""
            except ValueError as error:
                self.problem.value = paragraph(error, "kc-banner kc-error")

    def _sign(self, change: dict[str, Any]) -> None:
        with self.state.lock:
            if (opened := self.state.opened) is not None and change["new"] != _is_absolute(opened):
                self.state.load(opened.recipe.changed(weights="absolute" if change["new"] else True))

    def refresh(self) -> None:
        state, shown = self.state, self.state.shown
        bars = [] if shown is None else histogram(shown.opened.whole)
        show(self.widget, bool(bars))
        if shown is None or not bars:
            return
        opened, least = shown.opened, shown.opened.min_weight
        show(self.absolute, opened.source.kind == "file" and (bars[0][0] < 0 or _is_absolute(opened)))
        if LOAD not in state.jobs.running:
            self.absolute.value = _is_absolute(opened)
        key = (opened.bare, shown.k)
        if (self._curve[0] != key or self._curve[1] is None) and shown.peeled is not None:  # so the counts can be had
            self._curve = key, state.derived(_JOB, key, "Trying each threshold", functools.partial(_in_a_clique, *key))
        with self.threshold.hold_sync():
            self.threshold.bars = [[weight_text(low), count] for low, count in bars]
            self.threshold.curve = {"k": shown.k, "vertices": self._curve[1] or [] if self._curve[0] == key else []}
            self.threshold.chosen = {
                "text": "" if least is None else weight_text(least),
                "place": 0 if least is None else sum(low < least for low, _ in bars),
                "summary": f"Keeps {exact(opened.graph.m)} of {amount(opened.whole.m, 'edge')}.",
                "share": "" if least is None else f"{100 * opened.graph.m / opened.whole.m:.3g}",
            }


def _is_absolute(opened: Opened) -> bool:
    return opened.read_with.get("weights") == "absolute"
