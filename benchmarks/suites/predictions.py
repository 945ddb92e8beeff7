"""Where an exact count is slow: estimating its value beside other programs, and forecasting its time."""

from __future__ import annotations

import kclique_core as kc

from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..peers import cliques
from ..race import Entry, ours, race, timed, warm_up
from ..tables import Ratio, lead, seconds
from .calls import count_answer

_RELATIVE_ERROR = 0.01
_ESTIMATORS = ("SR-kCCE", "DPColorPath")
_LONG_SECONDS = 5
_MOST_RAISES = 3

# The first two are exact, and the rest are estimates, rounded.
_COUNTS = {
    Cell("ego-facebook", 10): 87_960_396_758_107,
    Cell("biogrid-all", 8): 87_813_060_216,
    Cell("ego-facebook", 20): 3.07e20,
    Cell("biogrid-all", 12): 1.598e14,
    Cell("nearly-complete", 14): 1.389e21,
}


def _approximate(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    sampler = ours(
        "kclique",
        lambda: kc.approximate_count(graph, cell.k, relative_error=_RELATIVE_ERROR, seed=0, threads=bench.threads),
        lambda found: {"approximation": float(found.value), "half_width": (found.high - found.low) / 2},
    )
    rivals = [each for name in _ESTIMATORS for each in cliques.estimator(bench, cell, name, _RELATIVE_ERROR)]
    expected = {"approximation": _COUNTS[cell]} if cell in _COUNTS else None
    return Record(cell, race([sampler, *rivals], bench.rules, expected))


def _approximate_row(record: Record) -> dict[str, str]:
    entries, count = record.entries, _COUNTS.get(record.cell)
    value, half_width = (entries["kclique"].answer[name] for name in ("approximation", "half_width"))

    def time_and_error(entry: Entry | None) -> str:
        error = f", error {entry.answer['approximation'] / count - 1:+.2%}" if entry and entry.answer and count else ""
        return seconds(entry) + error

    return {
        "estimate": f"{value:.4g} ± {half_width / value:.2%}" if value else "0",
        **{name: time_and_error(entries.get(name)) for name in ("kclique", *_ESTIMATORS)},
        "lead": str(lead(entries)),
    }


def _forecast_and_count(bench: Bench, graph: kc.Graph, k: int) -> dict[str, Entry]:
    forecast = ours("forecast", lambda: kc.forecast(graph, k, threads=bench.threads), lambda time: {"seconds": time})
    entries = race([forecast], bench.rules._replace(repeats=1))
    count = timed(lambda: kc.count(graph, k, **bench.options), count_answer)
    return entries | {"count": Entry(seconds=[count.seconds], answer=dict(count.answer or {}))}


def _forecast(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    warm_up(kc.count, graph, cell.k, **bench.options)
    for k in range(cell.k, cell.k + _MOST_RAISES + 1):
        entries = _forecast_and_count(bench, graph, k)
        if entries["count"].time > _LONG_SECONDS:
            break
    return Record(cell, entries, {"k": k})


def _forecast_row(record: Record) -> dict[str, str]:
    forecast, count = record.entries["forecast"], record.entries["count"]
    predicted = forecast.answer["seconds"]
    return {
        "k": str(record.facts["k"]),
        "forecast": f"{predicted:.3g} s",
        "made in": seconds(forecast),
        "true time": seconds(count),
        "forecast against the true time": str(Ratio(predicted / count.time)),
    }


SUITES = {
    "approximate-count": Suite(
        f"Estimating a count to {_RELATIVE_ERROR:.0%}",
        "`approximate_count` and its peers, all at 95% confidence. The peers are serial. "
        "Each error is that of one run; above k = 10 it is "
        "measured against a rounded estimate.",
        sorted(_COUNTS),
        _approximate,
        _approximate_row,
        prepare=peer_files(".lists"),
    ),
    "forecast": Suite(
        "Forecasting a count's time",
        f"One run. k is raised, by up to {_MOST_RAISES}, until the count takes over {_LONG_SECONDS} s.",
        cells(biogrid_all=(8,), denser=(8,), large_dense=(6,), nearly_complete=(6,)),
        _forecast,
        _forecast_row,
    ),
}
