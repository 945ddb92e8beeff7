"""The immutable objects that the analyses return."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

if TYPE_CHECKING:
    from ._engine.graph.adjacency import Adjacency
    from ._engine.graph.oriented import Oriented

Table = TypeVar("Table", pd.Series, pd.DataFrame)

_LABELS_SHOWN = 12
_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


def editable_copy(table: Table) -> Table:
    """What an immutable object hands out for a table that it keeps. From pandas 3 on, this costs no memory."""
    return table.copy(deep=not _COPIES_ON_WRITE)


def _readable(number: float) -> str:
    return f"{number:,.0f}" if 1e5 <= number < 1e15 else f"{number:,.6g}"


class Summarised:
    """Displays `_summary` as one line of text, or as a table in Jupyter."""

    def _summary(self) -> dict[str, object]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v}' for k, v in self._summary().items())})"

    def _repr_html_(self) -> str:
        return self._html_table(self._summary())

    def _html_table(self, entries: dict[str, object]) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{name}</th>'
            f'<td style="text-align:left">{html.escape(str(value))}</td></tr>'
            for name, value in entries.items()
        )
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f'<caption style="caption-side:top;text-align:left"><b>{type(self).__name__}</b></caption>{rows}</table>'
        )


@dataclass(frozen=True, eq=False, repr=False)
class Orientation(Summarised):
    """An order of the vertices; every edge points to the later of its ends.

    Attributes
    ----------
    name
        The algorithm that made it; never ``"auto"``.
    max_out_degree
        The most edges that leave one vertex. Under ``"kcore"`` this is the degeneracy.
    n_rounds
        How many rounds of removals the algorithm took.
    """

    name: str
    max_out_degree: int
    n_rounds: int
    _rank: pd.Series
    _graph: Adjacency
    _oriented: Oriented

    @property
    def rank(self) -> pd.Series:
        """Each vertex's place in the order, from 0."""
        return editable_copy(self._rank)

    def _summary(self) -> dict[str, object]:
        return {"name": self.name, "max_out_degree": self.max_out_degree, "n_rounds": self.n_rounds}


@dataclass(frozen=True, repr=False)
class Estimate(Summarised):
    """An unbiased estimate of the number of k-cliques, with a 95% interval from `low` to `high`.

    Attributes
    ----------
    colors, trials
        The number of colours and of colourings behind `value`; from `approximate_count`, 1 and the number of samples.
    seed
        Passing it to the same function, with the same other arguments, gives this result again.
    """

    k: int
    value: float
    low: float
    high: float
    colors: int
    trials: int
    seed: int

    def _summary(self) -> dict[str, object]:
        interval = {name: _readable(getattr(self, name)) for name in ("value", "low", "high")}
        return {"k": self.k, **interval, "colors": self.colors, "trials": self.trials, "seed": self.seed}


@dataclass(frozen=True, eq=False, repr=False)
class DenseSubgraph(Summarised):
    """A set of vertices with many k-cliques for its size.

    Attributes
    ----------
    vertices
        The labels, in the graph's order.
    n_cliques
        The exact number of k-cliques among them.
    density, edge_density
        k-cliques per vertex, and the share of vertex pairs that are edges.
    upper_bound
        No subgraph is denser than this.
    optimal
        Whether it is proven to be the densest subgraph, and the largest one of that density.
    reason
        Why it is not, as a sentence; None if it is.
    """

    k: int
    vertices: pd.Index
    n_cliques: int
    density: float
    edge_density: float
    upper_bound: float
    optimal: bool
    reason: str | None = None

    def _summary(self) -> dict[str, object]:
        shown = ", ".join(map(repr, self.vertices[:_LABELS_SHOWN].tolist()))
        more = f", … {len(self.vertices):,} in all" if len(self.vertices) > _LABELS_SHOWN else ""
        return {
            "k": self.k,
            "vertices": f"[{shown}{more}]",
            "n_cliques": self.n_cliques,
            **{name: _readable(getattr(self, name)) for name in ("density", "edge_density", "upper_bound")},
            "optimal": self.optimal,
            **({"reason": self.reason} if self.reason else {}),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Peeling(Summarised):
    """The record of removing, round by round, the vertices in the fewest k-cliques.

    Each table is handed out as a copy, so editing one never changes the result.

    Attributes
    ----------
    n_cliques
        The number of k-cliques in the whole graph.
    densest
        The densest graph that a round started with.
    epsilon
        The ε of `approximate_peel`; None after `peel`.
    """

    k: int
    n_cliques: int
    densest: DenseSubgraph
    epsilon: float | None
    _tables: dict[str, Any] = field(default_factory=dict)

    @property
    def counts(self) -> pd.Series:
        """The k-cliques through each vertex before any was removed."""
        return editable_copy(self._tables["counts"])

    @property
    def cores(self) -> pd.Series | None:
        """Each vertex's clique core number; None after `approximate_peel`."""
        return editable_copy(self._tables["cores"]) if "cores" in self._tables else None

    @property
    def peeled_in(self) -> pd.Series:
        """The round, from 1, that removed each vertex."""
        return editable_copy(self._tables["peeled_in"])

    @property
    def rounds(self) -> pd.DataFrame:
        """A row per round, from 1: ``threshold``, ``peeled``, ``n_vertices``, ``n_cliques``, ``density``."""
        return editable_copy(self._tables["rounds"])

    def _summary(self) -> dict[str, object]:
        thresholds = self._tables["rounds"]["threshold"]
        last = {"max_core": thresholds.iloc[-1] if len(thresholds) else 0}
        return {
            "k": self.k,
            "n_cliques": self.n_cliques,
            "rounds": len(thresholds),
            **(last if self.epsilon is None else {"epsilon": self.epsilon}),
            "densest": f"{len(self.densest.vertices):,} vertices of density {_readable(self.densest.density)}",
        }
