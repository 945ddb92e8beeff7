"""The explorer in real JupyterLab and Chromium."""

import csv
import math
import os

import networkx as nx
import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("playwright")

from playwright.sync_api import expect

from browser.lab import Dashboard

HOSTILE = ["<img src=x onerror=alert(1)>", "=1+1", '"); import os', "$a$ <b>b</b>"]


def distinct_counts(k):
    cliques = [clique for clique in nx.enumerate_all_cliques(nx.les_miserables_graph()) if len(clique) == k]
    return len({sum(name in clique for clique in cliques) for name in set().union(*cliques)})


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_command_opens_on_its_file_with_no_click(lab):
    assert "club.txt 34 vertices · 78 edges" in lab.opening
    assert "11\n4-cliques" in lab.opening


def test_the_server_wants_its_token(lab, chromium):
    context = chromium.new_context()
    assert context.request.get(lab.address.partition("?")[0] + "api/contents").status == 403
    context.close()


def test_new_settings_redraw_the_charts(dashboard):
    expect(dashboard.chart("Distribution of 4-cliques").locator(".point")).to_have_count(distinct_counts(4))
    dashboard.root.get_by_label("Orientation", exact=True).select_option(label="Goodrich-Pszona")
    expect(dashboard.root.get_by_label("Orientation ε")).to_be_visible()
    dashboard.root.get_by_label("Parallelism").select_option(label="Edge")
    dashboard.set_k(7)
    expect(dashboard.chart("Distribution of 7-cliques").locator(".point")).to_have_count(distinct_counts(7))
    expect(dashboard.total()).to_have_text("252")
    for name in ("Orientation", "Parallelism"):
        dashboard.root.get_by_label(name, exact=True).select_option(label="Automatic")
    assert not dashboard.root.locator(".modebar-btn[data-title*=loud], .modebar-btn[data-title*=hare]").count()


def test_a_30_mb_file_is_uploaded_whole(dashboard, tmp_path):
    n, first = 700_000, 10**9
    path = tmp_path / "strip.txt"
    path.write_text("".join(f"{v} {v + 1}\n{v} {v + 2}\n" for v in range(first, first + n)))
    assert path.stat().st_size > 30_000_000
    dashboard.upload(path)
    dashboard.named(f"{n + 2:,} vertices · {2 * n:,} edges")
    dashboard.finished(4)
    assert (dashboard.folder / "notebooks/kclique-uploads/strip.txt").read_bytes() == path.read_bytes()


def test_a_hopeless_run_is_cancelled_and_the_next_works(dashboard, tmp_path):
    network = nx.gnp_random_graph(400, 0.9, seed=1)
    nx.write_edgelist(network, path := tmp_path / "hopeless.txt", data=False)
    dashboard.set_k(14)
    dashboard.upload(path)
    status = dashboard.root.locator(".kc-status")
    expect(status).to_contain_text("Counting and peeling 14-cliques")
    expect(status.locator(".progress")).to_be_visible()
    dashboard.press("Cancel")
    expect(status).to_contain_text("Cancelled")
    dashboard.press("Run")
    expect(status).to_contain_text("Counting and peeling 14-cliques")
    dashboard.set_k(2)
    expect(dashboard.total()).to_have_text(f"{network.number_of_edges():,}")


def test_click_box_and_search_select_in_every_view(dashboard):
    mouse, line = dashboard.page.mouse, dashboard.root.locator(".kc-selected")
    chart = dashboard.chart("Distribution of 4-cliques")
    mouse.click(*centre(chart.locator(".point").last), delay=100)
    expect(line).to_have_text("1 vertex selected: Gavroche")
    expect(dashboard.chart("against degree").locator(".trace").nth(1).locator(".point")).to_have_count(1)
    expect(dashboard.root.locator(".kc-cliques")).to_contain_text("4-cliques through the selection")
    expect(dashboard.root.locator(".kc-cliques td").first).to_contain_text("Gavroche")

    area = chart.locator(".nsewdrag").bounding_box()
    mouse.move(area["x"] + 2, area["y"] + area["height"] - 2)
    mouse.down()
    mouse.move(area["x"] + area["width"] - 2, area["y"] + 2, steps=5)
    mouse.up()
    in_a_clique = {name for clique in nx.find_cliques(nx.les_miserables_graph()) if len(clique) > 3 for name in clique}
    expect(line).to_contain_text(f"{len(in_a_clique)} vertices selected")

    dashboard.enter(dashboard.root.get_by_placeholder("Select by name"), "cosette, marius")
    expect(line).to_have_text("2 vertices selected: Cosette, Marius")
    dashboard.tab("Peeling")
    expect(dashboard.chart("Round 1 of").locator(".textpoint", has_text="Cosette")).to_be_visible()


def test_play_peels_the_drawing_to_its_last_round(dashboard):
    dashboard.set_k(8)
    dashboard.finished(8)
    dashboard.tab("Peeling")
    first = dashboard.chart("Round 1 of")
    n_rounds = first.locator(".kc-title").inner_text().split()[-1]
    n_edges = first.locator(".js-line").count()
    dashboard.root.locator(".widget-play:visible button").first.click()
    last = dashboard.chart(f"Round {n_rounds} of {n_rounds}")
    assert n_edges == 254
    assert 0 < last.locator(".js-line").count() < 100


@pytest.mark.parametrize(
    ("tab", "title"),
    [("Densest", "The proven optimum"), ("Spectrum", "Cliques by size"), ("Step through", "Orienting")],
)
def test_a_tab_draws_at_its_full_width(dashboard, tab, title):
    dashboard.tab(tab)
    card = dashboard.chart(title)
    assert card.locator(".main-svg").first.bounding_box()["width"] > card.bounding_box()["width"] - 40


def test_exports_download_and_keep_hostile_names_as_text(dashboard, chromium, tmp_path):
    with (path := tmp_path / "names.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *nx.complete_graph(HOSTILE).edges])
    dashboard.upload(path)
    dashboard.finished(4)
    expect(dashboard.root.locator(".kc-rows:visible td:first-child")).to_have_text(HOSTILE)
    dashboard.tab("Densest")
    chart = dashboard.chart("The proven optimum")
    expect(chart.locator(".textpoint", has_text=HOSTILE[3])).to_be_visible()
    dashboard.page.mouse.move(*centre(chart.locator(".point").first))
    expect(chart.locator(".hovertext")).to_have_text(HOSTILE[0])
    image = dashboard.save(chart.get_by_role("button", name="PNG"), tmp_path)
    assert image.read_bytes().startswith(b"\x89PNG")

    dashboard.tab("Export")
    table = dashboard.save(dashboard.root.get_by_role("button", name="Vertices", exact=True), tmp_path)
    assert "'=1+1" in table.read_text(encoding="utf-8")
    report = dashboard.save(dashboard.root.get_by_role("button", name="Report"), tmp_path)
    context = chromium.new_context(offline=True)
    reader = Dashboard(context.new_page(), report.as_uri())
    expect(reader.page.locator(".js-plotly-plot:has(.point)")).to_have_count(7)
    expect(reader.page.locator("table").last.locator("td:first-child")).to_have_text(HOSTILE)
    assert (reader.outside, reader.dialogs) == ([], [])
    context.close()


def test_counts_beyond_a_float_keep_every_digit(dashboard, tmp_path):
    nx.write_edgelist(nx.complete_graph(70), path := tmp_path / "k70.txt", data=False)
    dashboard.upload(path)
    dashboard.set_k(30)
    expect(dashboard.total()).to_have_text(f"{math.comb(70, 30):,}")
    expect(dashboard.root.get_by_role("cell", name=f"{math.comb(69, 29):,}").first).to_be_visible()


def test_the_charts_follow_the_theme(dashboard):
    tick = dashboard.chart("Distribution of 4-cliques").locator(".xtick text").first
    for theme, ink in (("Dark", "rgb(213, 217, 224)"), ("Light", "rgb(43, 50, 64)")):
        dashboard.theme(theme)
        expect(tick).to_have_css("fill", ink)


def test_a_reload_shows_the_latest_state_and_stays_live(dashboard):
    dashboard.set_k(6)
    dashboard.chart("Distribution of 6-cliques")
    dashboard.page.reload()
    expect(dashboard.chart("Distribution of 6-cliques").locator(".point")).to_have_count(distinct_counts(6))
    dashboard.set_k(3)
    expect(dashboard.total()).to_have_text("467")


def test_the_selection_comes_back_to_python_and_a_variable_can_be_opened(dashboard):
    dashboard.root.get_by_role("cell", name="Enjolras", exact=True).click()
    expect(dashboard.root.locator(".kc-selected")).to_contain_text("Enjolras")
    dashboard.page.locator(".jp-MarkdownCell").last.click()
    dashboard.page.keyboard.press("b")
    cell = dashboard.page.locator(".jp-CodeCell").last
    cell.locator(".cm-content").fill("trio = [(1, 2), (2, 3), (3, 1)]; explorer.selection")
    dashboard.page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-OutputArea-output")).to_have_text("['Enjolras']")
    with dashboard.opening_by("Python"):
        dashboard.root.get_by_role("cell", name="trio").click()
    dashboard.named("trio 3 vertices")
