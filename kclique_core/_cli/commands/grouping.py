"""`natural-groups`, `groups`, `communities`, `truss` and `nucleus`."""

from __future__ import annotations

import argparse

import kclique_core as kc

from ..flags import DEFAULT_K
from ..output import Answer, Table
from ..remedies import say
from .group_view import GroupView
from .shared import Options, given, label_of


def natural_groups(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    view, weighted = GroupView(graph, arguments), graph.weights is not None and not arguments.ignore_weights
    found = kc.natural_groups(graph, use_weights=weighted, **given(arguments, "seed", "time_limit"), **options)
    if "time limit" in repr(found):
        say("warning: the time ran out, and a longer search may find other groups.")
    return view.answer({"weighted": weighted}, found)


def dense_groups(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k, view = arguments.k or DEFAULT_K, GroupView(graph, arguments)
    search = given(arguments, "top", "time_limit")
    if arguments.top == "all":
        search["top"] = None
    if arguments.around is not None:
        search["around"] = label_of(graph, arguments.around, "--around")
    return view.answer({"k": k, "around": search.get("around")}, kc.dense_groups(graph, k, **search, **options))


def communities(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k, view = arguments.k or DEFAULT_K, GroupView(graph, arguments)
    return view.answer({"k": k}, kc.communities(graph, k, **options))


def truss(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    edges = kc.truss(graph, **options)
    summary = {
        "m": graph.m,
        "n_triangles": int(edges["triangles"].sum()) // 3,
        "max_truss": int(edges["truss"].to_numpy().max(initial=0)),
    }
    table = Table.of(edges)
    return Answer({**summary, "edges": table}, table, table if arguments.per_edge else summary)


def nucleus(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    view = GroupView(graph, arguments)
    found = kc.nucleus(graph, arguments.r, arguments.s or arguments.r + 1, **options)
    cores = found.cores
    summary = {
        "r": found.r,
        "s": found.s,
        "r_cliques": len(cores),
        "max_core": int(cores["core"].to_numpy().max(initial=0)),
    }
    if arguments.cores:
        table = Table.of(cores)
        return Answer({**summary, "cores": table}, table, table)
    if arguments.style == "text" and not (arguments.tree or view.is_asked_for):
        return Answer(summary, summary, summary)  # the tree can cost as much as the peeling
    return view.answer(summary, found.groups, as_tree=arguments.tree or not arguments.sort)
