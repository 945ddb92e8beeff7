"""Edges in a DataFrame or an array."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..building.cells import end_cells, resolved, without_dashes
from ..building.collector import EdgeCollector
from ..building.labels import in_label_order, is_integer, is_text
from ..building.matrices import dense_edges, doubt_adjacency, looks_like_adjacency
from ..building.two_mode import memberships
from ..options import AXES
from ..request import Edges, Request, shown
from .guessing.columns import settle_ends, settle_weight
from .guessing.doubts import doubt_reading
from .guessing.glimpse import FIRST_ROWS, Column, Glimpse
from .guessing.lists import nominations
from .guessing.names import endpoint_columns, is_id_name, is_index_name, is_weight_name, names_ends
from .matrix_table import numbers_columns
from .sideways import SIDEWAYS, is_edge_index

_ROWS_PER_CHUNK = 2**20


def array_edges(array: np.ndarray, request: Request) -> Edges:
    return frame_edges(array_frame(array, request), request)


def _upright(values: np.ndarray, request: Request) -> np.ndarray:
    """An array with an edge in each row, if it has one in each column."""
    if len(values) != 2 or request.columns is not None or request.format == "matrix" or request.two_mode in AXES:
        return values
    is_whole = values.dtype.kind in "iu" or (values.dtype.kind == "f" and (values == np.trunc(values)).all())
    if is_edge_index(values, request) if is_whole else values.dtype.kind == "U" and values.shape[1] > 4:
        request.note(SIDEWAYS)
        return values.T
    return values


def array_frame(array: np.ndarray, request: Request) -> pd.DataFrame:
    if np.ma.is_masked(array):
        raise request.error("the array has masked entries", "Drop or fill them first")
    array = np.asarray(array)
    if array.dtype.names:
        return pd.DataFrame(array.ravel())
    if array.size == 0 and array.shape[0] == 0:
        return pd.DataFrame()
    if array.ndim != 2:
        raise request.error(f"the array has the shape {array.shape}", "Pass (m, 2) edges or a square matrix")
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "backslashreplace")
    return pd.DataFrame(_upright(array, request), copy=False)


def arrow_frame(source: Any) -> pd.DataFrame | None:
    """A table of polars, DuckDB or any library that exports Arrow, or None if this is something else."""
    if isinstance(source, pd.Series) or not hasattr(source, "__arrow_c_stream__"):
        return None
    import pyarrow as pa

    try:
        table = pa.table(source)
    except pa.ArrowInvalid:  # a single column
        return None
    for place, field in enumerate(table.schema):  # older versions cannot hand these two types to pandas
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if pa.types.is_string_view(kind):
            table = table.set_column(place, field.name, _plain_text(table[place]))
    return table.to_pandas()


def _plain_text(column: Any) -> Any:
    import pyarrow as pa

    text = pa.large_string()
    if pa.types.is_dictionary(column.type):
        return pa.chunked_array([chunk.dictionary.cast(text).take(chunk.indices) for chunk in column.chunks], text)
    return column.cast(text)


def frame_edges(frame: pd.DataFrame, request: Request) -> Edges:
    if frame.shape == (0, 0):
        return in_label_order([], [], [])
    if len(frame) == 2 and frame.shape[1] > 4 and _is_unnamed(frame.columns):
        frame = array_frame(frame.to_numpy(), request)
    frame = with_header(frame, request)
    if (matrix := matrix_edges(frame, request)) is not None:
        return matrix
    frame = with_endpoint_index(frame)
    table = settle_frame(frame, request)
    edges = column_edges(frame, request)
    if request.two_mode is None and table.names:
        doubt_reading(table, request, edges)
        if frame.shape[1] > 3:  # a database's export; in a bare table of edges, text stays what it is
            return without_dashes(edges, frame.shape[1], request)
    return edges


def with_header(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Take the first row as the column names if there are none and `header=True` asks for it."""
    if len(frame) == 0 or not _is_unnamed(frame.columns):
        return frame
    first = frame.iloc[0].tolist()
    if request.header:
        return frame.iloc[1:].set_axis(list(map(str, first)), axis=1)
    if request.header is None and [str(name).lower() for name in first[:2]] == ["source", "target"]:
        request.warn("Took the first row, which looks like a header, as an edge. Pass header=True if it is one.")
    return frame


def with_endpoint_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index as columns where that holds an end of the edges, as after a groupby."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if len(levels) != frame.index.nlevels or endpoint_columns(list(frame.columns)):
        return frame
    return frame.reset_index() if len(levels) == 2 or endpoint_columns([*levels, *frame.columns]) else frame


def settle_frame(frame: pd.DataFrame, request: Request) -> Glimpse:
    """Complete the request's reading from the first rows, and return those."""
    spare = settle_ends(table := _glimpse(frame), request)
    settle_weight(table, spare, request)
    if table.names:
        doubt_reading(table, request)
    else:
        request.names_weight = True  # by its place, as in (source, target, weight)
    return table


def _texts(column: pd.Series) -> list[str]:
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if missing else str(value).removesuffix(".0" * isinstance(value, float)) for value, missing in values]


def _glimpse(frame: pd.DataFrame) -> Glimpse:
    def read(place: int) -> list[str]:
        return _texts(frame.iloc[:FIRST_ROWS, place])

    names = [] if _is_unnamed(frame.columns) else list(frame.columns)
    columns = [
        Column(at, names[at] if names else "", read, dtype.kind in "iuf") for at, dtype in enumerate(frame.dtypes)
    ]
    return Glimpse(names, columns, len(frame) <= FIRST_ROWS)


def _is_unnamed(axis: pd.Index) -> bool:
    return axis.equals(pd.RangeIndex(len(axis)))


def matrix_edges(frame: pd.DataFrame, request: Request) -> Edges | None:
    """The frame as an adjacency matrix, or None if it lists edges."""
    forced = request.format == "matrix"
    if not forced and (request.format == "edgelist" or request.columns or request.asked.split or names_ends([*frame])):
        return None
    numeric = [dtype.kind in "biufc" for dtype in frame.dtypes]
    if request.two_mode is not None:
        is_matrix = forced or (request.two_mode in AXES and request.two_mode not in frame.columns and all(numeric[1:]))
        return _incidence_edges(frame, numeric, request) if is_matrix else None
    is_bare = _is_unnamed(frame.columns) and _is_unnamed(frame.index)
    if (
        found := _bare_matrix(frame, all(numeric), request) if is_bare else _labelled_matrix(frame, request)
    ) is not None:
        return found
    if forced or (
        _is_incidence(frame, numeric) and not endpoint_columns([*frame]) and not nominations(_glimpse(frame))
    ):
        raise request.two_mode_error(
            f"the {len(frame):,} rows and {frame.shape[1]:,} columns of the matrix do not match"
        )
    return None


def _bare_matrix(frame: pd.DataFrame, is_numeric: bool, request: Request) -> Edges | None:
    n_rows, width = frame.shape
    if request.format == "matrix":
        return dense_edges(frame.to_numpy(), request)
    if is_numeric and n_rows == width > 2:
        if looks_like_adjacency(frame.to_numpy()):
            doubt_adjacency(frame.to_numpy(), request)
            return dense_edges(frame.to_numpy(), request)
        request.warn('Read the square table as a list of edges. Pass format="matrix" if it is a matrix.')
    if n_rows == 2 and width > 4:
        raise request.error(f"the shape is (2, {width})", "Transpose it, so that each row is an edge")
    return None


def _labelled_matrix(frame: pd.DataFrame, request: Request) -> Edges | None:
    if len(frame) == frame.shape[1] - 1 > 1:  # the row labels are still a column, as after read_csv
        frame = frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]), axis=0)
    if len(frame) != frame.shape[1]:
        return None
    place, rows = {str(name): at for at, name in enumerate(frame.columns)}, list(map(str, frame.index))
    if len(place) == len(rows) and set(place) == set(rows):
        ordered = frame.iloc[:, [place[label] for label in rows]]
        kind = None if all(dtype.kind in "biufc" for dtype in frame.dtypes) else object
        return dense_edges(ordered.to_numpy(kind, na_value=0), request, frame.index.tolist())
    labels = _only_labels(frame) if all(dtype.kind in "biuf" for dtype in frame.dtypes) else None
    if labels is None or not looks_like_adjacency(values := frame.to_numpy(float, na_value=0)):
        return None
    doubt_adjacency(values, request)
    return dense_edges(values, request, labels.tolist())


def _only_labels(frame: pd.DataFrame) -> pd.Index | None:
    """The labels of one axis, where those of the other are made up."""
    names = list(map(str, frame.columns))
    if numbers_columns(names):
        return frame.index if frame.index.is_unique and set(names).isdisjoint(map(str, frame.index)) else None
    is_headed = _is_unnamed(frame.index) and frame.index.name is None and not any(map(is_weight_name, names))
    values = frame.to_numpy(float, na_value=np.nan)
    is_plainly_one = np.isin(values, (0, 1)).all() or not values.diagonal().any() or (values == values.T).all()
    return frame.columns if is_headed and is_plainly_one and frame.columns.is_unique else None


def _incidence_edges(frame: pd.DataFrame, numeric: list[bool], request: Request) -> Edges:
    if numeric and (not numeric[0] or is_id_name(frame.columns[0]) or is_index_name(frame.columns[0])):
        frame = frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]), axis=0)
    return dense_edges(frame.fillna(0).to_numpy(), request, frame.index.tolist(), frame.columns.tolist())


def _is_incidence(frame: pd.DataFrame, numeric: list[bool]) -> bool:
    if frame.shape[1] < 3 or len(frame) < 2 or not all(numeric):
        return False
    values = frame.iloc[:1000].to_numpy(float, na_value=0)
    if frame.shape[1] > 4 and (values == 0).mean() > 0.5 and (values[:, :2] == 0).mean() > 0.5:
        return True
    return bool(np.isin(values, (0, 1)).all()) and (frame.shape[1] > 3 or len(frame) > 3)


def checked_ends(ends: list[pd.Series], weights: pd.Series | None, request: Request) -> tuple[Any, Any, Any]:
    """The sources, the targets, and the weights if they are needed."""
    for end in ends:
        if (missing := end.isna()).any():
            raise request.error(
                f"row {shown(end.index[int(missing.argmax())])} has no vertex in column {shown(end.name)}",
                'Drop such rows, or pass missing=[""] to keep lone vertices; if pandas took a name such as NA as '
                "missing, pass it keep_default_na=False",
            )
    return checked_ids(ends[0], request), checked_ids(ends[1], request), _weights(weights, request)


def _weights(column: pd.Series | None, request: Request) -> np.ndarray | None:
    return numeric_weights(column, request) if request.weighs and column is not None else None


def column_edges(frame: pd.DataFrame, request: Request) -> Edges:
    """The edges in the columns that the request's reading gives."""
    request.check("edges", len(frame))
    reading, two_mode = request.reading, request.two_mode is not None
    ends = [frame.iloc[:, place] for place in (*reading.sources, *reading.targets)]
    weights = None if reading.weight is None else frame.iloc[:, reading.weight]
    has_gaps = reading.split or (reading.missing is not None and any(end.hasnans for end in ends))
    from_text = bool(reading.split)
    if not reading.is_plain or has_gaps or (two_mode and weights is not None):
        from_text |= not all(is_text(end.dropna()) for end in ends if end.notna().any())
        edges = _text_edges(frame, _weights(weights, request), from_text, request)
    else:
        edges = _typed_edges(*checked_ends(ends, weights, request), request)
    return memberships(edges, request, from_text=from_text) if two_mode else edges


def _text_edges(frame: pd.DataFrame, weights: np.ndarray | None, from_text: bool, request: Request) -> Edges:
    import pyarrow as pa

    request.settle(missing=request.reading.missing or ())
    collector = EdgeCollector(request, from_text=from_text)
    cells = end_cells(lambda at: pa.array(_texts(frame.iloc[:, at]), pa.string()), range(len(frame)), request.reading)
    collector.add_cells(*cells, weights)
    return collector.finish()


def _typed_edges(sources: Any, targets: Any, weights: np.ndarray | None, request: Request) -> Edges:
    kinds = {ids.dtype.kind if isinstance(ids, np.ndarray) else "text" for ids in (sources, targets)}
    if kinds not in ({"i"}, {"text"}):
        edges = _object_edges(sources.tolist(), targets.tolist(), weights, request)
        return resolved(edges, request) if request.reading.missing else edges
    collector = EdgeCollector(request, from_text=False)
    for start in range(0, len(sources), _ROWS_PER_CHUNK):
        request.monitor.update(start / len(sources))
        rows = slice(start, start + _ROWS_PER_CHUNK)
        collector.add(sources[rows], targets[rows], None if weights is None else weights[rows])
    return collector.finish()


def numeric_weights(weights: Any, request: Request) -> np.ndarray:
    """Weights of any type as numbers, with NaN for the missing ones."""
    series = weights if isinstance(weights, pd.Series) else pd.Series(weights, dtype=object)
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iufc":
        return series.to_numpy()
    try:
        return series.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise request.error(
            f"a weight is not a number ({error})", f"Correct it, or omit {request.weight_option}"
        ) from None


def checked_ids(column: pd.Series, request: Request) -> Any:
    """A column as signed integers, as Arrow text or, failing both, as objects."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(column.dtype.categories.dtype)
    if column.dtype.kind in "iuf":
        values = column.to_numpy()
        if values.dtype.kind == "i" or len(values) == 0:
            return values
        if values.dtype.kind == "u":
            return values.astype(np.int64 if values.max() < 2**63 else object)
        if np.isfinite(values).all() and (values == np.trunc(values)).all():
            if np.abs(values).max() >= 2.0 ** (np.finfo(values.dtype).nmant + 1):
                raise request.error(
                    f"ids in column {shown(column.name)} are too large to be exact as {values.dtype}",
                    "Keep ids as integers or text",
                )
            return values.astype(np.int64)
    elif is_text(column):
        import pyarrow as pa

        try:
            text = pa.array(column, pa.large_string())
        except UnicodeEncodeError:  # lone surrogates
            return column.to_numpy(object)
        return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    return column.to_numpy(object)


def _object_edges(sources: list[Any], targets: list[Any], weights: np.ndarray | None, request: Request) -> Edges:
    position: dict[Hashable, int] = {}
    codes = np.empty((len(sources), 2), np.int32)
    for start in range(0, len(sources), 2**16):
        request.monitor.update(start / len(sources))
        rows = slice(start, start + 2**16)
        pairs = zip(sources[rows], targets[rows], strict=True)
        try:
            codes[rows].ravel()[:] = [position.setdefault(end, len(position)) for pair in pairs for end in pair]
        except TypeError as error:
            raise request.error(f"a vertex cannot be a label ({error})", "Use hashable labels") from None
        request.check("vertices", len(position))
    twins = (label for label in position if is_integer(label) and str(label) in position)
    if any(isinstance(label, str) for label in position) and (twin := next(twins, None)) is not None:
        request.note(f"The number {twin} and the text '{twin}' are different vertices.")
    first, second, weights = request.heavy(codes[:, 0], codes[:, 1], weights)
    return in_label_order(first, second, list(position), weights)
