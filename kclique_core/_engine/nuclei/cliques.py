"""The search around an r-clique for its s-cliques, for any r and s, by pivoting and at any size.

Some *fixed* vertices, usually the r-clique's, leave a set of candidates, and the pivot tree of those gives leaves.
The r-cliques that are gone rule out candidates and edges beforehand. One with three or more candidates in it can
only be met inside a leaf, which is then split into pieces that avoid it.

A piece with p pivots that needs j of them has C(p - t, j - t) s-cliques through a *subset* of its vertices with t
pivots. So has each r-clique made of that subset and fixed vertices. A large clique goes in one round, and needs no
search: an r-clique that is still to be told of a loss has only vertices that are in such r-cliques.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U32, Struct, entry, inlined, kernel
from ..._native.words import (
    atomic_add,
    atomic_load,
    atomic_swap,
    bit,
    larger,
    lowest,
    smaller,
    stride,
    without_lowest,
    words_for,
)
from ..graph.adjacency import Adjacency
from ..graph.oriented import LARGEST_WHOLE
from ..graph.sorted_lists import common_neighbours, insert, intersect
from ..matrices.matrix import pair_index
from ..matrices.state import capped_binomials
from ..running.pool import STOP
from ..search.leaves import Walker, step
from ..search.neighbourhood import fill_matrix, release_slots
from ..search.tasks import Plan, Tasks
from ..search.wide import Binomials, add_to_shared, binomial
from .clique_index import CliqueIndex, number_with
from .queue import COUNT, NEAR, RETIRE, REVIVE, SEARCH, Queue, append, claim, outermost, touch
from .rounds import Searcher

NO_LIMBS = np.empty((0, 0), np.uint32)

_SENTINEL = 2**31 - 1
_CHECK, _ADD, _ADD_WIDE = range(3)  # what to do with an r-clique


class _Search(Struct):
    queue: Queue
    index: CliqueIndex
    s: int
    offsets: I64
    ids: I32
    waiting: I32  # for each vertex, its r-cliques that are not removed
    own: int = 0  # the value of the r-clique whose search this is

    fixed: I32
    n_fixed: int = 0
    candidates: I32
    branch: I32  # a part of too many candidates
    walker: Walker
    pieces: I32  # a stack, each with the held members first
    chosen: I32  # a subset, as places in a piece
    subset: I32  # the same as ascending vertices
    choice: I32  # some fixed vertices, as places
    part: I32

    # Subsets of up to two members are summed here, and posted when the problem is done.
    total: int = 0
    singles: I64
    pairs: I64
    binomials: I64

    # Beyond 64 bits the amounts go to `sums`, and the queue's `near` lists the r-cliques that got any.
    limbs: int
    sums: U32
    wide_binomials: Binomials
    wide_amount: U32


@inlined
def _use(search: _Search, item: int, action: int, amount: int) -> bool:
    queue = search.queue
    value = queue.values[item]
    if action == _CHECK:
        return value > search.own
    if action == _ADD_WIDE:
        if value >= 0:
            add_to_shared(search.sums[item * search.limbs :], search.wide_amount, amount)
            if queue.phase == SEARCH and not atomic_swap(queue.values, item, 1):
                append(queue, queue.near, NEAR, item)
    elif queue.phase == COUNT:
        atomic_add(queue.values, item, amount)
    else:
        touch(queue, item, value, amount)
    return True


@kernel
def _with_fixed(search: _Search, size: int, action: int, amount: int) -> bool:
    """Use each r-clique made of the first `size` of `subset` and fixed vertices. False if a check fails."""
    choice, part, taken = search.choice, search.part, search.index.r - size
    if taken < 0 or taken > search.n_fixed:
        return True
    for at in range(taken):
        choice[at] = at
    choice[taken], part[taken], search.subset[size] = search.n_fixed, _SENTINEL, _SENTINEL
    while True:
        for at in range(taken):
            part[at] = search.fixed[choice[at]]
        if not _use(search, number_with(search.index, part, search.subset), action, amount):
            return False
        at = taken - 1
        while at >= 0 and choice[at] + 1 == choice[at + 1]:
            at -= 1
        if at < 0:
            return True
        choice[at] += 1
        for later in range(at + 1, taken):
            choice[later] = choice[later - 1] + 1


@kernel
def _name_subset(search: _Search, piece: I32, size: int) -> None:
    for at in range(size):
        insert(search.subset, at, search.walker.hood.members[piece[search.chosen[at]]])


@inlined
def _cliques_with(search: _Search, pivots: int, needed: int) -> int:
    """A flood asks only whether there are any."""
    return 1 if search.queue.node else search.binomials[(pivots + 1) * (search.s + 1) + needed]


@kernel
def _post(search: _Search, size: int, pivots: int, needed: int) -> None:
    if search.limbs:
        search.wide_amount, length = binomial(search.wide_binomials, pivots, needed)
        _with_fixed(search, size, _ADD_WIDE, length)
    else:
        _with_fixed(search, size, _ADD, _cliques_with(search, pivots, needed))


@kernel
def _credit_subsets(search: _Search, piece: I32, n_held: int, end: int, needed: int, size: int, taken: int) -> None:
    """Credit the subsets that extend the `size` chosen members, of which `taken` are pivots."""
    members, chosen, r = search.walker.hood.members, search.chosen, search.index.r
    spare = larger(0, r - search.n_fixed - size - 1)  # a subset needs this many more to make an r-clique
    for at in range(chosen[size - 1] + 1 if size else 0, (end if taken < needed else smaller(n_held, end)) - spare):
        if not search.waiting[members[piece[at]]]:
            continue
        chosen[size], pivots = at, taken + (at >= n_held)
        if size > 1 or search.limbs:
            if not spare:
                _name_subset(search, piece, size + 1)
                _post(search, size + 1, end - n_held - pivots, needed - pivots)
        elif size:
            search.pairs[pair_index(piece[chosen[0]], piece[at])] += _cliques_with(
                search, end - n_held - pivots, needed - pivots
            )
        else:
            search.singles[piece[at]] += _cliques_with(search, end - n_held - pivots, needed - pivots)
        if size + 1 < r and not atomic_load(search.queue.control, STOP):
            _credit_subsets(search, piece, n_held, end, needed, size + 1, pivots)


@kernel
def _find_gone(search: _Search, piece: I32, n_held: int, end: int, needed: int, size: int, taken: int) -> int:
    """Choose a subset of three or more that is in an r-clique that is gone, and return its size, or 0."""
    for at in range(search.chosen[size - 1] + 1 if size else 0, end if taken < needed else n_held):
        search.chosen[size] = at
        if size >= 2:
            _name_subset(search, piece, size + 1)
            if not _with_fixed(search, size + 1, _CHECK, 0):
                return size + 1
        if size + 1 < search.index.r and not atomic_load(search.queue.control, STOP):
            found = _find_gone(search, piece, n_held, end, needed, size + 1, taken + (at >= n_held))
            if found:
                return found
    return 0


@kernel
def _settle(search: _Search, piece: I32, n_held: int, end: int, needed: int, may_be_gone: bool) -> None:
    if needed < 0 or needed > end - n_held or atomic_load(search.queue.control, STOP):
        return
    size = _find_gone(search, piece, n_held, end, needed, 0, 0) if may_be_gone else 0
    if size == 0:
        if search.limbs:
            _post(search, 0, end - n_held, needed)
        else:
            search.total += _cliques_with(search, end - n_held, needed)
        _credit_subsets(search, piece, n_held, end, needed, 0, 0)
        return
    # Bring the subset's pivots to the front. A clique that avoids it holds some of them and lacks the next.
    n_pivots = 0
    for at in range(size):
        place, front = search.chosen[at], n_held + n_pivots
        if place >= n_held:
            piece[front], piece[place] = piece[place], piece[front]
            n_pivots += 1
    for held in range(n_held, n_held + n_pivots):
        for at in range(end - 1):
            piece[end + at] = piece[at + (at >= held)]
        _settle(search, piece[end:], held, end - 1, needed - (held - n_held), may_be_gone)


@kernel
def _drop_gone_edges(search: _Search) -> None:
    hood = search.walker.hood
    words = words_for(hood.size)
    for word in range(words):
        for row in range(hood.size):
            rest = hood.arcs[word * stride(words) + row]
            while rest:
                column = 64 * word + lowest(rest)
                rest = without_lowest(rest)
                search.subset[0], search.subset[1] = (
                    hood.members[smaller(row, column)],
                    hood.members[larger(row, column)],
                )
                if not _with_fixed(search, 2, _CHECK, 0):
                    hood.arcs[word * stride(words) + row] ^= bit(column)


@kernel
def _post_sums(search: _Search, with_pairs: bool) -> None:
    hood = search.walker.hood
    if search.total:
        _with_fixed(search, 0, _ADD, search.total)
    search.total = 0
    for row in range(hood.size):
        if search.singles[row] or with_pairs:
            pairs = search.pairs[pair_index(row, 0) :]
            for column in range(row if with_pairs else 0):
                if pairs[column]:
                    search.subset[0], search.subset[1] = hood.members[column], hood.members[row]
                    _with_fixed(search, 2, _ADD, pairs[column])
                    pairs[column] = 0
            if search.singles[row]:
                search.subset[0] = hood.members[row]
                _with_fixed(search, 1, _ADD, search.singles[row])
            search.singles[row] = 0


@inlined
def _first_unjoined(search: _Search, members: I32, at: int, size: int) -> int:
    """For a flood of vertices: skip the members that it has or that are sure to join it."""
    queue = search.queue
    while at < size:
        value = queue.values[members[at]]
        if not (value < 0 or search.singles[at] or (value > 0 and outermost(queue, value) == queue.node)):
            break
        at += 1
    return at


@kernel
def _solve(search: _Search, members: I32, size: int) -> None:
    """Post the s-cliques of the fixed vertices and some of these, each of which may join the fixed ones."""
    walker, queue, r = search.walker, search.queue, search.index.r
    hood, needed, checking = walker.hood, search.s - search.n_fixed, queue.phase != COUNT
    if size < needed:
        return
    if needed == 1:
        for at in range(size):
            search.subset[0] = members[at]
            _post(search, 1, 0, 0)
        if search.limbs:
            _post(search, 0, size, 1)
        else:
            _with_fixed(search, 0, _ADD, size)
        return
    floods_vertices = r == 1 and queue.node != 0 and search.n_fixed == 1
    unjoined = _first_unjoined(search, members, 0, size) if floods_vertices else 0
    if unjoined == size:
        return
    hood.members, hood.least, hood.most = members, needed + 1, needed + 1  # one held vertex stands for the fixed ones
    hood.n_held, hood.whole = 1, True
    fill_matrix(hood, size)
    if checking and r > 1:
        _drop_gone_edges(search)
    while unjoined < size and not atomic_load(queue.control, STOP):
        if step(walker):
            n_held = walker.n_held - 1
            for at in range(n_held):
                search.pieces[at] = walker.held[at + 1]
            for at in range(walker.n_pivots):
                search.pieces[n_held + at] = walker.pivots[at]
            may_be_gone = checking and r > 2 and needed > 2
            _settle(search, search.pieces, n_held, n_held + walker.n_pivots, needed - n_held, may_be_gone)
            if floods_vertices:
                unjoined = _first_unjoined(search, members, unjoined, size)
        if walker.depth == 0:
            break
    walker.depth = 0
    _post_sums(search, r > 1)
    release_slots(hood)


@kernel
def _keep_joinable(search: _Search, vertices: I32, size: int) -> int:
    kept = 0
    for at in range(size):
        search.subset[0] = vertices[kept] = vertices[at]
        kept += _with_fixed(search, 1, _CHECK, 0)
    return kept


@kernel
def _search_around(search: _Search, item: int) -> None:
    r, fixed, candidates, hood = search.index.r, search.fixed, search.candidates, search.walker.hood
    clique = search.index.rows[item * r :]
    size = common_neighbours(search.offsets, search.ids, clique, r, candidates)
    n_waiting = 0
    for at in range(size):
        n_waiting += search.waiting[candidates[at]] != 0
    for at in range(r):
        fixed[at] = clique[at]
        n_waiting += n_waiting != 0 and search.waiting[clique[at]] != 0
    if n_waiting < r or size < search.s - r:
        return
    search.n_fixed = r
    size = _keep_joinable(search, candidates, size)
    if size <= hood.capacity or search.s == r + 1:
        _solve(search, candidates, size)
        return
    # Too many for a matrix: fix each candidate in turn, with those that it points to.
    offsets, ids = hood.links.offsets, hood.links.ids
    search.n_fixed = r + 1
    for at in range(size):
        vertex = candidates[at]
        for place in range(r):
            fixed[place] = clique[place]
        insert(fixed, r, vertex)
        count = intersect(
            ids[offsets[vertex] :], offsets[vertex + 1] - offsets[vertex], candidates, size, search.branch
        )
        _solve(search, search.branch, _keep_joinable(search, search.branch, count))


@entry
def _search(search: _Search) -> None:
    queue, rows, r, links = search.queue, search.index.rows, search.index.r, search.walker.hood.links
    first, last = claim(queue)
    while first < last:
        for at in range(first, last):
            if queue.phase == COUNT:
                search.fixed[0], search.n_fixed = at, 1
                _solve(search, links.ids[links.offsets[at] :], links.offsets[at + 1] - links.offsets[at])
            elif queue.phase == SEARCH:
                search.own = at - queue.n
                if queue.level:
                    _search_around(search, queue.order[at])
            elif queue.phase == REVIVE or queue.phase == RETIRE:
                for place in range(r):
                    atomic_add(search.waiting, rows[queue.order[at] * r + place], 1 if queue.phase == REVIVE else -1)
        first, last = claim(queue)


def clique_searcher(
    graph: Adjacency, plan: Plan, index: CliqueIndex, s: int, alive: bool, sums: U32 = NO_LIMBS
) -> Searcher:
    """A searcher on plain lists and a plan without hubs, with all r-cliques alive or none.

    With `sums`, a row of limbs for each r-clique, the amounts are added there.
    """
    waiting = np.bincount(index.rows.ravel() if alive else [], minlength=graph.n).astype(np.int32)
    largest, r = plan.clique_bound + 1, index.r
    binomials = capped_binomials(max(largest, min(graph.max_degree, LARGEST_WHOLE)), s + 1)

    def new_state(queue: Queue) -> _Search:
        walker = Walker.allocate(plan, graph, Tasks(control=queue.control), s, s)
        room = walker.hood.capacity + 2
        return _Search(
            queue=queue,
            index=index,
            s=s,
            offsets=graph.offsets,
            ids=graph.data,
            waiting=waiting,
            walker=walker,
            fixed=np.empty(r + 2, np.int32),
            chosen=np.empty(r + 2, np.int32),
            subset=np.empty(r + 2, np.int32),
            choice=np.empty(r + 2, np.int32),
            part=np.empty(r + 2, np.int32),
            candidates=np.empty(graph.max_degree, np.int32),
            branch=np.empty(room, np.int32),
            pieces=np.empty(room * (room + 1) // 2, np.int32),
            singles=np.zeros(room, np.int64),
            pairs=np.zeros(room * room // 2 if r > 1 else 1, np.int64),
            binomials=binomials,
            limbs=sums.shape[1],
            sums=sums,
            wide_binomials=Binomials.allocate(sums.shape[1]),
            wide_amount=NO_LIMBS,
        )

    return Searcher(_search, new_state, 1000 * r, 10 * r, retires=True)
