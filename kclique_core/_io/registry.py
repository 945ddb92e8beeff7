"""The formats by name, and the reader of each."""

from __future__ import annotations

from collections.abc import Callable

from .formats.adjlist_and_sif import read_adjacency_list, read_sif
from .formats.bibliography import read_bibliography
from .formats.binary.excel import read_excel
from .formats.binary.matlab import read_mat
from .formats.binary.parquet_and_numpy import read_npy, read_npz, read_parquet
from .formats.dimacs import read_dimacs
from .formats.documents.cx import read_cx
from .formats.documents.gdf import read_gdf
from .formats.documents.gml import read_gml
from .formats.documents.graphviz import read_dot
from .formats.documents.neo4j import read_neo4j_csv
from .formats.documents.node_link import read_node_link
from .formats.documents.xml_graphs import read_gexf, read_graphml, read_xgmml
from .formats.graph6 import read_graph6
from .formats.ligra import read_ligra
from .formats.matrix_market import read_matrix_market
from .formats.metis import read_metis
from .formats.pajek import read_pajek
from .formats.ucinet import read_dl
from .request import Edges, Request
from .streams.archives import Source
from .tables.reader import read_table

READERS: dict[str, Callable[[Source, Request], Edges]] = {
    "edgelist": read_table,
    "csv": read_table,
    "tsv": read_table,
    "matrix": read_table,
    "adjlist": read_adjacency_list,
    "sif": read_sif,
    "excel": read_excel,
    "parquet": read_parquet,
    "npy": read_npy,
    "npz": read_npz,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "dimacs": read_dimacs,
    "pajek": read_pajek,
    "ligra": read_ligra,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "json": read_node_link,
    "cx": read_cx,
    "xgmml": read_xgmml,
    "mat": read_mat,
    "dl": read_dl,
    "dot": read_dot,
    "gdf": read_gdf,
    "graph6": read_graph6,
    "neo4j": read_neo4j_csv,
    "bibliography": read_bibliography,
}
FORMATS: tuple[str, ...] = (*READERS, "kcg")
TEXT_TABLES = ("edgelist", "csv", "tsv", "matrix")
WITH_COLUMNS = (*TEXT_TABLES, "excel", "bibliography", "parquet", "npy", "npz")
WITH_TWO_MODES = (*WITH_COLUMNS, "adjlist", "mtx", "pajek", "mat", "dl")  # the others know nothing of `two_mode`

_ALIASES = {"xlsx": "excel", "matrixmarket": "mtx", "nodelink": "json", "adjacencymatrix": "matrix"}
_ALIASES |= {"cx2": "cx", "matlab": "mat", "ucinet": "dl", "graphviz": "dot", "gv": "dot"}
_ALIASES |= dict.fromkeys(("ris", "medline"), "bibliography")
_ALIASES |= dict.fromkeys(("sparse6", "g6", "s6"), "graph6")


def format_name(format: object) -> str | None:
    """Validate the `format` option."""
    if format is None:
        return None
    name = "".join(filter(str.isalnum, format.lower())) if isinstance(format, str) else ""
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return name
