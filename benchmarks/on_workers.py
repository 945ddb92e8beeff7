"""One count from Parquet files on a fresh Dask cluster, which reports each process's peak memory and the bytes moved.

It is a program of its own, so that the client's peak is that of the count alone.
"""

from __future__ import annotations

import contextlib
import json
import logging
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

import kclique_core as kc

from .processes import execute, peak_bytes

_LOOK_SECONDS = 1.0


def count_on_workers(folder: Path, k: int, memory_limit: str, spill_at: float | None = None) -> dict[str, Any]:
    """`spill_at` is the share of its memory in which a worker keeps finished results, if not Dask's default."""
    command = [sys.executable, "-m", __name__, json.dumps([str(folder), k, memory_limit, spill_at])]
    finished = execute(command, folder=Path(__file__).parent.parent)
    assert finished is not None
    return json.loads(next(line for line in finished.output.splitlines() if line.startswith('{"seconds"')))


def _folder_bytes(folder: str) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):  # it was deleted meanwhile
                total += os.path.getsize(os.path.join(parent, name))
    return total


def _loopback_bytes() -> int:
    return sum(each.bytes_sent for name, each in psutil.net_io_counters(pernic=True).items() if name in ("lo", "lo0"))


def _main(folder: str, k: int, memory_limit: str, spill_at: float | None) -> None:
    import dask.dataframe as dd
    from dask import config
    from distributed import Client, LocalCluster

    shape = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": memory_limit}
    with (
        tempfile.TemporaryDirectory() as spill,
        config.set(
            {"temporary-directory": spill} | ({"distributed.worker.memory.target": spill_at} if spill_at else {})
        ),
        LocalCluster(**shape, host="127.0.0.1", dashboard_address=None, silence_logs=logging.ERROR) as cluster,
        Client(cluster) as client,
    ):
        pids, sent, started = sorted(client.run(os.getpid).values()), _loopback_bytes(), time.perf_counter()
        disk, looked = 0, started

        def look(_: float) -> None:
            nonlocal disk, looked
            if time.perf_counter() - looked > _LOOK_SECONDS:
                disk, looked = max(disk, _folder_bytes(spill)), time.perf_counter()

        count = kc.count(dd.read_parquet(folder), k, client=client, progress=look)
        facts = {
            "seconds": time.perf_counter() - started,
            "count": count,
            "client_bytes": peak_bytes(os.getpid()),
            "worker_bytes": [peak_bytes(pid) for pid in pids],
            "workers_lost": len({*pids} - {*client.run(os.getpid).values()}),
            "network_bytes": _loopback_bytes() - sent,
            "disk_bytes": disk,
        }
        print(json.dumps(facts), flush=True)


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
