"""Parquet and NumPy files. Their sizes are checked before they are read, and nothing is unpickled."""

from __future__ import annotations

import contextlib
import math
import os
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from ...._errors import Cancelled, GraphFormatError, LimitError
from ...building.collector import EdgeCollector
from ...building.labels import is_text
from ...building.matrices import require_square, sparse_edges
from ...request import CUT_OFF, Edges, Request, listed
from ...streams.archives import Source
from ...tables.frames import array_edges, checked_ends, column_edges, frame_edges, matrix_edges, settle_frame
from ...tables.guessing.names import endpoint_columns
from ...tables.size_lines import with_declared_vertices

_BATCH_ROWS = 2**20
_EDGE_ARRAYS = ("edges", "edge_index", "edge_list", "edgelist")


@contextlib.contextmanager
def library_errors(kind: str, request: Request) -> Iterator[None]:
    """Around another library's parser, which may raise anything on a damaged file."""
    try:
        yield
    except (GraphFormatError, LimitError, Cancelled, MemoryError):
        raise
    except Exception as error:
        raise request.error(f"this is not a whole, valid {kind} file ({str(error)[:200]})", CUT_OFF) from error


def open_parquet(source: Source, request: Request) -> tuple[Any, pd.DataFrame]:
    """The file, and its first rows."""
    import pyarrow.parquet as pq

    with library_errors("Parquet", request):
        file = pq.ParquetFile(source.seekable(request))
        n_rows = file.metadata.num_rows
        request.check("edges", n_rows)
        stored = sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups))
        request.check("unpacked_bytes", max(stored, 8 * n_rows))
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        batches = file.iter_batches(1000, columns=names) if n_rows else iter(())  # pyarrow 18 needs a row group
        first = next(batches, file.schema_arrow.empty_table().select(names))
        return file, first.to_pandas(ignore_metadata=True)


def whole_frame(file: Any) -> pd.DataFrame:
    return (file.read() if file.num_row_groups else file.schema_arrow.empty_table()).to_pandas()


def read_parquet(source: Source, request: Request) -> Edges:
    file, head = open_parquet(source, request)
    n_rows = file.metadata.num_rows
    is_plain = n_rows > max(len(head), head.shape[1]) and request.two_mode is None
    if is_plain:
        matrix_edges(head, request)  # it has too many rows to be one, but may be two-mode
        settle_frame(head, request)
    reading = request.reading
    if not (is_plain and reading.is_plain) or reading.split or reading.missing is not None:
        with library_errors("Parquet", request):
            frame = whole_frame(file)
        return frame_edges(frame, request)
    assert reading.columns is not None
    names = [head.columns[place] for place in reading.columns[: 3 if request.weighs else 2]]

    def frames() -> Iterator[pd.DataFrame]:
        batches, done = file.iter_batches(_BATCH_ROWS, columns=list(dict.fromkeys(names))), 0
        while True:
            with library_errors("Parquet", request):
                if (batch := next(batches, None)) is None:
                    return
                frame = batch.to_pandas(ignore_metadata=True)[names]
            yield frame.set_axis(pd.RangeIndex(done, done := done + len(frame)))
            request.monitor.update(done / n_rows)

    ends = [head.iloc[:, place] for place in reading.columns[:2]]
    if not (all(end.dtype.kind == "i" for end in ends) or all(map(is_text, ends))):
        request.settle(columns=tuple(range(len(names))))
        return column_edges(pd.concat(frames()), request)
    collector = EdgeCollector(request, from_text=False)
    for frame in frames():
        collector.add(*checked_ends([frame.iloc[:, 0], frame.iloc[:, 1]], frame.iloc[:, -1], request))
    return collector.finish()


def _read_array(stream: IO[bytes], size: int, request: Request) -> np.ndarray:
    """The array in a stream of `size` bytes, once its header has proved honest."""
    with library_errors("NumPy", request):
        version = np.lib.format.read_magic(stream)
        read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            raise request.error(
                "the array holds pickled objects, and loading those could run code",
                "Save numbers or fixed-width text",
            )
        if len(shape) == 2:
            request.check("edges", shape[0])
        declared, present = math.prod(shape) * max(dtype.itemsize, 1), size - stream.tell()
        if declared > present:
            raise request.error(f"the header declares {declared:,} bytes but {present:,} follow", CUT_OFF)
        stream.seek(0)
        array = np.lib.format.read_array(stream, allow_pickle=False)
        return array.astype(array.dtype.newbyteorder("="), copy=False)


def npy_array(source: Source, request: Request) -> np.ndarray:
    stream = source.seekable(request)
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    return _read_array(stream, size, request)


def read_npy(source: Source, request: Request) -> Edges:
    return array_edges(npy_array(source, request), request)


def read_npz(source: Source, request: Request) -> Edges:
    with library_errors(".npz", request):
        archive = zipfile.ZipFile(source.seekable(request))
        arrays = {
            member.filename.removesuffix(".npy"): _read_array(archive.open(member), member.file_size, request)
            for member in archive.infolist()
        }
    if {"format", "shape", "data"} <= arrays.keys():
        return sparse_edges(_sparse_matrix(arrays, request), request)
    if (name := next((name for name in _EDGE_ARRAYS if name in arrays), None)) or len(arrays) == 1:
        return _named_edges(arrays, name or next(iter(arrays)), request)
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) == 1 and len(shapes.pop()) == 1 and (request.columns or endpoint_columns(list(arrays))):
        return frame_edges(pd.DataFrame(arrays), request)
    raise request.error(
        f"the file holds several arrays: {listed(arrays)}",
        "Open it with numpy.load and pass the edges to load",
    )


def _named_edges(arrays: dict[str, np.ndarray], name: str, request: Request) -> Edges:
    """The edges in one array, with the weights and the classes that PyTorch Geometric keeps beside them."""
    array, used = arrays[name], {name}
    if name == "edge_index" and array.ndim == 2 and len(array) == 2:
        frame = pd.DataFrame({"source": array[0], "target": array[1]})
        key = next(
            (key for key in ("edge_weight", "edge_attr") if key in arrays and arrays[key].size == len(frame)), None
        )
        if key is not None:
            frame["weight"] = arrays[key].ravel()
            used.add(key)
        edges = frame_edges(frame, request)
        classes, labels = arrays.get("y", np.empty(())), edges.labels
        if (
            request.two_mode is None
            and classes.ndim == 1
            and labels.dtype.kind == "i"
            and len(labels)
            and 0 <= labels[0] <= labels[-1] < len(classes)
        ):
            edges = with_declared_vertices(edges, len(classes), request) if labels[0] == 0 else edges
            edges = edges._replace(attributes=pd.DataFrame({"y": classes[edges.labels]}))
            used.add("y")
    else:
        edges = array_edges(array, request)
    if skipped := [key for key in arrays if key not in used]:
        request.note(f"Took the array {name!r} and skipped {listed(skipped)}.")
    return edges


def _sparse_matrix(arrays: dict[str, np.ndarray], request: Request) -> Any:
    """What `scipy.sparse.save_npz` stored, with the full check of its indices that `load_npz` leaves out."""
    from scipy import sparse

    with library_errors("SciPy .npz", request):
        shape, kind = tuple(arrays["shape"].tolist()), arrays["format"].astype(str).item()
        require_square(shape, request)
        if kind == "coo":
            coordinates = tuple(arrays["coords"]) if "coords" in arrays else (arrays["row"], arrays["col"])
            return sparse.coo_array((arrays["data"], coordinates), shape=shape)
        if kind == "dia":
            return sparse.dia_array((arrays["data"], arrays["offsets"]), shape=shape)
        build = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[kind]
        if (np.diff(arrays["indptr"].astype(np.int64)) < 0).any():
            raise ValueError("the index pointer decreases")
        matrix = build((arrays["data"], arrays["indices"], arrays["indptr"]), shape=shape)
        matrix.check_format(full_check=True)
        return matrix
