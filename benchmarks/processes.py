"""Running another program under a time cap that starts once it has loaded its graph."""

from __future__ import annotations

import contextlib
import math
import os
import pty
import select
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from .race import RunFailed

_LOADING_CAP_SECONDS = 600
_POLL_SECONDS = 0.05


class Finished(NamedTuple):
    output: str
    wall_seconds: float
    peak_bytes: int


def peak_bytes(pid: int) -> int:
    """The most resident memory so far on Linux, and the present amount elsewhere.

    `getrusage` will not do, since a child inherits its parent's figure.
    """
    with contextlib.suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return 1024 * int(line.split()[1])
    with contextlib.suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0


def execute(
    command: Sequence[object],
    cap: float = math.inf,
    *,
    between: tuple[str, str] = ("", ""),
    folder: Path | None = None,
    environment: Mapping[str, object] | None = None,
) -> Finished | None:
    """Run the command; None if it took over `cap` seconds `between` printing two texts, or its start and end."""
    reader, writer = pty.openpty()  # on a pipe, C's stdio would hold back the line that starts the clock
    started = time.perf_counter()
    process = subprocess.Popen(
        [str(part) for part in command],
        stdin=subprocess.DEVNULL,
        stdout=writer,
        stderr=writer,
        cwd=folder,
        env=os.environ | {name: str(value) for name, value in (environment or {}).items()},
    )
    os.close(writer)
    output, peak = b"", 0
    loading, deadline = True, started + _LOADING_CAP_SECONDS
    try:
        while True:
            if loading and between[0].encode() in output:
                loading, deadline = False, time.perf_counter() + cap
            if between[1] and between[1].encode() in output:
                deadline = math.inf
            if (remaining := deadline - time.perf_counter()) <= 0:
                if loading:
                    raise RunFailed("it never finished loading the graph")
                return None
            peak = max(peak, peak_bytes(process.pid))
            if select.select([reader], [], [], min(remaining, _POLL_SECONDS))[0]:
                if not (chunk := _read(reader)):
                    break
                output += chunk
        status = process.wait()
        wall_seconds = time.perf_counter() - started
    finally:
        process.kill()
        process.wait()
        os.close(reader)
    text = output.decode(errors="replace")
    if status != 0:
        raise RunFailed(f"exit status {status}: {' '.join(text.strip().splitlines()[-1:])}")
    return Finished(text, wall_seconds, peak)


def _read(terminal: int) -> bytes:
    try:
        return os.read(terminal, 1 << 16)
    except OSError:  # Linux's way of saying that the other end has closed
        return b""
