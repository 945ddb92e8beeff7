"""The kinds of grouping. Each is described here once, and no other code asks which kind it has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from .._text import amount, n_vertices, percent, rounded, times

if TYPE_CHECKING:
    from .settings import Settings

PIECES = {1: ("vertex", "vertices"), 2: ("edge", "edges"), 3: ("triangle", "triangles")}  # of which nuclei are made


class Call(NamedTuple):
    """``kc.function(graph, *arguments, **dict(options), **extent)``, whose value, or its `attribute`, is the groups.

    The `arguments` and `options` decide which groups there are. The `extent` decides only how many are found, and
    how surely.
    """

    function: str
    arguments: tuple[int, ...]
    extent: dict[str, Any]
    attribute: str = ""
    options: tuple[tuple[str, Any], ...] = ()


class Verdict(NamedTuple):
    """What a card says of a group. A button is a text, an action and its value."""

    sentences: list[str]
    badge: str = ""
    buttons: tuple[tuple[str, str, Any], ...] = ()


class Kind(ABC):
    """A `row` is one of `Groups.table`, as a named tuple.

    Attributes
    ----------
    title, hint
        On its button.
    noun, listed_as
        What stands before a group's number, and what one and several in the list are called.
    ranked_by
        What the groups' numbers go by.
    controls
        The settings that only this kind has.
    keywords
        The shared keywords that its function takes.
    overlaps, nests
        Whether a vertex may be in several groups, and whether the table has each group's ``parent`` and ``level``.
    one_by_one
        Whether its function finds only the `top` groups, and tells ``on_found`` of them on the way.
    counts_cliques
        Whether the table has each group's k-cliques, as ``n_cliques``.
    needs_a_clique
        Whether too large a k is why there would be no group. Otherwise `nothing` says why.
    """

    title: str
    hint: str
    noun = "Group"
    listed_as = ("group", "groups")
    ranked_by = "size"
    controls: tuple[str, ...] = ()
    keywords: tuple[str, ...] = ("orientation", "parallelism", "method", "threads")
    overlaps = True
    nests = False
    one_by_one = False
    needs_a_clique = True
    counts_cliques = False

    @abstractmethod
    def call(self, settings: Settings) -> Call: ...

    @abstractmethod
    def named(self, settings: Settings) -> str:
        """The groups within a sentence. Together with k, this tells apart any two calls with different arguments."""

    @abstractmethod
    def about(self, settings: Settings) -> str:
        """The line above the list."""

    @abstractmethod
    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        """`by_chance` is the number of edges that the members' degrees explain."""

    def nothing(self) -> tuple[str, Verdict]:
        return "No groups", Verdict([])

    def repeated(self, settings: Settings, table: pd.DataFrame, complete: bool) -> tuple[Call, str]:
        """The call that finds the groups of `table` again, and a remark for that line of a script."""
        return self.call(settings), ""

    def size(self, row: Any) -> str:
        return n_vertices(row.n_vertices)

    def measure(self, row: Any) -> str:
        """Beside the size, in the list."""
        return f"{percent(row.edge_density)} linked"

    def strength(self, row: Any, table: pd.DataFrame) -> tuple[float, str]:
        """The length of the bar in the list, up to 1, and what it stands for."""
        return row.edge_density, f"{percent(row.edge_density)} of the pairs are linked"

    def densest(self, table: pd.DataFrame) -> Any:
        """The row of the group that is proven to be the densest subgraph, if there is one."""
        return None


class _Natural(Kind):
    title, hint = "Natural", "Natural groups: those with more links than chance would give them"
    ranked_by = "evidence"
    controls, keywords = ("use_weights",), ("threads",)
    needs_a_clique = False

    def call(self, settings: Settings) -> Call:
        return Call("natural_groups", (), {}, options=() if settings.use_weights else (("use_weights", False),))

    def named(self, settings: Settings) -> str:
        return "natural groups" + " without weights" * (not settings.use_weights)

    def about(self, settings: Settings) -> str:
        return "Groups with more links than their members’ degrees explain."

    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        ratio = row.n_edges / by_chance
        return Verdict(
            [
                f"They have {amount(row.n_edges, 'link')}, {times(ratio)} as many as their degrees explain.",
                f"Its evidence is {self.measure(row)}: the more, the less it can be chance.",
            ]
        )

    def nothing(self) -> tuple[str, Verdict]:
        sentences = [
            "The search found no set of vertices with clearly more links than their degrees explain.",
            "Like any network, this one has a densest part, but that may be chance.",
        ]
        return "No real group", Verdict(sentences, buttons=(("Show the densest groups", "kind", "dense"),))

    def measure(self, row: Any) -> str:
        return f"{row.evidence:,.0f} bits" if row.evidence >= 10 else f"{row.evidence:.2g} bits"

    def strength(self, row: Any, table: pd.DataFrame) -> tuple[float, str]:
        return row.evidence / table["evidence"].max(), f"Evidence: {self.measure(row)}"


class _Dense(Kind):
    title, hint = "Dense", "Dense groups: separate, and ranked by how tight they are"
    ranked_by, controls = "density", ("time_limit",)
    overlaps, one_by_one, counts_cliques = False, True, True

    def call(self, settings: Settings) -> Call:
        top = settings.top if settings.listing.is_plain else None  # another order may bring any group to the front
        return Call("dense_groups", (settings.k,), {"top": top, "time_limit": settings.time_limit})

    def repeated(self, settings: Settings, table: pd.DataFrame, complete: bool) -> tuple[Call, str]:
        call = self.call(settings)
        top = {"top": call.extent["top"] if complete else len(table)}
        if table["optimal"].all():  # a limit could only stop a slower machine short of them
            return call._replace(extent=top), ""
        return call._replace(extent=call.extent | top), "the time ran out, so those that are not optimal may differ"

    def named(self, settings: Settings) -> str:
        return "dense groups"

    def about(self, settings: Settings) -> str:
        return f"Ranked by {settings.k}-cliques per member. A {settings.k}-clique is {settings.k} vertices, all linked."

    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        held = f"They hold {amount(row.n_cliques, 'clique')} of {settings.k}, or {rounded(row.density)} per member."
        scope = "in the network" if row.Index == 1 else "outside the groups before it"
        if row.optimal:
            proof = f"It is proven that no group {scope} has more per member."
            caution = "That does not make it real: pure noise has a densest group too."
            return Verdict(
                [held, f"{proof} {caution}"], "proven densest", (("Find the real groups", "kind", "natural"),)
            )
        early = f"The search ended early. A group {scope} could have up to {rounded(row.upper_bound)}."
        return Verdict([held, early], "best found", (("Search without a time limit", "longer", None),))

    def strength(self, row: Any, table: pd.DataFrame) -> tuple[float, str]:
        hint = f"{rounded(row.density)} cliques per member" + ("" if row.optimal else ", not proven")
        return row.density / table["density"].max(), hint

    def densest(self, table: pd.DataFrame) -> Any:
        return next((row for row in table.iloc[:1].itertuples() if row.optimal), None)


class _Communities(Kind):
    title, hint = "Overlapping", "Overlapping communities, by clique percolation"
    noun, listed_as = "Community", ("community", "communities")

    def call(self, settings: Settings) -> Call:
        return Call("communities", (settings.k,), {})

    def named(self, settings: Settings) -> str:
        return "overlapping communities"

    def about(self, settings: Settings) -> str:
        return f"Communities: chains of {settings.k}-cliques that share {n_vertices(settings.k - 1)} at each step."

    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        k = settings.k
        return Verdict(
            [f"A chain of {k}-cliques, each sharing {n_vertices(k - 1)} with the next, reaches every member."]
        )


class _Nuclei(Kind):
    title, hint = "Nested", "The tree of nuclei: groups within groups"
    noun, listed_as = "Nucleus", ("innermost nucleus", "innermost nuclei")
    ranked_by, controls = "level", ("nucleus_r",)
    nests = True

    def call(self, settings: Settings) -> Call:
        return Call("nucleus", (settings.r, settings.k), {}, "groups")

    def named(self, settings: Settings) -> str:
        return f"nuclei nested by {PIECES[settings.r][1]}"

    def about(self, settings: Settings) -> str:
        piece = PIECES[settings.r][0]
        return f"Nuclei: groups within groups, by {settings.k}-cliques per {piece}. Click a bar to go into it."

    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        piece, least = PIECES[settings.r][0], amount(row.level, "clique")
        return Verdict([f"Each {piece} that holds it together is in at least {least} of {settings.k} within it."])

    def size(self, row: Any) -> str:
        return f"{super().size(row)}, {self.measure(row)}"

    def measure(self, row: Any) -> str:
        return f"level {row.level:,}"


class _Given(Kind):
    """Groups that came from outside the explorer, so that there is nothing to call."""

    title = hint = ""
    ranked_by, needs_a_clique = "number", False

    def call(self, settings: Settings) -> Call:
        return Call("", (), {})

    def named(self, settings: Settings) -> str:
        return "groups"

    def about(self, settings: Settings) -> str:
        return ""

    def verdict(self, row: Any, settings: Settings, by_chance: float) -> Verdict:
        ratio = f", {times(row.n_edges / by_chance)} as many as their degrees explain" if by_chance else ""
        return Verdict([f"They have {amount(row.n_edges, 'link')}{ratio}."])


GIVEN = "given"
KINDS: dict[str, Kind] = {"natural": _Natural(), "dense": _Dense(), "communities": _Communities(), "nuclei": _Nuclei()}
ALL_KINDS = KINDS | {GIVEN: _Given()}


def offered(grouping: str) -> str:
    """The name, if it is of a kind that the explorer can find."""
    if not isinstance(grouping, str) or grouping not in KINDS:
        raise ValueError(f"grouping must be one of {', '.join(map(repr, KINDS))}, not {grouping!r}")
    return grouping
