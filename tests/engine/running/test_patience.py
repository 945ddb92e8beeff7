import math
import warnings
from types import SimpleNamespace

import pytest

from kclique_core import _monitor
from kclique_core._monitor import Monitor


@pytest.mark.parametrize(
    ("seconds", "wait"),
    [
        (44, "will take about 40 seconds"),
        (200, "will take about 3 minutes"),
        (9e4, "will take about 25 hours"),
        (1e30, "will take centuries"),
        (math.inf, "may take very long"),
    ],
)
def test_a_long_wait_is_one_warning_for_each_call_at_the_callers_line(seconds, wait):
    with warnings.catch_warnings(record=True, action="default") as caught:
        for _ in range(2):
            monitor = Monitor(title="Counting")
            monitor.foresee(29, lambda: pytest.fail("a short wait needs no remedy"))
            for part in monitor.part(0, 0.5), monitor:
                part.foresee(seconds, lambda: "Ask for less.")
    expected = f"Counting {wait}, and goes on. Ask for less.", __file__
    assert [(str(warning.message), warning.filename) for warning in caught] == [expected] * 2


@pytest.mark.parametrize(
    ("gain", "expected"), [(0.2, []), (0.01, ["Peeling will take over 3 minutes, and goes on. Less."])]
)
def test_a_paced_step_is_foreseen_from_its_own_parts(gain, expected, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(_monitor, "time", clock)
    monitor = Monitor(title="Peeling").part(0.5, 0.75).paced("Less.").part(0, 0.5)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for seconds, fraction in (100, 0), (101, 1e-9), (102, 2 * gain):
            clock.monotonic = lambda seconds=seconds: seconds
            monitor.update(fraction)
    assert [str(warning.message) for warning in caught] == expected
