"""Describes what a program can rely on, as a list of facts for each name, table and command line.

A later version may add facts, but may not lose one. The exception is a fact that starts with "requires": one of those
may be lost, but not gained.

Run with a release's two packages on PYTHONPATH, this file prints that release's record.
"""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import json
import re
import tempfile

import networkx as nx
import pandas as pd

import kclique_core as kc
import kclique_widgets
from kclique_core import _cli
from kclique_core._cli.arguments import _parser
from kclique_widgets import _lab, experiments

COMMAND_LINES = [
    "info",
    "count",
    "count --per-vertex",
    "count --per-edge",
    "spectrum -k 3",
    "list",
    "list --maximal",
    "list --largest",
    "estimate --seed 1",
    "peel",
    "peel --per-vertex",
    "peel --rounds",
    "peel --approximate",
    "peel --approximate --per-vertex",
    "densest",
    "count --approximate --seed 1",
    "groups",
    "groups --per-group",
    "groups --around 0",
    "communities",
    "communities --per-group",
    "truss",
    "truss --per-edge",
    "nucleus",
    "nucleus --per-group",
    "nucleus --cores",
    "convert {folder}/karate.kcg",
]


def breaks(released, current):
    """What a program that was written against `released` could miss in `current`."""
    for subject, facts in released.items():
        if subject not in current:
            yield f"{subject} is gone"
            continue
        for fact in facts:
            if fact not in current[subject] and not fact.startswith("requires "):
                yield f"{subject} no longer {fact}"
        for fact in current[subject]:
            if fact not in facts and fact.startswith("requires "):
                yield f"{subject} now {fact}"


def call_facts(function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        name, kind = parameter.name, parameter.kind
        if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"takes {kind.description} arguments"
            continue
        if kind != parameter.KEYWORD_ONLY:
            yield f"takes {name} at {position}"
        if kind != parameter.POSITIONAL_ONLY and name != "self":
            yield f"takes {name}="
        yield f"requires {name}" if parameter.default is parameter.empty else f"defaults {name}={parameter.default!r}"


def class_facts(cls):
    for base in cls.__mro__[1:-1]:
        if issubclass(base, BaseException) or base.__name__ in ("tuple", "DOMWidget", "VBox"):
            yield f"derives from {base.__name__}"
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    yield from (f"has the field {name}" for name in fields if not name.startswith("_"))
    if cls.__eq__ is not object.__eq__:
        yield "compares by value"
    if cls.__hash__ is not None:
        yield "has a hash"
    is_made_of_private_parts = cls is kc.Graph or any(name.startswith("_") for name in fields)
    if not is_made_of_private_parts and not issubclass(cls, BaseException):
        yield from call_facts(cls)


def names(name, value):
    """The facts of a module, class, function or constant, and of everything public inside it."""
    if inspect.ismodule(value):
        yield name, []
        for member in value.__all__:
            yield from names(f"{name}.{member}", getattr(value, member))
    elif inspect.isclass(value):
        yield name, list(class_facts(value))
        own = [base for base in value.__mro__ if base.__module__.partition(".")[0] == value.__module__.split(".")[0]]
        for member in sorted({member for base in own for member in vars(base) if not member.startswith("_")}):
            yield from names(f"{name}.{member}", inspect.getattr_static(value, member))
    elif callable(value):
        yield name, ["takes a call", *call_facts(value)]
    elif isinstance(value, tuple | list | dict | frozenset):
        yield name, [f"holds {item!r}" for item in value]
    else:
        settable = isinstance(value, property) and value.fset is not None
        settable |= getattr(value, "read_only", None) is False  # a trait
        yield name, ["reads as a value", *(["takes assignment"] if settable else [])]


def flags(name, parser):
    """The facts of a parser, of each of its flags, and of its subcommands."""
    facts = []
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        spellings = action.option_strings or [f"argument {positionals.index(action) + 1}"]
        if action.required:
            facts.append(f"requires {spellings[0]}")
        counts = {None: ["one"], 0: ["no"], "?": ["no", "one"], "+": ["one", "several"], "*": ["no", "one", "several"]}
        about = [f"takes {count} value" for count in counts.get(action.nargs, [action.nargs])]
        about += [f"accepts {choice}" for choice in action.choices or ()]
        about += ["accumulates"] * isinstance(action, argparse._AppendAction)
        yield from ((f"{name} {spelling}", about) for spelling in spellings)
        if isinstance(action.choices, dict):
            for subcommand, its_parser in action.choices.items():
                yield from flags(f"{name} {subcommand}", its_parser)
    yield name, facts


def lab_flags():
    yield "kclique-lab --help", [f"lists {flag}" for flag in sorted(set(re.findall(r"--[\w-]+", _lab.USAGE)))]
    for line in "g.csv", "--notebook-dir d g.csv", "--notebook-dir=d", "--no-browser g.csv --port 9":
        file, folder, passed_on = _lab.split_arguments(line.split())[:3]
        yield f"kclique-lab {line}", [f"opens {file}", f"works in {folder}", f"passes on {passed_on}"]


def json_facts(value, path=""):
    yield f"has {type(value).__name__} at {path or '.'}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from json_facts(item, f"{path}.{key}")
    elif isinstance(value, list) and value:
        yield from json_facts(value[0], f"{path}[]")


def column_facts(columns):
    return [f"has {name} as column {position}" for position, name in enumerate(columns)]


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert _cli.main(arguments) == 0
    return output.getvalue()


def outputs():
    for line in COMMAND_LINES:
        with tempfile.TemporaryDirectory() as folder:
            subcommand, *rest = (word.format(folder=folder) for word in line.split())
            text, as_json, as_csv = (
                printed(subcommand, "dataset:karate", *rest, style) for style in ("--quiet", "--json", "--csv")
            )
        yield f"output of {line}", [f"prints {name}" for name in re.findall(r"^([\w.]+): ", text, re.MULTILINE)]
        yield f"output of {line} --json", list(json_facts(json.loads(as_json)))
        yield f"output of {line} --csv", column_facts(as_csv.splitlines()[0].split(","))


def table_facts(table):
    yield f"gives a {type(table).__name__} indexed by {table.index.name}"
    if isinstance(table, pd.Series):
        yield f"has the name {table.name}"
        yield f"holds {table.dtype}"
    else:
        yield from column_facts(table.columns)
        yield from (f"holds {dtype} in {name}" for name, dtype in table.dtypes.items())


def tables():
    graph = kc.datasets.load("karate")
    peeling, approximate = kc.peel(graph, 3), kc.approximate_peel(graph, 3)
    nucleus, dense = kc.nucleus(graph, 2, 3), kc.dense_groups(nx.karate_club_graph(), 3)
    found = {
        "Graph.degrees": graph.degrees(),
        "count_per_vertex": kc.count_per_vertex(graph, 3),
        "count_per_edge": kc.count_per_edge(graph, 3),
        "spectrum": kc.spectrum(graph),
        "Orientation.rank": kc.orient(graph).rank,
        **{f"Peeling.{name}": getattr(peeling, name) for name in ("counts", "cores", "peeled_in", "rounds")},
        "approximate Peeling.rounds": approximate.rounds,
        **{f"dense Groups.{name}": getattr(dense, name) for name in ("table", "members", "links")},
        "dense Groups.describe": dense.describe("club").drop(columns="value"),  # whose type is the attribute's
        "communities": kc.communities(graph, 3).table,
        "Nucleus.cores": nucleus.cores,
        "Nucleus.groups": nucleus.groups.table,
        "truss": kc.truss(graph),
        "experiments.orientations": experiments.orientations(graph, 3),
        "experiments.parallelism": experiments.parallelism(graph, [3]),
        "experiments.thread_scaling": experiments.thread_scaling(graph, 3, [1]),
        "experiments.sampling": experiments.sampling(graph, 3, [2]),
        "experiments.approximate_peeling": experiments.approximate_peeling(graph, 3, [0.1]),
    }
    return ((f"table of {name}", list(table_facts(table))) for name, table in found.items())


def downloads():
    explorer, files = kclique_widgets.Explorer("karate", k=3), {}
    explorer.wait()
    explorer._tabs.selected_index = explorer._tabs.titles.index("Export")
    for button in "Vertices", "Rounds", "Densest members", "Selected vertices", "Whole graph", "Densest subgraph":
        explorer._panels["Export"]._export(button, files.__setitem__)
    explorer._state.jobs.wait()
    explorer.close()
    for name, content in sorted(files.items()):
        text = content.decode("utf-8-sig")
        if name.endswith(".csv"):
            yield f"download {name}", column_facts(next(csv.reader(text.splitlines())))
        else:
            yield f"download {name}", [f"has the attribute {key}" for key in re.findall(r'attr\.name="(\w+)"', text)]


def describe():
    return dict(
        [
            *names("kclique_core", kc),
            *names("kclique_widgets", kclique_widgets),
            ("datasets", [f"offers {name}" for name in [*kc.datasets.names(), *kc.datasets.downloadable()]]),
            *flags("kclique", _parser()),
            *lab_flags(),
            *outputs(),
            *tables(),
            *downloads(),
        ]
    )


if __name__ == "__main__":
    lines = (f"{json.dumps(subject)}: {json.dumps(facts)}" for subject, facts in describe().items())
    print("{", ",\n".join(lines), "}", sep="\n")
