"""`groups`, `communities`, `truss` and `nucleus`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import Any

import kclique_core as kc

from ..flags import DEFAULT_K
from ..output import Answer, Prose, Table
from . import group_prose
from .group_tables import GroupTables
from .shared import Options, given, label_of


def dense_groups(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k, described = arguments.k or DEFAULT_K, _described(graph, arguments)
    search = given(arguments, "top", "time_limit")
    if arguments.top == "all":
        search["top"] = None
    if arguments.around is not None:
        search["around"] = label_of(graph, arguments.around, "--around")
    tables = GroupTables(graph, kc.dense_groups(graph, k, **search, **options), described)
    return _answer({"k": k, "around": search.get("around")}, tables, group_prose.ranked(tables), arguments)


def communities(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k, described = arguments.k or DEFAULT_K, _described(graph, arguments)
    tables = GroupTables(graph, kc.communities(graph, k, **options), described)
    return _answer({"k": k}, tables, group_prose.ranked(tables), arguments)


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
    described = _described(graph, arguments)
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
    if arguments.style == "text" and not (arguments.tree or arguments.per_group or described):
        return Answer(summary, summary, summary)  # the tree can cost as much as the peeling
    tables = GroupTables(graph, found.groups, described)
    return _answer(summary, tables, group_prose.tree(tables), arguments)


def _answer(fields: dict[str, Any], tables: GroupTables, prose: Prose, arguments: argparse.Namespace) -> Answer:
    fields = {**fields, "n_groups": len(tables.groups)}
    if arguments.per_group:
        table = tables.per_group()
        return Answer({**fields, "groups": table}, table, table)
    fields["groups"] = tables.with_vertices()
    if (attributes := tables.attributes()) is not None:
        fields["attributes"] = attributes
    return Answer(fields, tables.per_member(), prose)


def _described(graph: kc.Graph, arguments: argparse.Namespace) -> dict[str, Hashable]:
    """The attributes that --describe names. A wrong name fails before the search, not after it."""
    known = {str(name): name for name in graph.attributes.columns}
    for text in arguments.describe or ():
        if text not in known:
            remedy = f"choose one of {', '.join(map(repr, known))}" if known else "add a table with --vertices"
            raise ValueError(f"--describe: the graph has no vertex attribute {text!r}; {remedy}")
    return {text: known[text] for text in arguments.describe or ()}
