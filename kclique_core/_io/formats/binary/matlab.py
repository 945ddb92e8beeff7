"""MATLAB files up to version 7. SciPy reads them, once their structure has proved sound."""

from __future__ import annotations

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...building.attributes import frame_of, typed_column
from ...building.matrices import dense_edges, looks_like_adjacency, sparse_edges
from ...request import Edges, Request, listed
from ...streams.archives import Source
from ...tables.frames import array_edges
from .parquet_and_numpy import library_errors

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of elements
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15  # classes of arrays
_GRAPH_NAME = re.compile(r"(?i)a|w|g|adj\w*|network|net|graph|cij|edges|edge_?(list|index)")
_MOST_ATTRIBUTES = 32  # columns of one array; a wider one holds features


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        start, end = place + 8, place + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # a small element lies inside its tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, place + 4, place + 8
        if start + size > min(end, len(data)):
            raise ValueError("an element runs past its end")
        yield kind, data[start : start + size]
        place = end


def _is_readable(data: memoryview, order: str, depth: int, request: Request) -> bool:
    """Check an array as SciPy does not, which trusts its types and sizes. False if it is or holds an object."""
    request.check("nesting", depth)
    request.monitor.check()
    if not (parts := list(_elements(data, order))):
        return True
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind, is_complex = flags & 0xFF, bool(flags & 0x800)
    if not (kind in (_CELL, _STRUCT) or _TEXT <= kind <= _LAST_NUMERIC):
        return False
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    n_plain, n_arrays = 4 + (is_complex and kind != _TEXT) + 2 * (kind == _SPARSE), 0
    if kind == _CELL:
        n_plain, n_arrays = 3, math.prod(shape)
    elif kind == _STRUCT:
        (name_length,) = struct.unpack(f"{order}i", parts[3][1])
        n_plain, n_arrays = 5, math.prod(shape) * (len(parts[4][1]) // name_length)
    if kind == _SPARSE:
        request.check("vertices", max(shape))
    types = [part[0] for part in parts]
    sound = len(parts[0][1]) == 8 and len(shape) >= 2 and min(shape) >= 0 and len(parts) == n_plain + n_arrays
    sound = sound and (kind == _SPARSE or math.prod(shape) <= len(data))
    if not (sound and _PLAIN_TYPES.issuperset(types[:n_plain]) and {_MATRIX}.issuperset(types[n_plain:])):
        raise ValueError("an array does not hold what it declares")
    return all(_is_readable(inner, order, depth + 1, request) for _, inner in parts[n_plain:])


def _sound_copy(content: bytes, request: Request) -> io.BytesIO:
    """The file with its variables unpacked and checked, and without those that are objects."""
    order = "<" if content[126:_HEADER_BYTES] == b"IM" else ">"
    if content[124:_HEADER_BYTES] not in (b"\0\x01IM", b"\x01\0MI") or 0 in content[:4]:
        raise ValueError("its header is not that of version 5 to 7")
    copy = io.BytesIO()
    copy.write(content[:_HEADER_BYTES])
    for kind, data in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            kind, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(data, 8))
            request.check("unpacked_bytes", copy.tell() + size)
            unpacker = zlib.decompressobj()
            data = memoryview(unpacker.decompress(data, size + 64))[8 : 8 + size]
            if not unpacker.eof:
                raise ValueError("a compressed variable does not end")
        if kind != _MATRIX:
            raise ValueError("a variable is not an array")
        if _is_readable(data, order, 1, request):
            copy.writelines([struct.pack(f"{order}II", kind, len(data) + -len(data) % 8), data, bytes(-len(data) % 8)])
        else:
            request.note("Skipped a variable that holds a MATLAB object, such as a graph or a table.")
    copy.seek(0)
    return copy


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable or, of a struct such as SuiteSparse's Problem, its fields."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].item())
    elif hasattr(value, "shape"):
        yield name, value


def read_mat(source: Source, request: Request) -> Edges:
    from scipy import io as scipy_io
    from scipy import sparse

    with library_errors("MATLAB", request), warnings.catch_warnings(action="ignore"):
        stored = scipy_io.loadmat(_sound_copy(source.seekable(request).read(), request))
        variables = dict(item for name, value in stored.items() for item in _flattened(name, value))
        for value in filter(sparse.issparse, variables.values()):
            if (np.diff(value.indptr) < 0).any():
                raise ValueError("the index pointer decreases")
            value.check_format(full_check=True)
    name = _graph_variable(variables, request)
    request.note(f"Took the variable {name!r}.")
    matrix = variables.pop(name)
    if sparse.issparse(matrix):
        edges = sparse_edges(matrix, request)
    elif (
        request.two_mode is not None
        or min(matrix.shape) > 4
        or looks_like_adjacency(matrix)
        or (matrix.shape == (2, 2) and not matrix.all())
    ):
        edges = dense_edges(matrix, request)
    else:
        return array_edges(matrix, request)
    n = len(edges.labels)
    if name == "Problem.A":  # SuiteSparse's other vectors, such as singular values, are not about vertices
        variables = {path: value for path, value in variables.items() if path.startswith("Problem.aux.")}
    return edges._replace(labels=pd.RangeIndex(1, n + 1), attributes=_attributes(variables, n))


def _graph_variable(variables: dict[str, Any], request: Request) -> str:
    names = [
        name
        for name, value in variables.items()
        if value.ndim == 2 and min(value.shape) > 1 and value.dtype.kind in "biufc"
    ]
    if not names:
        raise request.error(
            f"no variable is a matrix{f', only {listed(variables)}' if variables else ''}",
            "Save the adjacency matrix; of a graph object G, that is adjacency(G)",
        )
    for is_likely in (
        lambda name: name == "Problem.A",
        lambda name: _GRAPH_NAME.fullmatch(name.rpartition(".")[2]),
        lambda name: request.two_mode is not None or variables[name].shape[0] == variables[name].shape[1],
    ):
        names = list(filter(is_likely, names)) or names
    if len(names) > 1:
        raise request.error(
            f"several variables could be the graph: {listed(names)}",
            "Open it with scipy.io.loadmat and pass one to load",
        )
    return names[0]


def _scalar(cell: Any) -> Any:
    if not isinstance(cell, np.ndarray | np.generic) or cell.size != 1 or cell.dtype.kind not in "biufU":
        return None
    return cell.item().rstrip() if cell.dtype.kind == "U" else cell.item()  # MATLAB pads rows of text


def _attributes(variables: dict[str, Any], n: int) -> pd.DataFrame | None:
    """The other variables that have an entry, or a short row, for each vertex."""
    columns: dict[Any, pd.Series] = {}
    for path, value in variables.items():
        if not isinstance(value, np.ndarray) or value.ndim > 2 or n < 2:
            continue
        name, table = path.rpartition(".")[2], value.reshape(n, 1) if value.size == n else value
        if table.ndim < 2 or len(table) != n or table.shape[1] == n or table.shape[1] > _MOST_ATTRIBUTES:
            continue
        for place, column in enumerate(table.T):
            values = list(map(_scalar, column))
            if any(value is not None for value in values):
                columns[name if table.shape[1] == 1 else f"{name}_{place + 1}"] = typed_column(values)
    return frame_of(columns)
