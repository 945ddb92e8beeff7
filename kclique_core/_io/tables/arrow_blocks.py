"""The fast path: Arrow's threaded CSV reader, for a block that provably needs nothing more."""

from __future__ import annotations

import re
from typing import Any

from ..streams.decoding import Block
from .fields import PADDING, Dialect, has_groups, lines_of


def regular_columns(block: Block, dialect: Dialect, width: int, wanted: list[int]) -> dict[int, Any] | None:
    """The `wanted` columns as Arrow text if each line is `width` fields with nothing to trim or skip, else None."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    data, delimiter = block.data, dialect.delimiter
    if (b"#" in data or b"%" in data) and re.search(rb"\n[ \t]*[#%]", b"\n" + data):
        return None
    if delimiter is None:
        delimiter = "\t" if b"\t" in data else " "
        if (delimiter == "\t" and b" " in data) or has_groups(block, dialect):
            return None
        wanted = list(range(max(wanted) + 1))  # an empty field before a wanted one would shift it
    if quoted := b'"' in data:
        stop = f"\\x{ord(delimiter):02x}"
        field = f'(?:"(?:[^"\n]|"")*"|[^"{stop}\n]*)'
        row = f"^{field}(?:{stop}{field})*\n$"
        if not pc.all(pc.match_substring_regex(lines_of(block), row)).as_py():
            return None
    types = {str(place): pa.string() for place in wanted}
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=[str(place) for place in range(width)]),
            csv.ParseOptions(delimiter=delimiter, quote_char=quoted and '"', ignore_empty_lines=False),
            csv.ConvertOptions(check_utf8=False, column_types=types, include_columns=list(types)),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    columns = {int(name): table[name].combine_chunks() for name in types}
    regular = len(table) == block.n_lines and all(_is_trimmed(column, data, delimiter) for column in columns.values())
    return columns if regular else None


def _is_trimmed(column: Any, data: bytes, delimiter: str) -> bool:
    """Whether no field of a column is empty or padded."""
    import pyarrow.compute as pc

    lengths = pc.binary_length(column)
    if pc.min(lengths).as_py() == 0:
        return False
    if data.isascii() and not any(pad != delimiter and pad.encode() in data for pad in " \t"):
        return True
    return bool(pc.binary_length(pc.utf8_trim(column, PADDING)).equals(lengths))
