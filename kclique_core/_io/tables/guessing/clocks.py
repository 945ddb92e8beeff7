"""Whether a column that stands before the ends holds times. Three columns of numbers may also end in a weight."""

from __future__ import annotations

import re

import numpy as np

from ..fields import is_date
from .glimpse import Column
from .names import is_time_name, simplified

_UNIX_TIME = re.compile(r"(?:[6-9][0-9]{8}|[12][0-9]{9})(?:[0-9]{3})?(?:\.[0-9]+)?")  # from 1989, in s or ms
_CALENDAR = re.compile(r"(?:1[5-9]|20)[0-9]{2}(?:[01][0-9](?:[0-3][0-9])?)?")  # 2024, 202401 or 20240131
_TICK = re.compile(r"[0-9]{1,18}(\.[0-9]+)?")
_SOME_OVERLAP, _MUCH_OVERLAP = 0.2, 0.5  # of the two columns after the clock
_LONG_TICK = 5  # sorted ids do not all differ by multiples of this or more
_MANY_IDS = 20
_ROWS_PER_ID, _FEWEST_IDS, _NEARLY_ALL = 4, 8, 0.95  # of a log


def holds_times(clock: Column, one: Column, other: Column) -> bool:
    if is_time_name(clock.name) or (clock.ids and all(map(is_date, clock.ids))):
        return True
    if not (clock.is_numeric and all(map(_TICK.fullmatch, clock.ids)) and one.is_like(other)):
        return False
    if simplified(clock.name) == "t" or _is_unix_time(clock, one, other):
        return True
    are_ends = one.overlap(other) >= _SOME_OVERLAP and all(map(str.isdigit, one.ids | other.ids))
    return are_ends and (_is_calendar(clock, one.ids | other.ids) or _runs_forward(clock, one, other))


def _is_unix_time(clock: Column, one: Column, other: Column) -> bool:
    """Ids can have ten digits too, but then the next column has such ids as well."""
    if not all(map(_UNIX_TIME.fullmatch, clock.ids)):
        return False
    if not (one.is_numeric and other.is_numeric):
        return True
    own, first, second = (set(map(len, column.ids)) for column in (clock, one, other))
    are_ends = one.overlap(other) > 0 or (bool(first & second) and not own & first)
    return are_ends and len(clock.ids) > 1 and clock.ids.isdisjoint(one.ids | other.ids)


def _is_calendar(clock: Column, ids: set[str]) -> bool:
    return all(map(_CALENDAR.fullmatch, clock.ids)) and not any(map(_CALENDAR.fullmatch, ids))


def _runs_forward(clock: Column, one: Column, other: Column) -> bool:
    """A sorted column of sources does that too, so it takes more: even ticks, or ends that are no counts."""
    steps, ids = np.diff([float(cell) if cell in clock.ids else 0 for cell in clock.cells]), one.ids | other.ids
    if (steps < 0).any() or not steps.any():
        return False
    if clock.overlap(one) > one.overlap(other) / 4:  # a clock that counts 0, 1, 2 runs through the ids
        return _is_log(clock, one, other)
    ticks = len(clock.ids) > 2 and np.gcd.reduce(steps.astype(np.int64)) >= _LONG_TICK
    too_long_for_counts = len(ids) > 2 and min(map(len, ids)) > 2 and clock.ids.isdisjoint(ids)
    are_many = min(len(clock.cells), len(ids)) >= _MANY_IDS and one.overlap(other) >= _MUCH_OVERLAP
    return bool(ticks or too_long_for_counts or are_many)


def _is_log(clock: Column, one: Column, other: Column) -> bool:
    """In many rows, the next two never agree, as ends do and a weight does not, while the clock makes loops."""
    n_rows, n_pairs = len(clock.cells), len(set(zip(clock.cells, one.cells, strict=True)))
    never_equal = one.n_equal(other) == 0 and n_rows / _ROWS_PER_ID >= len(one.ids | other.ids) >= _FEWEST_IDS
    return never_equal and (clock.n_equal(one) > 0 or n_pairs < _NEARLY_ALL * n_rows)
