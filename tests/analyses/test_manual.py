"""The examples and recipes of the manual print what it says."""

import doctest
import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
LOG = "workplace-2015.log.txt.gz"


def run_examples(page, wanted):
    """The blocks of a page build on each other."""
    blocks = re.findall(r"```pycon\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(filter(wanted, blocks)), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert attempted > failed == 0


@pytest.mark.parametrize("page", ["groups.md", "api.md"])
def test_the_examples(page):
    run_examples(page, lambda block: LOG not in block)


def test_following_groups_through_a_log(shared, monkeypatch):
    monkeypatch.chdir(shared / "truth")
    run_examples("groups.md", lambda block: LOG in block)
