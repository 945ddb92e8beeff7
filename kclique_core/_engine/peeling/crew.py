"""The threads that help an exact peeling.

A round takes microseconds, and waking a thread takes a hundred. So the helpers stay in compiled code, where they join
the rounds that are opened to them and otherwise search ahead. The peeling thread waits only for begun work.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, call_entry, entry, inlined, kernel
from ..._native.signals import add_to_signal, read_signal, wait_a_moment, yield_address
from ..._native.words import INT64_MAX, atomic_add, atomic_load, smaller
from ..counting.ledger import hand_in
from ..counting.narrow import Counter, run_counter, work_of
from ..graph.lists import NO_IDS
from ..running.pool import NEXT, STOP, run_together
from ..search.tasks import LARGEST_CHUNK, Plan, list_roots
from .lookahead import Lookahead, commit_if_ready, foresee_removals, is_begun, is_foreseen, search_ahead
from .tiers import Tiers

# The cells of the board. The gate is odd while a round is open, and has two more for each helper in it.
_GATE, _FINISHED, _CLIQUES, _WORK = 0, 8, 16, 17

# Work is in about nanoseconds.
_SHARED_WORK = 20_000  # of a round; less gains no more than moving its counts between caches costs
_AHEAD_WORK = 1_000  # of a vertex; a lighter search costs less than handing it over
_MEMORY = 8  # vertices; the weight of the past in the work per vertex

_IDLE_WAITS = 1 << 13  # some hundred microseconds, after which a helper takes a nap
_NAP_SECONDS = 0.0002
_CHUNKS_PER_THREAD = 4


class Round(Struct):
    """The vertices that the peeling thread is to remove next."""

    tiers: Tiers
    roots: I32 = NO_IDS
    size: int = 0
    work_per_vertex: int  # in recent rounds
    next_look: int = 0  # at this many removed vertices


class _Member(Struct):
    """One thread of the crew."""

    counter: Counter
    round: Round
    ahead: Lookahead
    board: I64
    begun: I32  # the round's roots that are searched ahead
    degrees: I32
    by_edge: bool
    threads: int
    shared_work: int
    ahead_work: int
    run_counter: int
    search_ahead: int
    yield_address: int


@entry
def _search_ahead(member: _Member) -> None:
    search_ahead(member.ahead, member.counter)


@inlined
def _searches_ahead(member: _Member) -> bool:
    if not is_foreseen(member.ahead):
        return False
    call_entry(member.search_ahead, member)
    return True


@inlined
def _join_round(member: _Member) -> None:
    counter, board, before = member.counter, member.board, work_of(member.counter)
    call_entry(member.run_counter, counter)
    hand_in(counter.ledger)
    atomic_add(board, _CLIQUES, counter.cliques)
    atomic_add(board, _WORK, work_of(counter) - before)
    counter.cliques = 0


@entry
def _help(member: _Member) -> None:
    """Work until there has been nothing to do for a while."""
    board, tasks, n_waits = member.board, member.counter.hood.tasks, 0
    while n_waits < _IDLE_WAITS and not (atomic_load(board, _FINISHED) or atomic_load(tasks.control, STOP)):
        if read_signal(board, _GATE) & 1 and atomic_load(tasks.control, NEXT) < tasks.n_tasks:
            if add_to_signal(board, _GATE, 2) & 1:
                _join_round(member)
            add_to_signal(board, _GATE, -2)
            n_waits = 0
        elif _searches_ahead(member):
            n_waits = 0
        else:
            n_waits += 1
            wait_a_moment(n_waits, member.yield_address)


@inlined
def _share_tasks(leader: _Member) -> int:
    """Count the tasks together with the helpers that turn up, and return the work of all."""
    counter, board, tasks, ledger = leader.counter, leader.board, leader.counter.hood.tasks, leader.counter.ledger
    if leader.by_edge:
        for at in range(tasks.n_roots):
            tasks.first_task[at + 1] = tasks.first_task[at] + leader.degrees[tasks.roots[at]]
        tasks.by_edge, tasks.n_tasks = True, tasks.first_task[tasks.n_roots]
    tasks.chunk = smaller(LARGEST_CHUNK, 1 + tasks.n_tasks // (_CHUNKS_PER_THREAD * leader.threads))
    board[_CLIQUES] = board[_WORK] = n_waits = 0
    ledger.shared, before = True, work_of(counter)
    add_to_signal(board, _GATE, 1)
    call_entry(leader.run_counter, counter)
    add_to_signal(board, _GATE, -1)
    work = work_of(counter) - before
    while read_signal(board, _GATE):
        if atomic_load(tasks.control, STOP):
            return work
        n_waits += 1
        if not _searches_ahead(leader):
            wait_a_moment(n_waits, leader.yield_address)
    ledger.shared = False
    counter.cliques += board[_CLIQUES]
    return work + board[_WORK]


@kernel
def _search(leader: _Member, roots: I32, count: int) -> int:
    """Take the cliques of some roots off the counts, and return the work."""
    counter, before = leader.counter, work_of(leader.counter)
    list_roots(counter.hood.tasks, roots, count)
    if (count > 1 or leader.by_edge) and count * leader.round.work_per_vertex > leader.shared_work:
        return _share_tasks(leader)
    call_entry(leader.run_counter, counter)
    return work_of(counter) - before


@inlined
def _commit_all(leader: _Member, roots: I32, count: int) -> int:
    """`_search` for roots that a thread has begun to search ahead."""
    work = n_waits = 0
    while count and not atomic_load(leader.counter.hood.tasks.control, STOP):
        n_left = 0
        for at in range(count):
            spent = commit_if_ready(leader.ahead, leader.counter, roots[at])
            work += _search(leader, roots[at:], 1) if spent < 0 else spent
            roots[n_left] = roots[at]
            n_left += spent == 0
        count, n_waits = n_left, n_waits + 1
        if count and not _searches_ahead(leader):
            wait_a_moment(n_waits, leader.yield_address)
    return work


@entry
def remove_together(leader: _Member) -> None:
    """Take the round's cliques off the counts. This may reorder its roots."""
    current, ahead, gone = leader.round, leader.ahead, leader.counter.hood.tasks.gone
    roots, size, n_begun = current.roots, current.size, 0
    looks_ahead = current.work_per_vertex > leader.ahead_work
    if looks_ahead and gone + size >= current.next_look:
        foresee_removals(ahead, current.tiers, leader.counter.hood.tasks.marks, gone + size)
        current.next_look = gone + size + ahead.depth // 4
    for at in range(size if current.next_look else 0):
        root = roots[at]
        if is_begun(ahead, root):
            leader.begun[n_begun] = root
            n_begun += 1
        else:
            roots[at], roots[at - n_begun] = roots[at - n_begun], root
    work = _search(leader, roots, size - n_begun) if n_begun < size else 0
    work += _commit_all(leader, leader.begun, n_begun)
    current.work_per_vertex = (_MEMORY * current.work_per_vertex + work) // (_MEMORY + size)


class Crew:
    """The first counter is the peeling thread's. `degrees` selects edge parallelism."""

    def __init__(self, counters: list[Counter], current: Round, plan: Plan, degrees: I32 | None) -> None:
        _help.compile()
        hood = counters[0].hood
        ahead = Lookahead.allocate(plan, len(counters), hood.capacity)
        hood.tasks.first_task = np.zeros(0 if degrees is None else plan.n + 1, np.int64)
        self._board = np.zeros(_WORK + 8, np.int64)
        self.leader, *self._helpers = (
            _Member(
                counter=counter,
                round=current,
                ahead=ahead,
                board=self._board,
                begun=np.empty(ahead.n_records, np.int32),
                degrees=NO_IDS if degrees is None else degrees,
                by_edge=degrees is not None,
                threads=len(counters),
                shared_work=_SHARED_WORK,
                ahead_work=_AHEAD_WORK if degrees is None and hood.most > 2 else INT64_MAX,
                run_counter=run_counter.address,
                search_ahead=_search_ahead.address,
                yield_address=yield_address(),
            )
            for counter in counters
        )

    def run(self, lead: Callable[[], object]) -> None:
        run_together([partial(self._lead, lead), *(partial(self._serve, helper) for helper in self._helpers)])

    def _lead(self, lead: Callable[[], object]) -> None:
        try:
            lead()
        finally:
            self._board[_FINISHED] = 1

    def _serve(self, helper: _Member) -> None:
        control = helper.counter.hood.tasks.control
        try:
            _help(helper)
            while not (self._board[_FINISHED] or control[STOP]):
                time.sleep(_NAP_SECONDS)
                _help(helper)
        except BaseException:
            control[STOP] = 1  # or the leader would wait for this thread
            raise
