"""One row with k, the orientation, the parallelism and the status, and the other settings folded away."""

from __future__ import annotations

import functools
from typing import Any

import ipywidgets as widgets

import kclique_core as kc

from .._model import wording
from .._model.kinds import KINDS
from .._model.runs import Outlook
from .._model.settings import Settings, available_threads
from .._model.snapshot import Snapshot
from .._model.state import MAIN, State
from .._parts.boxes import Field, box, button, mark, show, text
from .._parts.markup import paragraph
from .._text import ORIENTATION_NAMES, amount, duration, roughly
from .base import Panel

_MAX_K = 100_000
_IN_SIGHT = ("k", "orientation", "parallelism")
_NONE = "none"  # a dropdown whose value is None shows nothing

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


def _estimated(found: kc.Estimate) -> str:
    value, low, high = map(roughly, (found.value, found.low, found.high))
    return f"about {value} cliques of {found.k} (95% sure: {low} to {high})"


def _summary(shown: Snapshot) -> str:
    if (run := shown.peeled or shown.sampled) is None:
        return f"The {shown.k}-cliques are not counted. Press Run."
    found = run.result
    if isinstance(found, kc.Estimate):
        return f"Sampled {_estimated(found)}."
    return f"Counted {amount(found.n_cliques, 'clique')} of {found.k} in {run.seconds:.2f} s."


def _difference(settings: Settings, other: Settings) -> str:
    return ", ".join(own for own, theirs in zip(settings.question, other.question, strict=True) if own != theirs)


def _outlook(outlook: Outlook) -> str:
    meanwhile = "An estimate is on its way."
    if outlook.estimate is not None:
        meanwhile = f"Meanwhile, sampling finds {_estimated(outlook.estimate)}."
    return f"The exact count will take {duration(outlook.seconds)}, and goes on. {meanwhile}"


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
                widgets.Dropdown(options={f"All ({threads})": _NONE, **{str(n): n for n in range(1, threads + 1)}}),
                "The processor cores to use.",
            ),
            "time_limit": Field(
                "Prove groups for",
                widgets.Dropdown(options={"5 seconds": 5.0, "30 seconds": 30.0, "5 minutes": 300.0, "No limit": _NONE}),
                "After that, the best found are listed.",
            ),
            "nucleus_r": Field(
                "Nest by",
                widgets.Dropdown(options={"Vertices": 1, "Edges": 2, "Triangles": 3}),
                "Larger pieces: tighter nuclei, slower.",
            ),
        }
        self._showing = False
        for name, field in self.fields.items():
            field.control.observe(functools.partial(self._edited, name), "value")
        self.run = button("Run", state.run)
        self.cancel = button("Cancel", state.jobs.cancel)
        self.more = button("More…", self._fold)
        self.bar = widgets.FloatProgress(max=1)
        self.status, self.error, self.outlook, self.older = text(), text(), text(), text()
        in_sight = [self.fields[name] for name in _IN_SIGHT]
        self.folded = box("kc-card kc-fields", *(field for field in self.fields.values() if field not in in_sight))
        show(self.folded, False)
        row = box("kc-row kc-status kc-controls", *in_sight, self.more, self.status, self.bar, self.run, self.cancel)
        self.widget = box("kc-stack kc-tight", row, self.folded, self.older, self.outlook, self.error)
        self._has_run = False
        self._shown: Settings | None = None

    def _fold(self) -> None:
        opening = self.folded.layout.display == "none"
        show(self.folded, opening)
        mark(self.more, "mod-active", opening)

    def _edited(self, name: str, change: dict[str, Any]) -> None:
        with self.state.lock:
            if not self._showing:
                self.state.configure(**{name: None if change["new"] == _NONE else change["new"]})

    def refresh(self) -> None:
        settings, outlook = self.state.settings, self.state.outlook
        self._show_settings()
        for name, choices in _CHOICES.items():
            self.fields[name].explain(choices[getattr(settings, name)][1])
        show(self.fields["epsilon"], settings.mode == "approximate")
        show(self.fields["colors"], settings.mode == "sampled")
        show(self.fields["trials"], settings.mode == "sampled")
        show(self.fields["orientation_epsilon"], settings.orients_in_rounds)
        for name in (name for kind in KINDS.values() for name in kind.controls):
            show(self.fields[name], name in settings.kind.controls)
        self.outlook.value = paragraph(outlook and _outlook(outlook), "kc-banner")
        self._has_run |= any(self.state.last)
        self.refresh_progress()

    def _show_settings(self) -> None:
        """Copy settings made in Python into the controls, leaving alone a value that is on its way here."""
        settings, shown = self.state.settings, self._shown
        self._shown, self._showing = settings, True
        try:
            for name, field in self.fields.items():
                if shown is None or getattr(shown, name) != getattr(settings, name):
                    field.control.value = getattr(settings, name) or _NONE
        finally:
            self._showing = False

    def refresh_progress(self) -> None:
        state = self.state
        running, failed, shown = state.jobs.running, state.failed, state.shown
        job = next((running[name] for name in (*MAIN, *running) if name in running and not running[name].minor), None)
        error = failed and failed.error
        cancelled = isinstance(error, kc.Cancelled)
        if job is not None:
            line = f"{job.title}… {job.fraction:.0%}"
            if not self._has_run and job.fraction < 0.05 and state.graph is not None:
                line += ". The first run after installing takes a minute."
            elif shown is not None and state.behind:
                line += f". Still showing {_difference(shown.settings, state.settings)}."
        else:
            line = "" if failed is None else "Cancelled. " if cancelled else "Stopped. "
            line += "" if shown is None else _summary(shown)
        older = ""
        if shown is not None and state.behind and not state.busy:
            has, wants = _difference(shown.settings, state.settings), _difference(state.settings, shown.settings)
            older = f"The page and its exports still show {has}. Press Run for {wants}."
        self.older.value = paragraph(older, "kc-banner kc-doubt")
        self.status.value = paragraph(line)
        self.bar.value = 0 if job is None else job.fraction
        for part, visible in (self.bar, job), (self.cancel, job), (self.run, not job):
            show(part, bool(visible))
        asked_about = isinstance(error, kc.TwoModeError | kc.VertexTableError) and state.attempted is not state.source
        message = "" if failed is None or cancelled or asked_about else wording.failure(failed)
        self.error.value = paragraph(message, "kc-banner kc-error")
