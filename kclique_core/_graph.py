"""The graph that every analysis takes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._engine.graph.adjacency import MOST_VERTICES, Adjacency
from ._engine.graph.cleaning import simple_adjacency
from ._engine.running.pool import quiet_team
from ._errors import LimitError
from ._monitor import Monitor
from ._report import Report
from ._results import Summarised

if TYPE_CHECKING:
    import networkx as nx
    import scipy.sparse


class Graph(Summarised):
    """A simple undirected graph that never changes. Make one with `load`."""

    def __init__(
        self,
        adjacency: Adjacency,
        labels: pd.Index,
        report: Report,
        verify: Callable[[], object] | None = None,
    ) -> None:
        self._lists = adjacency
        self._labels = labels
        self._report = report
        self._verify = verify

    @property
    def _adjacency(self) -> Adjacency:
        if verify := self._verify:
            verify()
            self._verify = None
        return self._lists

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._lists.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self._lists.n_entries // 2

    @property
    def labels(self) -> pd.Index:
        """The vertices, in the order of every per-vertex result."""
        return self._labels.view()

    @property
    def report(self) -> Report:
        """How the graph was read, and what was dropped."""
        return self._report

    @property
    def compressed(self) -> bool:
        """Whether the neighbour lists are byte-coded in memory."""
        return self._lists.compressed

    def degrees(self) -> pd.Series:
        """The number of neighbours of each vertex."""
        return pd.Series(self._adjacency.degrees(), self.labels, dtype=np.int64, name="degree")

    def edges(self) -> np.ndarray:
        """An (m, 2) array of labels. Each edge appears once, its ends and the rows in the order of `labels`."""
        return self._labels.to_numpy()[np.column_stack(self._edge_ends())]

    def subgraph(self, labels: Iterable[Hashable]) -> Graph:
        """The graph on these vertices, with every edge between them. They keep this graph's order."""
        vertices = self._positions(labels)
        adjacency = self._adjacency.induced(vertices, quiet_team())
        report = Report(source="a subgraph", isolated_vertices=_count_isolated(adjacency))
        return Graph(adjacency, self._labels[vertices], report)

    def to_networkx(self) -> nx.Graph:
        """A networkx graph with the same labels."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self._labels.tolist())
        graph.add_edges_from(self.edges().tolist())
        return graph

    def to_scipy(self) -> scipy.sparse.csr_array:
        """The symmetric adjacency matrix of int64 ones, its rows in the order of `labels`."""
        import scipy.sparse

        plain = self._adjacency.expand()
        parts = (np.ones(plain.n_entries, np.int64), plain.data.copy(), plain.offsets.copy())
        return scipy.sparse.csr_array(parts, shape=(self.n, self.n))

    def _edge_ends(self) -> tuple[np.ndarray, np.ndarray]:
        ties = np.zeros(self.n, np.int32)
        return self._adjacency.select(quiet_team(), key=ties, compressed=False).edges()

    def _positions(self, labels: Iterable[Hashable]) -> np.ndarray:
        """The ascending, distinct vertex numbers of some labels."""
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise TypeError(f"expected a list or set of vertex labels, not {labels!r}; write [{labels!r}]")
        wanted = labels if isinstance(labels, pd.Index) else pd.Index(list(labels), dtype=object, tupleize_cols=False)
        if pd.api.types.is_integer_dtype(self._labels) and wanted.inferred_type == "integer":
            wanted = wanted.infer_objects()  # or pandas would box every label of the graph to compare them
        positions = self._labels.get_indexer(wanted)
        if (positions < 0).any():
            raise ValueError(f"the graph has no vertex {wanted[positions < 0].tolist()[0]!r}; see its labels")
        return np.unique(positions)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_lists": self._adjacency, "_verify": None}

    def _summary(self) -> dict[str, object]:
        return {"n": self.n, "m": self.m}

    def _repr_html_(self) -> str:
        return self._html_table({"vertices": f"{self.n:,}", "edges": f"{self.m:,}", "report": self._report})


def _count_isolated(adjacency: Adjacency) -> int:
    return int(np.count_nonzero(adjacency.offsets[1:] == adjacency.offsets[:-1]))


def build_graph(
    sources: np.ndarray, targets: np.ndarray, labels: pd.Index, report: Report, monitor: Monitor | None = None
) -> Graph:
    """The graph of these edges, given as positions in `labels`. What cleaning drops goes into the report."""
    n = len(labels)
    if n > MOST_VERTICES:
        raise LimitError(f"the graph has {n:,} vertices, and kclique can hold {MOST_VERTICES:,}")
    if len(sources) != len(targets) or any(
        len(ends) and not 0 <= ends.min() <= ends.max() < n for ends in (sources, targets)
    ):
        raise ValueError("every edge needs two positions in the labels")
    sources, targets = np.ascontiguousarray(sources, np.int32), np.ascontiguousarray(targets, np.int32)
    adjacency = simple_adjacency(sources, targets, n, monitor or Monitor())
    self_loops = int(np.count_nonzero(sources == targets))
    report = replace(
        report,
        self_loops=self_loops,
        repeated_edges=len(sources) - self_loops - adjacency.n_entries // 2,
        isolated_vertices=_count_isolated(adjacency),
    )
    return Graph(adjacency, labels, report)
