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
from . import grouping, runs
from .comparison import Comparison, Known, compare
from .grouping import Found
from .jobs import Job, Jobs
from .kinds import KINDS
from .opening.memory import Session
from .opening.sources import Opened, Source
from .opening.wording import seems_a_vertex_table
from .runs import Outlook, Run
from .settings import Listing, Settings
from .snapshot import Results, Snapshot

LOAD, GROUPS, RUN = MAIN = ("load", "groups", "run")
SPECTRUM, COMPARISON = "spectrum", "comparison"
EXPORT = "export"  # a job whose name starts so outlives a new run

_OUTLOOK = "outlook"
# The settings that leave the peeling as it is.
_OF_GROUPS = {"grouping", *Listing._fields, *(name for kind in KINDS.values() for name in kind.controls)}

Picks = tuple[tuple[int, ...], int | None, bool]

_states: weakref.WeakSet[State] = weakref.WeakSet()


def combined(selected: tuple[int, ...], positions: Iterable[int], how: str) -> tuple[int, ...]:
    """Just `positions` to "select", or both to "add". To "toggle" them adds them too, unless all are selected."""
    new, before = dict.fromkeys(map(int, positions)), dict.fromkeys(selected)
    if how == "toggle" and new.keys() <= before.keys():
        return tuple(position for position in before if position not in new)
    return tuple(new if how == "select" else before | new)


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
    settings
        What the controls ask for.
    shown
        What the page and the exports are made of. It moves on to new settings when their first result arrives, and is
        `behind` until then.
    last
        The last result of each sort for the current graph, whatever its settings. No view reads this.
    attempted
        The last source tried, which may be loading or have failed.
    previous
        The graph before, kept only if the current one may be a table of its vertices.
    earlier
        What was open before the kernel was restarted, while that is on offer.
    chosen
        The number of the group that the user chose, if any.
    outlook
        The forecast and the estimate for a run under way, if that is going to be long.
    selected
        Positions in the graph's labels. `group_in_front` says whether a group was chosen after them.
    failed
        The last job that raised or was cancelled, until something new starts.
    """

    def __init__(self, settings: Settings, client: Any = None) -> None:
        self.settings = settings
        self.client = client
        self.shown: Snapshot | None = None
        self.last = Results()
        self.previous: Opened | None = None
        self.attempted: Source | None = None
        self.earlier: Session | None = None
        self.chosen: int | None = None
        self.group_in_front = True
        self.shows_chance = False
        self.known_groups: Known | None = None
        self.outlook: Outlook | None = None
        self.selected: tuple[int, ...] = ()
        self.failed: Job | None = None
        self.watchers: list[Callable[[], object]] = []
        self.progress_watchers: list[Callable[[], object]] = []
        self.jobs = Jobs(self._progressed, self._ended)
        self.lock = self.jobs.lock
        self._main: dict[str, Job] = {}
        self._edits: list[Callable[[Opened], Opened]] = []
        self._cancelling = False
        self._derived: dict[str, _Derived] = {}
        _states.add(self)

    @property
    def opened(self) -> Opened | None:
        return None if self.shown is None else self.shown.opened

    @property
    def found(self) -> Found | None:
        return None if self.shown is None else self.shown.found

    @property
    def peeled(self) -> Run[kc.Peeling] | None:
        return None if self.shown is None else self.shown.peeled

    @property
    def behind(self) -> bool:
        return self.shown is not None and self.shown.settings.question != self.settings.question

    @property
    def graph(self) -> kc.Graph | None:
        return None if self.opened is None else self.opened.graph

    @property
    def source(self) -> Source | None:
        return None if self.opened is None else self.opened.source

    @property
    def refused(self) -> Source | None:
        """The last source tried, if it is neither loading nor the one on show."""
        source = self.attempted
        return None if source is None or LOAD in self.jobs.running or source.is_same(self.source) else source

    @property
    def busy(self) -> bool:
        return any(name in self.jobs.running for name in MAIN)

    @property
    def selection(self) -> list[Any]:
        return [] if self.graph is None else self.graph.labels[list(self.selected)].tolist()

    @property
    def group_shown(self) -> int | None:
        """The chosen group, or else the first."""
        return self.chosen or next(iter(self.found.listed if self.found else ()), None)

    @property
    def picks(self) -> Picks:
        return self.selected, self.chosen, self.group_in_front

    def snapshot(self) -> Snapshot | None:
        """What is on show, with what the user has picked in it."""
        with self.lock:
            if self.shown is None:
                return None
            spectrum = self.known(SPECTRUM, self.graph)
            comparison = self.found and self.known(COMPARISON, self.found.groups)
            picked: dict[str, Any] = {"chosen": self.group_shown, "selected": self.selected, "comparison": comparison}
            return dataclasses.replace(self.shown, spectrum=spectrum, **picked)

    def load(self, source: Source) -> None:
        """Load, then run. The old graph and its results stay until the new graph has been read."""
        with self.lock:
            self.attempted, self.earlier, self._edits = source, None, []
            self._open(f"Loading {source.name}", source.open)

    def show_given(self, opened: Opened, found: Found) -> None:
        """Instead of loading and running."""
        with self.lock:
            self.shown, self.last = Snapshot(opened, self.settings, found), Results(found)
            self.changed()

    def compare_with(self, known: Known | None) -> None:
        with self.lock:
            self.known_groups = known
            self._derived.pop(COMPARISON, None)
            self.abandon(COMPARISON)

    def comparison(self) -> Comparison | None:
        """Of the groups on show with the `known_groups`, once the search has ended."""
        found, known = self.found, self.known_groups
        if found is None or known is None or GROUPS in self.jobs.running:
            return None
        work = functools.partial(compare, found, known)
        return self.derived(COMPARISON, found.groups, f"Comparing with {known.name}", work, minor=True)

    def offer(self, earlier: Session | None) -> None:
        with self.lock:
            self.earlier = earlier
            self.changed()

    def resume(self) -> None:
        with self.lock:
            if self.earlier is not None:
                self.settings = self.earlier.settings
                self.load(self.earlier.source)

    def attach(self, table: Source, opened: Opened | None = None) -> None:
        """Join a table of vertices to the current graph, or go back to another and join it to that."""
        with self.lock:
            if opened := opened or self.opened:
                self._edit(f"Attaching {table.name}", opened, lambda before: before.with_table(table))

    def replace_table(self, old: Source, new: Source | None) -> None:
        with self.lock:
            if self.opened is not None:
                title = f"{'Removing' if new is None else 'Attaching'} {old.name}"
                self._edit(title, self.opened, lambda before: before.replacing(old, new))

    def set_min_weight(self, min_weight: float | None) -> None:
        with self.lock:
            if self.opened is not None and (min_weight != self.opened.min_weight or LOAD in self.jobs.running):
                self._edit("Dropping the light edges", self.opened, lambda before: before.with_min_weight(min_weight))

    def configure(self, **changes: Any) -> None:
        """Change settings, and run whatever they make a difference to."""
        with self.lock:
            settings = dataclasses.replace(self.settings, **changes)
            if settings == self.settings:
                return
            self.settings = settings
            if changes.keys() <= _OF_GROUPS and self.graph is not None and LOAD not in self.jobs.running:
                self.failed = None
                self._find_groups(self.graph)
                self._catch_up()
                self.changed()
            else:
                self.run()

    def run(self) -> None:
        with self.lock:
            if LOAD in self.jobs.running:  # its end starts a run with the settings of that moment
                self.changed()
            elif (graph := self.graph) is not None:
                self._stop_all()
                sampling = self.settings.samples
                title = f"{'Sampling' if sampling else 'Counting and peeling'} {self.settings.k}-cliques"
                work = functools.partial(runs.run, graph, self.settings, self.client)
                self._main[RUN] = self.jobs.start(RUN, title, work, self._ran)
                if not sampling:
                    self._find_groups(graph)
                if not sampling and self.client is None:
                    self._start_telling(_OUTLOOK, "Forecasting", runs.look_ahead, self._foresee, minor=True)
                self._catch_up()
                self.changed()
            elif self.attempted is not None:
                self.load(self.attempted)

    def wait(self, timeout: float | None = None) -> None:
        """Block until loading and running have ended, and raise what ended them, if anything did."""
        with self.lock:
            self.jobs.wait(*MAIN, timeout=timeout)
            for job in self._main.values():
                if job.error is not None:
                    raise job.error

    def pick(self, picks: Picks) -> None:
        with self.lock:
            self.selected, self.chosen, self.group_in_front = picks
            self.changed()

    def select(self, positions: Iterable[int], how: str = "select") -> None:
        with self.lock:
            selected = combined(self.selected, positions, how)
            self.pick((selected, self.chosen, not selected))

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

    def derived(self, name: str, key: object, title: str, work: Callable[..., Any], minor: bool = False) -> Any:
        """The value of `work` for this `key`, or None while it is computed in the background.

        Work that failed or was cancelled is not tried again until `forget` is called or the key changes.
        Only `minor` work starts during a run, which needs the cores and would make most values stale.
        """
        with self.lock:
            if (minor or not self.busy) and (name not in self._derived or self._derived[name].key != key):
                entry = self._derived[name] = _Derived(key)
                if minor or not self._cancelling:  # Cancel must not be what sets off other long work
                    self.jobs.start(name, title, work, lambda value: setattr(entry, "value", value), minor)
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

    def abandon(self, *names: str) -> None:
        """Stop derived work, so that asking for it again starts it. Finished work is kept."""
        with self.lock:
            for name in names:
                self.jobs.drop(name)
                if name in self._derived and self._derived[name].value is None:
                    del self._derived[name]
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
            for name in list(self.jobs.running):
                self.jobs.drop(name)

    def _edit(self, title: str, opened: Opened, edit: Callable[[Opened], Opened]) -> None:
        """An edit comes on top of those still under way."""
        self.attempted = opened.source
        self._edits = edits = [*self._edits, edit] if LOAD in self.jobs.running else [edit]
        self._open(title, lambda **_: functools.reduce(lambda before, each: each(before), edits, opened))

    def _open(self, title: str, work: Callable[..., Opened]) -> None:
        self._stop_all()
        self._main[LOAD] = self.jobs.start(LOAD, title, work, self._loaded)
        self.changed()

    def _find_groups(self, graph: kc.Graph) -> None:
        self.jobs.drop(GROUPS)
        self._main.pop(GROUPS, None)
        if self.last.found is None or not self.last.found.answers(graph, self.settings):
            self._main[GROUPS] = self._start_telling(GROUPS, "Finding the groups", grouping.find, self._grouped)

    def _start_telling(
        self, name: str, title: str, work: Callable[..., Any], take: Callable[[Any], object], minor: bool = False
    ) -> Job:
        """Start ``work(graph, settings, tell)``. `take` gets what it tells on the way, and then its value."""

        def tell(value: Any) -> None:
            with self.lock:
                if self.jobs.running.get(name) is job:
                    take(value)
                    self.changed()

        job = self.jobs.start(name, title, functools.partial(work, self.graph, self.settings, tell), take, minor)
        return job

    def _stop_all(self) -> None:
        # A load that has not failed may be what is calling, and can fail yet.
        self._main = {name: job for name, job in self._main.items() if name == LOAD and job.error is None}
        self.outlook = None
        for name in [name for name in self.jobs.running if not name.startswith(EXPORT)]:
            self.jobs.drop(name)
        self._derived = {name: entry for name, entry in self._derived.items() if entry.value is not None}
        self.failed = None

    def _loaded(self, opened: Opened) -> None:
        if opened.source is not self.source:
            if opened.source.kind == "file" and not opened.whole.n and self.graph is not None:
                raise ValueError("it holds no vertex and no edge, so the graph on show stays.")
            again = opened.source.is_same(self.source)
            positions = positions_of(opened.graph.labels, self.selection if again else [])
            self.selected = tuple(positions[positions >= 0].tolist())
            self.known_groups = self.known_groups if again else None
            before = self.previous if again else self.opened
            self.previous = before if seems_a_vertex_table(opened.whole) else None
        self.shown, self.last, self.chosen = Snapshot(opened, self.settings), Results(), None
        self.group_in_front = not self.selected
        self._derived.clear()
        self.run()

    def _catch_up(self) -> None:
        """Show the current settings at once if that takes nothing off the page that has yet to be computed."""
        if self.shown is not None:
            kept = self.last.of(self.shown.graph, self.settings)
            ready = kept.sampled if self.settings.samples else kept.peeled and kept.found
            if ready or not self.behind or not any(self.shown.results):
                self._show()

    def _show(self) -> None:
        """The chosen group stays chosen while the list grows."""
        assert self.shown is not None
        before, opened = self.shown.settings, self.shown.opened
        if self.last.found is not None:
            self.last = self.last._replace(found=self.last.found.listed_for(self.settings))
        self.shown = Snapshot(opened, self.settings, *self.last.of(opened.graph, self.settings))
        found = self.shown.found
        if found is None or before.which_groups != self.settings.which_groups or (self.chosen or 0) > len(found.groups):
            self.chosen = None

    def _grouped(self, found: Found) -> None:
        before = self.last.of(found.graph, found.settings).found
        if before is None or found.complete or len(found.groups) >= len(before.groups):
            self.last = self.last._replace(found=found)  # else a search for more is still finding those on show
        self.group_in_front |= found.complete and not found.groups  # the card then says what would find some
        self._show()

    def _foresee(self, outlook: Outlook | None) -> None:
        self.outlook = outlook or self.outlook

    def _ran(self, run: Run) -> None:
        self.last = self.last._replace(sampled=run) if run.settings.samples else self.last._replace(peeled=run)
        self._show()

    def _progressed(self) -> None:
        for watcher in list(self.progress_watchers):
            watcher()

    def _ended(self, job: Job) -> None:
        if job.error is not None:
            self.failed = job
        self._cancelling = isinstance(job.error, kc.Cancelled)
        for notify in (self._stop_foreseeing, self.changed, self._progressed):
            try:
                notify()
            except Exception as error:  # a view failed, on a thread where nobody would see it
                job.error, self.failed = error, job
                # The page may be what is broken, so the notebook's own output gets it too.
                traceback.print_exception(error)
        self._cancelling = False

    def _stop_foreseeing(self) -> None:
        if RUN not in self.jobs.running:
            self.outlook = None
            self.jobs.drop(_OUTLOOK)


@atexit.register
def _cancel_at_exit() -> None:
    for state in list(_states):
        state.close()
