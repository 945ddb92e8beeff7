"""`Groups`, the one result of every way of grouping a graph."""

from __future__ import annotations

import html
import numbers
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._engine.groups.memberships import Memberships
from .._engine.running.pool import Team, quiet_team
from .._graph import Graph
from .._io import load
from .._results import Summarised, editable_copy
from .cells import cell_values, doubts_about_attribute
from .given import given_groups
from .labels import Finder
from .members import Given, resolved

_GROUPS_SHOWN = 10
_LABELS_SHOWN = 6


class Groups(Summarised):
    """Groups of a graph's vertices, numbered from 1. Every grouping returns them, and `from_members` takes yours.

    Iterating gives each group as a frozenset of labels. Each table is handed out as a copy, so editing one never
    changes the result.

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
        pairs = np.maximum(sizes * (sizes - 1), 1)
        shape = {"n_vertices": sizes, "n_edges": n_edges, "edge_density": 2 * n_edges / pairs}
        self._table = pd.DataFrame(
            {name: pd.Series(values, self._index, values.dtype) for name, values in {**shape, **columns}.items()}
        )
        self._add_inside_share()

    def _add_inside_share(self) -> None:
        ends = self._memberships.sums(self._graph._adjacency.degrees())
        self._table["inside_share"] = 2 * self._table["n_edges"].to_numpy() / np.maximum(ends, 1)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "inside_share" not in self._table:  # stored by a release without it
            self._add_inside_share()

    @classmethod
    def from_members(cls, graph: Any, members: Any) -> Groups:
        """Anyone's groups, such as the known ones or another program's.

        Parameters
        ----------
        graph
            A `Graph`, or anything that `load` takes.
        members
            A list of collections of labels, or a dictionary of them by name; a DataFrame of ``group`` and ``vertex``;
            a Series or dictionary of each vertex's group; the name of a vertex attribute; a `Groups` of another graph;
            or a file: GMT, one group a line, or a long table. Names go to the column ``name``.

        Warns
        -----
        UserWarning
            Labels that the graph lacks are left out, and so are groups that have no other. The warning counts both.

        Examples
        --------
        >>> import kclique_core as kc
        >>> known = kc.Groups.from_members(kc.datasets.load("karate"), {"left": [0, 1, 2], "right": [32, 33]})
        >>> known.table["n_edges"].tolist(), known.table["name"].tolist()
        ([3, 1], ['left', 'right'])
        """
        graph = graph if isinstance(graph, Graph) else load(graph)
        return cls("Given groups", graph, *_memberships_of(graph, members), quiet_team())

    def __len__(self) -> int:
        return len(self._index)

    def __iter__(self) -> Iterator[frozenset[Any]]:
        labels = self._graph.labels.to_numpy(object)
        return (frozenset(labels[self._memberships.group(index)].tolist()) for index in range(len(self)))

    @property
    def table(self) -> pd.DataFrame:
        """A row per group: ``n_vertices``, and the ``n_edges`` and ``edge_density`` of the subgraph they induce.

        Natural groups add ``evidence``. Dense groups add ``n_cliques``, ``density``, ``upper_bound`` and ``optimal``.
        Nuclei add ``level`` and ``parent``, which is 0 for a root. ``inside_share`` is the share of the members' edge
        ends that stay in the group.
        """
        return editable_copy(self._table)

    def vertices(self, group: int) -> pd.Index:
        """The labels of a group, in the graph's order."""
        return self._graph.labels.take(self._memberships.group(self._place(group)))

    def _place(self, group: object) -> int:
        if isinstance(group, bool) or not isinstance(group, numbers.Integral):
            raise TypeError(f"a group is given by its number, not {group!r}")
        if not 1 <= int(group) <= len(self):
            numbered = f"they are numbered from 1 to {len(self):,}" if len(self) else "none was found"
            raise _NoSuchGroup(f"there is no group {group}; {numbered}")
        return int(group) - 1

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

    def take(self, numbers: Iterable[int]) -> Groups:
        """These groups in this order, numbered from 1 again. The column ``original`` has their numbers here.

        The ``parent`` of a nucleus becomes the smallest of the taken nuclei around it.

        Examples
        --------
        >>> import kclique_core as kc
        >>> groups = kc.communities(kc.datasets.load("les_miserables"), 4)
        >>> best = groups.table.query("n_vertices < 10").sort_values("inside_share", ascending=False)
        >>> groups.take(best.index).table["original"].tolist()
        [2, 3, 4]
        """
        if isinstance(numbers, str | pd.DataFrame) or not isinstance(numbers, Iterable):
            raise TypeError("take needs a list of the groups' numbers, such as [3, 1] or table.query(...).index")
        places = np.array([self._place(number) for number in numbers], np.int64)
        taken = object.__new__(Groups)
        taken._title, taken._graph, taken._memberships = self._title, self._graph, self._memberships.take(places)
        taken._index = pd.RangeIndex(1, len(places) + 1, name="group")
        taken._table = self._table.take(places).set_axis(taken._index).assign(original=places + 1)
        if "parent" in self._table:
            taken._table["parent"] = _taken_parents(self._table["parent"].to_numpy(), places + 1)
        return taken

    def match(self, other: Any) -> pd.DataFrame:
        """Pair these groups off with others, one to one, so that the pairs' F1 add up to the most.

        A pair's ``f1`` is twice the number of ``shared`` labels over the sum of its two sizes. There is a row for each
        ``group``, and then for each ``other`` that is left over; 0 stands for no partner.

        Parameters
        ----------
        other
            A `Groups`, also of another graph, or whatever `from_members` takes.

        Examples
        --------
        >>> import kclique_core as kc
        >>> kc.communities(kc.datasets.load("karate"), 5).match([[32, 33], [0, 1, 2, 3]])
           group  other  shared   f1
        0      1      2       4  0.8
        1      0      1       0  0.0
        """
        if isinstance(other, Groups):
            return self._match(other._graph, other._memberships)
        return self._match(self._graph, _memberships_of(self._graph, other)[0])

    def _match(self, graph: Graph, others: Memberships) -> pd.DataFrame:
        from .matching import best_pairs

        translated = Finder(self._graph.labels).vertices(graph.labels)
        return best_pairs(self._memberships, others, translated, self._graph.n)

    def similarity(self, other: Any) -> float:
        """Twice the sum of `match`'s F1, over the two numbers of groups added up: 1 only for equal groupings.

        Examples
        --------
        >>> import kclique_core as kc
        >>> kc.communities(kc.datasets.load("karate"), 5).similarity([[0, 1, 2, 3]])
        0.8
        """
        if isinstance(other, Groups):
            graph, others = other._graph, other._memberships
        else:
            graph, others = self._graph, _memberships_of(self._graph, other)[0]
        n_groups = len(self) + len(others)
        return 2 * float(self._match(graph, others)["f1"].sum()) / n_groups if n_groups else 1.0

    def enrichment(self, annotations: Any, *, max_q: float = 0.05) -> pd.DataFrame:
        """The terms that each group has more of than chance would give it, by group and then the surest first.

        ``count`` members of the ``group`` have the ``term``. That is a ``share`` of it, against a ``graph_share`` of
        all vertices. ``p_value`` is the hypergeometric chance of so many, and ``q_value`` is Benjamini and Hochberg's
        false discovery rate over all pairs of a group and a term. Vertices without any term are left out throughout.

        Parameters
        ----------
        annotations
            Each term's vertices, as a `Groups` or whatever `from_members` takes. A term without a name has its number.
        max_q
            Rows with a higher q-value are left out. At 1, every term that a member has gets a row.

        Examples
        --------
        >>> import kclique_core as kc
        >>> import networkx as nx
        >>> kc.dense_groups(nx.karate_club_graph(), 4).enrichment("club")[["group", "term", "count"]]
           group    term  count
        0      1  Mr. Hi      6
        """
        from .enrichment import Tests

        if isinstance(max_q, bool) or not isinstance(max_q, numbers.Real) or not 0 <= float(max_q) <= 1:
            raise ValueError(f"max_q must be a number from 0 to 1, not {max_q!r}")
        having, columns = _memberships_of(self._graph, annotations)
        terms = columns.get("name", columns.get("original", np.arange(1, len(having) + 1)))
        return Tests(self._memberships, *having.pairs(), pd.Index(terms), self._graph.n).discoveries(max_q)

    def describe(self, attribute: Hashable) -> pd.DataFrame:
        """What each group's members have in common: the most over-represented value of a vertex attribute.

        The columns are the ``value``, the ``count`` of members that have it, its ``share`` of the group and its
        ``graph_share``, and a ``p_value``. That is the hypergeometric chance of so many in a random group of this
        size, times the number of groups and of values (Bonferroni). Vertices without a value are left out throughout.
        A list, tuple or set counts for each of its values.

        Examples
        --------
        >>> import kclique_core as kc
        >>> import networkx as nx
        >>> kc.dense_groups(nx.karate_club_graph(), 3).describe("club")["value"].tolist()[:2]
        ['Mr. Hi', 'Officer']
        """
        from .enrichment import Tests

        attributes = self._graph.attributes
        if not isinstance(attribute, Hashable) or attribute not in attributes.columns:
            known = ", ".join(map(repr, attributes.columns))
            remedy = f"choose one of {known}" if known else "add a table of vertices with load(vertices=...)"
            raise ValueError(f"the graph has no vertex attribute {attribute!r}; {remedy}")
        vertices, codes, values = cell_values(attributes[attribute])
        for doubt in doubts_about_attribute(attribute, values):
            warnings.warn(doubt, stacklevel=2)
        return Tests(self._memberships, codes, vertices, values, self._graph.n).most_enriched(self._index)

    def to_graph(self) -> Graph:
        """The graph with two more attributes, ready for `save` and Cytoscape or Gephi.

        ``group`` is a vertex's first group, or 0, and ``groups`` has all of them as text, such as ``"1;3"``. An
        attribute that has one of these names stays, as ``old_group`` or ``old_groups``.

        Examples
        --------
        >>> import kclique_core as kc
        >>> kc.communities(kc.datasets.load("karate"), 4).to_graph().attributes.loc[33].to_dict()
        {'group': 2, 'groups': '2;3'}
        """
        graph, (groups, vertices) = self._graph, self._memberships.pairs()
        first, texts = np.zeros(graph.n, np.int64), [""] * graph.n
        members, places = np.unique(vertices, return_index=True)
        first[members] = groups[places] + 1
        for vertex, number in zip(vertices.tolist(), (groups + 1).tolist(), strict=True):
            texts[vertex] += f";{number}" if texts[vertex] else str(number)
        attributes, notes = graph.attributes.reset_index(drop=True), graph.report.notes
        for name, values in ("group", first), ("groups", texts):
            free = name
            while free in attributes:
                free = f"old_{free}"
            notes += (f"The attribute {name!r} is now called {free!r}.",) if free != name else ()
            attributes = attributes.rename(columns={name: free}).assign(**{name: values})
        report = replace(graph.report, notes=notes)
        return Graph(graph._adjacency, graph._labels, report, weights=graph._weights, attributes=attributes)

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


def _memberships_of(graph: Graph, members: Any) -> tuple[Memberships, dict[str, Any]]:
    """For a public method to call, since the warnings are about the line that called that."""
    finder = Finder(graph.labels)
    if isinstance(members, Groups):
        groups, vertices = members._memberships.pairs()
        names = pd.Index(members._table["name"]) if "name" in members._table else None
        given = Given(groups, members._graph.labels.take(vertices), len(members), names)
    else:
        given = given_groups(graph, members, finder)
    memberships, columns, doubts = resolved(given, finder)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return memberships, columns


def _taken_parents(parents: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """For each taken group, the new number of its nearest ancestor that is taken too, or 0."""
    renumbered, above = np.zeros(len(parents) + 1, np.int64), np.append(0, parents)
    renumbered[taken] = np.arange(1, len(taken) + 1)
    while (skipped := (above > 0) & (renumbered[above] == 0)).any():
        above[skipped] = above[above[skipped]]
    return renumbered[above[taken]]


def label_column(graph: Graph, vertices: np.ndarray) -> pd.Series:
    labels = graph.labels
    if isinstance(labels, pd.RangeIndex):
        labels = pd.Index(labels.to_numpy())
    return pd.Series(labels.array.take(vertices), dtype=labels.dtype, copy=False)
