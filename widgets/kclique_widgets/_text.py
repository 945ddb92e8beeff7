"""Numbers and users' labels as text."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

ORIENTATION_NAMES = {
    "auto": "Automatic",
    "degree": "Degree",
    "kcore": "k-core",
    "goodrich_pszona": "Goodrich-Pszona",
    "barenboim_elkin": "Barenboim-Elkin",
    "original": "Original order",
}


def exact(number: Any) -> str:
    """An integer of any size, with every digit."""
    return f"{int(number):,}"


def rounded(number: float) -> str:
    """A measurement, to as many digits as a reader can use."""
    if not abs(number) < 1e12:
        return f"{number:.4g}"
    if abs(number) >= 1e5:
        return f"{number:,.0f}"
    return f"{number:,.2f}".rstrip("0").rstrip(".") if abs(number) >= 1 else f"{number:.3g}"


def amount(number: Any, one: str, many: str = "") -> str:
    """For example "1 vertex" or "2,048 vertices"."""
    return f"{exact(number)} {one if number == 1 else many or one + 's'}"


def n_vertices(number: Any) -> str:
    return amount(number, "vertex", "vertices")


def shortened(label: object, width: int) -> str:
    text = str(label)
    return text if len(text) <= width else text[: width - 1] + "…"


def percent(share: float) -> str:
    """Never 0% or 100% unless that is exact."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def times(ratio: float) -> str:
    """To two digits, as in "140 times"."""
    return f"{roughly(float(f'{ratio:.2g}')) if ratio >= 10 else f'{ratio:.2g}'} times"


def duration(seconds: float) -> str:
    """A forecast, in its largest unit."""
    for unit, length in (("year", 31_557_600), ("day", 86_400), ("hour", 3600)):
        if seconds >= 2 * length:
            return "centuries" if seconds > 200 * 31_557_600 else f"about {amount(round(seconds / length), unit)}"
    return f"about {amount(max(1, round(seconds / 60)), 'minute')}"


def roughly(number: float) -> str:
    """An estimated count, in powers of ten once it is too long to read."""
    if number < 1e12 or not np.isfinite(number):
        return f"{number:,.0f}"
    digits, power = f"{number:.2e}".split("e+")
    return f"{digits} × 10{power.translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))}"


def listed(labels: Iterable[object]) -> str:
    """Names with commas between them. One that holds a comma itself is quoted."""
    return ", ".join(f"“{name}”" if "," in name else name for name in map(str, labels))


def for_html(text: object) -> str:
    return html.escape(str(text))


def for_plotly(text: object) -> str:
    """Plotly reads tags, and TeX between dollar signs, but would show ``&quot;`` as it stands."""
    return html.escape(str(text), quote=False).replace("$", "&#36;")


def positions_of(index: pd.Index, labels: Iterable[Any]) -> np.ndarray:
    """Where each label is in `index`, or -1. A tuple is one label."""
    wanted = labels if isinstance(labels, pd.Index) else pd.Index(list(labels), tupleize_cols=False)
    return index.get_indexer(wanted) if len(wanted) else np.empty(0, np.intp)
