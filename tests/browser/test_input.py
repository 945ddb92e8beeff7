"""What real keys and the real mouse do to the explorer."""

import csv
import io
import os
import re

import networkx as nx
import numpy as np
import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("playwright")

from playwright.sync_api import expect

import kclique_core as kc
from browser.lab import discs, marks

FOCUSED = """() => {
    const el = document.activeElement;
    return el.closest(".kc-explorer") && (el.ariaLabel || el.labels?.[0]?.textContent || el.textContent).trim();
}"""
# The colours of a picture's pixels, as a browser draws it.
PIXELS = """async (text) => {
    const image = Object.assign(new Image(), { src: URL.createObjectURL(new Blob([text], { type: "image/svg+xml" })) });
    await image.decode();
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
    context.drawImage(image, 0, 0);
    return [...context.getImageData(0, 0, image.width, image.height).data].join();
}"""


def tab_to(dashboard, name, key="Tab"):
    for _ in range(120):
        if re.match(name, dashboard.page.evaluate(FOCUSED) or ""):
            return
        dashboard.page.keyboard.press(key)
    pytest.fail(f"{key} never reaches {name}")


def drag(dashboard, start, end, shift=False):
    page = dashboard.page
    page.mouse.move(*start)
    if shift:
        page.keyboard.down("Shift")
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
    page.keyboard.up("Shift")


def on_axes(chart, x, y):
    """The pixel of a point of the data."""
    chart.scroll_into_view_if_needed()
    area = chart.locator(".nsewdrag").bounding_box()
    place = "(plot, [x, y]) => [plot._fullLayout.xaxis.d2p(x), plot._fullLayout.yaxis.d2p(y)]"
    left, top = chart.locator(".kc-plot").evaluate(place, [x, y])
    return area["x"] + min(left, area["width"] - 1), area["y"] + max(1, min(top, area["height"] - 1))


def test_a_whole_journey_by_keyboard_alone(dashboard, tmp_path):
    nx.write_weighted_edgelist(nx.les_miserables_graph(), path := tmp_path / "novel.txt")
    keys, focused = dashboard.page.keyboard, lambda: dashboard.page.evaluate(FOCUSED)

    def press(name, key="Tab"):
        tab_to(dashboard, name, key)
        keys.press("Enter")

    def enter(text):
        keys.press("ControlOrMeta+a")
        keys.type(text)
        keys.press("Enter")

    press("Open…", "Shift+Tab")
    expect(dashboard.root.locator(".kc-drawer")).to_be_visible()
    assert focused() == "Open…"
    press("Browse")
    expect(dashboard.root.locator(".kc-wide input")).to_be_visible()
    tab_to(dashboard, "Path")
    enter(str(path))
    dashboard.named("novel.txt")
    press("Weights…")
    expect(dashboard.root.locator(".kc-threshold input").last).to_be_visible()
    tab_to(dashboard, "Minimum weight")
    enter("2")
    dashboard.named("157 edges")
    keys.press("Tab")
    assert focused() == "Or the strongest %"
    tab_to(dashboard, "Clique size k")
    keys.press("ArrowDown")
    dashboard.finished(3)
    press("Run")
    dashboard.finished(3)
    dashboard.painted()
    press("Overlapping")
    expect(dashboard.card.locator(".kc-title")).to_have_text("Community 1")
    assert focused() == "Overlapping"
    press(r"2\d+ vertices")
    expect(dashboard.card.locator(".kc-title")).to_have_text("Community 2")
    tab_to(dashboard, "Save as CSV")
    with dashboard.page.expect_download() as download:
        keys.press("Enter")
    rows = csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig")))
    truth = kc.communities(kc.load(path, min_weight=2), 3).vertices(2)
    assert download.value.suggested_filename == "novel-k3-community-2.csv"
    assert {row["vertex"] for row in rows} == set(truth)
    press(truth[0], "Shift+Tab")
    expect(dashboard.card.locator(".kc-title")).to_have_text(truth[0])
    expect(dashboard.card).to_be_focused()
    expect(dashboard.root.locator(".kc-group[aria-current=true]")).to_have_count(0)
    tab_to(dashboard, "Groups$", "Shift+Tab")
    keys.press("ArrowLeft")
    press("Step through", "ArrowLeft")
    dashboard.chart("Orienting")
    press("Play$")
    expect(dashboard.root.get_by_role("button", name="Pause")).to_be_focused()
    expect(dashboard.root.locator(".kc-player")).not_to_contain_text(re.compile(r"\b1 of"))
    keys.press("Enter")
    expect(dashboard.root.get_by_role("button", name="Play", exact=True)).to_be_focused()
    dashboard.tab("Groups")
    dashboard.press("Dense")
    dashboard.press("Weights…")


@pytest.mark.parametrize("typed", ["2.5", "2,5", "1"])
def test_a_k_that_is_no_clique_size_is_refused(dashboard, typed):
    dashboard.set_k(typed)
    expect(dashboard.root.locator(".kc-error")).to_contain_text(f"so “{typed}” was not used")
    expect(dashboard.root.get_by_label("Clique size k")).to_have_value("4")
    dashboard.counted(639)


def test_reset_axes_goes_back_to_the_graph_on_show(dashboard):
    dashboard.sample("karate")
    dashboard.counted(11)
    dashboard.tab("Distribution")
    expect(dashboard.chart("Distribution of 4-cliques").locator(".point")).to_have_count(4)
    dashboard.sample("les_miserables")
    chart = dashboard.chart("Distribution of 4-cliques")
    expect(chart.locator(".point")).not_to_have_count(4)
    chart.hover()
    chart.locator("[data-title='Reset axes']").click()
    highest = chart.locator(".kc-plot").evaluate("(plot) => 10 ** plot._fullLayout.xaxis.range[1]")
    assert highest > kc.count_per_vertex(nx.les_miserables_graph(), 4).max()


def test_a_box_takes_undrawn_rounds_and_shift_only_adds(dashboard, tmp_path):
    nx.write_edgelist(
        nx.disjoint_union(nx.path_graph(3601), nx.lollipop_graph(5, 1)), path := tmp_path / "long.txt", data=False
    )
    peeling, line = kc.peel(path, 2), dashboard.root.locator(".kc-selected")
    last = len(peeling.rounds)
    assert last > 1600
    dashboard.open(path)
    dashboard.set_k(2)
    dashboard.finished(2)
    dashboard.tab("Peeling")
    chart = dashboard.chart("Vertices peeled per round")
    drag(dashboard, on_axes(chart, 1200, 100), on_axes(chart, 2 * last, 0.1))
    expect(line).to_be_visible()
    n_selected = int(line.inner_text().split()[0].replace(",", ""))
    assert (peeling.peeled_in >= 1215).sum() <= n_selected <= (peeling.peeled_in >= 1185).sum()  # a pixel is 4 rounds
    expect(chart.locator(".trace")).to_have_count(2)
    drag(dashboard, on_axes(chart, 1400, 100), on_axes(chart, 1600, 0.1), shift=True)
    dashboard.press("Show")
    expect(dashboard.card.locator(".kc-title")).to_have_text(f"{n_selected:,} vertices selected")


def test_the_star_selects_all_that_is_left_in_its_round(dashboard):
    peeling = kc.peel(nx.les_miserables_graph(), 4)
    best = peeling.rounds["density"].idxmax()
    assert peeling.rounds.at[best, "peeled"] < len(peeling.densest.vertices)
    dashboard.tab("Peeling")
    dashboard.page.mouse.click(
        *on_axes(dashboard.chart("Density per round"), int(best), peeling.densest.density), delay=100
    )
    expect(dashboard.root.locator(".kc-selected")).to_contain_text(f"{len(peeling.densest.vertices)} selected")


def test_a_double_click_and_a_box_with_shift_keep_the_selection(dashboard, tmp_path):
    dashboard.find("Cosette; Nobody; Napoleon")
    expect(dashboard.root.get_by_role("listbox")).to_have_text("Not found: Nobody.")
    expect(dashboard.card.locator(".kc-title")).to_have_text("2 vertices selected")
    dashboard.press("Fit")
    before, corner = dashboard.drawing(tmp_path), dashboard.canvas.bounding_box()
    dashboard.canvas.dblclick(position={"x": 4, "y": corner["height"] / 2})
    assert max(disc[2] for disc in discs(dashboard.drawing(tmp_path))) > 1.9 * min(disc[2] for disc in discs(before))
    dashboard.press("Fit")
    selected = {tuple(at.values()) for at in marks(before, "selected")}
    for x, y, radius in (discs(before)[place] for place in (0, 0, 2)):
        drag(dashboard, *[(corner["x"] + x + side, corner["y"] + y + side) for side in (-radius, radius)], shift=True)
        spots = (tuple(at.values()) for at in marks(before, "vertex"))
        selected |= {spot for spot in spots if max(abs(spot[0] - x), abs(spot[1] - y)) < radius}
    expect(dashboard.card.locator(".kc-title")).to_have_text(f"{len(selected)} vertices selected")


def test_the_icicle_leaves_a_nucleus_when_k_changes(dashboard):
    dashboard.press("Nested")
    dashboard.root.get_by_role("button", name="Nucleus 2: 13 vertices").click()
    expect(dashboard.root.get_by_role("button", name="The whole tree")).to_be_visible()
    dashboard.set_k(3)
    expect(dashboard.card).to_contain_text("cliques of 3")
    expect(dashboard.root.locator(".kc-bar").first).to_have_text("The whole network")
    dashboard.press("Dense")


def test_pictures_have_their_own_names_and_faint_edges_keep_their_colour_in_the_dark(dashboard, tmp_path):
    network = nx.gnp_random_graph(260, 0.9, seed=1)
    network.add_edges_from((u, v) for u in range(260) for v in range(260, 300))
    nx.write_edgelist(network, path := tmp_path / "two sides.txt", data=False)
    dashboard.rows.nth(1).click()
    expect(dashboard.card.locator(".kc-title")).to_have_text("Group 2")
    png = dashboard.root.locator(".kc-map").get_by_role("button", name="PNG")
    assert dashboard.save(png, tmp_path).name == "les_miserables-k4-dense-map-group-2.png"
    dashboard.open(path)
    dashboard.finished(4)
    dashboard.theme("Dark")
    dashboard.painted()
    picture = dashboard.save(dashboard.root.locator(".kc-map").get_by_role("button", name="SVG"), tmp_path)
    dashboard.theme("Light")
    pixels = np.array(dashboard.page.evaluate(PIXELS, picture.read_text()).split(","), int).reshape(-1, 4)[:, :3]
    assert picture.name == "two-sides-k4-dense-map.svg"
    assert np.mean(pixels.min(axis=1) < 0x11 - 4) < 0.001  # every ink is lighter than the paper, in every channel
