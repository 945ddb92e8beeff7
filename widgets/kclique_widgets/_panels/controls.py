"""One row with k, the orientation, the parallelism and the status, and the other settings folded away."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets as widgets

import kclique_core as kc

from .._model.kinds import KINDS, PIECES
from .._model.opening import wording
from .._model.runs import Outlook
from .._model.settings import Settings
from .._model.snapshot import Snapshot
from .._model.state import MAIN, RUN, State
from .._parts.boxes import Field, box, button, mark, show, text
from .._parts.markup import paragraph
from .._text import ORIENTATION_NAMES, amount, duration, roughly, shortened
from .base import Panel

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


class _Number(NamedTuple):
    """A box for a number is one for text, since a browser's own would drop the point of 2.5 or bend 1 into range."""

    kind: Callable[[str], float]
    least: float
    most: float

    def read(self, typed: str) -> float:
        with contextlib.suppress(ValueError):
            if self.least <= (number := self.kind(typed)) <= self.most:
                return number
        wanted = f"a {'whole ' * (self.kind is int)}number from {self.least:,} to {self.most:,}"
        raise ValueError(f"must be {wanted}, so “{shortened(typed, 40)}” was not used")


_NUMBERS = {
    "k": _Number(int, 2, 100_000),
    "epsilon": _Number(float, 0.001, 100),
    "orientation_epsilon": _Number(float, 0.001, 100),
    "colors": _Number(int, 1, 1000),
    "trials": _Number(int, 2, 100_000),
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

        number = functools.partial(widgets.Text, continuous_update=False)
        threads = kc.available_threads()
        self.fields = {
            "k": Field("Clique size k", number(), "Groups of k vertices, all linked."),
            "mode": Field("Answer", choice("mode")),
            "epsilon": Field("Peeling ε", number(), "Larger: fewer rounds, looser guarantee."),
            "colors": Field("Colours", number(), "More: faster, but noisier."),
            "trials": Field("Trials", number(), "More: a narrower interval."),
            "orientation": Field("Orientation", choice("orientation")),
            "orientation_epsilon": Field("Orientation ε", number(), "Larger: fewer rounds, higher out-degree."),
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
            "use_weights": Field(
                "Edge weights",
                widgets.Dropdown(options={"Count": True, "Ignore": False}),
                "If there are any, heavier is closer.",
            ),
            "nucleus_r": Field(
                "Nest by",
                widgets.Dropdown(),
                "Fewer than k vertices. Larger pieces: tighter nuclei, slower.",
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
        self.refusal, self.forecast = text(), text()
        self.folded = box("kc-card kc-fields", *(field for name, field in self.fields.items() if name not in _IN_SIGHT))
        show(self.folded, False)
        k, *others = (self.fields[name] for name in _IN_SIGHT)
        self.steps = [
            button(sign, functools.partial(self._step, by), tooltip=hint)
            for sign, by, hint in (("−", -1, "Lower k by one"), ("+", 1, "Raise k by one"))
        ]
        in_sight = (box("kc-stepped", k, *self.steps), *others, self.more)
        row = box(
            "kc-row kc-status kc-controls", *in_sight, self.status, self.bar, box("kc-row", self.run, self.cancel)
        )
        banners = (self.refusal, self.older, self.outlook, self.forecast, self.error)
        self.widget = box("kc-stack kc-tight", row, self.folded, *banners)
        self._has_run = False
        self._shown: Settings | None = None

    def _fold(self) -> None:
        opening = self.folded.layout.display == "none"
        show(self.folded, opening)
        mark(self.more, "mod-active", opening)

    def _step(self, by: int) -> None:
        with self.state.lock:
            self.state.configure(k=max(2, self.state.settings.k + by))

    def _edited(self, name: str, change: dict[str, Any]) -> None:
        with self.state.lock:
            if self._showing:
                return
            value, self.refusal.value = None if change["new"] == _NONE else change["new"], ""
            try:
                value = _NUMBERS[name].read(change["new"]) if name in _NUMBERS else value
            except ValueError as error:
                self.refusal.value = paragraph(
                    f"{self.fields[name].control.description} {error}.", "kc-banner kc-error"
                )
                self._show_setting(name)
            else:
                self.state.configure(**{name: value})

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
        self._shown = settings
        for name in self.fields:
            if shown is None or getattr(shown, name) != getattr(settings, name):
                self._show_setting(name)
        if shown is not None and shown != settings:
            self.refusal.value = ""
            self._show_setting("nucleus_r")
        self.steps[0].disabled = settings.k == 2

    def _show_setting(self, name: str) -> None:
        settings, control = self.state.settings, self.fields[name].control
        self._showing = True
        try:
            if name == "nucleus_r":
                pieces = tuple((plural.capitalize(), r) for r, (_, plural) in PIECES.items() if r < settings.k)
                if control.options != pieces:
                    control.options = pieces
                control.value = settings.r
            else:
                value = getattr(settings, name)
                control.value = str(value) if name in _NUMBERS else value is not False and (value or _NONE)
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
        told = running.get(RUN) if state.outlook else None  # the outlook says the same, and more
        forecasts = " ".join(
            each.forecast for each in running.values() if each.forecast and not (each.minor or each is told)
        )
        self.forecast.value = paragraph(forecasts, "kc-banner kc-doubt")
        self.status.value = paragraph(line)
        self.bar.value = 0 if job is None else job.fraction
        show(self.cancel if job else self.run, True)  # first, so that it can take the focus from the other
        show(self.run if job else self.cancel, False)
        show(self.bar, bool(job))
        asked_about = isinstance(error, kc.TwoModeError | kc.VertexTableError) and state.attempted is not state.source
        message = "" if failed is None or cancelled or asked_about else wording.failure(failed)
        self.error.value = paragraph(message, "kc-banner kc-error")
