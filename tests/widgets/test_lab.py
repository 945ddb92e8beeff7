import json
import os
import tempfile
from pathlib import Path

import pytest

from kclique_widgets import _lab

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {**os.environ, "HOME": str(tmp_path / "home")})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


def names(folder):
    return sorted(path.name for path in folder.glob("*.ipynb"))


def test_every_notebook_is_copied_and_edits_survive(home):
    folder = home / "kclique-notebooks"
    assert f"--ServerApp.root_dir={folder}" in _lab.prepare([])
    assert sorted(os.listdir(folder)) == names(NOTEBOOKS)
    (folder / "explorer.ipynb").write_text("mine")
    _lab.prepare([])
    assert (folder / "explorer.ipynb").read_text() == "mine"


def test_a_wheel_supplies_its_own_notebooks(tmp_path, monkeypatch):
    shipped = tmp_path / "site" / "kclique_widgets" / "_notebooks"
    shipped.mkdir(parents=True)
    for name in ("explorer.ipynb", "lesson.ipynb"):
        (shipped / name).touch(0o444)
    monkeypatch.setattr(_lab, "_PACKAGE", shipped.parent)
    _lab.prepare(["--notebook-dir", "mine"])
    assert names(tmp_path / "mine") == ["explorer.ipynb", "lesson.ipynb"]
    assert (tmp_path / "mine" / "lesson.ipynb").stat().st_mode & 0o200


def test_without_a_home_it_uses_a_temporary_folder_and_says_so(home, capsys):
    home.write_text("a file, so that not even root can write below it")
    _lab.prepare([])
    temporary = Path(os.environ["HOME"])
    assert names(temporary / "kclique-notebooks") == names(NOTEBOOKS)
    assert f"go to the temporary folder {temporary}" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        ["g.txt", "--port", "9", "--no-browser"],
        ["--port", "9", "--no-browser", "g.txt"],
        ["--port=9", "g.txt", "--no-browser"],
    ],
)
def test_the_file_may_stand_anywhere_among_the_flags(arguments, tmp_path):
    (tmp_path / "g.txt").touch()
    assert _lab.prepare(arguments)[-2:] == ["--port=9", "--no-browser"]
    assert os.environ["KCLIQUE_LAB_FILE"] == str(tmp_path / "g.txt")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.txt"], "no such file: missing.txt"),
        (["."], "is a folder"),
        (["karate", "kite"], "expected one FILE"),
        (["--notebook-dir"], "needs a folder"),
    ],
)
def test_bad_arguments_get_one_line(arguments, message, capsys):
    assert _lab.main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_extension_knows_the_opening_cell_and_no_output_is_committed():
    notebook = json.loads((NOTEBOOKS / "explorer.ipynb").read_text(encoding="utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    extension = next((_lab._PACKAGE / "_labextensions").rglob("*.js")).read_text()
    assert f"const OPENING = `{''.join(code[0]['source'])}`;" in extension
    assert "widgets" not in notebook["metadata"]
    assert not any(cell["outputs"] for cell in code)
