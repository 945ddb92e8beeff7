"""`--scheduler` and `--memory-limit`: the cluster, and the files that its workers read."""

from __future__ import annotations

import argparse
import contextlib
import importlib
import logging
import tempfile
from collections.abc import Iterator
from typing import Any

import kclique_core as kc

from ..._engine.running.cpus import usable_cpus
from ..._io.folders import read_files
from ..usage import UsageError
from .shared import Options, given

_CONNECT_SECONDS = 10
_LEAST_PER_THREAD = 2**29  # bytes; with less, the parts get so small that more threads gain nothing
# Ctrl-C reaches the worker too, which would print a traceback. The command closes it.
_DEAF = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


def _require_dask(arguments: argparse.Namespace) -> None:
    try:
        importlib.import_module("distributed")
    except ImportError:
        flag = "--scheduler" if arguments.scheduler is not None else "--memory-limit"
        raise UsageError(f"{flag} needs Dask: install kclique with its extra `dask`") from None


@contextlib.contextmanager
def cluster(arguments: argparse.Namespace) -> Iterator[Options]:
    """The keyword `client`, if a flag asks for one."""
    if not (flags := given(arguments, "scheduler", "memory_limit")):
        yield {}
        return
    _require_dask(arguments)
    from distributed import Client

    with contextlib.ExitStack() as stack:
        if (address := flags.get("scheduler")) is None:
            address = stack.enter_context(_one_worker(arguments.memory_limit, arguments.threads))
        yield {"client": stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))}


@contextlib.contextmanager
def _one_worker(memory_limit: int, threads: int | None) -> Iterator[Any]:
    """Its threads share the table of vertices, and send nothing to each other."""
    from dask import config
    from distributed import LocalCluster

    threads = threads or max(1, min(usable_cpus(), memory_limit // _LEAST_PER_THREAD))
    shape = {"n_workers": 1, "threads_per_worker": threads, "memory_limit": memory_limit, "preload": [_DEAF]}
    pages = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}  # Dask's usual port may be taken
    with (
        tempfile.TemporaryDirectory(prefix="kclique-", dir=config.get("temporary-directory", None)) as folder,
        # Dask would close the nanny of a worker that takes over 15 s to come back.
        config.set({"temporary-directory": folder, "distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(**shape, host="127.0.0.1", scheduler_kwargs=pages, silence_logs=logging.CRITICAL) as local,
    ):
        yield local


def edges_in_parts(arguments: argparse.Namespace) -> Any:
    _require_dask(arguments)
    limits = kc.Limits(**dict(arguments.limits or ()))
    return read_files(arguments.file, limits=limits, **given(arguments, "format", "delimiter", "columns", "header"))
