"""Finds the groups that the settings ask for, and looks things up in them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

import kclique_core as kc

from .._text import positions_of
from . import runs
from .kinds import Kind
from .settings import SORTS, Listing, Settings
from .vertices import adjacency, attributes, categories

MOST_LISTED = 400

_MOST_DESCRIBED = 5_000_000  # memberships; deeply nested nuclei have far more than the graph has vertices


class Trait(NamedTuple):
    """Unlike those of `Groups.describe`, the shares are of all vertices, with a value or without."""

    attribute: Hashable
    value: Any
    share: float
    graph_share: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Found:
    """Groups of `graph`. They are `complete` unless the search is still going on, or was stopped.

    `settings` are those of the search, and `relisted` replaces their `listing`.
    """

    graph: kc.Graph
    settings: Settings
    groups: kc.Groups
    complete: bool = True
    relisted: Listing | None = None

    def is_of(self, graph: kc.Graph, settings: Settings) -> bool:
        """Whether these are the groups that the settings ask for, or the first of them."""
        return graph is self.graph and settings.which_groups == self.settings.which_groups

    def answers(self, graph: kc.Graph, settings: Settings) -> bool:
        """Whether the settings leave nothing to search for."""
        as_far = self.kind.call(settings).extent == self.kind.call(self.settings).extent
        return self.complete and self.is_of(graph, settings) and as_far

    def listed_for(self, settings: Settings) -> Found:
        """The same groups, of which others may be listed."""
        if settings.listing == self.listing:
            return self
        other = dataclasses.replace(self, relisted=settings.listing)
        vars(other).update(table=self.table, described=self.described)  # slow, and the same for any list
        return other

    @property
    def listing(self) -> Listing:
        return self.relisted or self.settings.listing

    @property
    def kind(self) -> Kind:
        return self.settings.kind

    def title(self, number: int) -> str:
        return str(self.table.at[number, "name"]) if "name" in self.table else f"{self.kind.noun} {number}"

    def row(self, number: int) -> Any:
        return self._listed_rows.get(number) or next(self.table.loc[[number]].itertuples())

    @cached_property
    def _listed_rows(self) -> dict[int, Any]:
        return {row.Index: row for row in self.table.loc[self.listed].itertuples()}

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.groups.table

    @cached_property
    def innermost(self) -> np.ndarray:
        """The numbers of all groups, or of the nuclei that hold no other."""
        numbers = self.table.index.to_numpy()
        return numbers[~np.isin(numbers, self.table["parent"])] if self.kind.nests else numbers

    @cached_property
    def listable(self) -> np.ndarray:
        """Those of a size that the list asks for, in its order."""
        _, sort, least, most = self.listing
        table = self.table.loc[self.innermost]
        table = table[table["n_vertices"].between(least or 0, self.graph.n if most is None else most)]
        return (
            table if sort is None else table.sort_values(SORTS[sort], ascending=False, kind="stable")
        ).index.to_numpy()

    @property
    def listed(self) -> list[int]:
        """The groups in the list and on the map."""
        return self.listable[: self.listing.top].tolist()

    def holds_others(self, number: int) -> bool:
        return self.kind.nests and number not in self.innermost

    @property
    def is_cut_off(self) -> bool:
        """Whether the search stopped at the number of groups that it was asked for."""
        return len(self.groups) == self.kind.call(self.settings).extent.get("top")

    @property
    def has_more(self) -> bool:
        top = self.listing.top
        return (self.is_cut_off or len(self.listable) > top) and self.complete and top < MOST_LISTED

    def edges_by_chance(self, members: np.ndarray) -> float:
        """Among these vertices, if each pair were linked with the chance degree × degree / 2m, or else for sure."""
        degrees, counts = np.unique(np.diff(adjacency(self.graph).indptr)[members], return_counts=True)
        chances = np.minimum(np.outer(degrees, degrees / (2 * self.graph.m)), 1)
        return float(counts @ chances @ counts - counts @ chances.diagonal()) / 2

    def cliques_in(self, numbers: Iterable[int], k: int, cancel: Any = None, **_: Any) -> dict[int, int]:
        """The k-cliques among the members of each of these groups."""
        if self.kind.counts_cliques:
            return {number: int(self.row(number).n_cliques) for number in numbers}
        parts = ((number, self.graph.subgraph(self.groups.vertices(number))) for number in numbers)
        return {number: kc.count(part, k, progress=False, cancel=cancel) for number, part in parts}

    def prepared(self) -> Found:
        """With the slow look-ups done, so that they need not be while the page waits."""
        adjacency(self.graph), self.home, self.described, self.n_groups_of
        return self

    def members(self, number: int) -> np.ndarray:
        """Ascending positions in the graph's labels."""
        return positions_of(self.graph.labels, self.groups.vertices(number))

    @cached_property
    def membership(self) -> sparse.csr_array:
        """A row for each listed group and a column for each vertex."""
        rows = [self.members(number) for number in self.listed]
        columns, starts = np.concatenate([np.empty(0, np.intp), *rows]), np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((np.ones(len(columns), np.int32), columns, starts), shape=(len(rows), self.graph.n))

    @cached_property
    def home(self) -> np.ndarray:
        """For each vertex, the place in `listed` of the smallest group that it is in, or -1."""
        home, matrix = np.full(self.graph.n, -1, np.int32), self.membership
        for place in np.argsort(np.diff(matrix.indptr), kind="stable")[::-1]:
            home[matrix.indices[matrix.indptr[place] : matrix.indptr[place + 1]]] = place
        return home

    @cached_property
    def n_groups_of(self) -> np.ndarray:
        """For each vertex, the number of groups that it is in, listed or not. Of nuclei, only the listed count."""
        if self.kind.nests or not self.kind.overlaps:
            return self.membership.sum(axis=0)
        return np.bincount(
            positions_of(self.graph.labels, pd.Index(self.groups.members["vertex"], tupleize_cols=False)),
            minlength=self.graph.n,
        )

    def touching(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each listed group, how many of these vertices it holds, and their edges to its other members."""
        inside = np.zeros(self.graph.n, np.int64)
        inside[members] = 1
        reached = np.bincount(adjacency(self.graph)[members].indices, minlength=self.graph.n)
        return self.membership @ inside, self.membership @ (reached * (1 - inside))

    @cached_property
    def described(self) -> dict[Hashable, pd.DataFrame]:
        """`Groups.describe` for each attribute that sorts the vertices into kinds."""
        if not 0 < self.table["n_vertices"].sum() <= _MOST_DESCRIBED:
            return {}
        return {name: self.groups.describe(name) for name in categories(self.graph)}

    def in_common(self, number: int) -> list[Trait]:
        """Each attribute's most over-represented value in a group, the least likely by chance first."""
        traits = []
        for name, table in self.described.items():
            if count := table.at[number, "count"]:
                known = attributes(self.graph)[name].count() / self.graph.n
                share, graph_share = (
                    count / self.table.at[number, "n_vertices"],
                    table.at[number, "graph_share"] * known,
                )
                traits.append(Trait(name, table.at[number, "value"], share, graph_share, table.at[number, "p_value"]))
        return sorted(traits, key=lambda trait: trait.p_value)


@cache
def _compile(function: str, arguments: tuple[int, ...]) -> None:
    """On a new installation, compiling would otherwise use up the time limit of the first search."""
    getattr(kc, function)(kc.datasets.load("karate"), *arguments, progress=False)


def find(graph: kc.Graph, settings: Settings, on_found: Callable[[Found], object] | None = None, **watch: Any) -> Found:
    kind = settings.kind
    call = kind.call(settings)
    options = dict(call.options) | call.extent | settings.shared(*kind.keywords)
    if options.get("time_limit"):
        _compile(call.function, kind.call(Settings()).arguments)
    if on_found is not None and kind.one_by_one and settings.listing.is_plain:
        options["on_found"] = lambda groups: on_found(Found(graph, settings, groups, complete=False).prepared())
    if "orientation" in kind.keywords:
        options["orientation"] = runs.orientation(graph, settings, watch["cancel"])
    result = getattr(kc, call.function)(graph, *call.arguments, **options, **watch)
    return Found(graph, settings, getattr(result, call.attribute) if call.attribute else result).prepared()
