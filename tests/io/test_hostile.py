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

import kclique_core as kc

INSERTS = [b"0", b"-1", b"9" * 30, b"1e999", b"\n", b"\r", b" ", b"\t", b"\xff", b"\0", "²".encode(), b"nan"]
INSERTS += [bytes([mark]) for mark in b'",;#%*[]{}<>&:.\\']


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
                graph = kc.load(io.BytesIO(changed), min_weight=rng.choice([None, None, 2]), **options)
            except (kc.GraphFormatError, kc.LimitError):
                refused += 1
            else:
                assert graph.labels.is_unique, changed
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


def test_each_limit_is_exact_and_raisable(read, document):
    format, text = document
    packed = gzip.compress(text.encode())
    sizes = {"vertices": 5, "unpacked_bytes": len(text)}
    if format not in ("gml", "graphml", "gexf", "json"):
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
    cases = {
        "Limits(vertices=": [
            "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n",
            "p edge 2000000000 1\ne 1 2\n",
            "*Vertices 2000000000\n*Edges\n1 2\n",
            "AdjacencyGraph\n2000000000\n1\n0\n",
            "2000000000 1\n2\n1\n",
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
        ],
        "Limits(unpacked_bytes=": [bomb(b"1 2\n", 1000), lying.getvalue()],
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
