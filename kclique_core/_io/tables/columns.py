"""Which columns of a table hold the source, the target and the weight."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ..building.labels import is_integer
from ..request import AXES, Request, listed, shown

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
    ("caller", "callee"),
    ("bait", "prey"),
    ("ego", "alter"),
    ("startid", "endid"),
    ("startnode", "endnode"),
)
_VERTEX_WORDS = r"node|vertex|protein|gene|interactor|id|user|author|person|actor|name|character|item|entity"
_NUMBERED = re.compile(r"(.*?)([1a])((?:id|name|label)?)")
WEIGHT_NAMES = ("weight", "combinedscore", "score", "value")
_MEMBERS = (
    "user|customer|author|actor|member|person|people|director|student|employee|player|participant|attendee|inventor"
    "|researcher|developer|reviewer|voter|legislator|patient|artist|gene|protein|drug|species|woman|character"
)
_ITEMS = (
    "item|movie|film|product|paper|article|publication|doi|pmid|book|patent|group|event|board|company|firm|course"
    "|class|club|team|project|repo|repository|committee|meeting|organi[sz]ation|bill|song|scene|chapter|pathway"
    "|complex|disease|term|site|tag|order|basket|title|pub|work|doc|document|post|thread|video|album|recipe"
)
_SET_NAME = re.compile(rf"(?:({_MEMBERS})|({_ITEMS}))s?(?:id|name|key|no|number|code|title|symbol)?")
_TIME_NAME = re.compile(
    r"(?:start|end|contact|event|unix)?(?:time(?:stamp|step)?|date(?:time)?)|ts|year|month|week|day"
)
_ID_NAME = re.compile(rf"(?:{_VERTEX_WORDS}|{_MEMBERS}|shared|full)?(?:id|name|label|key|symbol)|node|vertex|suid")
_ATTRIBUTE_NAME = re.compile(
    r"label|age|sex|gender|group|class|type|kind|category|department|dept|community|cluster|module|modularityclass"
    r"|colou?r|size|degree|role|status|country|city|party|year|description|lat(?:itude)?|lon(?:gitude)?|lng"
)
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
    return next(iter(endpoint_pairs(names)), None)


def endpoint_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """Every such pair, the likeliest first."""
    position: dict[str, int] = {}
    for place, name in enumerate(names):
        position.setdefault(simplified(name), place)
    for one, other in _OPPOSITES:
        if one in position and other in position:
            return [(position[one], position[other])]
    pairs = []
    for name, place in position.items():
        partners = [other + name[len(one) :] for one, other in _OPPOSITES if name.startswith(one)]
        partners += [name[: -len(one)] + other for one, other in _OPPOSITES if name.endswith(one)]
        if (numbered := _NUMBERED.fullmatch(name)) and re.search(_VERTEX_WORDS, numbered[1]):
            partners.append(numbered[1] + {"1": "2", "a": "b"}[numbered[2]] + numbered[3])
        pairs += [(place, position[partner]) for partner in partners if partner in position]
    # Of several pairs (source_type, source_id), one that names vertices is the likeliest.
    naming = [pair for pair in pairs if re.search(_VERTEX_WORDS, simplified(names[pair[0]]))]
    return naming or pairs


def is_weight_name(name: object) -> bool:
    return simplified(name) in WEIGHT_NAMES


def is_sibling(one: object, other: object) -> bool:
    """Whether two names differ only in their numbers, as E1 and E14 do."""
    return re.sub(r"\d+", "", str(one)) == re.sub(r"\d+", "", str(other))


def is_id_name(name: object) -> bool:
    """Whether a column of this name would identify the rows of a table of vertices."""
    return bool(_ID_NAME.fullmatch(simplified(name)))


def is_attribute_name(name: object) -> bool:
    return bool(_ATTRIBUTE_NAME.fullmatch(simplified(name)))


def is_member_name(name: object) -> bool:
    return bool(re.fullmatch(_MEMBERS, simplified(name)))


def is_index_name(name: object) -> bool:
    return bool(_INDEX_NAME.fullmatch(simplified(name)))


def is_time_name(name: object) -> bool:
    return bool(_TIME_NAME.fullmatch(simplified(name)))


def _set_named(name: str) -> str:
    """The kind of thing in a simplified name such as paperid, if it is one that two-mode data often has."""
    found = _SET_NAME.fullmatch(name)
    return (found[1] or found[2]) if found else ""


def names_two_sets(one: object, other: object) -> bool:
    """Whether one name is of members, such as authors, and the other of what they belong to."""
    first, second = (_SET_NAME.fullmatch(simplified(name)) for name in (one, other))
    if not (first and second):
        return False
    return bool(first[1]) != bool(second[1]) or (first[1] == "drug") != (second[1] == "drug")


def choose_columns(
    names: Sequence[Hashable] | None,
    kinds: Sequence[str],
    request: Request,
    *,
    counts_rows: bool = False,
    revise: Callable[[tuple[int, int], list[int]], tuple[int, int]] = lambda ends, _: ends,
) -> Columns:
    """Apply `request.columns`, or guess and say so.

    `kinds` has "number", "text", "relation", "time" or "empty" for each column. `counts_rows` says that the
    first column runs 0, 1, 2 and so on, or from 1. `revise` may put two other candidates for the guessed ends.
    """
    usable = [place for place, kind in enumerate(kinds) if kind not in ("empty", "relation", "time")]
    if names is not None and len(usable) > 2:
        first = simplified(names[0])
        if _INDEX_NAME.fullmatch(first) or (counts_rows and first in ("id", "row", "no", "edge", "edgeid")):
            usable = [place for place in usable if place != 0]

    def title(place: int) -> str:
        return shown(names[place]) if names is not None and place < len(names) else f"column {place}"

    weight = None
    if request.columns is not None:
        source, target, *rest = (column_position(column, names, len(kinds), request) for column in request.columns)
        if source == target:
            raise request.error("columns gives the same column as source and target", "Choose two columns")
        weight = rest[0] if rest else None
        if request.two_mode is not None:
            source, target = _vertices_and_items(names, kinds, [source, target], request)
    elif request.two_mode is not None:
        source, target = _vertices_and_items(names, kinds, usable, request)
        request.note(f"Took {title(source)} as the vertices and {title(target)} as their items.")
    else:
        known = endpoint_columns(names) if names is not None else None
        candidates = [place for place in usable if names is None or not _names_weight(names, place)]
        if len(candidates) < 2:
            candidates = usable if len(usable) >= 2 else list(range(len(kinds)))
        if len(candidates) < 2:
            raise request.error("the table has fewer than two columns", "Give each edge a source and a target")
        source, target = revise(known or (candidates[0], candidates[1]), candidates)
        if names is not None or len(kinds) > 2:
            sentence = f"Took {title(source)} and {title(target)} as the ends of each edge"
            others = [kinds[place] for place in candidates[2:]]
            if not known and kinds[source] != kinds[target] and {kinds[source], kinds[target]} & set(others):
                request.warn(f"{sentence}, though only one of them holds numbers. Pass columns= to choose.")
            elif names and not known and names_two_sets(title(source), title(target)):
                remedy = request.offer_two_mode([names[source], names[target]])
                request.warn(f"{sentence}, but they name two different sets, so its cliques mean nothing. {remedy}.")
            elif names and not known and any(_names_weight(names, end) for end in (source, target)):
                request.warn(f"{sentence}, though one of them is named like a weight.")
            else:
                request.note(f"{sentence}.")
    if weight is None:
        spare = [place for place in usable if place not in (source, target)]
        weight = _weight_column(names, kinds, spare)
        if request.weighs:
            if weight is None:
                numeric = [title(place) for place in spare if kinds[place] == "number"]
                cause = f"any of {', '.join(numeric[:12])} could be" if numeric else "no column holds"
                raise request.error(
                    f"{request.weight_option} was given, but {cause} the weight",
                    'Name it with columns=(source, target, weight), or pass weights="count" to count the rows',
                )
            request.note(f"Took {title(weight)} as the weight.")
    return Columns(source, target, weight)


def _vertices_and_items(
    names: Sequence[Hashable] | None, kinds: Sequence[str], usable: list[int], request: Request
) -> tuple[int, int]:
    """The column that `two_mode` names, and which of the `usable` ones holds the items."""
    if request.two_mode in AXES and request.two_mode not in (names or ()) and len(usable) > 1:
        return (usable[0], usable[1]) if request.takes_rows() else (usable[1], usable[0])
    vertices = column_position(request.two_mode, names, len(kinds), request)
    if request.columns is not None and vertices not in usable:
        raise request.error(f"two_mode names {shown(request.two_mode)}, which is not in columns", "Name one of them")
    others = [place for place in usable if place != vertices]
    if names is None:
        others = [1 - vertices] if vertices < 2 and 1 - vertices in others else others
    else:
        simple = dict(enumerate(map(simplified, names)))
        own = _set_named(simple.get(vertices, ""))
        for is_likely in (
            lambda name: name not in WEIGHT_NAMES and not is_time_name(name),
            lambda name: not (own and name.startswith(own)),  # author_name beside author_id
            _set_named,
            lambda name: name.endswith("id"),
        ):
            others = [place for place in others if is_likely(simple.get(place, ""))] or others
    if not others:
        raise request.error("the table has no column of items", "Give each row a vertex and an item")
    if len(others) > 1:
        choices = listed(names[place] if names and place < len(names) else place for place in others)
        raise request.error(f"any of {choices} could hold the items", "Name the two with columns=(vertex, item)")
    return vertices, others[0]


def _names_weight(names: Sequence[Hashable], place: int) -> bool:
    return place < len(names) and is_weight_name(names[place])


def _weight_column(names: Sequence[Hashable] | None, kinds: Sequence[str], spare: list[int]) -> int | None:
    named = {simplified(names[place]): place for place in reversed(spare) if names and place < len(names)}
    for name in WEIGHT_NAMES:
        if name in named:
            return named[name]
    numeric = [place for place in spare if kinds[place] == "number"]
    return numeric[0] if len(numeric) == 1 else None


def column_position(column: Hashable, names: Sequence[Hashable] | None, width: int, request: Request) -> int:
    if names is not None:
        matches = [place for place, name in enumerate(names) if name == column]
        if not matches and isinstance(column, str):
            matches = [place for place, name in enumerate(names) if simplified(name) == simplified(column)]
        if len(matches) > 1:
            raise request.error(f"several columns are called {shown(column)}", "Give columns by position")
        if matches:
            return matches[0]
    if is_integer(column) and -width <= (place := int(column)) < width:  # type: ignore[call-overload]
        return place % width
    choices = f"a position from 0 to {width - 1}"
    raise request.error(
        f"there is no column {shown(column)}",
        f"Choose from {listed(names)}, or {choices}" if names else f"Choose {choices}, or pass header=True",
    )
