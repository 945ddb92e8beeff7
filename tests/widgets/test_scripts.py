"""How the JavaScript gets into a page. Its logic is tested in scripts/, with Node."""

import pytest
from plotly.offline import get_plotlyjs

from kclique_widgets._parts import chart, scripts


@pytest.fixture
def link(monkeypatch):
    def linked(files):
        monkeypatch.setattr(scripts, "static", files.__getitem__)
        return scripts.linked.__wrapped__(next(iter(files)))

    return linked


def test_each_module_comes_once_after_those_that_it_imports(link):
    script = link(
        {
            "views/a.js": 'import { b } from "../b.js";\nimport {\n  C,\n} from "../c.js";\nexport function a() {}\n',
            "b.js": 'import { C } from "./c.js";\nexport function* b() {}\nfunction own() {}\n',
            "c.js": "export const C = 1;\n",
        }
    )
    returns = [line for line in script.splitlines() if line.startswith("return")]
    assert returns == ["return { C };", "return { b };", "return { a };"]
    assert 'const { b } = modules["b.js"];' in script


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("export default 1;\n", "cannot link"),
        ('import * as b from "./b.js";\n', "cannot link"),
        ('import { a } from "./a.js";\n', "import each other"),
    ],
)
def test_what_cannot_be_linked_is_refused(link, source, words):
    with pytest.raises(ValueError, match=words):
        link({"a.js": source})


def test_the_pattern_still_finds_where_plotly_starts_its_traces():
    """Otherwise the page works, but stalls for most of a second at the first chart."""
    assert chart.deferring(get_plotlyjs()).count("laterKinds.push(") == 1
