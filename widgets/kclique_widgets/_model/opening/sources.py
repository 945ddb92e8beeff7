"""Where a graph comes from, and what was done to it after it was read."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import re
import warnings
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import kclique_core as kc

DEFAULT_SAMPLE = "les_miserables"

# How kclique-lab tells the kernel its FILE, and the folder in which it was started.
FILE_VARIABLE, START_VARIABLE = "KCLIQUE_LAB_FILE", "KCLIQUE_LAB_START"

_MOST_BYTES_WEIGHED = 200 * 10**6  # a larger file keeps its weights only on request, since they double its memory


@dataclass(frozen=True, eq=False)
class Source:
    """A "dataset" by name, a "file" by absolute path, or any other "object" that `load` takes.

    `options` are keywords of `load`, or for a table of `Graph.with_attributes`.
    `tables` of vertices are carried over from an earlier reading of the same file.
    """

    kind: str
    value: Any
    name: str
    options: dict[str, Any] = field(default_factory=dict)
    tables: tuple[Source, ...] = ()

    @classmethod
    def of(cls, value: Any, **options: Any) -> Source:
        options = {name: option for name, option in options.items() if option is not None}
        value = DEFAULT_SAMPLE if value is None else value
        if is_dataset(value) and not os.path.isfile(value):
            if refused := [name for name in options if name not in ("vertices", "vertices_on")]:
                raise ValueError(f"the sample {value} takes no reading options, but got {', '.join(refused)}")
            return cls("dataset", value, value, options)
        if isinstance(value, str | os.PathLike):
            path = Path(os.path.abspath(os.path.expanduser(value)))
            return cls("file", path, path.name, options)
        return cls("object", value, f"Your {type(value).__name__}", options)

    @property
    def stem(self) -> str:
        return self.name.split(".")[0]

    def is_same(self, other: Source | None) -> bool:
        """Whether it is the same source, however it is read."""
        return other is self or (other is not None and self.kind == other.kind == "file" and self.value == other.value)

    def changed(self, **options: Any) -> Source:
        """With these options instead. None takes one away."""
        kept = {name: option for name, option in (self.options | options).items() if option is not None}
        return dataclasses.replace(self, options=kept)

    def open(self, **watch: Any) -> Opened:
        options = dict(self.options)
        table, on = options.pop("vertices", None), options.pop("vertices_on", None)
        opened = self._read(options, watch)
        for earlier in self.tables:
            try:
                opened = opened.with_table(earlier)
            except (ValueError, OSError) as error:  # other columns may give other vertices, and must still be readable
                opened = dataclasses.replace(opened, left_out=(*opened.left_out, (earlier, str(error))))
        return opened if table is None else opened.with_table(Source.of(table, on=on))

    def _read(self, options: dict[str, Any], watch: dict[str, Any]) -> Opened:
        """Keep the weights if there are any, so that their threshold can move without another read."""
        silence_the_reader()
        if self.kind == "dataset":
            return Opened.of(self, kc.datasets.load(self.value, **watch), {})
        if options.get("weights") or ("weights" not in options and self._can_try_weights()):
            weighing: dict[str, Any] = {"weights": True} | options
            threshold = weighing.pop("min_weight", None)
            try:
                graph = kc.load(self.value, **weighing, **watch)
                # Nobody asked for weights that the reader doubts, such as years, and natural groups would follow them.
                is_doubted = any(note.startswith("The weights come from") for note in graph.report.notes)
                if "weights" in options or threshold is not None or not is_doubted:
                    return Opened.of(self, graph, weighing).with_min_weight(threshold)
            except ValueError as error:
                if "weights" in options or isinstance(error, kc.TwoModeError | kc.VertexTableError):
                    raise
        return Opened.of(self, kc.load(self.value, **options, **watch), options)

    def _can_try_weights(self) -> bool:
        """A failed try must be cheap, and leave the source readable."""
        if self.kind == "file":
            with contextlib.suppress(OSError):
                return self.value.stat().st_size <= _MOST_BYTES_WEIGHED
            return False
        return not (isinstance(self.value, Iterator) or hasattr(self.value, "read"))


@dataclass(frozen=True, eq=False)
class Opened:
    """`bare` is the source as `load` read it with the keywords `read_with`, and `whole` that with its `tables`.

    `graph` is what `min_weight` leaves of it. `titles` names the attributes that came without a header. `left_out` has
    the tables that this reading could not join, each with the reason.
    """

    source: Source
    read_with: dict[str, Any]
    bare: kc.Graph
    whole: kc.Graph
    graph: kc.Graph
    tables: tuple[Source, ...] = ()
    min_weight: float | None = None
    titles: dict[Hashable, str] = field(default_factory=dict)
    left_out: tuple[tuple[Source, str], ...] = ()

    @classmethod
    def of(cls, source: Source, graph: kc.Graph, read_with: dict[str, Any]) -> Opened:
        return cls(source, read_with, graph, graph, graph)

    @property
    def recipe(self) -> Source:
        """The source with all that was done to it since, from which to read it again."""
        source = self.source.changed(
            vertices=None, vertices_on=None, min_weight=self.read_with.get("min_weight", self.min_weight)
        )
        return dataclasses.replace(source, tables=(*self.tables, *(table for table, _ in self.left_out)))

    def with_min_weight(self, min_weight: float | None) -> Opened:
        graph = self.whole if min_weight is None else self.whole.with_min_weight(min_weight)
        return dataclasses.replace(self, graph=graph, min_weight=min_weight)

    def with_table(self, table: Source) -> Opened:
        silence_the_reader()
        whole = self.whole.with_attributes(table.value, **table.options)
        unnamed = [name for name in whole.attributes if re.fullmatch(r"column_\d+", str(name))]
        titles = {unnamed[0]: self._subject_of(table)} if len(unnamed) == 1 and table.kind == "file" else {}
        joined = dataclasses.replace(self, whole=whole, tables=(*self.tables, table), titles=titles or self.titles)
        return joined.with_min_weight(self.min_weight)

    def replacing(self, old: Source, new: Source | None) -> Opened:
        """With another table in the place of one, or none."""
        left_out = tuple(each for each in self.left_out if each[0] is not old)
        opened = dataclasses.replace(self, whole=self.bare, tables=(), titles={}, left_out=left_out)
        for table in self.tables if old in self.tables else (*self.tables, old):
            if kept := new if table is old else table:
                opened = opened.with_table(kept)
        return opened.with_min_weight(self.min_weight)

    def _subject_of(self, table: Source) -> str:
        """For "mail-department-labels.txt" beside "mail.txt", "department"."""
        words = re.split(r"[-_ ]+", table.stem.removeprefix(self.source.stem))
        return " ".join(word for word in words if word not in ("", "labels")) or table.stem

    def title(self, attribute: Hashable) -> str:
        return self.titles.get(attribute, str(attribute))


def silence_the_reader() -> None:
    """Its warnings to this package. They are in the graph's report too, which is shown in other words."""
    warnings.filterwarnings(
        "ignore", category=UserWarning, module=r"kclique_widgets\._(model\.opening\.sources|exports\.files)"
    )


def is_dataset(value: Any) -> bool:
    return isinstance(value, str) and value in (*kc.datasets.names(), *kc.datasets.downloadable())
