"""The rows and summaries that several suites share."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..bench import Record
from ..peers import libraries, programs
from ..race import fastest_rival
from ..tables import ABSENT, best_of, geometric_mean, lead, ratio, seconds


def against(first: str, second: str) -> Callable[[Record], dict[str, str]]:
    """The row of a suite that times `second` against `first`."""

    def row(record: Record) -> dict[str, str]:
        base, other = record.entries[first], record.entries[second]
        return {first: seconds(base), second: seconds(other), "ratio": str(ratio(other, base))}

    return row


def lead_row(record: Record) -> dict[str, str]:
    entries = record.entries
    fastest = fastest_rival(entries)
    peers = (*programs.PROGRAMS, *libraries.LIBRARIES)
    return {
        "kclique": seconds(entries["kclique"]),
        **{peer: seconds(best_of(entries, peer)) for peer in peers},
        "fastest peer": fastest[0] if fastest and fastest[1].finished else ABSENT,
        "lead": str(lead(entries)),
    }


def mean_lead(records: Sequence[Record]) -> str:
    mean = geometric_mean(lead(record.entries) for record in records)
    return f"Geometric mean of the lead over {len(records)} cells: {mean}."
