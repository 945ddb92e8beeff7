"""What the tests on Dask clusters share."""

import contextlib
import logging
import os
import signal
import time
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster


@contextlib.contextmanager
def two_workers(**settings):
    """Each is a process, which its nanny replaces if it is killed."""
    settings |= {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        # Dask closes a nanny whose worker is down 15 s after any of its deaths, even if that is a later one.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(silence_logs=logging.ERROR, **settings) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("the cluster did not get there")


def wait_for_both(client):
    """Until their nannies know that they run, since one gives up on a worker that dies before. Those are replaced."""

    def are_there():
        for name, nanny in list(client.cluster.workers.items()):
            if nanny.status.name in ("closed", "failed"):
                del client.cluster.workers[name]
        client.cluster.scale(2)
        states = [nanny.process and nanny.process.status.name for nanny in client.cluster.workers.values()]
        return states == ["running"] * 2 and len(client.nthreads()) == 2

    wait_until(are_there)


def busy_threads(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())


def assert_nothing_is_left(client):
    """No task, running or finished, and no file of a spill or a shuffle."""

    def files(dask_worker):
        return [path for path in Path(dask_worker.local_directory).rglob("*") if path.is_file()]

    wait_until(lambda: not client.cluster.scheduler.tasks)
    wait_until(lambda: not any(client.run(files).values()) and busy_threads(client) == 0)


def first_to_die(mark):
    """A function that kills the first process to call it, and leaves a file there to say so."""

    def die(*_):
        with contextlib.suppress(FileExistsError):
            mark.touch(exist_ok=False)
            os.kill(os.getpid(), signal.SIGKILL)

    return die


class Trap:
    """Travels inside some data, and kills the worker that packs or unpacks it at a moment such as "arrival 2"."""

    def __init__(self, folder, moment, client_pid=None):
        self.folder, self.moment, self.client_pid = folder, moment, client_pid or os.getpid()
        self._note("arrival")

    def __reduce__(self):
        self._note("departure")
        return Trap, (self.folder, self.moment, self.client_pid)

    def _note(self, event):
        if os.getpid() != self.client_pid:
            mark = self.folder / f"{event} {len(list(self.folder.glob(event + '*'))) + 1}"
            first_to_die(mark)() if mark.name == self.moment else mark.touch()


def in_partitions(edges, n_partitions=4):
    table = edges if isinstance(edges, pd.DataFrame) else pd.DataFrame(np.array(edges), columns=["source", "target"])
    return dd.from_pandas(table, npartitions=n_partitions, sort=False)
