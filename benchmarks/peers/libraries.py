"""The Python peers, called as their users would, each run in a forked process that can be stopped."""

from __future__ import annotations

import gc
import importlib
import importlib.util
import math
import multiprocessing
import zlib
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import scipy.sparse

import kclique_core as kc

from ..bench import Bench, Cell
from ..graphs import positions
from ..race import Answer, Entrant, Run, RunFailed, timed


class Library(NamedTuple):
    """`convert(module, graph)` is off the clock, and `counter(module, graph, k, threads)` on it."""

    module: str
    convert: Callable[[Any, kc.Graph], Any]
    counter: Callable[[Any, Any, int, int], int]


def _pivoterpy_count(pivoterpy: Any, graph: Any, k: int, threads: int) -> int:
    counts = pivoterpy.pivoter(graph, procs=threads, min_k=k, max_k=k).global_counts
    return counts[k] if k < len(counts) else 0


def _sknetwork_matrix(_: Any, graph: kc.Graph) -> Any:
    matrix = graph.to_scipy()
    return scipy.sparse.csr_matrix(
        (matrix.data, matrix.indices.astype("int32"), matrix.indptr.astype("int32")), matrix.shape
    )


def _sknetwork_count(topology: Any, matrix: Any, k: int, threads: int) -> int:
    return topology.count_triangles(matrix, threads > 1) if k == 3 else topology.count_cliques(matrix, k)


def _networkx_count(networkx: Any, graph: Any, k: int, _: int) -> int:
    if k == 3:
        return sum(networkx.triangles(graph).values()) // 3
    count = 0
    for clique in networkx.enumerate_all_cliques(graph):  # in order of size
        if len(clique) > k:
            break
        count += len(clique) == k
    return count


LIBRARIES = {
    "scikit-network": Library("sknetwork.topology", _sknetwork_matrix, _sknetwork_count),
    "pivoterpy": Library(
        "pivoterpy",
        lambda pivoterpy, graph: pivoterpy.from_edge_list(list(map(tuple, positions(graph).tolist()))),
        _pivoterpy_count,
    ),
    "igraph": Library(
        "igraph",
        lambda igraph, graph: igraph.Graph(graph.n, positions(graph)),
        lambda _, graph, k, __: len(graph.cliques(k, k)),
    ),
    "networkx": Library("networkx", lambda _, graph: graph.to_networkx(), _networkx_count),
}


def counters(bench: Bench, cell: Cell, names: Sequence[str] = tuple(LIBRARIES)) -> list[Entrant]:
    """An entrant for each of these libraries that is installed."""
    return [_entrant(bench, cell, name) for name in installed(bench, names)]


def installed(bench: Bench, names: Sequence[str]) -> list[str]:
    if bench.ours_only:
        return []
    modules = {name: library.module.split(".")[0] for name, library in LIBRARIES.items()}
    present = [name for name in names if importlib.util.find_spec(modules.get(name, name))]
    bench.missing.update(f"the Python package {name}" for name in names if name not in present)
    return present


def converted(bench: Bench, cell: Cell, name: str) -> tuple[Any, Any]:
    """A library's module, and the cell's graph in its form."""
    module, graph = importlib.import_module(LIBRARIES[name].module), bench.graph(cell.graph)
    return module, bench.held(cell.graph, name, lambda: LIBRARIES[name].convert(module, graph))


def degrees_answer(degrees: list[int]) -> Answer:
    return {"degrees": zlib.crc32(repr(degrees).encode())}


def rewirers(bench: Bench, cell: Cell) -> list[Entrant]:
    def run(cap: float) -> Run:
        _, graph = converted(bench, cell, "igraph")
        return forked(lambda: graph.rewire(10 * graph.ecount()), lambda _: degrees_answer(graph.degree()), cap)

    return [Entrant(name, run) for name in installed(bench, ["igraph"])]


def _entrant(bench: Bench, cell: Cell, name: str) -> Entrant:
    library = LIBRARIES[name]

    def run(cap: float) -> Run:
        module, graph = converted(bench, cell, name)
        return forked(
            lambda: library.counter(module, graph, cell.k, bench.threads), lambda found: {"count": int(found)}, cap
        )

    return Entrant(name, run)


def forked(call: Callable[[], Any], answer: Callable[[Any], Answer], cap: float) -> Run:
    def child(pipe: Connection) -> None:
        gc.freeze()
        pipe.send("started")
        pipe.send(timed(call, answer))

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=child, args=(sender,))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(cap if cap < math.inf else None) else Run(cap, stopped=True)
    except EOFError:
        raise RunFailed("it crashed") from None
    finally:
        process.kill()
        process.join()
        receiver.close()
