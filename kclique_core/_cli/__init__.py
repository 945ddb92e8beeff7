"""The `kclique` command. Nothing slow is imported until `main` can answer Ctrl-C."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
from collections.abc import Iterator, Sequence

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        with _exit_on_interrupt():
            from .running import run
        return run(argv)
    except KeyboardInterrupt:
        return _INTERRUPTED


@contextlib.contextmanager
def _exit_on_interrupt() -> Iterator[None]:
    """Raised inside an import, KeyboardInterrupt may be swallowed, or come out as some library's ImportError."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
