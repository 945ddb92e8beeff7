"""Pure functions from results to plotly figures.

Every figure has a title, labelled axes and a sentence on how to read it. Large results are aggregated first,
so that none holds more than about 20,000 points, and the sentence says what was left out. Hover text gives
counts exactly.

Examples
--------
>>> import kclique_core as kc
>>> from kclique_widgets import figures
>>> graph = kc.datasets.load("karate")
>>> figures.density_per_round(kc.peel(graph, 3)).layout.meta["title"]
'Density per round'
"""

from ._counts import core_numbers, count_against_degree, count_distribution, spectrum
from ._experiments import (
    approximate_peeling_density,
    approximate_peeling_times,
    orientation_out_degrees,
    orientation_times,
    parallelism_times,
    sampling_errors,
    sampling_times,
    thread_scaling,
)
from ._networks import dense_subgraph, network, peeling_round
from ._rounds import density_per_round, peeled_per_round, round_sizes
from ._steps import recursion_tree, step
from ._style import template

__all__ = [
    "approximate_peeling_density",
    "approximate_peeling_times",
    "core_numbers",
    "count_against_degree",
    "count_distribution",
    "dense_subgraph",
    "density_per_round",
    "network",
    "orientation_out_degrees",
    "orientation_times",
    "parallelism_times",
    "peeled_per_round",
    "peeling_round",
    "recursion_tree",
    "round_sizes",
    "sampling_errors",
    "sampling_times",
    "spectrum",
    "step",
    "template",
    "thread_scaling",
]
