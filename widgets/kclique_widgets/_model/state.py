"""Everything that the explorer knows, with no widget in sight."""

from __future__ import annotations

import atexit
import dataclasses
import functools
import traceback
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

import kclique_core as kc

from .._text import positions_of
from . import runs
from .jobs import Job, Jobs
from .runs import Run
from .settings import Settings, Source

LOAD, RUN = "load", "run"
EXPORT = "export"  # a job whose name starts so outlives a new run

_states: weakref.WeakSet[State] = weakref.WeakSet()


@dataclass
class _Derived:
    key: object
    value: Any = None


class State:
    """The graph, the settings, the results and the selection.

    Change it through its methods, from any thread. After a change it calls its `watchers`, and after mere
    progress its `progress_watchers`, always holding `lock`.

    Attributes
    ----------
    source, attempted
        Where `graph` came from, and the last source tried, which may be loading or have failed.
    peeled, sampled
        The last peeling and the last estimate of `graph`; `latest` is the later of the two.
    selected
        Positions in the graph's labels.
    failed
        The last job that raised or was cancelled, until something new starts.
    """

    def __init__(self, settings: Settings, client: Any = None) -> None:
        self.settings = settings
        self.client = client
        self.source: Source | None = None
        self.attempted: Source | None = None
        self.graph: kc.Graph | None = None
        self.peeled: Run[kc.Peeling] | None = None
        self.sampled: Run[kc.Estimate] | None = None
        self.latest: Run | None = None
        self.selected: tuple[int, ...] = ()
        self.failed: Job | None = None
        self.watchers: list[Callable[[], object]] = []
        self.progress_watchers: list[Callable[[], object]] = []
        self.jobs = Jobs(self._progressed, self._ended)
        self.lock = self.jobs.lock
        self._main: Job | None = None
        self._cancelling = False
        self._derived: dict[str, _Derived] = {}
        _states.add(self)

    @property
    def busy(self) -> bool:
        return LOAD in self.jobs.running or RUN in self.jobs.running

    @property
    def selection(self) -> list[Any]:
        return [] if self.graph is None else self.graph.labels[list(self.selected)].tolist()

    def load(self, source: Source) -> None:
        """Load, then run. The old graph and its results stay until the new graph has been read."""
        with self.lock:
            self._stop_all()
            self.attempted = source
            self._main = self.jobs.start(
                LOAD, f"Loading {source.name}", source.load, functools.partial(self._loaded, source)
            )
            self.changed()

    def configure(self, **changes: Any) -> None:
        """Change settings, and run if that made a difference."""
        with self.lock:
            settings = dataclasses.replace(self.settings, **changes)
            if settings != self.settings:
                self.settings = settings
                self.run()

    def run(self) -> None:
        with self.lock:
            if LOAD in self.jobs.running:  # its end starts a run with the settings of that moment
                self.changed()
            elif self.graph is not None:
                self._stop_all()
                action = "Sampling" if self.settings.mode == "sampled" else "Counting and peeling"
                work = functools.partial(runs.run, self.graph, self.settings, self.client)
                self._main = self.jobs.start(RUN, f"{action} {self.settings.k}-cliques", work, self._ran)
                self.changed()
            elif self.attempted is not None:
                self.load(self.attempted)

    def wait(self, timeout: float | None = None) -> None:
        """Block until loading and running have ended, and raise what ended them, if anything did."""
        with self.lock:
            self.jobs.wait(LOAD, RUN, timeout=timeout)
            if self._main is not None and self._main.error is not None:
                raise self._main.error

    def select(self, positions: Iterable[int], toggle: bool = False) -> None:
        """Select just `positions`. With `toggle` add them instead, or remove them if all are selected."""
        with self.lock:
            chosen = dict.fromkeys(map(int, positions))
            if toggle:
                before = dict.fromkeys(self.selected)
                removing = chosen.keys() <= before.keys()
                chosen = {p: None for p in before if p not in chosen} if removing else before | chosen
            self.selected = tuple(chosen)
            self.changed()

    def select_labels(self, labels: Iterable[Any]) -> None:
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise TypeError(f"selection must be a list of labels, such as [{labels!r}]")
        labels = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        with self.lock:
            if labels:
                self.jobs.wait(LOAD)
            positions = np.full(len(labels), -1) if self.graph is None else positions_of(self.graph.labels, labels)
            if (positions < 0).any():
                raise ValueError(f"the graph has no vertex {labels[int(positions.argmin())]!r}")
            self.select(positions)

    def start(self, name: str, title: str, work: Callable[..., Any], done: Callable[[Any], object]) -> None:
        """Start a job that the user asked for beside the main run, such as an export."""
        with self.lock:
            self.failed = None
            self.jobs.start(name, title, work, done)
            self.changed()

    def derived(self, name: str, key: object, title: str, work: Callable[..., Any], urgent: bool = False) -> Any:
        """The value of `work` for this `key`, or None while it is computed in the background.

        Work that failed or was cancelled is not tried again until `forget` is called or the key changes.
        Only `urgent` work starts during a run, which needs the cores and would make most values stale.
        """
        with self.lock:
            if (urgent or not self.busy) and (name not in self._derived or self._derived[name].key != key):
                entry = self._derived[name] = _Derived(key)
                if urgent or not self._cancelling:  # Cancel must not be what sets off other long work
                    self.jobs.start(name, title, work, lambda value: setattr(entry, "value", value))
            return self.known(name, key)

    def known(self, name: str, key: object) -> Any:
        """What `derived` has already found for this key, or None."""
        entry = self._derived.get(name)
        return entry.value if entry is not None and entry.key == key else None

    def is_pending(self, name: str) -> bool:
        return self.busy or name in self.jobs.running

    def forget(self, name: str) -> None:
        with self.lock:
            self._derived.pop(name, None)
            self.failed = None
            self.changed()

    def changed(self) -> None:
        with self.lock:
            for watcher in list(self.watchers):
                watcher()

    def close(self) -> None:
        with self.lock:
            self.watchers.clear()
            self.progress_watchers.clear()
            self.jobs.cancel()

    def _stop_all(self) -> None:
        for name in [name for name in self.jobs.running if not name.startswith(EXPORT)]:
            self.jobs.drop(name)
        self._derived = {name: entry for name, entry in self._derived.items() if entry.value is not None}
        self.failed = None

    def _loaded(self, source: Source, graph: kc.Graph) -> None:
        self.source, self.graph = source, graph
        self.peeled = self.sampled = self.latest = None
        self.selected = ()
        self._derived.clear()
        self.run()

    def _ran(self, run: Run) -> None:
        self.latest = run
        if isinstance(run.result, kc.Peeling):
            self.peeled = run
        else:
            self.sampled = run

    def _progressed(self) -> None:
        for watcher in list(self.progress_watchers):
            watcher()

    def _ended(self, job: Job) -> None:
        if job.error is not None:
            self.failed = job
        self._cancelling = isinstance(job.error, kc.Cancelled)
        for notify in (self.changed, self._progressed):
            try:
                notify()
            except Exception as error:  # a view failed, on a thread where nobody would see it
                job.error, self.failed = error, job
                # The page may be what is broken, so the notebook's own output gets it too.
                traceback.print_exception(error)
            self._cancelling = False


@atexit.register
def _cancel_at_exit() -> None:
    for state in list(_states):
        state.close()
