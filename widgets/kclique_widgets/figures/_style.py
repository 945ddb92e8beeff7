"""The look that all figures share."""

from __future__ import annotations

import math
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from .._text import for_plotly

# Each colour can be read on white and on near-black, so a change of theme swaps only the template.
BLUE, ORANGE, GREEN, PURPLE, PINK, GREY = "#3b82f6", "#f97316", "#10a37f", "#8b5cf6", "#ec2d84", "#8b93a1"
SCALE = [[0, "#8fd0e0"], [0.4, BLUE], [0.75, PURPLE], [1, ORANGE]]

_CAPTION_WIDTH = 100  # characters that fit a notebook's narrowest output area
_LINE_HEIGHT = 17

Trace = dict[str, Any]


def template(dark: bool = False) -> dict[str, Any]:
    """The plotly template of these figures.

    Returns
    -------
    dict

    Examples
    --------
    >>> figure.update_layout(template=figures.template(dark=True))  # doctest: +SKIP
    """
    paper, ink, grid, line = (
        ("#16181d", "#d5d9e0", "#2b2f38", "#4a505c") if dark else ("#ffffff", "#2b3240", "#eceef2", "#c5cad3")
    )
    axis = {
        "gridcolor": grid,
        "linecolor": line,
        "zeroline": False,
        "showline": True,
        "automargin": True,
        "exponentformat": "power",
        "minexponent": 5,
        "separatethousands": True,
        "title": {"standoff": 8, "font": {"size": 12}},
    }
    return {
        "layout": {
            "paper_bgcolor": paper,
            "plot_bgcolor": paper,
            "font": {
                "family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
                "size": 12,
                "color": ink,
            },
            "colorway": [BLUE, ORANGE, GREEN, PURPLE, PINK],
            "xaxis": axis,
            "yaxis": axis,
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": paper, "bordercolor": line, "font": {"color": ink}, "align": "left"},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GREY, "activecolor": BLUE},
        }
    }


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def log_axis(title: str, values: np.ndarray) -> dict[str, Any]:
    """A log axis for counts, with a few round ticks. Plotly's own crowd a short range with fractions."""
    low, high = np.log10(values.min()), np.log10(values.max())
    room = max(0.06 * (high - low), 0.15 if high - low > 0.4 else 0.4)
    first, last = math.floor(low - room), min(math.ceil(high + room), sys.float_info.max_10_exp - 1)
    stride = math.ceil((high - low + 0.01) / 6)
    ticks = [(digit, power) for power in range(max(first, 0), last + 1, stride) for digit in (1, 2, 5)]
    ticks = [(digit, power) for digit, power in ticks if digit == 1 or high - low < 2]
    texts = [
        f"{digit * 10**power:,}" if high < 4.5 else f"{f'{digit}×' * (digit > 1)}10<sup>{power}</sup>"
        for digit, power in ticks
    ]
    marks = {"tickvals": [digit * 10.0**power for digit, power in ticks], "ticktext": texts}
    return axis(f"{title} (log)", type="log", range=[low - room, high + room], **marks)


def whole_axis(title: str, largest: float, **more: Any) -> dict[str, Any]:
    """A linear axis that has no tick between two integers."""
    return axis(title, **({"dtick": 1} if largest <= 8 else {}), **more)


def figure(traces: Sequence[Trace], title: str, caption: str, height: int = 320, **layout: Any) -> go.Figure:
    """A figure whose plot is `height` pixels high, below its title and a sentence on how to read it.

    ``layout.meta`` repeats the three, for pages that set the text themselves.
    """
    lines = [for_plotly(line) for line in textwrap.wrap(caption, _CAPTION_WIDTH)]
    top = (90 if layout.get("showlegend") else 62) + _LINE_HEIGHT * len(lines)
    heading = {
        "text": f"<b>{for_plotly(title)}</b>",
        "subtitle": {"text": "<br>".join(lines), "font": {"size": 12}},
        "font": {"size": 15},
        "x": 0.01,
        "y": 1 - 22 / (height + top),
    }
    defaults = {
        "template": template(),
        "title": heading,
        "meta": {"title": title, "caption": caption, "height": height},
        "height": height + top,
        "margin": {"l": 12, "r": 16, "t": top, "b": 12},
        "showlegend": False,
    }
    return go.Figure(data=list(traces), layout=defaults | layout)


def blank(title: str, reason: str, height: int = 160) -> go.Figure:
    """Stands in for a figure that has nothing to show, and says why."""
    text = "<br>".join(map(for_plotly, textwrap.wrap(reason, 44)))
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False}
    return figure([], title, "", height, annotations=[note], xaxis=hidden, yaxis=hidden)


def points(x: Any, y: Any, hover: Sequence[str], ids: Any = None, **more: Any) -> Trace:
    """A scatter trace. A click on a point reports its id, and only plain lists survive that trip."""
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "hovertext": hover, "hoverinfo": "text"}
    return trace | ({} if ids is None else {"customdata": np.asarray(ids).tolist()}) | more


def rings(x: Any, y: Any, size: Any = 13) -> list[Trace]:
    """The marks around selected points: one trace, or none."""
    marker = {"symbol": "circle-open", "size": size, "color": PINK, "line": {"width": 2.5}}
    trace = points(x, y, [], name="selected", marker=marker, hoverinfo="skip", showlegend=False)
    return [trace] if len(x) else []


def floats(values: Any) -> np.ndarray:
    """Coordinates for exact counts of any size. The text of a figure never comes from these."""
    array = np.asarray(values)
    if array.dtype == object:
        array = np.minimum(array, int(sys.float_info.max))
    return array.astype(float)
