"""Where compiled kernels are kept between processes.

Numba's own ``cache=True`` looks only at the file of the function, so it misses edits to its callees, and it
raises when no folder is writable. Here the cache folder is named after all the kernel sources instead.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.misc.appdirs import user_cache_dir

from .._monitor import announce_compiling
from .addresses import CHECKED

_PACKAGE = Path(__file__).parent.parent


@functools.cache
def _source_stamp() -> str:
    digest = hashlib.sha256()
    for path in sorted([*_PACKAGE.glob("_native/*.py"), *_PACKAGE.glob("_engine/**/*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16] + ("-checked" if CHECKED else "")


def _private_temporary_folder() -> Path | None:
    """Cache files are pickles, so a shared folder will do only if no one else can write to it."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "kclique")
    folder = Path(tempfile.gettempdir(), f"kclique-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    is_private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o022
    return folder if is_private else None


def _candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "kclique")
    yield _PACKAGE / "__pycache__"
    if (home_cache := Path(user_cache_dir("kclique", appauthor=False))).is_absolute():
        yield home_cache
    with contextlib.suppress(OSError):
        if temporary := _private_temporary_folder():
            yield temporary


@functools.cache
def _cache_folder() -> Path | None:
    for parent in _candidate_folders():
        folder = parent / f"kernels-{_source_stamp()}"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


_InTreeLocator: Any = getattr(caching, "InTreeCacheLocator", None) or vars(caching)["_InTreeCacheLocator"]  # numba 0.61


class _Locator(_InTreeLocator):
    def get_cache_path(self) -> str:
        return str(_cache_folder())


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # NUMBA_CACHE_LOCATOR_CLASSES overrides the list, and its folders would mix the kernels of different sources.
        self._locator = _Locator(function, inspect.getfile(function))


class _Cache(caching.FunctionCache):
    """A cache that is damaged, or on a full disk, costs a compilation and nothing more."""

    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The public method first imports all of numba's NumPy support, which takes a third of a warm start.
            compiled = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            announce_compiling()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


def enable_cache(dispatcher: Any) -> None:
    """Cache a numba function on disk if any folder is writable."""
    if _cache_folder() is None:
        announce_compiling()
    else:
        dispatcher._cache = _Cache(dispatcher.py_func)
