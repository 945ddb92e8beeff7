"""Roots with up to sixteen members, a chunk of tasks at a time.

Most roots of a sparse graph are that small. One by one, they would cost little but cache misses and mispredicted
loops. So each step here is a flat loop over the whole chunk, whose loads overlap, and a member's row comes from
comparing its list with all the members at once. Larger roots are left to `next_problem`.
"""

from __future__ import annotations

import numpy as np

from ..._native import I32, I64, U16, Struct, inlined, kernel
from ..._native.lanes import clear_eight
from ..._native.short_lists import (
    NO_MEMBER,
    copy_chosen,
    copy_sixteen,
    count_up_sixteen,
    eight_among,
    fill_sixteen,
    sixteen_among,
    sixteen_within,
)
from ..._native.squares import (
    closing_of_eight,
    closing_of_sixteen,
    halved,
    load_square,
    row_sizes,
    store_clique,
    store_wide,
    sum_of_rows,
    with_reverses,
)
from ..._native.words import first_bits, popcount, prefetch
from ..graph.lists import DECODED_AHEAD, Reader, decode_list, look_up, prefetch_list, read_list
from .neighbourhood import Neighbourhood
from .solver import Solver, solve
from .tasks import ALIVE, EVERY, LARGEST_CHUNK, kept_marks

MOST_SMALL = 16
LONGEST_SIFTED = 128  # of a longer list, too many are likely to be kept
_NO_SIZE = 2**31 - 1  # that of such a list
_CELLS = MOST_SMALL * (LARGEST_CHUNK + 1) + LONGEST_SIFTED
_AHEAD = 12


class SmallRoots(Struct):
    """One thread's chunk. Each small root has a *slot* of sixteen *cells*, one for each member.

    Afterwards `solved` has the slots with cliques, `cliques` their counts, and `credited` their members' cells.
    """

    entries: I32  # the roots' lists
    marks: I32  # of those entries
    roots: I32
    sizes: I32
    known: I32  # the size again, if the members are known to be a clique, and else 0
    cliques: I64
    members: I32
    rows: U16
    credit: I64

    narrow: U16  # the slots with up to eight members
    n_narrow: int = 0
    wide: U16
    n_wide: int = 0
    cells: U16
    starts: I64  # of what is left of each list, and its length << 16 | its cell
    lengths: I64

    solved: U16
    n_solved: int = 0
    credited: U16
    n_credited: int = 0

    @classmethod
    def allocate(cls) -> SmallRoots:
        entries, marks = np.empty((2, LONGEST_SIFTED * LARGEST_CHUNK + 16), np.int32)
        roots, sizes, known, members = np.empty((4, _CELLS), np.int32)
        rows, narrow, wide, cells, solved, credited = np.empty((6, _CELLS), np.uint16)
        cliques, credit, starts, lengths = np.empty((4, _CELLS), np.int64)
        return cls(
            entries=entries,
            marks=marks,
            roots=roots,
            sizes=sizes,
            known=known,
            cliques=cliques,
            members=members,
            rows=rows,
            credit=credit,
            narrow=narrow,
            wide=wide,
            cells=cells,
            starts=starts,
            lengths=lengths,
            solved=solved,
            credited=credited,
        )


@inlined
def _n_slots(filled: int) -> int:
    return (filled & 0xFF) + (filled >> 8 & 0xFF)


@inlined
def _place(small: SmallRoots, hood: Neighbourhood, root: int, size: int, filled: int) -> int:
    """File a root whose members are in the next slot. The bytes of `filled` count the narrow, wide and waiting."""
    slot = _n_slots(filled)
    small.roots[slot], small.sizes[slot] = root, size
    small.narrow[filled & 0xFF] = small.wide[filled >> 8 & 0xFF] = slot
    hood.waiting[filled >> 16] = root
    return filled + ((size + 1 >= hood.least) << 8 * ((size > 8) + (size > MOST_SMALL)))


@kernel
def _sift_by_marks(small: SmallRoots, hood: Neighbourhood, n_roots: int) -> int:
    """The lists are copied one after another, so that all their marks are fetched in one loop.

    While peeling, many a root's count shows that its live neighbours are a clique. Their lists are then never read.
    """
    tasks, around, waiting, ends, entries = hood.tasks, hood.around, hood.waiting, small.lengths, small.entries
    length = filled = start = 0
    for index in range(n_roots):
        prefetch_list(around, waiting[index])
        prefetch(around.ids, around.offsets[waiting[index] + 1] - 1)
        prefetch(tasks.counts, waiting[index])
    for index in range(n_roots):
        neighbours, degree = read_list(around, waiting[index])
        size = degree if degree <= LONGEST_SIFTED else 0
        for at in range(0, size, 16):
            copy_sixteen(neighbours[at:], size - at, entries[length + at :])
        ends[index] = length = length + size
    look_up(tasks.marks, entries, length, small.marks)
    for index in range(n_roots):
        root, end, members, size = waiting[index], ends[index], small.members[MOST_SMALL * _n_slots(filled) :], 0
        low, high = kept_marks(tasks, root)
        n_alive = 0
        for at in range(start, end, 16):
            kept = sixteen_within(small.marks[at:], low, high) & first_bits(end - at)
            n_alive += popcount(sixteen_within(small.marks[at:], tasks.gone, ALIVE) & first_bits(end - at))
            size += copy_chosen(entries[at:], kept & 0xFF, members[size:])
            size += copy_chosen(entries[at + 8 :], kept >> 8, members[size:])
        fill_sixteen(members[size:], NO_MEMBER)
        if tasks.has_counts:
            small.known[_n_slots(filled)] = size * (tasks.counts[root] == tasks.when_complete[n_alive])
        filled, start = _place(small, hood, root, size if end > start else _NO_SIZE, filled), end
    hood.work += 20 * n_roots + 2 * length
    return filled


@inlined
def _sift(small: SmallRoots, hood: Neighbourhood) -> None:
    """Gather the claimed roots that are small, and leave the hood the others."""
    tasks, around, waiting, listed, fewest = hood.tasks, hood.around, hood.waiting, hood.tasks.listed, hood.least - 1
    offsets, roots, n_long, filled = around.offsets, tasks.roots, 0, 0
    for task in range(hood.task, hood.task_end if listed else 0):
        prefetch(offsets, roots[task])
    for task in range(hood.task, hood.task_end):
        waiting[n_long] = root = roots[task] if listed else task
        n_long += offsets[root + 1] - offsets[root] >= fewest
    if tasks.keep == EVERY:
        for index in range(n_long):
            neighbours, size = read_list(around, waiting[index])
            copy_sixteen(neighbours, size, small.members[MOST_SMALL * _n_slots(filled) :])
            filled = _place(small, hood, waiting[index], size, filled)
    else:
        filled = _sift_by_marks(small, hood, n_long)
    small.n_narrow, small.n_wide = filled & 0xFF, filled >> 8 & 0xFF
    hood.work += 5 * (hood.task_end - hood.task)
    hood.task, hood.task_end = 0, filled >> 16


@inlined
def _among(members: I32, targets: I32, count: int, is_wide: bool) -> int:
    return sixteen_among(members, targets, count) if is_wide else eight_among(members, targets, count)


@inlined
def _compare(small: SmallRoots, ids: I32, n_cells: int, is_wide: bool) -> int:
    """Look for the members in the lists that `starts` and `lengths` describe. Returns the work."""
    members, rows, starts, lengths, work = small.members, small.rows, small.starts, small.lengths, 0
    while n_cells:  # each pass takes eight more of every list that is not done
        work += 6 * n_cells
        n_left = 0
        for at in range(n_cells):
            start, length = starts[at], lengths[at]
            prefetch(ids, starts[at + _AHEAD] + 7)
            rows[length & 0xFFFF] |= _among(members[length & 0xFFF0 :], ids[start:], length >> 16, is_wide)
            starts[n_left], lengths[n_left] = start + 8, length - (8 << 16)
            n_left += length >= 9 << 16
        n_cells = n_left
    return work


@inlined
def _fill(small: SmallRoots, links: Reader, n_cells: int, is_wide: bool) -> int:
    """Give each cell the members that it points to. Returns the work."""
    cells, members, starts, lengths = small.cells, small.members, small.starts, small.lengths
    offsets, ids, work = links.offsets, links.decoded if links.coded else links.ids, 8 * n_cells
    for at in range(n_cells):
        prefetch(offsets, members[cells[at]])
    for at in range(n_cells if links.coded else 0):
        prefetch(links.codes, offsets[members[cells[at]]])
    while n_cells:
        if links.coded:
            n_ready = start = 0
            while n_ready < n_cells and start <= DECODED_AHEAD:
                count = decode_list(links, members[cells[n_ready]], ids[start:])
                starts[n_ready], lengths[n_ready] = start, count << 16 | cells[n_ready]
                n_ready, start = n_ready + 1, start + count
            work += start
        else:
            n_ready = n_cells
            for at in range(n_cells):
                cell = cells[at]
                start, end = offsets[members[cell]], offsets[members[cell] + 1]
                starts[at], lengths[at] = start, end - start << 16 | cell
                prefetch(ids, start)
        work += _compare(small, ids, n_ready, is_wide)
        cells, n_cells = cells[n_ready:], n_cells - n_ready
    return work


@kernel
def _search(solver: Solver, rows: U16, size: int, needed: int, credit: I64, free: I64) -> int:
    own_credit = solver.credit
    store_wide(with_reverses(load_square(rows)), free)
    clear_eight(credit, 0)
    clear_eight(credit, 8)
    solver.credit, free[64] = credit, first_bits(size)
    cliques = solve(solver, free, 1, free[64:], 0, needed)
    solver.credit = own_credit
    return cliques


@inlined
def _solve_kind(small: SmallRoots, hood: Neighbourhood, solver: Solver, slots: U16, count: int, is_wide: bool) -> None:
    needed, crediting, n_cells = hood.most - 1, solver.search.crediting, 0
    for at in range(count):
        count_up_sixteen(small.cells[n_cells:], MOST_SMALL * slots[at])
        known = small.known[slots[at]] if hood.tasks.has_counts else 0
        store_clique(small.rows[MOST_SMALL * slots[at] :], known)
        n_cells += small.sizes[slots[at]] - known
    if needed > 1:
        hood.work += _fill(small, hood.links, n_cells, is_wide)
    n_solved, n_credited = small.n_solved, small.n_credited
    for at in range(count):
        slot = slots[at]
        rows, credit = small.rows[MOST_SMALL * slot :], small.credit[MOST_SMALL * slot :]
        square = with_reverses(load_square(rows)) if crediting else load_square(rows)
        if needed == 3:
            each = closing_of_sixteen(square) if is_wide else closing_of_eight(square)
            each = halved(each) if crediting else each
            cliques = sum_of_rows(each) // 3 if crediting else sum_of_rows(each)
        else:
            each = row_sizes(square)
            cliques = sum_of_rows(each) >> crediting
        if needed == 2 or needed == 3:
            if crediting:
                store_wide(each, credit)
        elif 2 * cliques >= needed * (needed - 1):
            cliques = _search(solver, rows, small.sizes[slot], needed, credit, small.starts)
        else:
            cliques = 0
        small.cliques[n_solved], small.solved[n_solved] = cliques, slot
        n_solved += cliques != 0
        count_up_sixteen(small.credited[n_credited:], MOST_SMALL * slot)
        n_credited += small.sizes[slot] * (cliques != 0)
    small.n_solved, small.n_credited = n_solved, n_credited


@inlined
def solve_small(small: SmallRoots, hood: Neighbourhood, solver: Solver) -> None:
    """Count the cliques of the small roots among those that the hood has claimed."""
    _sift(small, hood)
    small.n_solved = small.n_credited = 0
    _solve_kind(small, hood, solver, small.narrow, small.n_narrow, False)
    _solve_kind(small, hood, solver, small.wide, small.n_wide, True)
