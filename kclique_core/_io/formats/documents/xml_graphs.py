"""GraphML and GEXF, streamed through Expat. Namespaces are ignored and entities refused."""

from __future__ import annotations

from xml.parsers import expat

from ...request import CUT_OFF, Edges, Reading, shown
from ...streams.archives import Source
from ...streams.decoding import blocks
from ..declared_nodes import DIRECTED, NodeGraph

_PIECE = 2**19
_NAME_KEYS = ("label", "name")


class _Handler:
    """What the two formats share: nodes with ids, and edges with a source and a target."""

    root = ""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.graph = NodeGraph(reading)
        self.path: list[str] = []
        self.nodes: list[str] = []  # the open ones; a node may hold a graph
        self.n_graphs = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def error(self, cause: str, remedy: str) -> Exception:
        return self.reading.error(cause, remedy, self.parser.CurrentLineNumber)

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
        self.reading.check("nesting", len(self.path))
        if parent is None and tag != self.root:
            raise self.error(f"the root element is {shown(name)}, not {self.root}", "Check that it is a graph")
        if "data" in self.path[:-1]:
            pass  # foreign markup, which may have nodes of its own
        elif tag == "node":
            self.nodes.append(self._required(attributes, "id"))
            self.graph.add_node(self.nodes[-1], attributes.get("label"), self.parser.CurrentLineNumber)
        elif tag == "edge":
            ends = self._required(attributes, "source"), self._required(attributes, "target")
            self.graph.add_edge(*ends, {"weight": attributes["weight"]} if "weight" in attributes else {})
        elif tag == "hyperedge":
            raise self.error("the graph has hyperedges", "Replace each by ordinary edges")
        elif tag == "graph":
            self.n_graphs += parent == self.root
            if self.n_graphs > 1:
                raise self.error("the file holds several graphs", "Save each in its own file")
            if "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype")):
                self.reading.note(DIRECTED)
        self.opened(tag, parent, attributes)

    def _end(self, _: str) -> None:
        tag = self.path.pop()
        if tag == "node" and "data" not in self.path:
            self.nodes.pop()
        self.closed(tag)

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def closed(self, tag: str) -> None:
        """Called at each end tag."""

    def read(self, source: Source) -> None:
        ended, leading = False, True
        try:
            for block in blocks(source, self.reading, _PIECE, any_length=True):
                data = block.data.lstrip() if leading and block.data.lstrip().startswith(b"<?xml") else block.data
                leading = False
                for start in range(0, len(data), _PIECE):
                    self.reading.monitor.check()
                    self.parser.Parse(data[start : start + _PIECE], False)
            ended = True
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            last_line = block.first_line + block.n_lines - 1 if not leading else 0
            remedy = CUT_OFF if ended or error.lineno >= last_line else "Correct it, or export the file again"
            cause = f"the XML is not well formed ({expat.ErrorString(error.code)})"
            raise self.reading.error(cause, remedy, error.lineno) from None
        if self.n_graphs == 0:
            raise self.reading.error("the file has no graph element", "Check that it is a graph")


class _GraphML(_Handler):
    root = "graphml"

    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self._keys: dict[str, str] = {}  # attribute names by id
        self._edge_key: str | None = None  # the name of the open key, if it applies to edges
        self._name_key = ""
        self._attribute = ""
        self._text: list[str] = []
        self._text_depth = 0

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if tag == "key":
            name = attributes.get("attr.name", attributes.get("id", ""))
            self._keys[attributes.get("id", "")] = name
            self._edge_key = name if attributes.get("for", "all") in ("edge", "all") else None
        elif tag == "data" and parent in ("node", "edge") and "data" not in self.path[:-1]:
            self._attribute = self._keys.get(attributes.get("key", ""), attributes.get("key", ""))
            if parent == "edge" or self._attribute.lower() in _NAME_KEYS:
                self._collect_text()
        elif (tag == "default" and parent == "key") or (tag == "nodelabel" and self.nodes):  # the second is yEd's
            self._attribute = "label"
            self._collect_text()

    def _collect_text(self) -> None:
        self._text, self._text_depth = [], len(self.path)
        self.parser.CharacterDataHandler = self._text.append

    def closed(self, tag: str) -> None:
        if len(self.path) + 1 != self._text_depth:
            return
        self.parser.CharacterDataHandler, self._text_depth = None, 0
        text = "".join(self._text).strip()
        if tag == "default":
            if self._edge_key is not None:
                self.graph.defaults[self._edge_key] = text
        elif self.path[-1] == "edge":
            self.graph.describe_last_edge({self._attribute: text})
        elif text and self.nodes:
            self._name_key = self._name_key or self._attribute
            if self._attribute == self._name_key:
                self.graph.rename(self.nodes[-1], text)


class _Gexf(_Handler):
    root = "gexf"

    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.declared = {"nodes": 0, "edges": 0}
        self._of_edges = False
        self._titles: dict[str, str] = {}  # of the edge attributes, by id

    def opened(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        count = attributes.get("count", "")
        if tag in self.declared and parent == "graph" and count.isascii() and count.isdigit():
            self.declared[tag] = int(count[:40])
        elif tag == "edge" and "weight" in attributes:
            self.graph.defaults["weight"] = 1.0  # Gephi leaves out the weights that are 1
        elif tag == "attributes":
            self._of_edges = attributes.get("class") == "edge"
        elif tag == "attribute" and self._of_edges:
            self._titles[attributes.get("id", "")] = attributes.get("title", "")
        elif tag == "attvalue" and self.path[-3:-2] == ["edge"]:
            key = attributes.get("for", attributes.get("id", ""))
            self.graph.describe_last_edge({self._titles.get(key, key): attributes.get("value")})


def read_graphml(source: Source, reading: Reading) -> Edges:
    handler = _GraphML(reading)
    handler.read(source)
    return handler.graph.finish()


def read_gexf(source: Source, reading: Reading) -> Edges:
    handler = _Gexf(reading)
    handler.read(source)
    for things, found in (("nodes", handler.graph.n_nodes), ("edges", handler.graph.n_edges)):
        if handler.declared[things] > found:
            reading.compare_count(handler.declared[things], found, things)
    return handler.graph.finish()
