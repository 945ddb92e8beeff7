"""What to compute, and where the graph comes from."""

from __future__ import annotations

import operator
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import kclique_core as kc

DEFAULT_SAMPLE = "les_miserables"

# How kclique-lab tells the kernel its FILE, and the folder in which it was started.
FILE_VARIABLE, START_VARIABLE = "KCLIQUE_LAB_FILE", "KCLIQUE_LAB_START"


@dataclass(frozen=True)
class Settings:
    """The controls of the explorer. `mode` is "exact", "approximate" or "sampled"."""

    k: int = 4
    mode: str = "exact"
    orientation: str = "auto"
    orientation_epsilon: float = 1.0
    parallelism: str = "auto"
    method: str = "auto"
    threads: int | None = None
    epsilon: float = 0.1
    colors: int = 4
    trials: int = 10

    def __post_init__(self) -> None:
        if isinstance(self.k, bool) or not hasattr(self.k, "__index__"):
            raise TypeError(f"k must be a whole number of at least 2, not {self.k!r}")
        if self.k < 2:
            raise ValueError(f"k must be a whole number of at least 2, not {self.k}")
        object.__setattr__(self, "k", operator.index(self.k))

    @property
    def orients_in_rounds(self) -> bool:
        return self.orientation in ("goodrich_pszona", "barenboim_elkin")

    def orient_options(self) -> dict[str, Any]:
        return ({"epsilon": self.orientation_epsilon} if self.orients_in_rounds else {}) | self.shared("threads")

    def shared(self, *names: str) -> dict[str, Any]:
        """Those of the named keywords of the analyses that differ from their defaults."""
        return {name: value for name in names if (value := getattr(self, name)) not in ("auto", None)}

    def analysis(self) -> tuple[str, dict[str, Any]]:
        """The name of the library function that a run calls, and its keywords apart from the orientation."""
        calls: dict[str, tuple[str, dict[str, Any]]] = {
            "exact": ("peel", {}),
            "approximate": ("approximate_peel", {"epsilon": self.epsilon}),
            "sampled": ("estimate", {"colors": self.colors, "trials": self.trials}),
        }
        name, own = calls[self.mode]
        return name, own | self.shared("parallelism", "method", "threads")


@dataclass(frozen=True, eq=False)
class Source:
    """A "dataset" by name, a "file" by absolute path, or any other "object" that `load` takes."""

    kind: str
    value: Any
    name: str
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, value: Any, **options: Any) -> Source:
        options = {name: option for name, option in options.items() if option is not None}
        value = DEFAULT_SAMPLE if value is None else value
        if is_dataset(value) and not os.path.isfile(value):
            if options:
                raise ValueError(f"the sample {value} takes no reading options, but got {', '.join(options)}")
            return cls("dataset", value, value)
        if isinstance(value, str | os.PathLike):
            path = Path(os.path.abspath(os.path.expanduser(value)))
            return cls("file", path, path.name, options)
        return cls("object", value, f"Your {type(value).__name__}", options)

    def load(self, **watch: Any) -> kc.Graph:
        if self.kind == "dataset":
            return kc.datasets.load(self.value, **watch)
        return kc.load(self.value, **self.options, **watch)


def is_dataset(value: Any) -> bool:
    return isinstance(value, str) and value in (*kc.datasets.names(), *kc.datasets.downloadable())


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
