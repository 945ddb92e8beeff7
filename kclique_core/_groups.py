"""`Groups`, the one result of every way of grouping a graph, and `Nucleus`."""

from __future__ import annotations

import html
import numbers
import threading
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ._engine.groups.memberships import Memberships
from ._engine.running.pool import Team, quiet_team
from ._graph import Graph
from ._results import Summarised, editable_copy

_GROUPS_SHOWN = 10
_LABELS_SHOWN = 6


class Groups(Summarised):
    """Groups of a graph's vertices, numbered from 1. `dense_groups`, `communities` and `nucleus` make them.

    Each table is handed out as a copy, so editing one never changes the result.

    Examples
    --------
    >>> import kclique_core as kc
    >>> groups = kc.communities(kc.datasets.load("karate"), 4)
    >>> len(groups), groups.vertices(1).tolist(), groups.containing(33)
    (3, [0, 1, 2, 3, 7, 13], [2, 3])
    """

    def __init__(
        self, title: str, graph: Graph, memberships: Memberships, columns: Mapping[str, Any], team: Team
    ) -> None:
        self._title, self._graph, self._memberships = title, graph, memberships
        sizes, n_edges = memberships.sizes, memberships.count_edges(graph._adjacency, team)
        self._index = pd.RangeIndex(1, len(sizes) + 1, name="group")
        shape = {"n_vertices": sizes, "n_edges": n_edges, "edge_density": 2 * n_edges / (sizes * (sizes - 1))}
        self._table = pd.DataFrame(
            {name: pd.Series(values, self._index, values.dtype) for name, values in {**shape, **columns}.items()}
        )

    def __len__(self) -> int:
        return len(self._index)

    @property
    def table(self) -> pd.DataFrame:
        """A row per group: ``n_vertices``, and the ``n_edges`` and ``edge_density`` of the subgraph they induce.

        Dense groups add ``n_cliques``, ``density``, ``upper_bound`` and ``optimal``. Nuclei add ``level`` and
        ``parent``, which is 0 for a root.
        """
        return editable_copy(self._table)

    def vertices(self, group: int) -> pd.Index:
        """The labels of a group, in the graph's order."""
        if isinstance(group, bool) or not isinstance(group, numbers.Integral):
            raise TypeError(f"a group is given by its number, not {group!r}")
        if not 1 <= int(group) <= len(self):
            numbered = f"they are numbered from 1 to {len(self):,}" if len(self) else "none was found"
            raise _NoSuchGroup(f"there is no group {group}; {numbered}")
        return self._graph.labels.take(self._memberships.group(int(group) - 1))

    def containing(self, label: Hashable) -> list[int]:
        """The numbers of the groups that a vertex is in, ascending."""
        [vertex] = self._graph._positions([label])
        return (self._memberships.containing(vertex) + 1).tolist()

    @property
    def members(self) -> pd.DataFrame:
        """A row for each ``group`` and ``vertex`` in it."""
        return editable_copy(self._members)

    @property
    def links(self) -> pd.DataFrame:
        """A row for each two groups that touch: ``group_a``, the later ``group_b``, ``shared`` and ``edges``.

        ``shared`` counts the vertices in both, and ``edges`` those edges between the two that lie inside neither.
        """
        return editable_copy(self._links)

    @cached_property
    def _members(self) -> pd.DataFrame:
        groups, vertices = self._memberships.pairs()
        return pd.DataFrame({"group": groups.astype(np.int64) + 1, "vertex": label_column(self._graph, vertices)})

    @cached_property
    def _links(self) -> pd.DataFrame:
        links = self._memberships.links(self._graph._adjacency, quiet_team())
        links[:, :2] += 1
        return pd.DataFrame(links, columns=["group_a", "group_b", "shared", "edges"])

    def describe(self, attribute: Hashable) -> pd.DataFrame:
        """What each group's members have in common: the most over-represented value of a vertex attribute.

        The columns are the ``value``, the ``count`` of members that have it, its ``share`` of the group and its
        ``graph_share``, and a ``p_value``. That is the hypergeometric chance of so many in a random group of this
        size, times the number of groups and of values (Bonferroni). Vertices without a value are left out throughout.

        Examples
        --------
        >>> import kclique_core as kc
        >>> import networkx as nx
        >>> kc.dense_groups(nx.karate_club_graph(), 3).describe("club")["value"].tolist()[:2]
        ['Mr. Hi', 'Officer']
        """
        from ._enrichment import most_enriched

        attributes = self._graph.attributes
        if not isinstance(attribute, Hashable) or attribute not in attributes.columns:
            known = ", ".join(map(repr, attributes.columns))
            remedy = f"choose one of {known}" if known else "add a table of vertices with load(vertices=...)"
            raise ValueError(f"the graph has no vertex attribute {attribute!r}; {remedy}")
        return most_enriched(*self._memberships.pairs(), attributes[attribute], self._index)

    def _summary(self) -> dict[str, object]:
        return {"kind": self._title, "groups": len(self), "largest": int(self._memberships.sizes.max(initial=0))}

    def _repr_html_(self) -> str:
        shown = self._table.head(_GROUPS_SHOWN).copy()
        shown["vertices"] = [
            ", ".join(map(str, labels[:_LABELS_SHOWN].tolist())) + (", …" if len(labels) > _LABELS_SHOWN else "")
            for labels in map(self.vertices, shown.index)
        ]
        more = f", of which the first {len(shown)} are shown" if len(self) > len(shown) else ""
        table = shown.to_html(border=0, float_format="{:,.4g}".format, escape=True) if len(self) else ""
        caption = f"<p><b>{html.escape(self._title)}</b>: {len(self):,}{more}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}{table}</div>'


class _NoSuchGroup(IndexError, ValueError):
    """A bad argument, like the library's others, that is also an index out of range."""


def label_column(graph: Graph, vertices: np.ndarray) -> pd.Series:
    labels = graph.labels
    if isinstance(labels, pd.RangeIndex):
        labels = pd.Index(labels.to_numpy())
    return pd.Series(labels.array.take(vertices), dtype=labels.dtype, copy=False)


class Nucleus(Summarised):
    """The (r, s) nucleus decomposition of a graph.

    Attributes
    ----------
    r, s
        r-cliques were peeled by the number of s-cliques that contain them.
    """

    def __init__(self, r: int, s: int, cores: pd.DataFrame, groups: Groups | Callable[[], Groups]) -> None:
        self._r, self._s, self._cores = r, s, cores
        self._groups = groups
        self._lock = threading.Lock()

    @property
    def r(self) -> int:
        return self._r

    @property
    def s(self) -> int:
        return self._s

    @property
    def cores(self) -> pd.DataFrame:
        """A row per r-clique, in the graph's order: ``vertex_1`` to ``vertex_r``, its s-``cliques`` and ``core``."""
        return editable_copy(self._cores)

    @property
    def groups(self) -> Groups:
        """The tree of nuclei, highest level first and then largest first.

        It is found on first use, under the `threads`, `progress` and `cancel` that `nucleus` was given.
        """
        with self._lock:
            if not isinstance(self._groups, Groups):
                self._groups = self._groups()
            return self._groups

    def __reduce__(self) -> tuple[Any, ...]:
        return Nucleus, (self._r, self._s, self._cores, self.groups)

    def _summary(self) -> dict[str, object]:
        cores = self._cores["core"].to_numpy()
        return {"r": self._r, "s": self._s, "r_cliques": len(cores), "max_core": int(cores.max(initial=0))}
