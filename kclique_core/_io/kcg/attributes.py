"""Vertex attributes as a section of a .kcg file, and back. docs/kcg.md describes the encoding."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd

from .labels import from_json, to_json


def encode_attributes(table: pd.DataFrame, losses: list[str]) -> tuple[list[dict[str, Any]], np.ndarray]:
    """The header's entry for each column, and the Arrow stream that holds them all."""
    import pyarrow as pa

    entries, arrays = [], []
    for name, column in table.items():
        changed: list[object] = []
        entry: dict[str, Any] = {"name": _to_json(name, changed), "encoding": "arrow"}
        array = _native(column)
        if array is None:
            entry["encoding"] = "json"
            values = zip(column.tolist(), column.isna().tolist(), strict=True)
            texts = [None if missing else json.dumps(_to_json(value, changed)) for value, missing in values]
            array = pa.array(texts, pa.large_string())
        elif isinstance(column.array, pd.arrays.IntegerArray | pd.arrays.BooleanArray):
            entry["nullable"] = True
        if changed:
            losses.append(f"The attribute {name!r} holds a {type(changed[0]).__name__}, which was written as text.")
        entries.append(entry)
        arrays.append(array)
    columns = pa.table(arrays, [str(place) for place in range(len(arrays))])
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, columns.schema) as writer:
        writer.write_table(columns)
    return entries, np.frombuffer(sink.getvalue(), np.uint8)


def decode_attributes(entries: list[dict[str, Any]], section: np.ndarray, n: int) -> pd.DataFrame:
    import pyarrow as pa

    try:
        table = pa.ipc.open_stream(pa.py_buffer(section)).read_all()
        table.validate(full=True)
        if table.shape != (n, len(entries)):
            raise ValueError("its attributes do not match its vertices")
        columns = [_column(entry, array) for entry, array in zip(entries, table.columns, strict=True)]
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"its attributes cannot be read ({error})") from None
    names = pd.Index([_from_json(entry["name"]) for entry in entries], tupleize_cols=False)
    return pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)


def _native(column: pd.Series) -> Any:
    """The column as an Arrow array, or None where that would change its values."""
    import pyarrow as pa

    if column.dtype == object and pd.api.types.infer_dtype(column.dropna()) not in ("string", "date"):
        return None
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, ValueError, TypeError, OverflowError):
        return None
    return None if isinstance(array.type, pa.BaseExtensionType) else array


def _column(entry: dict[str, Any], array: Any) -> pd.Series:
    if entry["encoding"] == "json":
        values = (None if text is None else _from_json(json.loads(text)) for text in array.to_pylist())
        return pd.Series(np.fromiter(values, object, len(array)), dtype=object)
    if entry.get("nullable"):
        return array.to_pandas(types_mapper=pd.ArrowDtype).convert_dtypes(dtype_backend="numpy_nullable")
    return array.to_pandas()


def _to_json(value: object, changed: list[object]) -> object:
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim):
        return {"list": [_to_json(part, changed) for part in value]}
    if isinstance(value, dict):
        return {"dict": [[_to_json(part, changed) for part in item] for item in value.items()]}
    try:
        return to_json(value)
    except TypeError:
        changed.append(value)
        return str(value)


def _from_json(value: object) -> Any:
    match value:
        case {"list": list(parts)}:
            return list(map(_from_json, parts))
        case {"dict": list(items)}:
            return {_from_json(key): _from_json(part) for key, part in items}
    return from_json(value)
