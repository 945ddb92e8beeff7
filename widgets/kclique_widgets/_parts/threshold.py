"""A histogram with a slider below it."""

from __future__ import annotations

from collections.abc import Callable

import traitlets

from .scripts import Part, view


class Threshold(Part):
    """`bars` are pairs of a lowest value and a count. The `curve` has a number of `vertices` for each.

    `on_choice` gets the text of the chosen or typed threshold, and whether that is a percentage to keep.
    """

    _esm = view("threshold")

    bars = traitlets.Any([]).tag(sync=True)
    curve = traitlets.Dict().tag(sync=True)
    chosen = traitlets.Dict().tag(sync=True)

    def __init__(self, on_choice: Callable[[str, bool], object]) -> None:
        super().__init__(_dom_classes=["kc-threshold"])
        self.on_msg(lambda _, message, buffers: on_choice(message["typed"], message.get("share", False)))
