"""How the cliques are spread over the vertices, and over k."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .._text import exact, n_vertices
from . import _chance
from ._points import Points, merge_into_points
from ._style import BLUE, ORANGE, PURPLE, blank, figure, floats, log_axis, points, rings, whole_axis


def _counts_and_noun(counts: pd.Series | kc.Peeling, k: int | None) -> tuple[pd.Series, str]:
    if isinstance(counts, kc.Peeling):
        return counts.counts, f"{counts.k}-cliques"
    return counts, "cliques" if k is None else f"{k}-cliques"


def _left_out(merged: Points) -> str:
    zeros = len(merged.labels) - merged.sizes.sum()
    return (f" Left out: {n_vertices(zeros)} in no clique." if zeros else "") + (
        " Close values share a point." if merged.binned else ""
    )


def _frequencies(
    values: pd.Series,
    name: str,
    title: str,
    caption: str,
    colour: str,
    selection: Iterable[Any],
    chance: Iterable[Any] | None = None,
) -> go.Figure:
    merged = merge_into_points(values)
    if not len(merged.sizes):
        return blank(title, "No vertex is in a clique of this size. Try a smaller k.")
    x, y = merged.centres(0), merged.sizes
    marker = {"color": colour, "size": 9 if len(x) < 100 else 5, "opacity": 0.8}
    chosen = merged.points_of(selection)
    traces = [points(x, y, merged.hover(name), range(len(x)), marker=marker), *rings(x[chosen], y[chosen])]
    if chance is not None:
        table = _chance.frequencies(merged, chance)
        hover = [f"by chance: {row.low:,.0f} to {row.high:,.0f} vertices" for row in table.itertuples()]
        traces += _chance.band(table["x"], table["low"], table["high"], hover) if len(table) else []
        x, y = np.append(x, table["x"]), np.append(y, table["high"])
        caption += (
            " The grey band is the range of rewired graphs." if len(table) else " Rewired graphs have no such clique."
        )
    axes = {"xaxis": log_axis(name, x), "yaxis": log_axis("vertices", y)}
    return figure(traces, title, caption + _left_out(merged), 320, **axes)


def count_distribution(
    counts: pd.Series | kc.Peeling,
    *,
    k: int | None = None,
    selection: Iterable[Any] = (),
    chance: Iterable[Any] | None = None,
) -> go.Figure:
    """How many vertices have each clique count, on log axes.

    Parameters
    ----------
    counts
        The result of `count_per_vertex`, `peel` or `approximate_peel`.
    k
        Names the clique size in the text, where `counts` is a Series.
    selection
        Labels of vertices to ring.
    chance
        The results of `count_per_vertex` on several graphs from `rewire`. Their range is drawn as a band.

    Returns
    -------
    Figure
    """
    counts, noun = _counts_and_noun(counts, k)
    caption = "A point says how many vertices have that count. The far right holds the tightest groups."
    return _frequencies(counts, f"{noun} per vertex", f"Distribution of {noun}", caption, BLUE, selection, chance)


def core_numbers(peeling: kc.Peeling, *, selection: Iterable[Any] = ()) -> go.Figure:
    """How many vertices have each clique core number, on log axes.

    Returns
    -------
    Figure
    """
    title = f"{peeling.k}-clique core numbers"
    if peeling.cores is None:
        return blank(title, "Approximate peeling finds no core numbers. Peel exactly to see them.")
    caption = "A vertex with core number c belongs to a group in which everyone is in at least c cliques."
    return _frequencies(peeling.cores, "core number", title, caption, PURPLE, selection)


def count_against_degree(
    graph: Any, counts: pd.Series | kc.Peeling, *, k: int | None = None, selection: Iterable[Any] = ()
) -> go.Figure:
    """Each vertex's clique count against its degree. The other arguments are `count_distribution`'s.

    Returns
    -------
    Figure
    """
    counts, noun = _counts_and_noun(counts, k)
    title = f"{noun.capitalize()} against degree"
    degrees = kc.load(graph).degrees()
    merged = merge_into_points(degrees if degrees.index.equals(counts.index) else degrees.loc[counts.index], counts)
    if not len(merged.sizes):
        return blank(title, "No vertex is in a clique of this size. Try a smaller k.")
    x, y = merged.centres(0), merged.centres(1)
    crowds = np.log2(merged.sizes)
    sizes = 8 + 1.5 * crowds if len(x) < 100 else 4 + 0.4 * crowds
    colours = {"color": crowds, "colorscale": [BLUE, PURPLE, ORANGE], "cmin": 0, "cmax": max(crowds.max(), 8)}
    marker = colours | {"size": sizes, "opacity": 0.8, "line": {"width": 0}}
    chosen = merged.points_of(selection)
    traces = [
        points(x, y, merged.hover("degree", noun), range(len(x)), marker=marker),
        *rings(x[chosen], y[chosen], sizes[chosen] + 6),
    ]
    caption = (
        "High points sit in tight groups; low ones on the right are hubs whose neighbours are strangers. "
        "Larger, warmer marks hold more vertices."
    )
    axes = {"xaxis": log_axis("degree", x), "yaxis": log_axis(f"{noun} per vertex", y)}
    return figure(traces, title, caption + _left_out(merged), 320, **axes)


def spectrum(counts: pd.Series, *, k: int | None = None, chance: pd.DataFrame | None = None) -> go.Figure:
    """The number of cliques of each size, from the result of `spectrum`, with size `k` marked.

    `chance` is a result of `against_chance`, whose range is drawn as a band.

    Returns
    -------
    Figure
    """
    counts = counts[counts > 0]
    if counts.empty:
        return blank("Cliques by size", "The graph has no vertices.")
    sizes = counts.index.to_numpy()
    hover = [f"<b>k = {size}</b><br>{exact(count)}" for size, count in counts.items()]
    marker = {
        "color": [ORANGE if size == k else BLUE for size in sizes],
        "size": [14 if size == k else 9 if len(sizes) < 40 else 6 for size in sizes],
        "opacity": 1,
        "line": {"width": 0},
    }
    trace = points(sizes, floats(counts), hover, sizes, mode="lines+markers", marker=marker)
    caption = (
        f"Cliques of each size up to {sizes[-1]}. A wide, round hump is the mark of one large clique, "
        "whose subsets are all cliques too."
    )
    traces, heights = [trace], floats(counts)
    if chance is not None:
        # Rewiring keeps the vertices and the edges, so the band starts on the curve.
        rows = [(size, count, count) for size, count in counts.loc[2:2].items()]
        rows += [(row.Index, row.low, row.high) for row in chance.itertuples()]
        x, low, high = zip(*rows, strict=True)
        traces += _chance.band(x, low, high, [f"by chance: {exact(a)} to {exact(b)}" for _, a, b in rows])
        heights = np.append(heights, np.maximum(floats(high), 1))
        caption = f"The grey band is the range of rewired graphs, up to k = {x[-1]}. {_chance.sentence(chance, k or 3)}"
    axes = {"xaxis": whole_axis("clique size k", sizes[-1]), "yaxis": log_axis("k-cliques", heights)}
    return figure(traces, "Cliques by size", caption, 380, **axes)
