"""A grouping as lines for people to read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..output import MISSING, Prose
from .group_tables import GroupTables

_INDENT = "  "
_DEEPEST_INDENT = 12  # a tree can be hundreds of levels deep, and each line names its parent anyway
_LABELS_IN_TREE = 12  # the outer groups repeat all that is inside them
_TERMS_SHOWN = 5
_NONE = "no groups"


class Teller:
    """Tells of each group, with what was asked about it, and ends with the `similarity` if there is one."""

    def __init__(
        self,
        tables: GroupTables,
        described: Sequence[str],
        sorted_by: str | None,
        similarity: float | None,
        terms: pd.DataFrame | None,
    ) -> None:
        self._tables, self._described, self._sorted_by = tables, described, sorted_by
        self._similarity, self._terms = similarity, terms

    def ranked(self) -> Prose:
        return self._prose(((number, 0) for number in range(1, len(self._tables.groups) + 1)), None)

    def tree(self) -> Prose:
        """Each group is followed by those inside it."""

        def places() -> Iterator[tuple[int, int]]:
            children = defaultdict(list)
            for number, parent in self._tables.groups.table["parent"].items():
                children[parent].append(number)
            waiting = [(root, 0) for root in reversed(children[0])]
            while waiting:
                number, depth = waiting.pop()
                yield number, depth
                waiting += [(child, depth + 1) for child in reversed(children[number])]

        return self._prose(places(), _LABELS_IN_TREE)

    def _prose(self, places: Iterator[tuple[int, int]], most_labels: int | None) -> Prose:
        def lines() -> Iterator[str]:
            for number, depth in places:
                for line in self._paragraph(number, most_labels):
                    yield _INDENT * min(depth, _DEEPEST_INDENT) + line
            if not len(self._tables.groups):
                yield _NONE
            if self._similarity is not None:
                yield f"similarity: {self._similarity:.4f}"

        return Prose(lines())

    def _paragraph(self, number: int, most_labels: int | None) -> Iterator[str]:
        group = dict(zip(self._tables.columns, self._tables.cells[number - 1], strict=True))
        inside = f", {_percent(group['inside_share'])} of edge ends inside" if self._sorted_by == "inside_share" else ""
        yield _heading(group) + inside
        for name in self._described:
            yield _INDENT + _description(group, name)
        if self._similarity is not None:
            yield _INDENT + _partner(group)
        if self._terms is not None:
            first, last = self._terms["group"].to_numpy().searchsorted([number, number + 1])
            yield from (_INDENT + line for line in _term_lines(self._terms.iloc[first:last]))
        labels = self._tables.groups.vertices(number)
        shown = labels[:most_labels].tolist()
        more = f" and {len(labels) - len(shown)} more" if len(labels) > len(shown) else ""
        yield f"{_INDENT}{', '.join(map(str, shown))}{more}"


def _heading(group: dict[str, Any]) -> str:
    facts = [
        f"{group['n_vertices']} vertices",
        f"{_amount(group['n_edges'], 'edge')} ({_percent(group['edge_density'])} of pairs)",
    ]
    if "level" in group:
        facts = [f"level {group['level']}", *facts, *([f"inside group {group['parent']}"] if group["parent"] else [])]
    if "evidence" in group:
        facts.append(f"{group['evidence']:,.1f} bits of evidence")
    if "optimal" in group:
        facts.append(f"{_amount(group['n_cliques'], 'clique')} ({group['density']:.6g} per vertex)")
        facts.append("proven" if group["optimal"] else f"NOT PROVEN (upper bound {group['upper_bound']:.6g})")
    return f"group {group['group']}: {', '.join(facts)}"


def _description(group: dict[str, Any], name: str) -> str:
    value, count, share, graph_share, p_value = (
        group[f"{name}.{column}"] for column in ("value", "count", "share", "graph_share", "p_value")
    )
    if value is MISSING:
        return f"{name}: no member has a value"
    return f"{name}: {_finding(value, count, share, graph_share, f'p = {p_value:.2g}')}"


def _finding(value: object, count: int, share: float, graph_share: float, chance: str) -> str:
    shares = f"{_percent(share)}, against {_percent(graph_share)} in the graph"
    return f"{value} for {_amount(count, 'member')} ({shares}; {chance})"


def _partner(group: dict[str, Any]) -> str:
    if not group["match.other"]:
        return "matches none"
    name = group.get("match.name", f"number {group['match.other']}")
    return f"matches {name}: {group['match.shared']} shared, F1 = {group['match.f1']:.3g}"


def _term_lines(terms: pd.DataFrame) -> Iterator[str]:
    for _, term, count, share, graph_share, _, q_value in terms.head(_TERMS_SHOWN).itertuples(index=False):
        yield f"term: {_finding(term, count, share, graph_share, f'q = {q_value:.2g}')}"
    if len(terms) > _TERMS_SHOWN:
        yield f"and {_amount(len(terms) - _TERMS_SHOWN, 'more term')}, which --csv lists"
    if terms.empty:
        yield "no term is enriched"


def _amount(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def _percent(share: float) -> str:
    """100% only for all."""
    return "100%" if share == 1 else f"{min(100 * share, 99.9):.3g}%"
