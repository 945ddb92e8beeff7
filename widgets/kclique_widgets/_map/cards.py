"""What the page says about a group, a vertex or a selection. A card is a title and blocks, all of plain text.

A block may have a `heading`, lines of `text`, `facts` and `traits` (both pairs), `links` to groups, `sets` of vertices,
and `buttons` (a text, an action and its value).
"""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import kclique_core as kc

from .._model import vertices
from .._model.comparison import Comparison
from .._model.grouping import Found
from .._model.opening.sources import Opened
from .._model.runs import Run, vertex_table
from .._text import amount, exact, n_vertices, percent, positions_of, shortened
from .listing import ALIKE, CHANCE, Cliques

Card = dict[str, Any]

MOST_NAMED = 300

_MOST_LINKS = 6
_MOST_SETS = 5
_SEARCH_SECONDS = 5  # for the groups around a vertex, and again for its cliques


def _card(title: str, subtitle: str, *blocks: Card | None, **more: Any) -> Card:
    return {
        "title": shortened(title, 200),
        "subtitle": subtitle,
        "blocks": [block for block in blocks if block],
        **more,
    }


def _set(graph: kc.Graph, positions: np.ndarray, caption: str = "", selects: bool = False) -> Card:
    """Vertices by name. One that `selects` has a button that selects them all."""
    named = positions[:MOST_NAMED]
    names = [shortened(name, 60) for name in vertices.names(graph, named)]
    everyone = {"all": positions.tolist()} if selects else {}
    return {"caption": caption, "names": names, "positions": named.tolist(), "total": len(positions), **everyone}


def _linked(n: int, n_edges: int) -> str:
    if 2 * n_edges == n * (n - 1):
        return "Every member is linked to every other."
    return (
        f"{percent(2 * n_edges / (n * (n - 1)))} of the pairs are linked: "
        f"on average a member has {2 * n_edges / n:,.1f} of the other {n - 1:,} as neighbours."
    )


def _link(found: Found, number: int, detail: str = "") -> Card:
    size = n_vertices(found.table.at[number, "n_vertices"])
    return {"number": number, "text": found.title(number), "detail": detail or size}


def _links(heading: str, links: list[Card], none: str = "") -> Card | None:
    more = [f"… and {len(links) - _MOST_LINKS:,} more."] * (len(links) > _MOST_LINKS)
    block = {"heading": heading, "links": links[:_MOST_LINKS], "text": more if links else [none]}
    return block if links or none else None


def group_card(opened: Opened, found: Found, number: int, cliques: Cliques, comparison: Comparison | None) -> Card:
    graph, row = found.graph, found.row(number)
    members, _ = vertices.best_linked_first(graph, found.members(number))
    verdict = found.kind.verdict(row, found.settings, found.edges_by_chance(members))
    return _card(
        found.title(number),
        found.kind.size(row),
        {"text": verdict.sentences, "buttons": verdict.buttons},
        {"facts": _figures(row, cliques)},
        *(_compared(comparison, number) if comparison else []),
        _in_common(opened, found, number, members),
        {
            "heading": "Members, best linked first",
            "sets": [_set(graph, members)],
            "buttons": [["Select them", "members", number], ["Save as CSV", "save", number]],
        },
        *(_nesting(found, number) if found.kind.nests else [_shared(found, members)]),
        _neighbours(found, number, members),
        number=number,
        badge=verdict.badge,
    )


def _figures(row: Any, cliques: Cliques) -> list[list[str]]:
    own = [[f"its {cliques.k}-cliques", exact(cliques.counts[row.Index])]] if row.Index in cliques.counts else []
    return [*own, ["pairs linked", percent(row.edge_density)], ["links kept inside", percent(row.inside_share)]]


def _compared(comparison: Comparison, number: int) -> list[Card]:
    def name(value: Any) -> str:
        text = shortened(vertices.value_text(value), 80)
        return text if isinstance(value, str) and not text.isdigit() else f"Known group {text}"

    match = [
        [name(row.name), f"shares {row.shared:,} of its {amount(row.known_size, 'member')}; F1 = {row.f1:.2f}"]
        for row in comparison.closest[comparison.closest.index == number].itertuples()
    ]
    own = comparison.terms[comparison.terms["group"] == number]
    terms = [
        [
            name(row.term),
            f"{percent(row.share)} of those with terms, against {percent(row.graph_share)} (q = {row.q_value:.1g})",
        ]
        for row in own.head(_MOST_SETS).itertuples()
    ]
    more = [f"… and {len(own) - len(terms):,} more."] * (len(own) > len(terms))
    return [
        {
            "heading": f"Best match in {shortened(comparison.name, 30)}",
            "traits": match,
            "text": [] if match else ["It shares no member with a known group."],
        },
        {
            "heading": "Enriched terms",
            "traits": terms,
            "text": more if terms else ["No term is commoner here than chance would make it."],
        },
    ]


def _shared(found: Found, members: np.ndarray) -> Card | None:
    shared = members[found.n_groups_of[members] > 1] if found.kind.overlaps else members[:0]
    return {"heading": "Also in other groups", "sets": [_set(found.graph, shared)]} if len(shared) else None


def _in_common(opened: Opened, found: Found, number: int, members: np.ndarray) -> Card | None:
    if not found.described:
        return _commonest(opened, members)
    facts = [
        [
            f"{opened.title(row.attribute)} {shortened(vertices.value_text(row.value), 60)}",
            f"{percent(row.share)} of the members, against {percent(row.graph_share)} of the network"
            + ("; this could be chance" if row.p_value > CHANCE else f" ({_chance(row.p_value)})"),
        ]
        for row in found.in_common(number)[:3]
    ]
    return {"heading": "In common", "traits": facts, "text": [] if facts else ["No member is in the vertex table."]}


def _chance(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _commonest(opened: Opened, members: np.ndarray) -> Card | None:
    facts = []
    for name in vertices.categories(opened.graph):
        codes, values = vertices.distinct(vertices.attributes(opened.graph)[name])
        if len(own := codes[members][codes[members] >= 0]):
            best = np.bincount(own).argmax()
            here, everywhere = np.mean(codes[members] == best), np.mean(codes == best)
            title = f"{opened.title(name)} {shortened(vertices.value_text(values[best]), 60)}"
            facts.append((everywhere - here, [title, f"{percent(here)} of them, against {percent(everywhere)} of all"]))
    return {"heading": "Most common", "traits": [fact for _, fact in sorted(facts)[:3]]} if facts else None


def _nesting(found: Found, number: int) -> list[Card | None]:
    """A nucleus that differs only by its level is passed over."""
    parents, sizes = found.table["parent"], found.table["n_vertices"]
    parent, children = number, [number]
    while parent and sizes[parent] == sizes[number]:
        parent = int(parents[parent])
    while len(children) == 1 and sizes[children[0]] == sizes[number]:
        children = parents.index[parents == children[0]].tolist()
    return [
        _links("Lies within", [_link(found, parent)] if parent else []),
        _links("Holds", [_link(found, child) for child in children]),
    ]


def _neighbours(found: Found, number: int, members: np.ndarray) -> Card | None:
    shared, edges = found.touching(members)
    sizes, numbers = np.diff(found.membership.indptr), found.listed
    links = [
        _link(found, other, f"shares {n_vertices(shared[at])}" if shared[at] else amount(edges[at], "edge"))
        for at in np.lexsort((-edges, -shared)).tolist()
        if (other := numbers[at]) != number
        and (shared[at] or edges[at])
        and not (found.kind.nests and shared[at] == sizes[at])
    ]
    return _links("Neighbouring groups", links, "No edge leads to another listed group.")


def vertex_card(
    opened: Opened, found: Found | None, run: Run[kc.Peeling] | None, position: int, around: list[Card]
) -> Card:
    """`around` is from `surroundings`, or says why it is missing."""
    graph = opened.graph
    [name], [label] = vertices.names(graph, [position]), graph.labels[[position]].tolist()
    facts = [] if name == str(label) else [["id", shortened(label, 200)]]
    if run is not None:
        table = vertex_table(run)
        facts.append([f"{run.result.k}-cliques", exact(table["cliques"].iloc[position])])
        if "core" in table:
            facts.append(["core number", exact(table["core"].iloc[position])])
    for attribute, column in vertices.attributes(graph).items():
        if not column.iloc[[position]].isna().item():
            [value] = column.iloc[[position]].tolist()
            facts.append([shortened(opened.title(attribute), 40), shortened(vertices.value_text(value), 200)])
    own = None
    if found is not None:
        links = _its_groups(found, position, found.groups.containing(label))
        scope = f"first {len(found.groups)} groups" if found.is_cut_off else "groups found"
        own = _links("Its groups", links, f"It is in none of the {scope}.")
    degree = np.diff(vertices.adjacency(graph).indptr[position : position + 2])[0]
    return _card(name, amount(degree, "neighbour"), {"facts": facts}, own, *around, closes=True)


def _its_groups(found: Found, position: int, numbers: list[int]) -> list[Card]:
    """First the one that it is drawn in. Of nested groups, those that hardly differ from one inside are passed over."""
    drawn_in = [*found.listed, None][found.home[position]]
    numbers = sorted(numbers, key=lambda number: number != drawn_in)
    if found.kind.nests:
        parents, sizes = (found.table.loc[numbers, name].to_dict() for name in ("parent", "n_vertices"))
        holders = set(parents.values())
        kept = dict.fromkeys(number for number in numbers if number not in holders)
        for inner in list(kept):
            outer = inner
            while outer := parents[outer]:
                if sizes[inner] <= ALIKE * sizes[outer]:
                    kept[inner := outer] = None
        numbers = list(kept)
    marked = drawn_in if len(numbers) > 1 else None
    return [
        _link(found, number, "drawn here; " * (number == marked) + n_vertices(found.table.at[number, "n_vertices"]))
        for number in numbers
    ]


def surroundings(graph: kc.Graph, k: int, position: int, cancel: Any, **_: Any) -> list[Card]:
    """The dense groups around a vertex, and its largest cliques."""
    [label] = graph.labels[[position]].tolist()
    near = graph.subgraph(graph.labels[np.append(vertices.adjacency(graph)[[position]].indices, position)])
    for size in (max(k, 3), 3):
        limits: dict[str, Any] = {"top": _MOST_SETS, "time_limit": _SEARCH_SECONDS}
        if groups := kc.dense_groups(near, size, around=label, **limits, progress=False, cancel=cancel):
            break
    sets = []
    for row in groups.table.itertuples():
        members, _edges = vertices.best_linked_first(graph, positions_of(graph.labels, groups.vertices(row.Index)))
        sets.append(_set(graph, members, f"{n_vertices(row.n_vertices)}, {percent(row.edge_density)} linked", True))
    about = f"The densest found among its neighbours, by {size}-cliques." if sets else "No two neighbours are linked."
    # On a new installation this compiles the search, which must not count against its time.
    _largest_cliques(kc.datasets.load("karate"), cancel)
    cliques, finished = _largest_cliques(near, _Deadline(cancel, time.monotonic() + _SEARCH_SECONDS))
    remark = "It has no neighbour." if finished else "Its neighbours are too tangled to search in a few seconds."
    return [
        {"heading": "Groups around it", "text": [about], "sets": sets},
        {
            "heading": "Its largest cliques",
            "text": [] if cliques else [remark],
            "sets": [
                _set(graph, positions_of(graph.labels, clique), f"{len(clique)} vertices, all linked", True)
                for clique in cliques
            ],
        },
    ]


class _Deadline(NamedTuple):
    """Passes for the event `cancel`, and is also set from the time `end`."""

    cancel: Any
    end: float

    def is_set(self) -> bool:
        return self.cancel.is_set() or time.monotonic() > self.end


def _largest_cliques(near: kc.Graph, deadline: Any) -> tuple[list[tuple[Any, ...]], bool]:
    """The largest maximal cliques, and whether the search finished.

    A hub may be in billions of them, so the least size is lowered only until there are enough.
    """
    found: list[tuple[Any, ...]] = []
    try:
        for size in range(len(kc.largest_clique(near, progress=False, cancel=deadline)), 1, -1):
            some = kc.maximal_cliques(near, min_size=size, limit=_MOST_SETS, progress=False, cancel=deadline)
            found += [clique for clique in some if len(clique) == size]
            if len(found) >= _MOST_SETS:
                break
    except kc.Cancelled:
        return found, False
    return found[:_MOST_SETS], True


def selection_card(opened: Opened, found: Found | None, selected: tuple[int, ...]) -> Card:
    graph = opened.graph
    members, n_edges = vertices.best_linked_first(graph, np.array(selected))
    groups = None
    if found is not None:
        shared = pd.Series(found.touching(members)[0], found.listed).sort_values(ascending=False, kind="stable")
        links = [_link(found, number, f"holds {count:,} of them") for number, count in shared[shared > 0].items()]
        groups = _links("Their groups", links, "None of them is in a listed group.")
    return _card(
        f"{n_vertices(len(members))} selected",
        amount(n_edges, "edge") + " between them",
        {"text": [_linked(len(members), n_edges)]},
        _commonest(opened, members),
        {
            "heading": "Members, best linked first",
            "sets": [_set(graph, members)],
            "buttons": [["Save as CSV", "save", None]],
        },
        groups,
        closes=True,
    )


def nothing_found(found: Found, largest: int | None) -> Card:
    """What would find something. `largest` is the size of the largest clique, once that is known."""
    if found.groups:
        return _card("No group of these sizes", "", {"text": ["Widen the range of sizes above the list."]})
    if not found.kind.needs_a_clique:
        title, verdict = found.kind.nothing()
        return _card(title, "", {"text": verdict.sentences, "buttons": verdict.buttons})
    k = found.settings.k
    text, buttons = [f"No {k} vertices of this network are all linked to each other."], []
    if largest is None:
        text.append("Looking for the largest k that finds something…")
    elif largest < 2:
        text = ["This network has no edges."]
    else:
        text.append(f"Its largest clique has {largest} vertices, so any k up to {largest} finds groups.")
        buttons = [[f"Use k = {largest}", "k", largest]]
        if largest == 2:
            text.append("If its edges link two kinds of thing, such as people and events, keep one side under Columns.")
    return _card(f"No groups at k = {k}", "", {"text": text, "buttons": buttons})
