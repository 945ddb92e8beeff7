"""Keeps the engine's notice that it is compiling out of the notebook, where it would stay below the dashboard.

`contextlib.redirect_stdout` would also take what the user's cells print meanwhile.
"""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterator
from typing import Any

_NOTICE = "kclique is compiling"

_lock = threading.Lock()


class _Filter:
    """Stands in for standard output while it has `users`."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.users = 0
        self._printing: int | None = None  # the thread whose next write is the end of the notice's line

    def write(self, text: str) -> int:
        if text.startswith(_NOTICE):
            self._printing = threading.get_ident()
        elif text == "\n" and self._printing == threading.get_ident():
            self._printing = None
        else:
            return self.stream.write(text)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextlib.contextmanager
def compile_notice_withheld() -> Iterator[None]:
    if not hasattr(sys.stdout, "set_parent"):  # only a kernel's output lands on a page
        yield
        return
    with _lock:
        ours = sys.stdout if isinstance(sys.stdout, _Filter) else _Filter(sys.stdout)
        ours.users += 1
        sys.stdout = ours
    try:
        yield
    finally:
        with _lock:
            ours.users -= 1
            if not ours.users and sys.stdout is ours:
                sys.stdout = ours.stream
