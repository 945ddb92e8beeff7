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
from .._model.jobs import Job
from .._model.settings import Settings
from .._model.state import State
from .._parts.boxes import box, button, show, text
from .._parts.chart import Chart
from .._parts.markup import heading, paragraph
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


class _Measurement(NamedTuple):
    name: str
    setup: str
    table: pd.DataFrame


def _options(experiment: _Experiment, settings: Settings) -> dict[str, Any]:
    return settings.shared(*(name for name in ("parallelism", "method", "threads") if name != experiment.varies))


def _setup(experiment: _Experiment, settings: Settings) -> str:
    """In words, the settings that the experiment depends on."""
    options = {"k": settings.k} | _options(experiment, settings)
    if experiment.varies != "orientation":
        options |= settings.shared("orientation")
    if experiment.varies == "orientation" or settings.orients_in_rounds:
        options["orientation ε"] = settings.orientation_epsilon
    return ", ".join(f"{name} = {value}" for name, value in options.items())


def _measure(name: str, graph: kc.Graph, settings: Settings, **watch: Any) -> _Measurement:
    experiment = EXPERIMENTS[name]
    options = _options(experiment, settings)
    if experiment.varies == "orientation":
        options["epsilon"] = settings.orientation_epsilon
    else:
        options["orientation"] = runs.orientation(graph, settings, watch["cancel"])
    return _Measurement(name, _setup(experiment, settings), experiment.measure(graph, settings.k, **options, **watch))


class Experiments(Panel):
    """Measures only when asked, and keeps every measurement of the graph. It shows those of the settings on show.

    An experiment waits for the one before it and for any run, which would disturb its clock.
    """

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._listing = False
        self.choice = widgets.ToggleButtons(options=list(EXPERIMENTS))
        self.which = widgets.Dropdown(tooltip="Each measurement is kept")
        for control in (self.choice, self.which):
            control.observe(lambda _: None if self._listing else state.changed(), "value")
        self.start = button("Measure", self._ask, button_style="primary")
        self.save = Download("Save as CSV", self._save)
        self.question, self.note = text(), text()
        self.charts = (Chart(), Chart())
        self._graph: kc.Graph | None = None
        self._measurements: list[_Measurement] = []
        self._waiting: list[str] = []
        self._job: Job | None = None
        row = box("kc-row", self.start, self.which, self.save, self.note)
        controls = box("kc-card kc-stack", self.choice, self.question, row)
        self.widget = box("kc-stack", controls, box("kc-grid", *self.charts))
        state.watchers.insert(0, self._go_on)  # also while another tab is in view
        self._go_on()

    def _ask(self) -> None:
        with self.state.lock:
            if self.choice.value not in self._waiting:
                self._waiting.append(self.choice.value)
            self.state.failed = None
            self.state.changed()

    def _go_on(self) -> None:
        state, failed = self.state, self.state.failed
        if state.graph is not self._graph:
            self._graph, self._measurements, self._waiting = state.graph, [], []
        if failed is not None and isinstance(failed.error, kc.Cancelled):
            self._waiting.clear()
        elif self._job is not None and self._job.error is not None:
            del self._waiting[:1]
        if _JOB not in state.jobs.running:
            self._job = None
        if state.busy:
            state.jobs.drop(_JOB)
        elif self._waiting and self._job is None and state.shown is not None:
            work = functools.partial(_measure, self._waiting[0], state.shown.graph, state.shown.settings)
            self._job = state.jobs.start(_JOB, f"Measuring: {self._waiting[0].lower()}", work, self._measured)

    def _measured(self, measurement: _Measurement) -> None:
        self._measurements.append(measurement)
        del self._waiting[:1]

    def _on_show(self) -> _Measurement | None:
        return None if self.which.value is None else self._measurements[self.which.value]

    def _save(self, deliver: Callable[[str, bytes], None]) -> None:
        with self.state.lock:
            if (shown := self._on_show()) is not None:
                deliver(f"{self.stem}-{shown.name.lower().replace(' ', '-')}.csv", to_csv(shown.table.reset_index()))

    def _list(self, name: str, setup: str) -> None:
        places = [place for place, each in enumerate(self._measurements) if each[:2] == (name, setup)]
        options = tuple((f"Measurement {number} of {len(places)}", place) for number, place in enumerate(places, 1))
        if options != self.which.options:
            self._listing = True
            self.which.options, self.which.value = options, places[-1] if places else None
            self._listing = False
        show(self.which, len(places) > 1)
        others = dict.fromkeys(each.setup for each in self._measurements if each.name == name and each.setup != setup)
        kept = f"Also measured with {'; '.join(others)}. Those come back with their settings." * bool(others)
        self.note.value = paragraph(self._progress(name) or kept)

    def _progress(self, name: str) -> str:
        if name not in self._waiting:
            return ""
        if self.state.busy:
            return "Waiting for the run to end…"
        return "Measuring…" if name == self._waiting[0] else f"Waiting for “{self._waiting[0]}” to end…"

    def refresh(self) -> None:
        state, name = self.state, self.choice.value
        experiment = EXPERIMENTS[name]
        setup = _setup(experiment, (state.shown or state).settings)
        self._list(name, setup)
        self.question.value = heading(experiment.question, f"Measured on this graph and this machine, with {setup}.")
        shown = self._on_show()
        self.start.disabled, self.save.disabled = state.graph is None, shown is None
        show(self.charts[1], shown is not None and len(experiment.plots) > 1)
        if shown is None:
            reason = self._progress(name) or "Press Measure to run this experiment."
            self.charts[0].show(lambda: blank(name, reason), (name, reason))
            return
        for chart, plot in zip(self.charts, experiment.plots, strict=False):
            chart.show(functools.partial(plot, shown.table), (state.graph, self.which.value), stem=self.stem)
