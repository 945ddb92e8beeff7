"""Groups as they were given, by ids, and their way to a graph's vertices."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._engine.groups.memberships import Memberships
from .cells import cell_values
from .labels import Finder, flat_index


@dataclass
class Given:
    """A group, numbered from 0, and an id for each membership."""

    groups: np.ndarray
    ids: pd.Index
    n_groups: int
    names: pd.Index | None = None
    doubts: list[str] = field(default_factory=list)
    source: str = ""  # what starts each message

    @classmethod
    def of_lists(cls, groups: Iterable[Any], names: Iterable[Hashable] | None = None) -> Given:
        lists = []
        for group in groups:
            if isinstance(group, str | bytes) or not isinstance(group, Iterable):
                raise TypeError(f"each group must be a list or set of labels, not {group!r}; for one, write [[...]]")
            lists.append(group.tolist() if isinstance(group, np.ndarray | pd.Index | pd.Series) else list(group))
        numbers = np.repeat(np.arange(len(lists)), np.array(list(map(len, lists)), np.intp))
        ids = flat_index(list(chain.from_iterable(lists)))
        return cls(numbers, ids, len(lists), None if names is None else flat_index(list(names)))

    @classmethod
    def of_columns(cls, groups: pd.Series, ids: pd.Index) -> Given:
        rows, codes, names = cell_values(groups)
        return cls(codes, ids.take(rows), len(names), names)


def _amount(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def resolved(given: Given, finder: Finder) -> tuple[Memberships, dict[str, Any], list[str]]:
    """The groups that have a vertex of the graph, the columns that say which they are, and the warnings."""
    vertices, doubts = finder.vertices(given.ids), list(given.doubts)
    known = vertices >= 0
    keys = np.sort(given.groups[known].astype(np.int64) << 32 | vertices[known])
    keys = keys[np.diff(keys, prepend=-1) > 0]  # np.unique would take thirty times as long
    kept, sizes = np.unique(keys >> 32, return_counts=True)
    unknown = given.ids[~known].dropna().unique()
    if len(unknown) and not len(kept):
        raise ValueError(
            f"{given.source}no member of these groups is a vertex. They have {unknown[:3].tolist()}, "
            f"and the graph has {finder.labels[:3].tolist()}; give the groups the ids that the edges use"
        )
    left_out = []
    if len(unknown):
        examples = ", ".join(map(repr, unknown[:3].tolist())) + (", …" if len(unknown) > 3 else "")
        left_out.append(f"{_amount(len(unknown), 'label', 'labels')} that the graph does not have ({examples})")
    if len(kept) < given.n_groups:
        left_out.append(f"{_amount(given.n_groups - len(kept), 'group', 'groups')} without any of its vertices")
    if left_out:
        doubts.append(f"Left out {', and '.join(left_out)}.")
    columns: dict[str, Any] = {}
    if given.names is not None:
        columns["name"] = pd.Series(given.names.take(kept)).infer_objects().array
    elif len(kept) < given.n_groups:
        columns["original"] = kept + 1
    starts, doubts = np.append(0, sizes.cumsum()), [given.source + doubt for doubt in doubts]
    return Memberships(keys.astype(np.int32), starts, np.arange(len(kept)), sizes), columns, doubts
