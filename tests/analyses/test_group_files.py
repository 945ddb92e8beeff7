"""Files of groups or terms, as people save them."""

import gzip
import io
import json
import random
import warnings

import networkx as nx
import pandas as pd
import pytest

import kclique_core as kc

pytestmark = pytest.mark.filterwarnings("error")

PEOPLE = kc.load(nx.path_graph(["ann", "bob", "Zoë", "dan", "eve", "@fay", "van Dam, J."]))
TEAMS = [{"ann", "bob", "Zoë"}, {"Zoë", "dan", "eve", "@fay"}]
NAMES = ["red team", "007"]
NUMBERS = kc.load(nx.path_graph(12))


def long_table(template, header=""):
    rows = ((name, vertex) for name, team in zip(NAMES, TEAMS, strict=True) for vertex in sorted(team))
    return header + "".join(template.format(*row) + "\n" for row in rows)


def read(text, graph=PEOPLE, name="groups.txt"):
    file = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    file.name = name
    groups = kc.Groups.from_members(graph, file)
    return list(groups), groups.table["name"].tolist() if "name" in groups.table else None


@pytest.mark.parametrize(
    "text",
    [
        "ann\tbob\tZoë\nZoë\tdan\teve\t@fay\n",
        "ann bob  Zoë \n\n Zoë dan eve @fay",
        "# two teams\nann, bob, Zoë\nZoë, dan, eve, @fay\n",
        "sep=;\nann;bob;Zoë;\n;;;\nZoë;dan;eve;'@fay\n",
        "member 1,member 2,member 3,member 4\nann,bob,Zoë,\nZoë,dan,eve,@fay\n",
        "['ann', 'bob', 'Zoë']\n['Zoë', 'dan', 'eve', '@fay']\n",
    ],
)
def test_one_group_a_line(text):
    assert read(text) == (TEAMS, None)


@pytest.mark.parametrize(
    "text",
    [
        "red team\tsee page 4\tann\tbob\tZoë\n007\t\tZoë\tdan\teve\t@fay\t\n",
        "red team\tann\tbob\tZoë\n007\tZoë\tdan\teve\t@fay\n",
        "red team: ann, bob, Zoë\n007: Zoë dan eve @fay\n",
        "red team\tann bob Zoë\n007\tZoë dan eve @fay\n",
        'Cluster,Size,Members\nred team,3,"ann,bob,Zoë"\n007,4,Zoë;dan;eve;@fay\n',
        json.dumps(dict(zip(NAMES, map(sorted, TEAMS), strict=True)), indent=1),
        long_table("{},{}"),
        long_table("{1}\t{0}"),
        long_table("{1};{0}", "who;where\n"),
        long_table('"{1}" "{0}"', '"gene" "term"\n'),
        long_table('"1","{1}","{0}"', '"person","team"\n'),
        long_table("{},{},", "Our teams,,\n,,\ngroup,vertex,\n"),
        long_table("x,{1},0.5,{0}", "source,protein,score,pathway\n"),
        long_table("{1}\t0.25\t{0}", "!version: 2\n#who\tscore\tteam\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_named_groups(text, encoding):
    assert read(text.replace("\n", "\r\n" if encoding != "utf-8" else "\n").encode(encoding)) == (TEAMS, NAMES)


def test_gmt_takes_no_name_or_description_for_a_member():
    text = gzip.compress(b'ann\tbob\tdan\teve\n#1\t"5\tann\tvan Dam, J.\n')
    assert read(text, name="a.gmt.gz") == ([{"dan", "eve"}, {"ann", "van Dam, J."}], ["ann", "#1"])


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "csv"])
def test_the_members_table_comes_back(suffix, tmp_path):
    groups, path = kc.communities(nx.karate_club_graph(), 4), tmp_path / f"members.{suffix}"
    getattr(groups.members, "to_" + suffix.replace("xlsx", "excel"))(path)
    assert groups.similarity(path) == groups.similarity(str(path)) == 1


@pytest.mark.parametrize(
    ("text", "groups", "names"),
    [
        ("0 1\n1 1\n2 0\n3 0\n", [{0, 1}, {2, 3}], ["1", "0"]),
        ("1 0\n1 1\n0 2\n0 3\n", [{0, 1}, {2, 3}], ["1", "0"]),
        ("vertex,group\n0,1\n0,2\n1,3\n", [{0}, {0}, {1}], ["1", "2", "3"]),
        ("id,Dept\n0,Dept 1\n1,Dept 1\n2,Dept 2\n", [{0, 1}, {2}], ["Dept 1", "Dept 2"]),
        ("0 1 0.5\n1 1 0.25\n2 0 0.5\n", [{0, 1}, {2}], ["1", "0"]),
        ("0 1\n2 3\n", [{0, 1}, {2, 3}], None),
        ("0 1 2\n0 1 3\n0 4 5\n", [{0, 1, 2}, {0, 1, 3}, {0, 4, 5}], None),
        ("0 5 6\n1 7\n2 3 4\n", [{0, 5, 6}, {1, 7}, {2, 3, 4}], None),
        ("circle0\t1\t2\ncircle1\t3\n", [{1, 2}, {3}], ["circle0", "circle1"]),
        ("1\t4 5 6\n2\t7 8\n", [{4, 5, 6}, {7, 8}], ["1", "2"]),
        ("3 4 5", [{3, 4, 5}], None),
        ("[[1, 2], [3]]", [{1, 2}, {3}], ["1", "2"]),
    ],
)
def test_numbers_as_labels(text, groups, names):
    assert read(text, NUMBERS) == (groups, names)


@pytest.mark.parametrize(
    ("text", "warning", "groups"),
    [
        ("0 7\n1 7\n1 8\n2 8\n", "Several columns could be the vertices", [{0, 1}, {1, 2}]),
        ("0 a x\n1 a y\n2 b y\n", "Several columns could be the groups", [{0, 1}, {2}]),
        ("1 2 3\n2 1 4 5\n3 6 7\n", "the group's number", [{2, 3}, {1, 4, 5}, {6, 7}]),
        ("left,right\n1,4\n2,5\n,6\n", "Each column was read as a group", [{1, 2}, {4, 5, 6}]),
        ("0,a;b\n1,b\n2,c;a\n", "split at ';'", [{0, 2}, {0, 1}, {2}]),
        ("0 1 99\n2 3\n", "Left out 1 label", [{0, 1}, {2, 3}]),
    ],
)
def test_a_doubtful_reading_is_named(text, warning, groups):
    with pytest.warns(UserWarning, match=f"^groups.txt: [^:]*{warning}"):
        assert read(text, NUMBERS)[0] == groups


@pytest.mark.parametrize("seed", range(30))
def test_terms_of_a_genome_against_a_small_network(seed):
    rng, genes = random.Random(seed), [f"G{number}" if seed % 2 else 100 + number for number in range(400)]
    graph = kc.load(nx.path_graph(rng.sample(genes, 60)))
    terms = {f"GO:{number} of a, b": rng.sample(genes, rng.randint(2, 50)) for number in range(20)}
    pairs = [(gene, term) for term, members in terms.items() for gene in members]
    text = [
        "".join("\t".join(map(str, [term, "na", *members])) + "\n" for term, members in terms.items()),
        pd.DataFrame(pairs, columns=["gene", "term"]).to_csv(index=False),
        pd.DataFrame(pairs)[[1, 0]].to_csv(index=False, header=False, sep="\t"),
    ][seed % 3]
    inside = {term: found for term, members in terms.items() if (found := set(members) & set(graph.labels))}
    with pytest.warns(UserWarning, match="Left out"):
        assert read(text, graph) == (list(inside.values()), list(inside))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no groups"),
        ("# nothing\n", "holds no groups"),
        ("ann\nbob\n", "each line has one field"),
        ("x y z\nu v\n", "no member of these groups is a vertex"),
        ("group,vertex\n1,x\n", "no member of these groups is a vertex"),
        ("<?xml version='1.0'?>", "this is XML"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (b"PAR1 cut off", "the table cannot be read"),
    ],
)
def test_a_file_without_groups_is_refused(text, message):
    with pytest.raises(ValueError, match=f"^groups.txt: .*{message}"):
        read(text)


def test_a_wrong_name(tmp_path):
    with pytest.raises(ValueError, match=r"'clb' is neither a file nor a vertex attribute .* are 'club'"):
        kc.Groups.from_members(nx.karate_club_graph(), "clb")
    with pytest.raises(FileNotFoundError):
        kc.Groups.from_members(PEOPLE, str(tmp_path / "absent.gmt"))


def test_published_files(shared):
    warnings.filterwarnings("ignore", ".*Left out")  # the edges cannot name an isolated vertex
    for path in sorted((shared / "truth").glob("*.groups.txt")):
        graph = kc.load(pd.read_csv(str(path).replace("groups.txt", "edges.tsv.gz"), sep="\t").iloc[:, :2])
        labels = set(map(str, graph.labels))
        lines = [set(line.split("\t")) & labels for line in path.read_text().splitlines()]
        assert [set(map(str, group)) for group in kc.Groups.from_members(graph, path)] == lines
    folder = shared / "groups"
    departments = kc.Groups.from_members(folder / "email-Eu-core.txt", folder / "email-Eu-core-department-labels.txt")
    assert (len(departments), len(departments.members)) == (42, 1005)
