"""The steps of a count in parts, run one after the other without Dask."""

import functools
import itertools
import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import naive
from graphs import clumps
from kclique_core._engine.counting.exact import count_vertices
from kclique_core._engine.parts.blocks import arcs_of, block_cuts, block_of, routed
from kclique_core._engine.parts.pieces import joined, needs_of, piece_of
from kclique_core._engine.parts.vertices import MOST_NUMBERS, Vertices, merged, numbered, vertices_of
from kclique_core._engine.running.pool import quiet_team
from kclique_core._engine.search.tasks import Plan


def blocks_of(partitions, most_rows):
    vertices = functools.reduce(merged, map(vertices_of, partitions))
    cuts = block_cuts(vertices, most_rows, 1)
    rows = pd.concat([routed(arcs_of(ends, vertices), cuts) for ends in partitions])
    spans = enumerate(itertools.pairwise(cuts.tolist()))
    return vertices, [block_of(rows[rows["block"] == index], *span) for index, span in spans]


def part_of(n, k, spans, blocks):
    needs = needs_of(n, k, spans, *blocks)
    return needs, joined([piece_of(block, needs) for block in blocks])


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_have_each_clique_once(seed):
    rng, graph = random.Random(seed), clumps(seed, n=150, count=40)
    names = [-(2**63), 2**63 - 1, *(rng.getrandbits(62) - 2**61 for _ in range(len(graph) - 2))]
    graph = nx.relabel_nodes(graph, dict(enumerate(names)))
    edges = list(graph.edges)
    rows = edges + [edge[::-1] for edge in rng.choices(edges, k=200)] + [(vertex, vertex) for vertex in graph]
    rng.shuffle(rows)
    ends = np.array(rows, object if seed % 3 == 0 else np.int64)
    vertices, blocks = blocks_of([ends[:0], *np.array_split(ends, 5)], rng.choice([5, 100, 10_000]))
    assert sum(len(block.heads) for block in blocks) == len(edges)
    for k in (2, 3, 5):
        counts = np.zeros(len(graph), np.int64)
        for span in rng.choice([[slice(None)], [slice(1), slice(1, 9), slice(9, None)]]):
            needs, oriented = part_of(len(graph), k, [span] * len(blocks), blocks)
            counts[needs.vertices()] += count_vertices(k, Plan(oriented, False, True, needs.roots), quiet_team())
        expected = naive.per_vertex(graph, naive.cliques(graph, k))
        assert dict(zip(vertices.ids.tolist(), counts.tolist(), strict=True)) == expected


def test_a_hub_has_a_short_list_however_the_rows_repeat():
    star = np.array([(0, leaf) for leaf in range(1, 2001)] + [(leaf, 0) for leaf in (1, 2)] * 3000)
    _, blocks = blocks_of(np.array_split(star, 4), 500)
    assert max(np.diff(block.offsets).max() for block in blocks) <= math.sqrt(2 * len(star))
    assert max(len(block.heads) for block in blocks) <= 500


def test_a_part_gets_no_arc_between_the_neighbours_of_different_roots():
    core, leaves = list(itertools.combinations(range(20), 2)), [(100 + hub, hub) for hub in range(20)]
    vertices, [block] = blocks_of([np.array(core + leaves)], 10_000)
    needs, oriented = part_of(len(vertices.ids), 2, [slice(-20, None)], [block])
    assert (len(needs.masks), oriented.out.n_entries) == (40, len(leaves))


def test_a_degree_stops_at_32_bits():
    table = Vertices(np.array([7]), np.array([MOST_NUMBERS - 1], np.uint32))
    assert merged(table, table).degrees.tolist() == [MOST_NUMBERS]


@pytest.mark.parametrize("kind", [np.int64, object])
@pytest.mark.parametrize("stranger", [0, 2, 9])
def test_an_id_that_the_first_reading_did_not_see(kind, stranger):
    with pytest.raises(ValueError, match="the edges changed"):
        numbered(np.array([[1, stranger]], kind), vertices_of(np.array([[1, 3]], kind)))
