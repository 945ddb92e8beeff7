"""A remedy names flags, and works when it is pasted into a shell."""

import re
import shlex
from pathlib import Path

import networkx as nx
import pytest

import kclique_core as kc
from kclique_core._cli import main
from kclique_core._cli.remedies import with_flags

KEYWORD = re.compile(r"(?<![\w-])(two_mode|min_weight|time_limit|(format|columns|header|weights|vertices|on)=)")
READY_FLAG = re.compile(
    r"""--two-mode[ =](?:(?:'[^']*'|"[^"]*")+|\S+)|--format \w+|--columns \d[\d,]*\d|--weights count"""
)


@pytest.fixture
def complaint(capsys):
    """What `info` says on standard error, which never names a keyword of the library."""

    def run(*words):
        main(["info", *map(str, words)])
        out, err = capsys.readouterr()
        assert not KEYWORD.search(out + err)
        return err

    return run


@pytest.mark.parametrize(
    ("content", "flags", "remedies"),
    [
        ("paper_id,author_id\n1,1\n1,2\n2,2\n2,3\n3,1\n", "", ["--two-mode paper_id", "--two-mode author_id"]),
        ("Paper ID,Author ID\n1,1\n1,2\n2,2\n2,3\n3,1\n", "", ['--two-mode "Paper ID"', '--two-mode "Author ID"']),
        ("% bip unweighted\n1 1\n1 2\n2 2\n", "", ["--two-mode rows", "--two-mode columns"]),
        ("a b\nb a\nb c\n", "--weights", ["--weights count"]),
    ],
)
def test_each_remedy_ends_the_complaint(complaint, content, flags, remedies):
    Path("input.txt").write_text(content)
    assert READY_FLAG.findall(complaint("input.txt", *flags.split())) == remedies
    for remedy in remedies:
        assert complaint("input.txt", *shlex.split(remedy)) == ""


@pytest.mark.parametrize("name", ["$(reboot) id", "it's", 'a "b"', "-x", "a two_mode b", "back\\1"])
def test_a_columns_name_survives_the_shell(name):
    message = with_flags(f'Pass two_mode="{name}" or two_mode=0 to link those')
    flag = [f"--two-mode={name}"] if name.startswith("-") else ["--two-mode", name]
    assert shlex.split(message) == ["Pass", *flag, "or", "--two-mode", "0", "to", "link", "those"]
    assert '"$' not in message


@pytest.mark.parametrize("message", ["error: two_mode.csv: no such file", "there is no column 'my min_weight here'"])
def test_the_users_own_words_are_left_alone(message):
    assert with_flags(message) == message


def test_remedies_about_tables_of_vertices_and_finished_graphs(complaint):
    Path("twice.csv").write_text("id,team\n0,a\n1,b\n1,c\n")
    assert complaint("karate.txt", "--vertices", "twice.csv").endswith("Keep one row for each vertex.\n")
    kc.save("karate.txt", "karate.kcg")
    assert "--two-mode was given" in complaint("karate.kcg", "--two-mode", "0")
    assert "Pass --weights for" in complaint("karate.kcg", "--weights", "count")


def test_a_nucleus_that_cannot_fit_names_the_flag_that_would(capsys):
    kc.save(nx.complete_graph(200), "complete.kcg")
    assert main(["nucleus", "complete.kcg", "-r", "30"]) == 1
    assert re.search(r"\. -r \d would fit", capsys.readouterr().err)


def test_the_remedies_for_published_files_work(complaint, shared):
    n_tried = 0
    for path in sorted(shared.glob("inputs/*/*")):
        if path.name != "expected.json":
            # METIS is offered as one of two guesses, for a file that is the other.
            for remedy in set(READY_FLAG.findall(complaint(path))) - {"--format metis"}:
                assert complaint(path, *shlex.split(remedy)) == ""
                n_tried += 1
    assert n_tried >= 7
    edges, nodes = (shared / "inputs" / "published" / f"quaker_{part}.csv" for part in ("edges", "nodes"))
    assert "Pass it as --vertices beside" in complaint(nodes)
    assert complaint(edges, "--vertices", nodes) == ""
