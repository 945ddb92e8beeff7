"""Cells that are not one id each: those that list several, stand for none, or hold both ends of an edge."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..._engine.running.memory import require_memory
from ..options import Reading
from ..request import Edges, Request, shown
from .labels import in_label_order, is_text, typed_labels

JOINED_ENDS = re.compile(r"(?<=\S) \((?:[^()]|\([^()]*\))*\) (?=[^(\s])")  # Cytoscape names an edge "A (pp) B"
NO_ID = "-"  # as databases write it

_SUFFIX = re.compile(r"(?<=[.\w]), (Jr\.|Sr\.|(?<=\., )(?:II|III|IV))(?=,|$)")  # no person by itself
_ABSENT = ("0", "0.0", "false", "no")
_BYTES_PER_ROW = 72  # while the pairs are made
_PROSE = 0.9  # the share of cells that end in a full stop, where that is punctuation


def end_cells(column: Callable[[int], Any], numbers: Any, reading: Reading) -> tuple[Any, Any, np.ndarray | None]:
    """The sources and the targets in some rows, whose columns are Arrow text and which `numbers` tell apart.

    Where a row gives several pairs, the row of each follows.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    if reading.sources == reading.targets:
        starts, rests = _both_ends(column(reading.sources[0]).to_pylist())
        return pa.array(starts, pa.string()), pa.array(rests, pa.string()), None
    sources, targets = list(map(column, reading.sources)), list(map(column, reading.targets))
    if not targets:
        targets = [pa.array([f"\0row {number}" for number in numbers], pa.string())]
    elif reading.two_mode is not None and reading.weight is not None:
        is_absent = pc.is_in(pc.utf8_lower(column(reading.weight)), pa.array(_ABSENT))
        targets = [pc.if_else(is_absent, "", items) for items in targets]
    if len(sources) == len(targets) == 1:
        return sources[0], targets[0], None
    rows, first, second = np.indices((len(numbers), len(sources), len(targets))).reshape(3, -1)
    ends = (pa.concat_arrays(side).take(at * len(numbers) + rows) for side, at in ((sources, first), (targets, second)))
    return next(ends), next(ends), rows


def _both_ends(cells: list[str]) -> tuple[list[str], list[str]]:
    """Where a name has brackets of its own, the interaction is the commoner of the two."""
    found = [JOINED_ENDS.findall(cell) for cell in cells]
    uses = Counter(mark for marks in found for mark in marks)
    parts = [
        cell.partition(max(marks, key=uses.__getitem__, default="\0")) for cell, marks in zip(cells, found, strict=True)
    ]
    return [part[0] for part in parts], [part[2] for part in parts]


def without_dashes(edges: Edges, width: int, request: Request) -> Edges:
    """As a vertex, a database's - would link rows that have nothing in common."""
    labels = edges.labels
    if request.asked.missing is not None or not is_text(labels) or not (is_dash := np.asarray(labels == NO_ID)).any():
        return edges
    others = typed_labels(labels[~is_dash].tolist())
    if width <= 3 and not (others and isinstance(others[0], int)):
        request.warn(
            f"{NO_ID!r} was taken as a vertex. If it stands for a missing id, pass {Reading(missing=(NO_ID,))}."
        )
        return edges
    keep = ~(is_dash[edges.sources] | is_dash[edges.targets])
    request.warn(
        f"Dropped {len(keep) - int(keep.sum()):,} of the rows, which have {NO_ID!r} for a missing id. "
        "If other columns identify every vertex, choose them with columns=."
    )
    position = np.cumsum(~is_dash, dtype=np.int32) - 1
    weights = None if edges.weights is None else edges.weights[keep]
    return in_label_order(position[edges.sources[keep]], position[edges.targets[keep]], others, weights)


def names_in(cell: str, mark: str) -> list[str]:
    """The names that a cell lists. A mark such as ".," follows initials, and leaves them their full stop."""
    if mark.strip(" .") == ",":
        cell = _SUFFIX.sub(r" \1", cell)
    if len(mark) > 1 and mark.startswith("."):
        cell = cell.replace(mark, "." + mark)
    return [name for part in cell.split(mark) if (name := part.strip())]


def _without_full_stops(lists: list[list[str]]) -> None:
    """PubMed closes each list with a full stop, which would make the last author another person."""
    last = [names[-1].endswith(".") for names in lists if len(names) > 1]
    inner = [name.endswith(".") for names in lists for name in names[:-1]]
    if last and np.mean(last) >= _PROSE and np.mean(inner) <= 1 - _PROSE:
        for names in filter(None, lists):
            names[-1] = names[-1].removesuffix(".")


def _is_among(text: str, texts: set[str]) -> bool:
    """99 and 99.0 are one id."""
    return text in texts or (text.endswith(".0") and text != ".0" and text[:-2] in texts)


def resolved(edges: Edges, request: Request) -> Edges:
    """The edges between the ids that the labels stand for. An id stays a vertex even if all its partners go."""
    mark, missing = request.reading.split, {"", *(request.reading.missing or ())}
    lists: list = [
        names_in(label, mark) if mark and isinstance(label, str) and label not in missing else [label]
        for label in edges.labels.tolist()
    ]
    if mark:
        _without_full_stops([names for names in lists if names and isinstance(names[0], str)])
    lists = [[name for name in dict.fromkeys(names) if not _is_among(str(name), missing)] for names in lists]
    position: dict[Hashable, int] = {}
    ids = np.array([position.setdefault(name, len(position)) for names in lists for name in names], np.int32)
    request.check("vertices", len(position))
    sizes = np.array(list(map(len, lists)), np.int64)
    attributes = None if edges.attributes is None else edges.attributes[sizes > 0].reset_index(drop=True)
    labels: list[Hashable] = list(position)
    if request.two_mode is not None:
        # A row that lacks an item gets its own, so that its vertices share that row and nothing else.
        lacking = np.flatnonzero(sizes[edges.targets] == 0)
        targets, new = edges.targets.copy(), np.arange(len(lacking), dtype=np.int32)
        targets[lacking] = len(sizes) + new
        edges, ids, sizes = (
            edges._replace(targets=targets),
            np.append(ids, len(labels) + new),
            np.append(sizes, np.ones_like(new)),
        )
        labels += [f"\0{row}" for row in lacking.tolist()]
    rows, sources, targets = _pairs(edges, ids, sizes, request)
    return in_label_order(sources, targets, labels, None if edges.weights is None else edges.weights[rows], attributes)


def _pairs(
    edges: Edges, ids: np.ndarray, sizes: np.ndarray, request: Request
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pair of a source's id and a target's id: its row, and the two. `ids` holds `sizes` for each label."""
    widths = sizes[edges.targets]
    n_pairs = sizes[edges.sources] * widths
    total = int(n_pairs.sum(dtype=float))
    if request.reading.split:
        request.check("edges", total, f" once split at {shown(request.reading.split)}")
        require_memory(_BYTES_PER_ROW * total, f"splitting the cells of {request.name}", "Leave out the longest lists.")
    request.monitor.check()
    rows = np.repeat(np.arange(len(n_pairs)), n_pairs)
    first, second = np.divmod(np.arange(total) - (np.cumsum(n_pairs) - n_pairs)[rows], widths[rows])
    starts = np.cumsum(sizes) - sizes
    return rows, ids[starts[edges.sources[rows]] + first], ids[starts[edges.targets[rows]] + second]
