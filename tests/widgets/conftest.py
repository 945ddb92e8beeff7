import networkx as nx
import pytest

import kclique_core as kc
from kclique_widgets import Explorer

PATIENCE = 300  # seconds; the first call compiles the engine


@pytest.fixture(scope="session")
def karate():
    return kc.datasets.load("karate")


@pytest.fixture(scope="session")
def hostile_names():
    return ["<img src=x onerror=alert(1)>", "=1+1", '"); import os', "</script><b>", "$x$ & 'y'\n\\"]


@pytest.fixture(scope="session")
def hostile(hostile_names):
    """A 5-clique of names that would be markup, a formula or code."""
    return kc.load(nx.complete_graph(hostile_names))


@pytest.fixture(scope="session")
def wide():
    """K70 with a tail: at k = 35 its counts pass 2^64."""
    return kc.load(nx.lollipop_graph(70, 3))


@pytest.fixture
def explore():
    """Makes explorers, lets their first run end, and closes them afterwards."""
    made = []

    def make(*arguments, settle=True, **options):
        made.append(explorer := Explorer(*arguments, **options))
        if settle:
            explorer.wait(PATIENCE)
        return explorer

    yield make
    for explorer in made:
        explorer.close()


@pytest.fixture
def settle():
    """Waits for every job of an explorer, and raises what any of them raised."""

    def wait(explorer):
        explorer._state.jobs.wait(timeout=PATIENCE)
        if explorer._state.failed is not None:
            raise explorer._state.failed.error

    return wait


@pytest.fixture
def open_tab(settle):
    def show(explorer, name):
        explorer._tabs.selected_index = explorer._tabs.titles.index(name)
        settle(explorer)
        return explorer._panels[name]

    return show
