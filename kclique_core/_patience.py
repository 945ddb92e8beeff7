"""Telling the caller, once and early, that a run will be long and what would be quicker. The run goes on."""

from __future__ import annotations

import math
import os
import sys
import warnings
from collections.abc import Callable
from types import FrameType

LONG_SECONDS = 30.0  # a shorter wait needs no word

_PACKAGE = os.path.dirname(__file__) + os.sep
_UNITS = (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60))

Remedy = str | Callable[[], str]


def _duration(seconds: float, at_least: bool) -> str:
    if seconds > 200 * _UNITS[0][1]:
        return "centuries"
    amounts = (f"{round(seconds / length)} {unit}" for unit, length in _UNITS if seconds >= 2 * length)
    return f"{'over' if at_least else 'about'} {next(amounts, f'{max(10, round(seconds, -1)):.0f} seconds')}"


def outside_caller() -> tuple[FrameType, int]:
    """The frame that called into the library, and its ``stacklevel`` as seen from the function that asks."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return frame, level


def _warn(message: str) -> None:
    """At the line that called into the library, and also if that line has been warned before."""
    frame, _ = outside_caller()
    warnings.warn_explicit(
        message, UserWarning, frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__")
    )


class Patience:
    """One call's. The message is a warning, unless the progress callable has a method `foresee` to take it.

    That is for dashboards, since a warning cannot be caught for one thread alone.
    """

    def __init__(self, title: str, progress: object) -> None:
        self._title = title or "This"
        self._tell: Callable[[str], object] = getattr(progress, "foresee", _warn)
        self._has_told = False

    def foresee(self, seconds: float, remedy: Remedy, at_least: bool) -> None:
        if self._has_told or seconds < LONG_SECONDS:
            return
        self._has_told = True
        wait = "may take very long" if math.isinf(seconds) else f"will take {_duration(seconds, at_least)}"
        self._tell(f"{self._title} {wait}, and goes on. {remedy() if callable(remedy) else remedy}")
