"""One function for each subcommand: call the library, and shape its result as an `Answer`."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Callable, Iterator

import kclique_core as kc

from ..output import Answer
from ..usage import UsageError
from . import counting, files, grouping, listing, peeling
from .shared import Options, given

_CONNECT_SECONDS = 10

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
    with _cluster(getattr(arguments, "scheduler", None)) as cluster:
        options: Options = {"progress": False} if arguments.quiet else {}
        graph = files.load(arguments, options)
        options |= given(arguments, "orientation", "parallelism", "method", "threads") | cluster
        if getattr(arguments, "orientation_epsilon", None) is not None:
            options["orientation"] = kc.orient(
                graph,
                arguments.orientation,
                epsilon=arguments.orientation_epsilon,
                **{name: options[name] for name in ("threads", "progress") if name in options},
            )
        yield _COMMANDS[arguments.command](graph, arguments, options)


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Options]:
    if address is None:
        yield {}
        return
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask: install kclique with its extra `dask`") from None
    with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        yield {"client": client}
