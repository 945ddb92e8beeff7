"""Chooses what the map draws: the whole network, or of a large one the groups alone, or one part of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

import kclique_core as kc

from .._model import vertices
from .._model.grouping import Found
from .._text import amount, listed, n_vertices, shortened
from .discs import pack
from .layout import Layout, lay_out

MOST_EDGES = 150_000
MOST_VERTICES = 250_000
MOST_IN_A_PART = 3000

_LINKS_PER_GROUP = 4
_MOST_NAMED = 3
_NO_VERTICES = np.empty(0, np.intp)


@dataclass(frozen=True, eq=False)
class Scene:
    """A drawing of the "whole" graph, an "overview" of its groups, or a "part" of it.

    `positions` are ascending places in the graph's labels, and `edges` pairs of places in `positions`. `home` has each
    vertex's place in `numbers`, the groups that have a disc, or -1. `links` are rows of two such places and a count.
    """

    kind: str
    graph: kc.Graph
    found: Found | None
    numbers: list[int]
    layout: Layout
    positions: np.ndarray = field(default_factory=lambda: _NO_VERTICES)
    home: np.ndarray = field(default_factory=lambda: _NO_VERTICES)
    edges: np.ndarray = field(default_factory=lambda: _NO_VERTICES)
    links: np.ndarray = field(default_factory=lambda: _NO_VERTICES)
    note: str = ""

    def drawn(self, positions: Any) -> np.ndarray:
        """The places in this scene of those of the vertices that it draws."""
        return np.flatnonzero(np.isin(self.positions, np.asarray(positions, np.intp)))

    def data(self) -> dict[str, Any]:
        """For the page. Bytes are little-endian arrays of 32-bit numbers."""
        layout, found = self.layout, self.found
        shared = _NO_VERTICES if found is None else np.flatnonzero(found.n_groups_of > 1)
        return {
            "kind": self.kind,
            "note": self.note,
            "noun": "Group" if found is None else found.kind.noun,
            "spacing": layout.spacing,
            "xy": np.column_stack((layout.points.real, layout.points.imag)).astype("<f4").tobytes(),
            "positions": integers(self.positions),
            "home": integers(self.home),
            "edges": integers(self.edges),
            "links": integers(self.links),
            "shared": integers(self.drawn(shared)),
            "names": [shortened(name, 80) for name in vertices.names(self.graph, self.positions)],
            "regions": [
                {"number": number, "x": centre.real, "y": centre.imag, "radius": radius}
                for number, centre, radius in zip(
                    self.numbers, layout.centres.tolist(), layout.radii.tolist(), strict=True
                )
            ],
        }


def integers(values: Any) -> bytes:
    return np.asarray(values, "<i4").tobytes()


def fits(graph: kc.Graph) -> bool:
    return graph.m <= MOST_EDGES and graph.n <= MOST_VERTICES


def opening_scene(graph: kc.Graph, found: Found | None, unlisted: int | None = None) -> Scene:
    """If the graph is drawn whole, the `unlisted` group gets a disc as well, with all of its members."""
    return _whole(graph, found, unlisted) if fits(graph) else _overview(graph, found)


def _whole(graph: kc.Graph, found: Found | None, unlisted: int | None) -> Scene:
    matrix = vertices.adjacency(graph)
    numbers, home = ([], np.full(graph.n, -1)) if found is None else (found.listed, found.home.copy())
    if found is not None and unlisted is not None:
        home[found.members(unlisted)] = len(numbers)
        numbers = [*numbers, unlisted]
    layout = lay_out(matrix, home, len(numbers))
    return Scene("whole", graph, found, numbers, layout, np.arange(graph.n), home, _edges(matrix))


def _overview(graph: kc.Graph, found: Found | None) -> Scene:
    note = "This network is too large to draw whole"
    if found is None or not found.listed:
        nothing = Layout(np.empty(0, complex), np.empty(0, complex), np.empty(0), 1.0)
        note += ", so the map shows its groups once there are any. Find a vertex to see those around it."
        return Scene("overview", graph, found, [], nothing, note=note)
    membership = found.membership
    links = (membership @ vertices.adjacency(graph) @ membership.T).toarray()
    np.fill_diagonal(links, 0)
    radii = np.diff(membership.indptr) ** 0.4
    layout = Layout(np.empty(0, complex), pack(1.15 * radii + 0.3 * np.median(radii), links), radii, 1.0)
    strongest = np.zeros(links.shape, bool)
    np.put_along_axis(strongest, np.argsort(-links, axis=1)[:, :_LINKS_PER_GROUP], True, axis=1)
    pairs = np.argwhere(np.triu((strongest | strongest.T) & (links > 0)))
    rows = np.column_stack((pairs, links[pairs[:, 0], pairs[:, 1]]))
    note += ", so these are its groups and their strongest links. Click one to open it."
    return Scene("overview", graph, found, found.listed, layout, links=rows, note=note)


def part_around(
    graph: kc.Graph, found: Found | None, group: int | None, selected: Any = (), most_edges: int = MOST_EDGES
) -> Scene:
    """The members of a group, or else the selected vertices, among their closest neighbours."""
    matrix, selected = vertices.adjacency(graph), np.asarray(selected, np.intp)
    members = selected if found is None or group is None else found.members(group)
    reached = np.bincount(matrix[members].indices, minlength=graph.n)
    core = members[np.argsort(-reached[members], kind="stable")[:MOST_IN_A_PART]]
    reached[members] = 0
    around = np.flatnonzero(reached)
    among = np.bincount(matrix[around[:20_000]].indices, minlength=graph.n)[around]
    room = 600 if group is None else int(np.clip(len(core) // 2, 30, 300))
    closest = around[np.lexsort((-among, -reached[around]))[:room]]
    positions = np.unique(np.concatenate((core, closest, selected[:MOST_IN_A_PART])))

    numbers = np.zeros(len(positions), np.intp)
    if found is not None:
        numbers = np.array([*found.listed, 0])[found.home[positions]]
        if group is not None and not found.holds_others(group):
            numbers[np.isin(positions, members)] = group
    kept, sizes = np.unique(numbers, return_counts=True)
    order = np.argsort(-sizes, kind="stable")
    counted = zip(kept[order].tolist(), sizes[order], strict=True)
    discs = [number for number, size in counted if number and (size > 2 or number == group)]
    home = np.array([discs.index(number) if number in discs else -1 for number in numbers.tolist()], np.intp)

    inside = matrix[positions][:, positions]
    edges = _edges(inside)
    whose = _named(graph, members) if found is None or group is None else found.title(group)
    note = (
        whose if len(core) == len(members) else f"{whose}: the {len(core):,} best linked of {n_vertices(len(members))}"
    )
    if len(around):
        some = "" if len(closest) == len(around) else f"the closest {len(closest):,} of "
        note += f", with {some}{'its' if group or len(members) == 1 else 'their'} {amount(len(around), 'neighbour')}"
    if len(edges) > most_edges:
        note += f". Only {most_edges:,} of their {amount(len(edges), 'edge')} are drawn"
        edges = np.random.default_rng(0).permutation(edges)[:most_edges]
    return Scene(
        "part", graph, found, discs, lay_out(inside, home, len(discs)), positions, home, edges, note=note + "."
    )


def _named(graph: kc.Graph, positions: np.ndarray) -> str:
    """By name, since the drawing outlasts the selection that it was made for."""
    names = listed(shortened(name, 24) for name in vertices.names(graph, positions[:_MOST_NAMED]))
    others = len(positions) - _MOST_NAMED
    return f"{'Vertex' if len(positions) == 1 else 'Vertices'} {names}" + f" and {others:,} more" * (others > 0)


def _edges(matrix: sparse.csr_array) -> np.ndarray:
    return np.column_stack(sparse.triu(matrix).nonzero())
