"""Check a table's reading against its data: any two columns pass as edges, so ask whether these do.

Everything here looks at the first rows. Where those raise a doubt that only the whole file can settle, the
edges that were read settle it.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._errors import VertexTableError
from ..building.labels import in_label_order, integer_value, is_text, typed_labels
from ..request import Edges, Request, shown
from .columns import (
    Columns,
    choose_columns,
    endpoint_columns,
    endpoint_pairs,
    is_attribute_name,
    is_id_name,
    is_time_name,
    is_weight_name,
    names_two_sets,
    simplified,
)
from .fields import is_date, is_number

MOST_COLUMNS = 40
NO_ID = "-"

_UNIX_TIME = re.compile(r"(?:[6-9][0-9]{8}|[12][0-9]{9})(?:[0-9]{3})?(?:\.[0-9]+)?")  # from 1989, in s or ms
_CALENDAR = re.compile(r"(?:1[5-9]|20)[0-9]{2}(?:[01][0-9](?:[0-3][0-9])?)?")  # 2024, 202401 or 20240131
_RELATIVE_NAME = re.compile(
    r".*(?:friend|parent|child|partner|manager|neighbou?r|follow|contact|target|linked|other).*"
)
_PLURAL_NAME = re.compile(r"(?:author|member|actor|gene|neighbou?r|friend|target|keyword|tag)s")
_AS_VERTICES = "Pass it as vertices= beside the edges"
_CONFIRM = "if its rows are edges, name their ends with columns="


@dataclass(frozen=True)
class Glimpse:
    """The first rows of a table as text, by column. A field that a row lacks is empty."""

    names: Sequence[Hashable] | None
    columns: list[list[str]]
    complete: bool  # they are all the rows

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def name(self, place: int) -> Hashable:
        return self.names[place] if self.names and place < len(self.names) else ""

    def title(self, place: int) -> str:
        return shown(self.name(place)) if self.name(place) != "" else f"column {place}"

    def ids(self, place: int) -> set[str]:
        return set(self.columns[place]) - {"", NO_ID}

    def overlap(self, one: int, other: int) -> float:
        """The share of two columns' ids that both have. It is 0 where they repeat each other row by row."""
        first, second = self.ids(one), self.ids(other)
        if 10 * self.n_equal(one, other) > max(self.n_rows, 10):
            return 0
        return len(first & second) / max(len(first | second), 1)

    def n_equal(self, one: int, other: int) -> int:
        return sum(map(str.__eq__, self.columns[one], self.columns[other]))

    def is_distinct(self, place: int) -> bool:
        return len(set(self.columns[place])) == self.n_rows

    def is_numeric(self, place: int) -> bool:
        return bool(self.ids(place)) and all(map(is_number, self.ids(place)))

    def are_alike(self, one: int, other: int) -> bool:
        """Whether two columns spell their ids in the same way."""
        return bool(set(map(shape, self.ids(one))) & set(map(shape, self.ids(other))))


def shape(text: str) -> str:
    """How an id is spelled: YNL182C is A9A, and Ann Lee is Aa Aa."""
    return re.sub(r"[0-9]+", "9", re.sub(r"[^\W\dA-Z_]+", "a", re.sub(r"[A-Z]+", "A", text)))


def holds_fractions(column: list[str]) -> bool:
    if len(column) < 4 or all(map(str.isdigit, column)) or not all(map(is_number, column)):
        return False
    return any(integer_value(field) is None for field in column)


def likely_columns(glimpse: Glimpse, kinds: Sequence[str], request: Request, *, counts_rows: bool) -> Columns:
    """`choose_columns`, where the data may overrule the order of the columns."""
    kinds = list(kinds)
    if request.columns is None and not endpoint_columns(glimpse.names or ()):
        for place in range(len(glimpse.columns)):
            if sum(kind not in ("empty", "time") for kind in kinds[place + 1 :]) < 2:
                break
            if _holds_times(glimpse, place):
                kinds[place] = "time"
                request.note(f"Skipped {glimpse.title(place)}, which holds times or dates.")
            elif kinds[place] != "empty" and not (place == 0 and counts_rows):
                break
    revise = partial(_better_ends, glimpse, request)
    return choose_columns(glimpse.names, kinds, request, counts_rows=counts_rows, revise=revise)


def _holds_times(glimpse: Glimpse, place: int) -> bool:
    values = glimpse.ids(place)
    if is_time_name(glimpse.name(place)) or (values and all(map(is_date, values))):
        return True
    if len(glimpse.columns) < place + 3 or not all(map(str.isascii, values)) or not glimpse.is_numeric(place):
        return False
    one, other = place + 1, place + 2
    if not glimpse.are_alike(one, other) or not all(re.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?", text) for text in values):
        return False
    if simplified(glimpse.name(place)) == "t":
        return True
    unix = all(map(_UNIX_TIME.fullmatch, values))
    if not (glimpse.is_numeric(one) and glimpse.is_numeric(other)):
        return unix
    # Three columns of numbers are also a source, a target and a weight. So the second must be more like the third
    # than like the first, and the first must behave as a clock does.
    shared = glimpse.overlap(one, other)
    ids = glimpse.ids(one) | glimpse.ids(other)
    if unix and len(values) > 1 and not values & ids:
        lengths = [{len(text) for text in glimpse.ids(at)} for at in (place, one, other)]
        return shared > 0 or (bool(lengths[1] & lengths[2]) and not lengths[0] & lengths[1])
    if shared < 0.2 or not all(map(str.isdigit, ids)):
        return False
    if all(map(_CALENDAR.fullmatch, values)) and not any(map(_CALENDAR.fullmatch, ids)):
        return True
    times = np.array([text or "0" for text in glimpse.columns[place]], object)
    times = np.where(times == NO_ID, "0", times).astype(float)
    steps = np.diff(times)
    if (steps < 0).any() or not steps.any():
        return False
    if glimpse.overlap(place, one) > shared / 4:  # a clock that counts 0, 1, 2 runs through the ids
        return _is_log(glimpse, place, len(ids))
    ticks = len(values) > 2 and np.gcd.reduce(steps.astype(np.int64)) >= 5
    too_long_for_counts = len(ids) > 2 and min(map(len, ids)) > 2 and not values & ids
    return bool(ticks or too_long_for_counts or (glimpse.n_rows >= 20 and shared >= 0.5 and len(ids) >= 20))


def _is_log(glimpse: Glimpse, clock: int, n_ids: int) -> bool:
    """Whether the two columns after `clock` never agree, as ends do and a weight does not, while it makes loops."""
    never_equal = glimpse.n_equal(clock + 1, clock + 2) == 0 and glimpse.n_rows >= 4 * n_ids >= 32
    pairs = set(zip(glimpse.columns[clock], glimpse.columns[clock + 1], strict=True))
    return never_equal and (glimpse.n_equal(clock, clock + 1) > 0 or len(pairs) < 0.95 * glimpse.n_rows)


def _better_ends(glimpse: Glimpse, request: Request, ends: tuple[int, int], candidates: list[int]) -> tuple[int, int]:
    """The two columns that share ids, where the chosen ones share none, or whose ids are not missing."""
    width = len(glimpse.columns)
    if max(ends) >= width or width == 2:
        return ends
    if named := endpoint_pairs(glimpse.names or ()):
        if any(NO_ID in glimpse.columns[end] for end in ends):
            n_ids = len(glimpse.ids(ends[0]) | glimpse.ids(ends[1]))
            for one, other in (pair for pair in named if max(pair) < width):
                fields = {*glimpse.columns[one], *glimpse.columns[other]}
                if not fields & {"", NO_ID} and len(fields) >= n_ids and not any("|" in field for field in fields):
                    request.note(f"Passed over {glimpse.title(ends[0])} and {glimpse.title(ends[1])}, which lack ids.")
                    return one, other
        return ends
    numeric = all(map(glimpse.is_numeric, ends))
    own = glimpse.overlap(*ends)
    if own > (0.05 if numeric else 0):
        return ends
    fewest = min(len(glimpse.ids(end)) for end in ends)
    for pair in itertools.combinations([place for place in candidates if place < width], 2):
        ids, shared = glimpse.ids(pair[0]) | glimpse.ids(pair[1]), glimpse.overlap(*pair)
        if len(ids) < 3 or shared < 0.1 or any("." in text and is_number(text) for text in ids):
            continue
        adjoins = bool({*pair} & {*ends})
        if any(map(glimpse.is_numeric, pair)):
            clear = adjoins and not glimpse.are_alike(*ends)
        else:  # two columns of types share their few values too
            clear = adjoins or len(ids) > (
                fewest if glimpse.complete or not glimpse.are_alike(*ends) else glimpse.n_rows / 10
            )
        if clear:
            request.note(f"Passed over {glimpse.title(ends[0])} and {glimpse.title(ends[1])}, which share no id.")
            return pair
        # A hub's neighbours also overlap with small counts, but each of them stands in one row.
        recur = pair[0] == ends[1] and fewest > 2 and not any(map(glimpse.is_distinct, pair))
        if recur and shared >= max(0.3, 6 * own) and len(ids) >= 5:
            request.warn(
                f"The ends, {glimpse.title(ends[0])} and {glimpse.title(ends[1])}, hardly share an id, while "
                f"{glimpse.title(pair[0])} and {glimpse.title(pair[1])} do. If those are the ends, pass columns={pair}."
            )
            break
    return ends


def check_reading(glimpse: Glimpse, columns: Columns, request: Request, edges: Edges | None = None) -> None:
    """Refuse, or warn of, a table that seems to list something other than edges.

    Call it before the rows are read, for what the first ones prove, and again with the edges.
    """
    source, target = columns[:2]
    if max(source, target) < len(glimpse.columns):
        _doubt_lists(glimpse, columns, request)
    chosen = request.columns is not None or request.two_mode is not None or request.asked_format == "edgelist"
    if chosen or glimpse.n_rows < 2 or max(source, target) >= len(glimpse.columns):
        return
    if endpoint_columns(glimpse.names or ()) or names_two_sets(glimpse.name(source), glimpse.name(target)):
        return
    alike = glimpse.are_alike(source, target)
    # The first rows of a large graph may share no id, and repeat none, by chance.
    sure = glimpse.complete or not alike
    apart = not glimpse.ids(source) & glimpse.ids(target) and (sure or _are_apart(edges))
    once = glimpse.is_distinct(source) and (sure or _sources_differ(edges))
    _refuse_vertex_table(glimpse, columns, apart, request)
    _check_other_fields(glimpse, columns, once, request)
    n_rows, n_targets = glimpse.n_rows, len(glimpse.ids(target))
    ends = f"{glimpse.title(source)} and {glimpse.title(target)}"
    few = n_targets > 1 and n_rows >= (2 * n_targets if apart else max(20, 5 * n_targets))
    enough = n_rows >= (3 if glimpse.names or not alike else 6 if few else 10)
    if once and enough and not is_weight_name(glimpse.name(target)) and (few or (apart and n_targets > 1)):
        _doubt_vertex_table(glimpse.title(source), request)
    elif apart and (not alike or n_rows >= 6) and n_targets > 1:
        remedy = request.offer_two_mode([glimpse.name(end) or end for end in (source, target)])
        sentence = f"No id is in both {ends}, so there is no triangle. {remedy}"
        if len(glimpse.columns) > 4 and not alike:
            request.warn(f"{sentence}, or choose other ends with columns=.")
        else:
            request.note(f"{sentence}.")


def _doubt_lists(glimpse: Glimpse, columns: Columns, request: Request) -> None:
    """Warn of cells such as "ann; bob", whose parts are ids elsewhere."""
    ids = glimpse.ids(columns.source) | glimpse.ids(columns.target)
    if "|" in (text := "".join(ids)) and ":" in text:  # MITAB lists the aliases of one protein
        return
    for end in columns[:2] if re.search("[,;|]", text) else ():
        for mark in ";|,":
            lists = [[part.strip() for part in cell.split(mark)] for cell in glimpse.ids(end) if mark in cell]
            known = [parts for parts in lists if sum(part in ids for part in parts) >= 1 + (mark == ",")]
            is_plural = _PLURAL_NAME.fullmatch(simplified(glimpse.name(end))) and mark != ","
            if lists and (is_plural or (len(known) > 1 and 5 * len(known) > len(glimpse.ids(end)))):
                request.warn(
                    f"Cells such as {shown(mark.join(min(lists)))} in {glimpse.title(end)} look like lists, but each "
                    "was taken as one id. If they are lists, give each entry its own row."
                )
                return


def _are_apart(edges: Edges | None) -> bool:
    if edges is None:
        return False
    is_source = np.zeros(len(edges.labels), bool)
    for start in range(0, len(edges.sources), 2**16):  # in slices, because a real graph fails in the first
        rows = slice(start, start + 2**16)
        is_source[edges.sources[rows]] = True
        if is_source[edges.targets[rows]].any():
            return False
    return not is_source[edges.targets].any()


def _sources_differ(edges: Edges | None) -> bool:
    if edges is None or len(edges.sources) > len(edges.labels):
        return False
    is_source = np.zeros(len(edges.labels), bool)
    is_source[edges.sources] = True
    return int(is_source.sum()) == len(edges.sources)


def _refuse_vertex_table(glimpse: Glimpse, columns: Columns, apart: bool, request: Request) -> None:
    """A column called id or name with one row for each, and no column that refers to others."""
    if not glimpse.names:
        return
    keys = [place for place in range(len(glimpse.columns)) if is_id_name(glimpse.name(place))]
    key = next(filter(glimpse.is_distinct, keys), None)
    if key is None or (key > max(columns[:2]) and not apart):
        return
    names = [simplified(glimpse.name(end)) for end in columns[:2] if end != key]
    if any(map(_RELATIVE_NAME.fullmatch, names)):
        return
    twins = 2 * glimpse.n_equal(*columns[:2]) > glimpse.n_rows
    describes = any(map(is_attribute_name, names))
    if twins or describes or (apart and (glimpse.is_distinct(columns.source) or key == columns.target)):
        request.is_vertex_table = True
        cause = f"this is a table of vertices, not of edges: each {glimpse.title(key)} has one row"
        raise VertexTableError(*request.error(cause, f"{_AS_VERTICES}; {_CONFIRM}").args)
    if apart or (key in columns[:2] and glimpse.complete and len(glimpse.columns) > 2 and glimpse.n_rows > 5):
        _doubt_vertex_table(glimpse.title(key), request)


def _doubt_vertex_table(title: str, request: Request) -> None:
    if not request.is_vertex_table:
        request.warn(
            f"Each id in {title} has one row, as in a table of vertices, not of edges. "
            f"If it is one, {_AS_VERTICES.lower()}; {_CONFIRM}."
        )
    request.is_vertex_table = True


def _check_other_fields(glimpse: Glimpse, columns: Columns, once: bool, request: Request) -> None:
    """Look at the fields that the reading ignores: more ids, or a table of measurements."""
    others = [place for place in range(max(columns[:2]) + 1, len(glimpse.columns)) if glimpse.ids(place)]
    if not others:
        return
    ids = glimpse.ids(columns.source) | glimpse.ids(columns.target)
    fields = [field for place in others for field in glimpse.columns[place] if field]
    known = sum(field in ids for field in fields) / len(fields)
    numeric = all(map(glimpse.is_numeric, columns[:2]))
    if all(holds_fractions(glimpse.columns[end]) for end in columns[:2]):
        request.warn(f"Both ends hold fractions, as measurements do, and were taken as vertices; {_CONFIRM}.")
    if glimpse.names:
        return
    widths = {sum(bool(glimpse.columns[place][row]) for place in others) for row in range(glimpse.n_rows)}
    shapes = {spelling for spelling in map(shape, ids) if "9" in spelling}
    coded = sum(shape(field) in shapes for field in fields) > 0.9 * len(fields)
    lists = 'If each line is a vertex and its neighbours, pass format="adjlist"'
    if not numeric and len(widths) > 2 and (coded or known > 0.3):
        error = request.two_mode_error("the lines list groups of different sizes", ["lines"])
        error.args = (f"{error} {lists}.",)
        raise error
    if len(widths) == 1 and glimpse.n_rows >= 4:
        if known >= 0.8 and (not numeric or (once and len(others) > 1 and len(set(fields)) > 4)):
            request.warn(f"The fields after the ends hold ids too, and were ignored. {lists}; {_CONFIRM}.")
        elif numeric and len(others) >= 6 and once:
            request.warn(f"Only two of the numbers in each row were taken, and the rest ignored; {_CONFIRM}.")


def without_missing_id(edges: Edges, width: int, request: Request) -> Edges:
    """Databases write - for a missing id, which as a vertex would link rows that have nothing in common."""
    labels = edges.labels
    if not is_text(labels) or not (is_missing := np.asarray(labels == NO_ID)).any():
        return edges
    others = typed_labels(labels[~is_missing].tolist())
    if width <= 3 and not (others and isinstance(others[0], int)):
        request.warn(f"{NO_ID!r} was taken as a vertex. If it stands for a missing id, remove its rows.")
        return edges
    keep = ~(is_missing[edges.sources] | is_missing[edges.targets])
    request.warn(
        f"Dropped {len(keep) - int(keep.sum()):,} of the rows, which have {NO_ID!r} for a missing id. "
        "If other columns identify every vertex, choose them with columns=."
    )
    position = np.cumsum(~is_missing, dtype=np.int32) - 1
    weights = None if edges.weights is None else edges.weights[keep]
    return in_label_order(position[edges.sources[keep]], position[edges.targets[keep]], others, weights)
