"""Pajek networks: vertices, then any mix of edges, arcs, their lists and matrices."""

from __future__ import annotations

import re
from array import array
from itertools import takewhile

import numpy as np
import pandas as pd

from ..building.labels import in_label_order, typed_labels
from ..building.two_mode import one_side
from ..request import CUT_OFF, Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import is_comment, numbered_lines
from .declared_nodes import DIRECTED, names_or_ids
from .numbered_nodes import NumberedEdges, counts, range_error

_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_PER_VERTEX = ("*partition", "*vector")
ASIDES = (*_PER_VERTEX, "*permutation", "*cluster", "*hierarchy")
_COORDINATE = re.compile(r"[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?")


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [escaped.replace('\\"', '"') or quoted or plain for escaped, quoted, plain in _WORD.findall(line)]


class _Network:
    def __init__(self, sizes: list[str], line: int, request: Request) -> None:
        numbers = counts(sizes)
        if not numbers:
            raise request.error("*Vertices lacks the number of vertices", "Write it after the word", line)
        self._first_set = numbers[1] if len(numbers) > 1 and 0 < numbers[1] < numbers[0] else 0
        if request.two_mode is not None and not self._first_set:
            raise request.error("two_mode was given, but *Vertices has no second number", "Leave it out", line)
        if self._first_set and request.two_mode is None:
            raise request.two_mode_error(f"*Vertices has a second number, {numbers[1]:,}")
        self._edges = NumberedEdges(numbers[0], 0, request)
        self._request = request
        self._names: dict[int, str] = {}
        self._by_name: dict[str, int] = {}
        self._ends, self._weights = array("i"), array("d")
        self._weighted = False
        self._entries = 0  # of the matrix being read
        self._shape = self._first_set or numbers[0], numbers[0] - self._first_set

    def _vertex(self, word: str, line: int) -> int:
        if word.isascii() and word.isdigit() and len(word) < 20:
            if 1 <= (number := int(word)) <= self._edges.n:
                return number - 1
        elif word in self._by_name:
            return self._by_name[word]
        raise range_error(word, 1, self._edges.n, "vertex", line, self._request)

    def _number(self, word: str, line: int) -> float:
        try:
            return float(word)
        except ValueError:
            raise self._request.error(f"{shown(word)} is not a number", "Correct it", line) from None

    def _add(self, source: int, target: int, weight: float = 1.0) -> None:
        self._ends.extend((source, target))
        if self._request.weighs:
            self._weights.append(weight)
        if len(self._ends) > 2 * self._request.limits.edges:
            self._request.check("edges", len(self._ends) // 2)

    def read(self, section: str, words: list[str], line: int) -> None:
        if section == "*vertices":
            vertex = self._vertex(words[0], line)
            if vertex in self._names:
                raise self._request.error(f"vertex {vertex + 1} is declared twice", "Start edges with *Edges", line)
            self._names[vertex] = words[1] if len(words) > 1 else ""
            self._by_name.setdefault(self._names[vertex], vertex)
            self._by_name.pop("", None)
            self._edges.attributes.add(
                vertex, dict(zip("xyz", takewhile(_COORDINATE.fullmatch, words[2:]), strict=False))
            )
        elif section == "*matrix":
            self._weighted = True
            for word in words:
                if self._entries == self._shape[0] * self._shape[1]:
                    raise self._request.error("the matrix has too many entries", "Make it square", line)
                if weight := self._number(word, line):
                    row, column = divmod(self._entries, self._shape[1])
                    self._add(row, self._first_set + column, weight)
                self._entries += 1
        elif section.endswith("list"):
            # Pajek ignores the sign of an entry.
            source, *targets = (self._vertex(re.sub(r"^-(?=[0-9]+$)", "", word), line) for word in words)
            for target in targets:
                self._add(source, target)
        else:
            if words[0].endswith(":"):  # the number of a relation
                words = words[1:]
            source_word, target_word, weight_word = [*words, "", "", ""][:3]
            weight = 1.0
            if self._request.weighs and re.match(r"[-+.0-9]", weight_word):
                weight, self._weighted = self._number(weight_word, line), True
            self._add(self._vertex(source_word, line), self._vertex(target_word, line), weight)

    def end_section(self, section: str) -> None:
        if section == "*matrix":
            self._edges.require(self._shape[0] * self._shape[1], self._entries, "matrix entries")
            self._entries = 0

    def finish(self, has_links: bool, columns: dict[str, list[str]]) -> Edges:
        request, n = self._request, self._edges.n
        if not has_links and 0 < len(self._names) < n:
            self._edges.require(n, len(self._names), "vertices")
        if not has_links:
            request.warn(f"The file has no *Edges or *Arcs section. {CUT_OFF}.")
        if self._ends and not self._weighted:
            request.refuse_weights()
        ends = np.array(self._ends, np.int32)
        self._edges.add(ends[0::2], ends[1::2], np.array(self._weights) if request.weighs else None)
        attributes, ids = self._edges.attributes.values, range(1, n + 1)
        attributes.update({name: dict(enumerate(values)) for name, values in columns.items() if len(values) == n})
        names = names_or_ids([name for _, name in sorted(self._names.items())], ids, request)
        if names is ids and any(name not in ("", str(vertex + 1)) for vertex, name in self._names.items()):
            attributes["label"] = self._names
        edges = self._edges.finish()
        if self._first_set:
            edges = edges if names is ids else edges._replace(labels=pd.Index(names))
            return one_side(edges, np.arange(n) >= self._first_set, request)
        return edges if names is ids else in_label_order(*edges[:2], typed_labels(list(map(str, names))), *edges[3:])


def read_pajek(source: Source, request: Request) -> Edges:
    network, section, has_links = None, "", False
    columns: dict[str, list[str]] = {}  # the partitions and vectors
    values: list[str] = []
    for line, text in numbered_lines(source, request):
        words = [] if is_comment(text) else _words(text)
        if not words:
            continue
        if not text.lstrip().startswith("*"):
            if network and section in ("*vertices", *_LINKS):
                network.read(section, words, line)
            elif section in _PER_VERTEX:
                values += words
            elif not section:
                raise request.error("a Pajek file starts with *Vertices", "Check the format", line)
            elif section not in (*ASIDES, "*description") and counts(words[:2]):  # these may be edges
                raise request.error(f"{shown(section)} is not a Pajek section", "Use *Edges or *Arcs", line)
            continue
        keyword = words[0].lower().split(":")[0]
        if keyword == "*vertices" and section in ASIDES:
            continue  # the length of a partition or a vector
        if network:
            network.end_section(section)
        if keyword == "*vertices":
            if network:
                raise request.error("the file holds several networks", "Save each in its own file", line)
            network = _Network(words[1:3], line, request)
        elif keyword in _PER_VERTEX:
            name = " ".join(words[1:]) or keyword[1:]
            values = columns[name if name not in columns else f"{name} {len(columns) + 1}"] = []
        elif keyword not in _LINKS and any(known.startswith(keyword) for known in _LINKS):
            raise request.error(f"{shown(words[0])} is not a Pajek section", f"Use *Edges or *Arcs. {CUT_OFF}", line)
        elif network is None and keyword in _LINKS:
            raise request.error("the edges come before *Vertices", "Declare the vertices first", line)
        if keyword.startswith("*arcs"):
            request.note(DIRECTED)
        section, has_links = keyword, has_links or keyword in _LINKS
    if network is None:
        raise request.error("there is no *Vertices line", CUT_OFF)
    network.end_section(section)
    return network.finish(has_links, columns)
