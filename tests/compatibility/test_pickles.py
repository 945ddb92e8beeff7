"""Objects that a release pickled still load. Run with a release on PYTHONPATH, this file prints such a pickle."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import kclique_core as kc

PICKLE = Path(__file__).parent / "released" / "0.1.0.pickle"


def objects():
    graph = kc.datasets.load("karate")
    return {
        "limits": kc.Limits(edges=7),
        "graph": graph,
        "orientation": kc.orient(graph, "kcore"),
        "peeling": kc.peel(graph, 4),
        "estimate": kc.estimate(graph, 3, seed=1),
        "preview": kc.preview(io.BytesIO(b"source,target\na,b\n")),
    }


needs_its_pandas = pytest.mark.skipif(pd.__version__.startswith("2."), reason="pandas 2 cannot read pandas 3's pickles")


@needs_its_pandas
def test_released_objects_load_and_work():
    old, new = pickle.loads(PICKLE.read_bytes()), objects()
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
def test_they_load_before_anything_is_imported():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['graph'].m)"
    assert subprocess.check_output([sys.executable, "-c", script], input=PICKLE.read_bytes()).strip() == b"78"


if __name__ == "__main__":
    pickle.dump(objects(), sys.stdout.buffer)
