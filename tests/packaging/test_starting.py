"""Both packages import on first use, and both commands answer a Ctrl-C that comes while they import."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import kclique_core
import kclique_widgets

SCRIPTS = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]

# Python runs this at its start, and again after an exec.
SITECUSTOMIZE = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r} and ({first_process} or "--ServerApp.root_dir" in " ".join(sys.argv)):
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
sys.meta_path.insert(0, Interrupter())
"""


@pytest.mark.parametrize(
    ("command", "module", "first_process"),
    [
        ("kclique count dataset:karate", "numpy", True),
        ("kclique count dataset:karate", "pandas._libs.tslibs.nattype", True),  # imported by an extension module
        ("kclique count dataset:karate", "numba", True),
        ("kclique-lab --no-browser", "jupyterlab", True),
        ("kclique-lab karate --no-browser", "numba", True),
        ("kclique-lab --no-browser", "jupyter_server", False),  # in JupyterLab's own start
    ],
)
def test_ctrl_c_during_an_import_is_silent(tmp_path, command, module, first_process):
    name, *arguments = command.split()
    home, function = SCRIPTS[name].split(":")
    (tmp_path / "sitecustomize.py").write_text(SITECUSTOMIZE.format(module=module, first_process=first_process))
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-c", f"import sys; from {home} import {function}; sys.exit({function}())", *arguments],
        env=os.environ | {"PYTHONPATH": path, "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stdout) == (130, "")
    assert [line for line in done.stderr.splitlines() if "your notebooks are in" not in line] == []


@pytest.mark.parametrize(
    "statement",
    [
        "from kclique_core import *; datasets.names, count",
        "from kclique_core.datasets import load",
        "from kclique_widgets import *; Explorer, figures.step, experiments.Step, write_report",
        "import kclique_widgets.figures, kclique_widgets.experiments",
    ],
)
def test_any_way_in_may_come_first(statement):
    assert subprocess.run([sys.executable, "-c", statement]).returncode == 0


@pytest.mark.parametrize("package", [kclique_core, kclique_widgets])
def test_the_public_names_are_listed_and_no_others_are_invented(package):
    assert set(package.__all__) <= set(dir(package))
    with pytest.raises(AttributeError, match="no attribute 'cuont'"):
        _ = package.cuont
