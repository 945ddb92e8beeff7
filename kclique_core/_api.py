"""Where each public name is defined. The package imports this when one is first used."""

from . import datasets
from ._analyses.approximation import approximate_count
from ._analyses.chance import against_chance, rewire
from ._analyses.counting import count, count_per_edge, count_per_vertex, spectrum, spectrum_per_vertex
from ._analyses.forecasting import forecast
from ._analyses.groups.communities import communities
from ._analyses.groups.dense_groups import dense_groups
from ._analyses.groups.densest import densest
from ._analyses.groups.natural import natural_groups
from ._analyses.groups.nuclei import nucleus, truss
from ._analyses.listing import clique_batches, cliques, largest_clique, maximal_cliques
from ._analyses.options import available_threads
from ._analyses.orientation import orient
from ._analyses.peeling import approximate_peel, peel
from ._analyses.sampling import estimate
from ._errors import Cancelled, GraphFormatError, LimitError, TwoModeError, VertexTableError
from ._graph import Graph
from ._groups import Groups, Nucleus
from ._io import FORMATS, Limits, Preview, load, preview, save
from ._report import Report
from ._results import DenseSubgraph, Estimate, Orientation, Peeling
