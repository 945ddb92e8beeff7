"""The tables and graphs that can be saved. Each takes a `Snapshot`, `progress` and `cancel`, and returns a file."""

from __future__ import annotations

import contextlib
import itertools
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

import kclique_core as kc

from .._model import vertices as known
from .._model.grouping import Found
from .._model.opening.sources import silence_the_reader
from .._model.runs import vertex_table
from .._model.snapshot import Snapshot
from .._text import positions_of
from .tables import to_csv

MOST_CLIQUES = 1_000_000  # a spreadsheet has hardly more rows

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _found(shown: Snapshot) -> Found:
    assert shown.found is not None
    return shown.found


def described_vertices(shown: Snapshot) -> pd.DataFrame:
    """A row per vertex, by position: its label, its counts and its attributes."""
    graph = shown.graph
    if shown.peeled is not None:
        table = vertex_table(shown.peeled).copy()
    else:
        table = pd.DataFrame({"vertex": pd.Series(graph.labels.array), "degree": graph.degrees().to_numpy()})
    for name, column in known.attributes(graph).items():
        title = shown.opened.title(name)
        while title in table or title in ("group", "groups"):
            title += " (attribute)"
        table[title] = column
    return table


def _n_own_columns(shown: Snapshot) -> int:
    """Those of `described_vertices` that come before the attributes."""
    return 2 if shown.peeled is None else vertex_table(shown.peeled).shape[1]


def _with_groups(shown: Snapshot) -> pd.DataFrame:
    """Adds the listed ``group`` in which the map draws each vertex, or 0, and all its listed ``groups`` if several."""
    table, found = described_vertices(shown), shown.found
    if found is not None:
        numbers = np.array([*found.listed, 0])
        place = _n_own_columns(shown)
        table.insert(place, "group", numbers[found.home])
        if found.kind.overlaps:
            matrix = found.membership.tocsc()
            own = np.split(numbers[matrix.indices].astype(str), matrix.indptr[1:-1])
            table.insert(place + 1, "groups", [" ".join(some) for some in own][: len(table)])
    return table


def group_table(shown: Snapshot) -> pd.DataFrame:
    found = _found(shown)
    table = found.table.copy()
    for name, best in found.described.items():
        title = shown.opened.title(name)
        table[f"{title}: value"], table[f"{title}: share"] = best["value"], best["share"]
        table[f"{title}: p_value"] = best["p_value"]
    return table.reset_index()


def member_table(shown: Snapshot, numbers: Sequence[int]) -> pd.DataFrame:
    parts = [_found(shown).members(number) for number in numbers]
    table = described_vertices(shown).iloc[np.concatenate([np.empty(0, np.intp), *parts])]
    table.insert(0, "group", np.repeat(np.array(numbers, np.int64), [len(part) for part in parts]))
    return table


def groups(shown: Snapshot, **_: Any) -> bytes:
    return to_csv(group_table(shown))


def members(shown: Snapshot, numbers: Sequence[int] | None = None, **_: Any) -> bytes:
    """By default those of every group, or of the innermost nuclei."""
    return to_csv(member_table(shown, _found(shown).innermost.tolist() if numbers is None else numbers))


def vertices(shown: Snapshot, **_: Any) -> bytes:
    return to_csv(_with_groups(shown))


def selection(shown: Snapshot, **_: Any) -> bytes:
    return to_csv(_with_groups(shown).iloc[list(shown.selected)])


def edges(shown: Snapshot, **_: Any) -> bytes:
    graph, table = shown.graph, _with_groups(shown)
    ends = dict(zip(("source", "target"), sparse.triu(known.adjacency(graph), format="csr").nonzero(), strict=True))
    columns = {name: table["vertex"].to_numpy()[end] for name, end in ends.items()}
    if graph.weights is not None:
        columns["weight"] = graph.weights
    if "group" in table:
        columns |= {f"{name}_group": table["group"].to_numpy()[end] for name, end in ends.items()}
    return to_csv(_with_names(graph, pd.DataFrame(columns), {f"{name}_name": name for name in ends}))


def _with_names(graph: kc.Graph, table: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """If an attribute has the vertices' names, each key of `columns` is added with those of the labels in its value."""
    if (attribute := known.name_column(graph)) is None:
        return table
    names = known.attributes(graph)[attribute].to_numpy()
    return table.assign(**{new: names[positions_of(graph.labels, table[old].tolist())] for new, old in columns.items()})


def _optimum(shown: Snapshot, watch: dict[str, Any]) -> kc.DenseSubgraph:
    settings = shown.settings
    return kc.densest(shown.graph, settings.k, time_limit=settings.time_limit, **settings.shared("threads"), **watch)


def densest_members(shown: Snapshot, **watch: Any) -> bytes:
    """The vertices in peeling's answer or in the densest subgraph, with a column for each that says which."""
    assert shown.peeled is not None
    table, best, place = _with_groups(shown), _optimum(shown, watch), _n_own_columns(shown)
    answers = {"in_optimum" if best.optimal else "in_best_found": best, "in_peeling": shown.peeled.result.densest}
    for name, answer in answers.items():
        table.insert(place, name, table.index.isin(positions_of(shown.graph.labels, answer.vertices)), True)
    return to_csv(table[table.iloc[:, place : place + 2].any(axis=1)])


def rounds(shown: Snapshot, **_: Any) -> bytes:
    assert shown.peeled is not None
    return to_csv(shown.peeled.result.rounds.rename_axis("round").reset_index())


def _clique_file(shown: Snapshot, found: Iterator[tuple[Any, ...]]) -> bytes:
    """A list that was cut short would pass for the whole, so it is refused."""
    with contextlib.closing(found):  # type: ignore[type-var]
        rows = list(itertools.islice(found, MOST_CLIQUES + 1))
    if len(rows) > MOST_CLIQUES:
        raise kc.LimitError(
            f"there are over {MOST_CLIQUES:,} such cliques. Choose a smaller group, or select a few vertices."
        )
    columns = {f"name_{place}": f"vertex_{place}" for place in range(1, shown.k + 1)}
    return to_csv(_with_names(shown.graph, pd.DataFrame(rows, columns=list(columns.values()), dtype=object), columns))


def _chosen_subgraph(shown: Snapshot) -> kc.Graph:
    assert shown.chosen is not None
    return shown.graph.subgraph(_found(shown).groups.vertices(shown.chosen))


def cliques(shown: Snapshot, **watch: Any) -> bytes:
    return _clique_file(shown, kc.cliques(shown.graph, shown.k, **watch))


def group_cliques(shown: Snapshot, **watch: Any) -> bytes:
    return _clique_file(shown, kc.cliques(_chosen_subgraph(shown), shown.k, **watch))


def selection_cliques(shown: Snapshot, cancel: Any, **_: Any) -> bytes:
    """Each clique that holds a selected vertex, once."""

    def through_each() -> Iterator[tuple[Any, ...]]:
        done: set[Any] = set()
        for label in shown.graph.labels[list(shown.selected)].tolist():
            found = kc.cliques(shown.graph, shown.k, containing=[label], progress=False, cancel=cancel)
            yield from filter(done.isdisjoint, found)
            done.add(label)

    return _clique_file(shown, through_each())


def whole_graph(shown: Snapshot, **watch: Any) -> bytes:
    return _graphml(shown.graph, _with_groups(shown), watch)


def group_graph(shown: Snapshot, **watch: Any) -> bytes:
    return _part_file(shown, _chosen_subgraph(shown), watch)


def densest_graph(shown: Snapshot, **watch: Any) -> bytes:
    return _part_file(shown, shown.graph.subgraph(_optimum(shown, watch).vertices), watch)


def _part_file(shown: Snapshot, part: kc.Graph, watch: dict[str, Any]) -> bytes:
    return _graphml(part, _with_groups(shown).iloc[positions_of(shown.graph.labels, part.labels)], watch)


def _legal(value: object) -> str:
    return _NOT_XML.sub("\ufffd", str(value))


def _legal_column(column: pd.Series) -> pd.Series:
    """`save` would leave out a column with a character that XML lacks, and warn of one that it turns into text."""
    if column.dtype.kind in "iufb":
        return column
    values = column.astype(object)
    given = values.dropna().tolist()
    kinds = set(map(type, given))
    typed = max(map(abs, given)) < 2**63 if kinds == {int} else kinds <= {int, float} or kinds == {bool}
    return values if typed else values.map(_legal, na_action="ignore")


def _graphml(graph: kc.Graph, table: pd.DataFrame, watch: dict[str, Any]) -> bytes:
    """The graph with its weights, and for its attributes the columns of `table`, which has a row for each vertex."""
    labels = [_legal(label) for label in graph.labels.tolist()]
    ids = np.array(labels, object) if graph.labels.dtype.kind != "i" else graph.labels.to_numpy()
    ids = ids if len(set(labels)) == graph.n else np.arange(graph.n)
    # A graph cannot shed its own attributes, so it is made anew. A loop at each vertex keeps those without an edge.
    ends = sparse.triu(known.adjacency(graph), format="csr").nonzero()
    rows = pd.DataFrame({side: np.append(ids, ids[end]) for side, end in enumerate(ends)})
    if graph.weights is not None:
        rows[2] = np.append(np.zeros(graph.n), graph.weights)
    silence_the_reader()
    bare = kc.load(rows, columns=list(rows), weights=graph.weights is not None, progress=False, cancel=watch["cancel"])
    table = table.assign(vertex=labels).rename(columns={"vertex": "vertex" if "label" in table else "label"})
    columns = {_legal(name): _legal_column(column) for name, column in table.items()}
    key = "_".join(columns)  # a name that no column has
    described = bare.with_attributes(pd.DataFrame({key: ids, **columns}), on=key) if graph.n else bare
    with tempfile.TemporaryDirectory() as folder:
        kc.save(described, path := Path(folder, "graph.graphml"), **watch)
        return path.read_bytes()
