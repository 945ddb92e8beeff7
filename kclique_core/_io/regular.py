"""The fast path: Arrow's threaded CSV reader, for a block that provably needs nothing more."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from .fields import PADDING, Dialect, has_groups, lines_of
from .text import Block

_CACHED_BYTES = 2**17


def regular_columns(
    block: Block, dialect: Dialect, width: int, wanted: list[int], integers: Collection[int]
) -> dict[int, Any] | None:
    """The `wanted` columns if each line is `width` fields with nothing to trim or skip, else None.

    They are Arrow text, except that those in `integers` may all come back as arrays of integers.
    """
    import pyarrow.compute as pc

    data, delimiter = block.data, dialect.delimiter
    if (b"#" in data or b"%" in data) and re.search(rb"\n[ \t]*[#%]", b"\n" + data):
        return None
    if delimiter is None:
        delimiter = "\t" if b"\t" in data else " "
        if (delimiter == "\t" and b" " in data) or has_groups(block, dialect):
            return None
        wanted = list(range(max(wanted) + 1))  # an empty field before a wanted one would shift it
    if b'"' in data:
        field = f'(?:"(?:[^"\n]|"")*"|[^"{delimiter}\n]*)'
        row = f"^{field}(?:[{delimiter}]{field})*\n$"
        if not pc.all(pc.match_substring_regex(lines_of(block), row)).as_py():
            return None
    table = None
    if integers and _numbers_are_plain(data, delimiter):
        table = _parsed(data, delimiter, width, wanted, integers)
    if table is None:
        table, integers = _parsed(data, delimiter, width, wanted, ()), ()
    if table is None or len(table) != block.n_lines:
        return None
    columns = {}
    for name in table.column_names:
        if int(name) in integers:
            columns[int(name)] = table[name].to_numpy()
        elif _is_trimmed(text := table[name].combine_chunks(), data, delimiter):
            columns[int(name)] = text
        else:
            return None
    return columns


def _parsed(data: bytes, delimiter: str, width: int, wanted: list[int], integers: Collection[int]) -> Any:
    import pyarrow as pa
    from pyarrow import csv

    types = {str(place): pa.int64() if place in integers else pa.string() for place in wanted}
    try:
        return csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=[str(place) for place in range(width)]),
            csv.ParseOptions(delimiter=delimiter, quote_char=b'"' in data and '"', ignore_empty_lines=False),
            csv.ConvertOptions(check_utf8=False, column_types=types, include_columns=list(types), null_values=[]),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None


def _numbers_are_plain(data: bytes, delimiter: str) -> bool:
    """Whether no field is like 007, 0x1F, +1 or -0, which are names to us and integers to Arrow."""
    if b"+" in data or (b"-" in data and b"-0" in data) or re.match(rb"0[0-9xX]", data):
        return False
    codes = np.frombuffer(data, np.uint8)
    for start in range(0, len(codes), _CACHED_BYTES):
        piece = codes[start : start + _CACHED_BYTES + 2]
        before, after = piece[:-2], piece[2:]
        opens = before < ord(".")  # every space, quote and delimiter but two
        if delimiter > ".":
            opens |= before == ord(delimiter)
        opens &= piece[1:-1] == ord("0")
        opens &= after >= ord("0")
        if opens.any() and (after[opens] != ord(delimiter)).any():
            return False
    return True


def _is_trimmed(column: Any, data: bytes, delimiter: str) -> bool:
    """Whether no field of a column is empty or padded."""
    import pyarrow.compute as pc

    lengths = pc.binary_length(column)
    if pc.min(lengths).as_py() == 0:
        return False
    if not any(pad != delimiter and pad.encode()[-1:] in data for pad in PADDING):
        return True
    return bool(pc.binary_length(pc.utf8_trim(column, PADDING)).equals(lengths))
