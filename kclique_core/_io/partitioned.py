"""Edges in a Dask DataFrame, which the workers read partition by partition."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .building.labels import in_label_order
from .request import Request
from .tables.frames import checked_ids, settle_frame, with_endpoint_index
from .tables.guessing.glimpse import FIRST_ROWS

NAME = "a Dask DataFrame"


def is_partitioned(source: object) -> bool:
    return isinstance(source, getattr(sys.modules.get("dask.dataframe"), "DataFrame", ()))


@dataclass(frozen=True)
class EndColumns:
    """Called on a partition, gives its rows of two ids: as int64 where the columns' types allow, or as objects."""

    places: tuple[int, ...]
    kind: type  # np.int64, np.uint64 or object

    def __call__(self, rows: pd.DataFrame) -> np.ndarray:
        rows, request = with_endpoint_index(rows), Request(name=NAME)
        ends: np.ndarray = np.empty((len(rows), 2), self.kind)
        for side, place in enumerate(self.places):
            column = rows.iloc[:, place]
            if column.hasnans:
                raise request.error(f"a row has no vertex in column {column.name!r}", "Drop such rows with dropna()")
            if self.kind is object:
                ends[:, side] = np.fromiter(checked_ids(column, request).tolist(), object, len(column))
            elif len(column) and _kind([column.dtype, self.kind]) is not self.kind:
                raise request.error(
                    f"column {column.name!r} is declared to hold integers, but a partition has {column.dtype}",
                    "Give it one type with astype()",
                )
            else:
                ends[:, side] = column.to_numpy(self.kind)
        return ends.view(np.int64) if self.kind is np.uint64 else ends

    def labelled(self, ids: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, pd.Index]:
        """A value for each distinct id, and its label, in the order that `load` gives."""
        if self.kind is np.int64 or (self.kind is np.uint64 and ids.min(initial=0) >= 0):
            return values, pd.Index(ids)
        places, _, labels, *_ = in_label_order(np.arange(len(ids)), [], ids.view(self.kind).tolist())
        return values[np.argsort(places)], labels


def _kind(dtypes: list[Any]) -> type:
    """What holds the ids of these types exactly."""
    kinds = [pd.api.types.pandas_dtype(dtype) for dtype in dtypes]
    if all(dtype.kind == "i" or (dtype.kind == "u" and dtype.itemsize < 8) for dtype in kinds):
        return np.int64
    return np.uint64 if all(dtype.kind == "u" for dtype in kinds) else object


def end_columns(frame: Any, fetch: Callable[[Any], pd.DataFrame], request: Request) -> EndColumns:
    """Choose the ends as in any DataFrame. `fetch` computes the first rows, where there is a choice."""
    request.name, head, places = NAME, with_endpoint_index(frame._meta), (0, 1)
    if head.shape[1] != 2:
        settle_frame(with_endpoint_index(fetch(frame.head(FIRST_ROWS + 1, compute=False))), request)
        if not request.reading.is_plain:
            raise request.error("an end is in several columns", "Select the two columns of the ends")
        places = request.reading.sources[0], request.reading.targets[0]
    return EndColumns(places, _kind([head.dtypes.iloc[place] for place in places]))
