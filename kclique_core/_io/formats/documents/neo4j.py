"""Neo4j's exports: APOC's CSV, which has the nodes above the relationships, and the JSON of its tools."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ...request import Edges, Request
from ...streams.archives import Source
from ...streams.decoding import blocks
from ...tables.fields import Dialect, table_rows
from ..declared_nodes import DIRECTED, NodeGraph

CSV_START = re.compile(r'"?_id"?,"?_labels"?,(?=.*\b_start"?,"?_end\b)')

_ID_KEYS = ("identity", "id", "elementId")
_END_KEYS = (("start", "end"), ("startNode", "endNode"), ("fromId", "toId"), ("startNodeElementId", "endNodeElementId"))
_NAME_KEYS = ("name", "title")


def read_neo4j_csv(source: Source, request: Request) -> Edges:
    graph = NodeGraph(request)
    names: list[str] = []
    request.note(DIRECTED)
    for rows in table_rows(blocks(source, request), Dialect(",", marks_are_labels=True), request):
        for place, line in enumerate(rows.lines.tolist()):
            if not names:
                names = rows.row(place)
                continue
            values = {name: text for name, text in zip(names, rows.row(place), strict=False) if text}
            if "_start" in values and "_end" in values:
                graph.add_edge(values.pop("_start"), values.pop("_end"), values)
            elif node := values.pop("_id", None):
                labels = {"labels": values.pop("_labels").lstrip(":")} if "_labels" in values else {}
                graph.add_node(node, None, line)
                graph.describe_node(node, labels | values, _NAME_KEYS)
            else:
                raise request.error("the row has neither an _id nor a _start and an _end", "Export it again", line)
    return graph.finish(untyped=True)


def _id(item: Any) -> Any:
    return next((item[key] for key in _ID_KEYS if key in item), None) if isinstance(item, dict) else item


def _records(value: Any) -> Iterator[dict[str, Any]]:
    """Every object in a document, outside the user's own properties."""
    if isinstance(value, dict):
        yield value
        value = [inner for key, inner in value.items() if key != "properties"]
    for inner in value if isinstance(value, list) else ():
        yield from _records(inner)


def neo4j_parts(document: Any) -> tuple[list[Any], list[Any]] | None:
    """The nodes and the links, wherever a query's result has them and however often. None if it is not Neo4j's."""
    nodes: dict[str, dict[str, Any]] = {}
    links: dict[str, dict[str, Any]] = {}
    for record in _records(document):
        properties = record["properties"] if isinstance(record.get("properties"), dict) else {}
        ends = next((keys for keys in _END_KEYS if all(key in record for key in keys)), None)
        if (own := _id(record)) is None:
            continue
        if ends and record.keys() & {"type", "label"}:
            links[str(own)] = properties | {"source": _id(record[ends[0]]), "target": _id(record[ends[1]])}
        elif isinstance(labels := record.get("labels"), list) or record.get("type") == "node":
            known = {"labels": ":".join(map(str, labels))} if isinstance(labels, list) and labels else {}
            name = {"name": record["caption"]} if record.get("caption") else {}
            renamed = {"id_property" if key == "id" else key: value for key, value in properties.items()}
            nodes[str(own)] = nodes.get(str(own), {}) | known | name | renamed | {"id": own}
    return (list(nodes.values()), list(links.values())) if nodes and links else None
