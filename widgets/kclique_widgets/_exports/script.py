"""Writes the Python script that reproduces the explorer's results."""

from __future__ import annotations

import base64
import math
import textwrap
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

import kclique_core as kc

from .._model.runs import Run
from .._model.settings import Settings, Source

MAX_LISTED = 2000  # with more vertices and edges than this, an in-memory graph is packed

_WIDTH = 100


def literal(value: Any) -> str:
    """Source code for a value. Only Python's own `repr` is trusted, so other objects become their text."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, frozenset):
        return f"frozenset({literal(list(value))})"
    if type(value) is float and not math.isfinite(value):
        return f"float('{value}')"
    return repr(value if type(value) in (str, bytes, int, float, bool, type(None)) else str.__str__(str(value)))


def _call(function: str, *arguments: str, **options: Any) -> str:
    keywords = [f"{name}={literal(value)}" for name, value in options.items()]
    return f"kc.{function}({', '.join([*arguments, *keywords])})"


def _wrapped_list(items: Iterable[Any]) -> str:
    lines = [""]
    for item in map(literal, items):
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH:
            lines.append("")
        lines[-1] += f" {item},"
    return "[\n" + "".join(f"   {line}\n" for line in lines if line) + "]"


def _loading(source: Source, graph: kc.Graph | None, abridged: bool) -> tuple[list[str], str]:
    """The imports and the statements that leave `graph`."""
    if source.kind == "dataset":
        return [], "graph = " + _call("datasets.load", literal(source.value))
    if source.kind == "file":
        return [], "graph = " + _call("load", literal(str(source.value)), **source.options)
    listed = graph is not None and graph.n + graph.m <= MAX_LISTED
    if graph is None or (abridged and not listed):
        return [], "graph = ...  # your graph; the full script holds a copy of it"
    imports = ["import networkx as nx"]
    labels = graph.labels.tolist()
    if len(set(map(literal, labels))) < graph.n:  # objects that print alike must stay apart
        labels = list(range(graph.n))
    pairs = np.column_stack(sparse.triu(graph.to_scipy()).nonzero()).astype("<u4")
    if listed:
        adding = f"edges = {_wrapped_list((labels[first], labels[second]) for first, second in pairs.tolist())}\n"
    else:
        imports = ["import base64", "import zlib", "", *imports, "import numpy as np"]
        text = base64.encodebytes(zlib.compress(pairs.tobytes(), 1)).decode()
        adding = (
            f'packed = """\n{textwrap.indent(text, "    ")}"""\n'
            'pairs = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<u4").reshape(-1, 2)\n'
            "edges = ((vertices[first], vertices[second]) for first, second in pairs.tolist())\n"
        )
    return imports, (
        f"vertices = {_wrapped_list(labels)}\n{adding}"
        "network = nx.Graph()\nnetwork.add_nodes_from(vertices)\nnetwork.add_edges_from(edges)\n"
        "graph = kc.load(network)"
    )


def _analysis(settings: Settings, **more: Any) -> str:
    name, options = settings.analysis()
    target = "estimate" if name == "estimate" else "result"
    if not settings.orients_in_rounds:
        return f"{target} = " + _call(
            name, "graph", str(settings.k), **settings.shared("orientation"), **options, **more
        )
    orienting = _call("orient", "graph", literal(settings.orientation), **settings.orient_options())
    call = _call(name, "graph", str(settings.k), "orientation=orientation", **options, **more)
    return f"orientation = {orienting}\n{target} = {call}"


def script(
    source: Source,
    graph: kc.Graph | None,
    peeled: Run[kc.Peeling] | None,
    sampled: Run[kc.Estimate] | None,
    abridged: bool = False,
) -> str:
    """A script that leaves `graph`, `result` and, after sampling, `estimate`."""
    imports, loading = _loading(source, graph, abridged)
    lines = [*imports, "import kclique_core as kc", "", loading]
    lines.append("result = None" if peeled is None else _analysis(peeled.settings))
    if sampled is not None:
        lines.append(_analysis(sampled.settings, seed=sampled.result.seed))
    return "\n".join(lines) + "\n"
