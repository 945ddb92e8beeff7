"""The explorer in real JupyterLab and Chromium."""

import csv
import itertools
import math
import os
import re

import networkx as nx
import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("playwright")

from playwright.sync_api import expect

import kclique_core as kc
from browser.lab import Dashboard, discs, marks, texts
from widgets.page import TEAM_SIZE, TEAMS, twelve_teams, write_papers

HOSTILE = ["<img src=x onerror=alert(1)>", "=1+1", '"); import os', "$a$ <b>b</b>"]


def distinct_counts(k):
    cliques = [clique for clique in nx.enumerate_all_cliques(nx.les_miserables_graph()) if len(clique) == k]
    return len({sum(name in clique for clique in cliques) for name in set().union(*cliques)})


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_command_opens_on_its_groups_with_no_click_and_no_scrolling(lab):
    assert "club.txt 34 vertices · 78 edges" in lab.opening
    assert "Counted 11 cliques of 4" in lab.opening
    assert "degrees explain" in lab.opening
    assert not re.search(r"compil|Dropped 0|\w=", lab.opening)
    assert lab.in_sight == dict.fromkeys((".kc-group", ".kc-map", ".kc-details", ".kc-controls"), True)


def test_the_server_wants_its_token(lab, chromium):
    context = chromium.new_context()
    assert context.request.get(lab.address.partition("?")[0] + "api/contents").status == 403
    context.close()


def test_new_settings_redraw_the_charts(dashboard):
    dashboard.tab("Distribution")
    dashboard.press("More…")
    expect(dashboard.chart("Distribution of 4-cliques").locator(".point")).to_have_count(distinct_counts(4))
    dashboard.root.get_by_label("Orientation", exact=True).select_option(label="Goodrich-Pszona")
    expect(dashboard.root.get_by_label("Orientation ε")).to_be_visible()
    dashboard.root.get_by_label("Parallelism").select_option(label="Edge")
    dashboard.set_k(7)
    expect(dashboard.chart("Distribution of 7-cliques").locator(".point")).to_have_count(distinct_counts(7))
    dashboard.counted(252)
    dashboard.press("More…")
    for name in ("Orientation", "Parallelism"):
        dashboard.root.get_by_label(name, exact=True).select_option(label="Automatic")
    assert not dashboard.root.locator(".modebar-btn[data-title*=loud], .modebar-btn[data-title*=hare]").count()


def test_a_30_mb_file_is_uploaded_whole(dashboard, tmp_path):
    n, first = 700_000, 10**9
    path = tmp_path / "strip.txt"
    path.write_text("".join(f"{v} {v + 1}\n{v} {v + 2}\n" for v in range(first, first + n)))
    assert path.stat().st_size > 30_000_000
    dashboard.open(path)
    dashboard.named(f"{n + 2:,} vertices · {2 * n:,} edges")
    dashboard.finished(4)
    assert (dashboard.folder / "notebooks/kclique-uploads/strip.txt").read_bytes() == path.read_bytes()


def test_a_hopeless_run_is_cancelled_and_the_next_works(dashboard, tmp_path):
    network = nx.gnp_random_graph(400, 0.9, seed=1)
    nx.write_edgelist(network, path := tmp_path / "hopeless.txt", data=False)
    dashboard.set_k(14)
    dashboard.open(path)
    status = dashboard.root.locator(".kc-controls").first
    expect(dashboard.root.get_by_text("Meanwhile, sampling finds about")).to_be_visible()
    expect(status.locator(".progress")).to_be_visible()
    dashboard.press("Cancel")
    expect(status).to_contain_text("Cancelled")
    dashboard.press("Run")
    expect(status).to_contain_text("Finding the groups")
    dashboard.set_k(2)
    dashboard.counted(network.number_of_edges())


def test_click_box_and_search_select_in_every_view(dashboard, tmp_path):
    mouse, line = dashboard.page.mouse, dashboard.root.locator(".kc-selected")
    dashboard.tab("Distribution")
    chart = dashboard.chart("Distribution of 4-cliques")
    mouse.click(*centre(chart.locator(".point").last), delay=100)
    expect(line).to_have_text("1 selected: Gavroche")
    expect(dashboard.chart("against degree").locator(".trace").nth(1).locator(".point")).to_have_count(1)

    area = chart.locator(".nsewdrag").bounding_box()
    mouse.move(area["x"] + 2, area["y"] + area["height"] - 2)
    mouse.down()
    mouse.move(area["x"] + area["width"] - 2, area["y"] + 2, steps=5)
    mouse.up()
    in_a_clique = {name for clique in nx.find_cliques(nx.les_miserables_graph()) if len(clique) > 3 for name in clique}
    expect(line).to_contain_text(f"{len(in_a_clique)} selected")

    dashboard.find("cosette, marius")
    expect(line).to_have_text("2 selected: Cosette, Marius")
    expect(dashboard.card.locator(".kc-chip")).to_have_text(["Cosette", "Marius"])
    assert len(marks(dashboard.drawing(tmp_path), "selected")) == 2


@pytest.mark.parametrize(
    ("tab", "title"),
    [("Peeling", "Density per round"), ("Spectrum", "Cliques by size"), ("Step through", "Orienting")],
)
def test_a_tab_draws_at_its_full_width(dashboard, tab, title):
    dashboard.tab(tab)
    card = dashboard.chart(title)
    assert card.locator(".main-svg").first.bounding_box()["width"] > card.bounding_box()["width"] - 40


def test_exports_download_and_keep_hostile_names_as_text(dashboard, chromium, tmp_path):
    with (path := tmp_path / "names.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *nx.complete_graph(HOSTILE).edges])
    dashboard.open(path)
    dashboard.finished(4)
    expect(dashboard.card.locator(".kc-chip")).to_have_text(HOSTILE)
    picture = dashboard.drawing(tmp_path)
    assert {"=1+1", HOSTILE[2], HOSTILE[3], HOSTILE[0][:23] + "…"} <= set(texts(picture))
    dashboard.canvas.hover(position=marks(picture, "vertex")[0])
    expect(dashboard.root.locator(".kc-tip p").first).to_have_text(HOSTILE[0])
    assert dashboard.save(dashboard.root.get_by_role("button", name="PNG"), tmp_path).read_bytes()[:4] == b"\x89PNG"
    dashboard.type(dashboard.search, "img")
    expect(dashboard.root.get_by_role("listbox").locator("span")).to_have_text(HOSTILE[:1])
    dashboard.type(dashboard.search, "")

    dashboard.tab("Distribution")
    expect(dashboard.root.locator(".kc-rows:visible td:first-child")).to_have_text(HOSTILE)
    image = dashboard.save(dashboard.chart("against degree").get_by_role("button", name="PNG"), tmp_path)
    assert image.read_bytes().startswith(b"\x89PNG")

    dashboard.tab("Export")
    table = dashboard.save(dashboard.root.get_by_role("button", name="Vertices", exact=True), tmp_path)
    assert "'=1+1" in table.read_text(encoding="utf-8")
    report = dashboard.save(dashboard.root.get_by_role("button", name="Report"), tmp_path)
    context = chromium.new_context(offline=True)
    reader = Dashboard(context.new_page(), report.as_uri())
    expect(reader.page.locator(".js-plotly-plot:has(.point)")).to_have_count(6)
    expect(reader.page.locator("table").last.locator("td:first-child")).to_have_text(HOSTILE)
    reader.canvas.click(position=marks(reader.drawing(tmp_path), "vertex")[0])
    expect(reader.card.locator(".kc-title")).to_have_text(HOSTILE[0])
    reader.find("B>B")
    expect(reader.card.locator(".kc-title")).to_have_text(HOSTILE[3])
    reader.card.get_by_text("Group 1").click()
    expect(reader.card.locator(".kc-pill")).to_have_text("proven densest")
    assert (reader.outside, reader.dialogs, reader.errors) == ([], [], [])
    context.close()


def test_counts_beyond_a_float_keep_every_digit(dashboard, tmp_path):
    nx.write_edgelist(nx.complete_graph(70), path := tmp_path / "k70.txt", data=False)
    dashboard.open(path)
    dashboard.set_k(30)
    dashboard.counted(math.comb(70, 30))
    expect(dashboard.card).to_contain_text(f"{math.comb(70, 30):,} cliques of 30")
    dashboard.tab("Distribution")
    expect(dashboard.root.get_by_role("cell", name=f"{math.comb(69, 29):,}").first).to_be_visible()


def test_the_map_and_the_charts_follow_the_theme(dashboard, tmp_path):
    for theme, ink, name in (("Dark", "rgb(213, 217, 224)", "#e8ebf0"), ("Light", "rgb(43, 50, 64)", "#1f2530")):
        dashboard.tab("Distribution")
        tick = dashboard.chart("Distribution of 4-cliques").locator(".xtick text").first
        dashboard.theme(theme)
        expect(tick).to_have_css("fill", ink)
        dashboard.tab("Groups")
        assert texts(dashboard.drawing(tmp_path))["1"].get("fill") == name


def test_a_reload_shows_the_latest_state_and_stays_live(dashboard, tmp_path):
    dashboard.tab("Distribution")
    dashboard.set_k(6)
    dashboard.chart("Distribution of 6-cliques")
    dashboard.page.reload()
    expect(dashboard.chart("Distribution of 6-cliques").locator(".point")).to_have_count(distinct_counts(6))
    dashboard.tab("Groups")
    dashboard.set_k(3)
    expect(dashboard.rows).to_have_count(6)
    assert len(marks(dashboard.drawing(tmp_path), "region")) == 6


def test_the_selection_comes_back_to_python_and_a_variable_can_be_opened(dashboard):
    dashboard.card.get_by_text("Enjolras").click()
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


def test_the_wheel_a_drag_and_a_box_work_on_the_map(dashboard, tmp_path):
    mouse, before = dashboard.page.mouse, dashboard.drawing(tmp_path)
    corner = dashboard.canvas.bounding_box()

    def drag(start, end):
        mouse.move(corner["x"] + start[0], corner["y"] + start[1])
        mouse.down()
        mouse.move(corner["x"] + end[0], corner["y"] + end[1], steps=3)
        mouse.up()

    x, y, radius = discs(before)[0]
    dashboard.canvas.hover(position={"x": x, "y": y})
    mouse.wheel(0, -200)
    drag((x, y), (300, 200))
    after = dashboard.drawing(tmp_path)
    x, y, closer = min(discs(after), key=lambda disc: math.dist(disc[:2], (300, 200)))
    assert (math.dist((x, y), (300, 200)) < 3, closer > 1.3 * radius) == (True, True)
    first = set(dashboard.card.locator(".kc-chip").all_inner_texts())
    assert len(first & set(texts(after))) > len(first & set(texts(before)))

    box = (x - closer, y - closer), (x, y + closer)
    boxed = [at for at in marks(after, "vertex") if box[0][0] < at["x"] < x and box[0][1] < at["y"] < box[1][1]]
    dashboard.page.keyboard.down("Shift")
    drag(*box)
    dashboard.page.keyboard.up("Shift")
    expect(dashboard.card.locator(".kc-title")).to_have_text(f"{len(boxed)} vertices selected")
    dashboard.root.get_by_label("Colour by").select_option(label="core number")
    expect(dashboard.root.locator(".kc-legend")).to_contain_text("core number: 084")


def test_the_icicle_drills_into_the_nuclei(dashboard):
    dashboard.press("Nested")
    bars = dashboard.root.locator(".kc-bar")
    dashboard.root.get_by_role("button", name="Nucleus 2: 13 vertices").click()
    expect(bars).to_have_text(["2: 13 vertices, level 15", "1: 12 vertices, level 28"])
    expect(dashboard.card.locator(".kc-title")).to_have_text("Nucleus 2")
    dashboard.press("The whole tree")
    expect(bars.first).to_have_text("The whole network")
    dashboard.press("Dense")
    expect(bars).to_have_count(0)


def test_the_slider_drops_light_edges_and_enter_submits_a_weight(dashboard, tmp_path):
    nx.write_weighted_edgelist(nx.les_miserables_graph(), path := tmp_path / "weighed.txt")
    dashboard.open(path)
    dashboard.press("Weights…")
    dashboard.root.get_by_label("Weight slider").press("ArrowRight")
    dashboard.named("157 edges")
    dashboard.enter(dashboard.root.locator(".kc-threshold").get_by_label("Minimum weight"), 5)
    dashboard.named("51 edges")
    dashboard.press("Weights…")


def test_twelve_teams_are_twelve_rows_and_twelve_separate_regions(dashboard, tmp_path):
    nx.write_edgelist(twelve_teams(), path := tmp_path / "teams.txt", data=False)
    dashboard.open(path)
    expect(dashboard.rows).to_have_count(TEAMS)
    picture = dashboard.drawing(tmp_path)
    regions = discs(picture)
    assert len(regions) == TEAMS
    assert all(math.dist(a[:2], b[:2]) > a[2] + b[2] + 5 for a, b in itertools.combinations(regions, 2))
    for *middle, radius in regions:
        assert sum(math.dist(middle, at.values()) < radius for at in marks(picture, "vertex")) >= TEAM_SIZE - 3


def test_journey_from_mails_and_departments_to_a_file_of_members(dashboard, shared, tmp_path):
    dashboard.open(shared / "groups/email-Eu-core.txt")
    dashboard.upload(departments := shared / "groups/email-Eu-core-department-labels.txt", "Vertex table…")
    for place, department in (1, "94% department 7"), (4, "100% department 14"), (6, "100% department 17"):
        expect(dashboard.rows.nth(place)).to_contain_text(department)
    dashboard.rows.nth(4).click()
    expect(dashboard.card).to_contain_text("100% of the members, against 9% of the network")
    with dashboard.save(dashboard.card.get_by_text("Save as CSV"), tmp_path).open(encoding="utf-8-sig") as file:
        members = list(csv.DictReader(file))
    truth = dict(map(str.split, departments.read_text().splitlines()))
    assert [(row["group"], row["department"], truth[row["vertex"]]) for row in members] == [("5", "14", "14")] * 50


def test_journey_from_a_protein_to_its_complexes(dashboard, shared, tmp_path):
    lines = (shared / "groups/yeast-complexes.txt").read_text().splitlines()
    trapp = next(set(line.split()) for line in lines if "YKR068C" in line)
    dashboard.open(shared / "groups/yeast-dip.txt")
    dashboard.set_k(3)
    dashboard.finished(3)
    dashboard.painted()
    dashboard.type(dashboard.search, "ykr06")
    dashboard.root.get_by_role("option", name="YKR068C").click()
    around = dashboard.card.locator("section", has_text="Groups around it").locator(".kc-set").first
    expect(around).to_contain_text("YKR068C")
    assert trapp <= set(around.locator(".kc-chip").all_inner_texts())
    around.locator(".kc-caption").click()
    expect(dashboard.card.locator(".kc-title")).to_have_text("11 vertices selected")
    assert len(marks(dashboard.drawing(tmp_path), "selected")) == 11


def test_journey_through_the_peeling_of_a_sample(dashboard, tmp_path):
    dashboard.sample("karate")
    dashboard.counted(11)
    rounds = kc.peel(kc.datasets.load("karate"), 4).rounds
    dashboard.tab("Peeling")
    dashboard.press("▶ Play it on the map")
    expect(dashboard.root.locator(".kc-round")).to_contain_text(f"Round {len(rounds)} of {len(rounds)}")
    for row in (rounds.iloc[-1], rounds.iloc[-2]):
        picture = dashboard.drawing(tmp_path)
        assert (len(marks(picture, "going")), len(marks(picture, "gone"))) == (row.peeled, 34 - row.n_vertices)
        dashboard.press("‹ Back")


def test_a_large_network_opens_group_by_group_here_and_in_its_report(dashboard, chromium, tmp_path):
    network = nx.disjoint_union(nx.ring_of_cliques(3, 9), nx.path_graph(160_000))
    nx.write_edgelist(network, path := tmp_path / "large.txt", data=False)
    dashboard.open(path)
    dashboard.counted(3 * math.comb(9, 4))
    dashboard.tab("Export")
    report = dashboard.save(dashboard.root.get_by_role("button", name="Report"), tmp_path)
    dashboard.tab("Groups")
    context = chromium.new_context(offline=True)
    for view in (dashboard, Dashboard(context.new_page(), report.as_uri())):
        overview = view.drawing(tmp_path)
        assert (len(discs(overview)), marks(overview, "vertex")) == (3, [])
        view.canvas.click(position=marks(overview, "region")[1])
        expect(view.page.locator(".kc-notice")).to_contain_text("Group 2, with its 2 neighbours")
        assert len(marks(view.drawing(tmp_path), "vertex")) == 11
        view.page.get_by_text("All groups").click()
        expect(view.page.locator(".kc-notice")).to_contain_text("too large to draw whole")
    context.close()


def test_the_students_and_the_gang_are_separate_groups_in_sight(dashboard):
    dashboard.press("Natural")
    students, gang = (
        dashboard.rows.filter(has_text=re.compile(names)) for names in ("Enjolras|Courfeyrac", "Babet|Gueulemer")
    )
    expect(dashboard.card).to_contain_text("as many as their degrees explain")
    for row, other in (students.first, "Babet"), (gang.first, "Enjolras"):
        expect(row).to_be_in_viewport(ratio=1)
        row.click()
        expect(row).to_have_attribute("aria-current", "true")
        expect(dashboard.card).not_to_contain_text(other)


def test_journey_from_a_table_of_papers_to_the_groups_of_its_authors(dashboard, tmp_path):
    dashboard.press("Natural")
    dashboard.open(write_papers(tmp_path, "a row each")[0])
    dashboard.press("author")
    dashboard.named("21 vertices")
    expect(dashboard.rows).to_have_text([re.compile("7 vertices")] * 3)


def compare_with(dashboard, path):
    dashboard.tab("Compare")
    dashboard.press("Upload")
    dashboard.root.locator(".kc-drop:visible input").set_input_files(path)
    return dashboard.root.locator(".kc-tile:visible", has_text="similarity").locator("b")


def test_journey_from_a_log_of_contacts_to_the_departments(dashboard, shared):
    dashboard.press("Natural")
    dashboard.open(log := shared / "truth/workplace-2015.log.txt.gz")
    dashboard.press("Columns…")
    expect(dashboard.root.locator(".kc-preview")).to_be_visible()
    dashboard.root.get_by_label("Weights", exact=True).select_option(label="Number of rows")
    dashboard.press("Read again")
    expect(dashboard.root.get_by_role("button", name="Weights…")).to_be_visible()
    dashboard.press("Columns…")
    departments = shared / "truth/workplace-2015.groups.txt"
    similarity = kc.natural_groups(kc.load(log, weights="count")).similarity(departments)
    expect(compare_with(dashboard, departments)).to_have_text(f"{similarity:.2f}")
    expect(dashboard.root.get_by_role("cell", name="found", exact=True).first).to_be_visible()


def test_journey_from_a_protein_network_to_the_terms_of_a_complex(dashboard, shared, tmp_path):
    complexes = [line.split() for line in (shared / "truth/yeast-collins.groups.txt").read_text().splitlines()]
    named = {"TRAPP" if "YKR068C" in members else f"complex {n}": members for n, members in enumerate(complexes)}
    (terms := tmp_path / "terms.gmt").write_text("".join("\t".join([name, "", *named[name]]) + "\n" for name in named))
    dashboard.press("Natural")
    dashboard.open(shared / "truth/yeast-collins.edges.tsv.gz")
    expect(compare_with(dashboard, terms)).to_be_visible()
    dashboard.find("YKR068C")
    dashboard.card.locator("section", has_text="Its groups").get_by_role("button").first.click()
    for heading in ("Best match", "Enriched terms"):
        expect(dashboard.card.locator("section", has_text=heading).locator("b").first).to_have_text("TRAPP")
