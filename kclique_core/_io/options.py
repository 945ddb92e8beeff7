"""A reading: how an input is understood, as one plain value whose fields are the options of `load`."""

from __future__ import annotations

import json
import numbers
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._graph import checked_min_weight

AXES = ("rows", "columns")  # the values of `two_mode` for an incidence matrix
LINES = "lines"  # and for a file whose every line lists the members of a group
SPACES = " "  # the delimiter that stands for runs of spaces and tabs

_WEIGHINGS = ("count", "sum", "absolute")


class Several(tuple[Hashable, ...]):
    """Columns that together hold one end. Users give a list, because a tuple can be the name of a column."""


def each(end: Any) -> tuple[Any, ...]:
    """The columns of one end."""
    return end if isinstance(end, Several) else (end,)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options give one reading, in which None leaves a field open. A guess gives another, with it filled in."""

    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    two_mode: Hashable | None = None
    columns: tuple[Any, ...] | None = None
    split: str | None = None
    missing: tuple[str, ...] | None = None
    vertices_on: Hashable | None = None
    weights: bool | str | None = None
    min_weight: float | None = None
    mutual: bool | None = None

    @property
    def sources(self) -> tuple[Any, ...]:
        return each(self.columns[0] if self.columns else self.two_mode)

    @property
    def targets(self) -> tuple[Any, ...]:
        """The columns of the second end. There are none where each row is an item."""
        return each(self.columns[1]) if self.columns else ()

    @property
    def weight(self) -> Any:
        return self.columns[2] if self.columns and len(self.columns) > 2 else None

    @property
    def is_plain(self) -> bool:
        """Whether each end has one column of its own."""
        return len(self.sources) == len(self.targets) == 1 and self.sources != self.targets

    def options(self) -> dict[str, Any]:
        """The keywords that make `load` read in this way."""
        given = {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}
        lists = {"missing": list(self.missing)} if self.missing is not None else {}
        return {name: _as_given(value) for name, value in given.items()} | lists

    def __str__(self) -> str:
        """Those keywords as Python code, for a remedy."""
        return ", ".join(f"{name}={_code(value)}" for name, value in self.options().items())


def _as_given(value: Any) -> Any:
    if isinstance(value, tuple):
        return (list if isinstance(value, Several) else tuple)(map(_as_given, value))
    return value.item() if isinstance(value, np.generic) else value


def _code(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_code, value)))
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _end(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if not value or not all(isinstance(column, Hashable) for column in value):
        raise ValueError(f"a list of columns must hold their names or positions, not {value!r}")
    return Several(value) if len(value) > 1 else value[0]


def _columns(value: Any) -> tuple[Any, ...]:
    is_ordered = isinstance(value, Iterable) and not isinstance(value, str | bytes | set | dict)
    chosen = tuple(value) if is_ordered else ()
    if len(chosen) not in (2, 3) or any(isinstance(weight, list) for weight in chosen[2:]):
        raise ValueError(
            f"columns must be (source, target) or (source, target, weight), by name or position, not {value!r}"
        )
    return tuple(map(_end, chosen))


def _two_mode(value: Any) -> Hashable:
    if isinstance(value, bool | np.bool_) or not isinstance(value, Hashable | list):
        raise ValueError(f'two_mode must be the column of the vertices, "rows" or "columns", not {value!r}')
    return _end(value)


def _header(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"header must be True, False or None, not {value!r}")
    return bool(value)


def _mutual(value: Any) -> bool | None:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"mutual must be True or False, not {value!r}")
    return bool(value) or None


def _weights(value: Any) -> bool | str | None:
    if isinstance(value, bool | np.bool_):
        return bool(value) or None
    if not (isinstance(value, str) and value in _WEIGHINGS):
        raise ValueError(
            f'weights must be True, False or one of "count", "sum" and "absolute", not {value!r}; '
            "columns=(source, target, weight) names a column"
        )
    return value


def _delimiter(value: Any) -> str:
    if not (isinstance(value, str) and value and set(value).isdisjoint('"\r\n\0')):
        raise ValueError(f'delimiter must be text without quotes or line breaks, such as ";", not {value!r}')
    return value


def _split(value: Any) -> str:
    if not (isinstance(value, str) and value):
        raise ValueError(f'split must be the text between the names in a cell, such as ";", not {value!r}')
    return value


def _missing(value: Any) -> tuple[str, ...]:
    texts = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
    if not all(isinstance(text, str | numbers.Integral) and not isinstance(text, bool) for text in texts):
        raise ValueError(f'missing must be the texts that stand for no id, such as ["NA"], not {value!r}')
    return tuple(map(str, texts))


def _vertices_on(value: Any) -> Hashable:
    if isinstance(value, bool) or not isinstance(value, Hashable):
        raise ValueError(f"vertices_on must be the name or the position of a column, not {value!r}")
    return value


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "format": str,
    "delimiter": _delimiter,
    "header": _header,
    "two_mode": _two_mode,
    "columns": _columns,
    "split": _split,
    "missing": _missing,
    "vertices_on": _vertices_on,
    "weights": _weights,
    "min_weight": checked_min_weight,
    "mutual": _mutual,
}


def asked_reading(**options: Any) -> Reading:
    """The options of a call, validated as far as that does not depend on the source."""
    checked: dict[str, Any] = {name: _CHECKS[name](value) for name, value in options.items() if value is not None}
    asked = Reading(**checked)
    if asked.two_mode is not None and (asked.mutual or asked.weights in ("sum", "absolute")):
        other = Reading(mutual=True) if asked.mutual else Reading(weights=asked.weights)
        raise ValueError(f"two_mode links vertices both ways and counts what they share, so it takes no {other}")
    return asked
