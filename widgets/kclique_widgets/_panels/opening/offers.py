"""Asks what a file is, where it is no plain list of edges."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import kclique_core as kc

from ..._model.opening import remedies, wording
from ..._model.opening.sources import Opened, Source
from ..._model.state import LOAD, State
from ..._parts.boxes import box, button, close_all, show, text
from ..._parts.markup import paragraph
from ..._text import shortened
from ..base import Panel

_JOB = "other sides"
_ROWS_SEEN = 200


class Offer(NamedTuple):
    question: str
    answers: dict[str, Callable[[], object]]


def _rereadings(state: State, source: Source, proposals: dict[str, dict[str, Any]]) -> dict[str, Callable[[], object]]:
    return {text: functools.partial(state.load, source.changed(**options)) for text, options in proposals.items()}


def _which_side(state: State, source: Source, sides: list[dict[str, Any]]) -> Offer:
    def name(side: Any) -> str:
        text = remedies.SIDES.get(str(side), remedies.column_name(side))
        return text.capitalize() if isinstance(side, int) else text

    question = (
        f"{source.name} seems to link two kinds of thing, such as people and events. "
        "Which side should be the vertices? Two of them are then linked if they have something in common."
    )
    return Offer(question, _rereadings(state, source, {name(options["two_mode"]): options for options in sides}))


def _other_sides(state: State, source: Source) -> list[dict[str, Any]] | None:
    """None while the file is being looked at."""

    def look(**_: Any) -> list[dict[str, Any]]:
        layout = {name: source.options.get(name) for name in ("format", "delimiter", "columns", "header")}
        try:
            return remedies.other_sides(kc.preview(source.value, rows=_ROWS_SEEN, **layout))
        except (ValueError, OSError):
            return []

    return state.derived(_JOB, source, "Reading the first rows", look, minor=True) if source.kind == "file" else []


def _attach_it(state: State, table: Source, edges: Opened | None) -> Offer:
    question = f"{table.name} looks like a table of vertices, with one row for each, and not like a list of edges."
    if edges is None:
        return Offer(f"{question} Open the edges first, and then add this file with “Vertex table…”.", {})
    attach = functools.partial(state.attach, table, edges)
    return Offer(question, {f"Attach it to {shortened(edges.source.name, 40)}": attach})


def offer(state: State) -> Offer | None:
    """The question about an earlier session, about the source that was just refused, or about the graph on show."""
    source, opened, error = state.attempted, state.opened, state.failed and state.failed.error
    if (earlier := state.earlier) is not None:
        name = shortened(earlier.source.name, 40)
        question = f"Before the kernel was restarted, {name} was open here, at k = {earlier.settings.k}."
        return Offer(question, {f"Open {name} again": state.resume, "No, thanks": lambda: state.offer(None)})
    if source is None or LOAD in state.jobs.running:
        return None
    if source is not state.source and isinstance(error, kc.TwoModeError):
        sides = [options for options in remedies.proposed(str(error)) if "two_mode" in options]
        plain = [{"two_mode": choice} for choice in error.choices]
        return _which_side(state, source, [*plain, *sides])
    if source is not state.source and isinstance(error, kc.VertexTableError):
        return _attach_it(state, source, opened)
    if opened is None:
        return None
    if state.previous:
        return _attach_it(state, opened.source, state.previous)
    proposals = remedies.proposed(" ".join(opened.whole.report.notes))
    if sides := [options for options in proposals if "two_mode" in options]:
        better = _other_sides(state, opened.source) if len(sides) > 1 else []  # with two, they are the two ends
        return None if better is None else _which_side(state, opened.recipe, better or sides)
    if not (doubts := wording.doubts(opened)):
        return None
    named = {f"Use {remedies.in_words(options)}": options for options in proposals if opened.source.kind == "file"}
    return Offer(" ".join(doubts), _rereadings(state, opened.recipe, named))


class Offers(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.question, self.answers = text(), box("kc-row")
        self.widget = box("kc-row kc-banner kc-doubt", self.question, self.answers)
        self._shown: object = None

    def refresh(self) -> None:
        made = offer(self.state)
        show(self.widget, made is not None)
        subject = made and (self.state.attempted, self.state.opened, made.question, list(made.answers))
        if made is not None and subject != self._shown:
            self.question.value = paragraph(made.question, "")
            old, self.answers.children = self.answers.children, [button(*answer) for answer in made.answers.items()]
            close_all(old)
        self._shown = subject
