"""The work of one search, which the threads share out through an atomic counter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._native import I32, I64, Struct, inlined
from ..graph.lists import NO_IDS, NO_WORDS
from ..graph.oriented import Oriented
from ..running.pool import DONE, NEXT, Team, new_control

_CHUNKS_PER_THREAD = 1024
LARGEST_CHUNK = 128

# A count of so few entries usually takes less than waking a thread. With so few members it takes milliseconds at most.
_BRIEF_ENTRIES, _BRIEF_DEGREE = 10_000, 16

EVERY, LATER, SAME = range(3)
ALIVE = 2**31 - 1  # while peeling, the mark of a vertex that is not yet removed


class Tasks(Struct):
    """A task is a root, or under edge parallelism one entry of a root's list.

    Attributes
    ----------
    roots
        The roots if `listed`; otherwise they are 0 to `n_roots` - 1.
    first_task
        If `by_edge`, the number of each root's first task.
    keep, marks
        Which of a root's neighbours are searched: `EVERY` one; while peeling those with a `LATER` mark, the
        place in the order of removal, or if the root is `ALIVE` all but the `gone` of earlier rounds; while sampling
        those with the `SAME` mark, the colour.
    counts, when_complete
        If it `has_counts`, a root's count is at most that of its cliques when the round began. `when_complete` is the
        count of a vertex whose neighbours are a clique, by their number.
    """

    control: I64
    roots: I32 = NO_IDS
    listed: bool = False
    n_roots: int = 0
    first_task: I64 = NO_WORDS
    by_edge: bool = False
    n_tasks: int = 0
    chunk: int = 1
    keep: int = EVERY
    marks: I32 = NO_IDS
    gone: int = 0
    has_counts: bool = False
    counts: I64 = NO_WORDS
    when_complete: I64 = NO_WORDS

    def assign(self, roots: I32 | int, degrees: I32 | None, threads: int) -> None:
        """Start over with these roots, or this many. `degrees`, one for each root, selects edge parallelism."""
        self.listed = not isinstance(roots, int)
        self.roots, self.n_roots = (NO_IDS, roots) if isinstance(roots, int) else (roots, len(roots))
        self.by_edge, self.n_tasks = degrees is not None, self.n_roots
        if degrees is not None:
            self.first_task = np.append(0, degrees.cumsum(dtype=np.int64))
            self.n_tasks = int(self.first_task[-1])
        self.chunk = min(LARGEST_CHUNK, 1 + self.n_tasks // (threads * _CHUNKS_PER_THREAD))
        self.control[NEXT] = self.control[DONE] = 0

    def useful(self, team: Team) -> int:
        """How many of the team's threads can get a task."""
        return max(1, min(team.threads, self.n_tasks))

    def fraction_done(self) -> float:
        return int(self.control[DONE]) / max(self.n_tasks, 1)


@inlined
def list_roots(tasks: Tasks, roots: I32, count: int) -> None:
    """`assign` for a kernel that will do the tasks alone."""
    tasks.roots, tasks.listed, tasks.by_edge = roots, True, False
    tasks.n_roots = tasks.n_tasks = count
    tasks.chunk, tasks.control[NEXT] = LARGEST_CHUNK, 0


@inlined
def kept_marks(tasks: Tasks, root: int) -> tuple[int, int]:
    """Unless `EVERY` neighbour is searched, those are whose mark is above the first number and at most the second."""
    mark = tasks.marks[root]
    if tasks.keep == SAME:
        return mark - 1, mark
    return tasks.gone if mark == ALIVE else mark, ALIVE + 0 * mark


@dataclass(frozen=True, eq=False)
class Plan:
    """How to search a graph. `roots` limits it to the cliques that start there, and `colors` to those of one."""

    graph: Oriented
    by_edge: bool
    pivoting: bool
    roots: I32 | None = None
    colors: I32 | None = None

    @property
    def n(self) -> int:
        return self.graph.out.n

    @property
    def clique_bound(self) -> int:
        """No clique has more vertices."""
        links = self.graph.links
        return min(links.max_degree + 1, links.n, int((2 * links.n_entries) ** 0.5) + 1)

    @property
    def is_brief(self) -> bool:
        """Whether a count is sure to end at once, so that it needs no thread to help it or to watch it."""
        out = self.graph.out
        return out.n + out.n_entries <= _BRIEF_ENTRIES and out.max_degree <= _BRIEF_DEGREE

    def tasks(self, team: Team) -> Tasks:
        tasks = Tasks(control=new_control())
        if self.colors is not None:
            tasks.keep, tasks.marks = SAME, self.colors
        degrees = self.graph.out.degrees(team) if self.by_edge else None
        if self.roots is None:
            tasks.assign(self.n, degrees, team.threads)
        else:
            tasks.assign(self.roots, None if degrees is None else degrees[self.roots], team.threads)
        if self.is_brief:
            tasks.chunk = LARGEST_CHUNK
        return tasks
