"""The search box, and the line that says in every tab what is selected."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._model import search, vertices
from .._model.state import State
from .._parts.atlas import SearchBox
from .._parts.boxes import box, button, show, text
from .._parts.markup import paragraph
from .._text import exact, listed, shortened
from .base import Panel

_NAMES_SHOWN = 3


class SelectionBar(Panel):
    """`reveal` shows the selection on the map."""

    def __init__(self, state: State, reveal: Callable[[], object]) -> None:
        super().__init__(state)
        self._reveal = reveal
        self.search, self.line = SearchBox(self._answer), text()
        self.widget = box(
            "kc-row kc-selection", self.line, button("Show", reveal), button("Clear", lambda: state.select([]))
        )

    def _answer(self, message: dict[str, Any]) -> dict[str, Any]:
        state, opened, query = self.state, self.state.opened, message["query"]
        found = [] if opened is None else search.suggest(opened, query)
        place = message.get("place")
        taken = bool(message.get("take")) and (place or 0) < len(found) and (place is not None or not found[0].guess)
        with state.lock:
            if taken and opened is state.opened:
                positions = found[place or 0].positions.tolist()
                state.select(positions, "add" if message.get("adding") else "select")
                self._reveal()
        note = search.not_found(found[0].unknown) if found and not (taken and place) else ""
        shown = [{"text": each.text, "detail": each.detail, "guess": each.guess} for each in found]
        return {"query": query, "suggestions": shown, "note": note, "taken": taken}

    def refresh(self) -> None:
        graph, selected = self.state.graph, self.state.selected
        show(self.widget, bool(selected))
        if selected and graph is not None:
            names = listed(shortened(name, 24) for name in vertices.names(graph, selected[:_NAMES_SHOWN]))
            more = ", …" * (len(selected) > _NAMES_SHOWN)
            self.line.value = paragraph(f"{exact(len(selected))} selected: {names}{more}", "kc-selected")
