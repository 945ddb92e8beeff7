"""Keeps the pickles of version 0.1.0 loading: a pickle names each class by the module that held it then."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType

_NEW_NAMES = {
    "_engine.adjacency": "_engine.graph.adjacency",
    "_engine.oriented": "_engine.graph.oriented",
    "_engine.top": "_engine.graph.top",
    "_io.reading": "_io.request",
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # tools that walk through sys.modules must not set off imports
            raise AttributeError(name)
        new_name = _NEW_NAMES[self.__name__.removeprefix(f"{__package__}.")]
        return getattr(importlib.import_module(f".{new_name}", __package__), name)


def register() -> None:
    for old_name in _NEW_NAMES:
        sys.modules[f"{__package__}.{old_name}"] = _Forwarder(f"{__package__}.{old_name}")
