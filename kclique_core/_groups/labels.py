"""Find the vertices that someone else's ids stand for."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._io.vertices.matching import tidied


def flat_index(values: Collection[Any]) -> pd.Index:
    """The values as they are: a tuple stays one value, and no integer becomes a float."""
    return pd.Index(np.fromiter(values, object, len(values)), dtype=object)


def _as_text(value: Hashable) -> str:
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    text = tidied(str(value))
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


class Finder:
    """An exact match comes first. Failing that, 7 matches "7", and a name matches however it is padded or coded."""

    def __init__(self, labels: pd.Index) -> None:
        self.labels = labels

    @cached_property
    def _by_text(self) -> dict[str, int]:
        texts = map(str if self.labels.dtype.kind in "iu" else _as_text, self.labels.tolist()[::-1])
        return dict(zip(texts, range(len(self.labels) - 1, -1, -1), strict=True))

    def count(self, texts: Iterable[str]) -> int:
        """How many of these stand for a vertex."""
        return sum(_as_text(text) in self._by_text for text in texts)

    def vertices(self, ids: pd.Index) -> np.ndarray:
        """The vertex of each id, or -1."""
        if ids.dtype == object:
            codes, ids = ids.factorize(use_na_sentinel=False)
            ids = ids.infer_objects() if ids.inferred_type == "integer" else ids
        else:
            codes = np.arange(len(ids))
        found = self.labels.get_indexer(ids)
        if not (ids.dtype.kind in "iu" and self.labels.dtype.kind in "iu"):
            missed = np.flatnonzero((found < 0) & ~ids.isna())
            found[missed] = [self._by_text.get(_as_text(value), -1) for value in ids[missed].tolist()]
        return found[codes]
