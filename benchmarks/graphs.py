"""Generated graphs, and the files from which the peers read a graph."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

import kclique_core as kc

_ROWS_PER_FILE = 10**6


def _uniform(random: np.random.Generator, n: int, draws: int) -> np.ndarray:
    return random.integers(n, size=(draws, 2))


def _dense(random: np.random.Generator, n: int, probability: float) -> np.ndarray:
    return np.argwhere(np.triu(random.random((n, n)) < probability, 1))


def _power_law(random: np.random.Generator, scale: float) -> np.ndarray:
    weights = np.arange(1, int(200_000 * scale) + 1) ** -0.75
    return random.choice(len(weights), size=(int(1_000_000 * scale), 2), p=weights / weights.sum())


def _planted(random: np.random.Generator, scale: float) -> np.ndarray:
    n = int(100_000 * scale)
    sizes = random.integers(8, 20 + int(60 * scale), size=3 + int(100 * scale))
    groups = [random.choice(n, size, replace=False)[_dense(random, size, 0.95)] for size in sizes]
    return np.concatenate([_uniform(random, n, 5 * n), *groups])


FAMILIES: dict[str, Callable[[np.random.Generator, float], np.ndarray]] = {
    "power-law": _power_law,
    "random": lambda random, scale: _uniform(random, int(10_000 * scale**0.5), int(1_000_000 * scale)),
    "planted": _planted,
    "dense": lambda random, scale: _dense(random, int(600 * scale**0.5), 0.5),
    "denser": lambda random, scale: _dense(random, int(300 * scale**0.5), 0.7),
    "large-dense": lambda random, scale: _dense(random, int(1500 * scale**0.5), 0.4),
    "multipartite": lambda _, scale: np.argwhere(np.subtract.outer(*[np.arange(int(400 * scale**0.5)) % 8] * 2) > 0),
    "nearly-complete": lambda _, scale: _dense(np.random.default_rng(1), int(400 * scale**0.5), 0.9),
}


def generate(family: str, scale: float) -> kc.Graph:
    """A seeded graph of one of the `FAMILIES`, with up to a million edges times `scale`."""
    return kc.load(FAMILIES[family](np.random.default_rng(0), scale))


def warm_ups() -> list[kc.Graph]:
    """Quick graphs that between them load nearly every kernel, which a small one does without."""
    return [generate("planted", 0.03), generate("dense", 0.06)]


def positions(graph: kc.Graph) -> np.ndarray:
    """The edges, between vertices numbered from 0 without gaps."""
    return graph.labels.get_indexer(graph.edges().ravel()).reshape(-1, 2)


def copies(graph: kc.Graph, number: int) -> Iterator[np.ndarray]:
    """The edges of disjoint copies of the graph."""
    edges = positions(graph)
    return (edges + copy * graph.n for copy in range(number))


def tensor_product(left: kc.Graph, right: kc.Graph) -> Iterator[np.ndarray]:
    """The 2·m₁·m₂ edges of the product, in which (u, a) is the vertex u·n₂ + a."""
    edges = positions(left) * right.n
    for pair in positions(right):
        yield edges + pair
        yield edges + pair[::-1]


def product_facts(left: kc.Graph, right: kc.Graph, k: int) -> dict[str, int]:
    """The numbers of vertices, edges and k-cliques of `tensor_product`."""
    count = math.factorial(k) * kc.count(left, k, progress=False) * kc.count(right, k)
    return {"n": int((left.degrees() > 0).sum()) * right.n, "m": 2 * left.m * right.m, "count": count}


def ring(n: int, reach: int) -> kc.Graph:
    """Vertices on a circle, each linked to the next `reach`."""
    return kc.load([(vertex, (vertex + step) % n) for vertex in range(n) for step in range(1, reach + 1)])


@contextlib.contextmanager
def _whole_or_absent(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(path.name + ".partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_rows(path: Path, blocks: Iterable[np.ndarray], header: str = "", delimiter: str = " ") -> None:
    """Write two-dimensional arrays of integers as text."""
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter, batch_size=1 << 16)
    with _whole_or_absent(path) as file:
        file.write(header.encode())
        for block in blocks:
            columns = {str(place): np.ascontiguousarray(column) for place, column in enumerate(block.T)}
            pyarrow.csv.write_csv(pa.table(columns), file, options)


def _gathered(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    held: list[np.ndarray] = []
    for block in blocks:
        held.append(block)
        if sum(map(len, held)) >= _ROWS_PER_FILE:
            yield np.concatenate(held)
            held = []
    if held:
        yield np.concatenate(held)


def write_parquet(folder: Path, blocks: Iterable[np.ndarray]) -> None:
    """Write blocks of edges as files of about a million rows."""
    partial = folder.with_name(folder.name + ".partial")
    partial.mkdir(parents=True, exist_ok=True)
    for number, block in enumerate(_gathered(blocks)):
        table = pa.table({"source": block[:, 0].astype(np.int64), "target": block[:, 1].astype(np.int64)})
        pyarrow.parquet.write_table(table, partial / f"part-{number:04}.parquet", use_dictionary=False)
    partial.replace(folder)


def write_for_peers(graph: kc.Graph, path: Path) -> None:
    """Write the form that the suffix names.

    That is an edge list (.el), one with tabs (.tabs) or below a line `n m` (.nm), GBBS's text (.adj) or binary (.bin),
    or a folder with the degrees and the neighbours as two binary files (.lists).
    """
    if path.suffix == ".tabs":
        write_rows(path, [positions(graph)], delimiter="\t")
        return
    if path.suffix in (".el", ".nm"):
        write_rows(path, [positions(graph)], f"{graph.n} {graph.m}\n" if path.suffix == ".nm" else "")
        return
    matrix = graph.to_scipy().tocsr()
    matrix.sort_indices()
    if path.suffix == ".adj":
        header = f"AdjacencyGraph\n{graph.n}\n{matrix.nnz}\n"
        write_rows(path, [matrix.indptr[:-1, None], matrix.indices[:, None]], header)
        return
    if path.suffix == ".lists":
        partial = path.with_name(path.name + ".partial")
        partial.mkdir(exist_ok=True)
        np.r_[4, graph.n, matrix.nnz, np.diff(matrix.indptr)].astype(np.int32).tofile(partial / "b_degree.bin")
        matrix.indices.astype(np.int32).tofile(partial / "b_adj.bin")
        partial.replace(path)
        return
    with _whole_or_absent(path) as file:
        np.array([graph.n, matrix.nnz, 8 * (graph.n + 4) + 4 * matrix.nnz], np.int64).tofile(file)
        matrix.indptr.astype(np.int64, copy=False).tofile(file)
        matrix.indices.astype(np.int32, copy=False).tofile(file)
