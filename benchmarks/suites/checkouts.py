"""This checkout against another, such as a release. Each runs in a process of its own, and they take turns."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from pathlib import Path

from ..bench import Bench, Cell, Record, Suite, cells, peer_files
from ..race import Entrant, race
from ..tables import Ratio, geometric_mean, ratio, seconds
from ..workers import THIS_CHECKOUT, worker
from .calls import COUNTING_CELLS, PEELING_CELLS

_THIS, _OTHER = "this checkout", "the other"


def _measure(analysis: str, bench: Bench, cell: Cell) -> Record:
    path = bench.peer_file(cell.graph, ".el")

    def entrant(name: str, checkout: Path) -> Entrant:
        run = bench.kept_open(name, lambda: worker(checkout))
        return Entrant(name, lambda _: run(analysis, path, cell.k, bench.options), rival=False)

    entrants = [entrant(_THIS, THIS_CHECKOUT)]
    if bench.other_checkout:
        entrants.append(entrant(_OTHER, bench.other_checkout))
    else:
        bench.missing.add("another checkout (--against)")
    return Record(cell, race(entrants, bench.rules))


def _speed_up(record: Record) -> Ratio:
    return ratio(record.entries.get(_OTHER), record.entries[_THIS])


def _row(record: Record) -> dict[str, str]:
    return {**{name: seconds(record.entries.get(name)) for name in (_THIS, _OTHER)}, "speed-up": str(_speed_up(record))}


def _summary(records: Sequence[Record]) -> str:
    known = [each for each in map(_speed_up, records) if not math.isnan(each.value)]
    least = min(known, default=Ratio())
    return f"Over {len(known)} cells, the least speed-up is {least} and the geometric mean {geometric_mean(known)}."


def _suite(analysis: str, title: str, its_cells: Sequence[Cell]) -> Suite:
    about = f"`{analysis}` here and in the checkout that `--against` names."
    measure = functools.partial(_measure, analysis)
    return Suite(f"{title}, against another checkout", about, its_cells, measure, _row, _summary, peer_files(".el"))


SUITES = {
    "against-count": _suite("count", "Counting", COUNTING_CELLS),
    "against-peel": _suite("peel", "Peeling", PEELING_CELLS),
    "against-deep-count": _suite("count", "Deep counts", cells(ego_facebook=(10,), biogrid_all=(8,))),
    "against-deep-peel": _suite("peel", "Deep peeling", cells(biogrid_all=(6,))),
    "against-densest": _suite("densest", "The densest subgraph", cells(biogrid_all=(4,))),
}
