"""The Step through tab."""

from __future__ import annotations

from typing import Any

import ipywidgets as widgets

import kclique_core as kc

from .. import figures
from .._model.state import State
from .._model.walkthrough import Step, counting_steps
from .._parts.boxes import Field, box, show
from .._parts.chart import Chart
from .._parts.player import Player
from .._text import ORIENTATION_NAMES
from ..figures._drawing import descending
from ..figures._style import blank
from .base import Panel

_JOB = "steps"
_EXAMPLE = [tuple(pair) for pair in "AB AC AD BC BD CD BE CE DE EF DF FG EG GH".split()]  # noqa: SIM905
_DENSE_VERTICES = 10
_MAX_SELECTED = 14  # a clique of this many takes under a thousand steps at k = 5


class Steps(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        graphs = {
            "An example": "example",
            f"{_DENSE_VERTICES} peeled last": "dense",
            "The selection": "selected",
        }
        orders = {shown: name for name, shown in ORIENTATION_NAMES.items() if name != "auto"}
        self.graph = widgets.Dropdown(options=graphs)
        self.k = widgets.Dropdown(options=[3, 4, 5], value=4)
        self.orientation = widgets.Dropdown(options=orders)
        self.method = widgets.ToggleButtons(
            options={"The paper's recursion": "enumerate", "Pivoting, as kclique runs": "pivot"}
        )
        for control in (self.graph, self.k, self.orientation, self.method):
            control.observe(lambda _: state.forget(_JOB), "value")
        self.chart, self.tree = Chart(height=330), Chart(height=330)
        self.player = Player(state.changed, 1400)
        fields = Field("Graph", self.graph), Field("Cliques of", self.k), Field("Order", self.orientation)
        choices = box("kc-row kc-controls", self.method, *fields)
        self.widget = box("kc-stack", choices, self.player, box("kc-grid kc-steps", self.chart, self.tree))

    def _positions(self) -> tuple[int, ...] | str:
        """The vertices to step through, or why there are none."""
        state = self.state
        if self.graph.value == "example":
            return ()
        if self.graph.value == "selected":
            fits = 2 <= len(state.selected) <= _MAX_SELECTED
            return state.selected if fits else f"Select between 2 and {_MAX_SELECTED} vertices first."
        if state.peeled is None or not state.peeled.graph.n:
            return "This needs a peeling of the graph."
        return tuple(descending(state.peeled.result.peeled_in)[:_DENSE_VERTICES].tolist())

    def refresh(self) -> None:
        graph, positions = self.state.graph, self._positions()
        k, orientation, method = self.k.value, self.orientation.value, self.method.value
        show(self.tree, not isinstance(positions, str))
        if isinstance(positions, str):
            self.player.frame_of(positions, 0)
            self.chart.show(lambda: blank("Step through", str(positions), 380), positions)
            return

        def walk(**_: Any) -> list[Step]:
            small = graph.subgraph(graph.labels[list(positions)]) if graph is not None and positions else _EXAMPLE
            return counting_steps(kc.load(small), k, orientation, method=method)

        subject = (graph if positions else None, positions, k, orientation, method)
        steps = self.state.derived(_JOB, subject, "Preparing the steps", walk, minor=True)
        if steps is None:
            self.player.frame_of(None, 0)
            self.show_placeholder(self.chart, "Step through", _JOB)
            self.show_placeholder(self.tree, "The recursion tree", _JOB)
            return
        frame = self.player.frame_of(subject, len(steps))
        stem = f"k{k}-{method}-step-{frame + 1}"
        self.chart.show(lambda: figures.step(steps[frame]), subject, frame, stem=stem)
        self.tree.show(lambda: figures.recursion_tree(steps[frame]), subject, frame, stem=stem)
