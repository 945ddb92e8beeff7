"""Named background jobs. A newer job replaces an older one of its name, whose result is then thrown away."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import kclique_core as kc

from .notice import compile_notice_withheld

_REPORT_SECONDS = 0.15
_POLL_SECONDS = 0.1  # an endless wait on a lock cannot be interrupted on Windows


@dataclass(eq=False)
class Job:
    """A `minor` job only keeps a view up to date: the status line passes over it, and Cancel leaves it alone.

    `forecast` is the library's word that the job will take long, and on what would be quicker.
    """

    title: str
    minor: bool = False
    cancel: threading.Event = field(default_factory=threading.Event)
    fraction: float = 0.0
    forecast: str = ""
    error: BaseException | None = None


class _Progress:
    """A job's ``progress`` keyword."""

    def __init__(self, job: Job, report: Callable[[], None]) -> None:
        self._job, self._report, self._reported = job, report, time.monotonic()

    def __call__(self, fraction: float) -> None:
        self._job.fraction = fraction
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._report()
            self._reported = time.monotonic()

    def foresee(self, message: str) -> None:
        self._job.forecast = message
        self._report()


class Jobs:
    """Runs each job on a thread of its own.

    `lock` guards everything that the jobs and the page share. It is held while a job's `done` and the two
    callbacks run: `on_progress` whenever `running` or a fraction changes, `on_end` with each job that ends
    other than by being replaced.
    """

    def __init__(self, on_progress: Callable[[], object], on_end: Callable[[Job], object]) -> None:
        self.lock = threading.Condition(threading.RLock())
        self.running: dict[str, Job] = {}
        self._on_progress = on_progress
        self._on_end = on_end

    def start(
        self, name: str, title: str, work: Callable[..., Any], done: Callable[[Any], object], minor: bool = False
    ) -> Job:
        """Call ``done(work(progress=…, cancel=…))`` in the background."""
        job = Job(title, minor)
        thread = threading.Thread(
            target=self._run, args=(name, job, work, done), name=f"kclique job {name}", daemon=True
        )
        with self.lock:
            self.drop(name)
            self.running[name] = job
            try:
                self._on_progress()
                thread.start()
            except BaseException:  # with no thread to end it, the job would be waited for forever
                self.running.pop(name, None)
                raise
        return job

    def drop(self, name: str) -> None:
        """Stop a job without a word."""
        with self.lock:
            if job := self.running.pop(name, None):
                job.cancel.set()
                self._on_progress()
                self.lock.notify_all()

    def cancel(self) -> None:
        """End every job but the minor ones now. Their threads follow as soon as they notice."""
        with self.lock:
            ended = {name: job for name, job in self.running.items() if not job.minor}
            for name in ended:
                self.drop(name)
            for job in ended.values():
                job.error = kc.Cancelled("the run was cancelled")
                self._on_end(job)

    def wait(self, *names: str, timeout: float | None = None) -> None:
        """Block until none of the named jobs runs, or none at all. An interrupt cancels them."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        try:
            with self.lock:
                while self.running.keys() & (names or self.running.keys()):
                    if time.monotonic() > deadline:
                        raise TimeoutError(f"still running after {timeout:g} s")
                    self.lock.wait(_POLL_SECONDS)
        except KeyboardInterrupt:
            self.cancel()
            raise

    def _report(self) -> None:
        with self.lock:
            self._on_progress()

    def _run(self, name: str, job: Job, work: Callable[..., Any], done: Callable[[Any], object]) -> None:
        # Whatever is raised here, SystemExit too, becomes the job's error: nobody watches this thread.
        value, error = None, None
        try:
            with compile_notice_withheld():
                value = work(progress=_Progress(job, self._report), cancel=job.cancel)
        except BaseException as failure:
            error = failure
        with self.lock:
            if self.running.get(name) is not job:
                return
            del self.running[name]
            self.lock.notify_all()
            job.error = error
            if error is None:
                _attempt(job, lambda: done(value))
            _attempt(job, self._on_progress)
            _attempt(job, lambda: self._on_end(job))


def _attempt(job: Job, step: Callable[[], object]) -> None:
    """The first failure is the one to show, since later ones tend to follow from it."""
    try:
        step()
    except BaseException as failure:
        job.error = job.error or failure
