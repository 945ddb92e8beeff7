import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

from kclique_widgets import _lab

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PATIENCE = 120  # seconds; the machine may be busy

# The command as far as its exec, after which something that waits stands in for JupyterLab.
LAB = """
from kclique_widgets import _lab
_lab._JUPYTERLAB = "print(flush=True); input()"
_lab.main([])
"""
GROUPS = """
import kclique_core as kc
print(kc.natural_groups(kc.datasets.load("les_miserables")).table.to_csv(), end="")
"""
COVERAGE = """
from kclique_core._native.compiling import entry
from kclique_widgets import Explorer, _warming

needed, compile_entry = set(), entry.compile
entry.compile = lambda self: needed.add(self._function) or compile_entry(self)
stages = _warming.stages()
next(stages)
warmed = set(needed)
explorer = Explorer(k=4, grouping="natural")
explorer.wait()
assert len(explorer.groups) and needed == warmed, needed - warmed
next(stages)
warmed = set(needed)
for explorer.grouping in "dense", "communities", "nuclei":
    explorer.wait()
assert needed == warmed, needed - warmed
assert list(stages) == ["larger graphs"] and needed > warmed
"""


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


def python(program, **variables):
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=5 * PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="JupyterLab takes over the process only there")
def test_it_compiles_beside_a_notebook_and_stops_when_it_is_killed(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", LAB], env=os.environ | cache, **pipes) as lab:
        try:
            assert lab.stdout.readline() == b"\n"
            [compiler] = psutil.Process(lab.pid).children()
            wait_until(lambda: any(tmp_path.rglob("*.nbc")))
            beside = python(GROUPS, **cache)  # it needs the kernels that are being compiled
            assert not has_ended(compiler)
        finally:
            lab.kill()
    wait_until(lambda: has_ended(compiler))
    assert not any(tmp_path.rglob("max_flow*")), "it went on to its last stage"
    assert beside == python(GROUPS, **cache) == python(GROUPS)


def test_the_explorer_needs_no_kernel_that_was_not_compiled_for_it():
    python(COVERAGE)
