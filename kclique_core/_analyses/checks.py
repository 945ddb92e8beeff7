"""Checks of arguments, with errors that name the valid choices."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any


def whole_number(name: str, value: Any, least: int) -> int:
    problem = f"{name} must be a whole number of at least {least}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(problem)
    if not isinstance(value, numbers.Integral) or value < least:
        raise ValueError(problem)
    return int(value)


def positive_number(name: str, value: Any, *, or_zero: bool = False) -> float:
    problem = f"{name} must be a finite number {'of at least' if or_zero else 'above'} 0, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(problem)
    if not math.isfinite(value) or value < 0 or (value == 0 and not or_zero):
        raise ValueError(problem)
    return float(value)


def seconds_allowed(time_limit: Any) -> float:
    unlimited = time_limit is None or time_limit == math.inf
    return math.inf if unlimited else positive_number("time_limit", time_limit, or_zero=True)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose one of {', '.join(choices)}")
    return value
