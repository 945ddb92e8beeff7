"""Files to and from the browser. They travel in pieces as messages, and stay out of the widget state."""

from __future__ import annotations

import functools
import itertools
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets

from .scripts import Part, view

UPLOAD_FOLDER = "kclique-uploads"

_PIECE_BYTES = 4 * 1024 * 1024
_MAX_NAME = 60  # characters, which at four bytes each still fit a file system's 255


def _upload_folder() -> Path:
    try:
        folder = Path(UPLOAD_FOLDER).absolute()
        folder.mkdir(exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    return Path(tempfile.mkdtemp(prefix=f"{UPLOAD_FOLDER}-"))


def _unused_path(folder: Path, name: str) -> Path:
    """A file of that name, or with a number before it, created empty so that nobody else takes it."""
    name = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name)[-_MAX_NAME:].strip(". ") or "graph"
    for number in itertools.count(1):
        path = folder / (name if number == 1 else f"{number}-{name}")
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return path


class Upload(Part):
    """Saves a chosen or dropped file under a name not yet in use, and gives `on_file` its path."""

    _esm = view("upload")

    def __init__(self, on_file: Callable[[Path], object]) -> None:
        super().__init__()
        self._on_file = on_file
        self._id: str | None = None
        self._partial: Path | None = None
        self.on_msg(self._received)

    def _received(self, _: object, message: dict[str, Any], buffers: list[Any]) -> None:
        if message["offset"] and (message["id"] != self._id or self._partial is None):
            self.send({"id": message["id"], "text": f"Another upload took the place of {message['name']}."})
            return
        try:
            path = self._append(message, buffers[0])
        except OSError as error:
            self._discard()
            self.send({"id": message["id"], "text": f"The upload of {message['name']} failed: {error}"})
            return
        if path is None:
            self.send({"id": message["id"], "received": message["offset"] + len(buffers[0])})
        else:
            self.send({"id": message["id"], "text": f"Saved as {path}. Drop or choose another file."})
            self._on_file(path)

    def _append(self, message: dict[str, Any], piece: Any) -> Path | None:
        """The finished file, if this piece was the last."""
        if message["offset"] == 0:
            self._discard()
            self._id, self._partial = message["id"], _unused_path(_upload_folder(), "unfinished-upload")
        assert self._partial is not None
        with self._partial.open("ab") as file:
            file.write(piece)
        if self._partial.stat().st_size < message["size"]:
            return None
        path = self._partial.replace(_unused_path(self._partial.parent, message["name"]))
        self._partial = None
        return path

    def _discard(self) -> None:
        if self._partial is not None:
            self._partial.unlink(missing_ok=True)
            self._partial = None

    def close(self) -> None:
        self._discard()
        super().close()


class Download(Part):
    """A button. A click gives `on_request` a function to call, at any later time, with a name and bytes."""

    _esm = view("download")

    text = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)

    def __init__(self, text: str, on_request: Callable[[Callable[[str, bytes], None]], object]) -> None:
        super().__init__(text=text, _dom_classes=["kc-download"])
        self.on_msg(lambda _, message, buffers: on_request(functools.partial(deliver, self, message["id"])))


def deliver(widget: Part, request: str, name: str, content: bytes) -> None:
    """Answer a view's request for a file."""
    for start in range(0, len(content), _PIECE_BYTES):
        widget.send({"id": request}, [content[start : start + _PIECE_BYTES]])
    widget.send({"id": request, "name": name})
