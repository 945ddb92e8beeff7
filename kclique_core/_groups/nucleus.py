"""`Nucleus`: the cores of a graph's r-cliques, and its tree of nested groups."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import pandas as pd

from .._results import Summarised, editable_copy
from .groups import Groups


class Nucleus(Summarised):
    """The (r, s) nucleus decomposition of a graph.

    Attributes
    ----------
    r, s
        r-cliques were peeled by the number of s-cliques that contain them.
    """

    def __init__(self, r: int, s: int, cores: pd.DataFrame, groups: Groups | Callable[[], Groups]) -> None:
        self._r, self._s, self._cores = r, s, cores
        self._groups = groups
        self._lock = threading.Lock()

    @property
    def r(self) -> int:
        return self._r

    @property
    def s(self) -> int:
        return self._s

    @property
    def cores(self) -> pd.DataFrame:
        """A row per r-clique, in the graph's order: ``vertex_1`` to ``vertex_r``, its s-``cliques`` and ``core``."""
        return editable_copy(self._cores)

    @property
    def groups(self) -> Groups:
        """The tree of nuclei, highest level first and then largest first.

        It is found on first use, under the `threads`, `progress` and `cancel` that `nucleus` was given.
        """
        with self._lock:
            if not isinstance(self._groups, Groups):
                self._groups = self._groups()
            return self._groups

    def __reduce__(self) -> tuple[Any, ...]:
        return Nucleus, (self._r, self._s, self._cores, self.groups)

    def _summary(self) -> dict[str, object]:
        cores = self._cores["core"].to_numpy()
        return {"r": self._r, "s": self._s, "r_cliques": len(cores), "max_core": int(cores.max(initial=0))}
