"""Compiling the explorer's kernels in another process, which leaves them in the cache while JupyterLab starts."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Iterator

_BLOCKS, _BLOCK_SIZE = 8, 60  # of a graph that is too large for the shortcuts that a sample takes


def start() -> subprocess.Popen[bytes] | None:
    """The process ends when it is done, or with this one, even after an exec or a kill. None if it cannot start."""
    try:
        reading, writing = os.pipe()
        with open(reading, "rb") as lifeline:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import main; main()"],
                stdin=lifeline,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # JupyterLab may be told to go on after a Ctrl-C
            )
    except OSError:
        return None
    os.set_inheritable(writing, True)  # it stays open, and is never written to
    return process


def stages() -> Iterator[str]:
    """Make the explorer's calls in the order in which a user meets them, and name each stage when it is done."""
    import numpy as np

    import kclique_core as kc

    from ._model.kinds import KINDS
    from ._model.opening.sources import DEFAULT_SAMPLE
    from ._model.settings import Settings

    def find_groups(graph: kc.Graph, grouping: str) -> None:
        call = KINDS[grouping].call(Settings())
        result = getattr(kc, call.function)(graph, *call.arguments, progress=False)
        len((getattr(result, call.attribute) if call.attribute else result).table)

    sample = kc.datasets.load(DEFAULT_SAMPLE)
    first, *others = KINDS
    find_groups(sample, first)
    sample.subgraph(kc.peel(sample, Settings().k, progress=False).densest.vertices)
    yield "the first screen"
    for grouping in others:
        find_groups(sample, grouping)
    yield "the other groupings"
    pairs = np.argwhere(np.random.default_rng(0).random((_BLOCK_SIZE, _BLOCK_SIZE)) < 0.5)
    larger = kc.load(np.concatenate([pairs + block * (_BLOCK_SIZE - 2) for block in range(_BLOCKS)]), progress=False)
    kc.peel(larger, Settings().k, progress=False)
    for grouping in KINDS:
        find_groups(larger, grouping)
    yield "larger graphs"


def _end_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(0)  # a cache file only gets its name once it is complete


def main() -> None:
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a pending read of the standard input blocks imports
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    for _ in stages():
        if hasattr(os, "nice"):
            os.nice(10)  # from here on, whatever the user does comes first
