"""`peel` and `densest`."""

from __future__ import annotations

import argparse
from typing import Any

import kclique_core as kc

from ..flags import DEFAULT_K
from ..output import Answer, Table, row
from ..remedies import say
from .shared import Options, by_vertex, given


def peel(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k = arguments.k or DEFAULT_K
    if arguments.approximate:
        peeling = kc.approximate_peel(graph, k, **given(arguments, "epsilon"), **options)
    else:
        peeling = kc.peel(graph, k, **options)
    cores = peeling.cores
    summary = {
        "k": k,
        "n_cliques": peeling.n_cliques,
        "n_rounds": len(peeling.rounds),
        **({"epsilon": peeling.epsilon} if cores is None else {"max_core": int(cores.to_numpy().max(initial=0))}),
    }
    densest = _subgraph_fields(peeling.densest)
    rounds = Table.of(peeling.rounds.rename_axis("round").reset_index())
    vertices = Table.of(by_vertex(graph.labels, counts=peeling.counts, cores=cores, peeled_in=peeling.peeled_in))
    fields = {**summary, "densest": densest, "rounds": rounds}
    if arguments.per_vertex:
        return Answer({**fields, "vertices": vertices}, vertices, vertices)
    if arguments.rounds:
        return Answer(fields, rounds, rounds)
    return Answer(fields, vertices, summary | {f"densest.{name}": value for name, value in densest.items()})


def densest(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    subgraph = kc.densest(graph, arguments.k or DEFAULT_K, time_limit=arguments.time_limit, **options)
    fields = {"k": subgraph.k, **_subgraph_fields(subgraph)}
    if not subgraph.optimal and arguments.style == "csv":  # the only style that cannot say so itself
        say(f"warning: this subgraph is not proven to be the densest. {subgraph.reason}")
    explained = {**fields, "reason": subgraph.reason}
    return Answer(explained, Table([row(fields["vertices"]).T], ["vertex"]), fields if subgraph.optimal else explained)


def _subgraph_fields(subgraph: kc.DenseSubgraph) -> dict[str, Any]:
    figures = ("n_cliques", "density", "edge_density", "upper_bound", "optimal")
    return {
        "n_vertices": len(subgraph.vertices),
        **{name: getattr(subgraph, name) for name in figures},
        "vertices": subgraph.vertices.tolist(),
    }
