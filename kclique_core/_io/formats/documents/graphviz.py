"""Graphviz's DOT language.

The parser is our own: pygraphviz needs the C library, and pydot leaves it to its caller to expand subgraphs and
defaults, and cannot be held to our limits or cancelled.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...._engine.running.memory import require_memory
from ...request import CUT_OFF, Edges, Request, shown
from ...streams.archives import Source
from ...streams.decoding import text_to_parse
from ..declared_nodes import DIRECTED, NodeGraph

_GAP = r"(?:\s++|/\*.*?\*/|//[^\n]*+|\#[^\n]*+)*+"
_STRING = r'"((?:[^"\\]++|\\.)*+)"'
START = re.compile(rf"(?is){_GAP}(?:strict\s+)?(?:di)?graph\b{_GAP}(?:{_STRING}|[\w.]+|<[^{{]*>)?{_GAP}\{{")

_TOKEN = re.compile(
    rf"(?s){_GAP}(?:{_STRING}|(--|->|[{{}}\[\];,=:+<])|((?:-(?=[0-9.]))?[\w.\x80-\U0010ffff]++)|(.)|\Z)"
)
_ANGLE = re.compile(r"[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ID, _END = "id", "the end"

_Values = dict[str, str]


class _Token(NamedTuple):
    kind: str  # _ID, _END, a keyword or a mark
    text: str
    place: int


@dataclass
class _Subgraph:
    """What a subgraph keeps for when it is opened again. Its name holds only within its parent."""

    members: dict[str, None] = field(default_factory=dict)
    of_nodes: _Values = field(default_factory=dict)  # the defaults that it set itself
    of_edges: _Values = field(default_factory=dict)
    children: dict[str, _Subgraph] = field(default_factory=dict)


class _Parser:
    def __init__(self, text: str, request: Request) -> None:
        self._text, self._request = text, request
        self._graph = NodeGraph(request)
        self._tokens = self._scan()
        self._next = next(self._tokens)

    def _error(self, cause: str, place: int) -> Exception:
        return self._request.error(cause, f"Correct it. {CUT_OFF}", self._text.count("\n", 0, place) + 1)

    def _scan(self) -> Iterator[_Token]:
        text, place = self._text, 0
        for number in itertools.count():
            if number % 2**14 == 0:
                self._request.monitor.update(place / max(len(text), 1))
            match = _TOKEN.match(text, place)
            assert match is not None
            (quoted, mark, word, other), place = match.groups(), match.end()
            if other:
                raise self._error(f"{shown(other)} is not valid DOT here", place)
            if quoted is not None:
                yield _Token(_ID, quoted.replace("\\\n", "").replace('\\"', '"'), place)
            elif mark == "<":
                start, place = place, self._end_of_markup(place)
                yield _Token(_ID, text[start : place - 1], place)
            elif word:
                yield _Token(word.lower() if word.lower() in _KEYWORDS else _ID, word, place)
            else:
                yield _Token(mark or _END, mark or "", place - (not mark))

    def _end_of_markup(self, start: int) -> int:
        depth = 1
        for angle in _ANGLE.finditer(self._text, start):
            if (depth := depth + (1 if angle[0] == "<" else -1)) == 0:
                return angle.end()
        raise self._error("an HTML label is not closed", start)

    def _accept(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> _Token:
        if (token := self._accept(*kinds)) is None:
            found = "the file ends" if self._next.kind == _END else f"{shown(self._next.text)} stands"
            wanted = " or ".join("a name" if kind == _ID else repr(kind) for kind in kinds)
            raise self._error(f"{found} where DOT needs {wanted}", self._next.place)
        return token

    def _name(self) -> str:
        name = self._expect(_ID).text
        while self._accept("+"):
            name += self._expect(_ID).text
        return name

    def _values(self) -> _Values:
        values = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._name()
                values[name] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return values

    def read(self) -> Edges:
        self._accept("strict")
        if self._expect("graph", "digraph").kind == "digraph":
            self._request.note(DIRECTED)
        self._accept(_ID)
        self._block(_Subgraph(), {}, {}, 1)
        self._accept(";")
        if self._accept("strict", "graph", "digraph"):
            raise self._request.error("the file holds several graphs", "Save each in its own file")
        if self._next.kind != _END:
            raise self._error(f"{shown(self._next.text)} follows the end of the graph", self._next.place)
        return self._graph.finish(untyped=True)

    def _block(self, own: _Subgraph, of_nodes: _Values, of_edges: _Values, depth: int) -> None:
        """Read the statements of a subgraph, under the defaults of those around it."""
        self._request.check("nesting", depth)
        self._expect("{")
        of_nodes, of_edges = of_nodes | own.of_nodes, of_edges | own.of_edges
        while not self._accept("}"):
            if self._accept("node"):
                own.of_nodes |= self._values()
                of_nodes = of_nodes | own.of_nodes
            elif self._accept("edge"):
                own.of_edges |= self._values()
                of_edges = of_edges | own.of_edges
            elif self._accept("graph"):
                self._values()
            elif not self._accept(";"):
                own.members |= self._statement(own, of_nodes, of_edges, depth)

    def _statement(self, own: _Subgraph, of_nodes: _Values, of_edges: _Values, depth: int) -> dict[str, None]:
        names_nodes = self._next.kind == _ID
        chain = [self._end(own, of_nodes, of_edges, depth)]
        while self._accept("--", "->"):
            chain.append(self._end(own, of_nodes, of_edges, depth))
        values = self._values()
        if len(chain) == 1 and names_nodes:
            for node in chain[0]:
                self._describe(node, values)
        values = of_edges | values
        if "weight" in values:
            self._graph.defaults["weight"] = 1.0
        for sources, targets in itertools.pairwise(chain):
            n_edges = self._graph.n_edges + len(sources) * len(targets)
            self._request.check("edges", n_edges)
            if len(sources) * len(targets) > 2**16:
                require_memory(
                    32 * n_edges, f"the {n_edges:,} edges of {self._request.name}", "Link smaller subgraphs."
                )
            for source in sources:
                self._request.monitor.check()
                for target in targets:
                    self._graph.add_edge(source, target, values)
        return {node: None for nodes in chain for node in nodes}

    def _end(self, own: _Subgraph, of_nodes: _Values, of_edges: _Values, depth: int) -> dict[str, None]:
        """The nodes at one end of an edge: a subgraph's, or a list of them. An assignment has none."""
        if self._accept("subgraph") or self._next.kind == "{":
            inner = own.children.setdefault(self._name(), _Subgraph()) if self._next.kind == _ID else _Subgraph()
            if self._next.kind == "{":
                self._block(inner, of_nodes, of_edges, depth + 1)
            return dict(inner.members)
        nodes: dict[str, None] = {}
        while not nodes or self._accept(","):
            node = self._name()
            if self._accept("="):
                self._name()
                return nodes
            while self._accept(":"):  # a port
                self._name()
            if node not in self._graph:
                self._graph.add_node(node)
                self._describe(node, of_nodes)
            nodes[node] = None
        return nodes

    def _describe(self, node: str, values: _Values) -> None:
        values = {name: value for name, value in values.items() if (name, value) != ("label", "\\N")}
        self._graph.describe_node(node, values, ("label", "name"))


def read_dot(source: Source, request: Request) -> Edges:
    text = text_to_parse(source, request)
    return _Parser(text, request).read()
