"""Plotly figures in the page.

A `FigureWidget` would carry its own 5 MB of JavaScript and keep its state in deltas that a reload loses. A
`Chart` is one string of JSON, and all charts share the copy of plotly.js that `Plotly` brings.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import plotly.graph_objects as go
import traitlets
from plotly.offline import get_plotlyjs

from ..figures import template
from .scripts import Part, linked, view

TEMPLATES = {"light": template(), "dark": template(dark=True)}

# The end of plotly.js starts and registers its fifty kinds of trace, as in ``.register([a(),b(),…])``.
_REGISTERING = re.compile(r"\.register\(\[((?:[\w$]+\(\d*\),){30,}[\w$]+\(\d*\))\]\)")


def deferring(bundle: str) -> str:
    """Starting all kinds at once stalls the page for most of a second, so they are left in ``laterKinds``.

    A release of plotly.js that ends differently stays as it is.
    """
    return _REGISTERING.sub(
        lambda found: f".register((laterKinds.push(()=>{found[1].replace(',', ',()=>')}),[]))", bundle
    )


@functools.cache
def _plotly_script() -> str:
    # A browser compiles a function in parentheses with the script, in the background, and not when it is called.
    bundle = f"(function (laterKinds, module, exports, define) {{\n{deferring(get_plotlyjs())}\n}})"
    own = 'modules["views/plotly.js"]'
    return f"{linked('views/plotly.js')}{own}.startOnce({bundle});\nexport default {{ render: {own}.render }};"


class Plotly(Part):
    """Brings plotly.js, and shows nothing. It is large, so it comes only with the first chart."""

    def __init__(self) -> None:
        self._esm = _plotly_script()
        super().__init__()


class Picked(NamedTuple):
    """The `ids` of the clicked or boxed points, and the ends of the `box` under "x" and "y"."""

    ids: list[int]
    box: dict[str, list[float]] | None
    how: str  # for `State.select`


class Chart(Part):
    """Shows one of `figures`. The name of a saved picture starts with `stem`."""

    _esm = view("chart")

    figure = traitlets.Unicode().tag(sync=True)
    selects = traitlets.Bool().tag(sync=True)
    serial = traitlets.Int().tag(sync=True)
    stem = traitlets.Unicode().tag(sync=True)
    templates = traitlets.Dict(TEMPLATES).tag(sync=True)

    def __init__(self, on_pick: Callable[[Picked], object] | None = None, height: int | None = None) -> None:
        super().__init__(selects=on_pick is not None, _dom_classes=["kc-card", "kc-chart"])
        self._on_pick = on_pick
        self._height = height
        self._subject: object = None
        self._details: object = None
        self.on_msg(self._picked)

    def show(self, build: Callable[[], go.Figure], subject: object, *details: object, stem: str = "") -> None:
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
            self.serial, self.stem, self.figure = serial, stem, figure.to_json()

    def _picked(self, _: object, message: dict[str, Any], buffers: object) -> None:
        if self._on_pick is not None and message["serial"] == self.serial:
            self._on_pick(Picked(message["ids"], message.get("box"), message["how"]))
