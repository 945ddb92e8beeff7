"""The paper's counting algorithm in plain Python, pausing after every move."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import kclique_core as kc

from .._text import amount

MAX_VERTICES = 40
MAX_STEPS = 5000


@dataclass(frozen=True)
class Step:
    """One move of `counting_steps`. `figures.step` draws it.

    Attributes
    ----------
    phase, text
        ``"orient"``, ``"count"`` or ``"done"``, and what happens, in words.
    ranked
        The labels ranked so far, in order. Their edges have been given a direction.
    clique, candidates
        The labels chosen so far, and those that could extend them.
    total
        The k-cliques found up to and including this step.
    """

    phase: str
    text: str
    ranked: tuple[Any, ...]
    clique: tuple[Any, ...]
    candidates: tuple[Any, ...]
    total: int
    graph: kc.Graph = field(repr=False)


def _listed(labels: Any) -> str:
    return ", ".join(map(str, labels))


def counting_steps(graph: Any, k: int, orientation: str = "degree", *, epsilon: float = 1.0) -> list[Step]:
    """Every move of orienting a small graph and counting its k-cliques by the paper's recursion.

    Raises
    ------
    LimitError
        For more than 40 vertices or 5,000 steps.
    """
    graph = kc.load(graph)
    if operator.index(k) < 2:
        raise ValueError(f"k must be at least 2, not {k}")
    if graph.n > MAX_VERTICES:
        raise kc.LimitError(f"stepping through takes at most {MAX_VERTICES} vertices; pass a subgraph")
    order = tuple(kc.orient(graph, orientation, epsilon=epsilon).rank.sort_values().index.tolist())
    network = graph.to_networkx()
    later = {
        vertex: tuple(other for other in order[place + 1 :] if other in network[vertex])
        for place, vertex in enumerate(order)
    }
    steps = [Step("orient", "First rank the vertices, so that each clique is met only once.", (), (), (), 0, graph)]
    for place, vertex in enumerate(order):
        arrows = f"It points to its later neighbours: {_listed(later[vertex])}."
        text = f"{vertex} comes {'next' if place else 'first'}. "
        text += arrows if later[vertex] else "It has no later neighbour."
        steps.append(Step("orient", text, order[: place + 1], (vertex,), later[vertex], 0, graph))
    total = 0
    for clique, candidates in _search((), order, k, later):
        text = f"Start from {clique[0]}. " if len(clique) == 1 else f"Add {clique[-1]} to {_listed(clique[:-1])}. "
        needed = k - len(clique)
        if len(candidates) < needed:
            text += f"That leaves {amount(len(candidates), 'candidate')} where it takes {needed}, so go back."
        elif needed == 1:
            total += len(candidates)
            text += f"Each candidate completes a {k}-clique: {_listed(candidates)}."
        else:
            text += f"The candidates are those that every chosen vertex points to: {_listed(candidates)}."
        steps.append(Step("count", text, order, clique, candidates, total, graph))
        if len(steps) >= MAX_STEPS:
            raise kc.LimitError(f"this takes over {MAX_STEPS:,} steps; use fewer vertices or a smaller k")
    text = f"Every vertex has been tried. The graph has {amount(total, f'{k}-clique')}."
    return [*steps, Step("done", text, order, (), (), total, graph)]


def _search(clique: tuple, candidates: tuple, k: int, later: dict[Any, tuple]) -> Iterator[tuple[tuple, tuple]]:
    for vertex in candidates:
        grown, remaining = (*clique, vertex), tuple(other for other in candidates if other in later[vertex])
        yield grown, remaining
        if 1 < k - len(grown) <= len(remaining):
            yield from _search(grown, remaining, k, later)
