"""Drops the light edges, without reading the graph again."""

from __future__ import annotations

import math

import numpy as np

import kclique_core as kc

from ..._model.caching import per_object
from ..._model.state import State
from ..._parts.boxes import box, show, text
from ..._parts.markup import paragraph
from ..._parts.threshold import Threshold
from ..._text import amount, exact
from ..base import Panel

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


class Weights(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.threshold, self.problem = Threshold(self._choose), text()
        self.widget = box("kc-stack", self.threshold, self.problem)

    def _choose(self, typed: str) -> None:
        try:
            self.state.set_min_weight(parse_weight(typed))
            self.problem.value = ""
        except ValueError as error:
            self.problem.value = paragraph(error, "kc-banner kc-error")

    def refresh(self) -> None:
        opened = self.state.opened
        bars = [] if opened is None else histogram(opened.whole)
        show(self.widget, bool(bars))
        if opened is None or not bars:
            return
        least = opened.min_weight
        with self.threshold.hold_sync():
            self.threshold.bars = [[weight_text(low), count] for low, count in bars]
            self.threshold.chosen = {
                "text": "" if least is None else weight_text(least),
                "place": 0 if least is None else sum(low < least for low, _ in bars),
                "summary": f"Keeps {exact(opened.graph.m)} of {amount(opened.whole.m, 'edge')}.",
            }
