"""Finds vertices by their labels and text attributes, whatever the case and the accents."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

import kclique_core as kc

from .._text import listed, n_vertices, shortened
from . import vertices
from .caching import per_object
from .opening.sources import Opened

MOST_SUGGESTED = 8

_MOST_COMPARED = 20_000  # names that a typo is compared with, one by one
_STROKES = str.maketrans("øłđħı", "oldhi")  # letters that Unicode does not take apart


class Suggestion(NamedTuple):
    """Enter alone takes the first suggestion, unless that is a `guess`. `unknown` are the misses in a list of names."""

    text: str
    detail: str
    positions: np.ndarray
    guess: bool = False
    unknown: tuple[str, ...] = ()


class _Field(NamedTuple):
    """The labels, if `attribute` is None. `codes` gives each vertex's place in `values` and `folded`, or -1."""

    attribute: Hashable | None
    codes: np.ndarray
    values: Any
    folded: pa.Array
    degrees: np.ndarray  # the sum over the vertices that have each value


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "".join(letters).casefold().translate(_STROKES).encode("utf-8", "replace").decode()


def _folded(values: Iterable[Any]) -> pa.Array:
    return pa.array([fold(str(value)) for value in values], pa.large_string())


@per_object
def _fields(graph: kc.Graph) -> list[_Field]:
    labels, degrees = graph.labels, graph.degrees().to_numpy()
    whole = labels.dtype.kind in "iu"
    folded = pa.array(labels.to_numpy()).cast(pa.large_string()) if whole else _folded(labels.tolist())
    fields = [_Field(None, np.arange(graph.n), labels, folded, degrees)]
    for name, column in vertices.attributes(graph).items():
        if column.dtype.kind not in "iufb":
            codes, values = vertices.distinct(column)
            sums = np.bincount(codes + 1, degrees, len(values) + 1)[1:]
            fields.append(_Field(name, codes, values, _folded(values), sums))
    return fields


def _scores(field: _Field, query: str) -> np.ndarray:
    """For each value: 4 if it is the query, 3 if it starts so, 2 if it holds it, 1 if it holds its words, or 0.

    The digits of a number are no words.
    """

    def holds(test: Any, text: str) -> np.ndarray:
        return test(field.folded, text).to_numpy(zero_copy_only=False)

    is_numbers = field.attribute is None and field.values.dtype.kind in "iu"
    words = [query] if is_numbers else re.findall(r"[^\s,]+", query) or [query]
    scores = np.logical_and.reduce([holds(pc.match_substring, word) for word in words]).astype(np.int8)
    return scores + holds(pc.match_substring, query) + holds(pc.starts_with, query) + holds(pc.equal, query)


def _containing(graph: kc.Graph, query: str) -> np.ndarray:
    return np.flatnonzero(np.any([np.append(_scores(f, query), 0)[f.codes] for f in _fields(graph)], axis=0))


def matching(graph: kc.Graph, text: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """The vertices that `text` lists, with the names that are unknown; or those that hold every word of it."""
    query = fold(text.strip())
    if named := _list_of_names(graph, text, max(_scores(field, query).max(initial=0) for field in _fields(graph))):
        return named.positions, named.unknown
    return _containing(graph, query), ()


def not_found(unknown: tuple[str, ...]) -> str:
    return f"Not found: {shortened(listed(unknown), 300)}." if unknown else ""


def suggest(opened: Opened, text: str) -> list[Suggestion]:
    """The vertices that `text` lists, the best matches, and then all matches. Failing any, what it may mean."""
    graph, query = opened.graph, fold(text.strip())
    if not query:
        return []
    ranked: list[tuple[tuple[float, ...], _Field, int]] = []
    for field in _fields(graph):
        scores = _scores(field, query)
        hits = np.flatnonzero(scores)
        best = hits[np.lexsort((-field.degrees[hits], -scores[hits]))[:MOST_SUGGESTED]]
        ranked += [((-scores[hit], field.attribute is not None, -field.degrees[hit]), field, hit) for hit in best]
    ranked.sort(key=lambda entry: entry[0])
    found = [_suggestion(opened, field, place) for _, field, place in ranked[:MOST_SUGGESTED]]
    if len(found) > 1 and len(everything := _containing(graph, query)) > 1:
        found.append(Suggestion("Every match", n_vertices(len(everything)), everything))
    named = _list_of_names(graph, text, -ranked[0][0][0] if ranked else 0)
    return [named, *found] if named else found or _guesses(opened, query)


def _suggestion(opened: Opened, field: _Field, place: int) -> Suggestion:
    positions, text = np.flatnonzero(field.codes == place), str(field.values[place])
    if field.attribute is None:
        [name] = vertices.names(opened.graph, positions)
        detail = "" if name == text else name
    else:
        whose = str(opened.graph.labels[positions[0]]) if len(positions) == 1 else n_vertices(len(positions))
        detail = f"{opened.title(field.attribute)} of {whose}"
    return Suggestion(shortened(text, 80), shortened(detail, 60), positions)


def _list_of_names(graph: kc.Graph, text: str, best_score: float) -> Suggestion | None:
    """Only whole labels and names count, so that the halves of a misspelt "Smith, John" find nobody.

    It is no list if a vertex holds it as it stands, or holds its words while most of those are no names.
    """
    fields = [field for field in _fields(graph) if field.attribute in (None, vertices.name_column(graph))]
    separator = next((mark for mark in ";," if mark in text), None)
    parts = list(dict.fromkeys(part.strip() for part in text.split(separator) if part.strip()))
    if best_score > 1 or not parts:
        return None
    wanted, first = _folded(parts), np.full(graph.n, -1)
    for field in reversed(fields):  # for each vertex, the part that names it
        places = np.append(pc.index_in(field.folded, wanted).fill_null(-1).to_numpy(), -1)[field.codes]
        first = np.where(places < 0, first, places)
    known = np.logical_or.reduce([pc.is_in(wanted, field.folded).to_numpy(zero_copy_only=False) for field in fields])
    if not known.any() or (best_score and known.mean() <= 0.5):
        return None
    positions = np.flatnonzero(first >= 0)
    positions = positions[np.argsort(first[positions], kind="stable")]
    unknown = tuple(part for part, is_known in zip(parts, known, strict=True) if not is_known)
    names = shortened(listed(vertices.names(graph, positions[:40])), 80)
    return Suggestion(names, n_vertices(len(positions)), positions, unknown=unknown)


def _guesses(opened: Opened, query: str) -> list[Suggestion]:
    found = []
    for field in _fields(opened.graph):
        alike = np.flatnonzero(abs(pc.utf8_length(field.folded).to_numpy() - len(query)) <= 2)
        alike = alike[np.argsort(-field.degrees[alike], kind="stable")[:_MOST_COMPARED]]
        places = dict(zip(field.folded.take(alike).to_pylist(), alike.tolist(), strict=True))
        for name in difflib.get_close_matches(query, places, 3, 0.75):
            found.append(_suggestion(opened, field, places[name])._replace(guess=True))
    return found[:MOST_SUGGESTED]
