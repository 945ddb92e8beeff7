"""Count, list, sample and peel k-cliques, exactly and on all cores.

>>> import kclique_core as kc
>>> kc.count([("a", "b"), ("b", "c"), ("c", "a")], 3)
1

The names in ``__all__`` are the public API. Whatever starts with an underscore is private.
"""

from . import datasets
from ._analyses.counting import count, count_per_edge, count_per_vertex, spectrum
from ._analyses.densest import densest
from ._analyses.listing import clique_batches, cliques, largest_clique, maximal_cliques
from ._analyses.orientation import orient
from ._analyses.peeling import approximate_peel, peel
from ._analyses.sampling import estimate
from ._errors import Cancelled, GraphFormatError, LimitError
from ._graph import Graph
from ._io import FORMATS, Limits, Preview, load, preview, save
from ._report import Report
from ._results import DenseSubgraph, Estimate, Orientation, Peeling

__version__ = "0.1.0"

__all__ = [
    "FORMATS",
    "Cancelled",
    "DenseSubgraph",
    "Estimate",
    "Graph",
    "GraphFormatError",
    "LimitError",
    "Limits",
    "Orientation",
    "Peeling",
    "Preview",
    "Report",
    "approximate_peel",
    "clique_batches",
    "cliques",
    "count",
    "count_per_edge",
    "count_per_vertex",
    "datasets",
    "densest",
    "estimate",
    "largest_clique",
    "load",
    "maximal_cliques",
    "orient",
    "peel",
    "preview",
    "save",
    "spectrum",
]
