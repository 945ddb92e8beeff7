"""Links the modules of `_static` into one script, since neither a widget nor a report can import a file.

Doing it here leaves nothing to build, so that no way of installing needs Node. Each module keeps a scope of its own.
"""

from __future__ import annotations

import functools
import json
import posixpath
import re
import uuid
from importlib import resources
from typing import Any

import anywidget
import traitlets

_IMPORT = re.compile(r'^import (\{[\w\s,]*\}) from "(\.[\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function\*?|const) (\w+))", re.MULTILINE)
_COMMENT = re.compile(r"^ *(?://.*|/\*\*.*\*/)\n", re.MULTILINE)


def static(*names: str) -> str:
    """These files of `_static`, joined."""
    folder = resources.files("kclique_widgets") / "_static"
    return "\n".join(folder.joinpath(*name.split("/")).read_text(encoding="utf-8") for name in names)


@functools.cache
def linked(*entries: str) -> str:
    """A script that defines ``modules``, with the exports of these files and of all they import under their paths."""
    scopes: dict[str, str] = {}

    def link(name: str, importers: tuple[str, ...]) -> str:
        if name in importers:
            raise ValueError(f"these scripts import each other: {', '.join(importers)}")
        if name not in scopes:

            def take(found: re.Match[str]) -> str:
                path = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[2]))
                return f"const {found[1]} = {link(path, (*importers, name))};"

            source = _IMPORT.sub(take, _COMMENT.sub("", static(name)))
            body = _EXPORT.sub("", source)
            if other := re.search(r"^(import|export)\b.*", body, re.MULTILINE):
                raise ValueError(f"cannot link this line of {name}: {other[0]}")
            scopes[name] = f'(() => {{\n"use strict";\n{body}return {{ {", ".join(_EXPORT.findall(source))} }};\n}})()'
        return f"modules[{json.dumps(name)}]"

    for entry in entries:
        link(entry, ())
    return "const modules = {};\n" + "".join(
        f"modules[{json.dumps(name)}] = {scope};\n" for name, scope in scopes.items()
    )


def view(name: str) -> str:
    """The module of a `Part` whose view is the ``render`` of this file in `views`."""
    own, connection = f"views/{name}.js", "page/connection.js"
    render = f'modules["{connection}"].connected(modules["{own}"].render)'
    return f"{linked(own, connection)}export default {{ render: {render} }};"


class Part(anywidget.AnyWidget):
    """A widget that knows its own id in the page, by which connection.js finds its model."""

    own_id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        own_id = uuid.uuid4().hex
        super().__init__(model_id=own_id, own_id=own_id, **traits)
