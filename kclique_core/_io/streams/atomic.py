"""Replace a file in one step, so that a crash or a full disk leaves the old one whole."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

_IN_USE_ON_WINDOWS = (5, 32, 1224)  # access denied, a sharing violation, a file that is mapped


@contextlib.contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file beside `path`, which replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(Path(path).expanduser()))  # a symbolic link keeps pointing at the file
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        yield temporary
        with open(temporary, "rb+") as written:
            os.fsync(written.fileno())
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, temporary)
        _replace(temporary, target, os.fspath(path))
    finally:
        temporary.unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # Windows and some network file systems cannot sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(temporary: Path, target: Path, shown_name: str) -> None:
    try:
        os.replace(temporary, target)
    except OSError as error:
        if getattr(error, "winerror", None) not in _IN_USE_ON_WINDOWS:
            raise OSError(error.errno, error.strerror, shown_name) from None
        if target.suffix.lower() == ".kcg":
            cause = "a graph that was loaded from it keeps it mapped, in this process or another"
            remedy = "delete that graph and its results"
        else:
            cause, remedy = "another program may have it open", "close that program"
        message = (
            f"Windows cannot replace a file that is in use or read-only, and {cause}. "
            f"The file is unchanged. Save under another name, or {remedy} first"
        )
        raise PermissionError(errno.EACCES, message, shown_name) from error
