"""What the flags of every grouping do: choose, rank, describe, compare and save the groups."""

from __future__ import annotations

import argparse
import contextlib
import errno
import os
import warnings
from collections.abc import Hashable, Iterator
from typing import Any

import pandas as pd

import kclique_core as kc

from ..output import Answer, Prose, Table
from . import group_prose
from .group_tables import GroupTables
from .shared import given

_PYTHON_REMEDY = " To split them, use "
_OWN_REMEDY = " To split them, give --enrich a table of just the vertices and that column."


class GroupView:
    """Make it before the search, so that a wrong name or file fails at once."""

    def __init__(self, graph: kc.Graph, arguments: argparse.Namespace) -> None:
        self._graph, self._arguments = graph, arguments
        self._attributes = {str(name): name for name in graph.attributes.columns}
        self._described = {text: self._attribute(text) for text in arguments.describe or ()}
        self._known, self._terms = (self._groups_in(text) for text in (arguments.compare, arguments.enrich))
        if (path := arguments.graph_file) and not path.absolute().parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))

    @property
    def is_asked_for(self) -> bool:
        """Whether any flag needs the groups."""
        return self._reports or bool(given(self._arguments, "min_size", "max_size", "sort", "graph_file"))

    @property
    def _reports(self) -> bool:
        return self._arguments.per_group or bool(given(self._arguments, "describe", "compare", "enrich"))

    def answer(self, fields: dict[str, Any], found: kc.Groups, *, as_tree: bool = False) -> Answer:
        arguments, groups = self._arguments, self._chosen(found)
        fields = {**fields, "n_groups": len(groups)}
        if arguments.graph_file:
            kc.save(groups.to_graph(), arguments.graph_file, progress=False if arguments.quiet else None)
            if not (self._reports or getattr(arguments, "tree", False)):
                return Answer(fields, fields, Prose([]))
        notes = [_description(groups, name).add_prefix(f"{text}.") for text, name in self._described.items()]
        judged: dict[str, Any] = {}
        terms = None
        if self._known is not None:
            pairs = _named(groups.match(self._known), self._known)
            judged = {"similarity": groups.similarity(self._known), "match": Table.with_gaps(pairs)}
            notes.append(pairs[pairs["group"] > 0].set_index("group").add_prefix("match."))
        if self._terms is not None:
            terms = groups.enrichment(self._terms, **given(arguments, "max_q"))
            judged["enrichment"] = Table.of(terms)
            best = terms.drop_duplicates("group").set_index("group")[["term", "count", "q_value"]]
            notes.append(best.astype(object).reindex(groups.table.index).add_prefix("enrichment."))
        tables = GroupTables(self._graph, groups, notes)
        if arguments.per_group:
            table = tables.per_group()
            return Answer({**fields, "groups": table, **judged}, table, table)
        fields["groups"] = tables.with_vertices()
        if (attributes := tables.attributes()) is not None:
            fields["attributes"] = attributes
        teller = group_prose.Teller(tables, list(self._described), arguments.sort, judged.get("similarity"), terms)
        rows = tables.per_member() if terms is None else Table.of(terms)
        return Answer(fields | judged, rows, teller.tree() if as_tree else teller.ranked())

    def _chosen(self, groups: kc.Groups) -> kc.Groups:
        arguments, table = self._arguments, groups.table
        if not given(arguments, "min_size", "max_size", "sort"):
            return groups
        table = table[table["n_vertices"].between(arguments.min_size or 0, arguments.max_size or self._graph.n)]
        if arguments.sort:
            table = table.sort_values(arguments.sort, ascending=False, kind="stable")
        return groups.take(table.index)

    def _attribute(self, text: str) -> Hashable:
        if text not in self._attributes:
            known = ", ".join(map(repr, self._attributes))
            remedy = f"choose one of {known}" if known else "add a table with --vertices"
            raise ValueError(f"--describe: the graph has no vertex attribute {text!r}; {remedy}")
        return self._attributes[text]

    def _groups_in(self, text: str | None) -> kc.Groups | None:
        if text is None:
            return None
        with _own_remedies():
            return kc.Groups.from_members(self._graph, self._attributes.get(text, text))


@contextlib.contextmanager
def _own_remedies() -> Iterator[None]:
    """The library says how to split cells in Python."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for warning in caught:
        cause, remedy, _ = str(warning.message).partition(_PYTHON_REMEDY)
        warnings.warn(cause + _OWN_REMEDY * bool(remedy), warning.category, stacklevel=1)


def _description(groups: kc.Groups, attribute: Hashable) -> pd.DataFrame:
    with _own_remedies():
        return groups.describe(attribute)


def _named(pairs: pd.DataFrame, known: kc.Groups) -> pd.DataFrame:
    """With the others' numbers as they were given, and their names if they have any."""
    table = known.table
    if "name" in table:
        return pairs.assign(name=table["name"].astype(object).reindex(pairs["other"]).to_numpy())
    if "original" in table:
        return pairs.assign(other=table["original"].reindex(pairs["other"], fill_value=0).to_numpy())
    return pairs
