"""Asks what a file is, where it is no plain list of edges."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import NamedTuple

import kclique_core as kc

from ..._model import wording
from ..._model.sources import Opened, Source
from ..._model.state import LOAD, State
from ..._parts.boxes import box, button, close_all, show, text
from ..._parts.markup import paragraph
from ..._text import shortened
from ..base import Panel

SIDES = {"rows": "The rows, or first set", "columns": "The columns, or second set", "lines": "The names in each line"}


class Offer(NamedTuple):
    question: str
    answers: dict[str, Callable[[], object]]


def _which_side(state: State, source: Source, choices: tuple[Hashable, ...]) -> Offer:
    def name(choice: Hashable) -> str:
        return f"Column {choice + 1}" if isinstance(choice, int) else SIDES.get(str(choice), shortened(choice, 40))

    def keep(choice: Hashable) -> None:
        state.load(source.changed(two_mode=choice))

    question = (
        f"{source.name} seems to link two kinds of thing, such as people and events. "
        "Which side should be the vertices? Two of them are then linked if they have something in common."
    )
    return Offer(question, {name(choice): functools.partial(keep, choice) for choice in choices})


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
        return _which_side(state, source, error.choices)
    if source is not state.source and isinstance(error, kc.VertexTableError):
        return _attach_it(state, source, opened)
    if opened is None:
        return None
    if state.previous:
        return _attach_it(state, opened.source, state.previous)
    if choices := wording.sides_offered(opened.whole):
        return _which_side(state, opened.recipe, choices)
    doubts = wording.doubts(opened)
    return Offer(" ".join(doubts), {}) if doubts else None


class Offers(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.question, self.answers = text(), box("kc-row")
        self.widget = box("kc-row kc-banner kc-doubt", self.question, self.answers)
        self._shown: object = None

    def refresh(self) -> None:
        made = offer(self.state)
        show(self.widget, made is not None)
        subject = made and (self.state.attempted, self.state.opened, made.question)
        if made is not None and subject != self._shown:
            self.question.value = paragraph(made.question, "")
            old, self.answers.children = self.answers.children, [button(*answer) for answer in made.answers.items()]
            close_all(old)
        self._shown = subject
