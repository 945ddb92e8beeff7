"""A grouping as tables. Members are streamed, since those of deeply nested groups may not fit in memory together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

import kclique_core as kc

from ..output import Table, cells_of, row

_MEMBERS_PER_BATCH = 1 << 14
_BESIDE_MEMBERS = ("optimal", "level", "parent")


class GroupTables:
    """`cells` has a row for each group under `columns`: its number, its figures, and those of the `notes`."""

    def __init__(self, graph: kc.Graph, groups: kc.Groups, notes: Sequence[pd.DataFrame]) -> None:
        self.groups = groups
        self._labels, self._attributes = graph.labels, graph.attributes
        figures = groups.table.reset_index()
        self.columns: list[str] = _distinct(figures.columns, [name for frame in notes for name in frame.columns])
        self.cells = np.hstack([cells_of(frame) for frame in (figures, *notes)])
        self._beside_members = [
            place for place, name in enumerate(self.columns) if name in _BESIDE_MEMBERS or name not in figures
        ]

    def per_group(self) -> Table:
        return Table([self.cells], self.columns)

    def with_vertices(self) -> Table:
        rows = (row([*cells, self.groups.vertices(cells[0]).tolist()]) for cells in self.cells)
        return Table(rows, [*self.columns, "vertices"])

    def per_member(self) -> Table:
        def batches() -> Iterator[np.ndarray]:
            for owners, vertices in self._memberships():
                members, groups = self._vertex_cells(vertices), self.cells[owners]
                yield np.hstack([groups[:, :1], members[:, :1], groups[:, self._beside_members], members[:, 1:]])

        ours = ["group", "vertex", *(self.columns[place] for place in self._beside_members)]
        return Table(batches(), _distinct(ours, self._attributes.columns))

    def attributes(self) -> Table | None:
        """A row for each vertex that is in a group, if the graph has attributes."""

        def batches() -> Iterator[np.ndarray]:
            seen = np.zeros(len(self._labels), bool)
            for _, vertices in self._memberships():
                new = pd.unique(vertices[~seen[vertices]])
                seen[new] = True
                yield self._vertex_cells(new)

        names = self._attributes.columns
        return Table(batches(), _distinct(["vertex"], names)) if len(names) else None

    def _memberships(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of members: the place of each one's group, and its own place in the graph."""
        sizes = self.groups.table["n_vertices"].to_numpy()
        cuts = np.flatnonzero(np.diff(sizes.cumsum() // _MEMBERS_PER_BATCH)) + 1
        for places in np.split(np.arange(len(sizes)), cuts) if len(sizes) else ():
            labels = np.concatenate([self.groups.vertices(place + 1).to_numpy() for place in places.tolist()])
            members = pd.Index(labels, dtype=self._labels.dtype, tupleize_cols=False)
            yield np.repeat(places, sizes[places]), self._labels.get_indexer(members)

    def _vertex_cells(self, vertices: np.ndarray) -> np.ndarray:
        return np.hstack([row(self._labels.take(vertices).tolist()).T, cells_of(self._attributes.iloc[vertices])])


def _distinct(ours: Sequence[str], theirs: Iterable[Hashable]) -> list[str]:
    """Our column names and then the user's, with a prefix on each of those that is taken."""
    names, wanted = list(ours), list(map(str, theirs))
    for text in wanted:
        name = text
        while name in names or (name != text and name in wanted):
            name = f"attribute.{name}"
        names.append(name)
    return names
