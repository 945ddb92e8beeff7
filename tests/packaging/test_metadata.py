import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# Each is a requirement of a declared one: numba, pooch, ipywidgets, jupyterlab or distributed.
BROUGHT_ALONG = {"llvmlite", "requests", "ipython", "traitlets", "jupyter-core", "jupyter-server", "dask"}


def test_environment_yml_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert sorted(conda) == sorted([f"python{PROJECT['requires-python']}", "pip", *PROJECT["dependencies"]])
    assert pip == {"pip": ["--editable ."]}


def imported_modules(package):
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.split(".")[0]


def test_everything_imported_is_declared():
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements} | BROUGHT_ALONG
    modules = {*imported_modules(ROOT / "kclique_core"), *imported_modules(ROOT / "widgets")}
    modules -= {*sys.stdlib_module_names, "kclique_core", "kclique_widgets"}
    owners = packages_distributions()
    assert {owners[module][0].lower().replace("_", "-") for module in modules} - declared == set()
