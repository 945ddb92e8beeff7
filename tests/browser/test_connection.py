"""The page and its kernel part ways: slow reloads, restarts and a killed process."""

import os
import re

import networkx as nx
import psutil
import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("playwright")

from playwright.sync_api import expect

from browser.lab import marks

# anywidget's two seconds for a model to start, cut to nothing: the slowest machine there can be.
NO_PATIENCE = """
const timeout = AbortSignal.timeout.bind(AbortSignal);
AbortSignal.timeout = (time) => (sessionStorage.impatient && time === 2000 ? timeout(0) : timeout(time));
"""


def assert_live(dashboard, folder):
    for k, n_cliques, n_groups in (3, 467, 6), (4, 639, 4):
        dashboard.set_k(k)
        dashboard.counted(n_cliques)
        expect(dashboard.rows).to_have_count(n_groups)
    dashboard.find("Javert")
    expect(dashboard.card.locator(".kc-title")).to_have_text("Javert")
    assert len(marks(dashboard.drawing(folder), "selected")) == 1
    expect(dashboard.root.get_by_role("alert")).to_be_hidden()


def test_a_reload_under_cpu_throttling_stays_live_though_no_model_starts_in_time(lab, tmp_path):
    lab.press("Dense")
    lab.sample("les_miserables")
    lab.set_k(5)
    lab.page.add_init_script(NO_PATIENCE)
    lab.page.evaluate("sessionStorage.impatient = 'yes'")
    browser = lab.page.context.new_cdp_session(lab.page)
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 2})
    lab.page.reload()
    expect(lab.card).to_contain_text("cliques of 5")
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    lab.page.evaluate("sessionStorage.impatient = ''")
    assert_live(lab, tmp_path)
    assert any("Failed to initialize model" in error for error in lab.errors)


def open_a_file_with_a_recipe(lab, folder):
    nx.write_weighted_edgelist(nx.les_miserables_graph(), path := folder / f"{folder.name}.txt")
    (table := folder / "sides.csv").write_text("id,side\nValjean,good\nJavert,law\n")
    lab.open(path)
    lab.upload(table, "Vertex table…")
    lab.press("Weights…")
    lab.enter(lab.root.locator(".kc-threshold").get_by_label("Minimum weight"), 5)
    lab.named("51 edges")
    lab.set_k(3)
    lab.finished(3)
    lab.painted()
    return path.name


def assert_reopened(lab, name):
    expect(lab.root.locator(".kc-tabs:not([inert])")).to_be_visible()
    lab.named(f"{name} 77 vertices · 51 edges")
    lab.finished(3)
    lab.find("Javert")
    expect(lab.card).to_contain_text("sidelaw")


def test_after_a_restart_one_button_brings_back_the_file(lab, tmp_path):
    name = open_a_file_with_a_recipe(lab, tmp_path)
    lab.page.get_by_role("menuitem", name="Kernel").click()
    lab.page.locator(".lm-Menu-itemLabel").get_by_text("Restart Kernel…", exact=True).click()
    lab.page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(lab.root.get_by_role("alert")).to_contain_text("The kernel has stopped or restarted")
    icons = "all => all.filter((el) => getComputedStyle(el, '::before').content !== 'none').length"
    assert lab.page.locator(".jupyter-widgets-disconnected").evaluate_all(icons) == 0
    lab.press(f"Run it and open {name}")
    asking = lab.page.locator(".jp-Dialog").get_by_role("button", name=re.compile("^Run"))  # newer JupyterLabs do
    expect(asking.or_(lab.root.locator(".kc-tabs:not([inert])"))).to_be_visible()
    if asking.count():
        asking.click()
    assert_reopened(lab, name)


def test_after_a_crash_the_cell_offers_the_file_and_a_reload_finds_the_unsaved_output(lab, tmp_path):
    name = open_a_file_with_a_recipe(lab, tmp_path)
    ours = (child for child in psutil.Process().children(recursive=True) if child.status() != psutil.STATUS_ZOMBIE)
    [kernel] = [
        child for child in ours if re.search(f"ipykernel.*{re.escape(str(lab.folder))}", " ".join(child.cmdline()))
    ]
    kernel.kill()
    lab.page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(lab.root.get_by_role("alert")).to_contain_text("Run its cell again")
    lab.page.locator(".jp-CodeCell .jp-InputPlaceholder, .jp-CodeCell .jp-InputPrompt").locator(
        "visible=true"
    ).first.click()
    lab.page.keyboard.press("Control+Enter")
    lab.named("club.txt")
    lab.press(f"Open {name} again")
    assert_reopened(lab, name)
    lab.page.reload()
    assert_reopened(lab, name)
