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

from playwright.sync_api import expect

PATIENCE = 120  # seconds; a cold engine compiles, and the machine may be busy


def find_browser():
    names = [os.environ.get("KCLIQUE_BROWSER"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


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
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        port = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


class Dashboard:
    """The explorer as a user sees it. It records dialogs, and blocks and records requests to other hosts."""

    def __init__(self, page, address):
        self.page, self.root = page, page.locator(".kc-explorer")
        self.outside, self.dialogs = [], []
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
        field.fill(str(text))
        field.press("Enter")

    def set_k(self, k):
        self.enter(self.root.get_by_label("Clique size k"), k)

    def finished(self, k):
        expect(self.root.locator(".kc-status")).to_contain_text(f"Finished k = {k} in")

    def named(self, name):
        expect(self.root.locator(".kc-name")).to_contain_text(name)

    @contextlib.contextmanager
    def opening_by(self, way):
        """Opens one way to a graph, and afterwards waits for the chooser to close, as it does on a load."""
        closed = self.root.get_by_role("button", name="Open a graph…")
        if closed.is_visible():
            closed.click()
        self.press(way)
        yield
        expect(closed).to_be_visible()

    def sample(self, name):
        with self.opening_by("Samples"):
            self.root.get_by_role("cell", name=name, exact=True).click()
        self.named(name)

    def upload(self, path):
        with self.opening_by("Upload"):
            self.root.locator("input[type=file]").set_input_files(path)
        self.named(path.name)

    def total(self):
        return self.root.locator(".kc-tile b").first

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
