"""The common half of the formats that declare nodes and then join them by id."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..building.labels import in_label_order, typed_labels
from ..request import Edges, Reading, listed, shown
from ..tables.columns import WEIGHT_NAMES, simplified
from ..tables.frames import numeric_weights

DIRECTED = "The graph is directed; directions were ignored."


def names_or_ids(names: Sequence[Any], ids: Sequence[Hashable], reading: Reading) -> Sequence[Hashable]:
    """The names where every node has one and all differ, otherwise the ids."""
    given = [name for name in names if isinstance(name, Hashable) and name is not None and name != ""]
    if not given:
        return ids
    if len(set(given)) < len(ids):
        reading.note("The labels are the node ids, because some names are missing or repeated.")
        return ids
    if given != list(ids):
        reading.note("The labels are the nodes' names.")
    return given


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(value, bool)


def weight_attribute(examples: Mapping[Any, Any], reading: Reading) -> Hashable:
    """Which edge attribute is the weight, given a value of each."""
    named = {simplified(name): name for name in examples}
    known = [named[name] for name in WEIGHT_NAMES if name in named]
    choices = known[:1] or [name for name, value in examples.items() if _is_number(value)]
    if not choices:
        reading.refuse_min_weight()
    if len(choices) > 1:
        raise reading.error(
            f"min_weight was given, but any of {listed(choices)} could be the weight",
            "Call one of these attributes weight",
        )
    reading.note(f"Took {shown(choices[0])} as the weight.")
    return choices[0]


class NodeGraph:
    """Nodes and edges in any order. The id is the identity; a name is only a candidate for the label."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._position: dict[Hashable, int] = {}
        self._names: dict[Hashable, Any] = {}  # by id, in order of declaration
        self._ends = array("i")
        self._attributes: dict[Hashable, dict[int, Any]] = {}  # by name, then by edge
        self.defaults: dict[Hashable, Any] = {}  # of the edge attributes

    @property
    def n_nodes(self) -> int:
        return len(self._names)

    @property
    def n_edges(self) -> int:
        return len(self._ends) // 2

    def _place(self, node: Hashable) -> int:
        place = self._position.setdefault(node, len(self._position))
        if place >= self._reading.limits.vertices:
            self._reading.check("vertices", place + 1)
        return place

    def add_node(self, node: Hashable, name: Any = None, line: int | None = None) -> None:
        if node in self._names:
            raise self._reading.error(f"two nodes have the id {shown(node)}", "Give each its own id", line)
        self._place(node)
        self._names[node] = name

    def rename(self, node: Hashable, name: Any) -> None:
        self._names[node] = name

    def add_edge(self, source: Hashable, target: Hashable, attributes: Mapping[Any, Any]) -> None:
        self._ends.extend((self._place(source), self._place(target)))
        self._reading.check("edges", self.n_edges)
        self.describe_last_edge(attributes)

    def describe_last_edge(self, attributes: Mapping[Any, Any]) -> None:
        if self._reading.min_weight is not None:
            for name, value in attributes.items():
                self._attributes.setdefault(name, {})[self.n_edges - 1] = value

    def finish(self, *, from_text: bool = True) -> Edges:
        reading = self._reading
        undeclared = [node for node in self._position if node not in self._names]
        if undeclared and self._names:
            reading.warn(f"Edges use ids that no node declares, kept as vertices: {listed(undeclared, 5)}.")
        ends = np.array(self._ends, np.int32).reshape(-1, 2)
        if reading.min_weight is not None and len(ends):
            examples = {name: next(iter(values.values())) for name, values in self._attributes.items()}
            name = weight_attribute(self.defaults | examples, reading)
            values, default = self._attributes.get(name, {}), self.defaults.get(name)
            weights = [values.get(edge, default) for edge in range(len(ends))]
            ends = ends[reading.heavy(numeric_weights(weights, reading))]
        ids = list(self._position)
        labels: Sequence[Any] = names_or_ids([self._names.get(node) for node in ids], ids, reading)
        return in_label_order(ends[:, 0], ends[:, 1], typed_labels(labels) if from_text else labels)
