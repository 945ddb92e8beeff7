"""The course of a peeling, round by round."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import kclique_core as kc

from .._text import amount, exact, n_vertices, positions_of, rounded
from ._points import MAX_POINTS
from ._style import (
    BLUE,
    GREEN,
    ORANGE,
    Trace,
    axis,
    blank,
    figure,
    floats,
    log_axis,
    points,
    rings,
    whole_axis,
)

STAR = 0  # the id that a click on the best round's star reports; rounds start at 1

_NO_ROUNDS = "The graph has no vertices to peel."


def rule(peeling: kc.Peeling) -> str:
    """What a round of this peeling removes."""
    if peeling.epsilon is None:
        return f"Each round removes the vertices in the fewest {peeling.k}-cliques, all at once."
    return (
        f"Each round of approximate peeling removes every vertex whose {peeling.k}-cliques are at most "
        f"k(1 + ε) = {rounded(peeling.k * (1 + peeling.epsilon))} times the density."
    )


def rounds_in(peeling: kc.Peeling, column: str, x: Sequence[float], y: Sequence[float]) -> np.ndarray:
    """The rounds within a box on the curve of this column, whether they are drawn or not."""
    numbers, values = peeling.rounds.index.to_numpy(), floats(peeling.rounds[column])
    return numbers[(min(x) <= numbers) & (numbers <= max(x)) & (min(y) <= values) & (values <= max(y))]


def _peaks(rounds: pd.DataFrame, column: str) -> tuple[pd.DataFrame, str]:
    """The rounds to draw, and a sentence if those are not all."""
    if len(rounds) <= MAX_POINTS:
        return rounds, ""
    stride = -(-len(rounds) // (MAX_POINTS - 2))
    kept = np.union1d(rounds[column].groupby(np.arange(len(rounds)) // stride).idxmax(), rounds.index[[0, -1]])
    return rounds.loc[kept], f" Of every {stride} rounds only the highest is drawn, beside the first and the last."


def _curve(peeling: kc.Peeling, shown: pd.DataFrame, column: str, selection: Iterable[Any]) -> list[Trace]:
    hover = [
        f"<b>Round {row.Index:,}</b><br>starts with {n_vertices(row.n_vertices)}"
        f"<br>and {amount(row.n_cliques, 'clique')}: density {rounded(row.density)}"
        f"<br>peels {n_vertices(row.peeled)} at threshold {threshold_text(row.threshold)}"
        for row in shown.itertuples()
    ]
    x, y = shown.index.to_numpy(), floats(shown[column])
    style = {"marker": {"color": BLUE, "size": 7 if len(x) < 60 else 4}, "line": {"color": BLUE, "width": 1}}
    positions = positions_of(peeling.peeled_in.index, selection)
    chosen, _ = _peaks(peeling.rounds.loc[np.unique(peeling.peeled_in.to_numpy()[positions[positions >= 0]])], column)
    return [
        points(x, y, hover, x, mode="lines+markers", showlegend=False, **style),
        *rings(chosen.index.to_numpy(), floats(chosen[column])),
    ]


def threshold_text(threshold: Any) -> str:
    return rounded(threshold) if isinstance(threshold, float) else exact(threshold)


def peeled_per_round(peeling: kc.Peeling, *, selection: Iterable[Any] = ()) -> go.Figure:
    """How many vertices each round removes. The rounds that remove `selection` are ringed.

    Returns
    -------
    Figure
    """
    title = "Vertices peeled per round"
    if peeling.rounds.empty:
        return blank(title, _NO_ROUNDS)
    shown, thinned = _peaks(peeling.rounds, "peeled")
    caption = f"{rule(peeling)} This graph takes {amount(len(peeling.rounds), 'round')}.{thinned}"
    axes = {
        "xaxis": whole_axis("round", len(shown)),
        "yaxis": log_axis("vertices peeled", floats(peeling.rounds["peeled"])),
    }
    return figure(_curve(peeling, shown, "peeled", selection), title, caption, 320, **axes)


def round_sizes(peeling: kc.Peeling) -> go.Figure:
    """The histogram of the number of vertices that a round removes, in bins that double.

    Returns
    -------
    Figure
    """
    title = "Sizes of the rounds"
    if peeling.rounds.empty:
        return blank(title, _NO_ROUNDS)
    heights = np.bincount(size_bins(peeling))
    names = ["1", *(f"{2**power:,}–{2 ** (power + 1) - 1:,}" for power in range(1, len(heights)))]
    hover = [f"<b>{amount(height, 'round')}</b> of size {name}" for height, name in zip(heights, names, strict=True)]
    bars = {
        "type": "bar",
        "x": [f"{2**power:,}" + "+" * (power > 0) for power in range(len(heights))],
        "y": heights,
        "hovertext": hover,
        "hoverinfo": "text",
        "customdata": list(range(len(heights))),
        "marker": {"color": BLUE, "line": {"width": 0}},
    }
    caption = "Rounds on the right give many threads work at once; those on the left are nearly serial."
    x = axis(
        "vertices peeled in a round (bins double)", type="category", tickangle=0, dtick=1 + (len(heights) - 1) // 5
    )
    return figure([bars], title, caption, 320, xaxis=x, yaxis=whole_axis("rounds", heights.max()))


def size_bins(peeling: kc.Peeling) -> np.ndarray:
    """The bar of `round_sizes` that each round falls in."""
    return np.log2(peeling.rounds["peeled"].to_numpy(float).clip(1)).astype(int)


def density_per_round(
    peeling: kc.Peeling, *, optimum: kc.DenseSubgraph | None = None, selection: Iterable[Any] = ()
) -> go.Figure:
    """The density that each round starts with, the best one starred, and `optimum` as a line if given.

    Returns
    -------
    Figure
    """
    title = "Density per round"
    if peeling.n_cliques == 0:
        return blank(title, f"The graph has no {peeling.k}-clique, so every density is 0. Try a smaller k.")
    rounds, best = peeling.rounds, peeling.densest
    shown, thinned = _peaks(rounds, "density")
    best_round = rounds.index[rounds["n_vertices"] == len(best.vertices)][0]
    name = f"best: round {best_round:,}, {n_vertices(len(best.vertices))}"
    star = {"symbol": "star", "size": 15, "color": ORANGE}
    traces = [
        *_curve(peeling, shown, "density", selection),
        points([best_round], [best.density], [f"density {rounded(best.density)}"], name=name, marker=star),
    ]
    if optimum is not None:
        name = "proven optimum" if optimum.optimal else "best found by the search"
        line = {"color": GREEN, "dash": "dash", "width": 1.5}
        traces.append(points([1, len(rounds)], [optimum.density] * 2, [name] * 2, mode="lines", name=name, line=line))
    caption = f"Cliques per vertex in what is left. The star is peeling's densest subgraph.{thinned}"
    y = axis(f"{peeling.k}-cliques per vertex", rangemode="tozero")
    # The curve's small points would take every click from the star, but not from an annotation over it.
    cover = {"x": best_round, "y": best.density, "text": " ", "showarrow": False, "width": 13, "height": 13}
    hover = f"The densest subgraph: {n_vertices(len(best.vertices))}, density {rounded(best.density)}"
    layout = {"annotations": [cover | {"name": str(STAR), "hovertext": hover, "captureevents": True}], "yaxis": y}
    return figure(traces, title, caption, 320, xaxis=whole_axis("round", len(shown)), showlegend=True, **layout)
