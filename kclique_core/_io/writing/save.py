"""`save`: write a graph in the format that the suffix names."""

from __future__ import annotations

import bz2
import contextlib
import gzip
import lzma
import os
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..._monitor import Monitor, Progress
from ..kcg.graphs import write_kcg
from ..loader import load, warn_caller
from ..streams.atomic import atomic_path
from .export import Export
from .tables import write_delimited, write_edge_list, write_matrix_market, write_parquet
from .xml_graphs import write_gexf, write_graphml

WRITERS: dict[str, Callable[[Export], None]] = {
    **dict.fromkeys((".txt", ".edges", ".edgelist", ".el"), write_edge_list),
    ".csv": partial(write_delimited, delimiter=","),
    ".tsv": partial(write_delimited, delimiter="\t"),
    ".parquet": write_parquet,
    ".mtx": write_matrix_market,
    ".graphml": write_graphml,
    ".gexf": write_gexf,
}
_COMPRESSORS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=3),
}


def save(
    graph: Any,
    path: str | os.PathLike[str],
    *,
    compress: bool = False,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> None:
    """Write a graph. The file is replaced in one step, so a failure leaves the old one whole.

    Parameters
    ----------
    graph
        A `Graph`, or anything that `load` takes.
    path
        Its suffix chooses the format: ``.kcg`` (native), ``.txt``, ``.edges``, ``.edgelist`` or ``.el``
        (edge list), ``.csv``, ``.tsv``, ``.parquet``, ``.mtx``, ``.graphml`` or ``.gexf``. A text format may
        be followed by ``.gz``, ``.bz2`` or ``.xz``.
    compress
        Byte-code the neighbour lists. Only ``.kcg`` takes it.
    progress, cancel
        As for `load`.

    Warns
    -----
    UserWarning
        Where the format cannot hold the labels, the isolated vertices, the attributes or the weights, and
        where other programs would read an edge list differently.

    Examples
    --------
    >>> import tempfile, kclique_core as kc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     kc.save([(1, 2), (2, 3)], f"{folder}/path.csv.gz")
    ...     kc.load(f"{folder}/path.csv.gz").m
    2
    """
    name = Path(path).name
    stem, suffix = os.path.splitext(name.lower())
    compressor = _COMPRESSORS.get(suffix)
    if compressor:
        suffix = os.path.splitext(stem)[1]
    if suffix not in (*WRITERS, ".kcg") or (compressor and suffix in (".kcg", ".parquet")):
        raise ValueError(
            f"cannot tell which format to write from the name {name!r}. End it in .kcg, "
            f"{', '.join(WRITERS)}; the text formats may be followed by {', '.join(_COMPRESSORS)}"
        )
    if compress not in (True, False):
        raise ValueError(f"compress must be True or False, not {compress!r}")
    if compress and suffix != ".kcg":
        raise ValueError(f"only .kcg takes compress=True, not {suffix}; add .gz to the name of a text file")
    graph = load(graph, progress=False if callable(progress) else progress, cancel=cancel)
    with Monitor(progress, cancel, "Saving") as monitor:
        if suffix == ".kcg":
            losses = write_kcg(graph, path, bool(compress), monitor)
        else:
            wrap = compressor or contextlib.nullcontext
            with atomic_path(path) as temporary, open(temporary, "wb") as file, wrap(file) as stream:
                export = Export(graph, stream, monitor)
                WRITERS[suffix](export)
            losses = export.losses
    for loss in losses:
        warn_caller(f"{name}: {loss}")
