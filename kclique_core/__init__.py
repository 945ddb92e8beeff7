"""Count, list, sample and peel k-cliques, exactly and on all cores.

>>> import kclique_core as kc
>>> kc.count([("a", "b"), ("b", "c"), ("c", "a")], 3)
1

The names in ``__all__`` are the public API. Whatever starts with an underscore is private.
"""

import importlib
from typing import TYPE_CHECKING

from . import _moved

if TYPE_CHECKING:
    from ._api import *  # noqa: F403

__version__ = "0.2.0"

__all__ = [
    "FORMATS",
    "Cancelled",
    "DenseSubgraph",
    "Estimate",
    "Graph",
    "GraphFormatError",
    "Groups",
    "LimitError",
    "Limits",
    "Nucleus",
    "Orientation",
    "Peeling",
    "Preview",
    "Report",
    "TwoModeError",
    "VertexTableError",
    "against_chance",
    "approximate_count",
    "approximate_peel",
    "available_threads",
    "clique_batches",
    "cliques",
    "communities",
    "count",
    "count_per_edge",
    "count_per_vertex",
    "datasets",
    "dense_groups",
    "densest",
    "estimate",
    "forecast",
    "largest_clique",
    "load",
    "maximal_cliques",
    "natural_groups",
    "nucleus",
    "orient",
    "peel",
    "preview",
    "rewire",
    "save",
    "spectrum",
    "spectrum_per_vertex",
    "truss",
]

_moved.register()

if not TYPE_CHECKING:  # or a type checker would accept every misspelt name

    def __getattr__(name: str) -> object:
        """Import on first use, so that the command is in charge of Ctrl-C before numba and pandas load."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value = getattr(importlib.import_module("._api", __name__), name)
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
