"""JSON graphs: the node-link form of D3 and networkx, and its close relatives."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ...building.labels import typed_labels
from ...request import CUT_OFF, Edges, Request, listed, shown
from ...streams.archives import Source
from ...streams.decoding import whole_text
from ...tables.guessing.names import WEIGHT_NAMES, endpoint_columns
from ..declared_nodes import DIRECTED, NodeGraph
from .neo4j import neo4j_parts

_STRING = re.compile(r'"(?:[^"\\]++|\\.?)*+"?')
_ID_KEYS, _NAME_KEYS = ("id", "Id", "ID", "key", "_id"), ("label", "name")
_NODE_LISTS, _LINK_LISTS = ("nodes", "items", "elements", "vertices"), ("links", "edges", "connections")
_SHAPE = 'Use {"nodes": [{"id": ...}], "links": [{"source": ..., "target": ...}]}'


def parsed_json(text: str, request: Request) -> Any:
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    request.check("nesting", int(np.cumsum(steps, dtype=np.int32).max(initial=0)))
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise
        return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # JSON Lines
    except json.JSONDecodeError as error:
        remedy = CUT_OFF if steps.sum() > 0 else "Correct it, or export the file again"
        raise request.error(f"the JSON is not valid ({error.msg})", remedy, error.lineno) from None
    except ValueError:
        raise request.error("a number has thousands of digits", "Write it as text") from None


def _flat(item: Any) -> Any:
    """A node or an edge, without the wrapper that Cytoscape and graphology put around its attributes."""
    if isinstance(item, dict):
        for wrapper in ("data", "attributes"):
            if isinstance(item.get(wrapper), dict):
                return {**item[wrapper], **{key: value for key, value in item.items() if key != wrapper}}
        for wrapper in ("weights", "scores"):  # VOSviewer's
            if isinstance(item.get(wrapper), dict):
                item = {**item[wrapper], **{key: value for key, value in item.items() if key != wrapper}}
    return item


def _unwrapped(document: Any, request: Request) -> Any:
    """The part of a document that is the graph."""
    if isinstance(document, dict) and isinstance(graphs := document.get("graphs"), list) and graphs:
        if len(graphs) > 1:
            raise request.error("the file holds several graphs", "Save each in its own file")
        document = graphs[0]
    for wrapper in ("network", "graph", "elements"):
        if isinstance(document, dict) and not document.keys() & {"nodes", *_LINK_LISTS}:
            inner = document.get(wrapper)
            document = inner if isinstance(inner, dict) or (inner is not None and wrapper != "network") else document
    return document


def _parts(document: Any, request: Request) -> tuple[list[Any], list[Any]]:
    """The nodes and the edges of a document."""
    document = _unwrapped(document, request)
    if isinstance(document, list):
        items = [_flat(item) for item in document]
        is_node = [isinstance(item, dict) and "id" in item and not _end_keys(item) for item in items]
        nodes = [item for item, node in zip(items, is_node, strict=True) if node]
        return nodes, [item for item, node in zip(items, is_node, strict=True) if not node]
    if not isinstance(document, dict):
        raise request.error("the JSON is a single value, not a graph", _SHAPE)
    if _is_dict_of_lists(document):
        request.note("Took each key as a vertex, and its value as the neighbours.")
        return _neighbour_links(document)
    if document.get("directed") is True:
        request.note(DIRECTED)
    return _listed_parts(document, request)


def _listed_parts(document: dict[str, Any], request: Request) -> tuple[list[Any], list[Any]]:
    nodes = next(
        (document[key] for key in _NODE_LISTS if isinstance(document.get(key), list | dict)), document.get("nodes", [])
    )
    if isinstance(nodes, dict):
        nodes = [{**(node if isinstance(node, dict) else {}), "id": key} for key, node in nodes.items()]
    lists = [document[key] for key in _LINK_LISTS[:2] if key in document] or [
        document[key] for key in _LINK_LISTS[2:] if key in document
    ]
    if not lists and isinstance(adjacency := document.get("adjacency"), list) and isinstance(nodes, list):
        lists = [_adjacency_links(nodes, adjacency, request)]
    if not lists or not all(isinstance(part, list) for part in (nodes, *lists)):
        raise request.error(f"the JSON has no list of links or edges, only {listed(document) or '{}'}", _SHAPE)
    return [_flat(node) for node in nodes], [_flat(link) for links in lists for link in links]


def _is_dict_of_lists(document: dict[str, Any]) -> bool:
    """Whether the document maps vertices to their neighbours, as networkx's to_dict_of_lists and _of_dicts do."""
    if document.keys() & {"nodes", "links", "edges"} or not all(isinstance(v, list | dict) for v in document.values()):
        return False
    others = [other for value in document.values() for other in value]
    return all(isinstance(other, str | int) for other in others) and any(str(other) in document for other in others)


def _neighbour_links(document: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    texts = list(dict.fromkeys([*document, *(str(other) for value in document.values() for other in value)]))
    label = dict(zip(texts, typed_labels(texts), strict=True))  # JSON's keys are always text
    links: list[Any] = [
        [label[key], label[str(other)], value[other] if isinstance(value, dict) else {}]
        for key, value in document.items()
        for other in value
    ]
    return list(label.values()), links


def _adjacency_links(nodes: list[Any], adjacency: list[Any], request: Request) -> list[Any]:
    try:
        return [
            {**{key: other[key] for key in other if key != "id"}, "source": node["id"], "target": other["id"]}
            for node, others in zip(nodes, adjacency, strict=True)
            for other in others
        ]
    except (TypeError, LookupError, ValueError):
        raise request.error("the adjacency lists do not match the nodes", _SHAPE) from None


def _end_keys(link: dict[str, Any]) -> tuple[str, str] | None:
    if "source" in link and "target" in link:
        return "source", "target"
    keys = list(link)
    ends = endpoint_columns(keys)
    return ends and (keys[ends[0]], keys[ends[1]])


def _label(value: Any, request: Request) -> Hashable:
    if isinstance(value, dict) and "id" in value:  # D3 replaces the ends of a link by the nodes
        value = value["id"]
    if isinstance(value, list):
        return tuple(_label(part, request) for part in value)
    if value is None or isinstance(value, dict | bool) or value != value:
        raise request.error(f"{shown(value)} is not the id of a node", "Use text or an integer")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _link(link: Any, place: int, request: Request) -> tuple[Hashable, Hashable, dict[str, Any]]:
    if isinstance(link, list) and len(link) in (2, 3):
        extra = link[2] if len(link) == 3 else {}
        link = {
            **(extra if isinstance(extra, dict) else {"weight": extra}),
            "source": link[0],
            "target": link[1],
        }
    keys = _end_keys(link) if isinstance(link, dict) else None
    if not keys:
        raise request.error(f"link {place}, {shown(link)}, lacks a source or a target", _SHAPE)
    attributes = {key: link[key] for key in WEIGHT_NAMES if key in link}
    if request.weighs:
        attributes = {key: value for key, value in link.items() if key not in (*keys, "id", "key", "index")}
    return _label(link[keys[0]], request), _label(link[keys[1]], request), attributes


def read_node_link(source: Source, request: Request) -> Edges:
    document = parsed_json(text := whole_text(source, request), request)
    is_neo4j = '"labels"' in text and not (isinstance(document, dict) and document.keys() & _LINK_LISTS)
    del text
    nodes, raw_links = (is_neo4j and neo4j_parts(document)) or _parts(document, request)
    request.check("vertices", len(nodes))
    request.check("edges", len(raw_links))
    request.monitor.check()
    links = [_link(link, place, request) for place, link in enumerate(raw_links)]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ends = {end for link in links for end in link[:2]}
    ids, aliases = _ids(nodes, ends, request)
    graph = NodeGraph(request)
    for node, node_id in zip(nodes, ids, strict=True):
        graph.add_node(node_id)
        values = {key: value for key, value in node.items() if key not in _ID_KEYS or _differs(value, node_id)}
        graph.describe_node(node_id, values, _NAME_KEYS)
    request.monitor.check()
    for one, other, attributes in links:
        graph.add_edge(aliases.get(one, one), aliases.get(other, other), attributes)
    return graph.finish(from_text=False)


def _differs(value: Any, node_id: Hashable) -> bool:
    return value != node_id and not (isinstance(value, list) and isinstance(node_id, tuple))


def _ids(
    nodes: list[dict[str, Any]], ends: set[Hashable], request: Request
) -> tuple[list[Hashable], dict[Hashable, Hashable]]:
    """The id of each node, and the id that an end of a link means where it is not that id itself."""
    by_position = all(isinstance(end, int) and 0 <= end < len(nodes) for end in ends)
    keys = [key for key in _ID_KEYS if all(key in node for node in nodes)]
    names = {node.get(key) for node in nodes for key in _NAME_KEYS if isinstance(node.get(key), int)}
    if not (keys or by_position or names) and all(isinstance(end, int) and 0 < end <= len(nodes) for end in ends):
        request.note("The nodes have no ids, so the links were taken to give their positions from 1.")
        return list(range(1, len(nodes) + 1)), {}
    if not keys and not by_position:
        keys = [key for key in ("name", "label", "Label") if all(key in node for node in nodes)]
    if not keys:
        if not by_position:
            raise request.error("some nodes have no id, and the links do not give positions among them", _SHAPE)
        request.note("The nodes have no ids, so the links were taken to give their positions.")
        return list(range(len(nodes))), {}
    ids = [_label(node[keys[0]], request) for node in nodes]
    return ids, {} if ends <= set(ids) else _aliases(nodes, ids, ends, by_position, request)


def _aliases(
    nodes: list[dict[str, Any]], ids: list[Hashable], ends: set[Hashable], by_position: bool, request: Request
) -> dict[Hashable, Hashable]:
    by_text = {str(node_id): node_id for node_id in ids}
    if len(by_text) == len(ids) and all(str(end) in by_text for end in ends):
        return {end: by_text[str(end)] for end in ends}
    for key in ("name", "label"):
        names = [node.get(key) for node in nodes]
        if all(isinstance(name, str) for name in names) and len(set(names)) == len(ids) and ends <= set(names):
            request.note(f"The links use the nodes' {key}s, not their ids.")
            return dict(zip(names, ids, strict=True))
    if by_position:
        tell = request.warn if ends & set(ids) else request.note
        tell("The links do not use the nodes' ids, so they were taken to give positions in the list of nodes.")
        return dict(enumerate(ids))
    if all(isinstance(end, int) and 0 < end <= len(ids) for end in ends) and ends.isdisjoint(ids):
        request.note("The links do not use the nodes' ids, so they were taken to give positions from 1.")
        return dict(enumerate(ids, 1))
    return {}
