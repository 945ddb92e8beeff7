"""Times, sizes and ratios as Markdown."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .race import Entry, fastest_rival

ABSENT = "–"
SAVED = "†"


class Ratio(NamedTuple):
    """NaN if it could not be measured. `is_bound` says that the true ratio is larger still.

    `is_saved` says that one of its times is from an earlier run.
    """

    value: float = math.nan
    is_bound: bool = False
    is_saved: bool = False

    def __str__(self) -> str:
        if math.isnan(self.value):
            return ABSENT
        decimals = 2 if self.value < 3 else 1 if self.value < 30 else 0
        return f"{'over ' * self.is_bound}{self.value:,.{decimals}f}×{SAVED * self.is_saved}"


def ratio(above: Entry | None, below: Entry | None) -> Ratio:
    if above is None or below is None or not below.finished:
        return Ratio()
    return Ratio(above.time / below.time, not above.finished, above.saved or below.saved)


def lead(entries: Mapping[str, Entry]) -> Ratio:
    """How many times as long as ours the fastest rival took, or may have taken if it was stopped."""
    rivals = [entry for entry in entries.values() if entry.rival and entry.failure is None]
    return ratio(min(rivals, key=lambda entry: entry.time, default=None), entries["kclique"])


def geometric_mean(ratios: Iterable[Ratio]) -> Ratio:
    known = [each for each in ratios if not math.isnan(each.value)]
    if not known:
        return Ratio()
    mean = statistics.geometric_mean(r.value for r in known)
    return Ratio(mean, any(r.is_bound for r in known), any(r.is_saved for r in known))


def seconds(entry: Entry | None) -> str:
    if entry is None:
        return ABSENT
    if entry.failure is not None:
        return "failed"
    text = f"{entry.time:.3g} s" if entry.time >= 0.1 else f"{1000 * entry.time:.3g} ms"
    return f"{'over ' * (not entry.finished)}{text}{SAVED * entry.saved}"


def megabytes(n_bytes: float | None) -> str:
    return ABSENT if n_bytes is None else f"{n_bytes / 1e6:,.{1 if n_bytes < 1e7 else 0}f} MB"


def best_of(entries: Mapping[str, Entry], peer: str) -> Entry | None:
    """The peer's entry under its best options."""
    best = fastest_rival({name: entry for name, entry in entries.items() if name.split()[0] == peer})
    return best[1] if best else next((e for name, e in entries.items() if name.split()[0] == peer), None)


def markdown(rows: Sequence[Mapping[str, str]]) -> str:
    """A table without the columns in which nothing was measured."""
    names = dict.fromkeys(name for row in rows for name in row)
    columns = [name for name in names if any(row.get(name, ABSENT) != ABSENT for row in rows)]
    lines = [columns, ["---"] * len(columns), *([row.get(name, ABSENT) for name in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
