"""Our own calls against each other: per-vertex counts, `auto`, threads, large k and approximate peeling."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import kclique_core as kc

from ..bench import Bench, Cell, Record, Suite, cells
from ..race import Answer, cancellable, fastest_rival, ours, race, timed
from ..tables import ABSENT, ratio, seconds
from .calls import COUNTING_CELLS, PEELING_CELLS, count_answer, counting, peel_answer, peeling
from .rows import against

_FIXED_CHOICES = [
    {"method": method, "parallelism": parallelism, "orientation": orientation}
    for method, parallelism, orientation in itertools.product(
        ("pivot", "enumerate"),
        ("node", "edge"),
        ("degree", "kcore", "goodrich_pszona", "barenboim_elkin", "original"),
    )
]
_LONG_COUNT_SECONDS = 0.5
_LARGEST_K_TRIED = 12


def _per_vertex(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    per_vertex = ours(
        "per vertex",
        lambda: kc.count_per_vertex(graph, cell.k, **bench.options),
        lambda counts: {"count": int(counts.sum()) // cell.k},
    )
    return Record(cell, race([counting(bench, cell, "global"), per_vertex], bench.rules))


def _large_k(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    baseline = ours("k = 4", lambda: kc.peel(graph, 4, **bench.options), lambda _: {})
    return Record(cell, race([baseline, peeling(bench, cell, "this k")], bench.rules))


def _auto(analysis: Callable[..., Any], answer: Callable[[Any], Answer], bench: Bench, cell: Cell) -> Record:
    call = functools.partial(analysis, bench.graph(cell.graph), cell.k, **bench.options)
    sample = kc.datasets.load("communities")
    for choice in _FIXED_CHOICES:  # compiles what they need
        analysis(sample, cell.k, **choice, **bench.options)
    auto = ours("auto", call, answer)
    fixed = [cancellable("/".join(c.values()), functools.partial(call, **c), answer) for c in _FIXED_CHOICES]
    rules = bench.rules._replace(cap=min(bench.rules.cap, 0.02 + 2 * auto.run(0).seconds), floor=0.02)
    return Record(cell, race([auto, *fixed], rules))


def _auto_row(record: Record) -> dict[str, str]:
    name, best = fastest_rival(record.entries) or (ABSENT, None)
    return {
        "auto": seconds(record.entries["auto"]),
        "best fixed choice": name,
        "its time": seconds(best),
        "ratio": str(ratio(record.entries["auto"], best)),
    }


def _threads(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    counting(bench, cell)
    k = cell.k
    while not bench.toy and k < _LARGEST_K_TRIED:
        call = functools.partial(kc.count, graph, k, threads=2, progress=False)
        if timed(call, count_answer).seconds > _LONG_COUNT_SECONDS:
            break
        k += 1
    entrants = [counting(bench, Cell(cell.graph, k), str(threads), threads=threads) for threads in (2, 1)]
    return Record(cell, race(entrants, bench.rules), {"k": k})


def _threads_row(record: Record) -> dict[str, str]:
    one, two = record.entries["1"], record.entries["2"]
    caveat = "" if one.time > _LONG_COUNT_SECONDS else " (too short to be reliable)"
    times = {"one thread": seconds(one), "two threads": seconds(two)}
    return {"k": str(record.facts["k"]), **times, "speed-up": f"{ratio(one, two)}{caveat}"}


def _peeling_threads(bench: Bench, cell: Cell) -> Record:
    entrants = [peeling(bench, cell, "two threads", threads=2), peeling(bench, cell, "one thread", threads=1)]
    return Record(cell, race(entrants, bench.rules))


def _approximate(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    approximate = ours(
        "approximate",
        lambda: kc.approximate_peel(graph, cell.k, **bench.options),
        lambda result: {
            "count": result.n_cliques,
            "its_rounds": len(result.rounds),
            "its_density": result.densest.density,
        },
    )
    return Record(cell, race([peeling(bench, cell, "exact"), approximate], bench.rules))


def _approximate_row(record: Record) -> dict[str, str]:
    exact, approximate = record.entries["exact"], record.entries["approximate"]
    density = exact.answer["peeled_density"]
    return {
        "peel": f"{seconds(exact)}, {exact.answer['rounds']:,} rounds",
        "approximate_peel": f"{seconds(approximate)}, {approximate.answer['its_rounds']:,} rounds",
        "speed-up": str(ratio(exact, approximate)),
        "density against peel's": f"{approximate.answer['its_density'] / density - 1:+.1%}" if density else ABSENT,
    }


SUITES = {
    "peel-large-k": Suite(
        "Peeling at a large k",
        "`peel` against itself at k = 4.",
        cells(com_dblp=(9,)),
        _large_k,
        against("k = 4", "this k"),
    ),
    "per-vertex": Suite(
        "Per-vertex counts",
        "`count_per_vertex` against `count`.",
        COUNTING_CELLS,
        _per_vertex,
        against("global", "per vertex"),
    ),
    "auto": Suite(
        "`auto` in counting",
        "The defaults against all 20 choices of method, parallelism and orientation.",
        COUNTING_CELLS + cells(power_law=(4, 7), random=(3, 4), planted=(4, 7), dense=(4, 6)),
        functools.partial(_auto, kc.count, count_answer),
        _auto_row,
    ),
    "auto-peel": Suite(
        "`auto` in peeling",
        "The defaults against all 20 choices of method, parallelism and orientation.",
        cells(com_dblp=(4,), soc_Epinions1=(4,), ego_facebook=(4,), power_law=(4,), planted=(6,)),
        functools.partial(_auto, kc.peel, peel_answer),
        _auto_row,
    ),
    "threads": Suite(
        "Two threads against one in counting",
        f"k is raised until the count takes over {_LONG_COUNT_SECONDS} s on two threads.",
        cells(ego_facebook=(6,), biogrid_all=(5,), dense=(5,)),
        _threads,
        _threads_row,
    ),
    "threads-peel": Suite(
        "Two threads against one in peeling",
        "With the initial count.",
        PEELING_CELLS + cells(biogrid_all=(5,), ego_facebook=(6, 7)),
        _peeling_threads,
        against("two threads", "one thread"),
    ),
    "approximate": Suite(
        "Approximate peeling",
        "At the default ε, against exact peeling.",
        cells(com_dblp=(4,), loc_gowalla=(5,), soc_Epinions1=(4,), ego_facebook=(4,), biogrid_all=(4,)),
        _approximate,
        _approximate_row,
    ),
}
