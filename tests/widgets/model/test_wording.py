import io
import re
import sys
import warnings

import pytest

import kclique_core as kc
from kclique_widgets._model.notice import compile_notice_withheld
from kclique_widgets._model.opening import wording
from kclique_widgets._model.opening.sources import Source

KEYWORD = re.compile(r"\b[a-z_]+=|min_weight|\bTrue\b|\bFalse\b")


def said_about(path, **options):
    try:
        opened = Source.of(path, **options).open(progress=False)
    except (kc.GraphFormatError, kc.LimitError) as error:
        return wording.plain(str(error))
    return " ".join([wording.how_read(opened), *wording.doubts(opened)])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a b 1\nb c 5\n", {"min_weight": 2}, "Left out 1 edge below the minimum weight"),
        ("a b\nb c\n", {"min_weight": 2}, "“Number of rows”"),
        ("id,name,age\n1,Ann,30\n2,Bob,40\n3,Cy,50\n4,Di,30\n", {}, "Attach it to a graph as its vertex table"),
        ("x,e1,e2,e3\nann,1,0,1\nbob,1,1,0\n", {}, "Choose the side to keep"),
        ("1 2\n2 3\n", {"limits": kc.Limits(edges=1)}, "higher limits"),
    ],
)
def test_advice_names_a_control(tmp_path, content, options, words):
    (path := tmp_path / "input.csv").write_text(content)
    said = said_about(path, **options)
    assert words in said
    assert not KEYWORD.search(said)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("source,target,weight\n" + "".join(f"v{u},v{v},{u % 2}\n" for u in range(9) for v in range(u)), "every pair"),
        ("source,target,weight\na,b,1\nb,c,\nc,d,2\n", "no weight"),
    ],
)
def test_every_warning_is_a_doubt_and_not_in_the_grey_line(tmp_path, content, words):
    (path := tmp_path / "input.csv").write_text(content)
    opened = Source.of(path).open(progress=False)
    kc.save(opened.graph, saved := tmp_path / "saved.kcg")
    assert kc.load(saved).report.warnings == opened.graph.report.warnings != ()
    assert words in " ".join(wording.doubts(opened))
    assert words not in wording.how_read(opened)


def test_what_did_not_happen_is_not_mentioned(tmp_path):
    (path := tmp_path / "clean.txt").write_text("1 2\n2 3\n")
    assert said_about(path) == "Read as edgelist."


def test_no_awkward_file_gets_a_keyword_or_a_warning(shared):
    for path in sorted(shared.glob("inputs/small/*")):
        with warnings.catch_warnings(record=True) as raised:
            assert not KEYWORD.search(said_about(path)), path.name
        assert not raised


def test_the_compile_notice_stays_off_a_kernels_page(monkeypatch):
    class KernelOutput(io.StringIO):
        set_parent = None

    from kclique_core._monitor import announce_compiling

    monkeypatch.setattr(sys, "stdout", page := KernelOutput())
    monkeypatch.setattr("kclique_core._monitor._watched_stream", lambda: sys.stdout)
    with compile_notice_withheld():
        announce_compiling.__wrapped__()
        print("the user's own")
    assert (page.getvalue(), sys.stdout) == ("the user's own\n", page)
