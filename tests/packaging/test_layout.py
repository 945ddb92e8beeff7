"""Imports point one way: a folder or module uses only those that come after it here."""

import ast
import importlib.util
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

# The parts of each package, from the top down. Parts on one level may use each other.
ORDER = {
    "kclique_core": [
        "_cli",
        "_api",
        "datasets",
        "_analyses",
        "_groups",
        "_io",
        "_graph",
        "_results _report",
        "_engine",
        "_native",
        "_monitor",
        "_patience",
        "_errors",
        "_moved",
    ],
    "kclique_core._io": [
        "writing",
        "loader previewer folders",
        "vertices",
        "detect registry objects partitioned",
        "formats",
        "tables",
        "building",
        "kcg",
        "streams",
        "request",
        "options",
    ],
    "kclique_core._engine": [
        "natural",
        "percolation",
        "nuclei",
        "groups",
        "peeling",
        "listing",
        "parts",
        "counting",
        "search",
        "matrices",
        "graph",
        "running",
    ],
    "kclique_widgets": [
        "_lab _explorer _group_map _selecting _warming lessons",
        "_panels",
        "_exports",
        "_parts",
        "_map",
        "figures",
        "experiments",
        "_model",
        "_text",
    ],
}


def folder_of(package):
    return ROOT / ("widgets" if package.startswith("kclique_widgets") else "") / package.replace(".", "/")


def imports(source, package):
    """The dotted names that some source in `package` imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def upward_imports(package, folder):
    levels = {part: level for level, parts in enumerate(ORDER[package]) for part in parts.split()}
    for path in sorted(folder.rglob("*.py")):
        inside = path.relative_to(folder).with_suffix("").parts
        if inside[0] == "__init__":
            continue
        assert inside[0] in levels, f"give {package}.{inside[0]} its place in ORDER"
        for name in imports(path.read_text(encoding="utf-8"), ".".join([package, *inside[:-1]])):
            part = name.removeprefix(f"{package}.").split(".")[0]
            if name.startswith(f"{package}.") and levels.get(part, len(levels)) < levels[inside[0]]:
                yield f"{'/'.join(inside)} imports {name}"


@pytest.mark.parametrize("package", ORDER)
def test_no_import_points_upwards(package):
    assert list(upward_imports(package, folder_of(package))) == []


def test_an_upward_import_is_noticed(tmp_path):
    (tmp_path / "graph").mkdir()
    (tmp_path / "graph" / "lists.py").write_text("from ..running import pool\ndef late():\n    from .. import search")
    assert list(upward_imports("kclique_core._engine", tmp_path)) == ["graph/lists imports kclique_core._engine.search"]


def test_the_widgets_use_the_public_core_and_the_core_no_widgets():
    for package, barred in ("kclique_widgets", "kclique_core._"), ("kclique_core", "kclique_widgets"):
        for path in folder_of(package).rglob("*.py"):
            own = ".".join([package, *path.parent.relative_to(folder_of(package)).parts])
            assert not [name for name in imports(path.read_text(encoding="utf-8"), own) if name.startswith(barred)]
