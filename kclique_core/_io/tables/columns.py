"""Which columns of a table hold the source, the target and the weight."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..building.labels import is_integer
from ..request import Reading, listed, shown

_OPPOSITES = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("citing", "cited"),
    ("follower", "followee"),
    ("bait", "prey"),
    ("ego", "alter"),
    ("startid", "endid"),
    ("startnode", "endnode"),
)
_VERTEX_WORDS = r"node|vertex|protein|gene|interactor|id|user|author|person|actor|name|character|item|entity"
_NUMBERED = re.compile(r"(.*?)([1a])((?:id|name|label)?)")
WEIGHT_NAMES = ("weight", "combinedscore", "score", "value")
_TWO_SETS = re.compile(r"(user|customer|author|actor|member)(id)? (item|movie|product|paper|group|event)(id)?")
_INDEX_NAME = re.compile(r"|unnamed0(\d*)|index|indexlevel0")


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def simplified(name: object) -> str:
    """A column name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def endpoint_columns(names: Sequence[object]) -> tuple[int, int] | None:
    """The positions of a known pair of names: Source and Target, from_id and to_id, gene1 and gene2."""
    position: dict[str, int] = {}
    for place, name in enumerate(names):
        position.setdefault(simplified(name), place)
    for one, other in _OPPOSITES:
        if one in position and other in position:
            return position[one], position[other]
    pairs = []
    for name, place in position.items():
        partners = [other + name[len(one) :] for one, other in _OPPOSITES if name.startswith(one)]
        partners += [name[: -len(one)] + other for one, other in _OPPOSITES if name.endswith(one)]
        if (numbered := _NUMBERED.fullmatch(name)) and re.search(_VERTEX_WORDS, numbered[1]):
            partners.append(numbered[1] + {"1": "2", "a": "b"}[numbered[2]] + numbered[3])
        pairs += [(place, position[partner]) for partner in partners if partner in position]
    # Of several pairs (source_type, source_id), one that names vertices is the likeliest.
    naming = [pair for pair in pairs if re.search(_VERTEX_WORDS, simplified(names[pair[0]]))]
    return next(iter(naming or pairs), None)


def is_weight_name(name: object) -> bool:
    return simplified(name) in WEIGHT_NAMES


def choose_columns(
    names: Sequence[Hashable] | None, kinds: Sequence[str], reading: Reading, *, counts_rows: bool = False
) -> Columns:
    """Apply `reading.columns`, or guess and say so.

    `kinds` has "number", "text", "relation" or "empty" for each column. `counts_rows` says that the first
    column runs 0, 1, 2 and so on, or from 1.
    """
    usable = [place for place, kind in enumerate(kinds) if kind not in ("empty", "relation")]
    if names is not None and len(usable) > 2:
        first = simplified(names[0])
        if _INDEX_NAME.fullmatch(first) or (counts_rows and first in ("id", "row", "no", "edge", "edgeid")):
            usable = [place for place in usable if place != 0]

    def title(place: int) -> str:
        return shown(names[place]) if names is not None and place < len(names) else f"column {place}"

    weight = None
    if reading.columns is not None:
        source, target, *rest = (_position(column, names, len(kinds), reading) for column in reading.columns)
        if source == target:
            raise reading.error("columns gives the same column as source and target", "Choose two columns")
        weight = rest[0] if rest else None
    else:
        known = endpoint_columns(names) if names is not None else None
        candidates = [place for place in usable if names is None or not _names_weight(names, place)]
        if len(candidates) < 2:
            candidates = usable if len(usable) >= 2 else list(range(len(kinds)))
        if len(candidates) < 2:
            raise reading.error("the table has fewer than two columns", "Give each edge a source and a target")
        source, target = known or candidates[:2]
        if names is not None or len(kinds) > 2:
            sentence = f"Took {title(source)} and {title(target)} as the ends of each edge"
            others = [kinds[place] for place in candidates[2:]]
            if not known and kinds[source] != kinds[target] and {kinds[source], kinds[target]} & set(others):
                reading.warn(f"{sentence}, though only one of them holds numbers. Pass columns= to choose.")
            elif (
                names and not known and _TWO_SETS.fullmatch(f"{simplified(title(source))} {simplified(title(target))}")
            ):
                reading.warn(f"{sentence}. If these number two different sets, merging them invents cliques.")
            elif names and not known and any(_names_weight(names, end) for end in (source, target)):
                reading.warn(f"{sentence}, though one of them is named like a weight.")
            else:
                reading.note(f"{sentence}.")
    if weight is None:
        spare = [place for place in usable if place not in (source, target)]
        weight = _weight_column(names, kinds, spare)
        if reading.min_weight is not None:
            if weight is None:
                numeric = [title(place) for place in spare if kinds[place] == "number"]
                cause = f"any of {', '.join(numeric[:12])} could be" if numeric else "no column holds"
                raise reading.error(
                    f"min_weight was given, but {cause} the weight",
                    "Name it with columns=(source, target, weight), or leave min_weight out",
                )
            reading.note(f"Took {title(weight)} as the weight.")
    return Columns(source, target, weight)


def _names_weight(names: Sequence[Hashable], place: int) -> bool:
    return place < len(names) and is_weight_name(names[place])


def _weight_column(names: Sequence[Hashable] | None, kinds: Sequence[str], spare: list[int]) -> int | None:
    named = {simplified(names[place]): place for place in reversed(spare) if names and place < len(names)}
    for name in WEIGHT_NAMES:
        if name in named:
            return named[name]
    numeric = [place for place in spare if kinds[place] == "number"]
    return numeric[0] if len(numeric) == 1 else None


def _position(column: Hashable, names: Sequence[Hashable] | None, width: int, reading: Reading) -> int:
    if names is not None:
        matches = [place for place, name in enumerate(names) if name == column]
        if not matches and isinstance(column, str):
            matches = [place for place, name in enumerate(names) if simplified(name) == simplified(column)]
        if len(matches) > 1:
            raise reading.error(f"several columns are called {shown(column)}", "Give columns by position")
        if matches:
            return matches[0]
    if is_integer(column) and -width <= (place := int(column)) < width:  # type: ignore[call-overload]
        return place % width
    choices = f"a position from 0 to {width - 1}"
    raise reading.error(
        f"there is no column {shown(column)}",
        f"Choose from {listed(names)}, or {choices}" if names else f"Choose {choices}, or pass header=True",
    )
