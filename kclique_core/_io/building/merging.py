"""What `mutual` and `weights="sum"` make of the rows that list one edge."""

from __future__ import annotations

import numpy as np

from ..._engine.running.memory import require_memory
from ..request import Edges, Request

_BYTES_PER_ROW = 48


def pair_keys(sources: np.ndarray, targets: np.ndarray, n: int) -> np.ndarray:
    """One number for each ordered pair."""
    require_memory(_BYTES_PER_ROW * len(sources), f"comparing {len(sources):,} rows", "Load it without that option.")
    return sources.astype(np.int64) * n + targets


def mutual_rows(edges: Edges, request: Request) -> Edges:
    """The rows whose reverse is listed too."""
    sources, targets, n = edges.sources, edges.targets, len(edges.labels)
    keep = np.isin(pair_keys(sources, targets, n), pair_keys(targets, sources, n))
    request.one_way_rows = len(keep) - int(np.count_nonzero(keep))
    request.note(f"Dropped {request.one_way_rows:,} of the rows, whose edges are listed in one direction only.")
    weights = None if edges.weights is None else edges.weights[keep]
    return edges._replace(sources=sources[keep], targets=targets[keep], weights=weights)


def summed(edges: Edges) -> Edges:
    """Each row with the total weight of its edge, which is missing only if every weight is."""
    assert edges.weights is not None
    ends = np.minimum(edges.sources, edges.targets), np.maximum(edges.sources, edges.targets)
    edge = np.unique(pair_keys(*ends, len(edges.labels)), return_inverse=True)[1]
    known = ~np.isnan(edges.weights)
    totals = np.where(np.bincount(edge, known) > 0, np.bincount(edge, np.where(known, edges.weights, 0)), np.nan)
    return edges._replace(weights=totals[edge])
