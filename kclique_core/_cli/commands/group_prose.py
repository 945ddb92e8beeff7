"""A grouping as lines for people to read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ..output import MISSING, Prose
from .group_tables import GroupTables

_INDENT = "  "
_DEEPEST_INDENT = 12  # a tree can be hundreds of levels deep, and each line names its parent anyway
_LABELS_IN_TREE = 12  # the outer groups repeat all that is inside them
_NONE = "no groups"


def ranked(tables: GroupTables) -> Prose:
    def lines() -> Iterator[str]:
        for number in range(1, len(tables.groups) + 1):
            yield from _paragraph(tables, number, None)

    return Prose(lines() if len(tables.groups) else [_NONE])


def tree(tables: GroupTables) -> Prose:
    """Each group is followed by those inside it."""

    def lines() -> Iterator[str]:
        children = defaultdict(list)
        for number, parent in tables.groups.table["parent"].items():
            children[parent].append(number)
        waiting = [(root, 0) for root in reversed(children[0])]
        while waiting:
            number, depth = waiting.pop()
            for line in _paragraph(tables, number, _LABELS_IN_TREE):
                yield _INDENT * min(depth, _DEEPEST_INDENT) + line
            waiting += [(child, depth + 1) for child in reversed(children[number])]

    return Prose(lines() if len(tables.groups) else [_NONE])


def _paragraph(tables: GroupTables, number: int, most_labels: int | None) -> Iterator[str]:
    group = dict(zip(tables.columns, tables.cells[number - 1], strict=True))
    yield _heading(group)
    for name in tables.described:
        yield _INDENT + _description(group, name)
    labels = tables.groups.vertices(number)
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
    shares = f"{_percent(share)}, against {_percent(graph_share)} in the graph"
    return f"{name}: {value} for {_amount(count, 'member')} ({shares}; p = {p_value:.2g})"


def _amount(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def _percent(share: float) -> str:
    """100% only for all."""
    return "100%" if share == 1 else f"{min(100 * share, 99.9):.3g}%"
