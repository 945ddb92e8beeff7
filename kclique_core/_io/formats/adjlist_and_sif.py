"""Files whose lines hold a vertex and then its neighbours: the adjacency lists of networkx and Gephi, and SIF."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from ..building.collector import EdgeCollector
from ..building.two_mode import memberships
from ..options import LINES, Reading
from ..request import Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import Sample, blocks, blocks_from, is_comment, sample_lines
from ..tables.fields import (
    Dialect,
    OpenQuote,
    Record,
    Rows,
    flags,
    is_number,
    line_finder,
    numbers,
    records,
    split_block,
    table_rows,
)
from ..tables.guessing.delimiter import DECLARATION, choose_delimiter
from ..tables.guessing.glimpse import shape
from ..tables.guessing.header import is_header
from ..tables.guessing.layout import without_empty_end
from ..tables.guessing.names import answer_series, endpoint_columns, is_id_name, simplified

_MOST_TITLES = 4
_DESCRIPTION = re.compile(r"(?i)https?://.*|na|n/a|")  # as GMT files have it after a set's name


def sif_delimiter(lines: list[str]) -> str | None:
    """Tabs if there are any, so that names may hold spaces."""
    return "\t" if any("\t" in line.strip() and not is_comment(line) for line in lines) else None


def _list_delimiter(lines: list[str], request: Request) -> str | None:
    rows = [line.strip() for line in lines if line.strip() and not is_comment(line)]
    delimiter = choose_delimiter([row for row in rows if re.search(r"[\t,;|]", row)] or rows, request)
    words = [row.split() for row in rows]
    if delimiter is None or delimiter == "\t" or request.asked.delimiter:
        return delimiter
    # Labels such as 0,1 may hold the delimiter, with spaces between them.
    inside = all(delimiter in word.strip(delimiter) for row in words for word in row)
    rare = 2 * sum(delimiter in row for row in rows) < sum(len(row) > 1 for row in words)
    return None if rare or (inside and any(len(row) > 1 for row in words)) else delimiter


def _first_records(lines: list[str], delimiter: str | None) -> list[Record]:
    """The first rows, without Excel's declaration or a header such as node,neighbours."""
    first = 2 if lines and DECLARATION.fullmatch(lines[0]) else 1
    try:
        rows = list(islice(records("\n".join([*lines[first - 1 :], ""]), Dialect(delimiter), first), 400))
    except OpenQuote:
        return []
    names = [simplified(field) for field in rows[0].fields] if rows and delimiter else []
    is_named = len(names) > 1 and (names[0] == "source" or is_id_name(names[0]))
    return rows[1:] if is_named and re.fullmatch(r"neighbou?rs|targets|friends|adjacency\w*", names[1]) else rows


def _has_colons(lines: list[str]) -> bool:
    """Whether the lines read "1: 2 3" or "a: b, c"."""
    rows = [line.split() for line in lines if line.strip() and not is_comment(line)]
    return len(rows) > 1 and all(row[0].endswith(":") for row in rows) and any(len(row) > 2 for row in rows)


def _without_punctuation(rows: Rows) -> Rows:
    import pyarrow.compute as pc

    rows.cells = pc.utf8_rtrim(rows.cells, ":,")
    return rows


def is_adjacency_list(sample: Sample, request: Request) -> bool:
    """Whether rows of different lengths each start with another vertex, and go on with ids like it."""
    if _has_colons(sample.lines):
        return True
    if len({len(line.split()) for line in sample.lines}) == 1 and not re.search(r"[,;|]", "".join(sample.lines)):
        return False
    delimiter = _list_delimiter(sample.lines, request)
    first = _first_records(sample.lines, delimiter)
    if any(
        answer_series(row.fields) and is_header(row, first[at + 1 :], delimiter)
        for at, row in enumerate(first[:_MOST_TITLES])
    ):
        return False  # a survey
    rows = [without_empty_end(row.fields) for row in first]
    heads, widths = [row[0] for row in rows], set(map(len, rows))
    further = [field for row in rows for field in row[2:]]
    if len(rows) < 3 or len(set(heads)) < len(rows) or len(widths) < 2 or len(further) < 2 or endpoint_columns(rows[0]):
        return False
    fields = [field for row in rows for field in row]
    numbered = all(field.isascii() and field.isdigit() and len(field) < 19 for field in fields)
    if not all(fields) or (not numbered and any(map(is_number, fields))) or is_id_name(heads[0]):
        return False
    ids = {field for row in rows for field in row[:2]}
    known = sum(field in ids for field in further) / len(further)
    mutual = len(set(heads) & {field for row in rows for field in row[1:]}) / len(rows)
    if any(len(set(row[1:])) < len(row) - 1 for row in rows) and not delimiter:
        return False
    if numbered and len(rows) >= 10 and len(widths) > 3:
        return mutual >= 0.25 or heads == sorted(heads, key=int)
    if delimiter is None:  # an optional weight, or a name with a space, also lengthens a row
        return known >= 0.8 and len(widths) > 2 and (len(rows) >= 10 or not numbered)
    return (len(widths) > 2 and mutual >= 0.25) or (known >= 0.8 and mutual >= 0.5 and not numbered)


def read_sif(source: Source, request: Request) -> Edges:
    lines = sample_lines(source, request).lines
    dialect = Dialect(choose_delimiter(lines, request) if request.asked.delimiter else sif_delimiter(lines))
    relations = [fields[1] for line in lines if len(fields := line.strip().split(dialect.delimiter)) > 2]
    if not any(is_number(relation.strip()) for relation in relations):  # some programs write the weight there
        request.refuse_weights()
    return _read_lists((split_block(block, dialect) for block in blocks(source, request)), 2, request)


def read_adjacency_list(source: Source, request: Request) -> Edges:
    lines = sample_lines(source, request).lines
    is_gmt = source.suffix == ".gmt" or _describes_sets(lines)
    dialect = Dialect("\t" if is_gmt and not request.asked.delimiter else _list_delimiter(lines, request))
    table: Iterable[Rows]
    if _has_colons(lines):
        table = (_without_punctuation(split_block(block, Dialect())) for block in blocks(source, request))
    elif dialect.delimiter is None or is_gmt:  # networkx quotes nothing
        table = (split_block(block, dialect) for block in blocks(source, request))
    else:
        first = _first_records(lines, dialect.delimiter)
        table = table_rows(blocks_from(first[0].line if first else 1, source, request), dialect, request)
    if request.two_mode is not None:
        if is_gmt:
            request.note("Took the first two fields of each line as a set's name and its description.")
        elif request.two_mode == LINES:
            _doubt_first_fields(_first_records(lines, dialect.delimiter), request)
        return _read_groups(table, 2 if is_gmt else int(request.two_mode != LINES), request)
    if is_gmt and request.asked.format is None:
        raise request.two_mode_error("each line of a GMT file is a named set", [LINES])
    request.note("Took each line as a vertex and its neighbours.")
    request.refuse_weights()
    return _read_lists(table, 1, request)


def _describes_sets(lines: list[str]) -> bool:
    """Whether the lines are GMT under another suffix: a name, a description, and members that are not like it."""
    rows = [line.split("\t") for line in lines if line.strip() and not is_comment(line)]
    return bool(rows) and all(
        len(row) > 2 and _DESCRIPTION.fullmatch(row[1]) and not _DESCRIPTION.fullmatch(row[2]) for row in rows
    )


def _doubt_first_fields(rows: list[Record], request: Request) -> None:
    """A first field that is spelled like no member, and is never one, may name its line."""
    heads, members = {row.fields[0] for row in rows}, {field for row in rows for field in row.filled[1:]}
    if 2 < len(rows) == len(heads) and set(map(shape, heads)).isdisjoint(map(shape, members)):
        request.warn(
            f"Took first fields such as {shown(rows[0].fields[0])} as members, though they are unlike the others. "
            f"If they name their lines, pass {Reading(format='adjlist', two_mode='columns')}."
        )


def _read_groups(table: Iterable[Rows], first_member: int, request: Request) -> Edges:
    """Memberships: in a line, or of the first field ("rows") in the others, or the reverse ("columns")."""
    import pyarrow as pa
    import pyarrow.compute as pc

    collector = EdgeCollector(request)
    for rows in table:
        row, place = rows.places()
        cells = np.flatnonzero(flags(pc.not_equal(rows.cells, "")) & (place >= first_member))
        fields = rows.cells.take(cells)
        if request.two_mode == LINES:  # far from any number that `missing` would name
            collector.add(fields, pa.array(-(10**9) - rows.lines[row[cells]]).cast(pa.string()))
        else:
            heads = rows.cells.take(rows.starts[row[cells]])
            collector.add(*((heads, fields) if request.takes_rows() else (fields, heads)))
    return memberships(collector.finish(), request, from_text=True)


def _read_lists(table: Iterable[Rows], first_neighbour: int, request: Request) -> Edges:
    import pyarrow.compute as pc

    collector = EdgeCollector(request)
    for rows in table:
        row, place = rows.places()
        filled = flags(pc.not_equal(rows.cells, ""))
        is_neighbour = filled & (place >= first_neighbour)
        alone = np.bincount(row[is_neighbour], minlength=len(rows.lines)) == 0
        unfinished = ~filled[rows.starts] | (alone & (np.bincount(row[filled], minlength=len(alone)) > 1))
        if unfinished.any():
            at = int(unfinished.argmax())
            raise request.error(
                f"the row {shown(' '.join(rows.row(at)))} lacks a source or a target",
                "Write a source, a relation and one or more targets"
                if first_neighbour == 2
                else "Start it with a vertex",
                int(rows.lines[at]),
            )
        # A vertex alone on its line enters as a loop that is not kept.
        cells = np.flatnonzero(is_neighbour | ((place == 0) & alone[row]))
        weights = None
        if request.weighs:
            weights = numbers(rows.column(1), line_finder(rows.lines), request, "the weight")[row[cells]]
        collector.add(rows.cells.take(rows.starts[row[cells]]), rows.cells.take(cells), weights, is_neighbour[cells])
    return collector.finish()
