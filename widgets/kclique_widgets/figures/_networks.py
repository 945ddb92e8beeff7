"""Drawings of a graph, or of its dense part."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .._model.vertices import distinct, value_text
from .._text import amount, exact, for_plotly, n_vertices, positions_of, rounded, shortened
from ._drawing import Drawing, descending, draw
from ._rounds import threshold_text
from ._style import BLUE, GREEN, ORANGE, PURPLE, SCALE, Trace, blank, figure, floats, points, rings

_MAX_NAMED = 40  # with more vertices, only a few names are written
_FEW_NAMES = 10
_ROOM_FOR_A_COUNT = 19  # pixels
_COLOURS, _SYMBOLS = (BLUE, ORANGE, GREEN, PURPLE), ("circle", "square", "triangle-up", "diamond")  # of categories
_FADED = "rgba(139,147,161,0.3)"


def lines(xy: np.ndarray, edges: np.ndarray, colour: str, width: float = 1.0) -> Trace:
    path = np.full((len(edges), 3, 2), np.nan, np.float32)
    path[:, :2] = xy[edges]
    x, y = path.reshape(-1, 2).T
    line = {"color": colour, "width": width}
    return points(x, y, [], mode="lines", name="edges", line=line, hoverinfo="skip", showlegend=False)


def canvas(traces: Sequence[Trace], xy: np.ndarray, title: str, caption: str, **layout: Any) -> go.Figure:
    """A figure without axes, with room around `xy` for names."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    room = np.maximum(high - low, 0.5) * (0.12, 0.07)
    x, y = ({"visible": False, "range": [low[side] - room[side], high[side] + room[side]]} for side in (0, 1))
    return figure(traces, title, caption, 440, xaxis=x, yaxis=y, **layout)


def _size(drawing: Drawing) -> float:
    return float(np.clip(110 / np.sqrt(len(drawing.labels)), 7, 18))


def _edges(drawing: Drawing, kept: np.ndarray | slice = slice(None)) -> Trace:
    opacity = np.clip(7 / np.sqrt(len(drawing.edges) + 1), 0.1, 0.55)
    return lines(drawing.xy, drawing.edges[kept], f"rgba(139,147,161,{opacity:.2f})")


def _vertices(drawing: Drawing, kept: np.ndarray, details: Sequence[str], marker: dict, **more: Any) -> Trace:
    """The trace of the vertices where `kept` is true. A point's id is its position in the whole graph."""
    labels = drawing.labels.tolist()
    hover = [f"<b>{for_plotly(shortened(labels[i], 60))}</b>{details[i]}" for i in np.flatnonzero(kept).tolist()]
    marker = {"size": _size(drawing), "opacity": 1, "line": {"width": 0}} | marker
    x, y = drawing.xy[kept].T
    return points(x, y, hover, drawing.positions[kept], marker=marker, **more)


def _names_and_rings(
    drawing: Drawing, importance: np.ndarray, selection: Iterable[Any], size: float = 0
) -> list[Trace]:
    """Rings around the selection, and the names that have room: selected first, then important ones."""
    size = size or _size(drawing)
    chosen = positions_of(drawing.labels, selection)
    chosen = chosen[chosen >= 0]
    labels = drawing.labels.tolist()
    scaled = drawing.xy / np.maximum(np.ptp(drawing.xy, axis=0), 1e-9)
    named: list[int] = []
    height = 0.12 if len(labels) > _MAX_NAMED else 0.05
    for vertex in dict.fromkeys([*chosen.tolist(), *descending(importance).tolist()]):
        width = 0.02 + 0.016 * len(shortened(labels[vertex], 18))
        if not (np.abs(scaled[named] - scaled[vertex]) < (width, height)).all(axis=1).any():
            named.append(vertex)
        if len(labels) > _MAX_NAMED and len(named) == _FEW_NAMES:
            break
    x, y = drawing.xy.T
    names = points(
        x[named],
        y[named],
        [],
        mode="markers+text",
        marker={"size": size, "color": "rgba(0,0,0,0)"},
        text=[for_plotly(shortened(labels[vertex], 18)) for vertex in named],
        textposition="top center",
        textfont={"size": 11, "shadow": "auto"},
        cliponaxis=False,
        name="names",
        hoverinfo="skip",
        showlegend=False,
    )
    return [*rings(x[chosen], y[chosen], size + 7), names]


def network(
    graph: Any,
    values: pd.Series | None = None,
    *,
    name: str | None = None,
    title: str = "The network",
    selection: Iterable[Any] = (),
) -> go.Figure:
    """Draw a graph, coloured by `values`. Of a large one, the vertices with the highest values are drawn.

    Parameters
    ----------
    values
        A number or a category per vertex, indexed by label, such as counts or teams. The default is the degree. With
        categories, the vertices of the highest degree are drawn.
    name
        What the values are called; by default the name of the Series.
    selection
        Labels of vertices to ring.

    Returns
    -------
    Figure
    """
    graph = kc.load(graph)
    if graph.n == 0:
        return blank(title, "The graph has no vertices.")
    name = name or ("degree" if values is None else str(values.name or "value"))
    if values is not None and not _is_numbers(values):
        return _by_category(graph, values.astype(object).reindex(graph.labels), name, title, selection)
    numbers = (graph.degrees() if values is None else values.reindex(graph.labels, fill_value=0)).to_numpy()
    drawing = draw(graph, descending(numbers), f"with the highest {name}")
    shown = numbers[drawing.positions]
    details = [f"<br>{for_plotly(name)}: {threshold_text(number)}" for number in shown.tolist()]
    bar = {
        "title": {"text": for_plotly(name), "side": "right"},
        "thickness": 10,
        "len": 0.7,
        "outlinewidth": 0,
    }
    marker = {"color": floats(shown), "colorscale": SCALE, "colorbar": bar | {"exponentformat": "power"}}
    traces = [
        _edges(drawing),
        _vertices(drawing, np.full(len(shown), True), details, marker if len(set(shown)) > 1 else {"color": BLUE}),
        *_names_and_rings(drawing, shown, selection),
    ]
    caption = f"Linked vertices are drawn close together, and the colour gives their {name}.{drawing.left_out}"
    return canvas(traces, drawing.xy, title, caption)


def _is_numbers(values: pd.Series) -> bool:
    """Counts beyond 64 bits are objects."""
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    return not is_categorical and pd.api.types.infer_dtype(values) in (
        "integer",
        "floating",
        "mixed-integer-float",
        "empty",
    )


def _by_category(graph: kc.Graph, values: pd.Series, name: str, title: str, selection: Iterable[Any]) -> go.Figure:
    degrees = graph.degrees().to_numpy()
    drawing = draw(graph, descending(degrees), "with the highest degree")
    codes, categories = distinct(values.iloc[drawing.positions])
    texts = [for_plotly(shortened(value_text(value), 40)) for value in categories]
    details = [f"<br>{for_plotly(name)}: {[*texts, 'no value'][code]}" for code in codes]
    inks = [{"color": colour, "symbol": symbol} for symbol in _SYMBOLS for colour in _COLOURS]
    commonest = np.argsort(-np.bincount(codes + 1, minlength=len(texts) + 1)[1:], kind="stable")[: len(inks)]
    traces = [
        _vertices(drawing, codes == code, details, ink, name=texts[code])
        for code, ink in zip(commonest, inks, strict=False)
    ]
    for label, kept in ("others", (codes >= 0) & ~np.isin(codes, commonest)), ("no value", codes < 0):
        traces += [_vertices(drawing, kept, details, {"color": _FADED}, name=label)] if kept.any() else []
    traces = [_edges(drawing), *traces, *_names_and_rings(drawing, degrees[drawing.positions], selection)]
    caption = f"Linked vertices are drawn close together, and the colour gives their {name}.{drawing.left_out}"
    legend = {"orientation": "v", "x": 1, "y": 1, "yanchor": "top"}
    return canvas(traces, drawing.xy, title, caption, showlegend=True, legend=legend)


def peeling_round(
    graph: Any, peeling: kc.Peeling, round: int = 1, *, selection: Iterable[Any] = (), counts: bool = False
) -> go.Figure:
    """Draw the graph as `round` finds it: what is gone, what the round removes and what stays.

    Every round has the same layout. Of a large graph, the vertices peeled last are drawn. With `counts`, each vertex
    shows the cliques that it is still in, which takes a count of what is left.

    Returns
    -------
    Figure
    """
    if peeling.rounds.empty:
        return blank("Peeling the network", "The graph has no vertices to peel.")
    if round not in peeling.rounds.index:
        raise ValueError(f"round must be from 1 to {len(peeling.rounds)}, not {round!r}")
    graph = kc.load(graph)
    drawing = draw(graph, descending(peeling.peeled_in), "peeled last")
    peeled_in = peeling.peeled_in.to_numpy()[drawing.positions]
    at_first = peeling.counts.to_numpy()[drawing.positions]
    details = [
        f"<br>{amount(count, f'{peeling.k}-clique')} at the start<br>peeled in round {last:,}"
        for count, last in zip(at_first.tolist(), peeled_in.tolist(), strict=True)
    ]
    size = max(_size(drawing), _ROOM_FOR_A_COUNT * counts)
    faded = {"color": _FADED, "size": _size(drawing) * 0.6}
    traces = [
        _edges(drawing, (peeled_in >= round)[drawing.edges].all(axis=1)),
        _vertices(drawing, peeled_in < round, details, faded, name="gone"),
        _vertices(drawing, peeled_in > round, details, {"color": BLUE, "size": size}, name="stays"),
        _vertices(drawing, peeled_in == round, details, {"color": ORANGE, "size": size}, name="peeled now"),
        *_names_and_rings(drawing, at_first, selection, size),
    ]
    if counts:
        left = kc.count_per_vertex(graph.subgraph(graph.labels[peeling.peeled_in >= round]), peeling.k, progress=False)
        texts = [exact(count) for count in left.iloc[positions_of(left.index, drawing.labels[peeled_in >= round])]]
        x, y = drawing.xy[peeled_in >= round].T
        style = {"mode": "text", "text": texts, "textfont": {"color": "white", "size": 10, "weight": 700}}
        traces.append(points(x, y, [], name="counts", hoverinfo="skip", showlegend=False, **style))
    row = next(peeling.rounds.loc[round:round].itertuples())
    caption = (
        f"The round starts with {n_vertices(row.n_vertices)} at density {rounded(row.density)}, and peels "
        f"{exact(row.peeled)}: all whose count is at most {threshold_text(row.threshold)}.{drawing.left_out}"
    )
    title = f"Round {round:,} of {len(peeling.rounds):,}"
    return canvas(traces, drawing.xy, title, caption, showlegend=True)


def _members_of(graph: kc.Graph, subgraph: kc.DenseSubgraph) -> Drawing:
    degrees = graph.subgraph(subgraph.vertices).degrees()
    ranking = positions_of(graph.labels, degrees.index)[descending(degrees)]
    return draw(graph, ranking, "with the most neighbours inside")


def dense_subgraph(
    graph: Any,
    subgraph: kc.DenseSubgraph,
    *,
    other: kc.DenseSubgraph | None = None,
    title: str | None = None,
    selection: Iterable[Any] = (),
) -> go.Figure:
    """Draw the result of `densest`, or a `Peeling.densest`. Members that `other` lacks are orange.

    Returns
    -------
    Figure
    """
    title = title or ("The densest subgraph" if subgraph.optimal else "The densest subgraph found")
    drawing = _members_of(kc.load(graph), subgraph)
    if not len(drawing.labels):
        return blank(title, f"The graph has no {subgraph.k}-clique. Try a smaller k.")
    shared = positions_of((other or subgraph).vertices, drawing.labels) >= 0
    details = [""] * len(shared)
    traces = [
        _edges(drawing),
        _vertices(drawing, shared, details, {"color": BLUE}, name="in both answers"),
        _vertices(drawing, ~shared, details, {"color": ORANGE}, name="only in this one"),
        *_names_and_rings(drawing, np.bincount(drawing.edges.ravel(), minlength=len(shared)), selection),
    ]
    caption = (
        f"{n_vertices(len(subgraph.vertices))} hold {amount(subgraph.n_cliques, f'{subgraph.k}-clique')}, "
        f"{rounded(subgraph.density)} per vertex, and {subgraph.edge_density:.0%} of their pairs are linked."
    )
    return canvas(traces, drawing.xy, title, caption + drawing.left_out, showlegend=not shared.all())
