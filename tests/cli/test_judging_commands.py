"""The flags that judge groups and counts, and carry them away."""

from pathlib import Path

import networkx as nx
import pytest

import kclique_core as kc
from kclique_core._cli import main
from planted import with_rings

KARATE = nx.karate_club_graph()
GROUPINGS = {
    "natural-groups": lambda: kc.natural_groups(KARATE, use_weights=False),
    "groups -k 3": lambda: kc.dense_groups(KARATE, 3),
    "communities -k 3": lambda: kc.communities(KARATE, 3),
    "nucleus": lambda: kc.nucleus(KARATE, 2, 3).groups,
}
every_grouping = pytest.mark.parametrize("line", GROUPINGS)


def write_clubs(names=("Mr. Hi", "Officer")):
    clubs = kc.Groups.from_members(KARATE, "club")
    rows = ("\t".join(map(str, [name, "", *club])) + "\n" for name, club in zip(names, clubs, strict=True))
    Path("clubs.gmt").write_text("".join(rows))
    return clubs


@every_grouping
def test_sizes_and_every_sort(kclique, line):
    groups = GROUPINGS[line]()
    for column in groups.table:
        table = groups.table.query("4 <= n_vertices <= 24").sort_values(column, ascending=False, kind="stable")
        flags = f"{line} karate.txt --min-size 4 --max-size 24 --sort {column}"
        found = kclique(f"{flags} --json")["groups"]
        assert [row["original"] for row in found] == table.index.tolist()
        assert [set(row["vertices"]) for row in found] == list(groups.take(table.index))
        assert kclique(flags).count("% of edge ends inside") == len(table) * (column == "inside_share")
    assert kclique(f"{line} karate.txt --min-size 99") == "no groups\n"


def test_planted_rings_come_to_the_top(kclique, shared):
    """Epinions has a few closed circles of its own, which rank among them."""
    graph, rings = with_rings(kc.load(shared / "graphs" / "soc-Epinions1.txt.gz"), 0)
    groups = kc.natural_groups(graph)
    chosen = groups.table.query("10 <= n_vertices <= 15").sort_values("inside_share", ascending=False, kind="stable")
    before, after = (each.match(rings).query("other > 0") for each in (groups, groups.take(chosen.index)))
    assert after["f1"].min() > 0.9
    assert after["group"].max() <= 15 < 50 < before["group"].min()
    kc.save(graph, "rings.kcg")
    Path("rings.txt").write_text("".join(" ".join(map(str, ring)) + "\n" for ring in rings))
    line = "natural-groups rings.kcg --min-size 10 --max-size 15 --sort inside_share --compare rings.txt --json"
    assert [row["group"] for row in kclique(line)["groups"] if row["match.other"]] == after["group"].tolist()


@every_grouping
def test_compare(kclique, line):
    groups, clubs = GROUPINGS[line](), write_clubs()
    pairs, line = groups.match(clubs), f"{line} karate.txt --compare clubs.gmt"
    found = kclique(f"{line} --json")
    assert found["similarity"] == groups.similarity(clubs)
    names = [None, "Mr. Hi", "Officer"]
    assert found["match"] == [{**row, "name": names[row["other"]]} for row in pairs.to_dict("records")]
    own = pairs.query("group > 0")
    assert [float(row["match.f1"]) for row in kclique(f"{line} --per-group --csv")] == own["f1"].tolist()
    assert {row["match.name"] for row in kclique(f"{line} --csv")} == {names[other] or "" for other in own["other"]}
    text = kclique(line)
    assert text.endswith(f"similarity: {groups.similarity(clubs):.4f}\n")
    assert text.count("matches Mr. Hi: ") == 1
    assert text.count("matches none") == (own["other"] == 0).sum()


@every_grouping
@pytest.mark.parametrize("name", ["before.csv", "before.json"])
def test_an_earlier_output_can_be_compared_with(kclique, line, name):
    kc.save(nx.relabel_nodes(KARATE, "@{}".format), "handles.kcg")
    kclique(f"{line} handles.kcg -o {name}")
    assert kclique(f"{line} handles.kcg --compare {name} --json")["similarity"] == 1


@every_grouping
def test_enrich(kclique, line):
    terms = GROUPINGS[line]().enrichment(write_clubs(), max_q=0.5)
    kc.save(KARATE, "club.kcg")
    assert kclique(f"{line} club.kcg --enrich club --max-q 0.5 --json")["enrichment"] == terms.to_dict("records")
    line += " karate.txt --enrich clubs.gmt --max-q 0.5"
    assert [float(row["q_value"]) for row in kclique(f"{line} --csv")] == terms["q_value"].tolist() != []
    best = {row["group"]: row["enrichment.term"] for row in kclique(f"{line} --per-group --json")["groups"]}
    assert {group: term for group, term in best.items() if term} == terms.groupby("group")["term"].first().to_dict()
    assert kclique(line).count("  term: ") == len(terms)
    assert "no term is enriched" in kclique(f"{line} --max-q 0")


@pytest.mark.parametrize("name", ["=cmd()", "007", 'say "hi", twice', "100%s", "\x1b[2J"])
def test_names_from_a_file_stay_text(kclique, name):
    write_clubs([name, "other"])
    line, guarded = "groups karate.txt --compare clubs.gmt --enrich clubs.gmt", "'" * (name[0] == "=") + name
    found, row = kclique(f"{line} --json"), kclique(f"{line} --per-group --csv")[0]
    assert (found["match"][0]["name"], found["enrichment"][0]["term"]) == (name, name)
    assert (row["match.name"], row["enrichment.term"], kclique(f"{line} --csv")[0]["term"]) == (guarded,) * 3
    assert "\x1b" not in kclique(line)


@every_grouping
def test_a_graph_file_gets_the_chosen_groups(kclique, line):
    groups = GROUPINGS[line]()
    groups = groups.take(groups.table.query("n_vertices >= 6").index)
    assert kclique(f"{line} karate.txt --min-size 6 -o out.graphml") == ""
    saved = nx.read_graphml("out.graphml", int)
    assert saved.number_of_edges() == 78
    assert dict(saved.nodes(data="group")) == groups.to_graph().attributes["group"].to_dict()
    write_clubs()
    assert "similarity" in kclique(f"{line} karate.txt --compare clubs.gmt -o out.gexf.gz")
    assert nx.read_gexf("out.gexf.gz").number_of_edges() == 78


def test_cells_like_lists_get_a_remedy_for_the_command(capsys):
    Path("tags.csv").write_text("id\ttags\n" + "".join(f"{v}\tall;part {v % 3}\n" for v in KARATE))
    assert main(["groups", "karate.txt", "--vertices", "tags.csv", "--describe", "tags"]) == 0
    assert "To split them, give --enrich a table" in capsys.readouterr().err
    assert main(["groups", "karate.txt", "--enrich", "tags.csv", "--max-q", "1"]) == 0
    assert "term: all for 6 members" in capsys.readouterr().out


def test_spectrum_against_chance(kclique):
    expected = kc.against_chance(KARATE, 4, samples=5, seed=1).reset_index()
    line = "spectrum karate.txt --against-chance -k 4 --samples 5 --seed 1"
    assert kclique(f"{line} --json") == {"max_k": 4, "against_chance": expected.to_dict("records")}
    assert kclique(line).startswith("k\tcount\tmean\tlow\thigh\tratio\tp_value\n3\t45\t")
    assert [row["k"] for row in kclique("spectrum karate.txt --against-chance --csv")] == list("3456")


def test_spectrum_per_vertex(kclique):
    rows = kclique("spectrum karate.txt --per-vertex --json")["spectrum_per_vertex"]
    assert {row["vertex"]: row["cliques_3"] for row in rows} == nx.triangles(KARATE)
    first = {"vertex": "0", "cliques_1": "1", "cliques_2": "16", "cliques_3": "18"}
    assert kclique("spectrum karate.txt --per-vertex -k 3 --csv")[0] == first


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("groups --sort level", 2, "invalid choice: 'level'"),
        ("groups --min-size 5 --max-size 4", 2, "--max-size must be at least --min-size"),
        ("groups --max-q 0.1", 2, "--max-q needs --enrich"),
        ("groups --enrich clubs.gmt --max-q 5", 2, "a number from 0 to 1"),
        ("groups --compare clubs.gmt -o clubs.gmt", 2, "would overwrite the file of --compare"),
        ("nucleus --cores --sort level", 2, "--sort has no meaning with --cores"),
        ("spectrum --samples 3", 2, "--samples needs --against-chance"),
        ("spectrum --against-chance -k 2", 2, "needs a -k of at least 3"),
        ("spectrum --per-vertex --scheduler none", 2, "--scheduler has no meaning with --per-vertex"),
        ("groups --compare absent.gmt", 1, "absent.gmt: No such file"),
        ("groups -o absent/out.graphml", 1, "out.graphml: No such file"),
    ],
)
def test_mistakes_are_named_before_the_search(line, status, message, monkeypatch, capsys):
    write_clubs()
    monkeypatch.setattr(kc, "dense_groups", lambda *_, **__: pytest.fail("searched"))
    assert main([*line.split(), "karate.txt"]) == status
    assert message in capsys.readouterr().err
