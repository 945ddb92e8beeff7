"""`count`, `spectrum` and `estimate`."""

from __future__ import annotations

import argparse
import dataclasses

import kclique_core as kc

from ..flags import DEFAULT_K
from ..output import Answer, Table, row
from .shared import Options, by_vertex, given


def count(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k = arguments.k or DEFAULT_K
    if arguments.approximate:
        sampling = given(arguments, "relative_error", "time_limit", "seed")
        return _estimated(kc.approximate_count(graph, k, **sampling, **options))
    if arguments.per_vertex:
        counts = kc.count_per_vertex(graph, k, **options)
        table = Table.of(by_vertex(counts.index, cliques=counts))
        return Answer({"k": k, "count": int(counts.sum()) // k, "count_per_vertex": table}, table, table)
    if arguments.per_edge:
        table = Table.of(kc.count_per_edge(graph, k, **options))
        return Answer({"k": k, "count_per_edge": table}, table, table)
    fields = {"k": k, "count": kc.count(graph, k, **options)}
    return Answer(fields, fields, Table([row([fields["count"]])]))


def spectrum(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    if arguments.against_chance:
        found = kc.against_chance(graph, **given(arguments, "max_k", "samples", "seed"), **options)
        table = Table.of(found.reset_index())
        return Answer({"max_k": int(found.index[-1]), "against_chance": table}, table, table)
    if arguments.per_vertex:
        columns = kc.spectrum_per_vertex(graph, arguments.max_k, **options).add_prefix("cliques_")
        table = Table.of(by_vertex(graph.labels, **dict(columns.items())))
        return Answer({"max_k": arguments.max_k, "spectrum_per_vertex": table}, table, table)
    counts = kc.spectrum(graph, arguments.max_k, **options)
    table = Table.of(counts.rename_axis("k").reset_index(name="count"))
    return Answer({"max_k": arguments.max_k, "spectrum": counts.to_dict()}, table, table)


def estimate(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    sampling = given(arguments, "colors", "trials", "relative_error", "seed")
    return _estimated(kc.estimate(graph, arguments.k or DEFAULT_K, **sampling, **options))


def _estimated(found: kc.Estimate) -> Answer:
    fields = dataclasses.asdict(found)
    return Answer(fields, fields, fields)
