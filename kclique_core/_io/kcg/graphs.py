"""The native file: a graph's arrays as they lie in memory, behind a checksummed header (docs/kcg.md).

Opening checks the header, the file's length, the labels and the attributes. The lists and weights are only
mapped; their
checksums and structure are checked when the graph first uses them, and so before any kernel does.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import mmap
import os
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._engine.graph.adjacency import Adjacency
from ..._errors import GraphFormatError
from ..._graph import Graph
from ..._monitor import Monitor
from ..._report import Report
from ..streams.atomic import atomic_path
from .attributes import decode_attributes, encode_attributes
from .labels import decode_labels, encode_labels

MAGIC = b"\x89KCG\r\n\x1a\n"
VERSION = 1

_PRELUDE = struct.Struct("<8sIIQ")  # magic, version, the header's CRC-32, the header's length
_ALIGNMENT = 64
_CHUNK_BYTES = 1 << 26  # between two chances to cancel
_ADJACENCY_SECTIONS = ("offsets", "neighbours")
_WEIGHT_TYPES = {"i": "<i8", "f": "<f8"}
_REMEDY = "Copy it again, or convert the original graph again."


class _Section(NamedTuple):
    start: int
    length: int
    crc32: int

    @property
    def end(self) -> int:
        """Where the padding ends."""
        return self.start + self.length + _padding(self.length)


def write_kcg(graph: Graph, path: str | os.PathLike[str], compress: bool, monitor: Monitor | None = None) -> list[str]:
    """Write the graph so that `path` holds either its old content or the whole new file. Returns what was lost."""
    monitor = monitor or Monitor()
    label_entry, label_arrays = encode_labels(graph.labels)
    adjacency = graph._adjacency
    if adjacency.compressed != compress:
        adjacency = adjacency.compress() if compress else adjacency.expand()
    arrays = {
        "offsets": adjacency.offsets.astype("<i8", copy=False),
        "neighbours": adjacency.data.astype("u1" if compress else "<i4", copy=False),
        **label_arrays,
    }
    extras: dict[str, Any] = {}
    losses: list[str] = []
    if (weights := graph.weights) is not None:
        extras["weights"] = {"type": _WEIGHT_TYPES[weights.dtype.kind]}
        arrays["weights"] = weights.astype(extras["weights"]["type"], copy=False)
    if graph._attributes is not None:
        extras["attributes"], arrays["attributes"] = encode_attributes(graph._attributes, losses)
    report = dataclasses.asdict(graph.report)
    contents = {name: np.ascontiguousarray(array).view(np.uint8) for name, array in arrays.items()}
    header = {
        "n": graph.n,
        "m": graph.m,
        "max_degree": int(adjacency.max_degree),
        "compressed": bool(compress),
        "labels": label_entry,
        **extras,
        "report": {
            name: value for name, value in report.items() if value or not name.startswith(("unmatched", "warn"))
        },
        "sections": [
            {"name": name, "length": len(data), "crc32": zlib.crc32(bytes(_padding(len(data))), _crc(data))}
            for name, data in contents.items()
        ],
    }
    text = json.dumps(header, default=int).encode("ascii")
    text += b" " * _padding(_PRELUDE.size + len(text))
    total = sum(map(len, contents.values()))
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        file.write(_PRELUDE.pack(MAGIC, VERSION, zlib.crc32(text), len(text)) + text)
        for data in contents.values():
            for chunk in _chunks(data):
                file.write(chunk.data)
                monitor.update(min(1.0, file.tell() / total))
            file.write(bytes(_padding(len(data))))
    return losses


def read_kcg(path_or_bytes: str | os.PathLike[str] | bytes | bytearray | memoryview, name: str) -> Graph:
    """Map the file, or use its bytes in place. `name` is what errors call it."""
    if isinstance(path_or_bytes, bytes | bytearray | memoryview):
        return _File(bytes(path_or_bytes), name).graph()
    with open(path_or_bytes, "rb") as file:
        try:
            content: mmap.mmap | bytes = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # an empty file, a pipe, or a file system that cannot map
            content = file.read()
    return _File(content, name).graph()


class _File:
    """The bytes of one .kcg file, of which nothing is trusted until it is checked."""

    def __init__(self, content: mmap.mmap | bytes, name: str) -> None:
        self._content = content
        self._bytes = np.frombuffer(content, np.uint8)
        self._name = name
        self._sections: dict[str, _Section] = {}

    def graph(self) -> Graph:
        with self._checking():
            header = self._read_header()
            n, m, max_degree = (_natural(header, key) for key in ("n", "m", "max_degree"))
            arrays = {name: self._bytes[s.start : s.start + s.length] for name, s in self._sections.items()}
            offsets = arrays["offsets"].view("<i8")
            neighbours = arrays["neighbours"].view("u1" if header["compressed"] else "<i4")
            if len(offsets) != n + 1 or not max_degree <= n < 2**31 or 2 * m > len(neighbours):
                raise ValueError("its sizes contradict each other")
            for name in self._sections.keys() - {*_ADJACENCY_SECTIONS, "weights"}:
                self._check_sum(name)
            labels = decode_labels(header["labels"], arrays, n)
            if len(labels) != n:
                raise ValueError(f"it has {len(labels):,} labels for {n:,} vertices")
            report = _report(header["report"])
            weights = attributes = None
            if "weights" in header:
                if (stored := header["weights"]["type"]) not in _WEIGHT_TYPES.values() or len(
                    arrays["weights"]
                ) != 8 * m:
                    raise ValueError("its weights do not match its edges")
                weights = arrays["weights"].view(stored)
            if "attributes" in header:
                attributes = decode_attributes(header["attributes"], arrays["attributes"], n)
        adjacency = Adjacency(offsets, neighbours, max_degree, 2 * m)
        return Graph(
            adjacency, labels, report, lambda: self._verify(adjacency, labels), weights=weights, attributes=attributes
        )

    def _read_header(self) -> dict[str, Any]:
        if not MAGIC.startswith(self._content[: len(MAGIC)]):
            raise GraphFormatError(f"{self._name} does not begin like a .kcg file. {_REMEDY}")
        self._require(_PRELUDE.size)
        _, version, crc32, length = _PRELUDE.unpack(self._content[: _PRELUDE.size])
        if version > VERSION:
            raise GraphFormatError(
                f"{self._name} has .kcg format version {version}, and this release reads up to version "
                f"{VERSION}. Upgrade kclique, or convert the original graph again."
            )
        start = _PRELUDE.size + length
        self._require(start)
        text = self._content[_PRELUDE.size : start]
        if version == 0 or start % _ALIGNMENT or zlib.crc32(text) != crc32:
            raise ValueError("its header fails the checksum")
        header = json.loads(text)
        for entry in header["sections"]:
            section = _Section(start, _natural(entry, "length"), entry["crc32"])
            self._sections[entry["name"]] = section
            start = section.end
        self._require(start)
        if len(self._bytes) > start:
            raise ValueError(f"{len(self._bytes) - start:,} bytes follow its end")
        return header

    def _verify(self, adjacency: Adjacency, labels: pd.Index) -> None:
        with self._checking():
            # Touching a mapped page that the file has since lost would kill the process.
            if isinstance(self._content, mmap.mmap) and self._content.size() != len(self._bytes):
                raise ValueError("it was overwritten after it was opened")
            for name in (*_ADJACENCY_SECTIONS, *self._sections.keys() & {"weights"}):
                self._check_sum(name)
            if not adjacency.is_valid():
                raise ValueError("its neighbour lists are not those of a simple undirected graph")
            labels.is_monotonic_increasing  # noqa: B018 (it spares sorted labels the hash table of is_unique)
            if not labels.is_unique:
                raise ValueError("two vertices have the same label")
        if isinstance(self._content, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            # A count never reads the labels, so the pages that the checks touched need not stay resident.
            start = max(self._sections[name].end for name in _ADJACENCY_SECTIONS)
            self._content.madvise(mmap.MADV_DONTNEED, (start - 1) // mmap.PAGESIZE * mmap.PAGESIZE)

    def _require(self, length: int) -> None:
        if len(self._bytes) < length:
            raise GraphFormatError(
                f"{self._name} is cut off: it has {len(self._bytes):,} bytes and needs at least {length:,}. " + _REMEDY
            )

    def _check_sum(self, name: str) -> None:
        section = self._sections[name]
        if _crc(self._bytes[section.start : section.end]) != section.crc32:
            raise ValueError(f"its section {name!r} fails the checksum")

    @contextlib.contextmanager
    def _checking(self) -> Iterator[None]:
        try:
            yield
        except GraphFormatError:
            raise
        except (ValueError, OverflowError) as error:
            raise GraphFormatError(f"{self._name} is damaged: {error}. {_REMEDY}") from None
        except (KeyError, TypeError, RecursionError) as error:
            raise GraphFormatError(f"{self._name} is damaged: its contents are malformed. {_REMEDY}") from error


def _padding(length: int) -> int:
    return -length % _ALIGNMENT


def _chunks(data: np.ndarray) -> Iterator[np.ndarray]:
    return (data[start : start + _CHUNK_BYTES] for start in range(0, len(data), _CHUNK_BYTES))


def _crc(data: np.ndarray) -> int:
    crc32 = 0
    for chunk in _chunks(data):
        crc32 = zlib.crc32(chunk.data, crc32)
    return crc32


def _natural(entry: dict[str, Any], key: str) -> int:
    value = entry[key]
    if type(value) is not int or value < 0:
        raise ValueError(f"its header gives {key} as {value!r}")
    return value


def _report(stored: dict[str, Any]) -> Report:
    """Fields that the file lacks keep their defaults, and those that this release lacks are skipped."""
    fields: dict[str, Any] = {}
    defaults = dataclasses.asdict(Report())
    if not isinstance(stored, dict):
        raise ValueError("its report is not an object")
    for name in defaults.keys() & stored.keys():
        default = defaults[name]
        value = tuple(stored[name]) if isinstance(default, tuple) else stored[name]
        if default is not None and type(value) is not type(default):
            raise ValueError(f"its report gives {name} as {value!r}")
        fields[name] = value
    if not all(isinstance(note, str) for note in (*fields.get("notes", ()), *fields.get("warnings", ()))):
        raise ValueError("its report has a note that is not text")
    return Report(**fields)
