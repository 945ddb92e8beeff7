"""How exact numbers reach the user."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from .._engine.counting.exact import exact_sum


def count_column(counts: np.ndarray) -> np.ndarray:
    """int64 where the sum fits, so that the user's ``.sum()`` cannot wrap; otherwise Python integers."""
    return counts.astype(np.int64 if exact_sum(counts) < 2**63 else object, copy=False)


def count_series(counts: np.ndarray, index: pd.Index, name: str | None) -> pd.Series:
    column = count_column(counts)
    return pd.Series(column, index, dtype=column.dtype, name=name, copy=False)


def to_float(value: Fraction | int) -> float:
    """The nearest float, or infinity beyond 1.8e308."""
    try:
        return float(value)
    except OverflowError:
        return math.inf


def ratios(counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The nearest float to each quotient."""
    if counts.max(initial=0) < 2**53:
        return counts.astype(float) / sizes
    return np.array([to_float(Fraction(*pair)) for pair in zip(counts.tolist(), sizes.tolist(), strict=True)])


def to_float_above(value: Fraction | int) -> float:
    """A float that is not below the value, for bounds."""
    nearest = to_float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)
