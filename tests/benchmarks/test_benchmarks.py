import json
import math
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import kclique_core as kc
from benchmarks import graphs, instructions, results
from benchmarks.__main__ import main
from benchmarks.bench import Bench
from benchmarks.known import GENERATED, matched_f1
from benchmarks.processes import execute
from benchmarks.race import Entrant, Rules, Run, RunFailed, race
from benchmarks.suites import SUITES
from benchmarks.tables import Ratio, geometric_mean, lead
from benchmarks.workers import THIS_CHECKOUT


@pytest.fixture
def run(tmp_path):
    """Runs the benchmark with every folder in `tmp_path`, which has the karate club as the graph `club`."""
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "club.txt", data=False)
    folders = [f"--{name}={tmp_path}" for name in ("graphs", "peers", "out", "cache")]
    return lambda *arguments: main([*arguments, "--repeats=1", *folders])


@pytest.fixture
def out(tmp_path):
    return tmp_path / instructions.in_use()


def report_in(folder):
    return (folder / "report.md").read_text(encoding="utf-8")


def fake_pivotscale(folder, count):
    peer = folder / ("bin-avx2" if instructions.is_restricted() else "bin") / "pivotscale"
    peer.parent.mkdir()
    peer.write_text(f"#!/bin/sh\necho 'Build Time: 9'; echo 'Total Time: 0.00001'; echo 'k:  4   {count}'\n")
    peer.chmod(0o755)
    return peer


def test_every_suite_runs_at_toy_size(tmp_path, out):
    folders = [f"--out={tmp_path}", f"--cache={tmp_path / 'cache'}", f"--against={THIS_CHECKOUT}"]
    assert main(["--toy", "--repeats=1", "--cap=1", *folders]) == 0
    report = report_in(out)
    for name, suite in SUITES.items():
        assert f"## {suite.title}" in report
        assert results.records(out, name)[0].entries
    assert "Missing: BitCol" in report
    assert "igraph" in results.records(out, "count")[0].entries


@pytest.mark.parametrize(("count", "status"), [(11, 0), (12, 1)])
def test_a_peer_counts_only_if_its_answer_agrees(tmp_path, run, out, count, status):
    fake_pivotscale(tmp_path, count)
    assert run("count", "--cell=club:4", "--cell=absent:4") == status
    report = report_in(out)
    assert ("PivotScale on club:4: disagrees: count is 12, not 11" in report) == bool(status)
    assert "the graph absent" in report
    stored = json.loads((out / "count.json").read_text())
    assert stored["cells"]["club:4"]["entries"]["PivotScale"]["seconds"] == [0.00001]
    assert status or (out / "speedup.png").read_bytes().startswith(b"\x89PNG")


def test_saved_peers_are_marked_and_checked_against_the_new_answer(tmp_path, run, out, monkeypatch):
    peer = fake_pivotscale(tmp_path, 11)
    assert run("count", "--cell=club:4") == 0
    assert "†" not in report_in(out)
    before = results.records(out, "count")[0].entries
    peer.unlink()

    assert run("count", "--cell=club:4", "--saved-peers") == 0
    after = results.records(out, "count")[0].entries
    assert after["PivotScale"].seconds == [0.00001]
    assert after["kclique"].seconds != before["kclique"].seconds
    assert "0.01 ms† |" in report_in(out)
    assert "×† |" in report_in(out)

    assert run("count", "--cell=club:4", "--saved-peers", "--threads=1") == 1
    assert results.records(out, "count")[0].entries == after

    monkeypatch.setattr(kc, "count", lambda *_, **__: 10)
    assert run("count", "--cell=club:4", "--saved-peers") == 1
    assert "PivotScale on club:4: disagrees: count is 11, not 10" in report_in(out)


def test_the_other_checkout_answers_with_its_own_code(tmp_path, run, out):
    package = tmp_path / "other/kclique_core"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text(
        "from types import SimpleNamespace\nload = count = lambda *_, **__: 12\ndatasets = SimpleNamespace(load=load)\n"
    )
    assert run("against-count", "--cell=club:4", f"--against={package.parent}") == 1
    assert "the other on club:4: disagrees: count is 12, not 11" in report_in(out)

    (package / "__init__.py").write_text("raise SystemExit(3)")
    assert run("against-count", "--cell=club:4", f"--against={package.parent}") == 1
    assert "its process ended with status 3" in report_in(out)


def test_avx2_withholds_avx512_from_the_kernels_and_changes_the_peers(monkeypatch):
    monkeypatch.setattr(instructions, "get_host_cpu_features", lambda: "+avx2,+avx512f,+avx512vbmi,+bmi2,-sse4a")
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    assert (instructions.in_use(), instructions.is_restricted()) == ("avx512", False)
    features = instructions.without_avx512()["NUMBA_CPU_FEATURES"]
    assert features == "+avx2,-avx512f,-avx512vbmi,+bmi2,-sse4a"
    monkeypatch.setenv("NUMBA_CPU_FEATURES", features)
    assert (instructions.in_use(), instructions.is_restricted()) == ("avx2", True)


@pytest.mark.skipif(instructions.in_use() not in ("avx2", "avx512"), reason="needs AVX2")
def test_a_restricted_process_compiles_for_avx2():
    script = "from kclique_core._native.words import cpu_has; print(cpu_has('avx2'), cpu_has('avx512f'))"
    environment = os.environ | instructions.without_avx512()
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, cwd=THIS_CHECKOUT, text=True)
    assert printed.split() == ["True", "False"]


def test_the_score_pairs_distinct_groups_that_are_half_known():
    known = ["abc", "defg", "xyz"]
    found = ["abc", "cba", "abcd", "defh", "ab", "ahij"]  # one is repeated, one too small and one mostly unknown
    assert matched_f1(found, known) == pytest.approx(2 * (1 + 3 / 4) / (3 + 3))
    assert matched_f1([], known) == 0


def test_the_scores_of_football(run, out, shared):
    assert run("known-groups", "--cell=football", f"--groups={shared / 'truth'}") == 0
    [record] = results.records(out, "known-groups")
    scores = {name: round(entry.answer["score"], 3) for name, entry in record.entries.items()}
    assert (scores["dense, k = 3"], scores["dense, k = 4"], scores["communities, k = 4"]) == (0.884, 0.817, 0.802)
    assert min(scores["natural"], scores["Leiden"]) > 0.7


def test_natural_groups_are_the_known_ones(shared):
    scores = []
    for path in (shared / "truth").glob("*.groups.txt"):
        bench = Bench(None, None, Path(), 2, Rules(1, 1, 1), group_folder=path.parent)
        found = kc.natural_groups(bench.graph(path.name.removesuffix(".groups.txt")))
        scores.append(matched_f1(found, [line.split("\t") for line in path.read_text().splitlines()]))
    assert len(scores) == 11
    assert np.mean(scores) > 0.67


@pytest.mark.parametrize("name", GENERATED)
def test_generated_networks_have_their_groups(name):
    graph, groups = GENERATED[name]()
    assert kc.Groups.from_members(graph, groups).table["edge_density"].min() > 2 * graph.m / graph.n**2


@pytest.mark.parametrize(
    ("name", "given", "agrees"),
    [
        ("density_reached", 95.0, True),
        ("density_reached", 101.0, False),
        ("density_reached", 50.0, False),
        ("approximation", 102.0, True),
        ("approximation", 96.0, False),
        ("density", 99.999, False),
    ],
)
def test_an_approximate_answer_agrees_only_within_its_tolerance(name, given, agrees):
    entries = race([Entrant("peer", lambda _: Run(1, {name: given}))], Rules(1, 8, 1), {name: 100.0})
    assert entries["peer"].finished == agrees


def test_the_cap_grows_until_a_stopped_peer_shows_a_lead():
    entrants = [Entrant("kclique", lambda _: Run(10), rival=False), Entrant("peer", lambda cap: Run(cap, stopped=True))]
    assert str(lead(race(entrants, Rules(repeats=1, cap=8, patience=1, min_lead=5)))) == "over 5.0×"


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
