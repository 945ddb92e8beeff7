"""The ranked list of groups, and the tree of nuclei above it."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from .._model.grouping import Found
from .._model.opening.sources import Opened
from .._model.vertices import best_linked_first, has_names, names, value_text
from .._text import amount, listed, n_vertices, percent, roughly, shortened
from ..figures._style import floats

CHANCE = 0.05  # a corrected p-value above this may well be luck

_TYPICAL = 0.4  # a value that fewer members have does not name the group on the map
# An outer nucleus gets a bar once it has shrunk to this share of the bar above, or to its square if it is no fork.
ALIKE = 0.7


class Cliques(NamedTuple):
    """The k-cliques within groups, by number, as far as they are counted."""

    k: int
    counts: dict[int, int]


def listing(opened: Opened, found: Found, cliques: Cliques) -> dict[str, Any]:
    total, shown, everything = len(found.listable), len(found.listed), len(found.innermost)
    counted = amount(total, *found.kind.listed_as)
    if shown < total:
        counted = f"The first {shown:,} of {counted}"
    elif found.is_cut_off and total == everything:
        counted = f"The first {counted}"
    if total < everything:
        counted += f" of these sizes, out of {'the first ' * found.is_cut_off}{everything:,}"
    return {
        "rows": [_row(opened, found, number, cliques) for number in found.listed],
        "counted": counted if everything else "",
        "more": found.has_more,
        "tree": tree(found),
    }


def _row(opened: Opened, found: Found, number: int, cliques: Cliques) -> dict[str, Any]:
    row = found.row(number)
    common = caption = shortened(found.title(number), 28) if "name" in found.table else ""
    for best in [] if caption else found.in_common(number)[:1]:
        if best.p_value <= CHANCE:
            value = value_text(best.value)
            trait = shortened(value if isinstance(best.value, str) else f"{opened.title(best.attribute)} {value}", 28)
            common, caption = f"{percent(best.share)} {trait}", trait if best.share >= _TYPICAL else ""
            common = common if caption else f"mixed; {common}"
    if not common and has_names(found.graph):
        members, _ = best_linked_first(found.graph, found.members(number))
        common = listed(shortened(name, 30) for name in names(found.graph, members[:4])) + ", …" * (len(members) > 4)
    count, by_closedness = cliques.counts.get(number), found.listing.sort == "closedness"
    strength, hint = found.kind.strength(row, found.table)
    return {
        "number": number,
        "size": n_vertices(row.n_vertices),
        "measure": f"{percent(row.inside_share)} inside" if by_closedness else found.kind.measure(row),
        "cliques": "" if count is None else f"{_brief(count)} of {cliques.k}",
        "common": common,
        "caption": caption,
        "strength": float(strength) if strength == strength else 1.0,  # an infinite density gives NaN
        "hint": hint,
    }


def _brief(count: int) -> str:
    """The card has every digit."""
    return amount(count, "clique") if count < 10**12 else f"{roughly(floats([count])[0])} cliques"


def tree(found: Found) -> list[dict[str, Any]]:
    """The listed nuclei and those around them, parents first. A parent of 0 is the whole network."""
    if not found.kind.nests:
        return []
    parents, sizes = (found.table[name].to_dict() for name in ("parent", "n_vertices"))
    needed: set[int] = set()
    for number in found.listed:
        while number and number not in needed:
            needed.add(number)
            number = parents[number]
    children = Counter(parents[number] for number in needed)
    shown_as, nodes = {0: 0}, []
    for number in sorted(needed, reverse=True):  # a parent has a lower level, and so a higher number
        above = shown_as[parents[number]]
        if above and children[number] and sizes[number] > ALIKE ** (2 if children[number] == 1 else 1) * sizes[above]:
            shown_as[number] = above
            continue
        shown_as[number] = number
        words = {"title": found.title(number), "about": found.kind.size(found.row(number))}
        nodes.append({"number": number, "parent": above, "size": sizes[number], **words})
    return nodes
