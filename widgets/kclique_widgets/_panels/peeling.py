"""The Peeling tab."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

import kclique_core as kc

from .. import figures
from .._model.grouping import Found
from .._model.runs import Run
from .._model.state import State
from .._parts.boxes import box, button, text
from .._parts.markup import paragraph
from .._text import n_vertices, rounded
from ..figures._groups import group
from ..figures._rounds import size_bins
from .base import PeelingPanel, where


def verdict(peeling: kc.Peeling, found: Found | None) -> str:
    """What peeling does and finds, and how that compares with the first dense group if that is proven."""
    peeled, k = peeling.densest, peeling.k
    if not peeled.n_cliques:
        return f"The network has no {k}-clique, so the first round removes everything."
    sentence = (
        f"Peeling removes the vertices in the fewest {k}-cliques, round after round. At its best, "
        f"{n_vertices(len(peeled.vertices))} are left, with {rounded(peeled.density)} cliques each."
    )
    if found is None or (best := found.kind.densest(found.table)) is None:
        return sentence
    ours, theirs = peeled.n_cliques * int(best.n_vertices), int(best.n_cliques) * len(peeled.vertices)
    share = "as dense as" if ours == theirs else f"{min(ours / theirs, 0.9999):.2%} as dense as"
    return f"{sentence} That is {share} {found.title(best.Index)}, the proven best."


class Peeling(PeelingPanel):
    """`play` plays the peeling on the map."""

    def __init__(self, state: State, play: Callable[[], object]) -> None:
        self.per_round = self.linked_chart(self._peeled_in)
        self.sizes = self.linked_chart(lambda bars: self._peeled_in(where(size_bins(self.run.result), bars) + 1))
        self.density = self.linked_chart(self._peeled_in)
        self.cores = self.linked_chart(lambda ids: group(self.run.result.cores).vertices_at(ids))
        self.summary = text()
        super().__init__(
            state,
            box("kc-row kc-status", self.summary, button("▶ Play it on the map", play, button_style="primary")),
            box("kc-grid", self.density, self.per_round, self.sizes, self.cores),
        )

    def _peeled_in(self, rounds: list[int] | np.ndarray) -> np.ndarray:
        return where(self.run.result.peeled_in, rounds)

    def draw(self, run: Run[kc.Peeling]) -> None:
        state, peeling = self.state, run.result
        self.summary.value = paragraph(verdict(peeling, state.found), "")
        for chart, figure in (
            (self.density, figures.density_per_round),
            (self.per_round, figures.peeled_per_round),
            (self.cores, figures.core_numbers),
        ):
            chart.show(lambda: figure(peeling, selection=state.selection), run, state.selected)  # noqa: B023
        self.sizes.show(lambda: figures.round_sizes(peeling), run)
