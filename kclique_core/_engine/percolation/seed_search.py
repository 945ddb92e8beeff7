"""Every sink, and enough vertices for each that a community is the union over its sinks.

A clique with two loose members can descend and keep any one of its vertices. So each vertex of a community is in a
*seed* of it, a clique in which no other member is loose. The search lists a few more than those: it looks for
replacements only among the earlier neighbours of a clique's last vertex, its *root*.

A vertex that is adjacent to a whole clique makes all later members loose. So a seed holds the pivot or one of its
non-neighbours, as a maximal clique does, but the search ends at depth k.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, Struct, entry, inlined, kernel
from ..._native.words import (
    atomic_add,
    atomic_load,
    bit,
    clear,
    first_bits,
    larger,
    lowest,
    popcount,
    prefetch,
    scramble,
    shift_down,
    smaller,
    without_lowest,
    words_for,
)
from ..graph.sorted_lists import insert
from ..running.pool import DONE, NEXT, STOP
from .clique_set import FULL, CliqueSet, number_of
from .descent import SPARE, Ranked, descend

VERTEX = 2**32 - 1  # a key has a sink above these bits, and a vertex in them

_FIRST_ROOM = 1 << 14  # sinks; the sets grow when they are full
_PATHS = 40  # of a probe

# A frame has four sets. The vertices adjacent to all held ones; those of them that are still candidates; those that
# can replace one held vertex; and the candidates to branch on.
_CANDIDATES, _REPLACING, _BRANCHES, _SETS = range(1, 5)


class SeedSearch(Struct):
    graph: Ranked
    k: int
    control: I64
    roots: I32
    runs: I64  # where each starts and ends in `roots`
    n_runs: int
    at: int = 0  # the place of the current root
    end: int = 0

    members: I32  # the root's earlier neighbours
    words: int = 0
    slots: I32
    found: I32
    rows: I64
    frames: I64
    held: I32
    clique: I32

    sinks: CliqueSet
    keys: I64
    n_keys: int = 0
    most_keys: int
    last_sinks: I32  # for each vertex, that of its last key plus one
    is_full: bool = False
    steps: int = 0  # the members of matrices and the branches so far

    @classmethod
    def allocate(cls, graph: Ranked, k: int, control: I64, roots: I32, runs: I64) -> SeedSearch:
        most = int(graph.n_before.max())
        words = most // 64 + 1
        return cls(
            graph=graph,
            k=k,
            control=control,
            roots=roots,
            runs=runs,
            n_runs=len(runs),
            members=graph.ids,
            slots=np.zeros(graph.n, np.int32),
            found=np.empty(most + SPARE, np.int32),
            rows=np.empty(most * words + SPARE, np.int64),
            frames=np.empty(k * _SETS * words + SPARE, np.int64),
            held=np.empty(k + SPARE, np.int32),
            clique=np.empty(k + SPARE, np.int32),
            sinks=CliqueSet.allocate(_FIRST_ROOM, k),
            keys=np.empty(_FIRST_ROOM + len(roots), np.int64),
            most_keys=_FIRST_ROOM + len(roots),
            last_sinks=np.zeros(graph.n, np.int32),
        )


@inlined
def _first(members: I64, words: int) -> int:
    """The smallest member of a set, or a number beyond all."""
    for word in range(words):
        if members[word]:
            return 64 * word + lowest(members[word])
    return 64 * words


@kernel
def _note_seed(search: SeedSearch, loose: int) -> None:
    """`clique` has all but the root."""
    search.clique[search.k - 1] = search.roots[search.at]
    has_moved = descend(search.graph, search.clique, search.k)
    sink = number_of(search.sinks, search.clique, search.k)
    if sink == FULL or search.n_keys == search.most_keys:
        search.is_full = True
    elif has_moved and search.last_sinks[loose] != sink + 1:
        search.keys[search.n_keys], search.last_sinks[loose] = sink << 32 | loose, sink + 1
        search.n_keys += 1


@kernel
def _record(search: SeedSearch, frame: I64, last: int) -> None:
    """Note the held clique, unless it has two loose members. `last` is the largest of `held`."""
    k, words, held, clique = search.k, search.words, search.held, search.clique
    root, replacing = search.roots[search.at], frame[_REPLACING * words :]
    common, replacement, loose = _first(frame, words), _first(replacing, words), root
    if common < last or (common < 64 * words and replacement < 64 * words):
        return
    if replacement < 64 * words:
        at = 0
        while search.rows[replacement * words + (held[at] >> 6)] & bit(held[at]):
            at += 1
        for word in range(words):
            if replacing[word] & search.rows[held[at] * words + word]:
                return
        loose = search.members[held[at]]
    for at in range(k - 1):
        insert(clique, at, search.members[held[at]])
    _note_seed(search, loose)


@inlined
def _choose_pivot(search: SeedSearch, frame: I64, last: int) -> int:
    """Of the common neighbours that would make a member besides the root loose, the one with the most candidates."""
    words, rows = search.words, search.rows
    candidates = frame[_CANDIDATES * words :]
    limit, pivot, most = larger(last, _first(candidates, words)) + 1, 0, -1
    for block in range(words_for(limit)):
        rest = frame[block] & first_bits(limit - 64 * block)
        while rest:
            vertex, degree = 64 * block + lowest(rest), 0
            rest = without_lowest(rest)
            for word in range(words):
                degree += popcount(candidates[word] & rows[vertex * words + word])
            if degree > most:
                pivot, most = vertex, degree
    return pivot


@inlined
def _find_branches(search: SeedSearch, frame: I64, needed: int, last: int) -> int:
    """Fill the frame's branches, and return the pivot."""
    words = search.words
    pivot = _choose_pivot(search, frame, last) if needed > 1 else _first(frame, words)
    for word in range(words):
        frame[_BRANCHES * words + word] = branches = frame[words + word] & ~search.rows[pivot * words + word]
        search.steps += popcount(branches)
    return pivot


@inlined
def _hold(search: SeedSearch, frame: I64, vertex: int) -> int:
    """Move a vertex from the candidates into the next frame, and return the number of that frame's."""
    words, size = search.words, 0
    row, child = search.rows[vertex * words :], frame[_SETS * words :]
    frame[words + (vertex >> 6)] ^= bit(vertex)
    for word in range(words):
        child[word], child[words + word] = frame[word] & row[word], frame[words + word] & row[word]
        missing = frame[word] & ~row[word] & first_bits(larger(vertex - 64 * word, 0))
        child[_REPLACING * words + word] = frame[_REPLACING * words + word] & row[word] | missing
        size += popcount(child[words + word])
    return size


@inlined
def _is_sure_to_be_loose(search: SeedSearch, child: I64, vertex: int, pivot: int) -> bool:
    """Whether the pivot can replace a branch's vertex, whichever candidates follow."""
    words, missed = search.words, 0
    for word in range(words):
        missed |= child[words + word] & ~search.rows[pivot * words + word]
    return pivot < vertex and not missed


@kernel
def _extend(search: SeedSearch, frame: I64, n_held: int, last: int, n_loose: int) -> None:
    words, rows, needed = search.words, search.rows, search.k - 2 - n_held  # after the next vertex
    pivot, child = _find_branches(search, frame, needed, last), frame[_SETS * words :]
    for block in range(words):
        rest = frame[_BRANCHES * words + block]
        while rest:
            vertex, others = 64 * block + lowest(rest), 0
            rest = without_lowest(rest)
            if needed == 0 and vertex != pivot:  # the pivot makes it loose, so nothing else may be
                for word in range(words):
                    others |= (frame[word] | frame[_REPLACING * words + word]) & rows[vertex * words + word]
            if others or _hold(search, frame, vertex) < needed:
                continue
            search.held[n_held] = vertex
            if needed == 0:
                _record(search, child, larger(last, vertex))
                continue
            surely_loose = n_loose + _is_sure_to_be_loose(search, child, vertex, pivot)
            if surely_loose < 2:
                _extend(search, child, n_held + 1, larger(last, vertex), surely_loose)
                if search.is_full or atomic_load(search.control, STOP):
                    return


@kernel
def _fill_matrix(search: SeedSearch, root: int) -> bool:
    """Returns whether the members are a clique."""
    graph, slots, found, rows = search.graph, search.slots, search.found, search.rows
    search.members = members = graph.ids[graph.offsets[root] :]
    size = graph.n_before[root]
    search.words = words = words_for(size)
    clear(rows, size * words)
    n_edges, search.steps = 0, search.steps + size
    for index in range(size):
        slots[members[index]] = index + 1
        prefetch(graph.ids, graph.offsets[members[index]])
    for index in range(1, size):
        others, count = graph.ids[graph.offsets[members[index]] :], 0
        for at in range(graph.n_before[members[index]]):
            found[count] = slot = slots[others[at]]
            count += slot != 0
        n_edges += count
        for at in range(count):
            other = found[at] - 1
            rows[index * words + (other >> 6)] |= bit(other)
            rows[other * words + (index >> 6)] |= bit(index)
    for index in range(size):
        slots[members[index]] = 0
    return 2 * n_edges == size * (size - 1)


@inlined
def _first_frame(search: SeedSearch, root: int) -> I64:
    words, frame = search.words, search.frames
    for word in range(words):
        frame[word] = frame[words + word] = first_bits(search.graph.n_before[root] - 64 * word)
        frame[_REPLACING * words + word] = 0
    return frame


@entry
def probe(search: SeedSearch, root: int) -> float:
    """Knuth's estimate of a root's steps, from random paths."""
    size = search.graph.n_before[root]
    if _fill_matrix(search, root):
        return float(size)
    words, total = search.words, 0.0
    for _ in range(_PATHS):
        frame, weight, last, n_loose = _first_frame(search, root), 1.0, 0, 0
        for needed in range(search.k - 2, -1, -1):
            before = search.steps
            pivot = _find_branches(search, frame, needed, last)
            weight *= search.steps - before
            total += weight
            if weight == 0:
                break
            branches = frame[_BRANCHES * words :]
            for _ in range(shift_down(scramble(search.steps), 1) % (search.steps - before)):
                vertex = _first(branches, words)
                branches[vertex >> 6] ^= bit(vertex)
                frame[words + (vertex >> 6)] ^= bit(vertex)
            vertex = _first(branches, words)
            if _hold(search, frame, vertex) < needed:
                break
            frame, last = frame[_SETS * words :], larger(last, vertex)
            n_loose += _is_sure_to_be_loose(search, frame, vertex, pivot)
            if n_loose == 2:
                break
    return size + total / _PATHS


@inlined
def _read_ahead(search: SeedSearch) -> None:
    graph, roots, last = search.graph, search.roots, search.end - 1
    far, near, coming = (
        roots[smaller(search.at + 3, last)],
        roots[smaller(search.at + 2, last)],
        roots[smaller(search.at + 1, last)],
    )
    prefetch(graph.offsets, far)
    prefetch(graph.n_before, far)
    prefetch(graph.ids, graph.offsets[near])
    for at in range(graph.offsets[coming], graph.offsets[coming] + graph.n_before[coming]):
        prefetch(graph.offsets, graph.ids[at])
        prefetch(graph.n_before, graph.ids[at])


@entry
def search_roots(search: SeedSearch) -> None:
    """Go on until the end, or until the sinks or the keys have no room. The current root is then searched again."""
    search.is_full = False
    while not atomic_load(search.control, STOP):
        if search.at == search.end:
            run = atomic_add(search.control, NEXT, 1)
            if run >= search.n_runs:
                return
            search.at, search.end = search.runs[2 * run], search.runs[2 * run + 1]
        _read_ahead(search)
        root = search.roots[search.at]
        if _fill_matrix(search, root):
            for at in range(search.k - 1):
                search.clique[at] = search.members[at]
            _note_seed(search, root)
        else:
            _extend(search, _first_frame(search, root), 0, 0, 0)
        if search.is_full:
            return
        search.at += 1
        if search.at == search.end:
            atomic_add(search.control, DONE, 1)
