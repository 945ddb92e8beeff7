"""One function for each subcommand: call the library, and shape its result as an `Answer`."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Callable, Iterator

import kclique_core as kc

from ..output import Answer
from ..usage import is_read_in_parts
from . import clusters, counting, files, grouping, listing, peeling
from .shared import Options, given

_COMMANDS: dict[str, Callable[[kc.Graph, argparse.Namespace, Options], Answer]] = {
    "info": files.info,
    "count": counting.count,
    "spectrum": counting.spectrum,
    "list": listing.list_cliques,
    "estimate": counting.estimate,
    "peel": peeling.peel,
    "densest": peeling.densest,
    "groups": grouping.dense_groups,
    "natural-groups": grouping.natural_groups,
    "communities": grouping.communities,
    "truss": grouping.truss,
    "nucleus": grouping.nucleus,
    "convert": files.convert,
}


@contextlib.contextmanager
def answer(arguments: argparse.Namespace) -> Iterator[Answer]:
    """The subcommand's answer, whose tables may be computed as they are read."""
    edges = clusters.edges_in_parts(arguments) if is_read_in_parts(arguments) else None
    with clusters.cluster(arguments) as cluster:
        options: Options = {"progress": False} if arguments.quiet else {}
        graph = files.load(arguments, options) if edges is None else edges
        options |= given(arguments, "orientation", "parallelism", "method", "threads") | cluster
        if getattr(arguments, "orientation_epsilon", None) is not None:
            options["orientation"] = kc.orient(
                graph,
                arguments.orientation,
                epsilon=arguments.orientation_epsilon,
                **{name: options[name] for name in ("threads", "progress") if name in options},
            )
        yield _COMMANDS[arguments.command](graph, arguments, options)
