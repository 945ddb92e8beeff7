"""What it costs to write a group down, in nats, and which groups pay for that.

The members take log C(n, size), and the size and the rate a short code each. The order of G groups says nothing, so
each gets log G back. Groups are written by descending gain, and one whose members are mostly in no earlier group may
name them among those vertices instead: the last department of an office costs less than the first.
"""

from __future__ import annotations

import math

import numpy as np

from ..._native import F64, I64, U8, entry, inlined
from .model import Model
from .weighing import Unions

LEAST_SIZE = 3
_NEARLY_ALL = 0.95  # if this share of the groups pay, the loss of the others hardly changes a price
_SIGNIFICANT = math.log(100)  # chance saves this much about one time in a hundred


def plain_prices(model: Model, sizes: I64) -> F64:
    """With the members named among all vertices."""
    factorials = model.log_factorials
    members = factorials[-1] - factorials[sizes] - factorials[model.n - sizes]
    return members + 2 * np.log(np.maximum(sizes - 1, 1)) + np.log(sizes) / 2 - math.log(max(len(model.sizes), 1))


def left_over(model: Model, weights: Unions) -> F64:
    """What each group keeps of its gain once it has paid, which is positive if it can.

    A group flatters itself, as its members' activities were fitted around it, so it must also pay without that doubt.
    Weak edges already count for less than the evidence that they are: in this second test the mean edge counts in full.
    """
    means = np.minimum(weights.best, (weights.best - weights.doubts) / model.mean_strength)
    means[model.sizes < LEAST_SIZE] = 0
    linked = int(np.count_nonzero(model.degrees))
    for group in np.flatnonzero(2 * model.sizes > linked).tolist():
        means[group] = min(means[group], _gain_of_majority(model, group, weights.densities[group], linked))
    return surpluses(model, weights.best, means)


def beyond_chance(left: F64) -> np.ndarray:
    """A mask of the groups that pay, without the weakest ones if those together save no more than chance might."""
    order = np.flatnonzero(left > 0)
    order = order[np.argsort(left[order], kind="stable")]
    # Each was given log G for the order, but the weakest j together get only log G + ... + log (G - j + 1).
    together = (left[order] + np.log(np.arange(len(order), 0, -1) / max(len(order), 1))).cumsum()
    kept = np.zeros(len(left), bool)
    kept[order[np.flatnonzero(together <= _SIGNIFICANT).max(initial=-1) + 1 :]] = True
    return kept


def _gain_of_majority(model: Model, group: int, density: float, linked: int) -> float:
    """A group of most vertices can stand in for their activities, so it is held against the bare degrees too."""
    if density <= model.all_degrees / (linked * (linked - 1)):
        return 0
    members = model.members[model.member_starts[group] : model.member_starts[group + 1]]
    inside = density * len(members) * (len(members) - 1) / model.all_degrees
    share = model.degrees[members].sum() / model.all_degrees
    seen = np.array([inside, 2 * (share - inside), 1 - 2 * share + inside])  # of the edges: inside, leaving, outside
    expected = np.array([share**2, 2 * share * (1 - share), (1 - share) ** 2])
    divergence = seen @ np.log(seen.clip(1e-12) / expected.clip(1e-12))
    return divergence * model.all_degrees / 2 / model.mean_strength if inside > share**2 else 0


def surpluses(model: Model, gains: F64, means: F64) -> F64:
    """What is left of each group's `means` after its price. One that cannot pay gets -inf, and counts as absent."""
    left = means - plain_prices(model, model.sizes) - math.log(max(len(gains), 1))
    order, found = np.argsort(-gains), np.full(len(gains), -np.inf)
    able = order[means[order] > 0]
    while len(order := able):
        _pay(model, order, len(order), left, np.zeros(model.n, np.uint8), found)
        if len(able := order[found[order] > 0]) > _NEARLY_ALL * len(order):
            break
    return found


@inlined
def _log_choices(model: Model, among: int, count: int) -> float:
    return model.log_factorials[among] - model.log_factorials[count] - model.log_factorials[among - count]


@entry
def _pay(model: Model, order: I64, n_groups: int, left: F64, named: U8, found: F64) -> None:
    n_unnamed = model.n
    for index in range(n_groups):
        group = order[index]
        members, size, new = model.members[model.member_starts[group] :], model.sizes[group], 0
        for at in range(size):
            new += 1 - named[members[at]]
        saving = _log_choices(model, model.n, size) - math.log(size + 1)
        saving -= _log_choices(model, n_unnamed, new) + _log_choices(model, model.n - n_unnamed, size - new)
        surplus = left[group] + math.log(n_groups) + (saving if saving > 0 else 0.0)
        found[group] = surplus if surplus > 0 else -math.inf
        if surplus > 0:
            n_unnamed -= new
            for at in range(size):
                named[members[at]] = 1
