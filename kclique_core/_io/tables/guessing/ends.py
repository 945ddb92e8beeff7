"""Which two columns are the ends. Every pair is a candidate, and each rule speaks for or against it."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ...building.cells import NO_ID
from ...options import Reading
from ...request import Request
from ..fields import is_number
from .glimpse import Column, Glimpse
from .names import endpoint_pairs, is_end_name, is_weight_name, names_vertices

_MOST_CANDIDATES = 40  # columns
_BY_CHANCE, _SOME_OVERLAP, _MUCH_OVERLAP = 0.05, 0.1, 0.3  # the share of their ids that two columns both have
_CLOSE = 1  # points; a candidate so near to the best stays plausible


class Pair(NamedTuple):
    one: Column
    other: Column

    @property
    def ids(self) -> set[str]:
        return self.one.ids | self.other.ids

    @property
    def overlap(self) -> float:
        return self.one.overlap(self.other)

    @property
    def is_numeric(self) -> bool:
        return self.one.is_numeric and self.other.is_numeric

    @property
    def share_ids(self) -> bool:
        return self.overlap > (_BY_CHANCE if self.is_numeric else 0)

    @property
    def title(self) -> str:
        return f"{self.one.title} and {self.other.title}"

    def numbered(self) -> list[int]:
        """The rows with the ids numbered, which is the same for two pairs that give one graph."""
        return pd.factorize(pd.Series([*self.one.cells, *self.other.cells], dtype=object))[0].tolist()


class _Field(NamedTuple):
    """What a candidate is up against."""

    first: Pair  # the first two columns that could be ends
    named: list[Pair]  # those with names such as source and target, the likeliest first
    complete: bool


def _are_named(pair: Pair, field: _Field) -> bool:
    return pair in field.named


def _come_first(pair: Pair, field: _Field) -> bool:
    return pair == (field.named[0] if pair in field.named else field.first)


def _share_ids(pair: Pair, field: _Field) -> bool:
    """The ends draw on one set of ids. Later columns must do so clearly: types and small counts overlap too."""
    first = field.first
    if pair in field.named or pair == first:
        return pair not in field.named and pair.share_ids
    if not _could_replace(pair, first):
        return False
    adjoins, are_alike = bool({*pair} & {*first}), first.one.is_like(first.other)
    if pair.one.is_numeric or pair.other.is_numeric:
        return adjoins and not are_alike
    # The first rows of a large graph may share no id by chance.
    fewest = min(len(end.ids) for end in first) if field.complete or not are_alike else len(first.one.cells) / 10
    return adjoins or len(pair.ids) > fewest


def _could_replace(pair: Pair, first: Pair) -> bool:
    if first.share_ids or pair.overlap < _SOME_OVERLAP or len(pair.ids) < 3:
        return False
    return not any("." in text and is_number(text) for text in pair.ids)


def _numbers_recur(pair: Pair, field: _Field) -> bool:
    """The second and a later column share many numbers. A hub's neighbours do too, but each stands in one row."""
    first = field.first
    if field.named or pair.one is not first.other or not _could_replace(pair, first) or _share_ids(pair, field):
        return False
    recur = min(len(end.ids) for end in first) > 2 and not any(end.is_distinct for end in pair)
    return recur and pair.overlap >= max(_MUCH_OVERLAP, 6 * first.overlap) and len(pair.ids) > 4


def _fill_gaps(pair: Pair, field: _Field) -> bool:
    """A database gives each end in several naming schemes, and writes - where one lacks it."""
    if pair not in field.named[1:] or not any(NO_ID in end.cells for end in field.named[0]):
        return False
    cells = {*pair.one.cells, *pair.other.cells}
    return not cells & {"", NO_ID} and len(cells) >= len(field.named[0].ids) and "|" not in "".join(cells)


def _are_categories(pair: Pair, field: _Field) -> bool:
    """from_team and to_team describe the ends, if other columns have many more ids."""
    is_rival = pair in field.named and not names_vertices(pair.one.name) and not {*pair} & {*field.first}
    return is_rival and field.first.share_ids and len(field.first.ids) > 2 * len(pair.ids)


def _are_flags(pair: Pair, field: _Field) -> bool:
    return pair in field.named and _hold_flags(pair) and len(field.first.ids) > 2


def _hold_flags(pair: Pair) -> bool:
    """from_teacher and to_teacher, which hold 0 and 1, name no vertex."""
    return pair.one.is_flag and pair.other.is_flag and not is_end_name(pair.one.name) and len(pair.one.cells) > 2


_RULES: dict[Callable[[Pair, _Field], bool], int] = {
    _are_named: 8,
    _share_ids: 4,
    _fill_gaps: 4,
    _come_first: 2,
    _numbers_recur: 1,
    _are_categories: -3,
    _are_flags: -10,
}


def likeliest_ends(table: Glimpse, usable: list[Column], request: Request) -> Pair:
    """The best pair, with a warning if another is nearly as good and gives a different graph."""
    named = [Pair(table.columns[one], table.columns[other]) for one, other in endpoint_pairs(table.names)]
    flags = {column for pair in named if _hold_flags(pair) for column in pair}
    candidates = [column for column in usable if not is_weight_name(column.name) and column not in flags]
    candidates = next(columns for columns in (candidates, usable, table.columns) if len(columns) > 1)
    field = _Field(Pair(*candidates[:2]), named, table.complete)
    others = [field.first] if named else map(Pair._make, itertools.combinations(candidates[:_MOST_CANDIDATES], 2))
    points = {pair: sum(worth for rule, worth in _RULES.items() if rule(pair, field)) for pair in (*named, *others)}
    best, *rest = sorted(points, key=lambda pair: -points[pair])
    if best != (expected := next(iter(points))):
        request.note(f"Passed over {expected.title}, which {'lack ids' if named else 'share no id'}.")
    rivals = (pair for pair in rest if points[pair] >= points[best] - _CLOSE and pair not in named)
    if rival := next((pair for pair in rivals if pair.numbered() != best.numbered()), None):
        taken, other = (Reading(columns=tuple(map(table.key, pair))) for pair in (best, rival))
        request.warn(f"Took {best.title} as the ends, but {rival.title} could be. Pass {taken} or {other} to choose.")
    return best
