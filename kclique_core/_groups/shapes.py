"""Whether the rows of a file are one group each, or a long table, and which fields are what.

The graph's labels decide: a column holds members if its cells are vertices. Where numbers leave that open, the likelier
reading is taken, with a warning.
"""

from __future__ import annotations

import re
from itertools import zip_longest

import numpy as np
import pandas as pd

from .._io.request import Request, shown
from .cells import list_separator
from .files import Row, Rows, pieces, sample_of
from .labels import Finder, flat_index
from .members import Given

_MEMBER_WORD = re.compile(r"vert(ex|ices)|node|member|gene(?!.?set)|protein|symbol|subunit|person|user|account", re.I)
_GROUP_WORD = re.compile(r"group|term|cluster|communit|module|complex|pathway|categor|class|set\b|^go\b|^go_", re.I)
_FRACTION = re.compile(r"-?\d*[.,]\d+(e[-+]?\d+)?|\de-\d+", re.I)
_MOST_TITLES = 8
_MOST_COLUMNS = 60
_CONVINCING = 12  # vertices; where few ids are in the graph, fewer may be found or missed by chance
_PLAINLY = "To leave no doubt, give a table with the header group,vertex"


class _Columns:
    """For each of the first columns of some rows: its cells, how many are vertices, and how many different ones."""

    def __init__(self, rows: Rows, finder: Finder) -> None:
        columns = zip_longest(*(row[:_MOST_COLUMNS] for row in rows), fillvalue="")
        self.cells = [[cell for cell in column if cell] for column in columns]
        self.distinct = [finder.count(set(cells)) for cells in self.cells]
        self.listed = [finder.count({piece for cell in cells for piece in pieces(cell)}) for cells in self.cells]
        self.shares = [finder.count(cells) / max(len(cells), 1) for cells in self.cells]
        # The shortest columns say little, and a name is seldom a vertex too.
        usual = max(
            share for share, cells in zip(self.shares, self.cells, strict=True) if 2 * len(cells) >= self.longest
        )
        self.of_vertices = [
            place
            for place, share in enumerate(self.shares)
            if share and (4 * share >= usual or usual * len(self.cells[place]) < _CONVINCING)
        ]

    @property
    def longest(self) -> int:
        return max(map(len, self.cells))

    def repeats(self, place: int) -> bool:
        return len(set(self.cells[place])) < len(self.cells[place])

    def has_lists(self, place: int) -> bool:
        return self.listed[place] > self.distinct[place]

    def likeliest(self, places: list[int]) -> int:
        """The column that names the most vertices."""
        return max(places, key=lambda place: (max(self.distinct[place], self.listed[place]), self.shares[place]))


def groups_in(rows: Rows, suffix: str, finder: Finder, request: Request) -> Given:
    if not rows:
        raise request.error("the file holds no groups", "Check that it is the right file")
    if suffix == ".gmt":
        return _by_line(rows, 2)
    if max(map(len, rows)) == 1:
        raise request.error(
            "each line has one field, so nothing says who belongs together", "Put a group on each line, or add a column"
        )
    header, rows = _header(rows, finder)
    columns = _Columns(rows if len(rows[0]) <= 2 and len(rows) < 50_000 else sample_of(rows), finder)
    places = list(range(len(columns.cells)))
    named = [place for place in places[: len(header)] if _MEMBER_WORD.search(header[place])]
    named = [place for place in named if columns.listed[place] or columns.distinct[place]]
    fits_header = len(header) >= max(map(len, sample_of(rows)))
    if "vertex" in header and "group" in header:
        return _by_row(rows, header, header.index("vertex"), columns, request)
    if len(named) == 1 and fits_header:
        return _by_row(rows, header, named[0], columns, request)
    best = columns.likeliest(places)
    if len(places) == 1 or (len(places) == _MOST_COLUMNS and not columns.of_vertices):
        return _by_line(rows, 0)
    is_even = len({len(row) for row in rows}) == 1
    is_alone = len(columns.of_vertices) == 1 and (is_even or len(places) <= 3 or columns.distinct[best] >= _CONVINCING)
    if is_alone or not columns.of_vertices or columns.has_lists(best):
        return _by_row(rows, header, best, columns, request)
    if _is_by_column(rows, header, columns):
        request.warn(f"Each column was read as a group, under its name. {_PLAINLY}.")
        return Given.of_lists((filter(None, column) for column in zip_longest(*rows)), header)
    if (len(places) == 2 and any(map(columns.repeats, places))) or (is_even and _has_figures(columns, header)):
        rivals = [place for place in columns.of_vertices if columns.shares[place] >= columns.shares[best]]
        if len(rivals) > 1 and columns.repeats(best):
            request.warn(f"Several columns could be the vertices, and column {best + 1} was taken. {_PLAINLY}.")
        return _by_row(rows, header, best, columns, request)
    if columns.of_vertices[0] == 0 and _is_numbered(rows):
        request.warn(f"The first field of each line was read as the group's number, not as a member. {_PLAINLY}.")
        return _by_line(rows, 1)
    return _by_line(rows, columns.of_vertices[0])


def _header(rows: Rows, finder: Finder) -> tuple[Row, Rows]:
    """The header, if any, and the rows under it. What stands above it is a title."""
    for place, row in enumerate(rows[:-1][:_MOST_TITLES]):
        if "vertex" in row and "group" in row:
            return row, [each for each in rows[place + 1 :] if each != row]
        if finder.count(row):
            break
        below = rows[place + 1 : place + 20]
        is_plain = all(len(cell) < 40 and not cell.isdigit() for cell in row)
        has_words = any(_MEMBER_WORD.search(cell) for cell in row) and any(_GROUP_WORD.search(cell) for cell in row)
        is_alone = not any(cell in other for other in below for cell in row if cell)
        is_wide = len(row) + 1 >= max(map(len, below)) and len(row) > 1
        if is_plain and is_alone and is_wide and (has_words or all(finder.count(each) for each in below[:5])):
            if all(len(other) == len(row) + 1 for other in below):
                row = ["", *row]  # R writes no name above its row names
            return row, rows[place + 1 :]
    first = next(place for place, row in enumerate(rows) if len(row) > 1 or finder.count(row))
    return [], rows[first:]


def _is_by_column(rows: Rows, header: Row, columns: _Columns) -> bool:
    """Every column is a list of different vertices that starts right under a name."""
    places = range(len(columns.cells))
    if len(header) != max(map(len, rows)) or any(map(_MEMBER_WORD.search, header)) or any(map(columns.repeats, places)):
        return False
    filled = np.array([[bool(cell) for cell in column] for column in zip_longest(*sample_of(rows))])
    return len(columns.of_vertices) == len(places) and bool((filled[:, 1:] <= filled[:, :-1]).all())


def _has_figures(columns: _Columns, header: Row) -> bool:
    """Whether rows of one length are a table of numbers, rather than groups of one size."""
    places = range(columns.of_vertices[0], len(columns.cells))
    is_numeric = all(cell.isdigit() for place in columns.of_vertices for cell in columns.cells[place])
    return is_numeric and (bool(header) or any(not columns.shares[place] for place in places))


def _is_numbered(rows: Rows) -> bool:
    """Whether the lines start with 0, 1, 2, ... or 1, 2, 3, ..., and those numbers come again as members."""
    firsts = [row[0] for row in rows]
    counted = any(firsts == [str(number) for number in range(start, start + len(rows))] for start in (0, 1))
    return counted and len(rows) > 2 and 2 * len({cell for row in rows for cell in row[1:]} & set(firsts)) > len(rows)


def _by_line(rows: Rows, n_leading: int) -> Given:
    names = [row[0] for row in rows] if n_leading else None
    return Given.of_lists((filter(None, row[n_leading:]) for row in rows), names)


def _by_row(rows: Rows, header: Row, member: int, columns: _Columns, request: Request) -> Given:
    group = _group_column(header, member, columns, request)
    rows = [row for row in rows if len(row) > max(member, group) and row[member] and row[group]]
    ids, names = [row[member] for row in rows], [row[group] for row in rows]
    if member < len(columns.cells) and columns.has_lists(member):
        lists = list(map(pieces, ids))
        names = [name for name, each in zip(names, lists, strict=True) for _ in each]
        ids = [piece for each in lists for piece in each]
    elif len(set(ids)) == len(ids) and (separator := list_separator(pd.Index(names).unique())):
        request.warn(f"The names were split at {separator!r}. If that belongs to them, give the groups as GMT.")
        lists = [[name for piece in cell.split(separator) if (name := piece.strip(" []{}'\""))] for cell in names]
        return Given.of_columns(pd.Series(lists), flat_index(ids))
    return Given.of_columns(pd.Series(names, dtype=object), flat_index(ids))


def _group_column(header: Row, member: int, columns: _Columns, request: Request) -> int:
    if "group" in header:
        return header.index("group")
    others = [place for place, cells in enumerate(columns.cells) if place != member and cells]
    if not others:
        raise request.error("no column says which group a vertex is in", "Add one, or put a group on each line")
    named = [place for place in others if place < len(header) and _GROUP_WORD.search(header[place])]
    if named:
        return named[0]
    for is_unlikely in (
        lambda place: all(map(_FRACTION.fullmatch, columns.cells[place])),  # a score
        lambda place: len(set(columns.cells[place])) == 1,
        lambda place: not (columns.repeats(place) or columns.has_lists(member)),  # a row number, or another id
    ):
        others = [place for place in others if not is_unlikely(place)] or others
    if len(others) > 1:
        example = shown(columns.cells[others[0]][0])
        request.warn(
            f"Several columns could be the groups, and column {others[0] + 1} ({example}) was taken. {_PLAINLY}."
        )
    return others[0]
