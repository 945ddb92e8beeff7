"""Whether the groups mean anything: how well each method recovers the known protein complexes of yeast.

The score is that of Wong et al., BMC Genomics, 2013.
"""

from __future__ import annotations

import functools
import statistics
from collections.abc import Callable, Collection, Hashable, Sequence

import kclique_core as kc

from ..bench import Bench, Cell, Record, Suite, cells
from ..race import Answer, Entry, ours, race
from ..tables import ABSENT, markdown, seconds

_LEAST_OVERLAP = 0.2

_METHODS: dict[str, Callable[..., kc.Groups]] = {
    "dense groups": lambda graph, k, **options: kc.dense_groups(graph, k, top=None, **options),
    "(k − 1, k) nuclei": lambda graph, k, **options: kc.nucleus(graph, k - 1, k, **options).groups,
    "communities": lambda graph, k, **options: kc.communities(graph, k, **options),
}


def score(groups: Collection[frozenset[Hashable]], complexes: Sequence[frozenset[Hashable]]) -> Answer:
    """The shares of the distinct groups and of the complexes that are in a match, and their harmonic mean."""
    distinct = set(groups)
    matches = [
        (group, number)
        for group in distinct
        for number, known in enumerate(complexes)
        if len(group & known) ** 2 / (len(group) * len(known)) >= _LEAST_OVERLAP
    ]
    precision = len({group for group, _ in matches}) / max(1, len(distinct))
    recall = len({number for _, number in matches}) / len(complexes)
    return {"precision": precision, "recall": recall, "F": statistics.harmonic_mean([precision, recall])}


def _known_complexes(bench: Bench, cell: Cell) -> list[frozenset[Hashable]]:
    """The graph `yeast-dip` has them in `yeast-complexes.txt`, one on each line."""
    name = f"{cell.graph.partition('-')[0]}-complexes.txt"
    if bench.group_folder and (path := bench.group_folder / name).is_file():
        return [frozenset(line.split()) for line in path.read_text().splitlines() if line.strip()]
    bench.missing.add(f"{name} in the folder of --groups")
    return []


def _measure(bench: Bench, cell: Cell) -> Record:
    graph, complexes = bench.graph(cell.graph), _known_complexes(bench, cell)

    def answer(found: kc.Groups) -> Answer:
        groups = {frozenset(map(str, found.vertices(number + 1))) for number in range(len(found))}
        return {"distinct groups": len(groups), **(score(groups, complexes) if complexes else {})}

    entries: dict[str, Entry] = {}
    for name, method in _METHODS.items():
        entrant = ours(name, functools.partial(method, graph, cell.k, **bench.options), answer)
        entries |= race([entrant], bench.rules._replace(repeats=1))
    return Record(cell, entries)


def _share(answer: Answer, name: str) -> str:
    return f"{answer[name]:.3f}" if name in answer else ABSENT


def _row(record: Record) -> dict[str, str]:
    return {f"F of {name}": _share(entry.answer, "F") for name, entry in record.entries.items()}


def _details(records: Sequence[Record]) -> str:
    return markdown(
        [
            {
                "cell": str(record.cell),
                "method": name,
                "distinct groups": f"{entry.answer['distinct groups']:,}",
                **{share: _share(entry.answer, share) for share in ("precision", "recall")},
                "time": seconds(entry),
            }
            for record in records
            for name, entry in record.entries.items()
        ]
    )


SUITES = {
    "complexes": Suite(
        "Known protein complexes",
        f"A group A matches a complex B if |A ∩ B|² / (|A|·|B|) ≥ {_LEAST_OVERLAP}. Precision is the share of the "
        "distinct groups that match, recall the share of the complexes that are matched, and F their harmonic mean.",
        cells(yeast_dip=(3, 4)),
        _measure,
        _row,
        _details,
    ),
}
