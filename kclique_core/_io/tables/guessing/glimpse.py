"""The first rows of a table as text, by column: all that the rules look at."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...building.cells import NO_ID
from ...building.labels import integer_value
from ...request import shown
from ..fields import MISSING, is_number
from .names import simplified

FIRST_ROWS = 400
FIRST_COLUMNS = 100  # the others are still found by their names

_FLAGS = {"0", "1", "true", "false", "yes", "no"}


def shape(text: str) -> str:
    """How an id is spelled: YNL182C is A9A, and Ann Lee is Aa Aa."""
    return re.sub(r"[0-9]+", "9", re.sub(r"[^\W\dA-Z_]+", "a", re.sub(r"[A-Z]+", "A", text)))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column runs 0, 1, 2 and so on, or from 1."""
    return any(list(cells) == [str(start + at) for at in range(len(cells))] for start in (0, 1))


def holds_numbers(cells: Sequence[str]) -> bool:
    values = [cell for cell in cells if cell.lower() not in (*MISSING, "inf", "-inf", "infinity")]
    return bool(values) and all(map(is_number, values))


@dataclass(eq=False)
class Column:
    place: int
    name: Hashable  # empty if it has none
    read: Callable[[int], list[str]]  # the cells at a place; one that a row lacks is empty
    is_typed_number: bool | None = None  # where the table has types

    @cached_property
    def cells(self) -> list[str]:
        return self.read(self.place)

    @cached_property
    def ids(self) -> set[str]:
        return set(self.cells) - {"", NO_ID}

    @cached_property
    def shapes(self) -> set[str]:
        return set(map(shape, self.ids))

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.ids) and all(map(is_number, self.ids))

    @property
    def could_weigh(self) -> bool:
        return holds_numbers(self.cells) if self.is_typed_number is None else self.is_typed_number

    @property
    def is_distinct(self) -> bool:
        return len(set(self.cells)) == len(self.cells)

    @property
    def is_flag(self) -> bool:
        return bool(self.ids) and {text.lower() for text in self.ids} <= _FLAGS

    @property
    def holds_fractions(self) -> bool:
        return len(self.cells) > 3 and all(map(is_number, self.cells)) and None in map(integer_value, self.ids)

    @property
    def title(self) -> str:
        return shown(self.name) if self.name != "" else f"column {self.place}"

    def n_equal(self, other: Column) -> int:
        return sum(map(str.__eq__, self.cells, other.cells))

    def overlap(self, other: Column) -> float:
        """The share of two columns' ids that both have. It is 0 if they repeat each other in over a tenth of rows."""
        if self.ids.isdisjoint(other.ids) or 10 * self.n_equal(other) > max(len(self.cells), 10):
            return 0
        return len(self.ids & other.ids) / len(self.ids | other.ids)

    def is_like(self, other: Column) -> bool:
        return bool(self.shapes & other.shapes)


@dataclass(frozen=True)
class Glimpse:
    names: Sequence[Hashable]  # empty without a header
    columns: list[Column]
    complete: bool  # these are all the rows

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].cells)

    def key(self, column: Column) -> Hashable:
        """How an option names the column: by position, unless it has a name of its own."""
        twins = [name for name in self.names if simplified(name) == simplified(column.name)]
        return column.name if column.name != "" and len(twins) == 1 else column.place
