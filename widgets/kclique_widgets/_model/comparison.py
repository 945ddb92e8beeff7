"""The groups on show beside known groups or terms."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

import kclique_core as kc

from .._text import positions_of
from .grouping import Found

FATES = {
    "found": "one group has nearly the same members",
    "split": "several groups lie mostly within it, and together hold half of it",
    "merged": "half of it is in one group, with half of another known group",
    "partly found": "one group resembles it",
    "missed": "no group does",
}

# F1. One of two equal parts, or of two equal groups that were merged, has 2/3 with the whole.
_FOUND, _PARTLY = 0.7, 0.3


class Known(NamedTuple):
    """Anything that `Groups.from_members` takes."""

    name: str
    members: Any


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fates` has a row for each of the `known` groups, and `closest` for each group that shares a member with one."""

    name: str
    known: kc.Groups
    similarity: float
    fates: pd.DataFrame
    closest: pd.DataFrame
    terms: pd.DataFrame


def _membership(graph: kc.Graph, groups: kc.Groups) -> sparse.csr_array:
    members = groups.members
    places = members["group"].to_numpy() - 1, positions_of(graph.labels, members["vertex"].tolist())
    return sparse.csr_array((np.ones(len(members), np.int64), places), shape=(len(groups), graph.n))


def _fates(pairs: pd.DataFrame, numbers: pd.Index) -> pd.DataFrame:
    """`pairs` has each known group and group that overlap, the closest first."""
    best = pairs.drop_duplicates("known").set_index("known").reindex(numbers)
    parts = pairs[2 * pairs["shared"] >= pairs["size"]]
    pieces = parts.groupby("known").agg(n=("group", "size"), shared=("shared", "sum")).reindex(numbers)
    held = pairs[2 * pairs["shared"] >= pairs["known_size"]]
    merged = held[held["group"].duplicated(keep=False)].drop_duplicates("known").set_index("known")["group"]
    is_split = (pieces["n"] > 1) & (2 * pieces["shared"] >= best["known_size"])
    tests = [best["f1"] >= _FOUND, is_split, numbers.isin(merged.index), best["f1"] >= _PARTLY]
    fate = pd.Series(np.select(tests, list(FATES)[:-1], "missed"), numbers)
    into = parts.groupby("known")["group"].agg(lambda some: ", ".join(map(str, some))).reindex(numbers)
    one = best["group"].mask(fate == "merged", merged.reindex(numbers)).map(lambda n: f"{n:.0f}" if n == n else "")
    return pd.DataFrame(
        {"fate": fate, "groups": one.astype(object).mask(fate == "split", into), "f1": best["f1"].fillna(0)}
    )


def compare(found: Found, given: Known, **_: Any) -> Comparison:
    graph, groups = found.graph, found.groups
    warnings.filterwarnings("ignore", category=UserWarning, module=__name__)  # the page says how many are covered
    known = kc.Groups.from_members(graph, given.members)
    if not known:
        raise ValueError("none of its members is a vertex of this network")
    table = known.table
    names: pd.Series[Hashable] = table["name"] if "name" in table else table.index.to_series()
    shared = (_membership(graph, known) @ _membership(graph, groups).T).tocoo()
    pairs = pd.DataFrame({"known": shared.row + 1, "group": shared.col + 1, "shared": shared.data})
    pairs["known_size"] = table["n_vertices"].to_numpy()[shared.row]
    pairs["size"] = found.table["n_vertices"].to_numpy()[shared.col]
    pairs["name"] = names.to_numpy()[shared.row]
    pairs["f1"] = 2 * pairs["shared"] / (pairs["size"] + pairs["known_size"])
    pairs = pairs.sort_values(["f1", "group", "known"], ascending=[False, True, True])
    fates = pd.DataFrame({"known": names, "members": table["n_vertices"]}).join(_fates(pairs, table.index))
    closest = pairs.drop_duplicates("group").set_index("group")
    return Comparison(given.name, known, groups.similarity(known), fates, closest, groups.enrichment(known))
