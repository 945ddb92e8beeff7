"""The sizes that an edge list may declare: in a comment, or in a first line that could also be an edge."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..building.collector import EdgeCollector
from ..request import CUT_OFF, Edges, Request
from .guessing.layout import Layout, without_empty_end

_COUNT = r"(0|[1-9][0-9]{0,17})"


class Declared(NamedTuple):
    vertices: int | None = None
    edges: int | None = None


def says_bipartite(comments: list[str]) -> bool:
    return any(re.match(r"\s*%\s*bip\b", comment) for comment in comments)


def says_dynamic(comments: list[str]) -> bool:
    return any(re.match(r"\s*%\s*(a?sym|bip)\s+dynamic\b", comment) for comment in comments)


def declared_in_comments(comments: list[str], suffix: str, request: Request) -> Declared:
    """What SNAP, KONECT or Matrix Market comments declare. Refuses two-mode data that was not asked for."""
    konect = False
    if request.two_mode is not None:
        return Declared()
    for comment in comments:
        if says_bipartite([comment]):
            raise request.two_mode_error("its KONECT header says bip")
        konect = konect or bool(re.match(r"\s*%\s*a?sym\b", comment))
        if snap := re.search(rf"(?i)\bnodes:\s*{_COUNT}\s+edges:\s*{_COUNT}", comment):
            return Declared(None, int(snap[2]))  # SNAP's ids have gaps, so its count of nodes names none
        if three := re.fullmatch(rf"\s*%+\s*{_COUNT}\s+{_COUNT}\s+{_COUNT}\s*", comment):
            first, second, third = map(int, three.groups())
            if not konect and (suffix == ".mtx" or first == second):
                if first == second:
                    return Declared(first, third)
                if second != third:
                    raise request.two_mode_error(f"the matrix has {first:,} rows and {second:,} columns")
            if second == third:
                return Declared(second, first)
    return Declared()


def size_numbers(fields: list[str]) -> list[int] | None:
    """The numbers of a row that could be a size line."""
    fields = without_empty_end(fields)
    if len(fields) in (2, 3) and all(re.fullmatch(_COUNT, field) for field in fields):
        return [int(field) for field in fields]
    return None


def may_be_size_line(layout: Layout, request: Request) -> bool:
    """Whether the first row is two or three counts, and the first ids after it fit them."""
    if request.header is False or layout.dropped or not layout.rows:
        return False
    numbers = size_numbers(layout.rows[0].fields)
    if numbers is None or (len(layout.rows) == 1 and layout.complete):
        return False
    ids = (field for row in layout.rows[1:] for field in row.fields[:2])
    largest = numbers[0] if len(numbers) == 2 else max(numbers[:2])
    return all(re.fullmatch(_COUNT, field) and int(field) <= largest for field in ids)


def _fits(span: tuple[int, int] | None, n: int) -> bool:
    """Whether ids in `span` number n vertices, from 0 or from 1."""
    return span is not None and span[0] >= 0 and span[1] <= (n if span[0] else n - 1)


def judge_first_row(layout: Layout, rest: EdgeCollector, suffix: str, request: Request) -> Declared | None:
    """What the first row declares if it is a size line, or None if it is an edge."""
    first = layout.rows[0]
    numbers = size_numbers(first.fields)
    assert numbers is not None
    span, widths = rest.id_span(), {len(row.fields) for row in layout.rows[1:]}
    stands_out = len(first.fields) not in widths
    place = f"line {first.line} ({' '.join(map(str, numbers))})"
    n, m = numbers[:2]
    if len(numbers) == 3:
        if not stands_out and suffix != ".mtx":
            return None
        if matrix := _size_of_matrix(numbers, stands_out, place, rest, request):
            return matrix
    if span is None or not _fits(span, n) or request.two_mode is not None:
        return None
    if m == rest.rows and (stands_out or not (rest.has_id(n) and rest.has_id(m))):
        request.note(f"Took {place} as the numbers of vertices and edges.")
        return Declared(n, m)
    if m == rest.rows:
        request.warn(
            f"Kept {place} as an edge, though it could be the numbers of vertices and edges. "
            "Pass header=True if it is, or header=False if it is not."
        )
    elif (stands_out and len(first.fields) < min(widths)) or m > 2 * span[1] or _counts_both_ways(n, m, rest):
        request.warn(
            f"Kept {place} as an edge, though it looks like a size line that declares {m:,} edges where "
            f"{rest.rows:,} follow. Pass header=True if it is one.{f' {CUT_OFF}.' * (m > rest.rows)}"
        )
    return None


def _size_of_matrix(
    size: list[int], stands_out: bool, place: str, rest: EdgeCollector, request: Request
) -> Declared | None:
    (height, width, n_entries), span = size, rest.id_span()
    if height == width and _fits(span, height) and (stands_out or n_entries >= rest.rows):
        request.note(f"Took {place} as the size of a matrix.")
        return Declared(height, n_entries)
    if n_entries != rest.rows or not _fits(span, max(height, width)):
        return None
    if request.two_mode is None:
        raise request.two_mode_error(f"{place} declares {height:,} rows and {width:,} columns")
    return Declared(None, rest.rows)


def _counts_both_ways(n: int, m: int, rest: EdgeCollector) -> bool:
    return m > n and (2 * m == rest.rows or (m > rest.rows > 10 and not rest.has_id(m)))


def declared_by_header(layout: Layout, rest: EdgeCollector) -> Declared | None:
    """What a row of numbers declares, once `header=True` has said that it is no edge."""
    numbers = size_numbers(layout.dropped.fields) if layout.dropped else None
    if numbers is None or not _fits(rest.id_span(), numbers[0]):
        return None
    return Declared(numbers[0], numbers[2] if len(numbers) == 3 and numbers[0] == numbers[1] else numbers[1])


def with_declared_vertices(edges: Edges, n: int | None, request: Request) -> Edges:
    """Add the vertices that are declared but have no edge, if the ids number them."""
    labels = edges.labels
    if n is None or labels.dtype != np.int64 or not 0 < len(labels) < n:
        return edges
    if not _fits((labels[0], labels[-1]), n):
        return edges
    request.check("vertices", n)
    base = 0 if labels[0] == 0 else 1
    request.note(f"The file declares {n:,} vertices, which were numbered from {base}.")
    position = (labels.to_numpy() - base).astype(np.int32)
    return Edges(position[edges.sources], position[edges.targets], pd.RangeIndex(base, base + n), edges.weights)
