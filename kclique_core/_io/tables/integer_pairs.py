"""The fastest path: a compiled parser for large blocks whose lines all start with two plain integers.

It checks in the same pass what Arrow's reader cannot, that no id is spelled like 007, and it gives up on
anything else, so it needs no error messages. Small blocks never reach it and never wait for its compilation.
"""

from __future__ import annotations

import numpy as np

from ..._native import I64, U8, entry
from ..streams.decoding import Block
from .fields import Dialect

SMALLEST_BLOCK = 2**19

_ZERO, _NEWLINE, _SPACE, _TAB, _QUOTE = b'0\n \t"'
_MOST_DIGITS = 18


def integer_pairs(block: Block, dialect: Dialect, width: int) -> np.ndarray | None:
    """The first two columns as a (2, lines) array, if they are natural numbers and every row has `width` fields."""
    if len(block.data) < SMALLEST_BLOCK:
        return None
    ids = np.empty((2, block.n_lines), np.int64)
    text = np.frombuffer(block.data, np.uint8)
    return ids if _parse(text, block.n_lines, ord(dialect.delimiter or " "), width, ids.ravel()) else None


@entry
def _parse(text: U8, n_lines: int, delimiter: int, width: int, ids: I64) -> int:
    # No scan passes a newline, and the block has `n_lines` of them, so every read is in bounds.
    spaced = delimiter == _SPACE
    also = _TAB if spaced else delimiter
    at = 0
    for line in range(n_lines):
        for field in range(width):
            if field:
                if text[at] != delimiter and text[at] != also:
                    return False
                at += 1
            while spaced and (text[at] == _SPACE or text[at] == _TAB):
                at += 1
            start = at
            if field < 2:
                value = 0
                while _ZERO <= text[at] <= _ZERO + 9:
                    value = 10 * value + text[at] - _ZERO
                    at += 1
                if at == start or at - start > _MOST_DIGITS or (text[start] == _ZERO and at - start > 1):
                    return False
                ids[field * n_lines + line] = value
            else:
                while text[at] != delimiter and text[at] != also and text[at] != _NEWLINE:
                    if text[at] == _QUOTE:
                        return False
                    at += 1
        while spaced and (text[at] == _SPACE or text[at] == _TAB):
            at += 1
        if text[at] != _NEWLINE:
            return False
        at += 1
    return True
