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
_DISAGREES = "disagrees"
_WARM_UP_SECONDS = 1.0
_MOST_WARM_UPS = 5

# How far an answer in floating point may lie below and above the right one, relatively.
_TOLERANCES = {
    "count": (1e-5, 1e-5),  # as printed
    "density": (1e-9, 1e-9),
    "density_reached": (0.1, 1e-5),  # an approximation may fall short of the optimum, but never pass it
    "approximation": (0.03, 0.03),  # each side is within 1% nineteen times in twenty
}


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
    saved: bool = False  # taken over from an earlier run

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
    """A rival gets `patience` times the best rival's seconds, at least `floor` and at most `cap`.

    The cap grows to `min_lead` times kclique's seconds, so that a stopped rival still shows that lead.
    """

    repeats: int
    cap: float
    patience: float
    min_lead: float = 0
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

    def cap() -> float:
        own = entries.get("kclique")
        return max(rules.cap, rules.min_lead * own.time if own and own.finished else 0)

    for entrant in entrants:
        if not (entrant.hopeless_after and all(entries[name].over for name in entrant.hopeless_after)):
            attempt(entrant, min(cap(), max(rules.floor, rules.patience * best())))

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
                attempt(entrant, 2 * cap())
        if done == 1:
            rounds *= 3 ** sum(time.perf_counter() - started < seconds for seconds in _QUICK_ROUND_SECONDS)
        done += 1
    return entries


def _disagreement(answer: Answer, expected: Answer) -> str | None:
    for name in sorted(answer.keys() & expected.keys()):
        given, right = answer[name], expected[name]
        if isinstance(given, float) and name in _TOLERANCES:
            below, above = _TOLERANCES[name]
            agrees = right * (1 - below) <= given <= right * (1 + above)
        else:
            agrees = given == right
        if not agrees:
            return f"{_DISAGREES}: {name} is {given}, not {right}"
    return None


def rejoined(earlier: Entry, entries: Mapping[str, Entry]) -> Entry:
    """An entry of an earlier race, marked as saved, with its answer checked against that of these entries."""
    if earlier.failure is not None and not earlier.failure.startswith(_DISAGREES):
        return dataclasses.replace(earlier, saved=True)
    expected = {name: value for entry in reversed(list(entries.values())) for name, value in entry.answer.items()}
    return dataclasses.replace(earlier, saved=True, failure=_disagreement(earlier.answer, expected))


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


def warm_up(analysis: Callable[..., Any], graph: kc.Graph, k: int, **options: Any) -> None:
    """Compile what a long call needs without waiting for all of it: run it on a sample, then start it on the graph."""
    analysis(kc.datasets.load("communities"), k, **options)
    start = cancellable("", lambda cancel: analysis(graph, k, cancel=cancel, **options), lambda _: {})
    for _ in range(_MOST_WARM_UPS):
        # A cancel waits for the compiler, so a late end means that there may be more to compile.
        if timed(lambda: start.run(_WARM_UP_SECONDS), lambda _: {}).seconds < 1.5 * _WARM_UP_SECONDS:
            break


def fastest_rival(entries: Mapping[str, Entry]) -> tuple[str, Entry] | None:
    """The quickest rival that finished or, if all were stopped, the one with the lowest bound."""
    rivals = [(name, entry) for name, entry in entries.items() if entry.rival and entry.failure is None]
    finishers = [(name, entry) for name, entry in rivals if entry.finished]
    return min(finishers or rivals, key=lambda rival: rival[1].time, default=None)
