"""Fills a disc, or the band around one, evenly with vertices. Points are complex numbers."""

from __future__ import annotations

import numpy as np

_ONE_RING = 10  # so few vertices read best on a circle, where no edge passes through one


def disc_radius(n: int) -> float:
    """The radius of a disc that holds `n` vertices one unit apart, with a margin."""
    return _circle_radius(n) + 0.75 if n <= _ONE_RING else float(np.sqrt(n / np.pi)) + 0.55


def _circle_radius(n: int) -> float:
    return 0.0 if n < 2 else 0.5 / float(np.sin(np.pi / n))


def fill_disc(wanted: np.ndarray, spacing: float = 1.0) -> np.ndarray:
    """Points `spacing` apart around 0, that lie as the `wanted` ones do relative to each other."""
    n = len(wanted)
    if n <= _ONE_RING:
        return spacing * _circle_radius(n) * _spread(np.zeros(n, np.intp), np.angle(wanted))
    points, slots = np.empty(n, complex), fill_band(np.abs(wanted), np.angle(wanted), 0.0, spacing)
    points[_halved(wanted)] = slots[_halved(slots)]
    return points


def _halved(points: np.ndarray) -> np.ndarray:
    """The order that results from halving the points left from right, each half top from bottom, and so on.

    Two sets in this order correspond place by place, and a cluster of the one stays in one piece in the other.
    """
    n = len(points)
    order = np.arange(n)
    for level in range(n.bit_length()):
        along = points.imag if level % 2 else points.real
        order = order[np.lexsort((along[order], (np.arange(n) << level) // n))]
    return order


def fill_band(depths: np.ndarray, angles: np.ndarray, inner: float, spacing: float) -> np.ndarray:
    """Points in rings outside the radius `inner`: the lowest `depths` innermost, and each near its wanted angle.

    A band too thin for one full ring keeps the wanted angles.
    """
    n = len(depths)
    outer = np.sqrt(inner**2 + n * spacing**2 / np.pi)
    if outer - inner < spacing / 2:
        return (inner + spacing / 2) * np.exp(1j * angles)
    bounds = np.linspace(inner, outer, max(1, round((outer - inner) / spacing)) + 1)
    held = n * (bounds[1:] ** 2 - inner**2) / (outer**2 - inner**2)
    ring = np.empty(n, np.intp)
    ring[np.argsort(depths, kind="stable")] = np.searchsorted(held, np.arange(n) + 0.5)
    return ((bounds[:-1] + bounds[1:]) / 2)[ring] * _spread(ring, angles)


def _spread(ring: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Unit vectors at equal steps in each ring, in the order of `angles` and turned to lie closest to them."""
    sizes, order = np.bincount(ring), np.lexsort((angles, ring))
    steps = np.empty(len(ring))
    steps[order] = np.arange(len(ring)) - (np.cumsum(sizes) - sizes)[ring[order]]
    even = np.exp(2j * np.pi * steps / sizes[ring])
    return even * np.exp(1j * np.angle(sums(ring, np.exp(1j * angles) / even, len(sizes))))[ring]


def sums(keys: np.ndarray, points: np.ndarray, length: int) -> np.ndarray:
    return np.bincount(keys, points.real, length) + 1j * np.bincount(keys, points.imag, length)
