"""Which value of an attribute a group has more of than chance would give it."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import gammaln

_NEGLIGIBLE = 1e-17


def _log_choose(total: np.ndarray | int, chosen: np.ndarray) -> np.ndarray:
    return gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)


def _log_tails(count: np.ndarray, size: np.ndarray, having: np.ndarray, total: int) -> np.ndarray:
    """The logarithm of the chance that `size` of `total` vertices include `count` or more of the `having`.

    SciPy's tails underflow to 0 for clear groups, which leaves their values unranked, and its logarithmic ones take
    a Python loop. Each count is at least its mean, so the terms fall, and their sum soon settles.
    """
    first = _log_choose(having, count) + _log_choose(total - having, size - count) - _log_choose(total, size)
    sums, terms, going = np.ones(len(count)), np.ones(len(count)), np.arange(len(count))
    x, size, having = count.astype(float), size.astype(float), having.astype(float)
    while len(going):
        terms = terms * (having - x) * (size - x) / ((x + 1) * (total - having - size + x + 1))
        sums[going] += terms
        kept = terms > _NEGLIGIBLE
        going, terms, x, size, having = going[kept], terms[kept], x[kept] + 1, size[kept], having[kept]
    return first + np.log(sums)


def most_enriched(groups: np.ndarray, vertices: np.ndarray, attribute: pd.Series, index: pd.Index) -> pd.DataFrame:
    """The table of `Groups.describe`, from each membership's group and vertex."""
    try:
        codes, values = pd.factorize(attribute)
    except TypeError:  # lists, say
        codes, values = pd.factorize(attribute.map(str, na_action="ignore"))
    having, total = np.bincount(codes[codes >= 0], minlength=len(values)), int(np.count_nonzero(codes >= 0))
    known = codes[vertices] >= 0
    sizes = np.bincount(groups[known], minlength=len(index))
    keys, counts = np.unique(groups[known].astype(np.int64) << 32 | codes[vertices[known]], return_counts=True)
    group, code = keys >> 32, keys & 0xFFFFFFFF

    common = counts * total >= sizes[group] * having[code]  # true of at least one value in every group
    group, code, counts = group[common], code[common], counts[common]
    chances = _log_tails(counts, sizes[group], having[code], total)
    order = np.lexsort((-counts, chances.round(9), group))
    best = order[np.diff(group[order], prepend=-1) > 0]
    group, code, counts = group[best], code[best], counts[best]
    chosen = pd.Series(values.take(code), index[group])
    table = pd.DataFrame(
        {
            "value": chosen if len(best) == len(index) else chosen.astype(object),  # or integers would become floats
            "count": counts,
            "share": counts / sizes[group],
            "graph_share": having[code] / total,
            "p_value": np.minimum(1.0, np.exp(chances[best]) * len(index) * len(values)),
        }
    ).reindex(index)
    return table.fillna({"count": 0}).astype({"count": np.int64})
