"""The graph that every analysis takes."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from ._engine.graph.adjacency import MOST_VERTICES, Adjacency
from ._engine.graph.cleaning import simple_adjacency
from ._engine.graph.oriented import later_neighbours
from ._engine.running.cpus import usable_cpus
from ._engine.running.memory import require_memory
from ._engine.running.pool import Team, quiet_team
from ._errors import LimitError
from ._monitor import Monitor
from ._report import Report
from ._results import Summarised

if TYPE_CHECKING:
    import networkx as nx
    import scipy.sparse


class Graph(Summarised):
    """A simple undirected graph that never changes. Make one with `load`."""

    # Joining a table may read a file, so `_io`, which builds on this module, supplies it.
    _join_table: ClassVar[Callable[[Graph, Any, Hashable | None], Graph]]
    _weights: np.ndarray | None = None
    _attributes: pd.DataFrame | None = None  # its index is the vertex numbers

    def __init__(
        self,
        adjacency: Adjacency,
        labels: pd.Index,
        report: Report,
        verify: Callable[[], object] | None = None,
        *,
        weights: np.ndarray | None = None,
        attributes: pd.DataFrame | None = None,
    ) -> None:
        self._lists = adjacency
        self._labels = labels
        self._report = report
        self._verify = verify
        self._weights = weights
        self._attributes = attributes if attributes is not None and attributes.shape[1] else None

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

    @property
    def attributes(self) -> pd.DataFrame:
        """What is known about the vertices, a row for each of `labels`. It is a copy, and may have no columns."""
        if self._attributes is None:
            return pd.DataFrame(index=self.labels)
        return self._attributes.copy().set_axis(self.labels)

    @property
    def weights(self) -> np.ndarray | None:
        """The read-only weights in the order of `edges`, NaN where one is missing. None unless they were kept."""
        if self._weights is None:
            return None
        self._adjacency  # noqa: B018 (a mapped file's weights are checked with its lists)
        weights = self._weights.view()
        weights.flags.writeable = False
        return weights

    def with_attributes(self, table: Any, *, on: Hashable | None = None) -> Graph:
        """A graph with the same edges, and the table's columns among its `attributes`.

        Parameters
        ----------
        table
            A DataFrame, a Series, or a text, Excel or Parquet file with a row for each vertex.
        on
            The column of ids, by name or position. By default it is the column, or the index, that matches
            the most labels. ``7`` matches ``"7"``.

        Raises
        ------
        GraphFormatError
            If a vertex has two different rows, or no id is a label.

        Examples
        --------
        >>> import kclique_core as kc
        >>> people = pd.DataFrame({"who": ["bob", "ann"], "floor": [2, 5]})
        >>> kc.load([("ann", "bob")]).with_attributes(people).attributes["floor"].to_dict()
        {'ann': 5, 'bob': 2}
        """
        return Graph._join_table(self, table, on)

    def with_min_weight(self, min_weight: float) -> Graph:
        """The graph of the edges that weigh at least this. Every vertex stays.

        Examples
        --------
        >>> import kclique_core as kc
        >>> kc.load([("a", "b", 1), ("b", "c", 5)], weights=True).with_min_weight(2).edges().tolist()
        [['b', 'c']]
        """
        threshold = checked_min_weight(min_weight)
        if (weights := self.weights) is None:
            raise ValueError('the graph has no weights; load it with weights=True or weights="count"')
        keep = weights >= threshold
        sources, targets = self._edge_ends()
        adjacency = simple_adjacency(sources[keep], targets[keep], self.n, quiet_team())
        report = replace(
            self._report,
            light_edges=self._report.light_edges + self.m - adjacency.n_entries // 2,
            isolated_vertices=_count_isolated(adjacency),
        )
        return Graph(adjacency, self._labels, report, weights=weights[keep], attributes=self._attributes)

    def degrees(self) -> pd.Series:
        """The number of neighbours of each vertex."""
        return pd.Series(self._adjacency.degrees(), self.labels, dtype=np.int64, name="degree")

    def edges(self) -> np.ndarray:
        """An (m, 2) array of labels. Each edge appears once, its ends and the rows in the order of `labels`."""
        return self._labels.to_numpy()[np.column_stack(self._edge_ends())]

    def subgraph(self, labels: Iterable[Hashable]) -> Graph:
        """The graph on these vertices, with every edge between them. They keep this graph's order."""
        return self._induced(self._positions(labels))

    def _induced(self, vertices: np.ndarray) -> Graph:
        adjacency = self._adjacency.induced(vertices, quiet_team())
        report = Report(source="a subgraph", isolated_vertices=_count_isolated(adjacency))
        weights, attributes = self._weights, self._attributes
        if weights is not None:
            inside = np.zeros(self.n, bool)
            inside[vertices] = True
            sources, targets = self._edge_ends()
            weights = weights[inside[sources] & inside[targets]]
        if attributes is not None:
            attributes = attributes.take(vertices).reset_index(drop=True)
        return Graph(adjacency, self._labels[vertices], report, weights=weights, attributes=attributes)

    def neighbourhood(self, labels: Iterable[Hashable], hops: int = 1) -> Graph:
        """The `subgraph` of these vertices and all that lie within `hops` edges of one of them.

        Examples
        --------
        >>> import kclique_core as kc
        >>> kc.load([(1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]).neighbourhood([1, 6]).labels.tolist()
        [1, 2, 5, 6]
        """
        if isinstance(hops, bool) or not isinstance(hops, numbers.Integral) or hops < 0:
            error = ValueError if isinstance(hops, numbers.Real) and not isinstance(hops, bool) else TypeError
            raise error(f"hops must be a whole number of at least 0, not {hops!r}")
        return self._induced(self._adjacency.within(self._positions(labels), min(int(hops), self.n)))

    def to_networkx(self) -> nx.Graph:
        """A networkx graph with the same labels, attributes and weights. Missing values are left out."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self._labels.tolist())
        for name, column in self.attributes.items():
            known = column.dropna()
            for label, value in zip(known.index.tolist(), known.tolist(), strict=True):
                graph.nodes[label][name] = value
        if self._weights is None:
            graph.add_edges_from(self.edges().tolist())
        else:
            weighted = zip(self.edges().tolist(), self._weights.tolist(), strict=True)
            graph.add_edges_from((*edge, {} if math.isnan(weight) else {"weight": weight}) for edge, weight in weighted)
        return graph

    def to_scipy(self) -> scipy.sparse.csr_array:
        """The symmetric adjacency matrix of int64 ones, its rows in the order of `labels`."""
        import scipy.sparse

        plain = self._adjacency.expand()
        parts = (np.ones(plain.n_entries, np.int64), plain.data.copy(), plain.offsets.copy())
        return scipy.sparse.csr_array(parts, shape=(self.n, self.n))

    def _edge_ends(self) -> tuple[np.ndarray, np.ndarray]:
        ties = np.zeros(self.n, np.int32)
        return later_neighbours(self._adjacency, ties, quiet_team()).edges()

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
        rows: dict[str, object] = {"vertices": f"{self.n:,}", "edges": f"{self.m:,}"}
        if self._attributes is not None:
            rows["attributes"] = ", ".join(map(str, self._attributes.columns))
        return self._html_table(rows | {"report": self._report})


def checked_min_weight(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise ValueError(f"min_weight must be a number, not {value!r}")
    return float(value)


def _count_isolated(adjacency: Adjacency) -> int:
    return int(np.count_nonzero(adjacency.offsets[1:] == adjacency.offsets[:-1]))


def _merged_weights(sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None, n: int) -> np.ndarray:
    """In the order of `Graph.edges`, each edge's largest weight or, without any, the number of its rows."""
    proper = sources != targets
    keys = (np.minimum(sources, targets).astype(np.int64) * n + np.maximum(sources, targets))[proper]
    if weights is None:
        return np.unique(keys, return_counts=True)[1].astype(np.int64, copy=False)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return np.fmax.reduceat(weights[proper][order], starts)


def build_graph(
    sources: np.ndarray,
    targets: np.ndarray,
    labels: pd.Index,
    report: Report,
    monitor: Monitor | None = None,
    *,
    weights: np.ndarray | None = None,
    count_rows: bool = False,
    attributes: pd.DataFrame | None = None,
) -> Graph:
    """The graph of these edges, given as positions in `labels`. What cleaning drops goes into the report.

    `weights` has one for each row. With `count_rows`, the number of an edge's rows is its weight.
    """
    n = len(labels)
    if n > MOST_VERTICES:
        raise LimitError(f"the graph has {n:,} vertices, and kclique can hold {MOST_VERTICES:,}")
    if len(sources) != len(targets) or any(
        len(ends) and not 0 <= ends.min() <= ends.max() < n for ends in (sources, targets)
    ):
        raise ValueError("every edge needs two positions in the labels")
    sources, targets = np.ascontiguousarray(sources, np.int32), np.ascontiguousarray(targets, np.int32)
    adjacency = simple_adjacency(sources, targets, n, Team(usable_cpus(), monitor or Monitor()))
    self_loops = int(np.count_nonzero(sources == targets))
    report = replace(
        report,
        self_loops=self_loops,
        repeated_edges=len(sources) - self_loops - adjacency.n_entries // 2,
        isolated_vertices=_count_isolated(adjacency),
    )
    if count_rows or weights is not None:
        require_memory(40 * len(sources), f"merging the weights of {len(sources):,} rows", "Load it without weights.")
        weights = _merged_weights(sources, targets, weights, n)
    return Graph(adjacency, labels, report, weights=weights, attributes=attributes)
