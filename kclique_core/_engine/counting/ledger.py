"""How a thread adds to the per-vertex counts, or while peeling takes off them."""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, inlined, kernel
from ..._native.words import atomic_add, shift_down
from ..graph.lists import NO_IDS, NO_WORDS

N_BARS = 3
_LOGGED = 1024  # falls, after which a thread hands them in


class Ledger(Struct):
    """One thread's access to the counts.

    If `by_root`, a clique is credited to its root alone, and the other members' credits go to `shares`, at their
    entries in the root's plain list.

    If it `watches`, a vertex whose count falls to one of the `bars` or below is added to that bar's row of `fallen`.
    That happens once, on the one thread whose subtraction crosses the bar.
    """

    counts: I64 = NO_WORDS
    sign: int = 1
    by_root: bool = False
    shares: I64 = NO_WORDS
    shared: bool = True  # whether other threads are at work; a lone one needs no atomics
    watches: bool = False
    bars: I64 = NO_WORDS
    fallen: I32 = NO_IDS
    row_room: int = 0
    n_fallen: I64 = NO_WORDS
    log: I64 = NO_WORDS  # this thread's falls: a vertex, above a bit for each bar that it crossed
    n_logged: int = 0

    @classmethod
    def watching(cls, counts: I64, bars: I64, fallen: I32, n_fallen: I64) -> Ledger:
        log, row_room = np.empty(2 * _LOGGED + 1, np.int64), fallen.shape[1]
        return cls(
            counts=counts,
            sign=-1,
            watches=True,
            bars=bars,
            fallen=fallen,
            row_room=row_room,
            n_fallen=n_fallen,
            log=log,
        )


@kernel
def hand_in(ledger: Ledger) -> None:
    """Move the log to the shared rows."""
    log, n_logged, chosen = ledger.log, ledger.n_logged, ledger.log[_LOGGED:]
    for bar in range(N_BARS):
        count = 0
        for at in range(n_logged):
            chosen[count] = log[at] >> N_BARS
            count += log[at] >> bar & 1
        if count:
            row = ledger.fallen[bar * ledger.row_room + atomic_add(ledger.n_fallen, bar, count) :]
            for at in range(count):
                row[at] = chosen[at]
    ledger.n_logged = 0


@inlined
def _crosses(bar: int, before: int, after: int) -> int:
    return shift_down(bar - before & ~(bar - after), 63)


@inlined
def post(ledger: Ledger, vertex: int, cliques: int) -> None:
    amount = ledger.sign * cliques
    if ledger.shared:
        before = atomic_add(ledger.counts, vertex, amount)
    else:
        before = ledger.counts[vertex]
        ledger.counts[vertex] = before + amount
    if ledger.watches:
        bars, after, n_logged = ledger.bars, before + amount, ledger.n_logged
        crossed = _crosses(bars[0], before, after) | _crosses(bars[1], before, after) << 1
        crossed |= _crosses(bars[2], before, after) << 2
        ledger.log[n_logged] = vertex << N_BARS | crossed
        ledger.n_logged = n_logged = n_logged + (crossed != 0)
        if n_logged == _LOGGED:
            hand_in(ledger)
