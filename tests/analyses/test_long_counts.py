"""A count that is out of reach says so, and goes on."""

import threading

import pytest

import kclique_core as kc
from graphs import hopeless
from kclique_core._analyses import forecasting


@pytest.fixture(autouse=True)
def _no_wait(monkeypatch):
    monkeypatch.setattr(forecasting, "_QUIET_SECONDS", 0)


class Listener:
    def __init__(self):
        self.cancel, self.heard = threading.Event(), []

    def __call__(self, fraction):
        pass

    def foresee(self, message):
        self.heard.append(message)
        self.cancel.set()


ANALYSES = [
    "count",
    "count_per_vertex",
    "count_per_edge",
    "spectrum",
    "spectrum_per_vertex",
    "peel",
    "approximate_peel",
]


@pytest.mark.parametrize("name", ANALYSES)
def test_a_hopeless_call_names_the_wait_and_a_remedy(name):
    listener = Listener()
    with pytest.raises(kc.Cancelled):
        getattr(kc, name)(hopeless(), 12, progress=listener, cancel=listener.cancel)
    [message] = listener.heard
    assert "goes on" in message
    assert "approximate_count" in message


def test_without_a_listener_it_is_a_warning_at_the_callers_line(recwarn):
    cancel = threading.Event()
    with pytest.raises(kc.Cancelled):
        kc.count(hopeless(), 12, progress=lambda _: len(recwarn) and cancel.set(), cancel=cancel)
    assert recwarn.pop(UserWarning).filename == __file__


def test_a_quick_call_says_nothing():
    listener, graph = Listener(), kc.datasets.load("planted_clique")
    assert kc.count(graph, 6, progress=listener) == kc.count_per_edge(graph, 6, progress=listener).cliques.sum() // 15
    assert listener.heard == []
