"""Install the project as its users do, and run the main job away from the checkout.

Each install is a new virtual environment that borrows this one's dependencies, so nothing is downloaded.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
import urllib.request
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DEPENDENCIES = sysconfig.get_path("purelib")
NOBODY = 65534
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
UNPRIVILEGED = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if IS_ROOT else {}

pytestmark = pytest.mark.skipif(
    os.name != "posix" or not (ROOT / ".git").exists(), reason="needs a git checkout on a POSIX system"
)

MAIN_JOB = """
import json, os
import kclique_core as kc
from kclique_widgets import Explorer

explorer = Explorer(kc.datasets.load("karate"), k=4)
explorer.run()
explorer.wait()
folders = (os.path.dirname(kc.__file__), os.path.expanduser("~"))
writable = [os.access(folder, os.W_OK) for folder in folders]
print(json.dumps({"package": kc.__file__, "cliques": explorer.result.n_cliques, "writable": writable}))
"""


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def public():
    """A folder that every user can enter, unlike pytest's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        folder.chmod(0o755)
        (folder / "tmp").mkdir()
        (folder / "tmp").chmod(0o1777)
        (folder / "locked-home").mkdir(mode=0o555)
        yield folder


@pytest.fixture(scope="module")
def repository(public):
    """The working tree, uncommitted changes included, as a repository of one commit."""
    folder = public / "repository"
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Snapshot"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def public_python():
    """An interpreter of this version with which an unprivileged user can import the dependencies, if any."""
    name = "python{}.{}".format(*sys.version_info)
    script = f"import sys; sys.path.append({DEPENDENCIES!r}); import numpy"
    for python in (Path(sys.executable).resolve(), Path("/usr/bin", name), Path("/usr/local/bin", name)):
        try:
            subprocess.run([python, "-c", script], check=True, capture_output=True, cwd="/", **UNPRIVILEGED)
        except (OSError, subprocess.CalledProcessError):
            continue
        return python
    return None


@pytest.fixture(scope="module", params=["wheel", "git"])
def install(request, public, repository, public_python):
    source = f"git+{repository.as_uri()}"
    if request.param == "wheel":  # built from the source archive, which checks that too
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", public / "dist", repository)
        (source,) = (public / "dist").glob("*.whl")
    prefix = public / request.param
    run(public_python or sys.executable, "-m", "venv", "--without-pip", prefix)
    packages = site_packages(prefix)
    (packages / "borrowed.pth").write_text(DEPENDENCIES)
    for folder in ("share", "etc"):
        (prefix / folder).symlink_to(Path(sys.prefix, folder))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")
    run(prefix / "bin/python", "-m", "pip", "install", "--ignore-installed", *offline, source, cwd=public)
    for path in packages.rglob("*.py"):
        os.utime(path, (1e9, 1e9))  # with equal dates, the two installs can share their compiled kernels
    return prefix


def site_packages(prefix):
    return next(prefix.glob("lib/python*/site-packages"))


@pytest.fixture(params=["owner", "unprivileged"])
def user(request, public, install, public_python):
    """The keywords with which `subprocess` starts a program as this user."""
    environment = {"PATH": f"{install}/bin:/usr/bin:/bin", "TMPDIR": str(public / "tmp")}
    if request.param == "owner":
        home = tempfile.mkdtemp(dir=public)
        yield {"cwd": home, "env": environment | {"HOME": home, "NUMBA_CACHE_DIR": str(public / "kernels")}}
        return
    if public_python is None:
        pytest.skip("an unprivileged user cannot read this Python or its packages")
    home = public / "locked-home"
    run("chmod", "-R", "a-w", site_packages(install))
    yield {"cwd": home, "env": environment | {"HOME": str(home)}, **UNPRIVILEGED}
    run("chmod", "-R", "u+w", site_packages(install))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


def test_every_file_is_installed(install, repository):
    packages = site_packages(install)
    notebooks = {"_notebooks" / name for name in files_in(repository / "notebooks")}
    assert Path("_notebooks/explorer.ipynb") in notebooks
    assert files_in(packages / "kclique_core") == files_in(repository / "kclique_core")
    assert files_in(packages / "kclique_widgets") == files_in(repository / "widgets/kclique_widgets") | notebooks


def test_the_main_job(install, user):
    job = json.loads(run(install / "bin/python", "-c", MAIN_JOB, **user).splitlines()[-1])
    assert Path(job["package"]).is_relative_to(install)
    assert job["cliques"] == 11
    assert job["writable"] == ["locked" not in user["env"]["HOME"]] * 2
    assert run(install / "bin/kclique", "count", "-", "-k", "3", input="a b\nb c\nc a\nc d\n", **user) == "1\n"


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def test_the_lab_serves_the_explorer(install, user, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    flags = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0", "--allow-root"]
    url = f"http://127.0.0.1:{port}/api/contents/explorer.ipynb?token=packaging-test"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    log = tmp_path / "lab.log"
    options = user | {"env": user["env"] | {"JUPYTER_TOKEN": "packaging-test"}}
    with (
        log.open("w") as output,
        subprocess.Popen([install / "bin/kclique-lab", *flags], stdout=output, stderr=output, **options) as lab,
    ):
        try:
            deadline = time.monotonic() + 120
            while "is running at" not in log.read_text() or not is_listening(port):
                assert lab.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            with direct.open(url, timeout=60) as response:
                notebook = json.load(response)
        finally:
            lab.terminate()
    assert notebook["writable"]
    assert any("Explorer(" in cell["source"] for cell in notebook["content"]["cells"])
