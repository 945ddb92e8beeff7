"""Places a network with each group in a disc of its own. Points are complex numbers; members are one unit apart.

A force layout lets groups run into each other, and takes seconds. Here every vertex outside the groups follows the
group that it is closest to. A group and its followers make a territory, the territories are packed, and each is filled:
the members in the disc, and the followers in a band around it. Only the followers then move freely, and not far.
A component without a group is a territory without a disc.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from .discs import pack
from .rings import disc_radius, fill_band, fill_disc, sums

_MOST_COMPONENTS = 40  # that get a territory each; the smaller ones share one
_FOLLOWERS_AREA = 1.1  # as a multiple of the discs' area, so that the groups stand out however few vertices they hold
_LANDMARKS = 12
_SMOOTHING_STEPS = 15
_RELAXING_WORK = 80_000  # vertices times steps


class Layout(NamedTuple):
    """`spacing` is the distance between vertices outside the discs."""

    points: np.ndarray
    centres: np.ndarray
    radii: np.ndarray
    spacing: float


def lay_out(adjacency: sparse.csr_array, home: np.ndarray, n_groups: int) -> Layout:
    """`home` has each vertex's group, from 0, or -1."""
    n, is_member = len(home), home >= 0
    if n == 0:
        return Layout(np.empty(0, complex), np.empty(0, complex), np.empty(0), 1.0)
    random = np.random.default_rng(0)
    sources, targets = adjacency.nonzero()
    territory, depth = _follow(adjacency, sources, targets, home)
    wanted = _share_out_the_rest(adjacency, territory, n_groups, random)
    count = max(n_groups, territory.max() + 1)
    followers = np.bincount(territory[~is_member], minlength=count)
    radii = np.zeros(count)
    radii[:n_groups] = [disc_radius(size) for size in np.bincount(home[is_member], minlength=n_groups).tolist()]
    room = _FOLLOWERS_AREA * np.pi * np.sum(radii**2) / max(followers.sum(), 1)
    spacing = float(np.clip(np.sqrt(room), 0.12, 1.25)) if n_groups else 1.0
    inner = radii + 0.4 * spacing * (radii > 0)
    outer = np.sqrt(inner**2 + followers * spacing**2 / np.pi)
    links = sparse.coo_array(
        (np.ones(len(sources)), (territory[sources], territory[targets])), (count, count)
    ).toarray()
    np.fill_diagonal(links, 0)
    centres = pack(outer + 0.35 + 0.012 * np.sqrt(np.sum(outer**2)), links)

    # A member wants to face the territories that it is linked to, and to be near its friends in the group.
    degrees = np.maximum(np.bincount(sources, minlength=n), 1)
    noise = 1e-3 * np.exp(2j * np.pi * random.random(n))
    outward = sums(sources, _unit(centres[territory[targets]] - centres[territory[sources]]), n) / degrees + noise
    together = (territory[sources] == territory[targets]) & (is_member[sources] == is_member[targets])
    mean_of_friends = _averaging(sources[together], targets[together], n)
    facing = outward
    for _ in range(_SMOOTHING_STEPS):
        facing = _rounded(facing + mean_of_friends @ facing, 2 * territory + is_member)
    points = centres[territory]
    for _, members in _split(territory, is_member):
        points[members] += fill_disc(facing[members])

    # A follower wants the side on which its neighbours are.
    pull = sums(sources, _unit(points[targets] - centres[territory[sources]]), n) / degrees + noise
    side = pull
    for _ in range(_SMOOTHING_STEPS):
        side = 0.2 * pull + 0.8 * (mean_of_friends @ side)
    depth -= np.bincount(sources, home[targets] == territory[sources], n) / degrees  # the loyal ones go innermost
    for place, members in _split(territory, ~is_member):
        if place < n_groups:
            points[members] += fill_band(depth[members], np.angle(side[members]), inner[place], spacing)
        else:
            points[members] += fill_disc(wanted[members] + noise[members], spacing)
    points += spacing * 200 * noise * ~is_member
    _relax(
        points,
        np.flatnonzero(~is_member),
        _averaging(sources, targets, n),
        centres[:n_groups],
        inner[:n_groups],
        spacing,
    )
    return Layout(points, centres[:n_groups], radii[:n_groups], spacing)


def _follow(
    adjacency: sparse.csr_array, sources: np.ndarray, targets: np.ndarray, home: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex's territory, or -1 if no path leads to a group, and its distance from the nearest member."""
    members = np.flatnonzero(home >= 0)
    if not len(members):
        return home.astype(np.int64), np.zeros(len(home))
    depth, _, nearest = csgraph.dijkstra(
        _for_csgraph(adjacency), indices=members, unweighted=True, min_only=True, return_predecessors=True
    )
    territory = np.where(nearest >= 0, home[np.maximum(nearest, 0)], -1).astype(np.int64)
    voting = (home[sources] < 0) & (territory[sources] >= 0)
    # The members next to a vertex vote on where it belongs, and then twice all of its neighbours.
    for voters in (voting & (home[targets] >= 0), voting, voting):
        keys, votes = np.unique(sources[voters].astype(np.int64) << 32 | territory[targets[voters]], return_counts=True)
        keys = keys[np.lexsort((-votes, keys >> 32))]
        winners = keys[np.diff(keys >> 32, prepend=-1) > 0]
        territory[winners >> 32] = winners & 0xFFFFFFFF
    return territory, np.where(territory >= 0, depth, 0)


def _share_out_the_rest(
    adjacency: sparse.csr_array, territory: np.ndarray, first: int, random: np.random.Generator
) -> np.ndarray:
    """Give territories, from `first`, to the components without one. Returns where in them each vertex wants to be."""
    rest = np.flatnonzero(territory < 0)
    wanted = np.zeros(len(territory), complex)
    if not len(rest):
        return wanted
    graph = _for_csgraph(adjacency[rest][:, rest])
    n_components, component = csgraph.connected_components(graph, directed=False)
    sizes = np.bincount(component)
    large = np.argsort(-sizes, kind="stable")[:_MOST_COMPONENTS]
    large = large[sizes[large] >= 8]
    territory[rest] = first + len(large)
    wanted[rest] = (np.sqrt(random.random(n_components)) * np.exp(2j * np.pi * random.random(n_components)))[component]
    for place, chosen in enumerate(large):
        inside = np.flatnonzero(component == chosen)
        territory[rest[inside]] = first + place
        wanted[rest[inside]] = _by_distances(graph[inside][:, inside])
    return wanted


def _by_distances(connected: sparse.csr_matrix) -> np.ndarray:
    """Pivot MDS (Brandes and Pich, 2006): the two main axes of the distances to a few far-flung vertices."""
    distances = [csgraph.dijkstra(connected, indices=0, unweighted=True)]
    while len(distances) < _LANDMARKS:
        distances.append(csgraph.dijkstra(connected, indices=np.min(distances, axis=0).argmax(), unweighted=True))
    squares = np.column_stack(distances) ** 2
    squares -= squares.mean(axis=0)
    axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)[0]
    return (axes[:, 0] + 1j * axes[:, 1]) * np.sqrt(len(axes))


def _relax(
    points: np.ndarray,
    free: np.ndarray,
    mean_of_neighbours: sparse.csr_array,
    centres: np.ndarray,
    radii: np.ndarray,
    spacing: float,
) -> None:
    """Let the `free` points creep towards their neighbours, keeping apart and out of the discs."""
    if not len(free):
        return
    # With the smaller discs lifted off the plane, the disc that a point is in has the nearest centre.
    heights = np.sqrt(radii.max(initial=0) ** 2 - radii**2)
    discs = KDTree(np.column_stack((_xy(centres), heights))) if len(centres) else None
    means = mean_of_neighbours[free]
    for strength in np.linspace(0.3, 0, int(np.clip(_RELAXING_WORK // len(free), 2, 80))):
        pull = means @ points - points[free]
        moved = points[free] + _unit(pull) * np.minimum(np.abs(pull), spacing) * strength
        if len(free) > 1:
            nearest = KDTree(_xy(moved)).query(_xy(moved), list(range(2, min(len(free), 6) + 1)))[1]
            away = moved[:, None] - moved[nearest]
            moved += 0.45 * (_unit(away) * np.maximum(1.1 * spacing - np.abs(away), 0)).sum(axis=1)
        if discs is not None:
            disc = discs.query(np.pad(_xy(moved), ((0, 0), (0, 1))))[1]
            offset = moved - centres[disc]
            moved += _unit(offset) * np.maximum(radii[disc] - np.abs(offset), 0)
        points[free] = moved


def _rounded(points: np.ndarray, cloud: np.ndarray) -> np.ndarray:
    """Each cloud of points centred, of unit size and less elongated. Averaging alone would shrink it to a line."""
    length = cloud.max() + 1
    sizes = np.maximum(np.bincount(cloud), 1)
    points = points - (sums(cloud, points, length) / sizes)[cloud]
    spread = np.bincount(cloud, np.abs(points) ** 2) + 1e-30
    points -= 0.5 * (sums(cloud, points**2, length) / spread)[cloud] * points.conj()
    return points / np.sqrt(spread / sizes)[cloud]


def _averaging(sources: np.ndarray, targets: np.ndarray, n: int) -> sparse.csr_array:
    """The matrix that takes the mean over each vertex's neighbours. A vertex without any keeps its own value."""
    alone = np.flatnonzero(np.bincount(sources, minlength=n) == 0)
    rows, columns = np.append(sources, alone), np.append(targets, alone)
    return sparse.csr_array((1 / np.bincount(rows)[rows], (rows, columns)), shape=(n, n))


def _split(territory: np.ndarray, kept: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each territory that has vertices among those `kept`, with those vertices."""
    order = np.flatnonzero(kept)[np.argsort(territory[kept], kind="stable")]
    places, starts = np.unique(territory[order], return_index=True)
    return list(zip(places.tolist(), np.split(order, starts[1:]), strict=False))


def _for_csgraph(matrix: sparse.csr_array) -> sparse.csr_matrix:
    """Older SciPy wants 32-bit indices there."""
    parts = (np.ones(matrix.nnz), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))
    return sparse.csr_matrix(parts, shape=matrix.shape)


def _unit(points: np.ndarray) -> np.ndarray:
    return points / np.maximum(np.abs(points), 1e-12)


def _xy(points: np.ndarray) -> np.ndarray:
    return np.column_stack((points.real, points.imag))
