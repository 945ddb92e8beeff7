"""The paper's experimental figures, from the tables of `experiments`."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._text import ORIENTATION_NAMES, rounded
from ._style import BLUE, GREY, ORANGE, PURPLE, Trace, axis, blank, figure, points, whole_axis

_DASHED = {"color": GREY, "dash": "dash", "width": 1.5}
_P = "p = 1 / colours, the share of edges kept"


def _line(x: Any, y: Any, name: str, colour: str, unit: str = "") -> Trace:
    hover = [f"{name}: {rounded(value)}{unit}" for value in y]
    style = {"line": {"color": colour, "width": 2}, "marker": {"size": 8}}
    return points(list(x), list(y), hover, mode="lines+markers", name=name, **style)


def _level(x: Any, y: float, name: str) -> Trace:
    return points([min(x), max(x)], [y, y], [name] * 2, mode="lines", name=name, line=_DASHED)


def _bars(values: pd.Series, name: str, colour: str, **more: Any) -> Trace:
    names = [ORIENTATION_NAMES.get(orientation, orientation) for orientation in values.index]
    marker = {"color": colour, "line": {"width": 0}}
    return {
        "type": "bar",
        "orientation": "h",
        "x": values.tolist(),
        "y": names,
        "name": name,
        "marker": marker,
    } | more


def _unit(seconds: Any) -> tuple[float, str, dict[str, Any]]:
    """The factor, symbol and axis that suit these times."""
    factor, symbol, word = (1000.0, " ms", "milliseconds") if np.max(seconds) < 1 else (1.0, " s", "seconds")
    return factor, symbol, axis(word, rangemode="tozero")


def orientation_times(table: pd.DataFrame) -> go.Figure:
    """Orienting and counting time per orientation, from `experiments.orientations`.

    Returns
    -------
    Figure
    """
    factor, _, time_axis = _unit(table["orient_seconds"] + table["count_seconds"])
    traces = [
        _bars(table["orient_seconds"] * factor, "orienting", ORANGE),
        _bars(table["count_seconds"] * factor, "counting", BLUE),
    ]
    caption = "The shortest bar wins. A better order costs more to find, and pays only when counting dominates."
    layout = {"barmode": "stack", "showlegend": True, "legend": {"traceorder": "normal"}}
    y = axis("orientation", autorange="reversed")
    return figure(traces, "Time per orientation", caption, 320, xaxis=time_axis, yaxis=y, **layout)


def orientation_out_degrees(table: pd.DataFrame) -> go.Figure:
    """The largest out-degree per orientation, from `experiments.orientations`.

    Returns
    -------
    Figure
    """
    degrees = table["max_out_degree"]
    bars = _bars(degrees, "out-degree", PURPLE, text=[f"{degree:,}" for degree in degrees], textposition="auto")
    caption = "The work at a vertex grows steeply with its out-degree. No order does better than k-core."
    axes = {
        "xaxis": whole_axis("largest out-degree", degrees.max()),
        "yaxis": axis("orientation", autorange="reversed"),
    }
    return figure([bars], "Out-degree per orientation", caption, 320, **axes)


def parallelism_times(table: pd.DataFrame) -> go.Figure:
    """Node against edge parallelism by k, from `experiments.parallelism`.

    Returns
    -------
    Figure
    """
    factor, symbol, time_axis = _unit(table[["node_seconds", "edge_seconds"]].to_numpy())
    traces = [
        _line(table.index, table[f"{mode}_seconds"] * factor, mode, colour, symbol)
        for mode, colour in (("node", BLUE), ("edge", ORANGE))
    ]
    caption = "Lower is faster. A task per edge costs more to set up, but shares out a few heavy vertices better."
    x = axis("clique size k", tickvals=table.index.tolist())
    return figure(traces, "Node against edge parallelism", caption, xaxis=x, yaxis=time_axis, showlegend=True)


def thread_scaling(table: pd.DataFrame) -> go.Figure:
    """Speed-up against threads, from `experiments.thread_scaling`.

    Returns
    -------
    Figure
    """
    threads = table.index.tolist()
    ideal = points(threads, threads, ["ideal"] * len(threads), mode="lines", name="ideal", line=_DASHED)
    traces = [ideal, _line(threads, table["speedup"], "measured", BLUE, "×")]
    caption = "On the dashed line every thread pays in full. A run of a few milliseconds is too short to gain."
    axes = {
        "xaxis": axis("threads", tickvals=threads),
        "yaxis": axis("speed-up over one thread", rangemode="tozero"),
    }
    return figure(traces, "Thread scaling", caption, 320, showlegend=True, **axes)


def sampling_times(table: pd.DataFrame) -> go.Figure:
    """The time of one colouring against p, from `experiments.sampling`.

    Returns
    -------
    Figure
    """
    factor, symbol, time_axis = _unit(table["seconds"])
    sampled = table[table["p"] < 1]
    traces = [
        _level(table["p"] if sampled.empty else sampled["p"], table["seconds"].iloc[0] * factor, "exact count"),
        _line(sampled["p"], sampled["seconds"] * factor, "one colouring", BLUE, symbol),
    ]
    caption = "Only edges whose ends share a colour are kept, so more colours, to the left, leave less to count."
    return figure(traces, "Sampling time", caption, xaxis=axis(_P), yaxis=time_axis, showlegend=True)


def sampling_errors(table: pd.DataFrame) -> go.Figure:
    """The error of the estimate against p, with its 95% interval, from `experiments.sampling`.

    Returns
    -------
    Figure
    """
    sampled = table[table["p"] < 1].dropna(subset="error")
    if sampled.empty:
        return blank("Sampling error", "The graph has no clique of this size, so there is no relative error.")
    error, low, high = (sampled[column] * 100 for column in ("error", "low", "high"))
    # An estimate that saw no clique has a vast interval, which would flatten all the others.
    reach = max(200.0, 1.2 * error.abs().max())
    whiskers = {"array": (high.clip(upper=reach) - error).tolist(), "arrayminus": (error - low).tolist()}
    estimates = _line(sampled["p"], error, "error", BLUE, "%") | {"mode": "markers", "error_y": whiskers}
    caption = "Whiskers are 95% intervals, and should cross the dashed line. Keeping fewer edges widens them."
    if (high > reach).any():
        caption += f" They are cut off at {reach:.0f}%."
    y = axis("error of the estimate", ticksuffix="%")
    return figure([_level(sampled["p"], 0, "exact"), estimates], "Sampling error", caption, xaxis=axis(_P), yaxis=y)


def approximate_peeling_times(table: pd.DataFrame) -> go.Figure:
    """The time of approximate peeling against ε, from `experiments.approximate_peeling`.

    Returns
    -------
    Figure
    """
    factor, symbol, time_axis = _unit(table["seconds"])
    rest = table.iloc[1:]
    line = _line(rest.index, rest["seconds"] * factor, "approximate", BLUE, symbol)
    line |= {
        "mode": "lines+markers+text",
        "text": rest["rounds"].astype(str).tolist(),
        "textposition": "top center",
    }
    exact = _level(table.index, table["seconds"].iloc[0] * factor, f"exact, {table['rounds'].iloc[0]:,} rounds")
    caption = "The numbers are rounds. A larger ε removes more vertices at once, so it needs fewer."
    axes = {"xaxis": axis("ε"), "yaxis": time_axis}
    return figure(
        [exact, line | {"cliponaxis": False}],
        "Approximate peeling: time",
        caption,
        320,
        showlegend=True,
        **axes,
    )


def approximate_peeling_density(table: pd.DataFrame) -> go.Figure:
    """The density that approximate peeling finds against ε, from `experiments.approximate_peeling`.

    Returns
    -------
    Figure
    """
    rest = table.iloc[1:]
    traces = [
        _level(table.index, 100, "exact peeling"),
        _line(rest.index, rest["share"] * 100, "approximate", BLUE, "%"),
    ]
    caption = "The guarantee is only 1 / (k(1 + ε)) of the optimum. Real graphs usually do far better."
    y = axis("density, relative to exact peeling", ticksuffix="%", rangemode="tozero")
    return figure(traces, "Approximate peeling: density", caption, xaxis=axis("ε"), yaxis=y, showlegend=True)
