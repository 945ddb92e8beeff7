"""Parse the arguments, run one subcommand, print its answer or one line of error."""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from .._errors import LimitError
from .._io.streams.atomic import atomic_path
from . import commands, output
from .arguments import parse
from .remedies import say
from .usage import UsageError

_FAILED, _MISUSED = 1, 2


def run(argv: Sequence[str] | None) -> int:
    """Returns the exit status."""
    debug = False
    try:
        arguments = parse(argv)
        debug = arguments.debug
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            _run(arguments)
    except Exception as error:
        if debug:
            raise
        say(f"error: {_explain(error)}")
        return _MISUSED if isinstance(error, UsageError) else _FAILED
    return 0


def _run(arguments: argparse.Namespace) -> None:
    # The destination is opened first, so that a bad path fails before a long run and not after it.
    with _destination(arguments.output, arguments.style) as stream, commands.answer(arguments) as answer:
        output.write(answer, arguments.style, stream)


@contextlib.contextmanager
def _destination(path: Path | None, style: str) -> Iterator[TextIO]:
    if path is not None:
        is_device_or_pipe = path.exists() and not path.is_file()  # written to, never replaced
        with (
            contextlib.nullcontext(path) if is_device_or_pipe else atomic_path(path) as temporary,
            open(temporary, "w", encoding="utf-8", errors="backslashreplace", newline="") as file,
        ):
            yield file
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if style == "text" else "utf-8", errors="backslashreplace")
    try:
        yield sys.stdout
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _discard_unwritten_output()
    except OSError:
        try:
            sys.stdout.flush()
        except OSError:
            _discard_unwritten_output()
        raise


def _discard_unwritten_output() -> None:
    """Otherwise Python tries again to write it on exit, and complains."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory. {error}"
    if isinstance(error, UsageError | ValueError | TypeError | OSError | LimitError):
        return str(error)
    return f"{type(error).__name__}: {error} (--debug shows the traceback)"
