"""What an id means, and the order of the labels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ..request import Edges

# An integer in any spelling: 12, 12.0, 1.2e+01. Leading zeros or a plus sign make a name. The bounds keep
# the value within the 4,300 digits that Python prints.
INTEGER_SPELLING = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,3})?"
_INTEGER = re.compile(INTEGER_SPELLING)
_MOST_DIGITS = 3000
WIDE_SPACES = "\xa0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_INVISIBLE = str.maketrans(WIDE_SPACES, " " * len(WIDE_SPACES), "\u200b\u200e\u200f\u2060\ufeff\xad")


def integer_value(text: str) -> int | None:
    """The integer that `text` spells, exactly, or None if it is a name."""
    if len(text) > _MOST_DIGITS or text == "-0" or not _INTEGER.fullmatch(text):
        return None
    if text.isdigit():
        return int(text)
    if "." not in text and "+" not in text and "e" in text.lower():
        return None  # programs print 1e+05 or 1.0E5; 2310009E13 is a gene
    value = Decimal(text)
    return int(value) if value == value.to_integral_value() else None


def plain_integers(column: Any) -> np.ndarray | None:
    """An Arrow array of text as int64, or None unless each entry is how such an integer prints."""
    import pyarrow as pa

    if len(column) == 0:
        return np.empty(0, np.int64)
    try:
        column.slice(0, 8).cast(pa.int64())  # a failing cast goes through every entry, slowly
        values = column.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    width: Any = np.int64 if pa.types.is_large_string(column.type) else np.int32
    offsets = np.frombuffer(column.buffers()[1], width)[column.offset : column.offset + len(column) + 1]
    text = np.frombuffer(column.buffers()[2], np.uint8)
    # Arrow also accepts 007, 0x1F and -0, which all start with a byte below "1".
    starts = offsets[:-1]
    odd = np.flatnonzero(text.take(starts) < ord("1"))
    odd = odd[offsets[odd + 1] - starts[odd] > 1]
    negative = (text[starts[odd]] == ord("-")) & (text[starts[odd] + 1] != ord("0"))
    return values if negative.all() else None


def look_alikes(labels: pd.Index) -> tuple[str, str] | None:
    """Two text labels that differ only invisibly: in padding, the kind of space, or how accents are coded."""
    if not is_text(labels):
        return None
    seen: dict[str, str] = {}
    for label in labels[labels.str.contains(r"[^ -~]|^ | $")]:
        plain = unicodedata.normalize("NFC", label).translate(_INVISIBLE).strip(" ")
        if (twin := seen.setdefault(plain, label)) != label:
            return twin, label
    plains = labels[labels.isin([plain for plain, label in seen.items() if plain != label])]
    return (plains[0], seen[plains[0]]) if len(plains) else None


def is_text(values: pd.Index | pd.Series) -> bool:
    """Whether all are strings, which pandas 2 holds as objects."""
    return values.dtype.kind in "OU" and pd.api.types.infer_dtype(values) == "string"


def is_integer(label: object) -> bool:
    return isinstance(label, int | np.integer) and not isinstance(label, bool)


def typed_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Distinct ids read from text: integers where all spell different integers, otherwise as written."""
    values = []
    for text in texts:
        value = integer_value(text)
        if value is None:
            return texts
        values.append(value)
    return values if len(set(values)) == len(values) else texts


def in_label_order(
    sources: Any,
    targets: Any,
    labels: Sequence[Hashable],
    weights: np.ndarray | None = None,
    attributes: pd.DataFrame | None = None,
) -> Edges:
    """Edges over distinct `labels`, which are sorted if all are integers and otherwise left as they come."""
    sources, targets = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
    if all(map(is_integer, labels)):
        exact = [int(label) for label in labels]  # type: ignore[call-overload]
        try:
            values = np.array(exact, np.int64)
        except OverflowError:
            values = np.array(exact, object)
        order = np.argsort(values, kind="stable")
        position = np.empty(len(order), np.int32)
        position[order] = np.arange(len(order), dtype=np.int32)
        if attributes is not None:
            attributes = attributes.take(order).reset_index(drop=True)
        index = pd.Index(values[order], dtype=values.dtype)
        return Edges(position[sources], position[targets], index, weights, attributes)
    if all(isinstance(label, str) for label in labels):
        try:
            return Edges(sources, targets, pd.Index(labels, dtype="str"), weights, attributes)
        except UnicodeEncodeError:  # lone surrogates, as in undecodable file names
            pass
    objects = np.fromiter(labels, object, len(labels))
    return Edges(sources, targets, pd.Index(objects, dtype=object, tupleize_cols=False), weights, attributes)
