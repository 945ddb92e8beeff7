"""How a thread adds to the per-vertex counts, or while peeling takes off them."""

from __future__ import annotations

from ..._native import I32, I64, U8, Struct, inlined
from ..._native.words import atomic_add, atomic_swap
from ..graph.lists import NO_BYTES, NO_IDS, NO_WORDS


class Ledger(Struct):
    """One thread's access to the counts. The vertices that fall to `watched` or below are listed in `changed`.

    If `by_root`, a clique is credited to its root alone, and the other members' credits go to `shares`, at their
    entries in the root's plain list.
    """

    counts: I64 = NO_WORDS
    sign: int = 1
    by_root: bool = False
    shares: I64 = NO_WORDS
    shared: bool = True  # whether other threads are at work; a lone one needs no atomics
    watched: int = -1
    is_changed: U8 = NO_BYTES  # keeps a vertex off the lists of all threads
    changed: I32 = NO_IDS
    n_changed: int = 0


@inlined
def post(ledger: Ledger, vertex: int, cliques: int) -> None:
    amount = ledger.sign * cliques
    if ledger.shared:
        count = atomic_add(ledger.counts, vertex, amount) + amount
    else:
        ledger.counts[vertex] = count = ledger.counts[vertex] + amount
    if count > ledger.watched or count < 0 or ledger.is_changed[vertex]:  # a count beyond 63 bits is negative
        return
    if not (ledger.shared and atomic_swap(ledger.is_changed, vertex, 1)):
        ledger.is_changed[vertex], ledger.changed[ledger.n_changed] = 1, vertex
        ledger.n_changed += 1
