import datetime
import itertools
import json
import math
import mmap
import os
import pickle
import random
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import kclique_core as kc
from kclique_core._graph import build_graph
from kclique_core._io.kcg.graphs import read_kcg
from kclique_core._report import Report

FIXTURES = Path(__file__).parent / "fixtures"

# Each fixture of labels is a 4-clique, a pendant vertex and isolated vertices. Never regenerate these
# files: they stand for what users have saved. A new format version adds its own beside them.
EDGES = [*itertools.combinations(range(4), 2), (3, 4)]
LABELS = {
    "range": [1, 2, 3, 4, 5, 6],
    "integers": [-(2**63), -1, 7, 4_000_000_000, 9_007_199_254_740_993, 2**63 - 1],
    "unsigned": [0, 1, 2, 3, 2**63, 2**64 - 1],
    "floats": [0.5, -1e300, 2.0, 5e-324, math.inf, 0.1],
    "text": ["NA", "007", "", "Zoë 北京 🕸", "a\nb\0c", "=1+1"],
    "mixed": [1, "1", 10**30, 2.5, ("a", (2, None), True), b"\xff", frozenset({1, "x"}), "\ud800"],
}


def graph_with(labels):
    sources, targets = np.array([*EDGES, (0, 0), (1, 0)]).T
    return build_graph(sources, targets, labels, Report(source="tiny.csv", format="csv", notes=("A guess.",)))


def assert_same(graph, other):
    pd.testing.assert_index_equal(graph.labels, other.labels, exact="equiv")
    assert list(map(repr, graph.labels.tolist())) == list(map(repr, other.labels.tolist()))
    assert graph.edges().tolist() == other.edges().tolist()
    assert (graph.n, graph.m, graph.report) == (other.n, other.m, other.report)


def parse(content):
    """The header and the sections, read by the description in docs/kcg.md alone."""
    magic, version, crc, length = struct.unpack_from("<8sIIQ", content)
    assert (magic, version, crc) == (b"\x89KCG\r\n\x1a\n", 1, zlib.crc32(content[24 : 24 + length]))
    header, sections, start = json.loads(content[24 : 24 + length]), {}, 24 + length
    for section in header["sections"]:
        assert start % 64 == 0
        end = start + math.ceil(section["length"] / 64) * 64
        assert zlib.crc32(content[start:end]) == section["crc32"]
        sections[section["name"]], start = content[start : start + section["length"]], end
    assert start == len(content)
    return header, sections


def assemble(header, sections):
    """A file with right checksums, whatever it says."""
    padded = {name: data + bytes(-len(data) % 64) for name, data in sections.items()}
    table = [{"name": n, "length": len(sections[n]), "crc32": zlib.crc32(data)} for n, data in padded.items()]
    text = json.dumps({**header, "sections": table}).encode()
    text += b" " * (-(24 + len(text)) % 64)
    prelude = struct.pack("<8sIIQ", b"\x89KCG\r\n\x1a\n", 1, zlib.crc32(text), len(text))
    return prelude + text + b"".join(padded.values())


def fixture(kind):
    return (FIXTURES / f"v1-{kind}.kcg").read_bytes()


def use(content):
    return read_kcg(content, "tiny.kcg").edges()


@pytest.mark.parametrize("kind", LABELS)
def test_version_1_fixtures_open(kind):
    graph, labels = kc.load(FIXTURES / f"v1-{kind}.kcg"), LABELS[kind]
    assert [(type(label), label) for label in graph.labels.tolist()] == [(type(x), x) for x in labels]
    assert graph.edges().tolist() == [[labels[u], labels[v]] for u, v in EDGES]
    assert (graph.report.source, graph.report.notes, graph.report.self_loops) == (
        "tiny.csv",
        ("A guess.",),
        1,
    )


def test_version_1_compressed_and_empty_fixtures_open():
    graph = kc.load(FIXTURES / "v1-compressed.kcg")
    assert (graph.compressed, graph.n) == (True, 200)
    assert graph.edges().tolist() == sorted([*map(list, EDGES), [0, 199]])
    assert kc.load(FIXTURES / "v1-empty.kcg").edges().shape == (0, 2)


def decode_gaps(codes):
    gap = shift = 0
    for byte in codes:
        gap, shift = gap | (byte & 127) << shift, shift + 7
        if byte < 128:
            yield gap
            gap = shift = 0


@pytest.mark.parametrize("compress", [False, True])
def test_the_documented_layout_gives_the_graph(tmp_path, compress):
    original = nx.gnm_random_graph(20_000, 3_000, seed=1)
    kc.save(original, tmp_path / "g.kcg", compress=compress)
    header, sections = parse((tmp_path / "g.kcg").read_bytes())
    assert (header["n"], header["m"], header["compressed"]) == (20_000, 3_000, compress)
    data = sections["neighbours"] if compress else np.frombuffer(sections["neighbours"], "<i4").tolist()
    for vertex, (start, end) in enumerate(itertools.pairwise(np.frombuffer(sections["offsets"], "<i8"))):
        found = list(itertools.accumulate(decode_gaps(data[start:end]))) if compress else data[start:end]
        assert found == sorted(original[vertex])


@pytest.mark.parametrize(
    "labels",
    [
        *(pd.Index(LABELS[kind]) for kind in ("range", "integers", "unsigned", "floats", "text")),
        pd.Index([label for label in LABELS["mixed"] if not isinstance(label, frozenset)], dtype=object),
        pd.Index(["skipped", *"abcde"])[1:],
        pd.Index([*"abc"]).append(pd.Index([*"de"])),
        pd.Index([0, 2, 1, 3, 4]),
        pd.Index(np.arange(5) + (2**63 - 5)),
        pd.Index([-(2**70), 0, 2**53, 2**53 + 1, 2**64], dtype=object),
        pd.Index([(0, 0), (0, 1), (1, 0), (1, 1), ()], tupleize_cols=False),
    ],
    ids=lambda labels: str(labels.dtype),
)
@pytest.mark.parametrize("compress", [False, True])
def test_labels_edges_and_report_come_back(tmp_path, labels, compress):
    graph = graph_with(labels)
    kc.save(graph, tmp_path / "g.kcg", compress=compress)
    reopened = kc.load(tmp_path / "g.kcg")
    assert reopened.compressed == compress
    assert_same(reopened, graph)


def test_an_integer_of_more_digits_than_python_prints(tmp_path):
    kc.save(graph_with(pd.Index([1, 2, 3, 4, 10**5000], dtype=object)), tmp_path / "g.kcg")
    assert kc.load(tmp_path / "g.kcg").labels[-1] == 10**5000


def test_saving_onto_the_open_file_converts_it_both_ways(tmp_path):
    path, original = tmp_path / "g.kcg", kc.datasets.load("les_miserables")
    kc.save(original, path)
    first = kc.load(path)
    for compress in (True, False):
        kc.save(kc.load(path), path, compress=compress)
        assert kc.load(path).compressed == compress
        assert_same(kc.load(path), original)
    assert_same(first, original)


def test_the_lists_are_mapped_and_the_graph_can_be_pickled():
    graph = kc.load(FIXTURES / "v1-text.kcg")
    assert_same(pickle.loads(pickle.dumps(graph)), graph)
    owner = graph._adjacency.data
    while isinstance(owner, np.ndarray):
        owner = owner.base
    assert isinstance(owner.obj, mmap.mmap)


@pytest.mark.parametrize("label", [datetime.date(2020, 1, 1), (1, object()), 1j, np.timedelta64(1, "ns")])
def test_a_label_that_cannot_be_held_is_refused(tmp_path, label):
    with pytest.raises(TypeError, match="cannot hold the label"):
        kc.save(graph_with(pd.Index([*"abcd", label], dtype=object, tupleize_cols=False)), tmp_path / "g.kcg")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "g.kcg"
    path.write_bytes(fixture("text"))
    script = (
        "import resource, sys, kclique_core as kc; graph = kc.datasets.load('dense_random');"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)); kc.save(graph, sys.argv[1])"
    )
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert "File too large" in done.stderr
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == fixture("text")


@pytest.mark.parametrize("kind", ["integers", "text", "mixed", "compressed"])
def test_every_cut_and_every_changed_byte_is_noticed(kind):
    content, rng = fixture(kind), random.Random(0)
    for at in range(len(content)):
        with pytest.raises(kc.GraphFormatError, match=r"tiny\.kcg is cut off"):
            use(content[:at])
        with pytest.raises(kc.GraphFormatError, match=r"tiny\.kcg"):
            use(content[:at] + bytes([content[at] ^ 1 << rng.randrange(8)]) + content[at + 1 :])
    with pytest.raises(kc.GraphFormatError, match="1 bytes follow its end"):
        use(content + b"\0")


@pytest.mark.parametrize("length", [0, 3, 8, 100, -1])
def test_load_says_that_a_file_is_cut_off(tmp_path, length):
    (tmp_path / "g.kcg").write_bytes(fixture("text")[:length])
    with pytest.raises(kc.GraphFormatError, match=r"g\.kcg.*(cut off|empty)"):
        kc.load(tmp_path / "g.kcg")


def test_a_newer_version_asks_for_an_upgrade():
    content = fixture("range")
    with pytest.raises(kc.GraphFormatError, match=r"format version 2.*Upgrade"):
        use(content[:8] + struct.pack("<I", 2) + content[12:])


def test_damaged_lists_reach_no_analysis(tmp_path):
    content = bytearray(fixture("range"))
    content[-64] ^= 0x40
    (tmp_path / "g.kcg").write_bytes(content)
    graph = kc.load(tmp_path / "g.kcg")
    for analysis in (kc.count, kc.peel, kc.count_per_vertex, lambda g, _: kc.save(g, tmp_path / "h.kcg")):
        with pytest.raises(kc.GraphFormatError, match="'neighbours' fails the checksum"):
            analysis(graph, 3)


@pytest.mark.skipif(os.name != "posix", reason="elsewhere a mapped file cannot be cut")
def test_a_file_cut_after_opening_is_an_error_and_not_a_crash(tmp_path):
    kc.save(kc.datasets.load("dense_random"), tmp_path / "g.kcg")
    graph = kc.load(tmp_path / "g.kcg")
    os.truncate(tmp_path / "g.kcg", 10)
    with pytest.raises(kc.GraphFormatError, match="overwritten after it was opened"):
        graph.degrees()


@pytest.mark.parametrize("kind", ["range", "compressed"])
@pytest.mark.parametrize("section", ["offsets", "neighbours"])
def test_wrong_lists_under_right_checksums_are_refused(kind, section):
    header, sections = parse(fixture(kind))
    rng = random.Random(1)
    for _ in range(200):
        data = bytearray(sections[section])
        data[rng.randrange(len(data))] ^= rng.randrange(1, 256)
        with pytest.raises(kc.GraphFormatError, match="damaged"):
            use(assemble(header, {**sections, section: bytes(data)}))


@pytest.mark.parametrize("key", ["n", "m", "max_degree", "labels", "report"])
@pytest.mark.parametrize("value", [None, -1, 1, 2**70, 2.5, "x", [3], {"notes": [1]}])
def test_a_wrong_header_under_a_right_checksum_is_refused(key, value):
    header, sections = parse(fixture("text"))
    with pytest.raises(kc.GraphFormatError, match="damaged"):
        use(assemble({**header, key: value}, sections))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("integers", {"labels": bytes(48)}),
        ("integers", {"labels": bytes(47)}),
        ("text", {"label_offsets": np.arange(0, 700, 100).tobytes()}),
        ("text", {"label_offsets": np.arange(7).tobytes(), "labels": b"abcde\xff"}),
        ("mixed", {"labels": b"[1,2,3]"}),
        ("mixed", {"labels": b"8"}),
        ("mixed", {"labels": b'[1,2,3,4,5,6,7,{"pickle":"gAR9Lg=="}]'}),
        ("mixed", {"labels": b"[" * 100_000}),
    ],
    ids=itertools.count(),
)
def test_wrong_labels_under_right_checksums_are_refused(kind, change):
    header, sections = parse(fixture(kind))
    with pytest.raises(kc.GraphFormatError, match="damaged"):
        use(assemble(header, sections | change))


def test_dblp_compresses_to_65_percent_and_counts_the_same(shared, tmp_path):
    graph = kc.load(shared / "graphs/com-dblp.txt.gz")
    kc.save(graph, tmp_path / "dblp.kcg", compress=True)
    _, sections = parse((tmp_path / "dblp.kcg").read_bytes())
    assert len(sections["neighbours"]) <= 0.65 * 8 * graph.m
    assert kc.count(tmp_path / "dblp.kcg", 4) == 16_713_192


ATTRIBUTES = {
    "dept": ["R&D", None, "北京"],
    "age": [41, None, 2**60 + 1],
    "boss": [True, False, None],
    "score": [0.5, 2.0, None],
    7: [["a", 1], {"k": (2.5,)}, None],
}


def test_the_fixtures_of_weights_and_attributes_open():
    graph = kc.load(FIXTURES / "v1-weights-attributes.kcg")
    assert (graph.edges().tolist(), graph.weights.tolist()) == ([["a", "b"], ["b", "c"]], [0.1, -7.0])
    table = graph.attributes.astype(object)
    assert table.where(table.notna(), None).to_dict("list") == ATTRIBUTES
    counted = kc.load(FIXTURES / "v1-counts.kcg")
    assert (counted.weights.tolist(), counted.weights.dtype, counted.compressed) == ([2, 1], np.int64, True)


@pytest.mark.parametrize("section", ["weights", "attributes"])
def test_damaged_weights_and_attributes_are_refused(section):
    content = fixture("weights-attributes")
    header, sections = parse(content)
    flipped = bytearray(content)
    flipped[content.index(sections[section]) + 9] ^= 1
    for damaged in flipped, assemble(header, sections | {section: sections[section][:-24]}):
        with pytest.raises(kc.GraphFormatError, match="damaged"):
            read_kcg(damaged, "tiny.kcg").weights  # noqa: B018
