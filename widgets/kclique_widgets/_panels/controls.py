"""The settings, Run and Cancel, the progress bar and the headline figures."""

from __future__ import annotations

import functools
from typing import Any

import ipywidgets as widgets

import kclique_core as kc

from .._model.jobs import Job
from .._model.runs import Run, headlines
from .._model.settings import Settings, available_threads
from .._model.state import LOAD, RUN, State
from .._parts.boxes import Field, box, button, show, text
from .._parts.markup import paragraph, tiles
from .._text import ORIENTATION_NAMES, amount, rounded
from .base import Panel

_MAX_K = 100_000

_CHOICES = {
    "mode": {
        "exact": ("Exact", "Exact counts, core numbers and peeling."),
        "approximate": ("Approximate", "Exact counts; peels in far fewer rounds."),
        "sampled": ("Sampled", "Only estimates the total, from samples."),
    },
    "orientation": {
        name: (ORIENTATION_NAMES[name], hint)
        for name, hint in {
            "auto": "The vertex order; it changes only the time.",
            "degree": "Low degree first: the cheapest to find.",
            "kcore": "The smallest out-degree, found serially.",
            "goodrich_pszona": "Each round ranks a fixed share of vertices.",
            "barenboim_elkin": "Each round ranks all below a degree.",
            "original": "The order of the labels; slow with hubs.",
        }.items()
    },
    "parallelism": {
        "auto": ("Automatic", "How the work is cut into tasks."),
        "node": ("Node", "A task per vertex: the least overhead."),
        "edge": ("Edge", "A task per edge: the best balance."),
    },
    "method": {
        "auto": ("Automatic", "Visit each clique, or count families."),
        "enumerate": ("Enumerate", "The paper's recursion; slow for large k."),
        "pivot": ("Pivot", "Counts whole families of cliques at once."),
    },
}


def describe_failure(job: Job) -> str:
    error = job.error
    if isinstance(error, MemoryError):
        cause = "there is not enough memory. Try a smaller graph or k, or sampling."
    elif isinstance(error, ValueError | TypeError | OSError | kc.LimitError):
        cause = str(error)
    else:
        cause = f"{type(error).__name__}: {error}"
    return f"{job.title} failed: {cause}"


def _summary(run: Run) -> list[tuple[str, str]]:
    found = run.result
    if isinstance(found, kc.Peeling):
        return headlines(found)
    return [
        (f"{found.k}-cliques, estimated", f"≈ {rounded(found.value)}"),
        ("95% interval", f"{rounded(found.low)} to {rounded(found.high)}"),
        (f"with {amount(found.colors, 'colour')}", amount(found.trials, "colouring")),
    ]


class Controls(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)

        def choice(name: str) -> widgets.Dropdown:
            return widgets.Dropdown(options={shown: value for value, (shown, _) in _CHOICES[name].items()})

        whole, real = (
            widgets.BoundedIntText,
            functools.partial(widgets.BoundedFloatText, min=0.001, max=100, step=None),
        )
        threads = available_threads()
        self.fields = {
            "k": Field(
                "Clique size k",
                whole(min=2, max=max(_MAX_K, state.settings.k)),
                "Groups of k vertices, all linked.",
            ),
            "mode": Field("Answer", choice("mode")),
            "epsilon": Field("Peeling ε", real(), "Larger: fewer rounds, looser guarantee."),
            "colors": Field("Colours", whole(min=1, max=1000), "More: faster, but noisier."),
            "trials": Field("Trials", whole(min=2, max=100_000), "More: a narrower interval."),
            "orientation": Field("Orientation", choice("orientation")),
            "orientation_epsilon": Field("Orientation ε", real(), "Larger: fewer rounds, higher out-degree."),
            "parallelism": Field("Parallelism", choice("parallelism")),
            "method": Field("Method", choice("method")),
            "threads": Field(
                "Threads",
                widgets.Dropdown(options={f"All ({threads})": "all", **{str(n): n for n in range(1, threads + 1)}}),
                "The processor cores to use.",
            ),
        }
        self._showing = False
        for name, field in self.fields.items():
            field.control.observe(functools.partial(self._edited, name), "value")
        self.run = button("Run", state.run, button_style="primary")
        self.cancel = button("Cancel", state.jobs.cancel)
        self.bar = widgets.FloatProgress(max=1)
        self.status, self.error, self.summary = text(), text(), text()
        actions = box("kc-row kc-status", self.run, self.cancel, self.bar, self.status)
        settings = box("kc-card kc-stack", box("kc-fields", *self.fields.values()), actions)
        self.widget = box("kc-stack", settings, self.error, self.summary)
        self._summarised: Run | None = None
        self._has_run = False
        self._shown: Settings | None = None

    def _edited(self, name: str, change: dict[str, Any]) -> None:
        with self.state.lock:
            if not self._showing:
                self.state.configure(**{name: None if change["new"] == "all" else change["new"]})

    def refresh(self) -> None:
        settings, latest = self.state.settings, self.state.latest
        self._show_settings()
        for name, choices in _CHOICES.items():
            self.fields[name].explain(choices[getattr(settings, name)][1])
        show(self.fields["epsilon"], settings.mode == "approximate")
        show(self.fields["colors"], settings.mode == "sampled")
        show(self.fields["trials"], settings.mode == "sampled")
        show(self.fields["orientation_epsilon"], settings.orients_in_rounds)
        if latest is not self._summarised:
            self._summarised, self._has_run = latest, True
            self.summary.value = "" if latest is None else tiles(_summary(latest))
        show(self.summary, latest is not None)
        self.refresh_progress()

    def _show_settings(self) -> None:
        """Copy settings made in Python into the controls, leaving alone a value that is on its way here."""
        settings, shown = self.state.settings, self._shown
        self._shown, self._showing = settings, True
        try:
            for name, field in self.fields.items():
                if shown is None or getattr(shown, name) != getattr(settings, name):
                    field.control.value = getattr(settings, name) or "all"
        finally:
            self._showing = False

    def refresh_progress(self) -> None:
        state = self.state
        running, failed = state.jobs.running, state.failed
        job = running.get(LOAD) or running.get(RUN) or next(iter(running.values()), None)
        cancelled = failed is not None and isinstance(failed.error, kc.Cancelled)
        if job is not None:
            line = f"{job.title}… {job.fraction:.0%}"
            if job is running.get(RUN) and not self._has_run:
                line += ". The first run after installing also compiles the engine, which can take a minute."
        elif cancelled or failed is not None:
            line = "Cancelled." if cancelled else "Stopped."
            line += (
                ""
                if state.latest is None
                else f" The views show the last finished run, at k = {state.latest.result.k}."
            )
        else:
            line = (
                "" if state.latest is None else f"Finished k = {state.latest.result.k} in {state.latest.seconds:.2f} s."
            )
        self.status.value = paragraph(line)
        self.bar.value = 0 if job is None else job.fraction
        show(self.bar, job is not None)
        self.cancel.disabled = job is None
        message = "" if failed is None or cancelled else describe_failure(failed)
        self.error.value = paragraph(message, "kc-banner kc-error")
        show(self.error, bool(message))
