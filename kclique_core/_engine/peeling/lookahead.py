"""Searches for vertices that are about to be peeled, done ahead on all threads.

Most rounds remove too few vertices to share out. So the vertices with the lowest counts are searched before their turn,
each as if those below it were gone, and their matrices and credits are kept. When a vertex's turn comes, a few of its
neighbours have fared otherwise, and only the cliques through those are searched again. The outcome is exact.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined
from ..._native.words import atomic_add, bit, clear, lowest, popcount, stride, without_lowest, words_for
from ..counting.narrow import Counter, post
from ..graph.lists import NO_IDS
from ..running.pool import run_together
from ..search.neighbourhood import next_problem, prepare_search
from ..search.solver import solve

_NOT_READY = -1
_NO_CLIQUES = 0  # the place of a record without members
_WORDS = 1 << 20  # for all records, and this many more for each thread
_HEADER = 2  # a record: its size and cliques; the members that were searched; all members; their credits; the matrix


class _Records(Struct):
    place_of: I32  # in `words`, or _NOT_READY
    turn: I32  # when each vertex is expected to go, as a negative number; 0 for no time soon
    words: I64
    n_words: int
    used: I64
    sets: I64  # for `_commit`


class Searcher(Struct):
    counter: Counter
    records: _Records
    batch: I32 = NO_IDS  # for `commit_ready`
    n_batch: int = 0
    n_committed: int = 0


@entry
def _search_ahead(searcher: Searcher) -> None:
    records, hood, solver = searcher.records, searcher.counter.hood, searcher.counter.solver
    own_credit = solver.credit
    while next_problem(hood):
        size, words = hood.size, words_for(hood.size)
        cells = size if words == 1 else words * stride(words)
        length = _HEADER + words + 2 * size + cells
        place = atomic_add(records.used, 0, length + 7 & -8)
        if hood.n_held == 2 or place + length > records.n_words:  # a hub, or no room
            records.place_of[hood.root], hood.branch = _NOT_READY, hood.branch_end
            continue
        prepare_search(hood)
        record, turn = records.words[place:], records.turn[hood.root]
        searched, members = record[_HEADER:], record[_HEADER + words :]
        credit, rows = members[size:], members[2 * size :]
        for index in range(size):
            members[index], credit[index] = hood.members[index], 0
            hood.candidates[index >> 6] ^= bit(index) * (records.turn[members[index]] < turn)
        for word in range(words):
            searched[word] = hood.candidates[word]
        for cell in range(cells):
            rows[cell] = hood.rows[cell]
        solver.credit = credit
        record[0], record[1] = size, solve(solver, hood.rows, words, hood.candidates, 0, hood.most - 1)
        records.place_of[hood.root] = place
    solver.credit = own_credit


@inlined
def _correct(counter: Counter, record: I64, actual: I64, child: I64) -> int:
    """Add and take away, one by one, the members that were foreseen wrongly. Returns the cliques.

    The credits that are taken away end up in the solver's own.
    """
    solver, size, words = counter.solver, record[0], words_for(record[0])
    searched, credit, rows = record[_HEADER:], record[_HEADER + words + size :], record[_HEADER + words + 2 * size :]
    cliques, lost = record[1], solver.credit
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
def _commit(counter: Counter, records: _Records, root: int) -> None:
    """Take the cliques of a vertex that is ready off the counts, now that its place in the order is known."""
    record, position, lost = records.words[records.place_of[root] :], counter.hood.tasks.marks, counter.solver.credit
    size, words, actual = record[0], words_for(record[0]), records.sets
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
        post(counter.ledger, position, members[index], credit[index] - lost[index], True)
        lost[index] = 0


@entry
def commit_ready(searcher: Searcher) -> None:
    """Deal with the vertices of a round that were searched ahead, and leave the others at its end."""
    batch, done = searcher.batch, 0
    for at in range(searcher.n_batch):
        vertex = batch[at]
        if searcher.records.place_of[vertex] != _NOT_READY:
            _commit(searcher.counter, searcher.records, vertex)
            batch[at] = batch[done]
            batch[done] = vertex
            done += 1
    searcher.n_committed = done


class Lookahead:
    def __init__(self, counters: list[Counter], n: int) -> None:
        n_words = min(_WORDS * (1 + len(counters)), 2**30)
        self._records = _Records(
            place_of=np.full(n, _NOT_READY, np.int32),
            turn=np.zeros(n, np.int32),
            words=np.empty(n_words, np.int64),
            n_words=n_words,
            used=np.full(1, 8, np.int64),
            sets=np.empty(2 * len(counters[0].hood.candidates), np.int64),
        )
        self._records.words[:_HEADER] = 0
        self._tasks = counters[0].hood.tasks
        self.searchers = [Searcher(counter=counter, records=self._records) for counter in counters]
        self._jobs = [partial(_search_ahead, searcher) for searcher in self.searchers]
        self._ready: list[I32] = []

    def prepare(self, expected: I32, most: int) -> int:
        """Search the first `most` of these vertices that are not ready, and return how many those were."""
        records = self._records
        if 4 * records.used[0] > 3 * records.n_words:
            records.place_of[np.concatenate(self._ready)] = _NOT_READY
            records.used[0], self._ready = 8, []
        roots = expected[records.place_of[expected] == _NOT_READY][:most]
        self._ready.append(roots)
        records.turn[expected] = np.arange(-len(expected), 0, dtype=np.int32)
        records.place_of[roots] = _NO_CLIQUES
        self._tasks.assign(roots, None, len(self._jobs))
        self._tasks.chunk = 1 + len(roots) // (32 * len(self._jobs))
        run_together(self._jobs)
        records.turn[expected] = 0
        return len(roots)
