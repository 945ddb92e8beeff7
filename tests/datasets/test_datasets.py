import gzip
import http.server
import subprocess
import sys
import threading

import networkx as nx
import pooch
import pytest

import kclique_core as kc
from kclique_core import datasets

PATH_EDGES = 30_000
PATH_FILE = gzip.compress("".join(f"{v}\t{v + 1}\n" for v in range(PATH_EDGES)).encode())


def edge_set(pairs):
    return {frozenset(pair) for pair in pairs}


@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("karate", nx.karate_club_graph),
        ("les_miserables", nx.les_miserables_graph),
        ("florentine", nx.florentine_families_graph),
        ("kite", nx.krackhardt_kite_graph),
    ],
)
def test_classics_equal_networkx(name, original):
    graph = datasets.load(name)
    assert graph.labels.tolist() == list(original())
    assert edge_set(graph.edges().tolist()) == edge_set(original().edges)


@pytest.mark.parametrize("name", datasets.names())
def test_samples_are_clean_described_and_repeatable(name):
    graph = datasets.load(name)
    assert graph.edges().tolist() == datasets.load(name).edges().tolist() != []
    assert (graph.report.self_loops, graph.report.repeated_edges) == (0, 0)
    assert datasets.describe(name) in str(graph.report)


def test_the_planted_clique_is_the_largest():
    assert max(map(len, nx.find_cliques(datasets.load("planted_clique").to_networkx()))) == 20


def test_karate_imports_nothing_heavy():
    script = (
        "import sys, kclique_core as kc; kc.datasets.load('karate');"
        "print([name for name in ('networkx', 'pooch', 'plotly', 'dask') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize("name", ["Karate", "", None, ["karate"]])
def test_an_unknown_name_lists_the_choices(name):
    with pytest.raises(ValueError, match=r"unknown dataset.*karate.*com-dblp"):
        datasets.load(name)


class Snap(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(self.server.body) + self.server.withheld))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def snap(monkeypatch, tmp_path):
    """A server on loopback that publishes a path graph as com-dblp, and an empty cache."""
    with http.server.HTTPServer(("127.0.0.1", 0), Snap) as server:
        server.requests, server.status, server.body, server.withheld = [], 200, PATH_FILE, 0
        server.cache = tmp_path / "cache"
        published = datasets._DOWNLOADS["com-dblp"]._replace(n=PATH_EDGES + 1, m=PATH_EDGES)
        monkeypatch.setitem(datasets._DOWNLOADS, "com-dblp", published)
        monkeypatch.setattr(datasets, "_SNAP", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(pooch, "os_cache", lambda _: server.cache)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("KCLIQUE_DATA", raising=False)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_download_reports_progress_and_happens_once(snap, capfd):
    fractions = []
    assert datasets.load("com-dblp", progress=fractions.append).m == PATH_EDGES
    assert datasets.load("com-dblp").m == PATH_EDGES
    assert snap.requests == ["/com-dblp.ungraph.txt.gz"]
    assert fractions == sorted(fractions)
    assert 0 < fractions[0] < fractions[-1] == 1
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        ({"status": 404}, OSError, "could not download com-dblp.*404.*KCLIQUE_DATA"),
        ({"withheld": 100}, OSError, "could not download com-dblp"),
        ({"body": gzip.compress(b"1 2\n2 3\n")}, kc.GraphFormatError, "3 vertices and 2 edges.*30,001"),
        ({"body": b"<!DOCTYPE html><html><body>Sign in</body></html>"}, kc.GraphFormatError, "HTML|web page"),
    ],
)
def test_a_bad_download_is_refused_and_not_kept(snap, fault, error, message):
    vars(snap).update(fault)
    with pytest.raises(error, match=message):
        datasets.load("com-dblp")
    assert list(snap.cache.iterdir()) == []


def test_a_cancelled_download_leaves_nothing(snap):
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        datasets.load("com-dblp", progress=lambda _: cancel.set(), cancel=cancel)
    assert list(snap.cache.iterdir()) == []


@pytest.mark.parametrize("file", ["com-dblp.txt.gz", "com-dblp.ungraph.txt.gz", "com-dblp.ungraph.txt"])
def test_kclique_data_is_looked_in_first(snap, tmp_path, monkeypatch, file):
    (tmp_path / file).write_bytes(PATH_FILE if file.endswith(".gz") else gzip.decompress(PATH_FILE))
    monkeypatch.setenv("KCLIQUE_DATA", str(tmp_path))
    assert datasets.load("com-dblp").m == PATH_EDGES
    assert snap.requests == []


def test_a_wrong_file_of_the_users_is_refused_but_kept(snap, tmp_path, monkeypatch):
    (tmp_path / "com-dblp.txt").write_text("1 2\n2 3\n")
    monkeypatch.setenv("KCLIQUE_DATA", str(tmp_path))
    with pytest.raises(kc.GraphFormatError, match="Replace or remove it"):
        datasets.load("com-dblp")
    assert (tmp_path / "com-dblp.txt").exists()


def test_the_published_dblp_passes_the_check(shared, monkeypatch):
    monkeypatch.setenv("KCLIQUE_DATA", str(shared / "graphs"))
    monkeypatch.setattr(datasets, "_fetch", lambda *_: pytest.fail("com-dblp was not found in KCLIQUE_DATA"))
    graph = datasets.load("com-dblp")
    assert (graph.n, graph.m) == (317_080, 1_049_866)
