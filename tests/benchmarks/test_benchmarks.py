import json
import math
import sys

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
from benchmarks import graphs, results
from benchmarks.__main__ import main
from benchmarks.processes import execute
from benchmarks.race import Entrant, Rules, Run, RunFailed, race
from benchmarks.suites import SUITES
from benchmarks.tables import Ratio, geometric_mean, lead


def test_every_suite_runs_at_toy_size(tmp_path):
    assert main(["--toy", "--repeats=1", "--cap=1", f"--out={tmp_path}", f"--cache={tmp_path / 'cache'}"]) == 0
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    for name, suite in SUITES.items():
        assert f"## {suite.title}" in report
        assert results.records(tmp_path, name)[0].entries
    assert "Missing: BitCol" in report
    assert "igraph" in results.records(tmp_path, "count")[0].entries


@pytest.mark.parametrize(("count", "status"), [(11, 0), (12, 1)])
def test_a_peer_counts_only_if_its_answer_agrees(tmp_path, count, status):
    peer = tmp_path / "bin/pivotscale"
    peer.parent.mkdir()
    peer.write_text(f"#!/bin/sh\necho 'Build Time: 9'; echo 'Total Time: 0.00001'; echo 'k:  4   {count}'\n")
    peer.chmod(0o755)
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "club.txt", data=False)
    folders = [f"--{name}={tmp_path}" for name in ("graphs", "peers", "out", "cache")]
    assert main(["count", "--cell=club:4", "--cell=absent:4", "--repeats=1", *folders]) == status
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert ("PivotScale on club:4: disagrees: count is 12, not 11" in report) == bool(status)
    assert "the graph absent" in report
    stored = json.loads((tmp_path / "count.json").read_text())
    assert stored["cells"]["club:4"]["entries"]["PivotScale"]["seconds"] == [0.00001]
    assert status or (tmp_path / "speedup.png").read_bytes().startswith(b"\x89PNG")


def test_a_race_screens_everyone_and_interleaves_the_contenders():
    calls = []

    def entrant(name, times, rival=True, **more):
        remaining = iter(times)

        def run(cap):
            calls.append(name)
            seconds = next(remaining, times[-1])
            return Run(cap, stopped=True) if seconds > cap else Run(seconds, {"count": 7})

        return Entrant(name, run, rival, **more)

    entries = race(
        [
            entrant("kclique", [0.1, 0.3, 0.1], rival=False),
            entrant("slow", [5]),
            entrant("fast", [1, 9, 2]),
            entrant("hopeless", [100]),
            entrant("skipped", [100], hopeless_after=("hopeless",)),
        ],
        Rules(repeats=3, cap=10, patience=1.5),
    )
    assert calls[:8] == ["kclique", "slow", "fast", "hopeless", "kclique", "fast", "kclique", "fast"]
    assert (entries["fast"].time, entries["hopeless"].over, entries["slow"].seconds) == (2, 1.5, [5])
    assert "skipped" not in entries
    assert lead(entries) == Ratio(15, is_bound=True)  # the stopped run may have been below the best median
    del entries["hopeless"]
    assert lead(entries) == Ratio(20)


def test_a_lower_bound_is_never_reported_as_exact():
    assert str(Ratio(2, is_bound=True)) == "over 2.00×"
    assert str(Ratio(2)) == "2.00×"
    assert str(geometric_mean([Ratio(2), Ratio(8, is_bound=True), Ratio(math.nan)])) == "over 4.0×"


def test_a_program_is_stopped_or_its_failure_reported():
    sleeper = [sys.executable, "-c", "import time; print('loaded'); time.sleep(600)"]
    assert execute(sleeper, 0.01, between=("loaded", "done")) is None
    slow_to_exit = [sys.executable, "-c", "import time; print('loaded done'); time.sleep(0.2)"]
    assert execute(slow_to_exit, 0.01, between=("loaded", "done")).output.strip() == "loaded done"
    with pytest.raises(RunFailed, match="exit status 1: no graph"):
        execute([sys.executable, "-c", "raise SystemExit('no graph')"])


def test_the_tensor_product_is_networkxs():
    left, right = nx.krackhardt_kite_graph(), nx.complete_graph(4)
    edges = np.concatenate(list(graphs.tensor_product(kc.load(left), kc.load(right))))
    expected = [sorted([4 * u + a, 4 * v + b]) for (u, a), (v, b) in nx.tensor_product(left, right).edges]
    assert sorted(np.sort(edges).tolist()) == sorted(expected)
