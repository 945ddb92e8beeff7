"""Searches for vertices that are about to be peeled, done ahead by whichever thread is free.

Most rounds remove too few vertices to share out. So the vertices with the lowest counts are searched before their turn,
each as if those below it were gone, and their matrices and credits are kept. When a vertex's turn comes, a few of its
neighbours have fared otherwise, and only the cliques through those are searched again. The outcome is exact.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, inlined, kernel
from ..._native.signals import change_signal, read_signal, set_signal
from ..._native.words import atomic_load, bit, clear, lowest, popcount, smaller, stride, without_lowest, words_for
from ..counting.ledger import post
from ..counting.narrow import Counter, work_of
from ..graph.oriented import LARGEST_WHOLE
from ..matrices.matrix import matrix_size
from ..search.neighbourhood import next_problem, prepare_search
from ..search.solver import solve
from ..search.tasks import ALIVE, Plan
from .tiers import Tiers, sort_lowest

_DEPTH = 16  # vertices that are foreseen, for each thread
_RECORDS = 4  # for each of those
_FORESEEN_SHARE = 16  # at most one in this many vertices; a guess that reaches further is seldom right
_LONGEST_LISTS = 4  # a record has room for this many times the longest oriented list, which few removed vertices pass

_OFFERED, _TAKEN = 0, 8  # the cells of `turns`

# A record starts with these. Then come the set of the members that were searched, all members, their credits and
# the matrix.
_STATE, _ROOT, _SIZE, _CLIQUES, _WORK, _HEADER = range(6)
_FREE, _WAITING, _BEGUN, _READY, _DECLINED = range(5)


class Lookahead(Struct):
    """The records are used in turn. Only the peeling thread offers one, and a change of state decides who gets it."""

    depth: int
    turns: I64  # how many records were offered, and how many of those a thread has looked at
    records: I64
    n_records: int
    record_words: int
    most_members: int
    record_of: I32  # for each vertex, its record's number plus one, or 0
    expected: I32  # the place in the order of removal of each vertex that is foreseen, or else `ALIVE`
    foreseen: I32  # those vertices, and then -1
    sets: I64  # for a commit

    @classmethod
    def allocate(cls, plan: Plan, threads: int, capacity: int) -> Lookahead:
        n, most = plan.n, min(capacity, LARGEST_WHOLE, _LONGEST_LISTS * plan.graph.links.max_degree)
        depth = min(_DEPTH * threads, max(2 * _DEPTH, n // _FORESEEN_SHARE))
        record_words = _HEADER + 3 * most + matrix_size(most) + 15 & -8
        records = np.empty((_RECORDS * depth, record_words), np.int64)
        records[:, _STATE] = _FREE
        return cls(
            depth=depth,
            turns=np.zeros(_TAKEN + 8, np.int64),
            records=records.ravel(),
            n_records=len(records),
            record_words=record_words,
            most_members=most,
            record_of=np.zeros(n, np.int32),
            expected=np.full(n, ALIVE, np.int32),
            foreseen=np.full(depth + 1, -1, np.int32),
            sets=np.empty(2 * (most // 64 + 1), np.int64),
        )


@inlined
def _record(ahead: Lookahead, number: int) -> I64:
    return ahead.records[number * ahead.record_words :]


@inlined
def _offer(ahead: Lookahead, root: int, position: I32) -> None:
    """Give a vertex the next record, unless a thread is at work in it, or the current round needs it."""
    number = ahead.turns[_OFFERED] % ahead.n_records
    record = _record(ahead, number)
    state = read_signal(record, _STATE)
    is_needed = state == _BEGUN or (state != _FREE and position[record[_ROOT]] != ALIVE)
    if not is_needed and change_signal(record, _STATE, state, _FREE):
        if state != _FREE:
            ahead.record_of[record[_ROOT]] = 0
        record[_ROOT], ahead.record_of[root] = root, number + 1
        set_signal(record, _STATE, _WAITING)
    set_signal(ahead.turns, _OFFERED, ahead.turns[_OFFERED] + 1)


@kernel
def foresee_removals(ahead: Lookahead, tiers: Tiers, position: I32, removed: int) -> None:
    """Offer the vertices with the lowest counts for a search."""
    foreseen, at = ahead.foreseen, 0
    while foreseen[at] >= 0:
        ahead.expected[foreseen[at]] = ALIVE
        at += 1
    tiers.n_foreseen = ahead.depth
    lowest_first, size = sort_lowest(tiers, ahead.depth)
    foreseen[size] = -1
    for at in range(size):
        foreseen[at], ahead.expected[lowest_first[at]] = lowest_first[at], removed + at + 1
    for at in range(size):
        if not ahead.record_of[foreseen[at]]:
            _offer(ahead, foreseen[at], position)


@inlined
def is_foreseen(ahead: Lookahead) -> bool:
    """Whether a record may be waiting for a thread."""
    return atomic_load(ahead.turns, _TAKEN) < atomic_load(ahead.turns, _OFFERED)


@inlined
def _fill_record(ahead: Lookahead, counter: Counter, record: I64) -> None:
    hood, solver, position, expected = counter.hood, counter.solver, counter.hood.tasks.marks, ahead.expected
    size, words, own_credit = hood.size, words_for(hood.size), solver.credit
    prepare_search(hood)
    searched, members = record[_HEADER:], record[_HEADER + words :]
    credit, rows, turn = members[size:], members[2 * size :], smaller(position[hood.root], expected[hood.root])
    for index in range(size):
        members[index], credit[index] = hood.members[index], 0
        goes_before = smaller(position[members[index]], expected[members[index]]) < turn
        hood.candidates[index >> 6] ^= bit(index) * goes_before
    for word in range(words):
        searched[word] = hood.candidates[word]
    for cell in range(size if words == 1 else words * stride(words)):
        rows[cell] = hood.rows[cell]
    solver.credit = credit
    record[_SIZE], record[_CLIQUES] = size, solve(solver, hood.rows, words, hood.candidates, 0, hood.most - 1)
    solver.credit = own_credit


@inlined
def search_ahead(ahead: Lookahead, counter: Counter) -> None:
    """Fill the next record that is on offer, unless another thread is quicker."""
    turn, hood = read_signal(ahead.turns, _TAKEN), counter.hood
    if turn >= read_signal(ahead.turns, _OFFERED) or not change_signal(ahead.turns, _TAKEN, turn, turn + 1):
        return
    record = _record(ahead, turn % ahead.n_records)
    if not change_signal(record, _STATE, _WAITING, _BEGUN):
        return
    before, is_declined = work_of(counter), False
    record[_SIZE] = record[_CLIQUES] = 0
    hood.sifted, hood.waiting[0], hood.task, hood.task_end = True, record[_ROOT], 0, 1
    while next_problem(hood):
        if hood.n_held == 2 or hood.size > ahead.most_members:
            is_declined, hood.branch = True, hood.branch_end
        else:
            _fill_record(ahead, counter, record)
    hood.sifted, record[_WORK] = False, 1 + work_of(counter) - before
    set_signal(record, _STATE, _DECLINED if is_declined else _READY)


@inlined
def is_begun(ahead: Lookahead, root: int) -> bool:
    """Whether a vertex whose turn has come is searched ahead. If not, it will not be."""
    if not ahead.record_of[root]:
        return False
    return not change_signal(_record(ahead, ahead.record_of[root] - 1), _STATE, _WAITING, _FREE)


@inlined
def _correct(counter: Counter, record: I64, actual: I64, child: I64) -> int:
    """Add and take away, one by one, the members that were foreseen wrongly. Returns the cliques.

    The credits that are taken away end up in the solver's own.
    """
    solver, size, words = counter.solver, record[_SIZE], words_for(record[_SIZE])
    searched, credit, rows = record[_HEADER:], record[_HEADER + words + size :], record[_HEADER + words + 2 * size :]
    cliques, lost = record[_CLIQUES], solver.credit
    for block in range(words):
        rest = searched[block] ^ actual[block]
        while rest:
            member = 64 * block + lowest(rest)
            rest = without_lowest(rest)
            searched[block] ^= bit(member)
            for word in range(words):
                child[word] = searched[word] & rows[word * stride(words) + member]
            is_added = (actual[block] & bit(member)) != 0
            solver.credit = credit if is_added else lost
            found = solve(solver, rows, words, child, 0, counter.hood.most - 2)
            solver.credit[member] += found
            cliques += found if is_added else -found
    solver.credit = lost
    return cliques


@inlined
def _commit(counter: Counter, record: I64, actual: I64) -> None:
    """Take a record's cliques off the counts, now that its root's place in the order is known."""
    position, lost = counter.hood.tasks.marks, counter.solver.credit
    root, size, words = record[_ROOT], record[_SIZE], words_for(record[_SIZE])
    members = record[_HEADER + words :]
    credit, n_wrong = members[size:], 0
    for word in range(words):
        later = 0
        for index in range(64 * word, size if word + 1 == words else 64 * word + 64):
            later |= bit(index) * (position[members[index]] > position[root])
        actual[word] = later
        n_wrong += popcount(later ^ record[_HEADER + word])
    if n_wrong * counter.hood.most <= size:
        counter.cliques += _correct(counter, record, actual, actual[words:])
    else:
        clear(credit, size)
        counter.solver.credit = credit
        counter.cliques += solve(counter.solver, members[2 * size :], words, actual, 0, counter.hood.most - 1)
        counter.solver.credit = lost
    for index in range(size):
        post(counter.ledger, members[index], credit[index] - lost[index])
        lost[index] = 0


@inlined
def commit_if_ready(ahead: Lookahead, counter: Counter, root: int) -> int:
    """For a root that `is_begun`. Returns the work of its search, 0 while that goes on, or -1 for a hub."""
    record = _record(ahead, ahead.record_of[root] - 1)
    state = read_signal(record, _STATE)
    if state == _BEGUN:
        return 0
    if state == _READY:
        _commit(counter, record, ahead.sets)
    set_signal(record, _STATE, _FREE)
    return record[_WORK] if state == _READY else -1
