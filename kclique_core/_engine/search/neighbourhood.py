"""Turns tasks into problems: count the cliques that extend one or two held vertices inside a bit matrix.

Every search, whether it counts, lists or peels, gets its work from `next_problem`. A problem is one of:

- a root and its whole neighbourhood (node parallelism);
- a root, one neighbour, and the members that the neighbour points to, in the root's matrix (edge parallelism);
- the same in a matrix of their own, when the root is a hub whose matrix would be too large.
"""

from __future__ import annotations

import numpy as np

from ..._errors import LimitError
from ..._native import I32, I64, U8, U16, Struct, inlined, kernel
from ..._native.short_lists import copy_sixteen
from ..._native.words import (
    atomic_add,
    atomic_load,
    bit,
    first_bits,
    larger,
    prefetch,
    smaller,
    stride,
    words_for,
)
from ..graph.adjacency import Adjacency
from ..graph.lists import Reader, prefetch_list, read_list
from ..graph.oriented import LARGEST_WHOLE, Oriented
from ..graph.sorted_lists import place_of
from ..graph.top import Picker
from ..matrices.matrix import fill_arcs, matrix_size, symmetrize
from ..running.pool import DONE, NEXT, STOP
from .tasks import EVERY, LARGEST_CHUNK, Tasks, kept_marks

_AHEAD = 24  # entries
_MOST_MEMBERS = 2**16 - 2  # slots are 16 bits wide, to stay in the cache


class Neighbourhood(Struct):
    """One thread's scratch space, and the problem that it holds.

    `members` has the `size` vertices of the matrix, followed by the root and, for a hub, its chosen neighbour.
    `held` has the indices in `members` of the problem's `n_held` fixed vertices.
    """

    tasks: Tasks
    around: Reader  # lists a root's neighbourhood
    links: Reader  # lists the edges inside it
    picker: Picker
    least: int  # problems without room for a clique of this size are skipped
    most: int  # larger cliques do not matter
    capacity: int
    read_ahead: int  # if the roots' lists follow each other in memory, their total length

    task: int = 0
    task_end: int = 0
    claimed: int = 0
    sifted: bool = False  # whether the tasks are the roots in `waiting`, which `small_roots` has left
    waiting: I32
    root: int = -1
    outer: I32  # the root's neighbourhood
    outer_size: int = 0
    in_hub: I64  # a hub's neighbourhood, as a set of vertices
    inner: I32  # the part of it that one neighbour points to
    branch: int = 0
    branch_end: int = 0

    members: I32
    size: int = 0
    slots: U16
    flags: U8
    arcs: I64
    n_arcs: int = 0
    rows: I64
    has_rows: bool = False
    n_matrices: int = 0
    work: int = 0  # a running measure of effort, in about nanoseconds

    held: I32
    n_held: int = 0
    whole: bool = False  # whether every member is a candidate
    candidates: I64

    @classmethod
    def allocate(cls, tasks: Tasks, around: Adjacency, graph: Oriented, least: int, most: int) -> Neighbourhood:
        links = graph.links
        # A whole neighbourhood of a dense graph has up to twice as many members as `links` lists, and is no hub.
        largest = max(LARGEST_WHOLE, links.max_degree, min(2 * links.max_degree, _MOST_MEMBERS))
        capacity = min(around.max_degree, largest)
        if capacity > _MOST_MEMBERS:
            raise LimitError(f"a vertex has {capacity:,} later neighbours; kclique can search {_MOST_MEMBERS:,}")
        outer = np.empty(around.max_degree + 16, np.int32)
        return cls(
            tasks=tasks,
            around=around.reader(),
            links=links.reader(),
            picker=Picker.allocate(graph.top, capacity),
            least=least,
            most=most,
            capacity=capacity,
            read_ahead=0 if around.compressed or tasks.listed or tasks.keep != EVERY else around.n_entries,
            waiting=np.empty(LARGEST_CHUNK, np.int32),
            outer=outer,
            in_hub=np.zeros(around.n // 64 + 1 if around.max_degree > capacity else 0, np.int64),
            inner=np.empty(capacity + 2, np.int32),
            members=outer,
            slots=np.zeros(around.n, np.uint16),
            flags=np.zeros(capacity + 128, np.uint8),
            arcs=np.empty(matrix_size(capacity), np.int64),
            rows=np.empty(matrix_size(capacity), np.int64),
            held=np.empty(32, np.int32),
            candidates=np.empty(capacity // 64 + 16, np.int64),
        )


@inlined
def claim_tasks(hood: Neighbourhood) -> bool:
    """Take the next chunk, if there is one."""
    tasks = hood.tasks
    atomic_add(tasks.control, DONE, hood.claimed)
    first = atomic_add(tasks.control, NEXT, tasks.chunk)
    hood.claimed = larger(0, smaller(tasks.chunk, tasks.n_tasks - first))
    hood.task, hood.task_end = first, first + hood.claimed
    return hood.claimed > 0


@inlined
def _claim_root(hood: Neighbourhood) -> int:
    """The root of the next task, or -1. Under edge parallelism this also sets the range of branches."""
    tasks = hood.tasks
    if hood.task == hood.task_end and (hood.sifted or not claim_tasks(hood)):
        return -1
    index = hood.task
    if tasks.by_edge:
        index, beyond = 0, tasks.n_roots
        while index + 1 < beyond:
            middle = (index + beyond) >> 1
            if tasks.first_task[middle] <= hood.task:
                index = middle
            else:
                beyond = middle
        hood.branch = hood.task - tasks.first_task[index]
        hood.task = smaller(hood.task_end, tasks.first_task[index + 1])
        hood.branch_end = hood.task - tasks.first_task[index]
    else:
        hood.task += 1
        if hood.sifted:
            return hood.waiting[index]
        if tasks.listed and index + 4 < tasks.n_tasks:
            prefetch(hood.around.offsets, tasks.roots[index + 4])
            prefetch_list(hood.around, tasks.roots[index + 2])
    return tasks.roots[index] if tasks.listed else index


@inlined
def release_slots(hood: Neighbourhood) -> None:
    slots, members = hood.slots, hood.members
    for index in range(hood.size):
        slots[members[index]] = 0
    hood.size = 0


@inlined
def _keep_by_marks(hood: Neighbourhood, root: int, degree: int) -> int:
    outer, marks, size = hood.outer, hood.tasks.marks, 0
    low, high = kept_marks(hood.tasks, root)
    for at in range(degree):
        outer[size] = other = outer[at]
        size += (marks[other] > low) & (marks[other] <= high)
    return size


@inlined
def _gather_root(hood: Neighbourhood, root: int) -> None:
    outer = hood.outer
    if hood.outer_size > hood.capacity:
        for index in range(hood.outer_size):
            hood.in_hub[outer[index] >> 6] = 0
    neighbours, degree = read_list(hood.around, root)
    size = 0
    if degree + 1 >= hood.least:
        size = degree
        for at in range(0, degree, 16):
            copy_sixteen(neighbours[at:], degree - at, outer[at:])
        if hood.tasks.keep != EVERY:
            size = _keep_by_marks(hood, root, degree)
    if size > hood.capacity:
        for index in range(size):
            hood.in_hub[outer[index] >> 6] |= bit(outer[index])
    for index in range(size):
        prefetch(hood.links.offsets, outer[index])
    if not hood.sifted and hood.around.offsets[root + 1] + 2 * _AHEAD <= hood.read_ahead:
        for at in range(degree):  # the lists of later roots' members take two cache misses to reach
            prefetch(hood.links.offsets, neighbours[at + 2 * _AHEAD])
            prefetch(hood.links.ids, hood.links.offsets[neighbours[at + _AHEAD]])
    hood.work += 100 + 2 * degree
    outer[size] = root
    hood.root, hood.outer_size = root, size if size + 1 >= hood.least else 0
    hood.members = outer


@inlined
def _gather_branch_of_hub(hood: Neighbourhood, second: int) -> int:
    inner = hood.inner
    targets, count = read_list(hood.links, second)
    size = 0
    for at in range(count):
        inner[size] = targets[at]
        size += (hood.in_hub[targets[at] >> 6] & bit(targets[at])) != 0
    inner[size], inner[size + 1] = hood.root, second
    hood.members = inner
    return size


@kernel
def fill_matrix(hood: Neighbourhood, size: int) -> None:
    hood.size = size
    hood.n_matrices += 1
    hood.has_rows = hood.most <= 2 + (hood.outer_size > hood.capacity)  # no edge among the members matters then
    if not hood.has_rows:
        hood.n_arcs = fill_arcs(hood.links, hood.picker, hood.members, size, hood.slots, hood.flags, hood.arcs)
        hood.work += 24 * size + 4 * hood.n_arcs


@kernel
def next_problem(hood: Neighbourhood) -> bool:
    """Move on to the next problem. False when none is left or the stop flag is up."""
    while not atomic_load(hood.tasks.control, STOP):
        if hood.branch >= hood.branch_end:
            root = _claim_root(hood)
            if root < 0:
                hood.root = -1
                return False
            if root != hood.root:
                release_slots(hood)
                _gather_root(hood, root)
                if hood.outer_size <= hood.capacity:
                    fill_matrix(hood, hood.outer_size)
            if hood.tasks.by_edge:
                hood.branch_end = smaller(hood.branch_end, hood.outer_size)
                continue
            if hood.outer_size > hood.capacity:
                hood.branch, hood.branch_end = 0, hood.outer_size
                continue
            hood.n_held, hood.whole = 1, True
        else:
            hood.branch += 1
            hood.n_held, hood.whole = 2, hood.outer_size > hood.capacity
            hood.held[1] = hood.branch - 1
            if hood.whole:
                release_slots(hood)
                size = _gather_branch_of_hub(hood, hood.outer[hood.branch - 1])
                fill_matrix(hood, size if size + 2 >= hood.least else 0)
                hood.held[1] = size + 1
        hood.held[0] = hood.size
        needed = hood.least - hood.n_held
        if hood.size >= needed and (needed < 2 or 2 * hood.n_arcs >= needed * (needed - 1)):
            return True
    return False


@kernel
def prepare_search(hood: Neighbourhood) -> None:
    """Set up the problem's `candidates` and the undirected `rows`."""
    words = words_for(hood.size)
    if not hood.has_rows:
        symmetrize(hood.arcs, hood.size, hood.rows)
        hood.has_rows = True
    hood.candidates[0] = 0
    for word in range(words):
        if hood.whole:
            hood.candidates[word] = first_bits(hood.size - 64 * word)
        elif hood.most > 2:
            hood.candidates[word] = hood.arcs[word * stride(words) + hood.held[1]]
        else:
            hood.candidates[word] = 0


@inlined
def entry_of(hood: Neighbourhood, index: int) -> int:
    """Where the root's plain list has a member."""
    around = hood.around
    start, end = around.offsets[hood.root], around.offsets[hood.root + 1]
    return start + index if hood.size == end - start else place_of(around.ids, start, end, hood.members[index])
