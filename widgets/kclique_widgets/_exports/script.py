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

from .._model.grouping import Found
from .._model.opening.sources import Opened, Source
from .._model.settings import Settings
from .._model.snapshot import Results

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


def _arguments(*arguments: str, **options: Any) -> str:
    return ", ".join([*arguments, *(f"{name}={literal(value)}" for name, value in options.items())])


def _call(function: str, *arguments: str, **options: Any) -> str:
    return f"kc.{function}({_arguments(*arguments, **options)})"


def _wrapped_list(items: Iterable[Any]) -> str:
    lines = [""]
    for item in map(literal, items):
        if lines[-1] and len(lines[-1]) + len(item) > _WIDTH:
            lines.append("")
        lines[-1] += f" {item},"
    return "[\n" + "".join(f"   {line}\n" for line in lines if line) + "]"


def _reading(source: Source, options: dict[str, Any]) -> str:
    if source.kind == "dataset":
        return "graph = " + _call("datasets.load", literal(source.value))
    if source.kind == "file":
        return "graph = " + _call("load", literal(str(source.value)), **options)
    return "graph = ...  # your graph; the full script holds a copy of it"


def _loading(opened: Opened, abridged: bool) -> tuple[list[str], str]:
    """The imports and the statements that leave `graph`."""
    source, graph = opened.source, opened.graph
    tables = [
        f"graph = graph.with_attributes({_arguments(literal(str(table.value)), **table.options)})"
        if table.kind == "file"
        else "# A vertex table in memory was attached here. It changes no result."
        for table in opened.tables
    ]
    if source.kind != "object":
        light = [] if opened.min_weight is None else [f"graph = graph.with_min_weight({literal(opened.min_weight)})"]
        return [], "\n".join([_reading(source, opened.read_with), *tables, *light])
    listed = graph.n + graph.m <= MAX_LISTED
    if abridged and not listed:
        return [], _reading(source, {})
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
        + "\n".join(["graph = kc.load(network)", *tables])
    )


def _analysis(settings: Settings, keywords: Iterable[str], name: str, *arguments: int, **options: Any) -> list[str]:
    """The statement that must come first, if any, and then the call. It takes these shared `keywords`."""
    given, options = ["graph", *map(str, arguments)], settings.shared(*keywords) | options
    if not (settings.orients_in_rounds and options.pop("orientation", None)):
        return [_call(name, *given, **options)]
    orienting = _call("orient", "graph", literal(settings.orientation), **settings.orient_options())
    return [f"orientation = {orienting}", _call(name, *given, "orientation=orientation", **options)]


def _counting(variable: str, settings: Settings, **more: Any) -> list[str]:
    name, options = settings.analysis()
    *before, call = _analysis(settings, ["orientation"], name, settings.k, **options, **more)
    return [*before, f"{variable} = {call}"]


def _grouping(found: Found) -> list[str]:
    (name, arguments, extent, attribute, options), remark = found.kind.repeated(
        found.settings, found.table, found.complete
    )
    *before, call = _analysis(found.settings, found.kind.keywords, name, *arguments, **dict(options), **extent)
    return [*before, f"groups = {call}{attribute and '.' + attribute}{remark and '  # ' + remark}"]


def script(opened: Opened, results: Results, abridged: bool = False) -> str:
    """A script that leaves `graph`, `groups`, `result` and, after sampling, `estimate`."""
    (imports, loading), (found, peeled, sampled) = _loading(opened, abridged), results
    lines = [*imports, "import kclique_core as kc", "", loading]
    lines += ["groups = None"] if found is None else _grouping(found)
    lines += ["result = None"] if peeled is None else _counting("result", peeled.settings)
    lines += [] if sampled is None else _counting("estimate", sampled.settings, seed=sampled.result.seed)
    return "\n".join(lines) + "\n"


def script_before_loading(source: Source) -> str:
    options = {name: option for name, option in source.options.items() if name not in ("vertices", "vertices_on")}
    return f"import kclique_core as kc\n\n{_reading(source, options)}\ngroups = None\nresult = None\n"
