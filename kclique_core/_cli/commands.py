"""One function for each subcommand: call the library, and shape its result as an `Answer`."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import kclique_core as kc

from .arguments import DATASET_PREFIX, DEFAULT_K, UsageError
from .output import Answer, Table, printable, row

_CONNECT_SECONDS = 10

Options = dict[str, Any]


@contextlib.contextmanager
def answer(arguments: argparse.Namespace) -> Iterator[Answer]:
    """The subcommand's answer, whose tables may be computed as they are read."""
    with _cluster(getattr(arguments, "scheduler", None)) as cluster:
        options: Options = {"progress": False} if arguments.quiet else {}
        graph = _load(arguments, options)
        options |= _given(arguments, "orientation", "parallelism", "method", "threads") | cluster
        if getattr(arguments, "orientation_epsilon", None) is not None:
            options["orientation"] = kc.orient(
                graph,
                arguments.orientation,
                epsilon=arguments.orientation_epsilon,
                **{name: options[name] for name in ("threads", "progress") if name in options},
            )
        yield _COMMANDS[arguments.command](graph, arguments, options)


def _given(arguments: argparse.Namespace, *names: str) -> Options:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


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


def _load(arguments: argparse.Namespace, options: Options) -> kc.Graph:
    reading = _given(arguments, "format", "columns", "header", "min_weight", "two_mode")
    if arguments.weights:
        reading["weights"] = "count" if arguments.weights == "count" else True
    if arguments.limits:
        reading["limits"] = kc.Limits(**dict(arguments.limits))
    if arguments.file.startswith(DATASET_PREFIX):
        if reading:
            raise UsageError("the flags for reading a file have no meaning for a dataset")
        graph = kc.datasets.load(arguments.file.removeprefix(DATASET_PREFIX), **options)
        graph = kc.load(graph, vertices=arguments.vertices, **options)
    else:
        graph = kc.load(
            sys.stdin.buffer if arguments.file == "-" else arguments.file,
            vertices=arguments.vertices,
            **reading,
            **options,
        )
    if sys.stderr.isatty() and not arguments.quiet and arguments.command != "info":
        print(printable(str(graph.report)), file=sys.stderr)
    return graph


def _info(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    sizes = {
        "n": graph.n,
        "m": graph.m,
        "max_degree": int(graph.degrees().to_numpy().max(initial=0)),
        "degeneracy": kc.orient(graph, "kcore").max_out_degree,
        "compressed": graph.compressed,
    }
    names = list(map(str, graph.attributes.columns))
    readable = {**sizes, **({"attributes": ", ".join(names)} if names else {}), "report": str(graph.report)}
    return Answer(
        {**sizes, **({"attributes": names} if names else {}), "report": dataclasses.asdict(graph.report)},
        readable,
        readable,
    )


def _count(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k = arguments.k or DEFAULT_K
    if arguments.per_vertex:
        counts = kc.count_per_vertex(graph, k, **options)
        table = Table.of(_by_vertex(graph, cliques=counts))
        return Answer({"k": k, "count": int(counts.sum()) // k, "count_per_vertex": table}, table, table)
    if arguments.per_edge:
        table = Table.of(kc.count_per_edge(graph, k, **options))
        return Answer({"k": k, "count_per_edge": table}, table, table)
    fields = {"k": k, "count": kc.count(graph, k, **options)}
    return Answer(fields, fields, Table([row([fields["count"]])]))


def _spectrum(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    counts = kc.spectrum(graph, arguments.max_k, **options)
    table = Table.of(counts.rename_axis("k").reset_index(name="count"))
    return Answer({"max_k": arguments.max_k, "spectrum": counts.to_dict()}, table, table)


def _list(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    if arguments.largest:
        clique = kc.largest_clique(graph, **options)
        members = Table([row(clique).T], ["vertex"])
        return Answer({"largest_clique": clique}, members, Table([row(clique)] if clique else []))
    if arguments.maximal:
        found = kc.maximal_cliques(graph, **_given(arguments, "min_size", "limit"), **options)
        lines = Table(map(row, found))
        return Answer({"maximal_cliques": lines}, Table(_memberships(found), ["clique", "size", "vertex"]), lines)
    k = arguments.k or DEFAULT_K
    if arguments.containing:
        options = {**options, "containing": [_label(graph, text) for text in arguments.containing]}
    lines = Table(kc.clique_batches(graph, k, limit=arguments.limit, **options))
    columns = [f"vertex_{place + 1}" for place in range(min(k, max(graph.n, 1)))]
    return Answer({"k": k, "cliques": lines}, Table(lines.batches, columns), lines)


def _memberships(cliques: Iterable[tuple[Any, ...]]) -> Iterator[np.ndarray]:
    """Cliques of different sizes fit one table as a row for each member."""
    for number, clique in enumerate(cliques, 1):
        rows = np.empty((len(clique), 3), object)
        rows[:, 0], rows[:, 1], rows[:, 2] = number, len(clique), row(clique)[0]
        yield rows


def _label(graph: kc.Graph, text: str) -> object:
    """The label that prints as `text`."""
    if text in graph.labels:
        return text
    with contextlib.suppress(ValueError):
        if int(text) in graph.labels:
            return int(text)
    if graph.labels.dtype.kind not in "iu":
        for label in graph.labels:
            if str(label) == text:
                return label
    raise ValueError(f"--containing: the graph has no vertex {text!r}")


def _estimate(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    sampling = _given(arguments, "colors", "trials", "relative_error", "seed")
    fields = dataclasses.asdict(kc.estimate(graph, arguments.k or DEFAULT_K, **sampling, **options))
    return Answer(fields, fields, fields)


def _peel(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    k = arguments.k or DEFAULT_K
    if arguments.approximate:
        peeling = kc.approximate_peel(graph, k, **_given(arguments, "epsilon"), **options)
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
    vertices = Table.of(_by_vertex(graph, counts=peeling.counts, cores=cores, peeled_in=peeling.peeled_in))
    fields = {**summary, "densest": densest, "rounds": rounds}
    if arguments.per_vertex:
        return Answer({**fields, "vertices": vertices}, vertices, vertices)
    if arguments.rounds:
        return Answer(fields, rounds, rounds)
    return Answer(fields, vertices, summary | {f"densest.{name}": value for name, value in densest.items()})


def _densest(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    subgraph = kc.densest(graph, arguments.k or DEFAULT_K, time_limit=arguments.time_limit, **options)
    fields = {"k": subgraph.k, **_subgraph_fields(subgraph)}
    if not subgraph.optimal and arguments.style == "csv":  # the only style that cannot say so itself
        print("kclique: warning: this subgraph is not proven to be the densest", file=sys.stderr)
    return Answer(fields, Table([row(fields["vertices"]).T], ["vertex"]), fields)


def _convert(graph: kc.Graph, arguments: argparse.Namespace, options: Options) -> Answer:
    kc.save(graph, arguments.destination, compress=arguments.compress, **options)
    fields = {"path": str(arguments.destination), "n": graph.n, "m": graph.m}
    return Answer(fields, fields, fields)


def _subgraph_fields(subgraph: kc.DenseSubgraph) -> dict[str, Any]:
    figures = ("n_cliques", "density", "edge_density", "upper_bound", "optimal")
    return {
        "n_vertices": len(subgraph.vertices),
        **{name: getattr(subgraph, name) for name in figures},
        "vertices": subgraph.vertices.tolist(),
    }


def _by_vertex(graph: kc.Graph, **columns: pd.Series | None) -> pd.DataFrame:
    table = {"vertex": graph.labels, **columns}
    return pd.DataFrame(
        {
            name: pd.Series(values.array, dtype=values.dtype, copy=False)
            for name, values in table.items()
            if values is not None
        }
    )


_COMMANDS: dict[str, Callable[[kc.Graph, argparse.Namespace, Options], Answer]] = {
    "info": _info,
    "count": _count,
    "spectrum": _spectrum,
    "list": _list,
    "estimate": _estimate,
    "peel": _peel,
    "densest": _densest,
    "convert": _convert,
}
