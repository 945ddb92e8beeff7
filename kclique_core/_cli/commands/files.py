"""Reading the graph, `info` and `convert`."""

from __future__ import annotations

import argparse
import dataclasses
import sys

import kclique_core as kc

from ..._io.folders import names_several
from ..flags import DATASET_PREFIX
from ..output import Answer, printable
from ..remedies import with_flags
from ..usage import UsageError
from .shared import Options, given

_READING_FLAGS = ("format", "delimiter", "columns", "header", "split", "missing", "min_weight", "mutual", "two_mode")


def load(arguments: argparse.Namespace, options: Options) -> kc.Graph:
    reading = given(arguments, *_READING_FLAGS)
    if arguments.weights:
        reading["weights"] = arguments.weights == "keep" or arguments.weights
    if arguments.limits:
        reading["limits"] = kc.Limits(**dict(arguments.limits))
    if arguments.vertices_on is not None and arguments.vertices is None:
        raise UsageError("--vertices-on names a column of --vertices, which is missing")
    joining = given(arguments, "vertices", "vertices_on")
    if arguments.file.startswith(DATASET_PREFIX):
        if reading:
            raise UsageError("the flags for reading a file have no meaning for a dataset")
        graph = kc.datasets.load(arguments.file.removeprefix(DATASET_PREFIX), **options)
        graph = kc.load(graph, **joining, **options)
    elif names_several(arguments.file):
        raise ValueError(
            f"{arguments.file} is a folder or a pattern. Only count and spectrum read several files, "
            "with --memory-limit or --scheduler"
        )
    else:
        graph = kc.load(sys.stdin.buffer if arguments.file == "-" else arguments.file, **joining, **reading, **options)
    if sys.stderr.isatty() and not arguments.quiet and arguments.command != "info":
        print(printable(with_flags(str(graph.report))), file=sys.stderr)
    return graph


def info(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    sizes = {
        "n": graph.n,
        "m": graph.m,
        "max_degree": int(graph.degrees().to_numpy().max(initial=0)),
        "degeneracy": kc.orient(graph, "kcore").max_out_degree,
        "compressed": graph.compressed,
    }
    names = list(map(str, graph.attributes.columns))
    readable = {**sizes, **({"attributes": ", ".join(names)} if names else {}), "report": with_flags(str(graph.report))}
    return Answer(
        {**sizes, **({"attributes": names} if names else {}), "report": dataclasses.asdict(graph.report)},
        readable,
        readable,
    )


def convert(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    kc.save(graph, arguments.destination, compress=arguments.compress, **options)
    fields = {"path": str(arguments.destination), "n": graph.n, "m": graph.m}
    return Answer(fields, fields, fields)
