import csv
import io
import itertools
import json
import math
import re
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc
from kclique_core._cli import main
from kclique_core._cli.commands import group_tables

KARATE = nx.karate_club_graph()
GROUPINGS = {
    "natural-groups": lambda: kc.natural_groups(KARATE, use_weights=False),
    "natural-groups --seed 3 --time-limit 600": lambda: kc.natural_groups(KARATE, use_weights=False, seed=3),
    "groups -k 3": lambda: kc.dense_groups(KARATE, 3),
    "groups -k 3 --top 1": lambda: kc.dense_groups(KARATE, 3, top=1),
    "groups -k 3 --around 0": lambda: kc.dense_groups(KARATE, 3, around=0),
    "communities -k 3": lambda: kc.communities(KARATE, 3),
    "nucleus": lambda: kc.nucleus(KARATE, 2, 3).groups,
    "nucleus -r 3": lambda: kc.nucleus(KARATE, 3, 4).groups,
    "nucleus -r 1 -s 3": lambda: kc.nucleus(KARATE, 1, 3).groups,
}


def save_triangle(**attributes):
    graph = kc.load([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    kc.save(graph.with_attributes(pd.DataFrame(attributes, index=list("abcd"))), "triangle.kcg")


@pytest.mark.parametrize("line", GROUPINGS)
def test_json_and_csv_hold_the_librarys_groups(kclique, monkeypatch, line):
    monkeypatch.setattr(group_tables, "_MEMBERS_PER_BATCH", 10)
    expected = GROUPINGS[line]()
    figures = expected.table.reset_index().to_dict("records")
    found = kclique(f"{line} karate.txt --json")
    assert found["n_groups"] == len(expected) > 0
    assert found["groups"] == [{**row, "vertices": expected.vertices(row["group"]).tolist()} for row in figures]
    assert kclique(f"{line} karate.txt --per-group --json")["groups"] == figures
    assert [list(row) for row in kclique(f"{line} karate.txt --per-group --csv")] == list(map(list, figures))
    members = [[int(row["group"]), int(row["vertex"])] for row in kclique(f"{line} karate.txt --csv")]
    assert members == expected.members.to_numpy().tolist()


def test_groups_as_text(kclique):
    assert kclique("groups karate.txt --top 1").splitlines() == [
        "group 1: 6 vertices, 14 edges (93.3% of pairs), 9 cliques (1.5 per vertex), proven",
        "  0, 1, 2, 3, 7, 13",
    ]
    assert kclique("communities karate.txt -k 6") == "no groups\n"


def test_natural_groups_as_text(kclique):
    groups = kc.natural_groups(KARATE, use_weights=False)
    heading, members = kclique("natural-groups karate.txt").splitlines()[:2]
    assert heading.endswith(f"of pairs), {groups.table['evidence'][1]:.1f} bits of evidence")
    assert members == "  " + ", ".join(map(str, groups.vertices(1)))


def test_natural_groups_use_weights_and_both_remedies_for_negative_ones_work(kclique, capsys):
    rows = (f"{u},{v},{1 if u // 8 == v // 8 else -0.5}\n" for u, v in itertools.combinations(range(40), 2))
    Path("signed.csv").write_text("source,target,weight\n" + "".join(rows))
    assert main(["natural-groups", "signed.csv", "--weights"]) == 1
    assert "with --min-weight 0 to drop those edges, or give --ignore-weights." in capsys.readouterr().err
    for flag, expected in ("--min-weight 0", (True, 5)), ("--ignore-weights", (False, 0)):
        assert main(f"natural-groups signed.csv --weights {flag} --json".split()) == 0
        found = json.loads(capsys.readouterr().out)
        assert (found["weighted"], found["n_groups"]) == expected


def test_natural_groups_say_when_the_time_ran_out(kclique, capsys):
    assert main(["natural-groups", "karate.txt", "--time-limit", "0"]) == 0
    assert "the time ran out" in capsys.readouterr().err


def test_top_all_passes_the_default(kclique):
    kc.save(nx.disjoint_union_all([nx.complete_graph(4)] * 25), "many.kcg")
    assert [kclique(f"groups many.kcg --json {top}")["n_groups"] for top in ("", "--top all")] == [20, 25]


def test_an_unproven_group_shows_in_each_style(kclique):
    line = "groups karate.txt -k 3 --time-limit 0 --top 1"
    assert "NOT PROVEN (upper bound " in kclique(line)
    assert "\tfalse\t" in kclique(f"{line} --per-group")
    assert kclique(f"{line} --json")["groups"][0]["optimal"] is False
    for view in "--csv", "--csv --per-group":
        assert {row["optimal"] for row in kclique(f"{line} {view}")} == {"false"}


def test_truss(kclique):
    assert kclique("truss karate.txt") == "m: 78\nn_triangles: 45\nmax_truss: 5\n"
    edges = kclique("truss karate.txt --json")["edges"]
    in_4_truss = {frozenset([row["source"], row["target"]]) for row in edges if row["truss"] >= 4}
    assert in_4_truss == set(map(frozenset, nx.k_truss(KARATE, 4).edges))
    assert [{name: int(cell) for name, cell in row.items()} for row in kclique("truss karate.txt --csv")] == edges
    assert kclique("truss karate.txt --per-edge").startswith("source\ttarget\ttriangles\ttruss\n0\t1\t7\t5\n")


def test_nucleus_summary_and_cores(kclique):
    assert kclique("nucleus karate.txt") == "r: 2\ns: 3\nr_cliques: 78\nmax_core: 3\n"
    cores = kclique("nucleus karate.txt -r 1 --cores --json")["cores"]
    assert {row["vertex_1"]: row["core"] for row in cores} == nx.core_number(KARATE)
    assert list(kclique("nucleus karate.txt --cores --csv")[0]) == ["vertex_1", "vertex_2", "cliques", "core"]


def test_the_tree_puts_each_nucleus_under_its_parent(kclique):
    text = kclique("nucleus karate.txt --tree")
    assert re.findall(r"^( *)group (\d)", text, re.MULTILINE) == [
        ("", "3"),
        ("  ", "1"),
        ("  ", "2"),
        ("", "4"),
        ("", "5"),
    ]
    assert text.splitlines()[1].endswith(" and 13 more")
    assert kclique("nucleus karate.txt --csv")[0] == {"group": "1", "vertex": "0", "level": "3", "parent": "3"}


def test_counts_of_groups_beyond_64_bits_are_exact(kclique):
    kc.save(nx.complete_graph(80), "complete.kcg")
    assert kclique("groups complete.kcg -k 40 --json")["groups"][0]["n_cliques"] == math.comb(80, 40)
    assert f" {math.comb(80, 40)} cliques" in kclique("groups complete.kcg -k 40")
    assert kclique("nucleus complete.kcg -r 1 -s 40 --csv")[0]["level"] == str(math.comb(79, 39))


def test_members_with_labels_of_mixed_kinds(kclique):
    kc.save(list(itertools.combinations([-5, 2**70, (1, "a"), "x"], 2)), "odd.kcg")
    assert [row["vertex"] for row in kclique("groups odd.kcg --csv")] == ["-5", str(2**70), "(1, 'a')", "x"]
    assert kclique("groups odd.kcg --json --around", "(1, 'a')")["around"] == [1, "a"]
    kc.save(list(itertools.combinations([(0, 0), (0, 1), (1, 0), (1, 1)], 2)), "pairs.kcg")
    assert kclique("communities pairs.kcg --csv")[1]["vertex"] == "(0, 1)"


def test_attributes_follow_the_members(kclique):
    kc.save(KARATE, "club.kcg")
    rows = kclique("communities club.kcg --csv")
    assert [row["club"] for row in rows] == [KARATE.nodes[int(row["vertex"])]["club"] for row in rows]
    listed = kclique("communities club.kcg --json")["attributes"]
    assert sorted(row["vertex"] for row in listed) == sorted({int(row["vertex"]) for row in rows})
    assert all(row["club"] == KARATE.nodes[row["vertex"]]["club"] for row in listed)


def test_a_missing_value_is_an_empty_cell(kclique):
    save_triangle(age=pd.array([-1, None, 3, 4], "Int64"), team=[None, None, None, "x"], boss=[True, False, True, True])
    line = "communities triangle.kcg -k 3"
    cells = [(row["age"], row["team"], row["boss"]) for row in kclique(f"{line} --csv")]
    assert cells == [("-1", "", "true"), ("", "", "false"), ("3", "", "true")]
    assert kclique(f"{line} --json")["attributes"][1] == {"vertex": "b", "age": None, "team": None, "boss": False}
    assert "  team: no member has a value\n" in kclique(f"{line} --describe team")
    assert kclique(f"{line} --describe team --json")["groups"][0]["team.value"] is None


@pytest.mark.parametrize("line", ["groups -k 3", "communities -k 3", "nucleus"])
def test_describe(kclique, line):
    kc.save(KARATE, "club.kcg")
    expected = GROUPINGS[line]().describe("club")
    line += " club.kcg --describe club --describe club"
    found = kclique(f"{line} --json")["groups"]
    assert {name: [row[f"club.{name}"] for row in found] for name in expected} == expected.to_dict("list")
    assert [row["club.value"] for row in kclique(f"{line} --per-group --csv")] == expected["value"].tolist()
    assert all(row["club.value"] == expected["value"][int(row["group"])] for row in kclique(f"{line} --csv"))
    assert kclique(line).count(f"  club: {expected['value'][1]} for {expected['count'][1]} members (") >= 1


def test_a_wrong_attribute_fails_before_the_search(monkeypatch, capsys):
    save_triangle(team=list("xxyy"))
    monkeypatch.setattr(kc, "dense_groups", lambda *_, **__: pytest.fail("searched"))
    assert main(["groups", "triangle.kcg", "--describe", "tean"]) == 1
    assert "no vertex attribute 'tean'; choose one of 'team'" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["=cmd()", "@a", 'say "hi", twice', "100%s %d", "a\nb\tc", "\x1b[2J", "back\\slash"])
def test_column_names_and_values_stay_text(kclique, name):
    save_triangle(**{name: [name] * 4})
    line, guarded = "groups triangle.kcg -k 3", "'" * (name[0] in "=@") + name
    member = kclique(f"{line} --csv --describe", name)[0]
    assert (member[guarded], member[f"{guarded}.value"]) == (guarded, guarded)
    found = kclique(f"{line} --json --describe", name)
    assert (found["attributes"][0][name], found["groups"][0][f"{name}.value"]) == (name, name)
    for view, n_lines in ("", 3), ("--per-group", 2):
        text = kclique(f"{line} {view} --describe", name)
        assert (text.count("\n"), "\x1b" in text) == (n_lines, False)
    assert len({line.count("\t") for line in text.splitlines()}) == 1


def test_csv_cannot_steer_a_terminal(kclique, monkeypatch):
    save_triangle(**{"\x1b[2J": ["\x1b[1m"] * 4})
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert kclique("communities triangle.kcg -k 3 --csv")[0]["\\x1b[2J"] == "\\x1b[1m"


def test_an_attribute_never_takes_the_name_of_our_column(kclique):
    save_triangle(**{name: [name] * 4 for name in ("group", "attribute.group", "vertex", "optimal", "level")})
    kclique("groups triangle.kcg -k 3 -o members.csv")
    header, first, *_ = csv.reader(io.StringIO(Path("members.csv").read_text()))
    assert list(zip(header, first, strict=True)) == [
        ("group", "1"),
        ("vertex", "a"),
        ("optimal", "true"),
        ("attribute.attribute.group", "group"),
        ("attribute.group", "attribute.group"),
        ("attribute.vertex", "vertex"),
        ("attribute.optimal", "optimal"),
        ("level", "level"),
    ]
    listed = kclique("groups triangle.kcg -k 3 --json")["attributes"][0]
    assert (listed["vertex"], listed["attribute.vertex"], listed["group"]) == ("a", "vertex", "group")
