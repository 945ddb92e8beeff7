"""An estimate to a given precision, for graphs that are too hard to count."""

from __future__ import annotations

import contextlib
import secrets
import threading
import warnings
from typing import Any

from .._engine.counting.sampler import Sampler
from .._monitor import OutOfTime, Progress
from .._results import Estimate, Orientation
from .checks import positive_number, seconds_allowed, whole_number
from .columns import to_float
from .counting import total_of
from .options import Options
from .survey import Survey

_LARGEST_EXACT_K = 4  # up to here, a count costs little more than the matrices that sampling needs too
_STUCK = (
    "The samples agree to the error that was asked for, but it would take far longer to rule out cliques that they all "
    "missed, so the interval's upper end is further away. Give a time_limit to narrow it for that long."
)


def approximate_count(
    graph: Any,
    k: int,
    *,
    relative_error: float = 0.01,
    time_limit: float | None = None,
    seed: int | None = None,
    orientation: str | Orientation = "auto",
    threads: int | None = None,
    progress: Progress = None,
    cancel: threading.Event | None = None,
) -> Estimate:
    """The number of k-cliques to within `relative_error`, with 95% confidence, where counting would take too long.

    The interval holds for any graph, also one whose samples look alike and all miss a dense part.

    Whatever is quicker to count is counted exactly. If that is all, `trials` is 0 and `low` equals `high`; otherwise
    `trials` is the number of samples. See `count` for the keywords that are not described here.

    Parameters
    ----------
    relative_error
        Both ends of the interval come within this share of the value.
    time_limit
        In seconds. When it runs out, the result is the estimate so far, with a wider interval. The first pass over
        the graph, which costs a few times as much as counting 4-cliques, is always finished.
    seed
        The same seed and orientation give the same result on any number of threads, unless the time runs out.

    Returns
    -------
    Estimate
        Its ``value``, and a 95% interval from ``low`` to ``high``.

    Warns
    -----
    UserWarning
        Where ruling out such a part is out of reach, as for very large k in a dense random graph, and no `time_limit`
        is given. The call then ends after some seconds with a wider upper end.

    Examples
    --------
    >>> import kclique_core as kc
    >>> import networkx as nx
    >>> guess = kc.approximate_count(nx.gnp_random_graph(200, 0.9, seed=1), 12, seed=1)
    >>> f"{guess.value:.0e}", guess.high / guess.value <= 1.01
    ('5e+15', True)
    """
    k, target = whole_number("k", k, 1), positive_number("relative_error", relative_error)
    seconds = seconds_allowed(time_limit)
    seed = secrets.randbits(32) if seed is None else whole_number("seed", seed, 0)
    options = Options(orientation, "node", "pivot", threads, progress, cancel)
    graph = options.load(graph)
    with options.team(f"Estimating {k}-cliques") as team:
        limited = team.limited_to(seconds)
        plan, team = (None, team) if k <= _LARGEST_EXACT_K else options.plan(graph._adjacency, k, team)
        if plan is None:
            count = to_float(total_of(graph._adjacency, k, options, team)) if k <= _LARGEST_EXACT_K else 0.0
            return Estimate(k, count, count, count, 1, 0, seed)
        survey = Survey(Sampler(plan, k, team), seed, team.part(0, 0.3))
        with contextlib.suppress(OutOfTime):
            while not survey.is_within(target):
                if time_limit is None and survey.is_stuck(target):
                    warnings.warn(_STUCK, stacklevel=2)
                    break
                done = 0.3 + 0.7 * survey.share_done(target)
                survey.go_on(target, limited.part(done, min(1.0, done + (1 - done) / 2)))
        value, low, high = survey.interval()
        return Estimate(k, value, low, high, 1, survey.n_samples, seed)
