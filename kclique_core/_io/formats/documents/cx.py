"""CX and CX2, the JSON formats of NDEx and Cytoscape: a list of aspects, each in any number of fragments."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

from ...building.attributes import declared
from ...request import Edges, Request, shown
from ...streams.archives import Source
from ...streams.decoding import whole_text
from ..declared_nodes import NodeGraph
from .node_link import parsed_json

START = re.compile(
    r'\[\s*\{\s*"(?:numberVerification|metaData|CXVersion|hasFragments|@context|\w+"\s*:\s*\[\s*\{\s*"@id)"'
)

_Aspects = dict[str, list[Any]]


def read_cx(source: Source, request: Request) -> Edges:
    document = parsed_json(whole_text(source, request), request)
    if not (isinstance(document, list) and all(isinstance(fragment, dict) for fragment in document)):
        raise request.error("the JSON is not a list of CX aspects", 'Pass format="json" if it is another kind')
    aspects: _Aspects = defaultdict(list)
    for fragment in document:
        for name, elements in fragment.items():
            aspects[name] += elements if isinstance(elements, list) else [elements]
    if "nodes" not in aspects:
        raise request.error("the CX has no aspect called nodes", "Export the network again")
    graph = NodeGraph(request)
    try:
        if failure := next((status for status in aspects["status"] if status.get("success") is False), None):
            raise request.error(
                f"the server failed while writing it ({shown(failure.get('error'))})", "Download it again"
            )
        (_read_version_2 if "CXVersion" in aspects else _read_version_1)(aspects, graph)
    except (KeyError, TypeError, AttributeError) as error:
        fault = f"lacks {error}" if isinstance(error, KeyError) else "has a value of the wrong type"
        raise request.error(f"an element of the CX {fault}", "Export the network again") from None
    if len(aspects["cySubNetworks"]) > 1:
        request.warn("The file is a collection of networks, which were merged. Export one network to keep it apart.")
    return graph.finish(from_text=False)


def _read_version_1(aspects: _Aspects, graph: NodeGraph) -> None:
    def values_by_owner(aspect: str) -> dict[Any, dict[str, Any]]:
        values: dict[Any, dict[str, Any]] = defaultdict(dict)
        for entry in aspects[aspect]:
            for owner in entry["po"] if isinstance(entry["po"], list) else [entry["po"]]:
                values[owner][entry["n"]] = declared(entry.get("v"), entry.get("d", "string"))
        return values

    of_nodes, of_edges = values_by_owner("nodeAttributes"), values_by_owner("edgeAttributes")
    for node in aspects["nodes"]:
        graph.add_node(node["@id"])
        own = {name: node[key] for key, name in (("n", "name"), ("r", "represents")) if key in node}
        graph.describe_node(node["@id"], of_nodes[node["@id"]] | own, ["name"])
    for edge in aspects["edges"]:
        graph.add_edge(edge["s"], edge["t"], of_edges[edge.get("@id")])


def _read_version_2(aspects: _Aspects, graph: NodeGraph) -> None:
    aliases: dict[str, dict[str, str]] = {"nodes": {}, "edges": {}}
    defaults: dict[str, dict[str, Any]] = {"nodes": {}, "edges": {}}
    for declarations in aspects["attributeDeclarations"]:
        for aspect in aliases:
            for name, declaration in declarations.get(aspect, {}).items():
                aliases[aspect][declaration.get("a", name)] = name
                if "v" in declaration:
                    defaults[aspect][name] = declaration["v"]

    def values(aspect: str, element: dict[str, Any]) -> dict[str, Any]:
        return defaults[aspect] | {aliases[aspect].get(key, key): value for key, value in element.get("v", {}).items()}

    for node in aspects["nodes"]:
        graph.add_node(node["id"])
        graph.describe_node(node["id"], values("nodes", node), ["name"])
    for edge in aspects["edges"]:
        graph.add_edge(edge["s"], edge["t"], values("edges", edge))
