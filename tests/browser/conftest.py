import os

import pytest

FIRST_SCREEN = (".kc-group", ".kc-map", ".kc-details", ".kc-controls")
IN_SIGHT = """part => {
    const [own, room] = [part, part.closest(".jp-WindowedPanel-outer")].map((each) => each.getBoundingClientRect());
    return own.height > 0 && own.top >= room.top && own.bottom <= room.bottom;
}"""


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
        context = chromium.new_context(viewport={"width": 1366, "height": 768})
        dashboard = Dashboard(context.new_page(), address)
        dashboard.finished(4)
        dashboard.painted()
        dashboard.opening = dashboard.page.locator(".jp-OutputArea").first.inner_text()
        dashboard.in_sight = {part: dashboard.page.locator(part).first.evaluate(IN_SIGHT) for part in FIRST_SCREEN}
        dashboard.folder, dashboard.address = folder, address
        yield dashboard
        context.close()


@pytest.fixture
def dashboard(lab):
    """The dense groups of Les Misérables at k = 4. No test may open a dialog, raise in the page or ask another host."""
    lab.tab("Groups")
    lab.press("Dense")
    lab.sample("les_miserables")
    lab.set_k(4)
    lab.counted(639)
    lab.painted()
    yield lab
    assert (lab.outside, lab.dialogs, lab.errors) == ([], [], [])
