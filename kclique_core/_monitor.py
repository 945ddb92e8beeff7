"""Progress and cancellation for one call, as seen from the calling thread."""

from __future__ import annotations

import functools
import math
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Self, TextIO

from ._errors import Cancelled, OutOfMemory
from ._patience import Patience, Remedy

Progress = bool | Callable[[float], object] | None

_BAR_DELAY_SECONDS = 1.0
_PACE_SECONDS = 1.5  # of running, before a step's pace is taken for a forecast


class OutOfTime(Exception):
    """The deadline of a monitor has passed."""


def _watched_stream() -> TextIO | None:
    """Where a person would see a message: in a notebook, or on a terminal."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return sys.stdout
    return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None


@functools.cache
def announce_compiling() -> None:
    """Say, once, why the first call is slow."""
    if stream := _watched_stream():
        print("kclique is compiling its kernels. It keeps them, so later runs start at once.", file=stream)


class _Reporter:
    """Hands a fraction that never decreases to the user's callable, or draws it as a bar."""

    def __init__(self, progress: Progress, title: str) -> None:
        self._callback = progress if callable(progress) else None
        self._stream = _watched_stream()
        self._draws = progress is True or (progress is None and self._stream is not None)
        self.is_watched = self._draws or self._callback is not None
        self._title = title
        self._started = time.monotonic()
        self._fraction = 0.0
        self._bar: Any = None

    def report(self, fraction: float) -> None:
        self._fraction = min(1.0, max(self._fraction, fraction))
        if self._callback is not None:
            self._callback(self._fraction)
        elif self._bar is not None:
            self._bar.update(self._fraction - self._bar.n)
        elif self._draws and fraction < 1 and time.monotonic() - self._started > _BAR_DELAY_SECONDS:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._title,
                total=1.0,
                initial=self._fraction,
                file=self._stream,
                leave=False,
                miniters=0,
                bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}",
            )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Monitor:
    """Use as a context manager around a call, and call `update` several times a second."""

    def __init__(self, progress: Progress = False, cancel: threading.Event | None = None, title: str = "") -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True, False or a callable of one fraction, not {progress!r}")
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise TypeError(f"cancel must be a threading.Event, not {cancel!r}")
        self._reporter = _Reporter(progress, title)
        self._patience = Patience(title, progress)
        self._pace: Callable[[float], None] | None = None
        self._cancel = cancel
        self._deadline = float("inf")
        self._start, self._share = 0.0, 1.0

    def __enter__(self) -> Self:
        self.check()
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is None:
            self._reporter.report(1.0)
        self._reporter.close()
        if isinstance(error, MemoryError) and not isinstance(error, OutOfMemory):
            cause = f" ({error})" if str(error) else ""
            raise OutOfMemory(f"The memory ran out{cause}. Use fewer threads, or a part of the graph.") from error

    @property
    def is_watched(self) -> bool:
        """Whether anyone hears of this part's progress."""
        return self._share > 0 and self._reporter.is_watched

    def check(self) -> None:
        """Raise if the call should stop."""
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled("the run was cancelled")
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def update(self, fraction: float) -> None:
        """Report the fraction done of this part of the call, and raise if the call should stop."""
        self._reporter.report(done := self._start + self._share * fraction)
        if self._pace is not None:
            self._pace(done)
        self.check()

    def foresee(self, seconds: float, remedy: Remedy, *, at_least: bool = False) -> None:
        """If `seconds` is a long wait, say so with the remedy, once in a call. Infinity stands for no telling."""
        self._patience.foresee(seconds, remedy, at_least)

    def paced(self, remedy: Remedy) -> Monitor:
        """The same monitor, which also `foresee`s from its pace, for a step whose later parts are no quicker.

        The clock starts with the first update, which leaves out compiling.
        """
        paced = self._copy()
        first: list[float] = []

        def pace(done: float) -> None:
            if not first:
                first.extend((time.monotonic(), done))
            seconds, gained = time.monotonic() - first[0], done - first[1]
            if seconds > _PACE_SECONDS and gained > 0:
                self.foresee(seconds * (self._start + self._share - done) / gained, remedy, at_least=True)

        paced._pace = pace
        return paced

    def later(self, seconds: float, action: Callable[[], object]) -> Monitor:
        """The same monitor, which also does something once, if it is still updated this long after its first update."""
        patient, due = self._copy(), [math.nan]

        def look(_: float) -> None:
            if math.isnan(due[0]):
                due[0] = time.monotonic() + seconds
            elif time.monotonic() > due[0]:
                due[0] = math.inf
                action()

        patient._pace = look
        return patient

    def _copy(self) -> Monitor:
        """`copy.copy`, which would take a tenth of a small graph's count."""
        twin = object.__new__(Monitor)
        twin.__dict__.update(self.__dict__)
        return twin

    def part(self, start: float, end: float) -> Monitor:
        """The monitor of a step that takes this one from the fraction `start` to `end`."""
        part = self._copy()
        part._start, part._share = self._start + self._share * start, self._share * (end - start)
        return part

    def limited_to(self, seconds: float) -> Monitor:
        """The same monitor, which also raises `OutOfTime` once `seconds` have passed."""
        limited = self._copy()
        limited._deadline = time.monotonic() + seconds
        return limited
