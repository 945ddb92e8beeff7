"""The ranked list of groups, and the tree of nuclei above it."""

from __future__ import annotations

from collections import Counter
from typing import Any

from .._model.grouping import Found
from .._model.sources import Opened
from .._model.vertices import best_linked_first, has_names, names, value_text
from .._text import amount, listed, n_vertices, percent, shortened

CHANCE = 0.05  # a corrected p-value above this may well be luck

_TYPICAL = 0.4  # a value that fewer members have does not name the group on the map
# An outer nucleus gets a bar once it has shrunk to this share of the bar above, or to its square if it is no fork.
ALIKE = 0.7


def listing(opened: Opened, found: Found) -> dict[str, Any]:
    total, shown = len(found.listable), len(found.listed)
    counted = amount(total, *found.kind.listed_as)
    if shown < total:
        counted = f"The first {shown:,} of {counted}"
    elif found.kind.one_by_one and shown == found.settings.top:
        counted = f"The first {counted}"
    return {
        "rows": [_row(opened, found, number) for number in found.listed],
        "counted": counted if total else "",
        "more": found.has_more,
        "tree": _tree(found) if found.kind.nests else [],
    }


def _row(opened: Opened, found: Found, number: int) -> dict[str, Any]:
    row = found.row(number)
    common = caption = ""
    for best in found.in_common(number)[:1]:
        if best.p_value <= CHANCE:
            value = value_text(best.value)
            trait = shortened(value if isinstance(best.value, str) else f"{opened.title(best.attribute)} {value}", 28)
            common, caption = f"{percent(best.share)} {trait}", trait if best.share >= _TYPICAL else ""
            common = common if caption else f"mixed; {common}"
    if not common and has_names(found.graph):
        members, _ = best_linked_first(found.graph, found.members(number))
        common = listed(shortened(name, 30) for name in names(found.graph, members[:4])) + ", …" * (len(members) > 4)
    strength, hint = found.kind.strength(row, found.table)
    return {
        "number": number,
        "size": n_vertices(row.n_vertices),
        "measure": found.kind.measure(row),
        "common": common,
        "caption": caption,
        "strength": float(strength) if strength == strength else 1.0,  # an infinite density gives NaN
        "hint": hint,
    }


def _tree(found: Found) -> list[dict[str, Any]]:
    """The listed nuclei and those around them, parents first. A parent of 0 is the whole network."""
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
