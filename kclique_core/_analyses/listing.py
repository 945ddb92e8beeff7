"""The cliques themselves: all of one size, the maximal ones, and a largest one."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Generator, Hashable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from .._engine.graph.adjacency import Adjacency
from .._engine.listing.branch_and_bound import find_largest_clique
from .._engine.listing.streams import split_records, stream_cliques, stream_maximal
from .._engine.running.pool import Team
from .._graph import Graph
from .._monitor import Progress
from .._results import Orientation
from .checks import whole_number
from .options import Options

_TUPLES_AT_ONCE = 1 << 12
_OFTEN_NAMED = 4  # times for each vertex; from then on, it pays to make each label a Python object once


def clique_batches(
    graph: Any,
    k: int,
    *,
    limit: int | None = None,
    containing: Iterable[Hashable] | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Iterator[np.ndarray]:
    """The k-cliques as (rows, k) arrays of labels: `cliques` without a Python object per clique.

    Returns
    -------
    iterator of ndarray
        Arrays of labels, with a row for each clique and k columns.

    Examples
    --------
    >>> import kclique_core as kc
    >>> sum(len(batch) for batch in kc.clique_batches(kc.datasets.load("karate"), 3))
    45
    """
    k, limit = whole_number("k", k, 1), None if limit is None else whole_number("limit", limit, 0)
    options = Options(orientation, parallelism, method, threads, progress, cancel)
    graph = options.load(graph)
    fixed = graph._positions([] if containing is None else containing)

    def batches(left: int | None) -> Iterator[np.ndarray]:
        labels = graph.labels.to_numpy()
        with options.team(f"Listing {k}-cliques") as team:
            for batch in _numbered_cliques(graph._adjacency, k, fixed, options, team) if left != 0 else ():
                yield labels.take(batch[:left])
                if left is not None and (left := left - len(batch)) <= 0:
                    return

    return batches(limit)


def _is_clique(graph: Adjacency, vertices: np.ndarray) -> bool:
    return graph.count_inside(vertices) == len(vertices) * (len(vertices) - 1)


def _common_neighbours(graph: Adjacency, vertices: np.ndarray) -> np.ndarray:
    return reduce(partial(np.intersect1d, assume_unique=True), map(graph.neighbours, vertices))


def _numbered_cliques(
    graph: Adjacency, k: int, fixed: np.ndarray, options: Options, team: Team
) -> Iterator[np.ndarray]:
    if len(fixed) == 0:
        if k == 1 and graph.n:
            yield np.arange(graph.n)[:, None]
        elif k > 1:
            plan, team = options.plan(graph, k, team)
            yield from () if plan is None else stream_cliques(graph, plan, k, team)
    elif len(fixed) <= k and _is_clique(graph, fixed):
        if len(fixed) == k:
            yield fixed[None, :]
            return
        common = _common_neighbours(graph, fixed)
        around, options = graph.induced(common, team.part(0, 0)), options.for_subgraphs()
        for batch in _numbered_cliques(around, k - len(fixed), fixed[:0], options, team):
            # Completed rows are longer, so a batch is cut to keep its size.
            for part in np.array_split(batch, min(len(batch), k // batch.shape[1])):
                yield np.sort(np.hstack([common[part], np.tile(fixed, (len(part), 1))]), axis=1)


def cliques(
    graph: Any,
    k: int,
    *,
    limit: int | None = None,
    containing: Iterable[Hashable] | None = None,
    orientation: str | Orientation = "auto",
    parallelism: str = "auto",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Iterator[tuple[Any, ...]]:
    """The k-cliques, lazily and in flat memory, each as a tuple of labels in the graph's order.

    The order of the cliques depends on the keywords of `count`, and in a long listing on several threads also
    on chance.

    Parameters
    ----------
    limit
        Stop after this many.
    containing
        A list or set of labels that must all be in the clique.

    Returns
    -------
    iterator of tuple
        Each clique's labels, in the graph's order.

    Examples
    --------
    >>> import kclique_core as kc
    >>> sorted(kc.cliques(kc.datasets.load("karate"), 5, containing=[0, 1]))
    [(0, 1, 2, 3, 7), (0, 1, 2, 3, 13)]
    """
    batches = clique_batches(
        graph,
        k,
        limit=limit,
        containing=containing,
        orientation=orientation,
        parallelism=parallelism,
        method=method,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    return (
        clique
        for batch in batches
        for first in range(0, len(batch), _TUPLES_AT_ONCE)
        for clique in zip(*batch[first : first + _TUPLES_AT_ONCE].T.tolist(), strict=True)
    )


def maximal_cliques(
    graph: Any,
    *,
    min_size: int = 1,
    limit: int | None = None,
    containing: Iterable[Hashable] | None = None,
    orientation: str | Orientation = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Iterator[tuple[Any, ...]]:
    """The cliques of at least `min_size` vertices that no further vertex extends, lazily, as tuples of labels.

    These are not the k-cliques: five mutual friends are one maximal clique, and ten 3-cliques. An isolated
    vertex is a maximal clique. `limit`, `containing` and the order are as in `cliques`.

    Returns
    -------
    iterator of tuple
        Each clique's labels, in the graph's order.

    Examples
    --------
    >>> import kclique_core as kc
    >>> sorted(kc.maximal_cliques([(1, 2), (2, 3), (3, 1), (3, 4)]))
    [(1, 2, 3), (3, 4)]
    """
    least, limit = (
        whole_number("min_size", min_size, 1),
        None if limit is None else whole_number("limit", limit, 0),
    )
    options = Options(orientation, "node", "pivot", threads, progress, cancel)
    graph = options.load(graph)
    batches = _maximal(graph, least, graph._positions([] if containing is None else containing), options)
    return _limited(batches, limit)


def _limited(batches: Generator[Iterable[tuple[Any, ...]], None, None], limit: int | None) -> Iterator[tuple[Any, ...]]:
    with closing(batches):
        found = itertools.chain.from_iterable(batches)
        yield from found if limit is None else itertools.islice(found, min(limit, 2**62))


def _maximal(
    graph: Graph, least: int, fixed: np.ndarray, options: Options
) -> Generator[Iterable[tuple[Any, ...]], None, None]:
    labels, adjacency = graph.labels.to_numpy(), graph._adjacency
    with options.team("Listing maximal cliques") as team:
        if len(fixed) == 0:
            yield from _named_maximal(adjacency, labels, least, options, team)
        elif _is_clique(adjacency, fixed):
            # They are the maximal cliques among the common neighbours, each with the fixed vertices.
            common, given = _common_neighbours(adjacency, fixed), fixed.tolist()
            around = adjacency.induced(common, team.part(0, 0))
            batches = _named_maximal(around, common, max(1, least - len(given)), options.for_subgraphs(), team)
            for rests in [[()]] if len(common) == 0 and len(given) >= least else batches:
                yield (tuple(labels.take(sorted([*rest, *given])).tolist()) for rest in rests)


def _named_maximal(
    graph: Adjacency, labels: np.ndarray, least: int, options: Options, team: Team
) -> Iterator[Iterable[tuple[Any, ...]]]:
    plan, team = options.plan(graph, None, team)
    if plan is None:
        return
    n_named = 0
    for records in stream_maximal(graph, replace(plan, graph=plan.graph.without_hubs()), least, team):
        sizes, vertices = split_records(records)
        if (n_named := n_named + len(vertices)) > _OFTEN_NAMED * len(labels):
            labels = labels.astype(object, copy=False)
        ends = np.append(0, sizes.cumsum())
        for first in range(0, len(sizes), _TUPLES_AT_ONCE):
            last = min(first + _TUPLES_AT_ONCE, len(sizes))
            yield _tuples(labels.take(vertices[ends[first] : ends[last]]).tolist(), sizes[first:last])


def _tuples(names: list[Any], sizes: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """The list, cut into tuples of these sizes. Each size has a `zip` of its own, so no Python runs for a tuple."""
    remaining, cutters = iter(names), np.empty(sizes.max() + 1, object)
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        cutters[size] = zip(*[remaining] * size, strict=False)
    return map(next, cutters.take(sizes).tolist())


def largest_clique(
    graph: Any,
    *,
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> tuple[Any, ...]:
    """The labels of a largest clique, by branch and bound. Among several, it is always the same one.

    Returns
    -------
    tuple
        Its labels.

    Examples
    --------
    >>> import kclique_core as kc
    >>> len(kc.largest_clique(kc.datasets.load("karate")))
    5
    """
    options = Options(threads=threads, progress=progress, cancel=cancel)
    graph = options.load(graph)
    with options.team("Finding a largest clique") as team:
        return tuple(graph.labels[find_largest_clique(graph._adjacency, team)].tolist()) if graph.n else ()
