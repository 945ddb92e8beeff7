"""Match the ids in a table to a graph's labels, as the reader would spell them."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..building.labels import integer_value, is_integer

_SAMPLE = 20_000  # rows by which a column is judged


def tidied(text: str) -> str:
    """A name without its padding, and with its spaces and accents coded in one way."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def spelled(value: Any) -> Hashable:
    """The one form of 7, 7.0 and "7", or of a name however its spaces and accents are coded. None if missing."""
    if isinstance(value, str):
        number = integer_value(text := tidied(value))
        return (text or None) if number is None else number
    if is_integer(value) or (isinstance(value, float | np.floating) and float(value).is_integer()):
        return int(value)
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    return str(value)


class Matcher:
    def __init__(self, labels: pd.Index, *, are_positions: bool = False) -> None:
        """`are_positions` says that the file had no ids, so that the reader numbered its rows."""
        self._labels, self.n, self.are_positions = labels, len(labels), are_positions

    @cached_property
    def _by_spelling(self) -> dict[Hashable, int]:
        return {spelled(label): place for place, label in reversed(list(enumerate(self._labels.tolist())))}

    def positions(self, ids: pd.Series) -> np.ndarray:
        """The vertex of each id, or -1. An exact match comes before one by spelling."""
        if self._labels.dtype.kind == "i":
            if isinstance(ids.dtype, np.dtype) and ids.dtype.kind == "i":
                return self._labels.get_indexer(ids)
            numbers = [spelled(value) for value in ids.tolist()]
            usable = np.array([isinstance(number, int) and -(2**63) <= number < 2**63 for number in numbers], bool)
            found = np.full(len(ids), -1, np.intp)
            found[usable] = self._labels.get_indexer(np.array(numbers, object)[usable].astype(np.int64))
            return found
        values = [value if isinstance(value, Hashable) else None for value in ids.tolist()]
        found = self._labels.get_indexer(pd.Index(np.fromiter(values, object, len(values)), dtype=object))
        for place in np.flatnonzero(found < 0).tolist():
            if (key := spelled(values[place])) is not None:
                found[place] = self._by_spelling.get(key, -1)
        return found

    def shifted(self, step: int) -> Matcher:
        """The matcher for ids that are larger by `step` than the labels, which are integers."""
        return Matcher(self._labels + step, are_positions=self.are_positions)

    def score(self, ids: pd.Series) -> int:
        """How many different labels a sample of the ids matches."""
        found = self.positions(ids.iloc[:: 1 + len(ids) // _SAMPLE])
        return len(np.unique(found[found >= 0]))
