"""Parquet or text files of edges as one Dask DataFrame. The client looks at their starts, and the workers read them."""

from __future__ import annotations

import contextlib
import errno
import glob
import io
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .building.labels import plain_integers
from .detect import choose_reader
from .formats.binary.parquet_and_numpy import library_errors, open_parquet
from .loader import warn_caller
from .options import Reading, asked_reading
from .registry import TEXT_TABLES, format_name
from .request import Limits, Request, shown, start_request
from .streams.archives import Source, in_memory, open_source
from .streams.decoding import Block, blocks_from, marked_encoding, sample_lines
from .tables.edge_rows import EdgeRows
from .tables.fields import Dialect, Splitter, rows_of
from .tables.frames import settle_frame
from .tables.guessing.layout import find_layout
from .tables.integer_pairs import integer_pairs
from .tables.matrix_table import is_matrix
from .tables.size_lines import declared_in_comments, may_be_size_line, says_dynamic

# A partition takes about 50 MB while it is worked on.
_PARTITION_ROWS = 2**20
_PARTITION_BYTES = 2**24

# In a folder: its notes, and the marks and checksums that Spark and Hive write beside their files.
_NO_EDGES = re.compile(r"(^|/)([._]|readme|licen[cs]e)", re.IGNORECASE)
_ENDS = ["source", "target"]
_WHOLE = "Count it without a memory limit or a pattern, as one file that is loaded whole"


@dataclass(frozen=True)
class _File:
    names: list[Any]  # of its columns, if it has any
    no_rows: pd.DataFrame
    readers: list[Callable[[], pd.DataFrame]]  # one for each partition


def names_several(name: str) -> bool:
    """Whether this is a folder or a pattern."""
    path = Path(name).expanduser()
    return path.is_dir() or (not path.exists() and "://" not in name and any(mark in name for mark in "*?["))


def _paths(name: str) -> list[Path]:
    root = Path(name).expanduser().absolute()
    if root.is_dir():
        inside = (path.relative_to(root).as_posix() for path in root.rglob("*"))
        found = [root / each for each in inside if not _NO_EDGES.search(each)]
    elif names_several(name):
        found = [Path(each).absolute() for each in glob.glob(str(Path(name).expanduser()), recursive=True)]
    else:
        root.stat()
        found = [root]
    if not (paths := sorted(path for path in found if path.is_file())):
        raise FileNotFoundError(errno.ENOENT, "No files of edges there", name)
    return paths


def read_files(name: str, *, format: str | None = None, limits: Limits | None = None, **options: Any) -> Any:
    """The edges of a file, a folder or a pattern. The first file settles the format and the columns for all."""
    import dask.dataframe as dd

    asked = reading = asked_reading(format=format_name(format), **options)
    files: list[_File] = []
    for path in _paths(name):
        request = start_request(reading, limits)
        if path.stat().st_size == 0 or (file := _look(path, request)) is None:
            continue
        for sentence in request.warnings.values():
            warn_caller(f"{request.name}: {sentence}")
        if not files:
            reading = replace(asked, format=request.format, columns=asked.columns or request.reading.columns)
        elif not asked.columns and file.names and files[0].names and file.names != files[0].names:
            raise request.error("its columns differ from those of the first file", "Name the two ends with columns=")
        files.append(file)
    if not (readers := [reader for file in files for reader in file.readers]):
        return dd.from_pandas(_frame([]), npartitions=1)
    return dd.from_map(_read, readers, meta=files[0].no_rows, label="read-edges", enforce_metadata=False)


def _read(reader: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    return reader()


def _look(path: Path, request: Request) -> _File | None:
    with open_source(path, request) as source:
        reader = choose_reader(source, request)
        if reader == "parquet" and not source.packed:
            return _look_at_parquet(path, source, request)
        if reader in TEXT_TABLES:
            return _look_at_text(path, source, request)
    raise request.error(f"this is {reader}, and only Parquet files and text tables of edges are read in parts", _WHOLE)


def _ends(request: Request) -> tuple[int, int]:
    if not request.reading.is_plain:
        raise request.error("an end is in several columns", "Name the two ends with columns=")
    return request.reading.sources[0], request.reading.targets[0]


def _look_at_parquet(path: Path, source: Source, request: Request) -> _File | None:
    file, head = open_parquet(source, request)
    if len(head) == 0:
        return None
    settle_frame(head, request)
    columns = [head.columns[place] for place in _ends(request)]
    sizes = np.array([file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)])
    partitions = (sizes.cumsum() - sizes) // _PARTITION_ROWS
    runs = itertools.groupby(range(len(sizes)), partitions.__getitem__)
    readers: list[Any] = [partial(_read_parquet, path, list(groups), columns) for _, groups in runs]
    return _File(list(head.columns), head.iloc[:0][columns].set_axis(_ENDS, axis=1), readers)


def _read_parquet(path: Path, groups: list[int], columns: list[str]) -> pd.DataFrame:
    import pyarrow.parquet as pq

    request = Request(name=path.name)
    with path.open("rb") as stream, library_errors("Parquet", request):
        table = pq.ParquetFile(stream).read_row_groups(groups, columns, use_threads=False).select(columns)
    for name in columns:
        if table[name].null_count:
            raise request.error(f"a row has no vertex in column {shown(name)}", "Drop such rows")
    return table.rename_columns(_ENDS).to_pandas(ignore_metadata=True)


@dataclass(frozen=True)
class _Text:
    """A text table. Lines that start within a span of its bytes are a partition, or else the whole file is one."""

    path: Path
    asked: Reading
    limits: Limits
    dialect: Dialect
    first_line: int
    width: int
    ends: tuple[int, int]

    def read(self, span: range | None) -> pd.DataFrame:
        request = start_request(self.asked, self.limits)
        splitter, first_line = Splitter(self.dialect, request), 1 if span and span.start else self.first_line
        with self._source(span, request) as source:
            ids = [self._ids(block, splitter, request) for block in blocks_from(first_line, source, request)]
        splitter.finish()
        return _frame(ids)

    @contextlib.contextmanager
    def _source(self, span: range | None, request: Request) -> Iterator[Source]:
        if span is None:
            with open_source(self.path, request) as source:
                yield source
            return
        request.name = f"{self.path.name} from byte {span.start:,}" if span.start else self.path.name
        with self.path.open("rb") as file:
            if span.start:
                file.seek(span.start - 1)
                file.readline()
            text = file.read(max(0, span.stop - file.tell()))
            yield in_memory(io.BytesIO(text + file.readline() if text and not text.endswith(b"\n") else text))

    def _ids(self, block: Block, splitter: Splitter, request: Request) -> np.ndarray:
        is_pairs = sorted(self.ends) == [0, 1] and not splitter.held
        if is_pairs and (ids := integer_pairs(block, self.dialect, self.width)) is not None:
            return ids
        rows = splitter.split(block)
        ends = [plain_integers(rows.column(end)) for end in self.ends]
        for end, values in zip(self.ends, ends, strict=True):
            if values is None:
                cells = rows.column(end)
                at = next(at for at in range(len(cells)) if plain_integers(cells[at : at + 1]) is None)
                fault = f"the id {shown(cells[at].as_py())} is no plain integer of 64 bits"
                remedy = "Text that is read in parts needs two in each row; Parquet files may hold any ids"
                raise request.error(fault, remedy, int(rows.lines[at]))
        return np.array(ends)


def _frame(ids: list[np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame(np.concatenate([np.empty((2, 0), np.int64), *ids], axis=1).T, columns=_ENDS, copy=False)


def _look_at_text(path: Path, source: Source, request: Request) -> _File | None:
    layout = find_layout(sample_lines(source, request), request, False)
    declared_in_comments(layout.comments, source.suffix, request)
    if not layout.rows:
        return None
    if is_matrix(layout, request) or (says_dynamic(layout.comments) and not request.columns):
        raise request.error("this is no plain list of edges, which alone is read in parts", _WHOLE)
    EdgeRows(layout, request).add(rows_of(layout.rows))  # settles the columns, and checks these rows as `load` does
    if may_be_size_line(layout, request):
        request.warn(
            f"Kept line {layout.first_line} as an edge, though it could be the numbers of vertices and edges. "
            "Pass header=True if it is, or header=False if it is not."
        )
    text = _Text(path, request.asked, request.limits, layout.dialect, layout.first_line, layout.width, _ends(request))
    size, spans = path.stat().st_size, []
    if not source.packed and marked_encoding(source.start(512)) is None:
        spans = [range(start, start + _PARTITION_BYTES) for start in range(0, size, _PARTITION_BYTES)]
    readers: list[Any] = [partial(text.read, span) for span in spans] or [partial(text.read, None)]
    return _File(layout.names or [], _frame([]), readers)
