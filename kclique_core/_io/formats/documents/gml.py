"""GML. networkx's reader refuses published files that repeat an edge or a label, so this one is our own."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any

from ...building.attributes import declared
from ...building.labels import integer_value
from ...request import CUT_OFF, Edges, Request, shown
from ...streams.archives import Source
from ...streams.decoding import text_to_parse
from ..declared_nodes import DIRECTED, NodeGraph

_GAP = r"(?:\s++|#[^\n]*+)*+"
# A closing bracket, a key with its value or opening bracket, or anything else.
_ITEM = re.compile(rf'{_GAP}(?:(\])|([A-Za-z_][\w.-]*+){_GAP}(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|(\S+)|\Z)')
_KEYWORDS = ("id", "source", "target", "label", "name", "directed")
_REFERENCE = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w+);")


def _items(text: str, request: Request) -> Iterator[tuple[int, list[str], str | None, str, bool]]:
    """Yield (line, path, key, value, quoted) for each value, and the same without a key as each list closes."""
    path: list[str] = []
    line, counted = 1, 0
    for number, item in enumerate(_ITEM.finditer(text)):
        closing, key, opening, quoted, bare, other = item.groups()
        line, counted = line + text.count("\n", counted, item.end()), item.end()
        if number % 2**14 == 0:
            request.monitor.update(counted / max(len(text), 1))
        if other or (closing and not path):
            raise request.error(f"{shown(other or closing)} is not valid GML here", f"Correct it. {CUT_OFF}", line)
        if closing:
            yield line, path, None, "", False
            path.pop()
        elif opening:
            path.append(key.lower())
            request.check("nesting", len(path))
        elif key:
            yield (
                line,
                path,
                key,
                bare or _REFERENCE.sub(lambda found: html.unescape(found[0]), quoted),
                not bare,
            )
    if path:
        raise request.error(f"the file ends inside {shown(path[-1])}", CUT_OFF, line - 1)


def _identity(text: str) -> str:
    value = integer_value(text)
    return text if value is None else str(value)


def _number(text: str) -> Any:
    return declared(text, "int" if text.lstrip("+-").isdigit() else "real")


def read_gml(source: Source, request: Request) -> Edges:
    text = text_to_parse(source, request)
    graph, n_graphs = NodeGraph(request), 0
    values: dict[str, Any] = {}
    for line, path, key, value, quoted in _items(text, request):
        if key is not None and key.lower() in _KEYWORDS:
            key = key.lower()
        if path == ["graph"]:
            n_graphs += key is None
            if n_graphs > 1:
                raise request.error("the file holds several graphs", "Save each in its own file", line)
            if (key, value) == ("directed", "1"):
                request.note(DIRECTED)
        elif path not in (["graph", "node"], ["graph", "edge"]):
            continue
        elif key is not None:
            values.setdefault(key, value if quoted or key in _KEYWORDS else _number(value))
        else:
            if path[1] == "node" and "id" not in values:  # no edge can name it, so GML lets it go without
                values["id"] = values.get("label") or f"node {graph.n_nodes + 1}"
                while integer_value(values["id"]) is not None or values["id"] in graph:
                    values["id"] += "_"
            needed = ("id",) if path[1] == "node" else ("source", "target")
            if missing := [name for name in needed if name not in values]:
                raise request.error(f"this {path[1]} has no {missing[0]}", "Give it one", line)
            ids = [_identity(values.pop(name)) for name in needed]
            if path[1] == "node":
                graph.add_node(ids[0], None, line)
                graph.describe_node(ids[0], values, ("label", "name"))
            else:
                graph.add_edge(ids[0], ids[1], {name: value for name, value in values.items() if name != "id"})
            values = {}
    if n_graphs == 0:
        raise request.error("there is no 'graph [ ... ]'", CUT_OFF)
    return graph.finish()
