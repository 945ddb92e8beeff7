"""GDF, the format of GUESS that Gephi and Netvizz write: a table of nodes, then a table of edges."""

from __future__ import annotations

import re

from ...building.attributes import declared
from ...request import CUT_OFF, Edges, Request, shown
from ...streams.archives import Source
from ...streams.decoding import numbered_lines
from ..declared_nodes import NodeGraph

SECTION = re.compile(r"(?i)\s*(node|edge)def>")

# Quotes of either kind hold commas. One that does not end the field, as in 'O'Neil', is part of it.
_FIELD = re.compile(r"""\s*+(?:'((?:[^']|'(?!\s*+(?:,|$)))*+)'\s*+|"((?:[^"]|"(?!\s*+(?:,|$)))*+)"\s*+|([^,]*+)),?""")
_COLUMN = re.compile(
    r"(?i)(.*?)(?: (varchar|char|text|string|boolean|bool|integer|int|tinyint|smallint|bigint|long|float|double|real"
    r"|decimal|numeric|date|time|timestamp|datetime)\b(?: precision)?)?"
    r"(?: default (.*))?"
)
_SIZE = re.compile(r"(?i)(?<=char|imal|eric|loat|uble|real|.int|eger) ?\([0-9, ]*\)")  # as in DECIMAL(10,2)


def _fields(text: str) -> list[str]:
    found = [single or double.replace('""', '"') or plain.strip() for single, double, plain in _FIELD.findall(text)]
    while found and not found[-1]:
        found.pop()
    return found


def _columns(text: str) -> list[tuple[str, str, str]]:
    """The name, the type and the default of each column."""
    matches = (_COLUMN.fullmatch(" ".join(field.split())) for field in _fields(_SIZE.sub("", text)))
    return [(match[1], match[2] or "", (match[3] or "").strip("'\"")) for match in matches if match]


def read_gdf(source: Source, request: Request) -> Edges:
    graph, section = NodeGraph(request), ""
    columns: list[tuple[str, str, str]] = []
    for line, text in numbered_lines(source, request):
        if header := SECTION.match(text):
            section, columns = header[1].lower(), _columns(text[header.end() :])
            continue
        if not (fields := _fields(text)) or (text.startswith("#") and len(fields) == 1):
            continue
        if not section:
            raise request.error("a GDF file starts with nodedef>", "Check the format", line)
        if len(fields) > len(columns):
            fault = f"has {len(fields)} fields where the header has {len(columns)}"
            raise request.error(f"the row {shown(text)} {fault}", "Quote the values that hold commas", line)
        fields += [""] * (len(columns) - len(fields))
        names = [name.lower() for name, _, _ in columns]
        keys = ("name",) if section == "node" else ("node1", "node2")
        places = [names.index(key) if key in names else at for at, key in enumerate(keys)]
        if max(places) >= len(fields) or not all(fields[place] for place in places):
            raise request.error(f"the row {shown(text)} lacks an id", f"Give it one. {CUT_OFF}", line)
        values = {
            "label" if name.lower() == "label" else name: declared(field or default, kind)
            for place, ((name, kind, default), field) in enumerate(zip(columns, fields, strict=True))
            if place not in places and (field or default)
        }
        if section == "node":
            graph.add_node(fields[places[0]], None, line)
            graph.describe_node(fields[places[0]], values, ["label"])
        else:
            graph.add_edge(fields[places[0]], fields[places[1]], values)
    if section != "edge":
        if not graph.n_nodes:
            raise request.error("there is neither a node nor an edgedef> line", CUT_OFF)
        request.warn(f"The file has no edgedef> line. {CUT_OFF}.")
    return graph.finish()
