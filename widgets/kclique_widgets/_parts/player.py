"""A slider with Play and a step each way."""

from __future__ import annotations

from collections.abc import Callable

import traitlets

from .scripts import Part, view


class Player(Part):
    """Moves through frames numbered from 0, calling `on_move` after each move."""

    _esm = view("player")

    frame = traitlets.Int().tag(sync=True)
    last = traitlets.Int().tag(sync=True)
    serial = traitlets.Int().tag(sync=True)
    milliseconds = traitlets.Int().tag(sync=True)

    def __init__(self, on_move: Callable[[], object], milliseconds: int) -> None:
        super().__init__(milliseconds=milliseconds, _dom_classes=["kc-player"])
        self._subject: object = None
        self._resetting = False
        self.observe(lambda _: self._resetting or on_move(), "frame")

    def frame_of(self, subject: object, n_frames: int, first: int = 0) -> int:
        """The frame to show. A new subject stops the playing, and starts again from `first`."""
        if subject != self._subject:
            self._subject, self._resetting = subject, True
            with self.hold_sync():
                self.serial, self.last, self.frame = self.serial + 1, max(n_frames - 1, 0), first
            self._resetting = False
        return min(self.frame, self.last)  # a move among the earlier frames may come late
