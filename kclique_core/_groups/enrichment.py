"""Which terms, or values of an attribute, a group has more of than chance would give it.

Only the pairs of a group and a term that share a vertex are ever formed. Vertices without a term are left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import gammaln

from .._engine.groups.memberships import Memberships
from .matching import incidence

_NEGLIGIBLE = 1e-17
_PAIRS_AT_ONCE = 1 << 19


class Tests:
    """The hypergeometric test of each group against each term, from the code of a term and a vertex that has it."""

    def __init__(self, groups: Memberships, codes: np.ndarray, vertices: np.ndarray, terms: pd.Index, n: int) -> None:
        self._members, self._terms = incidence(*groups.pairs(), len(groups), n), terms
        self._terms_of = incidence(codes, vertices, len(terms), n).T.tocsr()
        n_terms = np.diff(self._terms_of.indptr).astype(np.int64)
        self._total, self._n_tests = int(np.count_nonzero(n_terms)), len(groups) * len(terms)
        self._sizes = self._members @ np.minimum(n_terms, 1)
        self._having = np.bincount(self._terms_of.indices, minlength=len(terms))
        self._most_pairs = np.minimum(self._members @ n_terms, len(terms))
        self._log_factorials = gammaln(np.arange(self._total + 1) + 1)

    def most_enriched(self, index: pd.Index) -> pd.DataFrame:
        """The table of `Groups.describe`."""
        found = []
        for group, code, count, chance in self._pairs():
            order = np.lexsort((code, -count, chance.round(9), group))
            best = order[np.diff(group[order], prepend=-1) > 0]
            found.append((group[best], code[best], count[best], chance[best]))
        group, code, count, chance = map(np.concatenate, zip(*found, strict=True))
        values = pd.Series(self._terms.take(code), index[group])
        table = pd.DataFrame(
            {
                "value": values if len(group) == len(index) else values.astype(object),  # or integers become floats
                **self._shares(group, code, count),
                "p_value": np.minimum(1.0, np.exp(chance) * self._n_tests),
            }
        ).reindex(index)
        return table.fillna({"count": 0}).astype({"count": np.int64})

    def discoveries(self, max_q: float) -> pd.DataFrame:
        """The table of `Groups.enrichment`.

        A q-value is the least p × tests / rank from its own rank on. A pair whose p is above `max_q` can bring none
        down to that, so it is never ranked. SciPy's ``false_discovery_control`` would need every pair.
        """
        found = [[part[np.exp(pairs[-1]) <= max_q] for part in pairs] for pairs in self._pairs()]
        group, code, count, chance = map(np.concatenate, zip(*found, strict=True))
        p, q, ranked = np.exp(chance), np.empty(len(chance)), np.argsort(chance)[::-1]
        q[ranked] = np.minimum.accumulate(p[ranked] * self._n_tests / np.arange(len(p), 0, -1)).clip(max=1)
        kept = np.flatnonzero(q <= max_q)
        kept = kept[np.lexsort((code[kept], chance[kept].round(9), group[kept]))]
        group, code = group[kept], code[kept]
        columns = {"group": group + 1, "term": pd.Series(self._terms.take(code))}
        return pd.DataFrame(columns | self._shares(group, code, count[kept]) | {"p_value": p[kept], "q_value": q[kept]})

    def _shares(self, group: np.ndarray, code: np.ndarray, count: np.ndarray) -> dict[str, np.ndarray]:
        return {"count": count, "share": count / self._sizes[group], "graph_share": self._having[code] / self._total}

    def _pairs(self) -> Iterator[tuple[np.ndarray, ...]]:
        """Some groups at a time: the group, the term's code, the members that have it, and the logarithm of p."""
        cuts = np.flatnonzero(np.diff(self._most_pairs.cumsum() // _PAIRS_AT_ONCE)) + 1
        for first, last in pairwise([0, *cuts.tolist(), len(self._sizes)]):
            pairs = (self._members[first:last] @ self._terms_of).tocoo()
            group, code, count = (part.astype(np.int64) for part in (pairs.row + first, pairs.col, pairs.data))
            yield group, code, count, self._log_tails(count, self._sizes[group], self._having[code])

    def _log_tails(self, count: np.ndarray, size: np.ndarray, having: np.ndarray) -> np.ndarray:
        """The logarithm of the chance that `size` random vertices include `count` or more of the `having`.

        SciPy's tails underflow to 0 for clear groups, which leaves their terms unranked, and its logarithmic ones take
        a Python loop.
        """
        tails, lacking = np.zeros(len(count)), self._total - having
        high = count * self._total >= size * having
        tails[high] = self._log_far_tails(count[high], size[high], having[high])
        low = ~high & (size - count < lacking)  # fewer that have it are more that lack it
        tails[low] = np.log1p(-np.exp(self._log_far_tails((size - count + 1)[low], size[low], lacking[low])))
        return tails.clip(max=0)

    def _log_far_tails(self, count: np.ndarray, size: np.ndarray, having: np.ndarray) -> np.ndarray:
        """The same where each count is at least its mean, so that the terms fall and their sum soon settles."""
        total, choose = self._total, self._log_choose
        first = choose(having, count) + choose(total - having, size - count) - choose(total, size)
        sums, terms, going = np.ones(len(count)), np.ones(len(count)), np.arange(len(count))
        x, size, having = count.astype(float), size.astype(float), having.astype(float)
        while len(going):
            terms = terms * (having - x) * (size - x) / ((x + 1) * (total - having - size + x + 1))
            sums[going] += terms
            kept = terms > _NEGLIGIBLE
            going, terms, x, size, having = going[kept], terms[kept], x[kept] + 1, size[kept], having[kept]
        return first + np.log(sums)

    def _log_choose(self, total: np.ndarray | int, chosen: np.ndarray) -> np.ndarray:
        return self._log_factorials[total] - self._log_factorials[chosen] - self._log_factorials[total - chosen]
