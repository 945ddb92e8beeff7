"""One move of the counting algorithm, and the recursion tree up to it."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from .._model.walkthrough import Call, Step
from .._text import amount, for_plotly, positions_of, shortened
from ._drawing import draw
from ._networks import canvas, lines
from ._style import BLUE, GREEN, GREY, ORANGE, PURPLE, Trace, blank, figure, points

_VERTEX_SIZE = 26
_LETTERS_ACROSS = 66  # of the tree, beside the drawing of the graph
_MOST_LEAVES = 28  # of a larger tree, only the branch of the current first vertex is drawn


def _arrows(xy: np.ndarray, edges: np.ndarray, colour: str, width: float) -> Trace:
    head = {"symbol": "arrow", "angleref": "previous", "standoff": _VERTEX_SIZE / 2, "color": colour}
    marker = head | {"size": [0, 9 + 2 * width, 0] * len(edges), "opacity": 1, "line": {"width": 0}}
    return lines(xy, edges, colour, width) | {"mode": "lines+markers", "marker": marker}


def step(step: Step) -> go.Figure:
    """Draw one of `experiments.counting_steps`. All the steps of a graph share a layout.

    Returns
    -------
    Figure
    """
    graph = step.graph
    if graph.n == 0:
        return blank("Step through", "The graph has no vertices.")
    drawing = draw(graph, np.arange(graph.n), "")
    rank = np.full(graph.n, graph.n)
    rank[positions_of(drawing.labels, step.ranked)] = np.arange(len(step.ranked))
    chosen, pivot, candidate = (
        np.isin(np.arange(graph.n), positions_of(drawing.labels, labels))
        for labels in (step.clique, step.pivots, step.candidates)
    )
    edges = np.take_along_axis(drawing.edges, np.argsort(rank[drawing.edges], axis=1), axis=1)
    directed = rank[edges[:, 0]] < graph.n
    inside = (chosen | pivot)[edges].all(axis=1)
    offered = chosen[edges[:, 0]] & candidate[edges[:, 1]]
    traces = [
        lines(drawing.xy, edges[~directed], "rgba(139,147,161,0.4)"),
        _arrows(drawing.xy, edges[directed & ~inside & ~offered], "rgba(139,147,161,0.7)", 1),
        _arrows(drawing.xy, edges[offered], GREEN, 2),
        _arrows(drawing.xy, edges[inside], ORANGE, 3),
    ]
    names = np.array([for_plotly(shortened(label, 18)) for label in drawing.labels.tolist()], object)
    others = ~chosen & ~pivot & ~candidate
    x, y = drawing.xy.T
    orienting = step.phase == "orient"
    for name, colour, kept in (
        ("not ranked yet", GREY, others & (rank == graph.n)),
        ("ranked", BLUE, others & (rank < graph.n)),
        ("ranked now" if orienting else "chosen", ORANGE, chosen),
        ("pivots", PURPLE, pivot),
        ("its later neighbours" if orienting else "candidates", GREEN, candidate),
    ):
        style = {
            "mode": "markers+text",
            "textposition": "top center",
            "cliponaxis": False,
            "textfont": {"shadow": "auto"},
        }
        marker = {"size": _VERTEX_SIZE, "color": colour, "symbol": "square" if kept is pivot else "circle"}
        shown = names[kept].tolist()
        traces.append(points(x[kept], y[kept], shown, text=shown, name=name, marker=marker, **style))
    ranked = rank < graph.n
    numbers = {"text": (rank[ranked] + 1).astype(str).tolist(), "textfont": {"color": "white", "weight": 700}}
    traces.append(points(x[ranked], y[ranked], [], mode="text", hoverinfo="skip", showlegend=False, **numbers))
    title = "Orienting: the numbers are ranks" if orienting else f"Counting: {amount(step.total, 'clique')} found"
    with_names = np.vstack((drawing.xy, drawing.xy + np.ptp(drawing.xy, axis=0) * (0, 0.08)))  # clear of the legend
    return canvas(traces, with_names, title, step.text, showlegend=True)


def _placed(calls: tuple[Call, ...], shown: range) -> np.ndarray:
    """Leaves side by side, each other call above the middle of its leaves, and a last row for the root."""
    xy = np.zeros((len(calls) + 1, 2))
    leaves: dict[int, list[int]] = {place: [] for place in (*shown, -1)}
    parents = {calls[place].parent for place in shown}
    for place in shown:
        xy[place, 1] = xy[calls[place].parent, 1] - 1
        if place not in parents:
            column = len(leaves[-1])
            for above in (*_path(calls, place), -1):
                leaves[above].append(column)
    for place, columns in leaves.items():
        xy[place, 0] = (columns[0] + columns[-1]) / 2
    return xy


def _path(calls: tuple[Call, ...], place: int) -> list[int]:
    return [] if place < 0 else [*_path(calls, calls[place].parent), place]


def _names_with_room(vertices: list[Any], xy: np.ndarray, current: np.ndarray, letters_per_column: float) -> list[str]:
    """A name is written whole or not at all, since its start may be another's too. The current path has priority."""
    names = [str(vertex) for vertex in vertices]
    ends = xy[:, 0] + (np.array([len(name) for name in names]) + 1.5) / letters_per_column
    texts = []
    for (x, y), name, end, is_current in zip(xy, names, ends, current, strict=True):
        row = xy[:, 1] == y
        covers = (row & (xy[:, 0] > x) & (xy[:, 0] < end)).any()
        is_covered = (row & current & (xy[:, 0] < x) & (ends > x)).any()
        texts.append(for_plotly(shortened(name, 30)) if is_current or not (covers or is_covered) else "")
    return texts


def recursion_tree(step: Step) -> go.Figure:
    """Draw the calls that one of `experiments.counting_steps` has made so far, with the path to the current one.

    Returns
    -------
    Figure
    """
    title, calls = "The recursion tree", step.calls
    if not step.n_calls:
        return blank(title, "The tree grows once the vertices are ranked and the counting starts.", 440)
    path, shown = _path(calls, step.n_calls - 1), range(len(calls))
    caption = "Each call adds one vertex to those above it. A number below a call is the cliques that it finds."
    if len(calls) - len({call.parent for call in calls}) >= _MOST_LEAVES:
        shown = range(path[0], next((p for p in range(path[0] + 1, len(calls)) if calls[p].parent < 0), len(calls)))
        caption += f" Only the calls that start from {calls[path[0]].vertex} are drawn."
    xy, made = _placed(calls, shown), np.array([place for place in shown if place < step.n_calls])
    n_columns = xy[:, 0].max() + 1
    branches = np.column_stack((made, [calls[place].parent for place in made]))
    current = np.isin(made, path) & (step.phase == "count")
    pivot, found = np.array([(calls[place].is_pivot, calls[place].found) for place in made]).T
    names = [for_plotly(shortened(calls[place].vertex, 60)) for place in made]
    texts = _names_with_room([calls[place].vertex for place in made], xy[made], current, _LETTERS_ACROSS / n_columns)
    marker = {
        "size": float(np.clip(330 / n_columns, 4, 16)),
        "color": np.where(current, np.where(pivot, PURPLE, ORANGE), np.where(found, GREEN, GREY)).tolist(),
        "symbol": np.where(pivot, "square", "circle").tolist(),
        "opacity": 1,
    }
    labelled = {
        "mode": "markers+text",
        "text": texts,
        "textposition": "middle right",
        "textfont": {"shadow": "auto", "size": 11},
    }
    leaves = np.flatnonzero(found)
    lower = xy[made][leaves, 0] % 2 * (len(f"+{found.max():,}") > _LETTERS_ACROSS / n_columns)  # every other one
    counted = {
        "mode": "markers+text",
        "marker": {"size": marker["size"], "color": "rgba(0,0,0,0)"},
        "text": [f"{'<br>' * int(low)}+{count:,}" for count, low in zip(found[leaves], lower, strict=True)],
        "textposition": "bottom center",
        "textfont": {"weight": 700, "size": 11},
    }
    x, y = xy[made].T
    traces = [
        lines(xy, branches[~current], "rgba(139,147,161,0.5)"),
        lines(xy, branches[current], ORANGE, 3),
        points(x, y, names, marker=marker, name="calls", cliponaxis=False, **labelled),
        points(x[leaves], y[leaves], [], name="found", hoverinfo="skip", cliponaxis=False, **counted),
    ]
    axes = {
        "xaxis": {"visible": False, "range": [-0.8, n_columns]},
        "yaxis": {"visible": False, "range": [xy[:, 1].min() * 1.12 - 0.2, 0.1]},
    }
    caption += " Squares are pivots." * bool(pivot.any()) + " Point at a call for its vertex." * ("" in texts)
    return figure(traces, f"{title}: {amount(step.n_calls, 'call')}", caption, 440, **axes)
