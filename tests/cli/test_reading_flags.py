"""Each remedy that a message offers gives the right graph: as keywords in Python, and as flags pasted into a shell."""

import ast
import re
import shlex
import warnings
from pathlib import Path

import pytest

import kclique_core as kc
from kclique_core._cli import main
from kclique_core._cli.remedies import with_flags

ITEM = r'(?:"[^"]*"|[-\d.]*\d|True|False)'
LIST = rf"\[{ITEM}(?:, {ITEM})*\]"
VALUE = rf"(?:{ITEM}|{LIST}|\((?:{ITEM}|{LIST}|, )+\))"
REMEDY = re.compile(rf"\b\w+={VALUE}(?:, \w+={VALUE})*(?! was given)")

TAILED = "ab ac bc cd"
LOG = "".join(f"{'ab'[row % 2]},{'bc'[row % 2]},{1_600_000_000 + 7 * row}\n" for row in range(6))
PAIRS = [(one, other) for one in "abcd" for other in "abcd"]
TIES = "".join(f"{one},{other},{int(one + other in TAILED)}\n" for one, other in PAIRS)
CORRELATIONS = ",a,b,c,d\na,1,-0.9,0.8,0.1\nb,-0.9,1,-0.7,0.05\nc,0.8,-0.7,1,0.6\nd,0.1,0.05,0.6,1\n"
WOS = "FN Clarivate\nVR 1.0\nPT J\nAU a\n   b\n   c\nTI On\n   oaks\nER\n\nPT J\nAU c\n   d\nTI On elms\nER\n\nEF\n"
RIS = "TY  - JOUR\nAU  - a\nAU  - b\nAU  - c\nTI  - Oaks\nER  - \n\nTY  - JOUR\nAU  - c\nAU  - d\nTI  - Elms\nER  - \n"
CYCLE = " ".join(f"{row % 7}{(row + 1) % 7}" for row in range(7))

# The file, the options of the first try, and for each remedy in the message the edges that it must give.
CASES = {
    "scopus": (
        '\ufeff"Authors","Author(s) ID","Title","Year"\n"a; b; c","1; 2; 3","Oaks; a review","2020"\n'
        '"c; d","3; 4","Editorial","2021"\n"a","1","Editorial","2021"\n"[No author name available]","","Index",""\n',
        "",
        {'two_mode="Authors", split=";", missing=["[No author name available]"]': TAILED},
    ),
    "two spellings of the authors": (
        "Authors,Author full names,Title,Year\na; b; c,Al; Bo; Cy,Oaks,2020\nc; d,Cy; Di,Elms,2021\nd,d,Yews,2021\n",
        "",
        {'two_mode="Authors", split=";"': TAILED},
    ),
    "older scopus": (
        'Authors,Title,Year\n"a, b, c",Oaks,2020\n"c, d",Elms,2021\n',
        "",
        {'two_mode="Authors", split=","': TAILED},
    ),
    "pubmed": (
        'PMID,Title,Authors\n71,Oaks,"a, b, c."\n72,Elms,"c, d."\n73,Yews,a.\n',
        "",
        {'two_mode="Authors", split=","': TAILED},
    ),
    "web of science": (
        'PT\tAU\tBA\tTI\tPY\nJ\ta; b; c\t\t"Oaks" at last\t2020\t\nJ\tc; d\t\tElms\t2021\t\n',
        "",
        {'two_mode="AU", split=";"': TAILED},
    ),
    "its plain text": (WOS, "", {'two_mode="AU", split=";"': TAILED}),
    "ris": (RIS, "", {'two_mode="AU", split=";"': TAILED}),
    "authors not split": ("Title,Authors\nOaks,a;b;c\nElms,c;d\n", 'two_mode="Authors"', {'split=";"': TAILED}),
    "mails": ("from,to,subject\na,b; c,Hi\nb,c,Re: hi\nc,d,Lunch\n", "", {'split=";"': TAILED}),
    "lists of friends": (
        "name,age,friends\na,11,b|c\nb,12,c|a\nc,11,d|a\nd,13,\n",
        "",
        {'columns=("name", "friends"), split="|"': TAILED},
    ),
    "recipients": ('From,To\na,"b, c"\nb,c\nc,"d, a"\n', "", {'split=","': TAILED}),
    "only authors": ("Authors\na; b; c\nc; d\nd\n", "", {'two_mode="Authors", split=";"': TAILED}),
    "lists of items": (
        "person,clubs\na,x;y\nb,y\nc,z;x\n",
        "",
        {'two_mode="person", columns=("person", "clubs"), split=";"': "ab ac", 'two_mode="clubs", split=";"': "xy xz"},
    ),
    "items not split": (
        "person,clubs\na,x;y\nb,y\nc,z;x\n",
        'two_mode="person"',
        {'columns=("person", "clubs"), split=";"': "ab ac"},
    ),
    "casts": (
        "film,actor1,actor2,actor3\nUp,a,b,c\nHer,c,d,\n",
        "",
        {'two_mode=["actor1", "actor2", "actor3"]': TAILED},
    ),
    "two questions": (
        "who,friend1,friend2,advice1,advice2\na,b,c,d,\nb,c,,d,\nc,d,,,\nd,,,,\n",
        "",
        {'columns=("who", ["friend1", "friend2"])': TAILED, 'columns=("who", ["advice1", "advice2"])': "ad bd"},
    ),
    "no answer": ("id,friend1,friend2\n1,2,3\n2,3,99\n3,0,99\n", "", {'missing=["0", "99"]': "12 13 23"}),
    "NA": ('"from","to"\n"a","b"\n"a",NA\n"b",NA\n', "", {'missing=["NA"]': "ab"}),
    "NA as an item": ("who,club\na,x\nb,x\nc,NA\nd,NA\n", 'two_mode="who"', {'missing=["NA"]': "ab"}),
    "strays": ("1 2\n2 3\n3 4\n4 none\n", "", {'missing=["none"]': "12 23 34"}),
    "a dash": ("a,b\nb,-\nc,-\n", "", {'missing=["-"]': "ab"}),
    "a short row": ("a b\nc\nb d\n", "", {'missing=[""]': "ab bd"}),
    "merged cells": ("from,to\na,b\n,c\n,d\n", "", {'missing=[""]': "ab"}),
    "all pairs": ("ego,alter,tie\n" + TIES, "", {"min_weight=1": TAILED}),
    "all pairs in words": (
        "ego,alter,knows\n" + TIES.replace("1", "yes").replace("0", "no"),
        "",
        {'columns=("ego", "alter", "knows"), min_weight=1': TAILED},
    ),
    "correlations": (CORRELATIONS, "", {'weights="absolute", min_weight=0.5': TAILED}),
    "negative correlations": (CORRELATIONS, "min_weight=0.5", {'weights="absolute"': TAILED}),
    "a clock as the weight": (LOG, "min_weight=3", {'weights="count"': "ab bc"}),
    "two sets of numbers": (
        "InvoiceId,TrackId\n1,2\n1,3\n2,3\n2,4\n",
        "",
        {
            'two_mode="InvoiceId"': "12",
            'two_mode="TrackId"': "23 34",
            'columns=("InvoiceId", "TrackId")': "12 13 23 24",
        },
    ),
    "a register": (
        "person,event,came\na,x,1\nb,x,1\nc,x,0\na,y,0\nb,y,1\nc,y,1\n",
        'two_mode="person"',
        {'columns=("person", "event", "came")': "ab bc"},
    ),
    "named sets": (
        "SET_1,a,b,c\nSET_2,c,d\nSET_3,d\n",
        'two_mode="lines"',
        {'format="adjlist", two_mode="columns"': TAILED},
    ),
    "teams beside people": (
        "speaker,listener,from_team,to_team\n"
        + "".join(f"{row % 7},{(row + 1) % 7},{'xy'[row % 2]},{'yx'[row % 2]}\n" for row in range(7)),
        "",
        {'columns=("from_team", "to_team")': "xy", 'columns=("speaker", "listener")': CYCLE},
    ),
    "an index": ("0 3 4\n1 3 5\n2 4 5\n3 5 6\n4 6 7\n", "", {"columns=(1, 2)": "34 35 45 56 67"}),
    "further words": ("a b x\nb c y\nc a z\n", "", {"columns=(0, 1)": "ab bc ac"}),
    "a header": ("hero,villain\na,b\nb,c\nc,a\n", "", {"header=True": "ab bc ac"}),
    "a size line": ("4 3\n1 2\n2 3\n2 4\n", "", {"header=True": "12 23 24", "header=False": "34 12 23 24"}),
    "a square list": ("0 1 2\n1 0 3\n1 2 0\n", "", {'format="edgelist"': "01 12"}),
    "ragged numbers": (
        "1 2 3 4\n2 3 4\n3 4\n",
        "",
        {
            'format="adjlist"': "12 13 14 23 24 34",
            'two_mode="lines"': "12 13 14 23 24 34",
            "columns=(0, 1)": "12 23 34",
        },
    ),
    "an incidence matrix": (
        ",x,y,z\na,1,0,1\nb,0,1,1\n",
        "",
        {'two_mode="rows"': "ab", 'two_mode="columns"': "xz yz"},
    ),
    "rows that the columns lack": (
        ",a,b,c,d\ne,1,1,0,0\na,0,1,0,0\nb,0,0,1,0\nc,0,0,0,1\n",
        "",
        {'two_mode="rows"': "ae", 'two_mode="columns"': "ab", 'format="matrix"': "ae be ab bc cd"},
    ),
    "authors in any language": (
        'Autoren,Titel,Jahr\n"a, b, c, d, e",X,2020\n"a, b, c, d",Y,2020\n"a, b, c",Z,2021\n"e, f",W,2021\n',
        "",
        {'two_mode="Autoren", split=","': "ab ac ad ae bc bd be cd ce de ef"},
    ),
    "no weights": ("a b\nb a\nb c\n", "min_weight=2", {'weights="count"': "ab"}),
}


def keywords(code):
    return {word.arg: ast.literal_eval(word.value) for word in ast.parse(f"f({code})").body[0].value.keywords}


def flags(code):
    return shlex.split(with_flags(f" {code}"))


def spelled(graph):
    return {"".join(sorted(map(str, edge))) for edge in graph.edges().tolist()}


def said(source, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            kc.load(source, **options)
        except kc.GraphFormatError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("case", CASES)
def test_every_remedy_gives_the_right_graph(capsys, kclique, case):
    text, first, remedies = CASES[case]
    Path("input").write_text(text, encoding="utf-8")
    assert REMEDY.findall(said("input", **keywords(first))) == list(remedies)
    main(["info", "input", *flags(first)])
    printed = capsys.readouterr().err
    for remedy, edges in remedies.items():
        expected = {"".join(sorted(edge)) for edge in edges.split()}
        with warnings.catch_warnings(action="error"):
            assert spelled(kc.load("input", **keywords(first) | keywords(remedy))) == expected
        assert with_flags(f" {remedy}") in printed
        kclique("convert input graph.kcg", *flags(first), *flags(remedy))
        assert spelled(kc.load("graph.kcg")) == expected


@pytest.mark.parametrize(
    ("table", "remedies"),
    [
        ("mine,yours,v\n1,2,a\n2,3,b\n3,1,c\n", {'vertices_on="mine"': "abc", 'vertices_on="yours"': "cab"}),
        ("who,kids,v\nann,1,a\nbob,7,b\ncy,8,c\n", {'vertices_on="kids"': "a"}),
    ],
)
def test_a_doubtful_id_column_is_settled(kclique, table, remedies):
    Path("people.csv").write_text(table)
    Path("ties.txt").write_text("1 2\n2 3\n")
    assert REMEDY.findall(said("ties.txt", vertices="people.csv")) == list(remedies)
    for remedy, values in remedies.items():
        kclique("convert ties.txt graph.kcg --vertices people.csv", *flags(remedy))
        with warnings.catch_warnings(action="error"):
            for graph in kc.load("graph.kcg"), kc.load("ties.txt", vertices="people.csv", **keywords(remedy)):
                assert "".join(graph.attributes["v"].dropna()) == values


def test_metis_is_offered_for_lists_that_do_not_agree():
    Path("input").write_text("4 5\n2 3 4\n3 4\n4 1\n1 2 3\n")
    assert 'or "metis"' in said("input")
    assert spelled(kc.load("input", format="metis")) == {"12", "13", "14", "23", "24", "34"}


def test_a_repeated_id_offers_the_column_that_fits_better():
    Path("people.csv").write_text("id,who,v\n1,1,a\n1,2,b\n2,3,c\n")
    assert REMEDY.findall(said([(1, 2), (2, 3)], vertices="people.csv")) == ['vertices_on="who"']
    assert kc.load([(1, 2), (2, 3)], vertices="people.csv", vertices_on="who").attributes["v"].tolist() == [*"abc"]


@pytest.mark.parametrize(
    ("text", "words", "edges"),
    [
        ("a::b\nb::c\n", ["--delimiter", "::"], {"ab", "bc"}),
        ("a,x\tb\n", ["--delimiter", r"\t"], {"a,xb"}),
        ("a b\nb a\nb c\n", ["--mutual"], {"ab"}),
        ("a b 1\nb a 2\nb c 2\n", ["--weights", "sum", "--min-weight", "3"], {"ab"}),
        ("a b\nb x\nb y\n", ["--missing", "x", "--missing", "y"], {"ab"}),
        ('"p,q",[r],s\na,b,c\n', ["--columns", '"p,q",["[r]",s]'], {"ab", "ac"}),
        ("[r],s\na,b\n", ["--columns", "[r],s"], {"ab"}),
    ],
)
def test_flags(kclique, text, words, edges):
    Path("input").write_text(text)
    kclique("convert", *words, "input", "graph.kcg")
    assert spelled(kc.load("graph.kcg")) == edges


@pytest.mark.parametrize("words", [["--vertices-on", "id"], ["--split", ""], ["--columns", "a,b,[c,d]"]])
def test_wrong_flags_are_usage_errors(capsys, words):
    assert main(["info", "karate.txt", *words]) == 2
    assert words[0] in capsys.readouterr().err


@pytest.mark.parametrize("name", ["$(reboot) id", "it's", 'a "b", c', "-x", "x]"])
def test_a_name_in_a_remedy_survives_the_shell(capsys, kclique, name):
    Path("input").write_text('"{}",age,friends\na,11,b;c\nb,12,c;a\nc,11,\n'.format(name.replace('"', '""')))
    main(["info", "input"])
    remedy = re.search(r"--columns.*(?=\.$)", capsys.readouterr().err)[0]
    assert kclique("info input --json", *shlex.split(remedy))["m"] == 3
