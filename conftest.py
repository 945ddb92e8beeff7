"""Keeps the lessons from downloading anything under pytest."""

import pooch
import pytest

from kclique_core.datasets import _find_local

NEEDS_DOWNLOAD = {"06-reproducing-the-paper.ipynb": "com-dblp"}


def is_on_disk(name):
    """Whether `datasets.load` would find the graph in KCLIQUE_DATA or in its cache."""
    return _find_local(name) is not None or (pooch.os_cache("kclique") / f"{name}.ungraph.txt.gz").is_file()


def pytest_collection_modifyitems(items):
    for item in items:
        name = NEEDS_DOWNLOAD.get(item.path.name)
        if name and not is_on_disk(name):
            item.add_marker(pytest.mark.skip(reason=f"{name} is not on disk; set KCLIQUE_DATA to its folder"))
