"""Which column of a table of vertices holds the ids. Each is a candidate, and each rule adds or takes points."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..options import Reading
from ..request import Request, shown
from ..tables.guessing.columns import column_position
from ..tables.guessing.glimpse import counts_rows
from ..tables.guessing.names import is_attribute_name, is_id_name, is_index_name, is_key_name, simplified
from .matching import Matcher

INDEX = -1  # in place of a column's position

_COUNTER_NAME = re.compile(r"|n[or]|num(?:ber)?|s(?:l|r|erial)?no|row(?:id|no|num(?:ber)?)?|line|seq|order")
_MEASURE_NAME = re.compile(r".*(?:count|degree|rank|score|size|total|years?|level|grade|class|group|cluster)")
_SAMPLE = 20_000  # rows by which a column is judged
_CLOSE = 0.25  # points, of which a column that matches throughout has 1; a rival so near stays plausible
_FIRST_COLUMNS = 8  # that tell rows apart
_DISTINCT = 0.9
_FEWEST_ROWS = 3  # fewer match anything


@dataclass(eq=False)
class Key:
    """A column, or the index, as the ids."""

    table: pd.DataFrame
    place: int
    matcher: Matcher

    @property
    def name(self) -> Hashable:
        return self.table.index.name if self.place == INDEX else self.table.columns[self.place]

    def option(self, request: Request) -> str:
        """The keyword and the value that choose it."""
        if self.place == INDEX:
            value = "index" if self.name is None else self.name
        else:
            value = self.name if self.name != "" and list(self.table.columns).count(self.name) == 1 else self.place
        return request.id_option + str(Reading(vertices_on=value)).removeprefix("vertices_on")

    @property
    def title(self) -> str:
        if self.place == INDEX:
            return "the order of its rows" if is_row_number(self) else "its index"
        return f"column {shown(self.name or self.place)}"

    @cached_property
    def ids(self) -> pd.Series:
        if self.place == INDEX:
            return pd.Series(self.table.index.to_flat_index())
        return self.table.iloc[:, self.place].reset_index(drop=True)

    @property
    def step(self) -> int:
        return 1 + len(self.table) // _SAMPLE

    @cached_property
    def found(self) -> np.ndarray:
        """The vertex of each row of a sample, or -1."""
        return self.matcher.positions(self.ids.iloc[:: self.step])

    @cached_property
    def fit(self) -> float:
        """The share that it matches of the rows or of the vertices, whichever are fewer."""
        return len(np.unique(self.found[self.found >= 0])) / max(min(len(self.found), self.matcher.n), 1)


def _is_named_id(key: Key) -> bool:
    return key.name is not None and (is_id_name(key.name) or is_key_name(key.name)) and not is_row_number(key)


def is_row_number(key: Key) -> bool:
    """The numbers that pandas, R or a typist gave the rows match any graph that is numbered too."""
    if key.place == INDEX:
        return key.name is None and isinstance(key.table.index, pd.RangeIndex)
    is_named = is_index_name(key.name) or _COUNTER_NAME.fullmatch(simplified(key.name))
    return bool(is_named) and any(key.table.columns) and counts_rows(list(map(str, key.ids[:100])))


def _is_named_like_a_measure(key: Key) -> bool:
    is_named = is_attribute_name(key.name) or _MEASURE_NAME.fullmatch(simplified(key.name))
    return bool(is_named) and not is_id_name(key.name)


def _repeats(key: Key) -> bool:
    """Classes and counts repeat, and ids do not, except in rows that are the same throughout."""
    if _is_named_id(key) and simplified(key.name) != "label":
        return False
    if len(np.unique(key.found[key.found >= 0])) == np.count_nonzero(key.found >= 0):
        return False
    is_new = key.table.shape[1] < 2 or ~key.table.iloc[:: key.step, :_FIRST_COLUMNS].astype(str).duplicated().to_numpy()
    found = key.found[(key.found >= 0) & is_new]
    return len(np.unique(found)) < _DISTINCT * len(found)


_RULES: dict[Callable[[Key], bool], float] = {
    _is_named_id: 0.5,
    is_row_number: -0.6,
    _is_named_like_a_measure: -0.9,
    _repeats: -1.2,
}


def choose_key(table: pd.DataFrame, matcher: Matcher, on: Hashable | None, has_index: bool, request: Request) -> Key:
    names = list(table.columns)
    if on is not None:
        is_index = has_index and on not in names and on == (table.index.name or "index")
        return Key(table, INDEX if is_index else column_position(on, names, len(names), request), matcher)
    keys = [Key(table, place, matcher) for place in range(INDEX if has_index else 0, len(names))]
    points = {key: key.fit + sum(worth for rule, worth in _RULES.items() if rule(key)) for key in keys if key.fit}
    ranked = sorted(points, key=lambda key: -points[key])
    strangers = sorted((key for key in keys if not key.fit and _could_be_ids(key)), key=_is_named_id, reverse=True)
    if not ranked:
        return (strangers or keys)[0]
    best = ranked[0]
    if strangers and ranked == [best] and best.place == INDEX and is_row_number(best) and not matcher.are_positions:
        return strangers[0]  # row numbers must not hide that the real ids match nothing
    if len(table) >= _FEWEST_ROWS:
        rivals = [key for key in ranked[1:] if points[key] >= points[best] - _CLOSE]
        request.warn(_rivalry(best, rivals, request) or _weakness(best, strangers, request))
    return best


def _could_be_ids(key: Key) -> bool:
    is_text = pd.api.types.infer_dtype(key.ids) == "string"
    return (is_text or _is_named_id(key)) and 2 * key.ids.astype(str).nunique() > len(key.ids)


def _rivalry(best: Key, rivals: list[Key], request: Request) -> str | None:
    rival = next((key for key in rivals if ((key.found != best.found) & (key.found >= 0)).any()), None)
    if rival is None:
        return None
    taken, other = (key.option(request) for key in (best, rival))
    return f"Took {best.title} as the ids, but {rival.title} matches too. Pass {taken} or {other} to choose."


def _weakness(best: Key, strangers: list[Key], request: Request) -> str | None:
    confirm = f"If that is right, {best.option(request)} confirms it."
    if strangers and (is_row_number(best) or _is_named_like_a_measure(best)) and not best.matcher.are_positions:
        return f"Took {best.title} as the ids, because nothing in {strangers[0].title} is a vertex. {confirm}"
    if best.fit < 1 / 2 and not _is_named_id(best):
        return f"Took {best.title} as the ids, though it matches only {best.fit:.0%}. {confirm}"
    return None
