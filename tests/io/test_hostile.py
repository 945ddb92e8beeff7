"""Damaged, oversized and endless input."""

import gzip
import io
import json
import random
import subprocess
import sys
import threading
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import kclique_core as kc

INSERTS = [b"0", b"-1", b"9" * 30, b"1e999", b"\n", b"\r", b" ", b"\t", b"\xff", b"\0", "²".encode(), b"nan"]
INSERTS += [bytes([mark]) for mark in b'",;#%*[]{}<>&:.\\']
ASKED = [{}, {}, {}, {"min_weight": 2}, {"weights": True}, {"weights": "count"}, {"two_mode": "rows"}]


def altered(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 4, 20])
        kind = rng.randrange(5)
        if kind == 0:
            data = data[:start]
        elif kind == 1:
            data = data[:end] + data[start:]
        else:
            data = data[:start] + (b"" if kind == 2 else rng.choice(INSERTS)) + data[end:]
    return data


def survive(data, format, rounds, seed=0):
    """Feed altered copies to `load` and `preview`; any exception but the two of ours fails."""
    rng = random.Random(seed)
    refused = 0
    for _ in range(rounds):
        changed = altered(data, rng)
        options = {"format": rng.choice([None, format]), "limits": kc.Limits(vertices=10**5)}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            kc.preview(io.BytesIO(changed), **options)
            try:
                graph = kc.load(io.BytesIO(changed), **rng.choice(ASKED), **options)
            except (kc.GraphFormatError, kc.LimitError):
                refused += 1
            else:
                assert graph.labels.is_unique, changed
                assert len(graph.attributes) == graph.n, changed
                assert graph.weights is None or len(graph.weights) == graph.m, changed
                assert graph._adjacency.is_valid(), changed
    return refused


def test_altered_text_gives_a_graph_or_our_error(document):
    format, text = document
    assert 0 < survive(text.encode(), format, 120) < 120


@pytest.mark.parametrize(
    ("format", "writer"),
    [
        ("parquet", pd.DataFrame.to_parquet),
        ("excel", pd.DataFrame.to_excel),
        ("npy", lambda frame, file: np.save(file, frame)),
        ("npz", lambda frame, file: np.savez(file, frame)),
        *[
            ("csv", lambda frame, file, kind=kind: frame.to_csv(file, compression=kind))
            for kind in ("gzip", "bz2", "xz", "zip", "tar")
        ],
    ],
)
def test_altered_binary_files_give_a_graph_or_our_error(format, writer):
    file = io.BytesIO()
    writer(pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1], "weight": 2}), file)
    assert survive(file.getvalue(), format, 40) > 0


def matlab_file(**options):
    problem = {"A": scipy.sparse.csc_array(1 - np.eye(3)), "names": np.array([*"abc"], object), "id": 7, "kind": "x"}
    scipy.io.savemat(file := io.BytesIO(), {"Problem": problem, "xy": np.ones((3, 2))}, **options)
    return file.getvalue()


# Other shapes of the formats than the `document` fixture's.
SHAPES = [
    ("graph6", b">>graph6<<D~C\n"),
    ("graph6", b":Fa@x^\n"),
    ("mat", matlab_file()),
    ("mat", matlab_file(do_compression=True)),
    ("dl", b'dl n=4 format=edgelist1\nlabels embedded\ndata:\na b 2\n"c d" a\n!\nb e 1\n'),
    ("dl", b"dl nr=2, nc=3 nm=1\nrow labels:\na b\ncol labels embedded\ndata:\nx y z\n1 0 1\n0 1 1\n"),
    ("dl", b"dl n=3 format=nodelist1b\ndata:\n2 2 3\n0\n1 2\n"),
    (
        "cx",
        b'[{"CXVersion": "2.0"}, {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}, "k": {"v": 1}}}]},'
        b'{"nodes": [{"id": 1, "v": {"n": "a"}}, {"id": 2, "v": {"n": "b"}}]}, {"edges": [{"s": 1, "t": 2}]}]',
    ),
    ("json", b'{"a": ["b", "c"], "b": {"c": {"weight": 2}}, "c": []}'),
    ("pajek", b'*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n*Vertices 3 2\n1 "a" 0.1 0.2\n*Edgeslist\n3 1 -2\n'),
    ("adjlist", b'a;b;c;d\nb;"c";d\nc;d\ne\n'),
    ("edgelist", b"0 0 1 2 3 3\n1 2 2 3 4 5\n"),
    ("edgelist", b"% sym dynamic\n1 2 +1 10\n2 3 +1 20\n2 1 -1 30\n"),
    ("edgelist", b"20 101 102\n40 102 103\n60 101 103\n60 104 -\n"),
    ("matrix", b'"","V1","V2","V3"\n"1",0,1,1\n"2",1,0,1\n"3",1,1,0\n'),
    ("matrix", b"0\n1 0\n1 1 0\n0 0 1 0\n"),
    ("csv", b"Id,Label,Group\n1,Ann,x\n2,Bob,x\n3,Cy,y\n"),
]


@pytest.mark.parametrize(("format", "data"), SHAPES, ids=[format for format, _ in SHAPES])
def test_other_altered_shapes_give_a_graph_or_our_error(format, data):
    assert survive(data, format, 60) > 0


def survive_as_vertices(rounds, seed=0):
    rng, graph, refused = random.Random(seed), kc.load([(1, 2), (2, 3)]), 0
    for _ in range(rounds):
        changed = altered(b'Staff\n\n,id,name,age\n0,1,"Ann, B",3.5\n1,2,Bob,NA\n2,9,Cy,1\n', rng)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                assert len(graph.with_attributes(io.BytesIO(changed)).attributes) == 3
        except kc.GraphFormatError:
            refused += 1
    return refused


def test_an_altered_table_of_vertices_joins_or_gives_our_error():
    assert 0 < survive_as_vertices(100) < 100


def test_each_limit_is_exact_and_raisable(read, document):
    format, text = document
    packed = gzip.compress(text.encode())
    sizes = {"vertices": 5, "unpacked_bytes": len(text)}
    if format not in ("gml", "graphml", "gexf", "json", "cx", "xgmml", "dot"):
        sizes["line_length"] = max(map(len, text.split("\n")))
    for name, size in sizes.items():
        assert read(packed, limits=kc.Limits(**{name: size})).m == 4
        with pytest.raises(kc.LimitError, match=rf"limit is {size - 1}\..*Limits\({name}="):
            read(packed, limits=kc.Limits(**{name: size - 1}))
    with pytest.raises(kc.LimitError, match="edges"):
        read(packed, limits=kc.Limits(edges=3))


def test_nesting_is_raisable(read):
    text = '{"links": [[1, 2]], "note": ' + "[" * 80 + '"[[["' + "]" * 80 + "}"
    assert read(text, limits=kc.Limits(nesting=81)).m == 1
    with pytest.raises(kc.LimitError, match="81 levels"):
        read(text, limits=kc.Limits(nesting=80))


@pytest.mark.parametrize("limits", [{"edges": 0}, {"nesting": 2.5}, {"vertices": 2**31}, {"edges": None}])
def test_bad_limits(limits):
    with pytest.raises(ValueError, match="the limit"):
        kc.Limits(**limits)


CAPPED = """
import json, pathlib, resource, sys, psutil
import kclique_core as kc
import io
kc.load(io.BytesIO(b"1 2\\n2 3\\n"))
cap = psutil.Process().memory_info().data + 2**30
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
found = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        found[path.name] = f"{kc.load(path).n} vertices"
    except (kc.LimitError, kc.GraphFormatError) as error:
        found[path.name] = f"{type(error).__name__}: {error}"
print(json.dumps(found))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_the_default_limits_refuse_under_a_memory_cap(write, tmp_path):
    def bomb(line, mebibytes):
        return gzip.compress(line * (2**20 // len(line))) * mebibytes

    def numpy_file(writer):
        file = io.BytesIO()
        writer(file)
        return file.getvalue()

    nested = b"1 2\n"
    for _ in range(70):
        nested = gzip.compress(nested)
    lying = io.BytesIO()
    with zipfile.ZipFile(lying, "w") as archive:
        archive.writestr("a.txt", "1 2\n")
        archive.filelist[0].file_size = 2**31 - 2
    header = {"descr": "<i8", "fortran_order": False, "shape": (10**11, 2)}
    sparse = {"format": "coo", "shape": [2 * 10**9] * 2, "data": [1], "row": [0], "col": [1]}
    crowd = "{" + " ".join(map(str, range(60_000))) + "}"
    cases = {
        "Limits(vertices=": [
            "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n",
            "p edge 2000000000 1\ne 1 2\n",
            "*Vertices 2000000000\n*Edges\n1 2\n",
            "AdjacencyGraph\n2000000000\n1\n0\n",
            "2000000000 1\n2\n1\n",
            "dl n=2000000000\ndata:\n0 1\n",
            ">>sparse6<<:~~@~~~~~a\n",
            "2000000000 1\n1 2 0.5\n",
            numpy_file(lambda file: np.savez(file, **sparse)),
        ],
        "Limits(edges=": [
            "p edge 3 100000000000\ne 1 2\n",
            "%%MatrixMarket matrix coordinate pattern general\n3 3 100000000000\n1 2\n",
            numpy_file(lambda file: np.lib.format.write_array_header_1_0(file, header)),
        ],
        "Limits(line_length=": [bomb(b"a", 100)],
        "Limits(nesting=": [
            '{"a":' * 10**5,
            "graph [ " + "a [ " * 10**5,
            "<graphml><graph>" + "<a>" * 10**5,
            nested,
            "graph { a -- " + "{" * 10**5,
            '[{"metaData":' + "[" * 10**5,
            '<graph id="g">' + "<att>" * 10**5,
        ],
        "Limits(unpacked_bytes=": [bomb(b"1 2\n", 1000), lying.getvalue()],
        "would take": [">>sparse6<<:~~?Ez?~~a\n", f"graph {{ {crowd} -- {crowd} }}"],
        "3 vertices": ["7 4000000000\n4000000000 9007199254740993\n9007199254740993 7\n"],
    }
    expected = {}
    for outcome, contents in cases.items():
        for content in contents:
            expected[write(content, f"case{len(expected)}").name] = outcome
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert {name: text for name, text in found.items() if expected[name] not in text} == {}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_progress_rises_and_a_load_can_be_cancelled(read, monkeypatch, pack):
    monkeypatch.setattr("kclique_core._io.streams.decoding.BLOCK_BYTES", 2**16)
    data = pack(b"".join(b"%d %d\n" % (i, i * i % 99991) for i in range(50_000)))
    fractions = []
    read(data, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert len({fraction for fraction in fractions if fraction < 0.7}) > 2

    cancel, fractions = threading.Event(), []
    with pytest.raises(kc.Cancelled):
        read(data, cancel=cancel, progress=lambda done: (fractions.append(done), done and cancel.set()))
    assert fractions[-1] < 0.5
