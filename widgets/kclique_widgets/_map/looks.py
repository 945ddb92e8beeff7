"""The values by which the map colours, sizes and labels its vertices, and the rounds in which it peels them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import kclique_core as kc

from .._model import vertices
from .._model.grouping import Found
from .._model.opening.sources import Opened
from .._model.runs import Run, vertex_table
from .._text import amount, exact, n_vertices, rounded, shortened
from ..figures._style import floats
from .scenes import Scene, integers

PLAIN = {"colour": "", "size": "cliques", "label": ""}  # the column in each channel of the map, at first

_MOST_FRAMES = 1500
_QUANTILES = np.linspace(0, 1, 41)


class Column(NamedTuple):
    """`values` has a row for each vertex of the graph. It may be a `category`, a `number`, or both."""

    title: str
    values: pd.Series
    category: bool
    number: bool
    counted: bool = False


def columns(opened: Opened, peeled: Run[kc.Peeling] | None, groups: Found | None) -> dict[str, Column]:
    graph, found = opened.graph, {}
    if peeled is not None:
        table = vertex_table(peeled)
        found["cliques"] = Column(f"{peeled.result.k}-cliques", table["cliques"], False, True, True)
        if "core" in table:
            found["core"] = Column("core number", table["core"], False, True, True)
    found["degree"] = Column("neighbours", graph.degrees(), False, True, True)
    if groups is not None:
        sizes = np.append(np.diff(groups.membership.indptr), 0)
        found["group size"] = Column("group size", pd.Series(sizes[groups.home]), False, True, True)
    for place, (name, values) in enumerate(vertices.attributes(graph).items()):
        number, title = vertices.is_number(values), shortened(opened.title(name), 40)
        category = not number or name in vertices.categories(graph)
        found[f"attribute {place}"] = Column(title, values, category, number)
        if number and category:  # a department's number, or an age: only the user knows
            found[f"amount {place}"] = Column(f"{title}, as an amount", values, False, True)
    return found


def looks(scene: Scene, known: dict[str, Column], wanted: Any) -> dict[str, Any]:
    """The titles of all columns, and the values of those `wanted`."""
    return {
        "offered": [[key, column.title, column.number and not column.category] for key, column in known.items()],
        "columns": {key: _encoded(scene, known[key]) for key in wanted if key in known},
    }


def _encoded(scene: Scene, column: Column) -> dict[str, Any]:
    """`codes` are places in `texts`: the commonest first for a category, else ascending with a `scale` from 0 to 1.

    An overview has no vertices, so it gets a code for each group: that of its commonest or median value.
    """
    rows = [scene.positions]
    if scene.kind == "overview" and scene.found is not None and scene.numbers:
        rows = [scene.found.members(number) for number in scene.numbers]
    codes, values = vertices.distinct(column.values.iloc[np.concatenate(rows)])
    counts = np.bincount(codes + 1, minlength=len(values) + 1)[1:]
    order = np.argsort(-counts if column.category else np.array(values, object), kind="stable")
    codes, values = np.append(np.argsort(order), -1)[codes], [values[place] for place in order]
    if scene.kind == "overview" and scene.numbers:
        parts = np.split(codes, np.cumsum([len(row) for row in rows])[:-1])
        codes = np.array([_typical(part[part >= 0], column.category) for part in parts])
    text = exact if column.counted else vertices.value_text
    encoded = {"title": column.title, "codes": integers(codes), "texts": [shortened(text(v), 80) for v in values]}
    return encoded if column.category else encoded | {"scale": _scale(values).astype("<f4").tobytes()}


def _typical(codes: np.ndarray, category: bool) -> int:
    if not len(codes):
        return -1
    return int(np.bincount(codes).argmax() if category else np.sort(codes)[len(codes) // 2])


def _scale(ascending: list[Any]) -> np.ndarray:
    """Logarithmic where a few large values would leave all others alike."""
    numbers = np.nan_to_num(floats(np.array(ascending, object))) / 2
    if len(numbers) < 2:
        return np.full(len(numbers), 0.5)
    if numbers[0] >= 0 and numbers[-1] > 50 * max(numbers[0], 0.5):
        numbers = np.log(numbers + 0.5)
    return (numbers - numbers[0]) / max(numbers[-1] - numbers[0], 1e-300)


def peeling(scene: Scene, run: Run[kc.Peeling] | None) -> dict[str, Any]:
    """A frame for each round that changes the picture, and the round in which each vertex goes.

    An overview gets quantiles of each group's rounds instead, by which its disc shrinks.
    """
    if run is None or not scene.graph.n:
        return {}
    peeled_in, k = run.result.peeled_in.to_numpy(), run.result.k
    rounds = peeled_in[scene.positions]
    if scene.kind == "overview" and scene.found is not None and scene.numbers:
        members = (scene.found.members(number) for number in scene.numbers)
        rounds = np.concatenate([np.quantile(peeled_in[part], _QUANTILES, method="nearest") for part in members])
    shown = np.unique(rounds)
    if len(shown) > _MOST_FRAMES:
        shown = shown[np.linspace(0, len(shown) - 1, _MOST_FRAMES).astype(int)]
    table, best = run.result.rounds, len(run.result.densest.vertices)
    frames = []
    for row in table.loc[shown].itertuples():
        most = f"{amount(int(min(row.threshold, row.n_cliques)), 'clique')} of {k}"
        record = ", the highest of any round" * (row.n_vertices == best)
        text = (
            f"Round {row.Index:,} of {len(table):,} removes {exact(row.peeled)} of {n_vertices(row.n_vertices)}: "
            f"those in {f'at most {most}' if row.threshold else f'no clique of {k}'}. "
            f"It starts at {rounded(row.density)} cliques per vertex{record}."
        )
        frames.append([row.Index, text])
    return {"rounds": integers(rounds), "frames": frames} if frames else {}
