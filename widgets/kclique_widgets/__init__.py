"""Figures, the explorer dashboard and reports for `kclique_core`."""

import importlib
from typing import TYPE_CHECKING

__all__ = ["Explorer", "GroupMap", "experiments", "figures", "lessons", "write_report"]

_DEFINED_IN = {"Explorer": "._explorer", "GroupMap": "._group_map", "write_report": "._exports.report"}

if TYPE_CHECKING:
    from . import experiments, figures, lessons
    from ._explorer import Explorer
    from ._exports.report import write_report
    from ._group_map import GroupMap
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `kclique-lab` is in charge of Ctrl-C before anything slow loads."""
        if name in _DEFINED_IN:
            return getattr(importlib.import_module(_DEFINED_IN[name], __name__), name)
        if name in __all__:
            return importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
