"""Keeps the lessons from downloading anything under pytest."""

import os
from pathlib import Path

import pooch
import pytest

from kclique_core.datasets import _find_local

NEEDS_DOWNLOAD = {"06-reproducing-the-paper.ipynb": "com-dblp"}
YEAST_LESSON = "07-finding-protein-complexes.ipynb"


def is_on_disk(name):
    """Whether `datasets.load` would find the graph in KCLIQUE_DATA or in its cache."""
    return _find_local(name) is not None or (pooch.os_cache("kclique") / f"{name}.ungraph.txt.gz").is_file()


def yeast_folder():
    """The `groups` folder of KCLIQUE_TEST_DATA, if it has the lesson's two files."""
    folder = Path(os.environ.get("KCLIQUE_TEST_DATA", ""), "groups").resolve()
    return folder if all((folder / f"yeast-{part}.txt").is_file() for part in ("dip", "complexes")) else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """A notebook's kernel starts while its first cell is set up, and takes the environment of that moment."""
    with pytest.MonkeyPatch.context() as patch:
        if item.path.name == YEAST_LESSON and (folder := yeast_folder()):
            patch.setenv("KCLIQUE_DATA", str(folder))
        return (yield)


def pytest_collection_modifyitems(items):
    for item in items:
        name = NEEDS_DOWNLOAD.get(item.path.name)
        if name and not is_on_disk(name):
            item.add_marker(pytest.mark.skip(reason=f"{name} is not on disk; set KCLIQUE_DATA to its folder"))
        if item.path.name == YEAST_LESSON and not yeast_folder():
            item.add_marker(pytest.mark.skip(reason="set KCLIQUE_TEST_DATA to the folder that holds groups/"))
