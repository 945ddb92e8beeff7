"""Whether the groups are the real ones, and how long the natural groups take."""

from __future__ import annotations

import functools
import statistics
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

import kclique_core as kc

from .. import graphs, known
from ..bench import Bench, Cell, Record, Suite, peer_files
from ..peers import clusterers
from ..race import Answer, Entry, cancellable, ours, race
from ..tables import ABSENT, markdown, ratio, seconds

_PUBLISHED = (
    *("yeast-dip", "yeast-collins", "yeast-krogan", "football", "email-Eu-core", "workplace-2013", "workplace-2015"),
    *("facebook-circles", "amazon", "dblp", "planted-overlaps"),
)
_TIMED = (
    *("com-dblp", "loc-gowalla", "web-NotreDame", "biogrid-all"),
    *("soc-Epinions1", "ca-HepPh", "ego-facebook", "ca-GrQc"),
)
_PEERS = ("Leiden", "Infomap", "MCL", "ClusterONE", "CoDeSEG")
_GROUPINGS: dict[str, Callable[..., kc.Groups]] = {
    "natural": kc.natural_groups,
    **{f"dense, k = {k}": functools.partial(kc.dense_groups, k=k, top=None) for k in (3, 4)},
    "(3, 4) nuclei": lambda graph, **options: kc.nucleus(graph, 3, 4, **options).groups,
    "communities, k = 4": functools.partial(kc.communities, k=4),
}
_CAP_FACTOR = 15  # no score is known of a run that was stopped
_REWIRINGS = 20


def _known_groups(bench: Bench, cell: Cell) -> Sequence[Sequence[object]]:
    name = f"{cell.graph}.groups.txt"
    if cell.graph in known.GENERATED:
        return bench.with_groups(cell.graph)[1]
    if bench.group_folder and (path := bench.group_folder / name).is_file():
        return [line.split("\t") for line in path.read_text().splitlines()]
    bench.missing.add(f"{name} in the folder of --groups")
    return []


def _score(bench: Bench, cell: Cell) -> Record:
    graph, wanted = bench.graph(cell.graph), _known_groups(bench, cell)

    def answer(found: Sequence[Sequence[object]] | kc.Groups) -> Answer:
        return {"groups": len(found), **({"score": known.matched_f1(found, wanted)} if wanted else {})}

    entrants = [
        cancellable(name, functools.partial(grouping, graph, **bench.options), answer)
        for name, grouping in _GROUPINGS.items()
    ]
    labels = graph.labels.to_numpy(object)
    entrants += clusterers.every_variant(bench, cell, lambda found: answer([labels[list(group)] for group in found]))
    entries: dict[str, Entry] = {}
    for entrant in entrants:
        entries |= race([entrant], bench.rules._replace(repeats=1, cap=_CAP_FACTOR * bench.rules.cap))
    rewired = (kc.natural_groups(kc.rewire(graph, seed=seed), **bench.options) for seed in range(_REWIRINGS))
    return Record(cell, entries, {"renamed": _when_renamed(bench, graph), "rewired": sum(map(bool, rewired))})


def _when_renamed(bench: Bench, graph: kc.Graph) -> float:
    """The similarity of the natural groups to those of a copy with other names and its rows in another order."""
    random = np.random.default_rng(0)
    names, rows = random.permutation(graph.n), random.permutation(graph.m)
    edges = names[graphs.positions(graph)][rows]
    weights = {} if graph.weights is None else {"weight": np.asarray(graph.weights)[rows]}
    copy = kc.load(pd.DataFrame({"source": edges[:, 0], "target": edges[:, 1], **weights}), weights=bool(weights))
    labels = graph.labels.to_numpy(object)[names.argsort()]
    found = [labels[list(group)] for group in kc.natural_groups(copy, **bench.options)]
    return kc.natural_groups(graph, **bench.options).similarity(found)


def _scores(record: Record) -> dict[str, float]:
    """A peer has the best of its variants."""
    scores: dict[str, float] = {}
    for name, entry in record.entries.items():
        if "score" in entry.answer:
            method = name if name in _GROUPINGS else name.split()[0]
            scores[method] = max(scores.get(method, 0), entry.answer["score"])
    return scores


def _score_row(record: Record) -> dict[str, str]:
    scores = _scores(record)
    return {
        "k": ABSENT,
        **{name: f"{scores[name]:.3f}" if name in scores else ABSENT for name in (*_GROUPINGS, *_PEERS)},
        "renamed": f"{record.facts['renamed']:.3f}",
        "rewired": f"{record.facts['rewired']} of {_REWIRINGS}",
    }


def _mean_scores(records: Sequence[Record]) -> str:
    rows = []
    for kind, is_generated in ("published", False), ("generated", True):
        chosen = [record for record in records if (record.cell.graph in known.GENERATED) == is_generated]
        if scores := [_scores(record) | {"renamed": record.facts["renamed"]} for record in chosen]:
            complete = [name for name in (*_GROUPINGS, *_PEERS, "renamed") if all(name in each for each in scores)]
            means = {name: f"{statistics.mean(each[name] for each in scores):.3f}" for name in complete}
            rows.append({"mean of": f"{len(scores)} {kind}", **means})
    return markdown(rows)


def _time(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    entrants = [
        ours("kclique", lambda: kc.natural_groups(graph, **bench.options), lambda found: {"groups": len(found)})
    ]
    for peer in clusterers.leiden, clusterers.infomap, clusterers.codeseg:
        # Each is timed in full, and not only against the fastest.
        entrants += [entrant._replace(rival=False) for entrant in peer(bench, cell, lambda _: {})]
    return Record(cell, race(entrants, bench.rules))


def _time_row(record: Record) -> dict[str, str]:
    own = record.entries["kclique"]
    row = {"k": ABSENT, "groups": f"{own.answer['groups']:,}", "kclique": seconds(own)}
    for peer in "Leiden", "Infomap", "CoDeSEG":
        row |= {peer: seconds(record.entries.get(peer)), f"lead over {peer}": str(ratio(record.entries.get(peer), own))}
    return row


SUITES = {
    "known-groups": Suite(
        "Known groups",
        "The matched F1 of each method. `renamed` is the similarity of the natural groups of a copy with other names "
        "and shuffled rows, and `rewired` counts the rewired copies that have any natural group.",
        [Cell(name, 3) for name in (*_PUBLISHED, *known.GENERATED)],
        _score,
        _score_row,
        _mean_scores,
    ),
    "natural-groups": Suite(
        "Natural groups",
        "Leiden and Infomap are serial. CoDeSEG's time includes reading and writing.",
        [Cell(name, 3) for name in _TIMED],
        _time,
        _time_row,
        prepare=peer_files(".el"),
    ),
}
