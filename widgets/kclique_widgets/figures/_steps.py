"""One move of the counting algorithm."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from .._model.walkthrough import Step
from .._text import amount, for_plotly, positions_of, shortened
from ._drawing import draw
from ._networks import canvas, lines
from ._style import BLUE, GREEN, GREY, ORANGE, Trace, blank, points

_VERTEX_SIZE = 26


def _arrows(xy: np.ndarray, edges: np.ndarray, colour: str, width: float) -> Trace:
    head = {"symbol": "arrow", "angleref": "previous", "standoff": _VERTEX_SIZE / 2, "color": colour}
    marker = head | {"size": [0, 9 + 2 * width, 0] * len(edges), "opacity": 1, "line": {"width": 0}}
    return lines(xy, edges, colour, width) | {"mode": "lines+markers", "marker": marker}


def step(step: Step) -> go.Figure:
    """Draw one of `experiments.counting_steps`. All the steps of a graph share a layout."""
    graph = step.graph
    if graph.n == 0:
        return blank("Step through", "The graph has no vertices.")
    drawing = draw(graph, np.arange(graph.n), "")
    rank = np.full(graph.n, graph.n)
    rank[positions_of(drawing.labels, step.ranked)] = np.arange(len(step.ranked))
    chosen, candidate = (
        np.isin(np.arange(graph.n), positions_of(drawing.labels, labels)) for labels in (step.clique, step.candidates)
    )
    edges = np.take_along_axis(drawing.edges, np.argsort(rank[drawing.edges], axis=1), axis=1)
    directed = rank[edges[:, 0]] < graph.n
    inside = chosen[edges].all(axis=1)
    offered = chosen[edges[:, 0]] & candidate[edges[:, 1]]
    traces = [
        lines(drawing.xy, edges[~directed], "rgba(139,147,161,0.4)"),
        _arrows(drawing.xy, edges[directed & ~inside & ~offered], "rgba(139,147,161,0.7)", 1),
        _arrows(drawing.xy, edges[offered], GREEN, 2),
        _arrows(drawing.xy, edges[inside], ORANGE, 3),
    ]
    names = np.array([for_plotly(shortened(label, 18)) for label in drawing.labels.tolist()], object)
    others = ~chosen & ~candidate
    x, y = drawing.xy.T
    orienting = step.phase == "orient"
    for name, colour, kept in (
        ("not ranked yet", GREY, others & (rank == graph.n)),
        ("ranked", BLUE, others & (rank < graph.n)),
        ("ranked now" if orienting else "chosen", ORANGE, chosen),
        ("its later neighbours" if orienting else "candidates", GREEN, candidate),
    ):
        style = {
            "mode": "markers+text",
            "textposition": "top center",
            "cliponaxis": False,
            "textfont": {"shadow": "auto"},
        }
        marker = {"size": _VERTEX_SIZE, "color": colour}
        shown = names[kept].tolist()
        traces.append(points(x[kept], y[kept], shown, text=shown, name=name, marker=marker, **style))
    ranked = rank < graph.n
    numbers = {"text": (rank[ranked] + 1).astype(str).tolist(), "textfont": {"color": "white", "weight": 700}}
    traces.append(points(x[ranked], y[ranked], [], mode="text", hoverinfo="skip", showlegend=False, **numbers))
    title = "Orienting: the numbers are ranks" if orienting else f"Counting: {amount(step.total, 'clique')} found"
    return canvas(traces, drawing.xy, title, step.text, showlegend=True)
