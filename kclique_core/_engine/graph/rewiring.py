"""A random simple graph with given degrees, by swapping the ends of two edges again and again.

An attempt takes the next edge in turn and a random one, and pairs their ends in one of the two other ways, unless that
makes a loop or an edge that exists. The same attempt undoes it with the same chance, and swaps lead from any graph to
any other with its degrees, so in the limit each of them is equally likely. That holds only if refused attempts count:
stopping after a number of *swaps* would favour the graphs that allow many. It is also why a star takes no longer than
any other graph.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._errors import LimitError
from ..._native import I32, I64, U32, Struct, entry, inlined
from ..._native.words import atomic_load, first_bits, larger, lowest, prefetch, scramble, shift_down, smaller
from ..running.memory import require_memory
from ..running.pool import STOP, Team, new_control
from .adjacency import Adjacency
from .cleaning import simple_adjacency
from .oriented import later_neighbours

BYTES_PER_EDGE = 64

# Attempts for each edge. Five swaps for each edge move it ten times, and leave e^-10 of the edges where they were.
_TRIAL_ATTEMPTS, _FEWEST_ATTEMPTS, _MOST_ATTEMPTS, _WANTED_SWAPS = 2, 10, 100, 5
_FEWEST_EDGES = 500  # a smaller graph gets the attempts of one this large, which cost it nothing
_MOST_EDGES = 2**32 - 1

# The set of edges is a hash table whose bucket is one word: a byte of each of seven edges' hashes, or 0, and on top the
# number of edges that found the bucket full and went on. So one read tells nearly every absent edge.
_EDGES_PER_BUCKET = 2
_SPARE_BUCKETS = 256  # for those that go on from the last
_ONES, _HIGHS, _LOWS = 0x01010101010101, 0x80808080808080, 0x7F7F7F7F7F7F7F
_PASSED = 1 << 56
_SLOT_BITS = 48
_BLOCK = 32  # attempts whose cache misses overlap
_STEP = 0x1E3779B97F4A7C15  # of the counter that is scrambled into random numbers


class Rewired(NamedTuple):
    graph: Adjacency
    attempts: int
    swaps: int


class _Chain(Struct):
    edges: I64  # two words each: the ends, the smaller on top; the slot, under the number of full buckets before it
    m: int
    buckets: I64
    n_buckets: int
    owners: U32  # the edge in each slot, eight to a bucket
    draws: I64
    control: I64
    counter: int
    turn: int = 0
    attempts: int = 0
    swaps: int = 0


@inlined
def _joined(one: int, other: int) -> int:
    return smaller(one, other) << 32 | larger(one, other)


@inlined
def _scaled(random: int, count: int) -> int:
    """A number below `count`, from the upper half of a word."""
    return shift_down(shift_down(random, 32) * count, 32)


@inlined
def _slots_with(bucket: int, tag: int) -> int:
    """The top bit of each of the seven bytes that equals `tag`."""
    differences = bucket ^ tag * _ONES
    return ~((differences & _LOWS) + _LOWS | differences) & _HIGHS


@inlined
def _has(chain: _Chain, ends: int, code: int) -> bool:
    at = _scaled(code, chain.n_buckets)
    while True:
        slots = _slots_with(chain.buckets[at], larger(code & 255, 1))
        while slots:
            if chain.edges[2 * chain.owners[8 * at + (lowest(slots) >> 3)]] == ends:
                return True
            slots &= slots - 1
        if shift_down(chain.buckets[at], 56) == 0:
            return False
        at += 1


@inlined
def _insert(chain: _Chain, edge: int, ends: int, code: int) -> None:
    buckets, home = chain.buckets, _scaled(code, chain.n_buckets)
    at = home
    while not _slots_with(buckets[at], 0):
        buckets[at] += _PASSED
        at += 1
    byte = lowest(_slots_with(buckets[at], 0)) >> 3
    buckets[at] |= larger(code & 255, 1) << 8 * byte
    chain.owners[8 * at + byte] = edge
    chain.edges[2 * edge], chain.edges[2 * edge + 1] = ends, at - home << _SLOT_BITS | 8 * at + byte


@inlined
def _remove(chain: _Chain, edge: int) -> None:
    place = chain.edges[2 * edge + 1]
    at = (place & first_bits(_SLOT_BITS)) >> 3
    chain.buckets[at] &= ~(255 << 8 * (place & 7))
    while place >> _SLOT_BITS:
        chain.buckets[at - (place >> _SLOT_BITS)] -= _PASSED
        place -= 1 << _SLOT_BITS


@inlined
def _crossed(chain: _Chain, edge: int, other: int, draw: int) -> tuple[int, int]:
    """The two edges after a swap. Two bits of `draw` say which end of each stays."""
    one, two, first, second = chain.edges[2 * edge], chain.edges[2 * other], draw & 32, draw >> 1 & 32
    return (
        _joined(one >> first & first_bits(32), two >> 32 - second & first_bits(32)),
        _joined(two >> second & first_bits(32), one >> 32 - first & first_bits(32)),
    )


@inlined
def _is_loop(ends: int) -> bool:
    return ends >> 32 == ends & first_bits(32)


@inlined
def _prefetch_slots(chain: _Chain, ends: int) -> None:
    at = _scaled(scramble(ends), chain.n_buckets)
    prefetch(chain.buckets, at)
    prefetch(chain.owners, 8 * at)


@entry
def _fill(chain: _Chain, tails: I32, heads: I32) -> None:
    for edge in range(chain.m):
        ahead = smaller(edge + _BLOCK, chain.m - 1)
        _prefetch_slots(chain, _joined(tails[ahead], heads[ahead]))
        ends = _joined(tails[edge], heads[edge])
        _insert(chain, edge, ends, scramble(ends))


@entry
def _attempt_swaps(chain: _Chain, until: int) -> None:
    m, draws = chain.m, chain.draws
    while chain.attempts < until and not atomic_load(chain.control, STOP):
        first = chain.turn
        count = smaller(smaller(_BLOCK, m - first), until - chain.attempts)
        for at in range(count):
            draws[at] = scramble(chain.counter + (chain.attempts + at) * _STEP)
            prefetch(chain.edges, 2 * _scaled(draws[at], m))
        for at in range(count):
            other = _scaled(draws[at], m)
            one, two = _crossed(chain, first + at, other, draws[at])
            _prefetch_slots(chain, one)
            _prefetch_slots(chain, two)
            prefetch(chain.buckets, chain.edges[2 * (first + at) + 1] >> 3)
            prefetch(chain.buckets, chain.edges[2 * other + 1] >> 3)
        for at in range(count):
            edge, other = first + at, _scaled(draws[at], m)
            one, two = _crossed(chain, edge, other, draws[at])
            if _is_loop(one) or _is_loop(two) or _has(chain, one, scramble(one)) or _has(chain, two, scramble(two)):
                continue
            _remove(chain, edge)
            _remove(chain, other)
            _insert(chain, edge, one, scramble(one))
            _insert(chain, other, two, scramble(two))
            chain.swaps += 1
        chain.turn = first + count if first + count < m else 0
        chain.attempts += count


def _new_chain(m: int, seed: np.random.SeedSequence, control: I64) -> _Chain:
    n_buckets = m // _EDGES_PER_BUCKET + 1
    return _Chain(
        edges=np.empty(2 * m, np.int64),
        m=m,
        buckets=np.zeros(n_buckets + _SPARE_BUCKETS, np.int64),
        n_buckets=n_buckets,
        owners=np.empty(8 * (n_buckets + _SPARE_BUCKETS), np.uint32),
        draws=np.empty(_BLOCK, np.int64),
        control=control,
        counter=int(seed.generate_state(1, np.uint64)[0] >> 1),
    )


def _other_pairs(tails: np.ndarray, heads: np.ndarray, n: int) -> tuple[I32, I32]:
    """The complement of a graph whose edges ascend."""
    absent = ~np.tri(n, dtype=bool)
    absent[tails, heads] = False
    tails, heads = np.nonzero(absent)
    return tails.astype(np.int32), heads.astype(np.int32)


def rewired(graph: Adjacency, seeds: Sequence[np.random.SeedSequence], team: Team) -> list[Rewired]:
    """A random graph for each seed, each made on a thread of its own."""
    n, m = graph.n, graph.n_entries // 2
    if m > _MOST_EDGES:
        raise LimitError(f"the graph has {m:,} edges, and kclique can rewire {_MOST_EDGES:,}")
    require_memory(len(seeds) * m * BYTES_PER_EDGE, f"Rewiring {m:,} edges", "Rewire a subgraph.")
    tails, heads = later_neighbours(graph, np.zeros(n, np.int32), team.part(0, 0)).edges()
    # Where most pairs are edges, most attempts would be refused. The pairs that are none have fixed degrees too.
    if is_dense := 4 * m > n * (n - 1):
        tails, heads = _other_pairs(tails, heads, n)
    if len(tails) < 2:
        return [Rewired(graph, 0, 0)] * len(seeds)
    control, unit = new_control(), max(len(tails), _FEWEST_EDGES)
    chains = [_new_chain(len(tails), seed, control) for seed in seeds]
    planned = [_FEWEST_ATTEMPTS * unit] * len(seeds)

    def run(index: int) -> None:
        chain = chains[index]
        _fill(chain, tails, heads)
        _attempt_swaps(chain, _TRIAL_ATTEMPTS * unit)
        # The length is settled long before the end, so it does not favour any final graph.
        needed = math.ceil(_WANTED_SWAPS * chain.m * chain.attempts / max(chain.swaps, 1))
        planned[index] = min(max(needed, planned[index]), _MOST_ATTEMPTS * unit)
        _attempt_swaps(chain, planned[index])

    def result(chain: _Chain) -> Rewired:
        ends = (chain.edges[::2] >> 32).astype(np.int32), chain.edges[::2].astype(np.int32)
        lists = simple_adjacency(*(_other_pairs(*ends, n) if is_dense else ends), n, team.part(1, 1))
        return Rewired(lists, chain.attempts, chain.swaps)

    _fill.compile()
    _attempt_swaps.compile()
    jobs = [partial(run, index) for index in range(len(seeds))]
    team.run(jobs, control, lambda: sum(chain.attempts for chain in chains) / sum(planned))
    return [result(chain) for chain in chains]
