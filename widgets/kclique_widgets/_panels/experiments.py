"""The Experiments tab."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets as widgets
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .. import experiments, figures
from .._exports.tables import to_csv
from .._model import runs
from .._model.settings import Settings
from .._model.state import State
from .._parts.boxes import box, button, show, text
from .._parts.chart import Chart
from .._parts.markup import heading
from .._parts.transfer import Download
from ..figures._style import blank
from .base import Panel

_JOB = "experiment"


class _Experiment(NamedTuple):
    question: str
    measure: Callable[..., pd.DataFrame]
    varies: str  # the setting that the experiment sets itself
    plots: tuple[Callable[[pd.DataFrame], go.Figure], ...]


def _parallelism(graph: kc.Graph, k: int, **options: Any) -> pd.DataFrame:
    first = max(3, k - 3)
    return experiments.parallelism(graph, range(first, first + 4), **options)


EXPERIMENTS = {
    "Orientations": _Experiment(
        "Does a better order of the vertices pay for itself?",
        experiments.orientations,
        "orientation",
        (figures.orientation_times, figures.orientation_out_degrees),
    ),
    "Node against edge": _Experiment(
        "Is a task per vertex or a task per edge faster?",
        _parallelism,
        "parallelism",
        (figures.parallelism_times,),
    ),
    "Threads": _Experiment(
        "How much do more threads help?", experiments.thread_scaling, "threads", (figures.thread_scaling,)
    ),
    "Sampling": _Experiment(
        "What does sampling save, and how far off is it?",
        experiments.sampling,
        "",
        (figures.sampling_times, figures.sampling_errors),
    ),
    "Approximate peeling": _Experiment(
        "What does a larger ε save, and what does it lose?",
        experiments.approximate_peeling,
        "",
        (figures.approximate_peeling_times, figures.approximate_peeling_density),
    ),
}


def _measure(experiment: _Experiment, graph: kc.Graph, settings: Settings, **watch: Any) -> pd.DataFrame:
    options = settings.shared(*{"parallelism", "method", "threads"} - {experiment.varies})
    if experiment.varies == "orientation":
        options["epsilon"] = settings.orientation_epsilon
    else:
        options["orientation"] = runs.orientation(graph, settings, watch["cancel"])
    return experiment.measure(graph, settings.k, **options, **watch)


class Experiments(Panel):
    """Measures only when asked, and one experiment at a time so that none disturbs another's clock."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.choice = widgets.ToggleButtons(options=list(EXPERIMENTS))
        self.choice.observe(lambda _: state.changed(), "value")
        self.start = button("Measure", self._start, button_style="primary")
        self.save = Download("Save as CSV", self._save)
        self.question = text()
        self.charts = (Chart(), Chart())
        self._tables: dict[str, tuple[object, pd.DataFrame]] = {}
        self._measuring = ""
        controls = box("kc-card kc-stack", self.choice, self.question, box("kc-row", self.start, self.save))
        self.widget = box("kc-stack", controls, box("kc-grid", *self.charts))

    def _start(self) -> None:
        state, name = self.state, self.choice.value
        with state.lock:
            if state.graph is None:
                return
            subject = (state.graph, state.settings)
            work = functools.partial(_measure, EXPERIMENTS[name], *subject)
            self._measuring = name
            state.start(
                _JOB,
                f"Measuring: {name.lower()}",
                work,
                lambda table: self._tables.update({name: (subject, table)}),
            )

    def _table(self) -> pd.DataFrame | None:
        subject, table = self._tables.get(self.choice.value, (None, None))
        return table if subject == (self.state.graph, self.state.settings) else None

    def _save(self, deliver: Callable[[str, bytes], None]) -> None:
        if (table := self._table()) is not None:
            deliver(f"{self.choice.value.lower().replace(' ', '-')}.csv", to_csv(table.reset_index()))

    def refresh(self) -> None:
        state, name, table = self.state, self.choice.value, self._table()
        experiment = EXPERIMENTS[name]
        setup = f"Measured on this graph and this machine at k = {state.settings.k}, with the settings above."
        self.question.value = heading(experiment.question, setup)
        self.start.disabled = state.graph is None or state.busy
        self.save.disabled = table is None
        plots = experiment.plots if table is not None else ()
        show(self.charts[1], len(plots) > 1)
        for chart, plot in zip(self.charts, plots, strict=False):
            chart.show(functools.partial(plot, table), (name, table.to_csv()))  # type: ignore[union-attr]
        if table is None:
            busy = _JOB in state.jobs.running and self._measuring == name
            reason = "Measuring…" if busy else "Press Measure to run this experiment."
            self.charts[0].show(lambda: blank(name, reason), (name, reason))
