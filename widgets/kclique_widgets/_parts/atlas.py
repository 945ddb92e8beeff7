"""The widgets whose views the report shares: the Groups view and the search box."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import traitlets

from .scripts import Part, view


class Atlas(Part):
    """The list, the map and the card. `on_action` gets each message that the page sends about what is on show."""

    _esm = view("atlas")

    listing = traitlets.Dict().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    looks = traitlets.Dict().tag(sync=True)
    peeling = traitlets.Dict().tag(sync=True)
    marks = traitlets.Dict().tag(sync=True)
    card = traitlets.Dict().tag(sync=True)

    def __init__(self, on_action: Callable[[dict[str, Any]], object]) -> None:
        super().__init__()
        self.on_msg(lambda _, message, buffers: on_action(message))


class SearchBox(Part):
    """`answer` turns a message with a `query`, and perhaps a `take`, into the reply that search.js shows."""

    _esm = view("search")

    def __init__(self, answer: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
        super().__init__()
        self.on_msg(lambda _, message, buffers: self.send(answer(message)))
