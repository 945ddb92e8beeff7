"""A slider with Play and a step each way."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as widgets

from .boxes import box, button


class Player:
    """Moves through frames numbered from 0, calling `on_move` after each move."""

    def __init__(self, on_move: Callable[[], object], milliseconds: int) -> None:
        self.slider = widgets.IntSlider(max=0, readout=False)
        self._play = widgets.Play(max=0, interval=milliseconds, show_repeat=False)
        self._subject: object = None
        self._resetting = False
        # A link in the kernel would echo stale frames back and make a slow page stutter.
        self._link = widgets.jslink((self._play, "value"), (self.slider, "value"))
        self.slider.observe(lambda _: self._resetting or on_move(), "value")
        back, forward = button("‹ Back", lambda: self._step(-1)), button("Next ›", lambda: self._step(1))
        self.widget = box("kc-row kc-player", self._play, back, forward, self.slider)

    def frame(self, subject: object, n_frames: int, first: int = 0) -> int:
        """The frame to show. A new subject starts again from `first`."""
        if subject != self._subject:
            self._subject, self._resetting = subject, True
            self._play.playing = False
            self._play.value = self.slider.value = 0
            self._play.max = self.slider.max = max(n_frames - 1, 0)
            self._play.value = self.slider.value = first
            self._resetting = False
        return self.slider.value

    def _step(self, by: int) -> None:
        self._play.playing = False
        self.slider.value += by
