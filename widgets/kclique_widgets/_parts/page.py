"""The frame of a dashboard: its style sheet, its keyboard, and its connection to the browser."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import traitlets

from .boxes import inside
from .scripts import Part, static, view

ROOT_STYLES = ["kc-root", "kc-explorer", "mathjax_ignore", "tex2jax_ignore"]


class Page(Part):
    """The first child of a dashboard. It shows nothing while Python can be reached.

    The browser keeps `memory` under `key`. `on_view` is called for each new view, with what was kept there under an
    earlier kernel, or None.
    """

    _esm = view("page")
    _css = static("shared.css", "groups/atlas.css", "explorer.css")

    key = traitlets.Unicode().tag(sync=True)
    memory = traitlets.Dict().tag(sync=True)

    def __init__(self, on_view: Callable[[dict[str, Any] | None], object], key: str = "") -> None:
        super().__init__(key=key)
        self._on_view = on_view
        self.on_msg(self._greeted)

    def _greeted(self, _: object, message: dict[str, Any], buffers: object) -> None:
        self._on_view(message["earlier"])
        self.send({"id": message["id"]})


def send_again(root: widgets.Widget) -> None:
    """A page drops the updates that come while it is restoring its widgets after a reload."""
    for widget in inside([root]):
        if isinstance(widget, widgets.Layout):
            widget.send_state("display")
        elif isinstance(widget, widgets.DOMWidget):
            widget.send_state([key for key in widget.keys if key not in ("_esm", "_css")])
