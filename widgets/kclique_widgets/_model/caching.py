"""A cache that does not keep a large graph alive."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

Owner = TypeVar("Owner")
Value = TypeVar("Value")


def per_object(function: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Remember the function's value for as long as its argument exists."""
    values: weakref.WeakKeyDictionary[Owner, Value] = weakref.WeakKeyDictionary()

    @functools.wraps(function)
    def cached(owner: Owner) -> Value:
        if owner not in values:
            values[owner] = function(owner)
        return values[owner]

    return cached
