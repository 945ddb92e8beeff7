"""What a release stored still loads. Run with a release on PYTHONPATH, this file stores it under the name given."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import kclique_core as kc

RELEASED = Path(__file__).parent / "released"
PICKLES = sorted(RELEASED.glob("*.pickle"))
GRAPH_FILES = sorted(RELEASED.glob("*.kcg"))


def annotated_graph():
    edges = pd.DataFrame(kc.datasets.load("karate").edges(), columns=["source", "target"]).map("v{}".format)
    graph = kc.load(edges.assign(weight=edges.index / 4), weights=True)
    return graph.with_attributes(pd.DataFrame({"side": ["Zoë", None] * 17, "age": range(34)}, graph.labels))


def objects():
    graph, annotated = kc.datasets.load("karate"), annotated_graph()
    return {
        "limits": kc.Limits(edges=7),
        "graph": graph,
        "orientation": kc.orient(graph, "kcore"),
        "peeling": kc.peel(graph, 4),
        "estimate": kc.estimate(graph, 3, seed=1),
        "preview": kc.preview(io.BytesIO(b"source,target\na,b\n")),
        "annotated graph": annotated,
        "report": annotated.report,
        "densest": kc.densest(graph, 3),
        "dense groups": kc.dense_groups(annotated, 3),
        "communities": kc.communities(annotated, 3),
        "nucleus": kc.nucleus(annotated, 2, 3),
    }


def assert_same_graph(old, new):
    assert old.edges().tolist() == new.edges().tolist()
    assert old.weights.tolist() == new.weights.tolist()
    assert old.attributes.astype(object).fillna("").equals(new.attributes.astype(object).fillna(""))


needs_its_pandas = pytest.mark.skipif(pd.__version__.startswith("2."), reason="pandas 2 cannot read pandas 3's pickles")


@needs_its_pandas
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_released_objects_load_and_work(path):
    old, new = pickle.loads(path.read_bytes()), objects()
    assert kc.count(old["graph"], 4, orientation=old["orientation"]) == 11
    assert old["graph"].subgraph([1, 2, 3]).to_networkx().number_of_edges() == 3
    assert old["peeling"].cores.equals(new["peeling"].cores)
    assert old["preview"].table.equals(new["preview"].table)
    assert old["limits"] == new["limits"]
    for name, value in old.items():
        assert type(value) is type(new[name])
        for member in dir(new[name]):
            if not member.startswith("_"):  # a member that was added since must have a value too
                assert type(getattr(value, member)) is type(getattr(new[name], member)), f"{name}.{member}"


@needs_its_pandas
def test_released_groups_are_whole():
    old, new = pickle.loads((RELEASED / "0.1.0+96d05f7.pickle").read_bytes()), objects()
    assert_same_graph(old["annotated graph"], new["annotated graph"])
    assert old["nucleus"].cores.equals(new["nucleus"].cores)
    for stored, made in [(each["nucleus"].groups for each in (old, new))] + [
        (old[name], new[name]) for name in ("dense groups", "communities")
    ]:
        for table in "table", "members", "links":
            pd.testing.assert_frame_equal(getattr(stored, table), getattr(made, table))
        pd.testing.assert_frame_equal(stored.describe("side"), made.describe("side"))


@needs_its_pandas
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_they_load_before_anything_is_imported(path):
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['graph'].m)"
    assert subprocess.check_output([sys.executable, "-c", script], input=path.read_bytes()).strip() == b"78"


@pytest.mark.parametrize("path", GRAPH_FILES, ids=lambda path: path.stem)
def test_released_graph_files_open_whole(path):
    graph = kc.load(path)
    assert_same_graph(graph, annotated_graph())
    assert (graph.compressed, kc.count(graph, 4)) == (path.stem.endswith("-compressed"), 11)


def test_the_stored_files_are_there():
    assert len(PICKLES) >= 2
    assert len(GRAPH_FILES) >= 2


if __name__ == "__main__":
    (RELEASED / f"{sys.argv[1]}.pickle").write_bytes(pickle.dumps(objects()))
    kc.save(annotated_graph(), RELEASED / f"{sys.argv[1]}.kcg")
    kc.save(annotated_graph(), RELEASED / f"{sys.argv[1]}-compressed.kcg", compress=True)
