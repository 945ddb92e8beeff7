import itertools
import os
import random
import threading
import warnings

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.io

import kclique_core as kc

LABELLED = [".txt", ".csv", ".tsv", ".parquet", ".graphml", ".gexf"]
AWKWARD = [
    *["source", "target", "from", "to", "weight", "node1", "node2", "graph", "[", "*Vertices", "p", "sep=;"],
    *["NA", "nan", "007", "1", "2", "3", "1.5", "-", "#tag", "%", "C#", "a b", " lead", "trail ", "\xa0"],
    *["a,b", "a;b", "a|b", "a\tb", "from,to", '"', '"q"', "'", "\\", "<a>&amp;", "{}", "(0, 1)", "=1+1"],
    *["Zoë", "李", "🙂", "\ufeffx", "a\u2028b", "AdjacencyGraph", "<html>"],
]


def awkward_graph(seed):
    rng = random.Random(seed)
    pool = AWKWARD if seed % 4 else [0, 1, 2, 3, 4, 5, 6, -3, 2**31, 2**63 - 1, -(2**63)]
    labels = rng.sample(pool, rng.randint(4, 9))
    pairs = [*itertools.pairwise(labels), *(rng.sample(labels, 2) for _ in range(rng.randrange(9)))]
    return kc.load(nx.Graph(pairs))


@pytest.mark.parametrize("suffix", [*LABELLED, ".EDGES.GZ", ".csv.bz2", ".graphml.xz"])
def test_awkward_labels_survive(tmp_path, edges_of, suffix):
    for seed in range(80 if suffix in LABELLED[:3] else 20):
        graph = awkward_graph(seed)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(Every id is an integer except|Kept line 1|igraph may misread)")
            kc.save(graph, tmp_path / f"a{suffix}")
            again = kc.load(tmp_path / f"a{suffix}")
        assert (set(again.labels), edges_of(again)) == (set(graph.labels), edges_of(graph)), seed


def test_matrix_market_numbers_the_vertices_in_order(tmp_path):
    for seed in range(10):
        graph = awkward_graph(seed)
        with pytest.warns(UserWarning, match="cannot hold labels"):
            kc.save(graph, tmp_path / "a.mtx")
        assert (kc.load(tmp_path / "a.mtx").to_scipy() != graph.to_scipy()).nnz == 0
        assert (scipy.io.mmread(tmp_path / "a.mtx").toarray() == graph.to_scipy().toarray()).all()


@pytest.mark.parametrize("suffix", [*LABELLED, ".mtx"])
def test_isolated_vertices_are_kept_or_warned_of(tmp_path, suffix):
    path, graph = tmp_path / f"a{suffix}", kc.load([(1, 2), (3, 3)])
    if suffix in (".mtx", ".graphml", ".gexf"):
        kc.save(graph, path)
        assert kc.load(path).labels.tolist() == [1, 2, 3]
    else:
        with pytest.warns(UserWarning, match="isolated vertices, so 1 of 3"):
            kc.save(graph, path)


@pytest.mark.parametrize("suffix", [*LABELLED, ".mtx"])
def test_the_empty_graph(tmp_path, suffix):
    kc.save([], tmp_path / f"a{suffix}")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no rows")
        assert kc.load(tmp_path / f"a{suffix}").n == 0


@pytest.mark.parametrize("suffix", LABELLED)
@pytest.mark.parametrize(
    ("labels", "message", "expected"),
    [
        ([1, "1", "x"], "numbered from 1", [1, 2, 3]),
        (["\udc80", "a", "b"], "numbered from 1", [1, 2, 3]),
        ([(0, 1), 2, "x"], "read back as text", ["(0, 1)", "2", "x"]),
    ],
)
def test_labels_that_cannot_be_held_never_merge(tmp_path, edges_of, suffix, labels, message, expected):
    with pytest.warns(UserWarning, match=f"{message}|igraph may misread") as caught:
        kc.save([labels[:2], labels[1:]], tmp_path / f"a{suffix}")
    assert message in str(caught[0].message)
    assert edges_of(kc.load(tmp_path / f"a{suffix}")) == edges_of([expected[:2], expected[1:]])


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".graphml", ".gexf"])
@pytest.mark.parametrize("labels", [["a\n#b", "\n", "c"], [1, 2**64, 10**30]])
def test_line_breaks_and_huge_integers_survive(tmp_path, suffix, labels):
    kc.save([labels[:2], labels[1:]], tmp_path / f"a{suffix}")
    assert kc.load(tmp_path / f"a{suffix}").labels.tolist() == labels


@pytest.mark.parametrize(
    ("suffix", "reader"),
    [
        (".txt", nx.read_edgelist),
        (".graphml", nx.read_graphml),
        (".gexf", nx.read_gexf),
        (".csv", lambda path: nx.from_pandas_edgelist(pd.read_csv(path))),
        (".parquet", lambda path: nx.from_pandas_edgelist(pd.read_parquet(path))),
    ],
)
def test_other_libraries_read_our_files(tmp_path, monkeypatch, edges_of, suffix, reader):
    monkeypatch.setattr("kclique_core._io.writing.export._CHUNK", 50)
    original = nx.les_miserables_graph()
    kc.save(original, tmp_path / f"a{suffix}")
    assert edges_of(reader(tmp_path / f"a{suffix}").edges) == edges_of(original.edges)


@pytest.mark.parametrize("suffix", [*LABELLED, ".mtx", ".txt.gz"])
def test_a_failed_save_leaves_the_old_file(write, tmp_path, suffix):
    path, cancel = write("old", f"a{suffix}"), threading.Event()
    with pytest.raises(kc.Cancelled):
        kc.save([(1, 2)], path, progress=lambda _: cancel.set(), cancel=cancel)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", [path.name])


def test_a_save_keeps_links_and_permissions(write, tmp_path):
    target = write("old", "target.txt")
    target.chmod(0o600)
    (tmp_path / "link.txt").symlink_to(target)
    kc.save([(2, 1)], tmp_path / "link.txt")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("1 2\n", 0o600)


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("a.dot", {}, ValueError, r"\.kcg, \.txt"),
        ("a.kcg.gz", {}, ValueError, "text formats"),
        ("a.csv", {"compress": True}, ValueError, r"only \.kcg"),
        ("absent/a.csv", {}, FileNotFoundError, r"absent/a\.csv"),
    ],
)
def test_bad_requests(tmp_path, name, options, error, message):
    with pytest.raises(error, match=message):
        kc.save([(1, 2)], tmp_path / name, **options)
    assert os.listdir(tmp_path) == []


def test_an_edge_list_reads_the_same_in_networkx_and_igraph_or_warns(tmp_path, edges_of):
    path, n_silent = tmp_path / "a.txt", 0
    plain = [label for label in AWKWARD if label.isprintable() and not {*label} & {*' #"%'}]
    for seed in range(120):
        labels = random.Random(seed).sample(AWKWARD if seed % 4 == 0 else plain, 4)
        pairs = list(itertools.pairwise(labels))
        with warnings.catch_warnings(record=True, action="always") as caught:
            kc.save(pairs, path)
        if not caught:
            n_silent += 1
            other = igraph.Graph.Read_Ncol(str(path), directed=False)
            assert edges_of(other.vs[edge.tuple]["name"] for edge in other.es) == edges_of(pairs), seed
            assert edges_of(nx.read_edgelist(path).edges) == edges_of(pairs), seed
            with warnings.catch_warnings(action="ignore"):
                assert edges_of(kc.load(path)) == edges_of(pairs), seed
    assert 50 < n_silent < 120


def test_graphml_keeps_an_ampersand_in_igraph(tmp_path):
    kc.save([("AT&T", "<b>")], tmp_path / "a.graphml")
    assert igraph.Graph.Read_GraphML(str(tmp_path / "a.graphml")).vs["name"] == ["AT&T", "<b>"]
    again = kc.load(tmp_path / "a.graphml")
    assert (again.labels.tolist(), again.attributes.shape) == (["AT&T", "<b>"], (2, 0))
