"""Starts `kclique-lab` on loopback and drives its page."""

import contextlib
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect

PATIENCE = 120  # seconds; a cold engine compiles, and the machine may be busy


def find_browser():
    names = [os.environ.get("KCLIQUE_BROWSER"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def _port(runtime):
    """None until the server has written it."""
    with contextlib.suppress(StopIteration, ValueError):
        return json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
    return None


@contextlib.contextmanager
def serve(folder, *arguments):
    """Yields the address that `kclique-lab` would open. Jupyter's own files go in `folder`."""
    token, runtime, log = secrets.token_hex(8), folder / "runtime", folder / "server.log"
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / name.lower()) for name in places}
    environment |= {"JUPYTER_RUNTIME_DIR": str(runtime), "JUPYTER_TOKEN": token}
    command = [
        Path(sys.executable).with_name("kclique-lab"),
        *arguments,
        "--notebook-dir",
        folder / "notebooks",
    ]
    command += ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    with log.open("w") as output:
        server = subprocess.Popen(
            command, env=environment, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text() or not (port := _port(runtime)):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def _drawn(picture, name):
    return [mark for group in picture if group.get("class") == name for mark in group]


def marks(picture, name):
    """Where a map's SVG has marks of this class, as positions to click on. A polygon is given by a corner."""
    points = [mark.get("points") or f"{mark.get('cx')},{mark.get('cy')}" for mark in _drawn(picture, name)]
    return [dict(zip("xy", map(float, point.split()[0].split(",")), strict=True)) for point in points]


def discs(picture):
    return [tuple(float(mark.get(name)) for name in ("cx", "cy", "r")) for mark in _drawn(picture, "region")]


def texts(picture):
    return {element.text: element for element in picture if element.tag.endswith("}text")}


class Dashboard:
    """The explorer as a user sees it. It records dialogs, and blocks and records requests to other hosts."""

    def __init__(self, page, address):
        self.page, self.root = page, page.locator(".kc-explorer")
        self.card, self.canvas = page.locator(".kc-details"), page.locator(".kc-stage > canvas")
        self.rows, self.search = page.locator(".kc-group"), page.get_by_role("combobox", name="Find a vertex")
        self.outside, self.dialogs, self.errors = [], [], []
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        own = re.escape(address.split("/")[2])
        elsewhere = re.compile(rf"^(?!(http|ws)://{own}/|blob:|data:|file:)")
        page.route(elsewhere, lambda route: (self.outside.append(route.request.url), route.abort()))
        page.on("dialog", self._dialog)
        page.goto(address)

    def _dialog(self, dialog):
        if dialog.type != "beforeunload":
            self.dialogs.append(dialog.message)
        dialog.accept()

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.root.get_by_role("tab", name=name).click()

    def enter(self, field, text):
        self.type(field, text)
        self.page.keyboard.press("Enter")

    def type(self, field, text):
        """With real keys. Playwright's `fill` would get text into a box that takes none."""
        field.click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.press("Backspace")
        self.page.keyboard.type(str(text))

    def set_k(self, k):
        self.enter(self.root.get_by_label("Clique size k"), k)

    def finished(self, k):
        expect(self.root.locator(".kc-controls").first).to_contain_text(re.compile(rf"Counted .* of {k} in"))

    def counted(self, n_cliques):
        expect(self.root.locator(".kc-controls").first).to_contain_text(f"Counted {n_cliques:,} clique")

    def named(self, name):
        expect(self.root.locator(".kc-name")).to_contain_text(name)

    @contextlib.contextmanager
    def opening_by(self, way, button="Open…"):
        """Opens one way to a graph or a table, and afterwards waits for the drawer to close, as it does on a load."""
        self.press(button)
        self.root.locator(".kc-drawer").get_by_role("button", name=way, exact=True).click()
        yield
        expect(self.root.locator(".kc-drawer")).to_be_hidden()

    def sample(self, name):
        with self.opening_by("Samples"):
            self.root.get_by_role("cell", name=name, exact=True).click()
        self.named(name)

    def upload(self, path, button="Open…"):
        with self.opening_by("Upload", button):
            self.root.locator(".kc-drop:visible input").set_input_files(path)

    def open(self, path):
        self.upload(path)
        self.named(path.name)

    def find(self, query):
        self.enter(self.search, query)

    def painted(self):
        """Waits until the map shows the last layout of the groups in the list."""
        expect(self.page.locator(".kc-list-foot")).not_to_contain_text("…")
        expect(self.page.locator(".kc-stage[aria-busy=false]")).to_be_visible()

    def drawing(self, folder):
        """The map as the root of its SVG, whose coordinates are those of the canvas."""
        self.painted()
        return ElementTree.parse(self.save(self.page.locator(".kc-map").get_by_text("SVG"), folder)).getroot()

    def chart(self, title):
        """The card of the visible figure with this title, once it has drawn something."""
        card = self.root.locator(".kc-chart:visible").filter(has=self.page.locator(".kc-title", has_text=title))
        expect(card.locator(".point").first).to_be_attached()
        return card

    def save(self, button, folder):
        with self.page.expect_download() as download:
            button.click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def theme(self, name):
        self.page.get_by_role("menuitem", name="Settings").click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text("Theme", exact=True).click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text(f"JupyterLab {name}", exact=True).click()
        expect(self.page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {name}")
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)
