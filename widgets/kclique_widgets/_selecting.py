"""What `Explorer` and `GroupMap` share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets
import traitlets

from ._model.state import State
from ._parts.boxes import close_all


class Selecting(widgets.VBox):
    """A box over a `State`, whose selection it has as a trait."""

    children: tuple[widgets.Widget, ...]
    selection = traitlets.Any()

    def __init__(self, state: State, children: Iterable[widgets.Widget], **options: Any) -> None:
        self._state = state
        self._published: object = None
        self._publishing = False
        super().__init__(list(children), **options)
        state.watchers.append(self._publish)

    def close(self) -> None:
        """Stop all work and remove the view."""
        if hasattr(self, "_state"):
            self._state.close()
        if self.comm is not None:
            close_all([*self.children, self.layout])
        super().close()

    @traitlets.default("selection")
    def _no_selection(self) -> list[Any]:
        return []

    @traitlets.validate("selection")
    def _select(self, proposal: dict[str, Any]) -> list[Any]:
        state = self._state
        with state.lock:
            if not self._publishing:
                state.select_labels(proposal["value"])
            self._publishing = False
            return state.selection

    def _publish(self) -> None:
        state = self._state
        if self._published != (state.graph, state.selected):
            self._published, self._publishing = (state.graph, state.selected), True
            self.selection = state.selection
