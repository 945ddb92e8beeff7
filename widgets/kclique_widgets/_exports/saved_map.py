"""Everything that the Groups view needs to work without Python, for offline.js."""

from __future__ import annotations

import base64
import json
from typing import Any

from .._map import cards, listing, looks, scenes
from .._model.grouping import Found
from .._model.snapshot import Snapshot
from .._model.vertices import naming_attribute
from .._text import shortened

_MOST_COLUMNS = 24
_MOST_EDGES_SAVED = 400_000  # in the drawings of a large network's groups together
_MOST_EDGES_EACH = 40_000
_NEEDS_NO_KERNEL = ("members",)


def saved_map(shown: Snapshot, found: Found, largest: int | None, cancel: Any) -> str:
    """As JSON that is safe inside a script element. `largest` is the size of the largest clique if none was found."""
    opened, graph = shown.opened, shown.graph
    numbers = list(dict.fromkeys([*found.listed, *(node["number"] for node in listing.tree(found))]))
    cliques = listing.Cliques(shown.k, found.cliques_in(numbers, shown.k, cancel) if shown.peeled else {})
    rows = listing.listing(opened, found, cliques)
    columns = dict(list(looks.columns(opened, shown.peeled, found).items())[:_MOST_COLUMNS])

    def view(scene: scenes.Scene) -> dict[str, Any]:
        ids = [shortened(label, 200) for label in graph.labels[scene.positions].tolist()]
        return {
            "scene": scene.data() | ({} if naming_attribute(graph) is None else {"ids": ids}),
            "looks": looks.looks(scene, columns, columns),
            "peeling": looks.peeling(scene, shown.peeled),
        }

    views, room = {0: view(scenes.opening_scene(graph, found))}, _MOST_EDGES_SAVED
    for number in [] if scenes.fits(graph) else found.listed:
        if room > 0:
            part = scenes.part_around(graph, found, number, most_edges=_MOST_EDGES_EACH)
            views[number], room = view(part), room - len(part.edges)
    made = {number: cards.group_card(opened, found, number, cliques, shown.comparison) for number in numbers}
    saved = {
        "listing": rows | {"about": found.kind.about(found.settings), "more": False},
        "views": views,
        "channels": looks.PLAIN,
        "picture": shown.picture,
        "members": {number: scenes.integers(found.members(number)) for number in numbers},
        "cards": {
            number: _standing_alone(card, set(numbers))
            for number, card in (made or {0: cards.nothing_found(found, largest)}).items()
        },
    }
    return json.dumps(saved, default=lambda raw: base64.b64encode(raw).decode()).replace("<", "\\u003c")


def _standing_alone(card: cards.Card, numbers: set[int]) -> cards.Card:
    """Without the buttons and links that a report cannot follow."""
    for block in card["blocks"]:
        block["buttons"] = [button for button in block.get("buttons", ()) if button[1] in _NEEDS_NO_KERNEL]
        block["links"] = [link for link in block.get("links", ()) if link["number"] in numbers]
    return card
