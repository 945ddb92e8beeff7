"""A histogram with a slider below it."""

from __future__ import annotations

from collections.abc import Callable

import traitlets

from .scripts import Part, view


class Threshold(Part):
    """`bars` are pairs of a lowest value and a count. `on_choice` gets the text of the chosen or typed threshold."""

    _esm = view("threshold")

    bars = traitlets.Any([]).tag(sync=True)
    chosen = traitlets.Dict().tag(sync=True)

    def __init__(self, on_choice: Callable[[str], object]) -> None:
        super().__init__(_dom_classes=["kc-threshold"])
        self.on_msg(lambda _, message, buffers: on_choice(message["typed"]))
