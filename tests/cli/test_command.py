import dataclasses
import itertools
import json
import math
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import kclique_core as kc
from kclique_core._cli import main

KARATE = nx.karate_club_graph()
FOUR_CLIQUES = {frozenset(clique) for clique in nx.enumerate_all_cliques(KARATE) if len(clique) == 4}
COMMAND = [sys.executable, "-c", "import sys; from kclique_core._cli import main; sys.exit(main())"]
ANALYSES = [
    "info",
    "count",
    "count --per-vertex",
    "count --per-edge",
    "spectrum",
    "list",
    "list --maximal",
    "list --largest",
    "estimate",
    "peel",
    "peel --rounds",
    "peel --per-vertex",
    "peel --approximate",
    "densest",
    "groups",
    "groups --per-group",
    "natural-groups",
    "communities",
    "truss",
    "nucleus",
    "nucleus --tree",
    "nucleus -r 1 -s 4 --cores",
]


def complete(n):
    nx.write_edgelist(nx.complete_graph(n), "complete.txt", data=False)


def test_info(kclique):
    info = kclique("info karate.txt --json")
    assert [info[key] for key in ("n", "m", "max_degree", "degeneracy")] == [34, 78, 17, 4]
    assert info["report"]["self_loops"] == 0
    assert kclique("info dataset:karate").startswith("n: 34\nm: 78\n")


def test_count_in_each_style(kclique):
    assert kclique("count karate.txt -k 3") == "45\n"
    assert kclique("count karate.txt --json") == {"k": 4, "count": 11}
    assert kclique("count karate.txt -k 6 --csv") == [{"k": "6", "count": "0"}]


@pytest.mark.parametrize("analysis", [line for line in ANALYSES if line != "info"])
def test_engine_flags_change_no_result(kclique, analysis):
    flags = ["--threads 1 -q", "--orientation goodrich_pszona --orientation-epsilon 0.5"]
    flags += ["--parallelism edge --method enumerate"]
    usable = {"list --largest": 1, "list --maximal": 2, "truss": 1, "natural-groups": 1}.get(analysis, 3)
    line = f"{analysis} dataset:planted_clique" + " --seed 1" * (analysis == "estimate")
    assert sorted(kclique(" ".join([line, *flags[:usable]])).split()) == sorted(kclique(line).split())


def test_local_counts(kclique):
    rows = kclique("count karate.txt -k 3 --per-vertex --json")["count_per_vertex"]
    assert {row["vertex"]: row["cliques"] for row in rows} == nx.triangles(KARATE)
    rows = kclique("count karate.txt -k 3 --per-edge --csv")
    found = {(int(row["source"]), int(row["target"])): int(row["cliques"]) for row in rows}
    assert found == {(u, v): len(nx.common_neighbors(KARATE, u, v)) for u, v in KARATE.edges}


def test_spectrum(kclique):
    assert kclique("spectrum karate.txt --json")["spectrum"] == {"1": 34, "2": 78, "3": 45, "4": 11, "5": 2}
    assert kclique("spectrum karate.txt -k 2") == "k\tcount\n1\t34\n2\t78\n"


def test_listing(kclique):
    lines = kclique("list karate.txt").splitlines()
    assert {frozenset(map(int, line.split("\t"))) for line in lines} == FOUR_CLIQUES
    assert {frozenset(map(int, row.values())) for row in kclique("list karate.txt --csv")} == FOUR_CLIQUES
    found = kclique("list karate.txt --containing 0 7 --json")["cliques"]
    assert set(map(frozenset, found)) == {clique for clique in FOUR_CLIQUES if {0, 7} <= clique}
    assert len(kclique("list karate.txt --limit 2 --json")["cliques"]) == 2
    assert kclique("list karate.txt -k 1000000000000 --csv") == []


def test_maximal_and_largest_cliques(kclique):
    maximal = set(map(frozenset, nx.find_cliques(KARATE)))
    assert set(map(frozenset, kclique("list karate.txt --maximal --json")["maximal_cliques"])) == maximal
    rows = kclique("list karate.txt --maximal --min-size 5 --csv")
    assert [(row["clique"], row["size"]) for row in rows] == [("1", "5")] * 5 + [("2", "5")] * 5
    largest = frozenset(kclique("list karate.txt --largest --json")["largest_clique"])
    assert len(largest) == 5
    assert largest in maximal


def test_maximal_cliques_through_given_vertices(kclique):
    found = kclique("list karate.txt --maximal --containing 32 33 --json")["maximal_cliques"]
    assert sorted(found) == sorted(map(sorted, nx.find_cliques(KARATE, [32, 33])))


def test_estimate(kclique):
    expected = kc.estimate(KARATE, 3, colors=2, trials=30, seed=0)
    found = kclique("estimate karate.txt -k 3 --colors 2 --trials 30 --seed 0 --json")
    assert [found[key] for key in ("value", "low", "high")] == [expected.value, expected.low, expected.high]


def test_approximate_count(kclique):
    line = "count dataset:dense_random -k 5 --approximate --relative-error 0.05 --seed 0"
    expected = kc.approximate_count(kc.datasets.load("dense_random"), 5, relative_error=0.05, seed=0)
    assert kclique(f"{line} --threads 1 --json") == dataclasses.asdict(expected)
    assert float(kclique(f"{line} --csv")[0]["high"]) == expected.high
    assert f"value: {expected.value}\n" in kclique(line)


def test_approximate_count_is_given_each_flag(kclique, monkeypatch):
    calls, found = [], kc.Estimate(3, 45.0, 44.0, 46.0, 1, 100, 0)
    monkeypatch.setattr(kc, "approximate_count", lambda graph, k, **options: calls.append((k, options)) or found)
    kclique("count karate.txt -k 3 --approximate --relative-error 0.5 --seed 0 --time-limit 0 --threads 1")
    assert calls == [(3, {"relative_error": 0.5, "seed": 0, "time_limit": 0, "threads": 1})]


def test_peel(kclique):
    rows = kclique("peel karate.txt -k 2 --csv")
    assert {int(row["vertex"]): int(row["cores"]) for row in rows} == nx.core_number(KARATE)
    found = kclique("peel karate.txt -k 2 --per-vertex --json")
    assert (found["n_cliques"], found["max_core"], len(found["vertices"])) == (78, 4, 34)
    assert [row["round"] for row in found["rounds"]] == list(range(1, found["n_rounds"] + 1))
    assert found["densest"]["n_cliques"] == KARATE.subgraph(found["densest"]["vertices"]).size()
    assert sum(int(row["peeled"]) for row in kclique("peel karate.txt --rounds --csv")) == 34
    assert "max_core: 4\n" in kclique("peel karate.txt -k 2")


def test_approximate_peel(kclique):
    found = kclique("peel karate.txt -k 3 --approximate --epsilon 0.5 --per-vertex --json")
    assert (found["epsilon"], found["n_cliques"]) == (0.5, 45)
    assert list(found["vertices"][0]) == ["vertex", "counts", "peeled_in"]


def test_densest(kclique):
    found = kclique("densest karate.txt -k 3 --json")
    assert (found["vertices"], found["n_cliques"], found["optimal"]) == ([0, 1, 2, 3, 7, 13], 16, True)
    assert [row["vertex"] for row in kclique("densest karate.txt -k 3 --csv")] == [
        "0",
        "1",
        "2",
        "3",
        "7",
        "13",
    ]


def test_an_unproven_densest_subgraph_says_why_in_each_style(kclique, capsys):
    line, reason = "densest karate.txt --time-limit 0", kc.densest(KARATE, 4, time_limit=0).reason
    assert kclique(f"{line} --json")["reason"] == reason
    assert kclique(line).endswith(f"reason: {reason}\n")
    assert main([*line.split(), "--csv"]) == 0
    assert reason in capsys.readouterr().err
    assert kclique("densest karate.txt --json")["reason"] is None
    assert "reason" not in kclique("densest karate.txt")


def test_counts_beyond_64_bits_are_exact(kclique):
    complete(80)
    total, each = math.comb(80, 40), math.comb(79, 39)
    assert kclique("count complete.txt -k 40") == f"{total}\n"
    assert kclique("spectrum complete.txt --json")["spectrum"]["40"] == total
    assert kclique("count complete.txt -k 40 --per-vertex --csv")[0]["cliques"] == str(each)
    peeling = kclique("peel complete.txt -k 40 --json")
    assert (peeling["max_core"], peeling["rounds"][0]["n_cliques"]) == (each, total)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_empty_graph_gives_empty_results(kclique, analysis):
    kc.save(nx.Graph(), "empty.kcg")
    assert len(kclique(f"{analysis} empty.kcg --csv")) == (analysis in ("info", "count", "estimate"))
    assert not any(kclique(f"{analysis} empty.kcg --json").get(key) for key in ("n", "count", "cliques", "value"))
    assert "nan" not in kclique(f"{analysis} empty.kcg")


@pytest.mark.parametrize(
    "analysis",
    [
        "count --per-vertex",
        "count --per-edge",
        "list",
        "peel",
        "densest",
        "communities",
        "truss --per-edge",
        "nucleus --tree",
        "nucleus --cores",
    ],
)
def test_labels_stay_text(kclique, analysis):
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1"]
    others = ['"); import os', "a,b\nc", "a;=1", "\x1b[2J", "100%s", "Zoë"]
    kc.save(list(itertools.combinations(formulas + others, 2)), "odd.kcg")
    cells = {cell for row in kclique(f"{analysis} odd.kcg --csv") for cell in row.values()}
    assert {cell for cell in cells if not cell.isdigit()} == {"'" + text for text in formulas} | set(others)
    document = json.dumps(kclique(f"{analysis} odd.kcg --json"))
    assert all(json.dumps(label) in document for label in formulas + others)
    assert "\\x1b[2J" in kclique(f"{analysis} odd.kcg")


def test_labels_of_other_kinds(kclique):
    kc.save(list(itertools.combinations([-5, 2**70, (1, "a")], 2)), "odd.kcg")
    assert kclique("list odd.kcg -k 3 --csv --containing", "(1, 'a')", "-5")[0].keys() == {
        f"vertex_{place}" for place in (1, 2, 3)
    }
    assert [row["vertex"] for row in kclique("densest odd.kcg -k 3 --csv")] == ["-5", str(2**70), "(1, 'a')"]
    assert kclique("densest odd.kcg -k 3 --json")["vertices"] == [-5, 2**70, [1, "a"]]


def test_reader_flags(kclique):
    Path("scored.csv").write_text("id,x,y,strength\n1,a,b,9\n2,b,c,9\n3,c,a,9\n4,c,d,1\n")
    assert kclique("info scored.csv --columns x,y,strength --min-weight 5 --json")["m"] == 3
    assert kclique("info scored.csv --columns 1,2 --header --format csv --json")["n"] == 4
    assert kclique("info scored.csv --columns 1,2 --no-header --json")["n"] == 6


@pytest.mark.parametrize("target", ["g.csv", "g.graphml", "g.kcg", "g.kcg --compress"])
def test_convert(kclique, target):
    assert kclique(f"convert karate.txt {target} --json")["m"] == 78
    assert kclique(f"count {target.split()[0]}") == "11\n"
    assert kclique(f"info {target.split()[0]} --json")["compressed"] == ("--compress" in target)


def test_an_output_file_is_replaced_only_on_success(kclique):
    assert kclique("count karate.txt -o answer.JSON") == ""
    assert main(["count", "absent.txt", "-o", "answer.JSON"]) == 1
    assert json.loads(Path("answer.JSON").read_text()) == {"k": 4, "count": 11}
    assert sorted(os.listdir()) == ["answer.JSON", "karate.txt"]


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_output_to_a_pipe_does_not_replace_it(kclique):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        kclique("count karate.txt -o pipe")
        assert reader.read() == "11\n"


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "required"),
        ("tally karate.txt", 2, "invalid choice.*count.*peel"),
        ("count karate.txt -k 0", 2, "at least 1, not '0'"),
        ("count karate.txt -k 2.5", 2, "whole number"),
        ("peel karate.txt -k 1", 2, "at least 2"),
        ("count karate.txt --orientation best", 2, "degree.*kcore"),
        ("count karate.txt --json --csv", 2, "not allowed"),
        ("count karate.txt --orientation-epsilon 1", 2, "needs --orientation"),
        ("peel karate.txt --epsilon 1", 2, "needs --approximate"),
        ("list karate.txt --maximal -k 3", 2, "-k has no meaning with --maximal"),
        ("count karate.txt --seed 0", 2, "--seed needs --approximate"),
        ("count karate.txt --time-limit 1", 2, "--time-limit needs --approximate"),
        ("count karate.txt --approximate --method pivot", 2, "--method has no meaning with --approximate"),
        ("count karate.txt --approximate --per-vertex", 2, "not allowed"),
        ("groups karate.txt --top 0", 2, "all or a whole number"),
        ("groups karate.txt -k 2 --around 0", 2, "--around needs a -k of at least 3"),
        ("groups karate.txt --scheduler here", 2, "unrecognized"),
        ("truss karate.txt --method pivot", 2, "unrecognized"),
        ("nucleus karate.txt -r 3 -s 3", 2, "-s must be above -r, which is 3"),
        ("nucleus karate.txt --cores --describe club", 2, "--describe has no meaning with --cores"),
        ("nucleus karate.txt --cores --tree", 2, "not allowed"),
        ("info karate.txt --columns a", 2, "two or three"),
        ("info karate.txt --limits size=1", 2, "vertices, edges"),
        ("info dataset:karate --min-weight 0", 2, "no meaning for a dataset"),
        ("count karate.txt -o ./karate.txt", 2, "would overwrite"),
        ("convert karate.txt karate.txt", 2, "onto itself"),
        ("count absent.txt", 1, "absent.txt"),
        ("count .", 1, "directory|folder"),
        ("count broken.txt", 1, "broken.txt, line 3"),
        ("count dataset:nothing", 1, "unknown dataset.*karate"),
        ("count karate.txt --format nothing", 1, "format.*graphml"),
        ("count karate.txt --limits edges=10", 1, "limit is 10.*with --limits edges="),
        ("count karate.txt --min-weight 1", 1, "--min-weight was given"),
        ("count karate.txt -o absent/out.csv", 1, "absent/out.csv"),
        ("list karate.txt --containing 99 --json", 1, "no vertex '99'"),
        ("count karate.txt --approximate --relative-error -1", 1, "--relative-error must be"),
        ("groups karate.txt --around 99", 1, "--around: the graph has no vertex '99'"),
        ("groups karate.txt --time-limit -1", 1, "--time-limit must be"),
        ("groups karate.txt --describe club", 1, "no vertex attribute 'club'; add a table with --vertices"),
        ("peel karate.txt --approximate --epsilon -1", 1, "epsilon"),
        ("convert karate.txt g.csv --compress", 1, "kcg"),
    ],
)
def test_an_error_is_one_line(capsys, line, status, words):
    Path("broken.txt").write_text("1 2\n2 3\n4\n3 1\n")
    assert main(line.split()) == status
    out, err = capsys.readouterr()
    assert out == ""
    assert re.fullmatch(f"kclique: error: .*({words}).*\n", err)


def test_a_readers_doubt_is_one_line_beside_clean_json(capsys):
    Path("doubtful.txt").write_text("3 2\n1 2\n1 3\n")  # the first line is an edge, or the graph's size
    assert main(["count", "doubtful.txt", "-k", "3", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["count"] == 1
    assert re.fullmatch(r"kclique: warning: doubtful.txt.* --header .* --no-header .*\n", err)


def test_a_scheduler_does_the_counting(kclique):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as c:
        for analysis in ("count", "count --per-vertex", "spectrum", "estimate --seed 1", "peel"):
            before = c.scheduler.n_tasks
            line = f"{analysis} karate.txt --json"
            assert kclique(line, "--scheduler", c.scheduler_address) == kclique(line)
            assert c.scheduler.n_tasks > before


def test_a_scheduler_without_dask_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["count", "karate.txt", "--scheduler", "tcp://127.0.0.1:1"]) == 2
    assert "extra `dask`" in capsys.readouterr().err


def test_standard_input():
    done = subprocess.run([*COMMAND, "count", "-"], input=Path("karate.txt").read_bytes(), capture_output=True)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, b"11", b"")


@pytest.mark.skipif(os.name != "posix", reason="uses signals")
@pytest.mark.parametrize(("ending", "status"), [("head", 0), ("ctrl-c", 130)])
def test_an_endless_listing_ends_quietly(ending, status):
    complete(120)
    with subprocess.Popen(
        [*COMMAND, "list", "complete.txt", "-k", "25"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
    ) as process:
        try:
            assert len(process.stdout.readline().split()) == 25
            if ending == "head":
                process.stdout.close()
            else:
                process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err) == (status, b"")


def test_vertices_weights_and_two_modes_reach_the_new_file():
    Path("papers.csv").write_text("paper,author\n1,ann\n1,bob\n2,ann\n2,bob\n2,cy\n")
    Path("people.csv").write_text("who,dept\ncy,x\nann,y\nbob,y\n")
    flags = ["--two-mode", "author", "--vertices", "people.csv", "--weights"]
    assert main(["convert", *flags, "papers.csv", "authors.graphml"]) == 0
    graph = nx.read_graphml("authors.graphml")
    assert dict(graph.nodes(data="dept")) == {"ann": "y", "bob": "y", "cy": "x"}
    assert (graph["ann"]["bob"]["weight"], graph["ann"]["cy"]["weight"]) == (2, 1)
    assert main(["convert", *flags, "papers.csv", "people.csv"]) == 2


def test_rows_are_counted_as_weights():
    Path("log.txt").write_text("a b\nb a\nb c\n")
    assert main(["convert", "log.txt", "often.kcg", "--weights", "count", "--min-weight", "2"]) == 0
    assert kc.load("often.kcg").edges().tolist() == [["a", "b"]]
