"""The ``kclique-lab`` command."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import _warming
from ._model.opening.sources import FILE_VARIABLE, START_VARIABLE, is_dataset

USAGE = """\
usage: kclique-lab [FILE] [--notebook-dir FOLDER] [JupyterLab's flags]

Open JupyterLab with the k-clique explorer running on FILE, or on a sample.

  FILE                   a graph file, or the name of a dataset such as karate
  --notebook-dir FOLDER  where your copies of the notebooks are kept (default: ~/kclique-notebooks);
                         a notebook that is already there is never overwritten

Any other flag goes to JupyterLab, for example --no-browser or --port 8890."""

_PACKAGE = Path(__file__).resolve().parent
_FOLDER_FLAGS = ("--notebook-dir", "--ServerApp.root_dir")
_DEFAULT_FLAGS = {
    "--LabApp.default_url": "/lab/tree/explorer.ipynb",
    # These three would ask other hosts for news, updates and extensions.
    "--LabApp.news_url": "None",
    "--LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager": "readonly",
}

_INTERRUPTED = 130

# `python -m jupyterlab`, without its traceback for a Ctrl-C that comes before the server is up.
_JUPYTERLAB = f"""\
try:
    from jupyterlab.labapp import main
    raise SystemExit(main())
except KeyboardInterrupt:
    raise SystemExit({_INTERRUPTED})"""


class UsageError(Exception):
    pass


def shipped_notebooks() -> Path:
    """A wheel has the notebooks inside the package; a checkout has them at its top."""
    for folder in (_PACKAGE / "_notebooks", _PACKAGE.parents[1] / "notebooks"):
        if (folder / "explorer.ipynb").is_file():
            return folder
    raise UsageError("this installation has no notebooks; install kclique again")


def split_arguments(arguments: Sequence[str]) -> tuple[str | None, str | None, list[str]]:
    """FILE, the notebook folder, and the flags for JupyterLab."""
    from jupyterlab.labapp import LabApp

    switches = {f"{'-' if len(name) == 1 else '--'}{name}" for name in LabApp.flags if isinstance(name, str)}
    file, folder, flags = None, None, []
    remaining = list(arguments)
    while remaining:
        word = remaining.pop(0)
        if not word.startswith("-"):
            if file is not None:
                raise UsageError(f"expected one FILE, but got {file} and {word}")
            file = word
            continue
        name, equals, value = word.partition("=")
        if not equals and name not in switches and remaining and not remaining[0].startswith("-"):
            value = remaining.pop(0)
            word = f"{name}={value}"
        if name not in _FOLDER_FLAGS:
            flags.append(word)
        elif not (folder := value):
            raise UsageError(f"{name} needs a folder")
    return file, folder, flags


def copy_notebooks(folder: Path) -> None:
    """Copy what is missing from `folder`, and leave what is there."""
    shipped = shipped_notebooks()
    for notebook in sorted(shipped.glob("*.ipynb")):
        if not os.path.lexists(folder / notebook.name):
            # A copy cut short must not pass for the user's own version next time.
            unfinished = folder / f".{notebook.name}.{os.getpid()}"
            shutil.copyfile(notebook, unfinished)  # not its mode: the install may be read-only
            unfinished.replace(folder / notebook.name)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _say(message: str) -> None:
    print(f"kclique-lab: {message}", file=sys.stderr, flush=True)


def working_folder(chosen: str | None) -> Path:
    """The folder for the notebooks. Where the home folder is unusable, a temporary one takes its place."""
    folder = None if chosen is None else Path(os.path.abspath(os.path.expanduser(chosen)))
    if folder is not None and not _is_writable(folder):
        raise UsageError(f"cannot write to {folder}; choose another --notebook-dir")
    home = Path(os.path.expanduser("~"))
    if not (home.is_absolute() and _is_writable(home)):
        # Jupyter and IPython keep their own files under the home folder too.
        home = Path(tempfile.mkdtemp(prefix="kclique-"))
        os.environ["HOME"] = os.environ["USERPROFILE"] = str(home)
        lost = "JupyterLab's settings" if folder else "the notebooks and your edits to them"
        _say(f"cannot write to a home folder, so {lost} go to the temporary folder {home}")
    folder = folder or home / "kclique-notebooks"
    if not _is_writable(folder):
        raise UsageError(f"cannot write to {folder}; choose another folder with --notebook-dir")
    return folder


def prepare(arguments: Sequence[str]) -> list[str]:
    """Copy the notebooks and set the kernel's environment. Returns the arguments for JupyterLab."""
    file, chosen, flags = split_arguments(arguments)
    os.environ.pop(FILE_VARIABLE, None)
    if file is not None:
        path = os.path.abspath(os.path.expanduser(file))
        if os.path.isfile(path):
            os.environ[FILE_VARIABLE] = path
        elif is_dataset(file):
            os.environ[FILE_VARIABLE] = file
        else:
            raise UsageError(
                f"{file} is a folder; name a graph file" if os.path.isdir(path) else f"no such file: {file}"
            )
    folder = working_folder(chosen)
    copy_notebooks(folder)
    _say(f"your notebooks are in {folder}")
    os.environ[START_VARIABLE] = os.getcwd()
    if data := os.environ.get("KCLIQUE_DATA"):  # the kernel starts in another folder
        os.environ["KCLIQUE_DATA"] = os.path.abspath(os.path.expanduser(data))
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # this environment's kernel is the one with kclique
    given = {flag.partition("=")[0] for flag in flags}
    return [
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.extra_labextensions_path={_PACKAGE / '_labextensions'}",
        *(f"{name}={value}" for name, value in _DEFAULT_FLAGS.items() if name not in given),
        *flags,
    ]


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _launch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except ImportError as error:  # what an extension module makes of a Ctrl-C while it loads
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return _INTERRUPTED
        raise


def _launch(arguments: Sequence[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(USAGE)
        return 0
    try:
        flags = prepare(arguments)
    except (UsageError, OSError) as error:
        _say(str(error))
        return 2
    _warming.start()
    command = [sys.executable, "-c", _JUPYTERLAB, *flags]
    if os.name == "posix":  # JupyterLab takes over this process, and so gets its signals
        os.execv(sys.executable, command)
    return subprocess.call(command)
