"""What to compute."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._text import amount
from .kinds import ALL_KINDS, GIVEN, Kind, offered

SORTS = {"size": "n_vertices", "closedness": "inside_share"}  # besides the order of the numbers


class Listing(NamedTuple):
    """The first `top` groups of `least` to `most` members, in the order of their numbers or by one of `SORTS`."""

    top: int
    sort: str | None = None
    least: int | None = None
    most: int | None = None

    @property
    def is_plain(self) -> bool:
        return self == Listing(self.top)


@dataclass(frozen=True)
class Settings:
    """The controls of the explorer.

    `mode` is "exact", "approximate" or "sampled", and `grouping` is a key of `KINDS`. Dense groups are proven within
    `time_limit` seconds. Nuclei peel cliques of `nucleus_r` vertices if k allows; see `r`. See also `listing`.
    """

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
    grouping: str = "dense"
    top: int = 50
    time_limit: float | None = 30.0
    nucleus_r: int = 2
    use_weights: bool = True
    sort: str | None = None
    least: int | None = None
    most: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.k, bool) or not hasattr(self.k, "__index__"):
            raise TypeError(f"k must be a whole number of at least 2, not {self.k!r}")
        if self.k < 2:
            raise ValueError(f"k must be a whole number of at least 2, not {self.k}")
        object.__setattr__(self, "k", operator.index(self.k))
        if self.grouping != GIVEN:
            offered(self.grouping)

    @property
    def kind(self) -> Kind:
        return ALL_KINDS[self.grouping]

    @property
    def listing(self) -> Listing:
        return Listing(self.top, self.sort, self.least, self.most)

    @property
    def r(self) -> int:
        return min(self.nucleus_r, self.k - 1)

    @property
    def samples(self) -> bool:
        return self.mode == "sampled"

    @property
    def question(self) -> tuple[str, str, str]:
        """In words, all that decides the results: the clique size, the way of counting, and the groups."""
        answers = {
            "exact": "exact peeling",
            "approximate": f"approximate peeling with ε = {self.epsilon}",
            "sampled": f"sampling with {amount(self.colors, 'colour')} and {amount(self.trials, 'trial')}",
        }
        return f"k = {self.k}", answers[self.mode], self.kind.named(self)

    @property
    def which_groups(self) -> tuple[object, ...]:
        """Equal for settings under which a group's number means the same."""
        call = self.kind.call(self)
        return self.grouping, call.arguments, call.options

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
