"""Packs discs without overlap, linked ones side by side. Points are complex numbers."""

from __future__ import annotations

import numpy as np

_DIRECTIONS = np.exp(2j * np.pi * np.arange(36) / 36)
_ANCHORS = 12  # a new disc tries to touch this many of its closest partners, and as many of the outermost discs
_WIDE = 1.8  # the shape to aim for, as width over height
_GRAVITY = 1.5  # the pull of the centre, against 1 for all of a disc's links together


def pack(radii: np.ndarray, links: np.ndarray) -> np.ndarray:
    """The centres of discs with these radii, between which `links` counts the edges.

    Each disc in turn takes the best free place that touches an earlier one, so a disc added at the end changes little.
    """
    centres = np.zeros(len(radii), complex)
    totals = links.sum(axis=1) + 1.0
    strengths = links / np.sqrt(np.outer(totals, totals))
    for disc in range(1, len(radii)):
        placed, reach, pulls = centres[:disc], radii[:disc] + radii[disc], strengths[disc, :disc]
        anchors = np.arange(disc)
        if disc > 5 * _ANCHORS:
            rightmost = np.argmax(placed.real + reach)  # the place on its right is always free
            outermost = np.argsort(-_from_centre(placed))[:_ANCHORS]
            anchors = np.unique([*np.argsort(-pulls)[:_ANCHORS], *outermost, *anchors[-_ANCHORS:], rightmost])
        places = (placed[anchors, None] + reach[anchors, None] * _DIRECTIONS).ravel()
        gaps = np.abs(places[:, None] - placed) - reach
        free = gaps.min(axis=1) > -1e-6
        costs = gaps[free] @ pulls / (pulls.sum() + 0.02) + _GRAVITY * _from_centre(
            places[free] - _middle(placed, radii)
        )
        centres[disc] = places[free][costs.argmin()]
    return _lying_flat(centres, radii)


def _lying_flat(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Turned and drawn out to fill a wide page. Neither brings two discs closer."""
    turned = _DIRECTIONS[:18, None] * centres
    widths, heights = ((axis + radii).max(axis=1) - (axis - radii).min(axis=1) for axis in (turned.real, turned.imag))
    best = np.argmin(np.maximum(widths / _WIDE, heights) * (1 + 0.1 * abs(_DIRECTIONS[:18].imag)))
    stretch = np.clip(_WIDE * heights[best] / widths[best], 1, 1.35)
    return turned[best].real * stretch + 1j * turned[best].imag


def _middle(placed: np.ndarray, radii: np.ndarray) -> complex:
    return complex(np.average(placed, weights=radii[: len(placed)] ** 2))


def _from_centre(points: np.ndarray) -> np.ndarray:
    return np.hypot(points.real / _WIDE, points.imag)
