import os

import pytest


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    from browser.lab import find_browser

    executable = find_browser()
    if executable is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the browser tests need Chromium or Chrome on PATH, or its path in KCLIQUE_BROWSER")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def lab(chromium, tmp_path_factory):
    """One JupyterLab and one page for all tests, started by ``kclique-lab club.txt``."""
    import networkx as nx

    from browser.lab import Dashboard, serve

    folder = tmp_path_factory.mktemp("lab")
    nx.write_edgelist(nx.karate_club_graph(), folder / "club.txt", data=False)
    with serve(folder, "club.txt") as address:
        context = chromium.new_context(viewport={"width": 1400, "height": 1500})
        dashboard = Dashboard(context.new_page(), address)
        dashboard.finished(4)
        dashboard.opening = dashboard.root.inner_text()
        dashboard.folder, dashboard.address = folder, address
        yield dashboard
        context.close()


@pytest.fixture
def dashboard(lab):
    """The page on Les Misérables at k = 4. No test may open a dialog or make it ask another host."""
    lab.tab("Distribution")
    lab.sample("les_miserables")
    lab.set_k(4)
    lab.finished(4)
    yield lab
    assert (lab.outside, lab.dialogs) == ([], [])
