"""A program that was written against a release keeps working. A record is never edited: a new release adds its own."""

import argparse
import dataclasses
import json
from pathlib import Path

import pandas as pd
import pytest

import kclique_core as kc
from compatibility import surface

RECORDS = Path(__file__).parent / "released"


def test_nothing_that_was_released_has_changed():
    records, current = sorted(RECORDS.glob("*.json")), surface.describe()
    assert records
    for record in records:
        assert list(surface.breaks(json.loads(record.read_text()), current)) == []


def test_a_change_to_the_real_packages_is_noticed(monkeypatch):
    def rename_a_column(graph, k, real=kc.count_per_edge, **options):
        return real(graph, k).rename(columns={"cliques": "count"})

    monkeypatch.setattr(kc, "count_per_edge", rename_a_column)
    monkeypatch.delattr(kc.Graph, "to_networkx")
    assert {
        "kclique_core.Graph.to_networkx is gone",
        "kclique_core.count_per_edge no longer takes threads=",
        "table of count_per_edge no longer has cliques as column 2",
        "output of count --per-edge --csv no longer has cliques as column 2",
        "output of count --per-edge --json no longer has int at .count_per_edge[].cliques",
    } <= set(surface.breaks(json.loads((RECORDS / "0.1.0.json").read_text()), surface.describe()))


def is_broken(describe, old, new):
    return bool(list(surface.breaks(dict(describe("x", old)), dict(describe("x", new)))))


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda graph, k, top=1, more=0, *, seed=None, extra=0: 0, False),
        (lambda graph, k=4, top=1, seed=None: 0, False),
        (lambda graph, size, top=1, *, seed=None: 0, True),
        (lambda k, graph, top=1, *, seed=None: 0, True),
        (lambda graph, k, more=0, top=1, *, seed=None: 0, True),
        (lambda graph, k, *, top=1, seed=None: 0, True),
        (lambda graph, /, k, top=1, *, seed=None: 0, True),
        (lambda graph, k, top=2, *, seed=None: 0, True),
        (lambda graph, k, top=1, *, seed: 0, True),
        (lambda graph, k, top=1, *, seed=None, extra: 0, True),
        (lambda graph, k, top=1: 0, True),
        (property(lambda self: 0), True),
    ],
)
def test_signatures(new, broken):
    assert is_broken(surface.names, lambda graph, k, top=1, *, seed=None: 0, new) == broken


@pytest.mark.parametrize(
    ("fields", "broken"), [(["a", "b", ("c", int, 0)], False), (["a", "b", "c"], True), ("ba", True), ("a", True)]
)
def test_fields(fields, broken):
    old, new = (dataclasses.make_dataclass("Result", each) for each in ("ab", fields))
    assert is_broken(surface.names, old, new) == broken


@pytest.mark.parametrize(
    ("arguments", "broken"),
    [
        ({"--method": {"choices": "abc"}, "--new": {}}, False),
        ({"--method": {"choices": "a"}}, True),
        ({"--method": {"choices": "ab", "nargs": 2}}, True),
        ({"--method": {"choices": "ab", "required": True}}, True),
        ({"--method": {"choices": "ab"}, "file": {}}, True),
        ({"--search": {"choices": "ab"}}, True),
    ],
)
def test_flags(arguments, broken):
    old, new = argparse.ArgumentParser(), argparse.ArgumentParser()
    old.add_argument("--method", choices="ab")
    for name, options in arguments.items():
        new.add_argument(name, **options)
    assert is_broken(surface.flags, old, new) == broken


@pytest.mark.parametrize(
    ("columns", "broken"), [({"a": [1], "b": [2]}, False), ({"b": [2], "a": [1]}, True), ({"a": [1.0]}, True)]
)
def test_columns(columns, broken):
    def describe(name, data):
        return [(name, list(surface.table_facts(pd.DataFrame(data))))]

    assert is_broken(describe, {"a": [1]}, columns) == broken
