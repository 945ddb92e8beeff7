"""Checks of the result, whatever the format, for what people do not mean.

A check returns a warning, which names the options that give the graph that was probably meant, or else None.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._graph import Graph
from ..options import Reading
from ..request import Edges, Request, listed, shown
from .cells import names_in
from .labels import is_text
from .merging import pair_keys

# As R, pandas, SQL, spreadsheets and bibliographic databases write them. Nan and Na are names.
MARKERS = (
    *("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N", "?"),
    *("none", "unknown", "Unknown", "UNKNOWN"),
    *("[No author name available]", "[No author id available]", "[Anonymous]"),
)
LISTS, ODD_WEIGHTS, NO_IDS = "lists", "odd weights", "no ids"  # topics that readers speak of too

_FIRST_LABELS = 5000  # that are searched for lists
_NEARLY_ALL = 0.9
_FEWEST_VERTICES = 4  # a triangle is complete without a cause
_MANY_ROWS = 20
_HANDFUL = 6  # vertices
_CLOCK_SPAN = (6e8, 3e9)  # Unix time from 1989 to 2065, in seconds
_STRONG = 0.5  # the correlation that a remedy offers as a threshold


def check_labels(edges: Edges, request: Request) -> None:
    """To be called while the items of two-mode data still have their labels."""
    if is_text(edges.labels) and len(edges.labels):
        request.warn(_stands_for_nothing(edges, request), NO_IDS)
        request.warn(_labels_are_lists(edges, request), LISTS)


def check_graph(graph: Graph, edges: Edges | None, request: Request) -> None:
    """`edges` are the rows that it was built from, unless it came ready."""
    request.warn(_no_edge_is_left(graph, request))
    request.warn(_strong_negatives_are_gone(request))
    if edges is not None and request.two_mode is None:
        request.warn(_weights_mean_no_tie(graph, edges, request))
        request.warn(_weights_count_something_else(request), ODD_WEIGHTS)
        request.warn(_has_a_handful_of_vertices(graph, edges, request))
        request.warn(_leaves_most_rows_unused(graph, edges, request))


def _stands_for_nothing(edges: Edges, request: Request) -> str | None:
    """As a vertex, NA links rows that have nothing in common. Among codes of two letters it is Namibia."""
    found = edges.labels[edges.labels.isin(MARKERS)].tolist()
    if not found or request.asked.missing is not None or 2 * len(found) > len(edges.labels):
        return None
    if found == ["NA"] and np.mean(edges.labels.str.fullmatch("[A-Z]{2}")) >= _NEARLY_ALL:
        return None
    if request.quoted_markers is None:
        found = [marker for marker in found if request.two_mode is not None or _is_a_hub(marker, edges)]
    if not (found := [marker for marker in found if marker not in (request.quoted_markers or ())]):
        return None
    remedy = Reading(missing=(*(request.reading.missing or ()), *found))
    return f"Took {listed(found)} as an id like the others. If it stands for no id, pass {remedy}."


def _is_a_hub(label: str, edges: Edges) -> bool:
    """Whether it has many more rows than most, or the most of all while it never is a source."""
    vertex, n = edges.labels.get_loc(label), len(edges.labels)
    outgoing = np.bincount(edges.sources, minlength=n)
    rows = outgoing + np.bincount(edges.targets, minlength=n)
    stands_out = rows[vertex] > 3 * np.median(rows) or (not outgoing[vertex] and (rows >= rows[vertex]).sum() == 1)
    return bool(rows[vertex] >= _FEWEST_VERTICES and stands_out)


def _labels_are_lists(edges: Edges, request: Request) -> str | None:
    """A label such as "ann; bob", whose parts are labels too, or are addresses."""
    if request.reading.split or not request.has_columns:
        return None
    marked = edges.labels[edges.labels.str.contains("[;|,]")][:_FIRST_LABELS].tolist()
    known = set(edges.labels.tolist()) if marked else set()
    for mark in ";|,":
        lists = [label for label in marked if _lists_ids(names_in(label, mark), known)]
        # Some names such as "Paris, Texas" consist of others by chance.
        chance = max(1, sum(mark in label for label in marked) / 2) if mark == "," else 0
        if len(lists) > chance or (lists and "@" in lists[0]):
            return list_warning(lists[0], Reading(split=mark))
    return None


def _lists_ids(names: list[str], known: Collection[str]) -> bool:
    return len(names) > 1 and (sum(name in known for name in names) > 1 or all("@" in name for name in names))


def list_warning(example: str, *remedies: Reading) -> str:
    remedy = " or ".join(map(str, remedies))
    return f"Cells such as {shown(example)} look like lists, but each was taken as one id. If they are, pass {remedy}."


def _no_edge_is_left(graph: Graph, request: Request) -> str | None:
    if graph.m:
        return None
    if graph.report.light_edges and not request.one_way_rows and request.heaviest > -np.inf:
        return f"No edge is left, because min_weight is above the largest weight, which is {request.heaviest:g}."
    if request.one_way_rows:
        return "No edge is left, because none is listed in both directions. If they have no direction, omit mutual."
    is_explained = graph.report.light_edges or LISTS in request.warnings
    if request.two_mode is not None and graph.n > 2 and not is_explained:
        return "No two vertices share an item, so there is no edge. If another column has the items, pass columns=."
    return None


def _strong_negatives_are_gone(request: Request) -> str | None:
    if request.asked.min_weight is None or not request.lightest <= -request.asked.min_weight < 0:
        return None
    return (
        f"Negative weights as strong as {request.lightest:g} are below min_weight, and were dropped. "
        f"If their sign does not matter, pass {Reading(weights='absolute')}."
    )


def _links_all_pairs(graph: Graph, edges: Edges) -> bool:
    """Whether nearly every pair is listed, and as often as the others. A log among a few people is not so even."""
    is_small = graph.n < _FEWEST_VERTICES and not graph.report.self_loops == graph.n > 2
    if is_small or graph.m < _NEARLY_ALL * graph.n * (graph.n - 1) / 2:
        return False
    repeats = np.unique(pair_keys(edges.sources, edges.targets, graph.n), return_counts=True)[1]
    return np.bincount(repeats).max() >= _NEARLY_ALL * len(repeats)


def _weights_mean_no_tie(graph: Graph, edges: Edges, request: Request) -> str | None:
    """A table of all pairs, or a matrix of correlations, says in its weights which pairs are linked."""
    weights = np.nan_to_num(request.first_weights[~np.isinf(request.first_weights)])  # an empty cell is no tie
    if request.asked.min_weight is not None or request.asked.weights == "absolute" or not len(weights):
        return None
    if weights.min() == weights.max() != 0 or np.isnan(request.first_weights).all():
        return None
    remedy = _threshold(weights, request)
    is_similarity = not request.asked.weights and (graph.report.self_loops == graph.n or graph.n > 2 * _HANDFUL)
    if (weights.min() <= 0 or is_similarity) and _links_all_pairs(graph, edges):
        span = f"from {weights.min():g} to {weights.max():g}"
        return f"Nearly every pair is linked, whatever its weight ({span}). To keep the real ties, pass {remedy}."
    if len(weights) >= _MANY_ROWS and np.mean(request.first_weights == 0) > 1 / 2 and request.names_weight:
        return f"Most rows weigh 0, but each is an edge. If 0 means no tie, pass {remedy}."
    return None


def _threshold(weights: np.ndarray, request: Request) -> Reading:
    """Options that keep the ties: all that are positive where 0 is common, and otherwise the stronger ones."""
    sizes = np.abs(weights[weights != 0]) if weights.any() else np.ones(1)
    is_fraction = sizes.max() <= 1 and len(set(sizes)) > 2
    if weights.min() == 0 and (not is_fraction or np.mean(weights == 0) > 1 - _NEARLY_ALL):
        least = float(sizes.min())
    else:
        least = _STRONG if is_fraction and sizes.min() < _STRONG <= sizes.max() else float(np.median(sizes))
    is_signed = weights.min() < 0 and len(set(sizes)) > 1
    threshold = int(least) if least.is_integer() else least
    return replace(request.weight_reading, weights="absolute" if is_signed else None, min_weight=threshold)


def _weights_count_something_else(request: Request) -> str | None:
    """The only other number in a row may be its time or its own number."""
    weights = request.first_weights
    if not request.weighs or request.names_weight or len(weights) < _FEWEST_VERTICES:
        return None
    seconds = weights / 1000 if weights.min() > _CLOCK_SPAN[1] else weights
    is_clock = _CLOCK_SPAN[0] < seconds.min() < seconds.max() < _CLOCK_SPAN[1]
    if is_clock or (len(weights) > _HANDFUL and (np.diff(weights) == 1).all()):
        return odd_weight_warning("look like times" if is_clock else "number the rows")
    return None


def odd_weight_warning(evidence: str) -> str:
    return f"The weights {evidence}. To weigh each edge by its number of rows, pass {Reading(weights='count')}."


def _has_a_handful_of_vertices(graph: Graph, edges: Edges, request: Request) -> str | None:
    """Many rows among a few ids describe their ends, as two columns of departments do, and do not name them."""
    if not request.ends_are_guessed or graph.n > _HANDFUL or len(edges.sources) < _MANY_ROWS * graph.n:
        return None
    return (
        f"The {len(edges.sources):,} rows link only {graph.n} vertices, {listed(graph.labels)}. "
        "If other columns are the ends, name them with columns=."
    )


def _leaves_most_rows_unused(graph: Graph, edges: Edges, request: Request) -> str | None:
    lone = request.lone_rows if request.reading.missing is None else 0
    n_unused, n_rows = graph.report.self_loops + lone, len(edges.sources) + lone + graph.report.light_edges
    if not request.has_columns or n_rows < _MANY_ROWS or 2 * n_unused <= n_rows:
        return None
    return (
        f"Of {n_rows:,} rows, {n_unused:,} give no edge, because they lack an end or have the same one twice. "
        "If other columns are the ends, name them with columns=."
    )
