"""Plotly figures in the page.

A `FigureWidget` would carry its own 5 MB of JavaScript and keep its state in deltas that a reload loses. A
`Chart` is one string of JSON, and all charts share the copy of plotly.js that `Plotly` brings.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any

import anywidget
import plotly.graph_objects as go
import traitlets
from plotly.offline import get_plotlyjs

from .markup import plot_script, static

Pick = Callable[[list[int], bool], object]


# The end of plotly.js starts and registers its fifty kinds of trace, as in ``.register([a(),b(),…])``.
_REGISTERING = re.compile(r"\.register\(\[((?:[\w$]+\(\d*\),){30,}[\w$]+\(\d*\))\]\)")


@functools.cache
def _plotly_script() -> str:
    """Starting all kinds at once stalls the page for most of a second, so they are handed to views/plotly.js.

    A release of plotly.js that ends differently is run as it is.
    """
    bundle = _REGISTERING.sub(
        lambda found: f".register((laterKinds.push(()=>{found[1].replace(',', ',()=>')}),[]))", get_plotlyjs()
    )
    # A browser compiles a function in parentheses with the script, in the background, and not when it is called.
    start = f"const startPlotly = (function (laterKinds, module, exports, define) {{\n{bundle}\n}});"
    return f"{start}\n{static('views/plotly.js')}"


class Page(anywidget.AnyWidget):
    """Brings the style sheet, and shows nothing."""

    _esm = "export default { render({ el }) { el.hidden = true; } };"
    _css = static("shared.css", "groups/atlas.css", "explorer.css")


class Plotly(anywidget.AnyWidget):
    """Brings plotly.js, and shows nothing. It is large, so it comes only with the first chart."""

    def __init__(self) -> None:
        self._esm = _plotly_script()
        super().__init__()


class Chart(anywidget.AnyWidget):
    """Shows one of `figures`. `on_pick` gets the ids of clicked or boxed points, and if Shift was held."""

    _esm = static("dom.js") + plot_script() + static("views/chart.js")

    figure = traitlets.Unicode().tag(sync=True)
    selects = traitlets.Bool().tag(sync=True)
    serial = traitlets.Int().tag(sync=True)

    def __init__(self, on_pick: Pick | None = None, height: int | None = None) -> None:
        super().__init__(selects=on_pick is not None, _dom_classes=["kc-card", "kc-chart"])
        self._on_pick = on_pick
        self._height = height
        self._subject: object = None
        self._details: object = None
        self.on_msg(self._picked)

    def show(self, build: Callable[[], go.Figure], subject: object, *details: object) -> None:
        """Draw ``build()`` unless it was last drawn for this subject and these details.

        The user's zoom lasts as long as the subject, and clicks made on an earlier subject are ignored.
        """
        if (subject, details) == (self._subject, self._details):
            return
        serial = self.serial + (subject != self._subject)
        figure = build()
        figure.layout.uirevision = serial
        own = (
            figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
        )  # a lesson's reader may pass any figure
        meta = {"title": figure.layout.title.text or "", "caption": "", "height": figure.layout.height or 380} | own
        figure.layout.meta = meta | {"height": self._height or meta["height"]}
        self._subject, self._details = subject, details
        with self.hold_sync():
            self.serial, self.figure = serial, figure.to_json()

    def _picked(self, _: object, message: dict[str, Any], buffers: object) -> None:
        if self._on_pick is not None and message["serial"] == self.serial:
            self._on_pick(message["ids"], message["adding"])
