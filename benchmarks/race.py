"""The method behind every timing: screen all entrants once, then repeat the contenders in turn."""

from __future__ import annotations

import dataclasses
import gc
import math
import statistics
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import kclique_core as kc

Answer = Mapping[str, int | float]

_MOST_CONTENDERS = 3
_QUICK_ROUND_SECONDS = (0.3, 0.1)  # quicker rounds are noisier; below each, they are repeated three times as often
_PRINTED_PRECISION = {"count": 1e-5, "density": 1e-9}  # of the peers that answer in floating point


class Run(NamedTuple):
    """One run. If it was `stopped`, it would have taken longer than `seconds`."""

    seconds: float
    answer: Answer | None = None
    stopped: bool = False
    peak_bytes: int | None = None


class RunFailed(Exception):
    """A peer crashed, or printed something unexpected."""


class Entrant(NamedTuple):
    """`run` takes the seconds after which to give up. Only rivals are ever stopped or dropped."""

    name: str
    run: Callable[[float], Run]
    rival: bool = True
    hopeless_after: tuple[str, ...] = ()  # it is skipped if all of these were stopped


@dataclasses.dataclass
class Entry:
    """All that was seen of one entrant in one cell."""

    rival: bool = False
    seconds: list[float] = dataclasses.field(default_factory=list)
    answer: dict[str, int | float] = dataclasses.field(default_factory=dict)
    over: float | None = None
    peak_bytes: int | None = None
    failure: str | None = None

    @property
    def finished(self) -> bool:
        return bool(self.seconds) and self.failure is None

    @property
    def time(self) -> float:
        """The median, or the lower bound of a stopped run; NaN after a failure."""
        if self.failure is not None:
            return math.nan
        return statistics.median(self.seconds) if self.seconds else self.over or math.nan


class Rules(NamedTuple):
    """A rival gets `patience` times the best rival's seconds, at least `floor` and at most `cap`."""

    repeats: int
    cap: float
    patience: float
    floor: float = 0.3
    longest_repeated: float = 8.0


def race(entrants: Sequence[Entrant], rules: Rules, expected: Answer | None = None) -> dict[str, Entry]:
    """Time the entrants. A time counts only if its answer agrees with `expected`, or the first's."""
    entries: dict[str, Entry] = {}

    def attempt(entrant: Entrant, cap: float) -> None:
        entry = entries.setdefault(entrant.name, Entry(entrant.rival))
        try:
            run = entrant.run(cap if entrant.rival else math.inf)
        except RunFailed as error:
            entry.failure = str(error)
            return
        if run.stopped and not entry.seconds:
            entry.over = run.seconds
            return
        entry.seconds.append(run.seconds)
        entry.peak_bytes = run.peak_bytes
        entry.failure = _disagreement(run.answer or {}, expected or entries[entrants[0].name].answer)
        entry.answer.update(run.answer or {})

    def best() -> float:
        return min((e.time for e in entries.values() if e.rival and e.finished), default=math.inf)

    for entrant in entrants:
        if not (entrant.hopeless_after and all(entries[name].over for name in entrant.hopeless_after)):
            attempt(entrant, min(rules.cap, max(rules.floor, rules.patience * best())))

    finishers = [e for e in entrants if e.name in entries and entries[e.name].finished]
    close = [e for e in finishers if e.rival and entries[e.name].time <= rules.patience * best()]
    close = sorted(close, key=lambda e: entries[e.name].time)[:_MOST_CONTENDERS]
    contenders = [
        e for e in finishers if (not e.rival or e in close) and entries[e.name].time <= rules.longest_repeated
    ]
    rounds, done = rules.repeats, 1
    while done < rounds:
        started = time.perf_counter()
        for entrant in contenders:
            if entries[entrant.name].finished:
                attempt(entrant, 2 * rules.cap)
        if done == 1:
            rounds *= 3 ** sum(time.perf_counter() - started < seconds for seconds in _QUICK_ROUND_SECONDS)
        done += 1
    return entries


def _disagreement(answer: Answer, expected: Answer) -> str | None:
    for name in sorted(answer.keys() & expected.keys()):
        given, right = answer[name], expected[name]
        tolerance = _PRINTED_PRECISION.get(name) if isinstance(given, float) else None
        if not (math.isclose(given, right, rel_tol=tolerance) if tolerance else given == right):
            return f"disagrees: {name} is {given}, not {right}"
    return None


def timed(call: Callable[[], Any], answer: Callable[[Any], Answer]) -> Run:
    """Time `call` in this process. Turning its result into an answer is off the clock."""
    gc.disable()
    try:
        started = time.perf_counter()
        result = call()
        seconds = time.perf_counter() - started
    finally:
        gc.enable()
    return Run(seconds, answer(result))


def ours(name: str, call: Callable[[], Any], answer: Callable[[Any], Answer]) -> Entrant:
    """A call in this process, made once beforehand so that its kernels are compiled."""
    call()
    return Entrant(name, lambda _: timed(call, answer), rival=False)


def cancellable(name: str, call: Callable[..., Any], answer: Callable[[Any], Answer]) -> Entrant:
    """A rival call of our own, which is stopped through its `cancel` keyword."""

    def run(cap: float) -> Run:
        cancel = threading.Event()
        timer = threading.Timer(cap, cancel.set)
        timer.start()
        try:
            return timed(lambda: call(cancel=cancel), answer)
        except kc.Cancelled:
            return Run(cap, stopped=True)
        finally:
            timer.cancel()

    return Entrant(name, run)


def fastest_rival(entries: Mapping[str, Entry]) -> tuple[str, Entry] | None:
    """The quickest rival that finished or, if all were stopped, the one with the lowest bound."""
    rivals = [(name, entry) for name, entry in entries.items() if entry.rival and entry.failure is None]
    finishers = [(name, entry) for name, entry in rivals if entry.finished]
    return min(finishers or rivals, key=lambda rival: rival[1].time, default=None)
