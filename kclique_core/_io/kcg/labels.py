"""Vertex labels as the bytes of a .kcg file, and back. docs/kcg.md describes the four encodings."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_NUMBER_TYPES = {"i": "<i8", "u": "<u8", "f": "<f8"}
_LARGEST_PLAIN_INTEGER = 2**53  # other programs' JSON parsers round beyond it


def encode_labels(labels: pd.Index) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header's entry for the labels, and the sections that hold them."""
    dtype = labels.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in _NUMBER_TYPES:
        stored = _NUMBER_TYPES[dtype.kind]
        values = labels.to_numpy().astype(stored, copy=False)
        if dtype.kind == "i" and len(values) and _is_range(values):
            return {"encoding": "range", "start": int(values[0])}, {}
        return {"encoding": "numbers", "type": stored}, {"labels": values}
    if labels.inferred_type == "string" and not labels.hasnans:
        with contextlib.suppress(UnicodeEncodeError):  # JSON can hold lone surrogates
            return {"encoding": "text"}, _text_sections(labels)
    document = json.dumps([to_json(label) for label in labels], separators=(",", ":"))
    return {"encoding": "json"}, {"labels": np.frombuffer(document.encode("ascii"), np.uint8)}


def decode_labels(entry: Mapping[str, Any], sections: Mapping[str, np.ndarray], n: int) -> pd.Index:
    """The inverse of `encode_labels`. Numbers and text stay in the sections' memory."""
    match entry:
        case {"encoding": "range", "start": int(start)} if -(2**63) <= start <= 2**63 - n:
            return pd.RangeIndex(start, start + n)
        case {"encoding": "numbers", "type": stored} if stored in _NUMBER_TYPES.values():
            return pd.Index(sections["labels"].view(stored), copy=False)
        case {"encoding": "text"}:
            return _text_index(sections["label_offsets"], sections["labels"], n)
        case {"encoding": "json"}:
            labels = from_json(json.loads(sections["labels"].tobytes()))
            return pd.Index(list(labels), dtype=object, tupleize_cols=False)
    raise ValueError(f"unknown encoding of labels {entry!r}")


def _is_range(values: np.ndarray) -> bool:
    first, last = int(values[0]), int(values[-1])
    return last - first == len(values) - 1 and last < 2**63 - 1 and bool((values[1:] > values[:-1]).all())


def _text_sections(labels: pd.Index) -> dict[str, np.ndarray]:
    import pyarrow as pa

    text = pa.array(labels.array, pa.large_string())
    if isinstance(text, pa.ChunkedArray):
        text = text.combine_chunks()
    _, offset_buffer, characters = text.buffers()
    offsets = np.frombuffer(offset_buffer, "<i8")[text.offset : text.offset + len(text) + 1]
    return {
        "label_offsets": offsets - offsets[0],
        "labels": np.frombuffer(characters or b"", np.uint8)[offsets[0] : offsets[-1]],
    }


def _text_index(offsets: np.ndarray, characters: np.ndarray, n: int) -> pd.Index:
    import pyarrow as pa

    if len(offsets) != 8 * (n + 1):
        raise ValueError("the labels' offsets do not match the number of vertices")
    text = pa.LargeStringArray.from_buffers(n, pa.py_buffer(offsets), pa.py_buffer(characters))
    text.validate(full=True)
    return pd.Index(text.to_pandas(), dtype="str", copy=False)


def to_json(label: object) -> object:
    match label:
        case None | str():
            return label
        case bool() | np.bool_():
            return bool(label)
        case int() | np.integer() if not isinstance(label, np.timedelta64):
            return int(label) if abs(int(label)) <= _LARGEST_PLAIN_INTEGER else {"int": hex(label)}
        case float() | np.floating() if not isinstance(label, np.longdouble):
            return {"float": float(label).hex()}
        case bytes():
            return {"bytes": label.hex()}
        case tuple():
            return [to_json(part) for part in label]
        case frozenset():
            return {"frozenset": sorted((to_json(part) for part in label), key=repr)}
    raise TypeError(
        f"a .kcg file cannot hold the label {label!r} of type {type(label).__name__}. It holds integers, "
        "floats, text, bytes, and tuples and frozensets of them; relabel the vertices, for instance as text."
    )


def from_json(value: object) -> Any:
    match value:
        case None | str() | int():
            return value
        case list():
            return tuple(map(from_json, value))
        case {"int": str(digits)}:
            return int(digits, 16)
        case {"float": str(digits)}:
            return float.fromhex(digits)
        case {"bytes": str(digits)}:
            return bytes.fromhex(digits)
        case {"frozenset": list(parts)}:
            return frozenset(map(from_json, parts))
    raise ValueError("a label is of an unknown kind")
