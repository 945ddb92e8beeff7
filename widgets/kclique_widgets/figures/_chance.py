"""What rewired graphs give, as a band behind a figure and as a sentence."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._text import amount, times
from ._points import Points, log_bins
from ._style import GREY, Trace, floats, points

_MOST_STEPS = 120  # along a band
_NONE = 0.1  # stands for 0, below the end of any log axis of counts


def band(x: Any, low: Any, high: Any, hover: list[str]) -> list[Trace]:
    if len(hover) == 1:  # one step has no width, and would not be seen
        x, low, high, hover = floats(x)[0] * np.array([0.9, 1.1]), [*low] * 2, [*high] * 2, hover * 2
    line = {"mode": "lines", "line": {"color": GREY, "width": 1}, "legendgroup": "chance"}
    fill = {"fill": "tonexty", "fillcolor": "rgba(139,147,161,0.3)"}
    return [
        points(
            x, np.maximum(floats(low), _NONE), [], hoverinfo="skip", showlegend=False, name="least by chance", **line
        ),
        points(x, np.maximum(floats(high), _NONE), hover, name="by chance", **line, **fill),
    ]


def frequencies(merged: Points, samples: Iterable[Any]) -> pd.DataFrame:
    """By count ``x``, the fewest (``low``) and most (``high``) vertices of any sample, binned as `groups` are."""
    tallies = []
    for sample in samples:
        counts = np.asarray(sample)
        counts = counts[counts > 0]
        keys = log_bins(counts, merged.lowest[0][0], merged.highest[0][-1], merged.bins) if merged.binned else counts
        tallies.append(pd.Series(floats(counts)).groupby(keys).agg(["size", "mean"]))
    if not any(map(len, tallies)):
        return pd.DataFrame(columns=["x", "low", "high"], dtype=float)
    sizes = pd.concat([tally["size"] for tally in tallies], axis=1).sort_index().fillna(0)
    x = pd.concat([tally["mean"] for tally in tallies], axis=1).sort_index().mean(axis=1).to_numpy()
    table = pd.DataFrame({"x": x, "low": sizes.min(axis=1).to_numpy(), "high": sizes.max(axis=1).to_numpy()})
    if len(table) <= _MOST_STEPS:
        return table
    return table.groupby(log_bins(x, x[0], x[-1], _MOST_STEPS)).agg({"x": "mean", "low": "min", "high": "max"})


def sentence(chance: pd.DataFrame, k: int) -> str:
    """How the k-cliques compare with chance, from the table of `against_chance`."""
    if k not in chance.index:
        return "Rewiring keeps the number of edges, so chance says nothing at k = 2." if k == 2 else ""
    count, low, high, ratio = (chance.at[k, name] for name in ("count", "low", "high", "ratio"))
    if not high:
        own = f"The network has {amount(count, f'{k}-clique')}, and" if count else f"Like the network at k = {k},"
        return f"{own} its rewired copies have none."
    span = f"rewired copies have {low:,} to {high:,}, and the network {count:,}"
    if low <= count <= high:
        return f"About as many {k}-cliques as chance: {span}."
    return f"{times(ratio)} as many {k}-cliques as chance: {span}."
