"""The explorer in JupyterLab and Chromium: how soon it answers, and how long the page ever stands still."""

from __future__ import annotations

import importlib
import os
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

from kclique_widgets._map import scenes
from kclique_widgets._model import grouping
from kclique_widgets._model.settings import Settings

from ..bench import Bench, Cell, Record, Suite, cells
from ..race import Entry, ours, race
from ..tables import seconds

_CELLS = cells(ego_facebook=(4,), com_dblp=(4,), biogrid_all=(4,))
_WINDOW: Any = {"width": 1366, "height": 768}
_MOMENTS = ("first groups", "all groups", "map after its groups")
_NATURAL = "natural groups"
_COLD = "first start"
_BLOCKS = ("longest block on the map", "longest block with the charts")

# The page keeps the times itself, so that none includes the driver's polling.
_RECORDER = """() => {
    const has = (selector, text) => document.querySelector(selector)?.textContent.includes(text);
    window.longest = 0;
    new PerformanceObserver((tasks) => {
        for (const task of tasks.getEntries()) window.longest = Math.max(window.longest, task.duration);
    }).observe({ type: "longtask" });
    addEventListener("keydown", (event) => window.watched && (window.watched.asked ??= event.timeStamp), true);
    new MutationObserver(() => {
        const seen = window.watched;
        if (!seen || !has(".kc-name", seen.name)) return;
        const searching = has(".kc-list-foot", "…");
        seen.emptied ||= searching;
        if (seen.emptied && document.querySelector(".kc-group")) seen.first ??= performance.now();
        if (seen.first && !searching) seen.all ??= performance.now();
        if (seen.all && document.querySelector(".kc-stage[aria-busy=false]")) seen.painted ??= performance.now();
    }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-busy"] });
}"""


def _open(dashboard: Any, path: Path) -> tuple[float, float, float]:
    """Type the path into Browse, and return the seconds of `_MOMENTS`."""
    page = dashboard.page
    dashboard.sample("karate")
    dashboard.painted()
    with dashboard.opening_by("Browse"):
        field = dashboard.root.locator(".kc-wide input")
        field.fill(str(path))
        page.evaluate("(name) => { window.watched = { name }; }", path.name)
        field.press("Enter")
    seen = page.wait_for_function("() => window.watched.painted && window.watched", polling=200).json_value()
    asked, first, last, painted = (seen[name] / 1000 for name in ("asked", "first", "all", "painted"))
    return first - asked, last - asked, painted - last


def _use_the_map(dashboard: Any) -> None:
    page, mouse = dashboard.page, dashboard.page.mouse
    dashboard.rows.first.click()
    page.wait_for_timeout(300)
    dashboard.painted()
    dashboard.canvas.hover()
    for pixels in (-300, -300, 600):
        mouse.wheel(0, pixels)
        page.wait_for_timeout(400)
    mouse.down()
    mouse.move(500, 400, steps=10)
    mouse.up()
    dashboard.root.get_by_label("Colour by").select_option(label="core number")
    dashboard.find(dashboard.card.locator(".kc-chip").first.inner_text())
    dashboard.card.get_by_text("Its largest cliques").wait_for()
    dashboard.painted()
    dashboard.press("▶ Play the peeling")
    page.wait_for_timeout(2000)
    dashboard.press("Close")


def _use_the_charts(dashboard: Any) -> None:
    for tab, title in ("Distribution", "against degree"), ("Peeling", "core numbers"):
        dashboard.tab(tab)
        dashboard.chart(title)
    dashboard.tab("Groups")


def _browser(bench: Bench) -> tuple[Any, Any, str] | None:
    """The browser tests' driver, Playwright and Chromium's path."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        bench.missing.add("playwright")
        return None
    lab = importlib.import_module("tests.browser.lab")
    if (executable := lab.find_browser()) is None:
        bench.missing.add("Chromium")
        return None
    return lab, sync_playwright, executable


def _first_screen(bench: Bench) -> dict[str, Entry]:
    if (browser := _browser(bench)) is None:
        return {}
    lab, sync_playwright, executable = browser
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable).new_page(viewport=_WINDOW)
        entry, started = Entry(), time.perf_counter()
        with (
            mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(folder, "cache"))),
            lab.serve(Path(folder)) as address,
        ):
            lab.Dashboard(page, address).rows.first.wait_for()
            entry.seconds.append(time.perf_counter() - started)
    return {_COLD: entry}


def _in_the_browser(bench: Bench, cell: Cell) -> dict[str, Entry]:
    if (browser := _browser(bench)) is None:
        return {}
    lab, sync_playwright, executable = browser
    path = bench.published_file(cell.graph) or bench.peer_file(cell.graph, ".el")
    entries = {name: Entry() for name in (*_MOMENTS, *_BLOCKS)}
    with tempfile.TemporaryDirectory() as folder, lab.serve(Path(folder)) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable).new_page(viewport=_WINDOW)
        dashboard = lab.Dashboard(page, address)
        dashboard.press("Dense")
        dashboard.set_k(cell.k)
        dashboard.finished(cell.k)
        page.evaluate(_RECORDER)
        for _ in range(bench.rules.repeats):
            for name, taken in zip(_MOMENTS, _open(dashboard, path), strict=True):
                entries[name].seconds.append(taken)
        for name, use in zip(_BLOCKS, (_use_the_map, _use_the_charts), strict=True):
            use(dashboard)
            page.wait_for_timeout(300)
            entries[name].seconds.append(page.evaluate("window.longest") / 1000)
        dashboard.sample("karate")
        dashboard.press("Natural")
        entries[_NATURAL] = Entry()
        entries[_NATURAL].seconds += [_open(dashboard, path)[0] for _ in range(bench.rules.repeats)]
    return entries


def _measure(bench: Bench, cell: Cell) -> Record:
    graph = bench.graph(cell.graph)
    found = grouping.find(graph, Settings(k=cell.k), progress=False, cancel=None)  # also fills the compile cache
    layout = ours("layout", lambda: scenes.opening_scene(graph, found), lambda scene: {"groups": len(scene.numbers)})
    cold = _first_screen(bench) if cell == _CELLS[0] else {}
    return Record(cell, race([layout], bench.rules) | _in_the_browser(bench, cell) | cold)


def _row(record: Record) -> dict[str, str]:
    return {name: seconds(record.entries.get(name)) for name in ("layout", *_MOMENTS, _NATURAL, *_BLOCKS, _COLD)}


SUITES = {
    "explorer": Suite(
        "The explorer",
        "In JupyterLab and headless Chromium at 1366 × 768, from Enter on the file's path, so reading is included. "
        "A block is the page's longest task while the graph opens and the map is zoomed, dragged, recoloured, searched "
        "and peeled; and then also while two tabs of charts open. Tasks under 50 ms count as 0. "
        "The first start is from `kclique-lab` to the groups of its sample, with an empty compile cache.",
        _CELLS,
        _measure,
        _row,
    ),
}
