"""The paper's counting algorithm, and counting by pivots, in plain Python, pausing after every move."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import kclique_core as kc

from .._text import amount, listed

MAX_VERTICES = 40
MAX_STEPS = 5000


class Call(NamedTuple):
    """A node of the recursion tree: the place of its `parent`, or -1, the `vertex` it adds and the cliques `found`."""

    parent: int
    vertex: Any
    is_pivot: bool
    found: int


@dataclass(frozen=True)
class Step:
    """One move of `counting_steps`. `figures.step` draws it, and `figures.recursion_tree` the calls so far.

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
    pivots
        The labels that are optional members of the cliques being counted. Only pivoting has any.
    calls, n_calls
        The recursion tree of the whole count, in the order of the moves, and how many of its calls have been made.
    """

    phase: str
    text: str
    ranked: tuple[Any, ...]
    clique: tuple[Any, ...]
    candidates: tuple[Any, ...]
    total: int
    graph: kc.Graph = field(repr=False)
    pivots: tuple[Any, ...] = ()
    calls: tuple[Call, ...] = field(default=(), repr=False)
    n_calls: int = 0


class _Move(NamedTuple):
    held: tuple[Any, ...]
    pivots: tuple[Any, ...]
    candidates: tuple[Any, ...]
    is_pivot: bool
    found: int
    text: str


def counting_steps(
    graph: Any, k: int, orientation: str = "degree", *, epsilon: float = 1.0, method: str = "enumerate"
) -> list[Step]:
    """Every move of orienting a small graph and counting its k-cliques.

    `method` is ``"enumerate"`` for the paper's recursion, or ``"pivot"`` for what the library does by default.

    Returns
    -------
    list of Step

    Raises
    ------
    LimitError
        For more than 40 vertices or 5,000 steps.
    """
    graph = kc.load(graph)
    if operator.index(k) < 2:
        raise ValueError(f"k must be at least 2, not {k}")
    if method not in ("enumerate", "pivot"):
        raise ValueError(f'method must be "enumerate" or "pivot", not {method!r}')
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
        arrows = f"It points to its later neighbours: {listed(later[vertex])}."
        text = f"{vertex} comes {'next' if place else 'first'}. "
        text += arrows if later[vertex] else "It has no later neighbour."
        steps.append(Step("orient", text, order[: place + 1], (vertex,), later[vertex], 0, graph))
    if method == "pivot":
        neighbours = {vertex: set(network[vertex]) for vertex in order}
        search = itertools.chain.from_iterable(_pivot((root,), (), later[root], k, neighbours) for root in order)
        moves = list(itertools.islice(search, MAX_STEPS))
    else:
        moves = list(itertools.islice(_grow((), order, k, later), MAX_STEPS))
    if len(steps) + len(moves) >= MAX_STEPS:
        raise kc.LimitError(f"this takes over {MAX_STEPS:,} steps; use fewer vertices or a smaller k")
    calls, total = _tree(moves), 0
    for made, move in enumerate(moves, 1):
        total += move.found
        steps.append(
            Step("count", move.text, order, move.held, move.candidates, total, graph, move.pivots, calls, made)
        )
    text = (
        f"Every vertex has been tried, in {amount(len(calls), 'call')}. The graph has {amount(total, 'clique')} of {k}."
    )
    return [*steps, Step("done", text, order, (), (), total, graph, (), calls, len(calls))]


def _tree(moves: list[_Move]) -> tuple[Call, ...]:
    calls, latest_at = [], {0: -1}
    for place, move in enumerate(moves):
        depth = len(move.held) + len(move.pivots)
        latest_at[depth] = place
        vertex = (move.pivots if move.is_pivot else move.held)[-1]
        calls.append(Call(latest_at[depth - 1], vertex, move.is_pivot, move.found))
    return tuple(calls)


def _grow(clique: tuple, candidates: tuple, k: int, later: dict[Any, tuple]) -> Iterator[_Move]:
    for vertex in candidates:
        grown, remaining = (*clique, vertex), tuple(other for other in candidates if other in later[vertex])
        needed = k - len(grown)
        text = f"Add {vertex} to {listed(clique)}. " if clique else f"Start from {vertex}. "
        if len(remaining) < needed:
            text += f"That leaves {amount(len(remaining), 'candidate')} where it takes {needed}, so go back."
        elif needed == 1:
            text += f"Each candidate completes a {k}-clique: {listed(remaining)}."
        else:
            text += f"The candidates are those that every chosen vertex points to: {listed(remaining)}."
        yield _Move(grown, (), remaining, False, len(remaining) * (needed == 1), text)
        if 1 < needed <= len(remaining):
            yield from _grow(grown, remaining, k, later)


def _pivot(
    held: tuple, pivots: tuple, candidates: tuple, k: int, neighbours: dict[Any, set], is_pivot: bool = False
) -> Iterator[_Move]:
    """A clique either lies among the pivot's neighbours, with or without it, or holds a first stranger to it."""
    needed, found, ends = k - len(held), 0, True
    if is_pivot:
        text = f"{pivots[-1]} has the most neighbours among the candidates, so it is a pivot: an optional member. "
    elif len(held) > 1:
        text = f"{held[-1]} is not linked to the last pivot tried, so its cliques are still to count. Hold it. "
    else:
        text = f"Start from {held[0]}. "
    if len(pivots) + len(candidates) < needed:
        text += f"That leaves {len(pivots) + len(candidates)} to choose from where it takes {needed}, so go back."
    elif not needed:
        found, text = 1, f"{text}The held vertices are a {k}-clique."
    elif not candidates:
        found = math.comb(len(pivots), needed)
        text += f"No candidate is left. Choosing {needed} of {amount(len(pivots), 'pivot')} "
        text += f"gives {amount(found, 'clique')}, counted at once."
    else:
        text, ends = f"{text}The candidates are {listed(candidates)}.", False
    yield _Move(held, pivots, candidates, is_pivot, found, text)
    if ends:
        return
    pivot = max(candidates, key=lambda vertex: len(neighbours[vertex].intersection(candidates)))
    for vertex in (pivot, *(other for other in candidates if other != pivot and other not in neighbours[pivot])):
        linked = tuple(other for other in candidates if other in neighbours[vertex])
        if vertex == pivot:
            yield from _pivot(held, (*pivots, pivot), linked, k, neighbours, True)
        else:
            yield from _pivot((*held, vertex), pivots, linked, k, neighbours)
        candidates = tuple(other for other in candidates if other != vertex)
