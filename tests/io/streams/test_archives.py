import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

import kclique_core as kc

EDGES = b"1 2\n2 3\n3 1\n"
PROSE = b"The file football.gml contains the network of games\nbetween the colleges, as compiled by hand.\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda data: zipped({"README": PROSE, "folder/data": data}),
    lambda data: tarred({"./data": data}),
    lambda data: bz2.compress(tarred({"meta.data": b"a: b\n", "../../data": data})),
    lambda data: gzip.compress(zipped({"data.gz": gzip.compress(data)})),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_every_text_format_inside_an_archive(read, document, tmp_path, pack):
    format, text = document
    graph = read(pack(text.encode()))
    assert (graph.report.format, graph.n, graph.m) == (format, 5, 4)
    assert os.listdir(tmp_path) == ["graph"]


@pytest.mark.parametrize(
    ("name", "writer"),
    [
        ("a.parquet", pd.DataFrame.to_parquet),
        ("a.xlsx", pd.DataFrame.to_excel),
        ("a.npy", lambda frame, path: np.save(path, frame)),
        ("a.npz", lambda frame, path: np.savez(path, frame)),
        ("a.kcg", kc.save),
    ],
)
def test_every_binary_format_inside_an_archive(read, tmp_path, name, writer):
    writer(pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1]}), tmp_path / name)
    for pack in PACKERS:
        assert read(pack((tmp_path / name).read_bytes())).m == 3


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize(
    ("graph", "others"),
    [
        ("football.edges", {"football.txt": PROSE, "__MACOSX/._football.edges": b"\0\5"}),
        ("k/out.k", {"k/README.k": PROSE, "k/meta.k": b"a: b\n", "k/ent.k.name": b"a\nb\n"}),
        ("m/m.mtx", {"m/m_coord.mtx": EDGES, "m/m_nodename.txt": b"a\nb\n"}),
        ("edges.csv", {"nodes.csv": b"id,name\n1,a\n", "readme.html": b"<html>"}),
    ],
)
def test_metadata_is_skipped(read, pack, graph, others):
    loaded = read(pack({**others, graph: EDGES}))
    assert loaded.m == 3
    assert f"Took {graph!r}" in str(loaded.report)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_several_graphs_or_none(read, pack):
    with pytest.raises(kc.GraphFormatError, match=r"several graphs: 'a\.txt', 'b\.gml'"):
        read(pack({"a.txt": EDGES, "b.gml": b"graph [ ]", "README": PROSE}))
    with pytest.raises(kc.GraphFormatError, match="no graph, only 'README'"):
        read(pack({"README": PROSE}))


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_that_was_cut_off(read, pack):
    packed = pack(b"".join(b"%d %d\n" % (i, i * i) for i in range(20_000)))
    with pytest.raises(kc.GraphFormatError, match="cut off"):
        read(packed[: len(packed) // 2])


def test_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, gzip.compress(EDGES))
    os.close(writer)
    with open(reader, "rb") as pipe:
        assert kc.load(pipe).m == 3
