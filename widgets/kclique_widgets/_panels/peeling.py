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
from .._parts.chart import Picked
from .._parts.markup import paragraph
from .._text import amount, n_vertices, positions_of, rounded
from ..figures._points import merge_into_points
from ..figures._rounds import STAR, rounds_in, rule, size_bins
from .base import PeelingPanel, where


def verdict(peeling: kc.Peeling, found: Found | None) -> str:
    """What peeling does and finds, and how that compares with the first dense group if that is proven."""
    peeled, k = peeling.densest, peeling.k
    if not peeled.n_cliques:
        return f"The network has no {k}-clique, so the first round removes everything."
    sentence = (
        f"{rule(peeling)} At its best, {n_vertices(len(peeled.vertices))} are left. "
        f"They hold {amount(peeled.n_cliques, 'clique')}, or {rounded(peeled.density)} per vertex."
    )
    if found is None or (best := found.kind.densest(found.table)) is None:
        return sentence
    ours, theirs = peeled.n_cliques * int(best.n_vertices), int(best.n_cliques) * len(peeled.vertices)
    share = "as dense as" if ours == theirs else f"{min(ours / theirs, 0.9999):.2%} as dense as"
    return f"{sentence} That is {share} {found.title(best.Index)}, the proven best."


class Peeling(PeelingPanel):
    """`play` plays the peeling on the map."""

    def __init__(self, state: State, play: Callable[[], object]) -> None:
        self.per_round = self.linked_chart(lambda picked: self._on_curve(picked, "peeled"))
        self.sizes = self.linked_chart(
            lambda picked: self._peeled_in(where(size_bins(self.run.result), picked.ids) + 1)
        )
        self.density = self.linked_chart(lambda picked: self._on_curve(picked, "density"))
        self.cores = self.linked_chart(lambda picked: merge_into_points(self.run.result.cores).vertices_at(picked.ids))
        self.summary = text()
        super().__init__(
            state,
            box("kc-row kc-status", self.summary, button("▶ Play it on the map", play, button_style="primary")),
            box("kc-grid", self.density, self.per_round, self.sizes, self.cores),
        )

    def _on_curve(self, picked: Picked, column: str) -> np.ndarray:
        """A box takes every round in it, drawn or not."""
        peeling = self.run.result
        if picked.box is not None:
            return self._peeled_in(rounds_in(peeling, column, picked.box["x"], picked.box["y"]))
        if picked.ids == [STAR]:
            return positions_of(self.run.graph.labels, peeling.densest.vertices)
        return self._peeled_in(picked.ids)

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
            chart.show(lambda: figure(peeling, selection=state.selection), run, state.selected, stem=self.stem)  # noqa: B023
        self.sizes.show(lambda: figures.round_sizes(peeling), run, stem=self.stem)
