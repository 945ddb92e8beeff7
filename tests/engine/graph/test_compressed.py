import math
import mmap
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
import naive
from graphs import cone, some_options
from kclique_core._engine.graph.adjacency import Adjacency
from kclique_core._graph import build_graph


def both_forms(reference, tmp_path):
    plain = kc.load(reference)
    kc.save(plain, tmp_path / "graph.kcg", compress=True)
    return plain, kc.load(tmp_path / "graph.kcg")


def answers(graph, k, options):
    peeling = kc.peel(graph, k, **options)
    return (
        kc.count(graph, k, **options),
        kc.count_per_edge(graph, k, **options).to_dict("list"),
        kc.spectrum(graph, 6, **options).tolist(),
        sorted(kc.cliques(graph, k, **options)),
        sorted(kc.cliques(graph, k, containing=[0], **options)),
        sorted(kc.maximal_cliques(graph)),
        kc.largest_clique(graph),
        kc.estimate(graph, k, colors=2, seed=1, **options),
        (peeling.counts.tolist(), peeling.peeled_in.tolist(), peeling.densest.edge_density),
        kc.approximate_peel(graph, k, **options).peeled_in.tolist(),
        kc.densest(graph, k, **options).vertices.tolist(),
        graph.subgraph(graph.labels[::2]).edges().tolist(),
    )


@pytest.mark.parametrize("reference", [*map(naive.random_graph, range(4)), cone(1100, seed=1)])
def test_every_analysis_gives_the_plain_answer(reference, tmp_path):
    plain, compressed = both_forms(reference, tmp_path)
    for options in [*some_options(len(reference), 2), {"orientation": "original"}]:
        assert answers(compressed, 4, options) == answers(plain, 4, options)


def test_the_oriented_graph_stays_compressed(tmp_path):
    _, compressed = both_forms(nx.complete_graph(90), tmp_path)
    assert compressed.compressed
    assert kc.orient(compressed)._oriented.out.data.nbytes == compressed.m
    assert kc.peel(compressed, 40).n_cliques == kc.count(nx.complete_graph(90), 40) > 2**64


def test_gaps_of_every_code_length():
    targets = np.cumsum([127, 128, 2**14 - 1, 2**14, 2**21 - 1, 2**21])
    graph = build_graph(np.zeros(6, int), targets, pd.RangeIndex(targets[-1] + 1), kc.Report())
    coded = graph._adjacency.compress()
    assert coded.offsets[1] == 1 + 2 + 2 + 3 + 3 + 4
    assert coded.neighbours(0).tolist() == targets.tolist()
    assert coded.is_valid()


def spelled_out(vertices):
    for previous, vertex in pairwise([0, *vertices]):
        digits = [(vertex - previous) >> shift & 127 for shift in range(0, max(1, (vertex - previous).bit_length()), 7)]
        yield from [digit | 128 for digit in digits[:-1]] + digits[-1:]


@pytest.mark.parametrize("seed", range(3))
def test_the_byte_code_against_its_definition(seed):
    """Codes of one to five bytes at every place of a vector, in lists that end where their memory does."""
    rng = np.random.default_rng(seed)
    sums = [np.cumsum(rng.integers(1, 2 ** rng.integers(1, 30, size) + 1)) - 1 for size in rng.integers(0, 60, 300)]
    lists = [each[each < 2**31 - 1].tolist() for each in sums] + [[], [0], [2**31 - 3]]
    ids = np.array([vertex for each in lists for vertex in each], np.int32)
    plain = Adjacency(np.cumsum([0, *map(len, lists)]), ids, max(map(len, lists)), len(ids))
    coded = plain.compress()
    assert coded.data.tolist() == [byte for each in lists for byte in spelled_out(each)]

    last_bytes = np.frombuffer(mmap.mmap(-1, 16 * mmap.PAGESIZE), np.uint8)[-len(coded.data) :]
    last_bytes[:] = coded.data
    coded = Adjacency(coded.offsets, last_bytes, coded.max_degree, coded.n_entries)
    assert coded.degrees().tolist() == list(map(len, lists))
    assert [coded.neighbours(vertex).tolist() for vertex in range(len(lists))] == lists
    assert coded.expand().same_as(plain)


def test_small_roots_whose_lists_fill_the_decoder_several_times(tmp_path):
    reference = nx.relabel_nodes(nx.complete_graph(700), lambda v: v + 50)
    reference.add_edges_from((root, 50 + (root + step) % 40) for root in range(50) for step in range(14))
    plain = kc.load(np.array(reference.edges))
    kc.save(plain, tmp_path / "graph.kcg", compress=True)
    expected = math.comb(700, 4) + 50 * math.comb(14, 3)
    assert kc.count(kc.load(tmp_path / "graph.kcg"), 4, orientation="original") == expected


@pytest.mark.parametrize(
    ("offsets", "data", "dtype"),
    [
        ([0, 1, 2, 2], [1, 2], np.int32),  # one way only
        ([0, 1, 2, 2], [0, 1], np.int32),  # loops
        ([0, 1, 2, 2], [1, 3], np.int32),  # no such vertex
        ([0, 1, 2, 2], [1, -1], np.int32),
        ([0, 3, 2, 2], [1, 0], np.int32),  # offsets that fall
        ([0, 1, 2, 2], [1, 128], np.uint8),  # a code that is cut off
        ([0, 1, 7, 7], [1, *[128] * 5, 0], np.uint8),  # one that is too long
    ],
)
def test_broken_lists_are_recognised(offsets, data, dtype):
    assert Adjacency(np.array([0, 1, 2, 2]), np.array([1, 0], dtype), 1, 2).is_valid()
    assert not Adjacency(np.array(offsets), np.array(data, dtype), 1, 2).is_valid()
