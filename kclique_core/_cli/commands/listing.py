"""`list`: the k-cliques, the maximal cliques or a largest one."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import kclique_core as kc

from ..flags import DEFAULT_K
from ..output import Answer, Table, row
from .shared import Options, given, label_of


def list_cliques(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    if arguments.largest:
        clique = kc.largest_clique(graph, **options)
        members = Table([row(clique).T], ["vertex"])
        return Answer({"largest_clique": clique}, members, Table([row(clique)] if clique else []))
    if arguments.containing:
        options = {**options, "containing": [label_of(graph, text, "--containing") for text in arguments.containing]}
    if arguments.maximal:
        found = kc.maximal_cliques(graph, **given(arguments, "min_size", "limit"), **options)
        lines = Table(map(row, found))
        return Answer({"maximal_cliques": lines}, Table(_memberships(found), ["clique", "size", "vertex"]), lines)
    k = arguments.k or DEFAULT_K
    lines = Table(kc.clique_batches(graph, k, limit=arguments.limit, **options))
    columns = [f"vertex_{place + 1}" for place in range(min(k, max(graph.n, 1)))]
    return Answer({"k": k, "cliques": lines}, Table(lines.batches, columns), lines)


def _memberships(cliques: Iterable[tuple[Any, ...]]) -> Iterator[np.ndarray]:
    """Cliques of different sizes fit one table as a row for each member."""
    for number, clique in enumerate(cliques, 1):
        rows = np.empty((len(clique), 3), object)
        rows[:, 0], rows[:, 1], rows[:, 2] = number, len(clique), row(clique)[0]
        yield rows
