"""GraphML, GEXF and XGMML, streamed through Expat. Namespaces are ignored and entities refused."""

from __future__ import annotations

from typing import Any, NamedTuple
from xml.parsers import expat

from ...building.attributes import declared
from ...request import CUT_OFF, Edges, Request, shown
from ...streams.archives import Source
from ...streams.decoding import blocks
from ..declared_nodes import DIRECTED, NodeGraph

_PIECE = 2**19
_NAME_KEYS = ("label", "name")
IDS_ARE_LABELS = "The ids of the nodes are their labels."  # a GraphML graph's description, as `save` writes it


class _Key(NamedTuple):
    """The declaration of an attribute."""

    name: str
    type: str = "string"
    of: str = "all"


class _Handler:
    """What the formats share: nodes with ids, and edges with a source and a target."""

    root = ""
    foreign = "data"  # the element whose content is not the graph's

    def __init__(self, request: Request) -> None:
        self.request = request
        self.graph = NodeGraph(request)
        self.path: list[str] = []
        self.nodes: list[str] = []  # the open ones; a node may hold a graph
        self.n_graphs = 0
        self._text: list[str] = []
        self._text_depth = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def error(self, cause: str, remedy: str) -> Exception:
        return self.request.error(cause, remedy, self.parser.CurrentLineNumber)

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise self.error(f"the XML entity {shown(name)} is not expanded, for safety", "Write its text in place")

    def _required(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.error(f"this {self.path[-1]} has no {name}", "Give it one")
        return attributes[name]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        parent = self.path[-1] if self.path else None
        self.path.append(tag)
        self.request.check("nesting", len(self.path))
        if parent is None and tag != self.root:
            raise self.error(f"the root element is {shown(name)}, not {self.root}", "Check that it is a graph")
        if self.foreign in self.path[:-1]:
            pass  # foreign markup, which may have nodes of its own
        elif tag in ("node", "edge") and self.is_reference(attributes):
            self.nodes += [""] * (tag == "node")
        elif tag == "node":
            self.nodes.append(self._required(attributes, "id"))
            self.graph.add_node(self.nodes[-1], attributes.get("label"), self.parser.CurrentLineNumber)
        elif tag == "edge":
            ends = self._required(attributes, "source"), self._required(attributes, "target")
            self.graph.add_edge(*ends, {"weight": attributes["weight"]} if "weight" in attributes else {})
        elif tag == "hyperedge":
            raise self.error("the graph has hyperedges", "Replace each by ordinary edges")
        elif tag == "graph":
            self.n_graphs += parent == (None if self.root == "graph" else self.root)
            if self.n_graphs > 1:
                raise self.error("the file holds several graphs", "Save each in its own file")
            if (
                "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
                or attributes.get("directed") == "1"
            ):
                self.request.note(DIRECTED)
        self.opened(tag, parent, attributes)

    def _end(self, _: str) -> None:
        tag = self.path.pop()
        if tag == "node" and self.foreign not in self.path:
            self.nodes.pop()
        self.closed(tag)

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def closed(self, tag: str) -> None:
        """Called at each end tag."""

    def is_reference(self, attributes: dict[str, str]) -> bool:
        """Whether a node or an edge only points at one that is declared elsewhere."""
        return False

    def collect_text(self) -> None:
        """Gather the text of the element that has just opened."""
        self._text, self._text_depth = [], len(self.path)
        self.parser.CharacterDataHandler = self._text.append

    def collected_text(self) -> str | None:
        """The text of the element that has just closed, if it was gathered."""
        if len(self.path) + 1 != self._text_depth:
            return None
        self.parser.CharacterDataHandler, self._text_depth = None, 0
        return "".join(self._text)

    def set_default(self, key: _Key, text: str) -> None:
        if key.of in ("edge", "all"):
            self.graph.defaults[key.name] = text
        if key.of in ("node", "all"):
            self.graph.attributes.defaults[key.name] = declared(text, key.type)

    def read(self, source: Source) -> None:
        ended, leading = False, True
        try:
            for block in blocks(source, self.request, _PIECE, any_length=True):
                data = block.data.lstrip() if leading and block.data.lstrip().startswith(b"<?xml") else block.data
                leading = False
                for start in range(0, len(data), _PIECE):
                    self.request.monitor.check()
                    self.parser.Parse(data[start : start + _PIECE], False)
            ended = True
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            last_line = block.first_line + block.n_lines - 1 if not leading else 0
            remedy = CUT_OFF if ended or error.lineno >= last_line else "Correct it, or export the file again"
            cause = f"the XML is not well formed ({expat.ErrorString(error.code)})"
            raise self.request.error(cause, remedy, error.lineno) from None
        if self.n_graphs == 0:
            raise self.request.error("the file has no graph element", "Check that it is a graph")


class _GraphML(_Handler):
    root = "graphml"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._keys: dict[str, _Key] = {}  # by id
        self._key = _Key("")  # of the open element
        self._drawings: set[str] = set()  # the ids of yEd's keys, whose data is markup
        self._name_key = ""
        self._ids_are_labels = False

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if tag == "key":
            key_id = attributes.get("id", "")
            name, kind = attributes.get("attr.name", key_id), attributes.get("attr.type", "string")
            self._key = self._keys[key_id] = _Key(name, kind, attributes.get("for", "all"))
            if "yfiles.type" in attributes:
                self._drawings.add(key_id)
        elif tag == "data" and parent in ("node", "edge") and "data" not in self.path[:-1]:
            if (key_id := attributes.get("key", "")) not in self._drawings:
                self._key = self._keys.get(key_id, _Key(key_id))
                self.collect_text()
        elif tag == "nodelabel" and self.nodes:  # yEd's
            self._key = _Key("label")
            self.collect_text()
        elif (tag, parent) in (("default", "key"), ("desc", "graph")):
            self.collect_text()

    def closed(self, tag: str) -> None:
        if (written := self.collected_text()) is None:
            return
        key, text = self._key, written if self._ids_are_labels else written.strip()
        if tag == "desc":
            self._ids_are_labels |= text == IDS_ARE_LABELS
        elif tag == "default":
            self.set_default(key, text)
        elif self.path[-1] == "edge":
            self.graph.describe_last_edge({key.name: text})
        elif self.nodes and not (self._ids_are_labels and key is self._keys.get("label")):
            if text and key.name.lower() in _NAME_KEYS and not self._ids_are_labels:
                self._name_key = self._name_key or key.name
            if key.name != self._name_key:
                if text or self._ids_are_labels:
                    self.graph.describe_node(self.nodes[-1], {key.name: declared(text, key.type)})
            elif text:
                self.graph.rename(self.nodes[-1], text, key.name)


class _Gexf(_Handler):
    root = "gexf"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.declared = {"nodes": 0, "edges": 0}
        self._class = "node"  # of the open list of attributes
        self._keys: dict[tuple[str, str], _Key] = {}  # by class and id
        self._key = _Key("")  # the last one declared

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        count = attributes.get("count", "")
        if tag in self.declared and parent == "graph" and count.isascii() and count.isdigit():
            self.declared[tag] = int(count[:40])
        elif tag == "graph" and attributes.get("mode") == "dynamic":
            self.request.note(
                "The graph changes over time; every edge that ever exists was kept, at its largest weight."
            )
        elif tag == "edge" and "weight" in attributes:
            self.graph.defaults.setdefault("weight", 1.0)  # Gephi leaves out the weights that are 1
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            key_id = attributes.get("id", "")
            title = attributes.get("title", key_id)
            if self._class == "edge" and "weight" in (key_id, title.lower()):
                title = "weight"
            self._key = self._keys[self._class, key_id] = _Key(title, attributes.get("type", "string"), self._class)
        elif (tag, parent) == ("default", "attribute"):
            self.collect_text()
        elif tag == "attvalue" and self.path[-3:-2] in (["edge"], ["node"]):
            key_id, value = attributes.get("for", attributes.get("id", "")), attributes.get("value")
            key = self._keys.get((self.path[-3], key_id), _Key(key_id))
            if self.path[-3] == "edge":
                self.graph.describe_last_edge({key.name: value})
            elif self.nodes:
                self.graph.describe_node(self.nodes[-1], {key.name: declared(value, key.type)})

    def closed(self, tag: str) -> None:
        if (text := self.collected_text()) is not None:
            self.set_default(self._key, text.strip())


class _Xgmml(_Handler):
    root = "graph"
    foreign = "graphics"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._list: list[Any] = []  # the items of the open list

    def is_reference(self, attributes: dict[str, str]) -> bool:
        return any(name.endswith(":href") for name in attributes) and not attributes.keys() & {"id", "source"}

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if tag != "att" or self.foreign in self.path:
            return
        name, kind = attributes.get("name"), attributes.get("type", "string")
        value = declared(attributes.get("value"), kind)
        if parent == "att":
            self._list.append(value)
            return
        self._list = []
        if name is not None and parent == "edge":
            self.graph.describe_last_edge({name: value})
        elif name is not None and parent == "node" and self.nodes[-1] in self.graph:
            self.graph.describe_node(self.nodes[-1], {name: self._list if kind == "list" else value})


def read_xgmml(source: Source, request: Request) -> Edges:
    handler = _Xgmml(request)
    handler.read(source)
    return handler.graph.finish()


def read_graphml(source: Source, request: Request) -> Edges:
    handler = _GraphML(request)
    handler.read(source)
    return handler.graph.finish()


def read_gexf(source: Source, request: Request) -> Edges:
    handler = _Gexf(request)
    handler.read(source)
    for things, found in (("nodes", handler.graph.n_nodes), ("edges", handler.graph.n_edges)):
        if handler.declared[things] > found:
            request.compare_count(handler.declared[things], found, things)
    return handler.graph.finish()
