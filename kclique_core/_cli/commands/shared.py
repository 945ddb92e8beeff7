"""What the subcommands share: flags as the library's keywords, and vertices as text and tables."""

from __future__ import annotations

import argparse
import contextlib
from typing import Any

import pandas as pd

import kclique_core as kc

Options = dict[str, Any]


def given(arguments: argparse.Namespace, *names: str) -> Options:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def label_of(graph: kc.Graph, text: str, flag: str) -> object:
    """The label that prints as `text`."""
    if text in graph.labels:
        return text
    with contextlib.suppress(ValueError):
        if int(text) in graph.labels:
            return int(text)
    if graph.labels.dtype.kind not in "iu":
        for label in graph.labels:
            if str(label) == text:
                return label
    raise ValueError(f"{flag}: the graph has no vertex {text!r}")


def by_vertex(labels: pd.Index, **columns: pd.Series | None) -> pd.DataFrame:
    table = {"vertex": labels, **columns}
    return pd.DataFrame(
        {
            name: pd.Series(values.array, dtype=values.dtype, copy=False)
            for name, values in table.items()
            if values is not None
        }
    )
