"""The common half of the formats that declare nodes and then join them by id."""

from __future__ import annotations

import re
from array import array
from collections.abc import Hashable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ..building.attributes import Attributes
from ..building.labels import in_label_order, is_integer, typed_labels
from ..request import Edges, Request, listed, shown
from ..tables.frames import numeric_weights
from ..tables.guessing.names import WEIGHT_NAMES, simplified

DIRECTED = "The graph is directed; directions were ignored."

_FIRST_EDGES = 1000


def names_or_ids(names: Sequence[Any], ids: Sequence[Hashable], request: Request) -> Sequence[Hashable]:
    """The names where every node has one and all differ, otherwise the ids."""
    given = [name for name in names if isinstance(name, Hashable) and name is not None and name != ""]
    if not given:
        return ids
    if len(set(given)) < len(ids):
        request.note("The labels are the node ids, because some names are missing or repeated.")
        return ids
    if given != list(ids):
        request.note("The labels are the nodes' names.")
    return given


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(value, bool)


def weight_attribute(examples: Mapping[Any, Any], request: Request) -> Hashable:
    """Which edge attribute is the weight, given a value of each."""
    named = {simplified(name): name for name in examples}
    known = [named[name] for name in WEIGHT_NAMES if name in named]
    choices = known[:1] or [name for name, value in examples.items() if _is_number(value)]
    if not choices:
        request.refuse_weights()
    if len(choices) > 1:
        raise request.error(
            f"{request.weight_option} was given, but any of {listed(choices)} could be the weight",
            "Call one of these attributes weight",
        )
    request.names_weight = bool(known)
    request.note(f"Took {shown(choices[0])} as the weight.")
    return choices[0]


def _only_count(ids: Sequence[Hashable]) -> bool:
    """Whether ids such as 0, 1, 2 or n1, n2, n3 say nothing about their nodes."""
    digits = {re.sub(r"^[A-Za-z]?|\.0$", "", str(node)) for node in ids}
    return any(digits == set(map(str, range(start, start + len(ids)))) for start in (0, 1))


class NodeGraph:
    """Nodes and edges in any order. The id is the identity; a name is only a candidate for the label."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._position: dict[Hashable, int] = {}
        self._names: dict[Hashable, Any] = {}  # by id, in order of declaration
        self._name_key = "label"  # what the file calls the names
        self._ends = array("i")
        self._of_edges: dict[Hashable, dict[int, Any]] = {}  # by name, then by edge
        self._first_weights: list[float] = []  # for the checks of the result, where nobody asked for weights
        self.defaults: dict[Hashable, Any] = {}  # of the edge attributes
        self.attributes = Attributes()  # of the nodes

    def __contains__(self, node: Hashable) -> bool:
        return node in self._names

    @property
    def n_nodes(self) -> int:
        return len(self._names)

    @property
    def n_edges(self) -> int:
        return len(self._ends) // 2

    def _place(self, node: Hashable) -> int:
        place = self._position.setdefault(node, len(self._position))
        if place >= self._request.limits.vertices:
            self._request.check("vertices", place + 1)
        return place

    def add_node(self, node: Hashable, name: Any = None, line: int | None = None) -> None:
        if node in self._names:
            raise self._request.error(f"two nodes have the id {shown(node)}", "Give each its own id", line)
        self._place(node)
        self._names[node] = name

    def rename(self, node: Hashable, name: Any, key: str = "label") -> None:
        self._names[node], self._name_key = name, key

    def describe_node(self, node: Hashable, values: Mapping[Any, Any], name_keys: Sequence[str] = ()) -> None:
        """Add attributes. The first of `name_keys` among them is the node's name."""
        key = next((key for key in name_keys if key in values), None)
        if key is not None and (isinstance(values[key], str) or is_integer(values[key])):
            self.rename(node, values[key], key)
            values = {name: value for name, value in values.items() if name != key}
        self.attributes.add(self._place(node), values)

    def add_edge(self, source: Hashable, target: Hashable, attributes: Mapping[Any, Any]) -> None:
        self._ends.extend((self._place(source), self._place(target)))
        self._request.check("edges", self.n_edges)
        self.describe_last_edge(attributes)

    def describe_last_edge(self, attributes: Mapping[Any, Any]) -> None:
        """Of several numbers under one name, as for several spans of time, the largest stays."""
        if self._request.weighs and self._ends:
            for name, value in attributes.items():
                values = self._of_edges.setdefault(name, {})
                before = values.get(self.n_edges - 1)
                if not (_is_number(before) and _is_number(value) and float(before) > float(value)):  # type: ignore[arg-type]
                    values[self.n_edges - 1] = value
        elif self.n_edges <= _FIRST_EDGES:
            named = (value for name, value in attributes.items() if name in WEIGHT_NAMES and _is_number(value))
            self._first_weights += map(float, islice(named, 1))

    def _weights(self) -> np.ndarray | None:
        if not self._request.weighs or not self._ends:
            return None
        examples = {name: next(iter(values.values())) for name, values in self._of_edges.items()}
        name = weight_attribute(self.defaults | examples, self._request)
        values, default = self._of_edges.get(name, {}), self.defaults.get(name)
        return numeric_weights([values.get(edge, default) for edge in range(self.n_edges)], self._request)

    def finish(self, *, from_text: bool = True, untyped: bool = False) -> Edges:
        """`from_text` says that the ids and names are text, and `untyped` that the attributes are too."""
        request = self._request
        undeclared = [node for node in self._position if node not in self._names]
        if undeclared and self._names:
            request.warn(f"Edges use ids that no node declares, kept as vertices: {listed(undeclared, 5)}.")
        ends = np.array(self._ends, np.int32)
        request.see_weights(np.array(self._first_weights))
        sources, targets, weights = request.heavy(ends[0::2], ends[1::2], self._weights())
        ids = list(self._position)
        names = [self._names.get(node) for node in ids]
        labels: Sequence[Any] = names_or_ids(names, ids, request)
        # Whichever of the two is not the label becomes an attribute, if it says anything.
        key, other = (self._name_key, names) if labels is ids else ("id", [] if _only_count(ids) else ids)
        if any(one not in (None, "") and str(one) != str(label) for one, label in zip(other, labels, strict=False)):
            column = {at: str(one) if untyped else one for at, one in enumerate(other) if one is not None}
            self.attributes.values[key] = column | self.attributes.values.get(key, {})
        attributes = self.attributes.frame(len(ids), untyped=untyped)
        return in_label_order(sources, targets, typed_labels(labels) if from_text else labels, weights, attributes)
