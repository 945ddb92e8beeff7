"""The Peeling tab."""

from __future__ import annotations

import numpy as np

import kclique_core as kc

from .. import figures
from .._model.runs import Run
from .._model.state import State
from .._parts.boxes import box
from ..figures._groups import group
from ..figures._networks import last_peeled, round_on
from ..figures._rounds import size_bins
from .base import PeelingPanel, where
from .player import Player

_DRAWING = "peeling drawing"


class Peeling(PeelingPanel):
    def __init__(self, state: State) -> None:
        self.per_round = self.linked_chart(self._peeled_in)
        self.sizes = self.linked_chart(lambda bars: self._peeled_in(where(size_bins(self.run.result), bars) + 1))
        self.density = self.linked_chart(self._peeled_in)
        self.cores = self.linked_chart(lambda ids: group(self.run.result.cores).vertices_at(ids))
        self.network = self.linked_chart()
        self.player = Player(state.changed, 700)
        super().__init__(
            state,
            box("kc-card kc-stack kc-joined", self.player.widget, self.network),
            box("kc-grid", self.per_round, self.sizes, self.density, self.cores),
        )

    def _peeled_in(self, rounds: list[int] | np.ndarray) -> np.ndarray:
        return where(self.run.result.peeled_in, rounds)

    def draw(self, run: Run[kc.Peeling]) -> None:
        state, peeling = self.state, run.result
        for chart, figure in (
            (self.per_round, figures.peeled_per_round),
            (self.density, figures.density_per_round),
            (self.cores, figures.core_numbers),
        ):
            chart.show(lambda: figure(peeling, selection=state.selection), run, state.selected)  # noqa: B023
        self.sizes.show(lambda: figures.round_sizes(peeling), run)
        if not run.graph.n:
            self.network.show(lambda: figures.peeling_round(run.graph, peeling), run)
            return
        drawing = state.derived(_DRAWING, run, "Laying out the network", lambda **_: last_peeled(run.graph, peeling))
        if drawing is None:
            self.show_placeholder(self.network, "Peeling the network", _DRAWING)
            return
        # Rounds that peel none of the drawn vertices would all look alike.
        rounds = np.unique(peeling.peeled_in.to_numpy()[drawing.positions])
        shown = int(rounds[self.player.frame(run, len(rounds))])
        self.network.show(lambda: round_on(drawing, peeling, shown, state.selection), run, shown, state.selected)
