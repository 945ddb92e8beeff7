"""Two-mode data: memberships, and their projection onto the vertices that share an item."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ..._engine.running.memory import require_memory
from ..request import Edges, Request, shown
from .checks import check_labels
from .labels import in_label_order, is_text, typed_labels

_PAIRS_PER_STEP = 2**23  # between two chances to cancel
_BYTES_PER_EDGE = 64  # until the graph is built
_SIDE_NAMES = ("bipartite", "type")  # as networkx and igraph mark the two sets


def _over(
    members: np.ndarray, items: np.ndarray, labels: Sequence[Hashable], attributes: pd.DataFrame | None = None
) -> Edges:
    return in_label_order(members, [], labels, None, attributes)._replace(targets=items)


def incidence(
    rows: np.ndarray,
    columns: np.ndarray,
    row_labels: Sequence[Hashable] | pd.RangeIndex,
    column_labels: Sequence[Hashable] | pd.RangeIndex,
    request: Request,
) -> Edges:
    """The memberships that the entries of a matrix stand for."""
    members, items, labels = (rows, columns, row_labels) if request.takes_rows() else (columns, rows, column_labels)
    if isinstance(labels, pd.RangeIndex):
        return Edges(members, items, labels)
    if len(set(labels)) < len(labels):
        twin = next(label for label, repeated in zip(labels, pd.Index(labels).duplicated(), strict=True) if repeated)
        raise request.error(f"the matrix has the label {shown(twin)} twice", "Give each vertex its own")
    return _over(members, items, labels)


def memberships(edges: Edges, request: Request, *, from_text: bool) -> Edges:
    """Rows of a vertex and an item that were numbered together, with labels for the vertices alone."""
    check_labels(edges, request)
    members, used = pd.factorize(edges.sources)
    labels = edges.labels[used]
    return _over(
        members, edges.targets, typed_labels(labels.tolist()) if from_text and is_text(labels) else labels.tolist()
    )


def one_side(edges: Edges, is_second: np.ndarray, request: Request) -> Edges:
    """The memberships in a graph whose vertices are marked as the first or the second set."""
    is_member = is_second != request.takes_rows()
    forward = is_member[edges.sources]
    if (inside := forward == is_member[edges.targets]).any():
        one, other = (shown(edges.labels[ends[inside.argmax()]]) for ends in edges[:2])
        raise request.error(f"{one} and {other} are linked, but in the same set", "Remove the link, or omit two_mode")
    members, items = np.where(forward, *edges[:2]), np.where(forward, edges.targets, edges.sources)
    attributes = None if edges.attributes is None else edges.attributes[is_member].reset_index(drop=True)
    return _over((np.cumsum(is_member) - 1)[members], items, edges.labels[is_member].tolist(), attributes)


def marked_side(edges: Edges, request: Request) -> Edges:
    """The memberships in a graph in which an attribute tells the two sets apart."""
    for name in _SIDE_NAMES:
        if edges.attributes is not None and name in edges.attributes:
            marks = edges.attributes[name]
            if marks.notna().all() and set(marks.tolist()) <= {0, 1}:
                edges = edges._replace(attributes=edges.attributes.drop(columns=name))
                return one_side(edges, marks.to_numpy(bool), request)
    raise request.error(
        "two_mode was given, but nothing tells the two sets apart",
        "Give each vertex the attribute bipartite, 0 for rows or 1 for columns, or pass a table of memberships",
    )


def project(found: Edges, request: Request) -> Edges:
    """Link the vertices that share an item. The weight is the number shared."""
    from scipy import sparse

    n = len(found.labels)
    items, distinct = pd.factorize(found.targets)
    belongs = sparse.csr_array((np.ones(len(items), bool), (found.sources, items)), shape=(n, len(distinct)))
    belongs = belongs.astype(np.int32)  # only now, so that a repeated membership counts once
    sizes = np.bincount(belongs.indices, minlength=len(distinct))
    n_pairs = int((sizes * (sizes - 1.0)).sum()) // 2
    largest = f"its largest item has {sizes.max(initial=0):,} members"
    request.check("edges", n_pairs, f" once projected ({largest})")
    require_memory(
        _BYTES_PER_EDGE * min(n_pairs, n * (n - 1) // 2),
        f"projecting {request.name} ({largest})",
        "Leave out the largest items.",
    )
    holds = belongs.T.tocsr()
    work = np.cumsum(belongs @ sizes) // _PAIRS_PER_STEP
    starts = np.flatnonzero(np.diff(work, prepend=-1)).tolist()
    parts = [np.empty((3, 0), np.int32)]
    for first, last in zip(starts, [*starts[1:], n], strict=False):
        request.monitor.check()
        shared = sparse.triu(belongs[first:last] @ holds, first + 1, format="coo")
        parts.append(np.array([shared.row + first, shared.col, shared.data], np.int32))
    sources, targets, counts = np.concatenate(parts, axis=1)
    request.note(f"Linked the vertices that share any of {len(distinct):,} items.")
    return found._replace(sources=sources, targets=targets, weights=counts.astype(np.int64))
