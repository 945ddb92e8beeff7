"""What the names of columns say."""

from __future__ import annotations

import re
from collections.abc import Sequence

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
_LONGEST_NAME = 200
WEIGHT_NAMES = ("weight", "combinedscore", "score", "value")
_MEMBERS = (
    "user|customer|author|actor|member|person|people|director|student|employee|player|participant|attendee|inventor"
    "|researcher|developer|reviewer|voter|legislator|patient|artist|gene|protein|drug|species|woman|character"
)
_ITEMS = (
    "item|movie|film|product|paper|article|publication|doi|pmid|book|patent|group|event|board|company|firm|course"
    "|class|club|team|project|repo|repository|committee|meeting|organi[sz]ation|bill|song|scene|chapter|pathway"
    "|complex|disease|term|site|tag|order|basket|title|pub|work|doc|document|post|thread|video|album|recipe"
    "|invoice|track|playlist|transaction"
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
_RELATIVE_NAME = re.compile(
    r"friend|parent|child|partner|manager|neighbou?r|follow|contact|target|linked|other|nomin|alter|choice|advi[cs]"
    r"|spouse|mentor|supervisor|boss|peer|colleague|cit(?:ed|ing)|refer|repl[yi]|report|retweet|mention|winner|loser"
)
_PEOPLE_NAME = re.compile(r"(?:co)?authors?(?:fullnames?|s?ids?|names?)?|a[uf]|fau|inventors?|members|actors|cast")
_PLURAL_NAME = re.compile(r".*(?:gene|neighbou?r|friend|target|keyword|tag|recipient|participant|attendee|star)s")
_RECORD_NAME = re.compile(r"(?:article|source|document)?title|pt|ti|so|py|doi|abstract")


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
        position.setdefault(
            simplified(re.sub(r".*(:(?:START|END)_ID).*", r"\1", str(name)[:_LONGEST_NAME])), place
        )  # Neo4j's
    for one, other in _OPPOSITES:
        if one in position and other in position:
            return [(position[one], position[other])]
    pairs = [
        (place, position[other]) for name, place in position.items() for other in _partners(name) if other in position
    ]
    # Of several pairs (source_type, source_id), one that names vertices is the likeliest.
    return [pair for pair in pairs if names_vertices(names[pair[0]])] or pairs


def _partners(name: str) -> list[str]:
    partners = [other + name[len(one) :] for one, other in _OPPOSITES if name.startswith(one)]
    partners += [name[: -len(one)] + other for one, other in _OPPOSITES if name.endswith(one)]
    if (numbered := _NUMBERED.fullmatch(name)) and names_vertices(numbered[1]):
        partners.append(numbered[1] + {"1": "2", "a": "b"}[numbered[2]] + numbered[3])
    return partners


def names_ends(names: Sequence[object]) -> bool:
    """Whether two names are those of ends, and not just the first of id1, id2, id3 or of geneA, geneB, geneC."""
    ends, simple = endpoint_columns(names), list(map(simplified, names))
    return ends is not None and not {simple[ends[0]][:-1] + last for last in "3c"} & {*simple}


def is_end_name(name: object) -> bool:
    """Whether it is source or the like by itself, and not as in source_type."""
    return any(simplified(name) in pair for pair in _OPPOSITES)


def is_weight_name(name: object) -> bool:
    return simplified(name) in WEIGHT_NAMES


def is_tie_name(name: object) -> bool:
    """Whether the column would say if a pair is linked, or how strongly."""
    return is_weight_name(name) or bool(re.search("weight|tie|strength|count|link|edge", simplified(name)))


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


def is_relative_name(name: object) -> bool:
    """Whether the column would hold other vertices of the same kind, such as friends or managers."""
    return bool(_RELATIVE_NAME.search(simplified(name)))


def is_people_name(name: object) -> bool:
    """Whether the column would list who took part in a work. AU and AF are Web of Science's."""
    return bool(_PEOPLE_NAME.fullmatch(simplified(name)))


def is_plural_name(name: object) -> bool:
    return is_people_name(name) or bool(_PLURAL_NAME.fullmatch(simplified(name)))


def is_key_name(name: object) -> bool:
    """Whether a name ends in the word id, as student_id and InvoiceId do, and paid does not."""
    return bool(re.search(r"(?:^|[\W_])(?i:id|key)$|[a-z](?:ID|Id)$", str(name).strip()))


def is_counter_name(name: object) -> bool:
    return is_key_name(name) or bool(
        re.fullmatch(r"(?:edge|row|line|record|serial)(?:no|nr|num(?:ber)?)|seq|row", simplified(name))
    )


def names_a_record(names: Sequence[object]) -> bool:
    """Whether these are the fields of a bibliography."""
    return any(map(is_people_name, names)) and any(_RECORD_NAME.fullmatch(simplified(name)) for name in names)


def names_vertices(name: object) -> bool:
    return bool(re.search(_VERTEX_WORDS, simplified(name)))


def numbered_series(names: Sequence[object]) -> list[list[int]]:
    """The places of each run of names such as friend1, friend2, friend3."""
    runs: dict[tuple[str, str], dict[int, int]] = {}
    for place, name in enumerate(names):
        if found := re.fullmatch(r"(.*\D)([0-9]{1,4})(\D*)", str(name).casefold()[:_LONGEST_NAME]):
            runs.setdefault((found[1], found[3]), {})[int(found[2])] = place
    return [list(run.values()) for run in runs.values() if {1, 2} <= run.keys() and list(run) == sorted(run)]


def answer_series(names: Sequence[object]) -> list[list[int]]:
    """Those runs, or else the places of names such as Best friend and Second friend."""
    worded = [place for place, name in enumerate(names) if re.search("friend|choice|nomin", simplified(name))]
    return numbered_series(names) or [worded] * (len(worded) > 1)


def is_index_name(name: object) -> bool:
    return bool(_INDEX_NAME.fullmatch(simplified(name)))


def is_time_name(name: object) -> bool:
    return bool(_TIME_NAME.fullmatch(simplified(name)))


def set_named(name: str) -> str:
    """The kind of thing in a simplified name such as paperid, if it is one that two-mode data often has."""
    found = _SET_NAME.fullmatch(name)
    return (found[1] or found[2]) if found else ""


def names_two_sets(one: object, other: object) -> bool:
    """Whether one name is of members, such as authors, and the other of what they belong to."""
    first, second = (_SET_NAME.fullmatch(simplified(name)) for name in (one, other))
    if not (first and second):
        return False
    return bool(first[1]) != bool(second[1]) or (first[1] == "drug") != (second[1] == "drug")
