"""Two aids for a notebook of figures, as the lessons use them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets
import plotly.express as px
import plotly.graph_objects as go
import plotly.io as pio
from IPython.display import HTML, display

from ._parts.boxes import box
from ._parts.chart import Chart, Plotly
from ._parts.page import ROOT_STYLES, Page, send_again
from ._parts.player import Player
from .figures import template

__all__ = ["follow_theme", "play"]

_DARK = 'body:is([data-jp-theme-light="false"], [data-vscode-theme-kind="vscode-dark"]) .js-plotly-plot'
_PAPER = "var(--jp-layout-color0, #111)"


def follow_theme() -> None:
    """Make this notebook's plotly figures follow JupyterLab's theme, also when it changes after they were drawn.

    Plotly Express gets the look of `figures`, and the toolbar loses its button that uploads a figure.
    """
    px.defaults.template, px.defaults.height = template(), 380
    pio.renderers["plotly_mimetype"].config = {"showSendToCloud": False}
    display(HTML(f"<style>{_dark_rules()}</style>"))


def _dark_rules() -> str:
    """Plotly writes its colours into each element's style, where a rule can find the light ones and overrule them."""
    light, dark = template()["layout"], template(dark=True)["layout"]

    def swap(name: str, *keys: str) -> str:
        old, new = (functools.reduce(dict.__getitem__, keys, layout) for layout in (light, dark))
        spared = "text" if old == light["paper_bgcolor"] else "html"  # white text is on a coloured mark
        channels = ", ".join(str(int(old[at : at + 2], 16)) for at in (1, 3, 5))
        return f'{_DARK} [style*="{name}: rgb({channels})"]:not({spared}) {{ {name}: {new} !important; }}'

    return "\n".join(
        [
            f"{_DARK} .main-svg {{ background: none !important; }}",
            f"{_DARK} .bglayer .bg {{ fill: none !important; }}",
            f'{_DARK} [style*="text-shadow"] {{ text-shadow: 0 0 2px {_PAPER}, 0 0 2px {_PAPER} !important; }}',
            swap("fill", "paper_bgcolor"),
            swap("stroke", "paper_bgcolor"),
            swap("fill", "font", "color"),
            swap("stroke", "xaxis", "gridcolor"),
            swap("stroke", "xaxis", "linecolor"),
        ]
    )


def play(frames: Iterable[Any], *draws: Callable[[Any], go.Figure], start: int = 0) -> widgets.Widget:
    """A slider over `frames` with Back, Next and Play. Each of `draws` turns a frame into a figure.

    `start` is the place of the first frame shown, from 0.

    Returns
    -------
    Widget

    Examples
    --------
    >>> play(experiments.counting_steps(graph, 3), figures.step, figures.recursion_tree)  # doctest: +SKIP
    """
    frames = list(frames)
    if not draws or not all(map(callable, draws)):
        raise TypeError("play needs the frames, and then at least one function from a frame to a figure")
    if not 0 <= start < len(frames):
        raise ValueError(f"start must be the place of one of the {len(frames):,} frames, from 0, not {start!r}")
    charts = [Chart() for _ in draws]

    def show() -> None:
        place = player.frame_of("frames", len(frames), start)
        for chart, draw in zip(charts, draws, strict=True):
            chart.show(functools.partial(draw, frames[place]), "frames", place)

    player = Player(show, 1200)
    show()
    parts = (Page(lambda _: send_again(root)), player, box("kc-grid kc-steps", *charts), Plotly())
    root = widgets.VBox(parts, _dom_classes=ROOT_STYLES)
    return root
