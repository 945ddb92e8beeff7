"""Files whose lines hold a vertex and then its neighbours: the adjacency lists of networkx and Gephi, and SIF."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from ..building.collector import EdgeCollector
from ..building.two_mode import memberships
from ..request import Edges, Request, shown
from ..streams.archives import Source
from ..streams.decoding import Sample, blocks, blocks_from, is_comment, sample_lines
from ..tables.columns import endpoint_columns, is_id_name, simplified
from ..tables.delimiter import DECLARATION, choose_delimiter
from ..tables.fields import Dialect, OpenQuote, Record, Rows, flags, is_number, records, split_block, table_rows
from ..tables.layout import without_empty_end

LINES = "lines"  # the value of `two_mode` for a file whose every line lists the members of a group


def sif_delimiter(lines: list[str]) -> str | None:
    """Tabs if there are any, so that names may hold spaces."""
    return "\t" if any("\t" in line.strip() and not is_comment(line) for line in lines) else None


def _list_delimiter(lines: list[str]) -> str | None:
    rows = [line.strip() for line in lines if line.strip() and not is_comment(line)]
    delimiter = choose_delimiter([row for row in rows if re.search(r"[\t,;|]", row)] or rows)
    words = [row.split() for row in rows]
    if delimiter is None or delimiter == "\t":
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
    is_header = len(names) > 1 and (names[0] == "source" or is_id_name(names[0]))
    return rows[1:] if is_header and re.fullmatch(r"neighbou?rs|targets|friends|adjacency\w*", names[1]) else rows


def _has_colons(lines: list[str]) -> bool:
    """Whether the lines read "1: 2 3" or "a: b, c"."""
    rows = [line.split() for line in lines if line.strip() and not is_comment(line)]
    return len(rows) > 1 and all(row[0].endswith(":") for row in rows) and any(len(row) > 2 for row in rows)


def _without_punctuation(rows: Rows) -> Rows:
    import pyarrow.compute as pc

    rows.cells = pc.utf8_rtrim(rows.cells, ":,")
    return rows


def is_adjacency_list(sample: Sample) -> bool:
    """Whether rows of different lengths each start with another vertex, and go on with ids like it."""
    if _has_colons(sample.lines):
        return True
    if len({len(line.split()) for line in sample.lines}) == 1 and not re.search(r"[,;|]", "".join(sample.lines)):
        return False
    delimiter = _list_delimiter(sample.lines)
    rows = [without_empty_end(row.fields) for row in _first_records(sample.lines, delimiter)]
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
    dialect = Dialect(sif_delimiter(sample_lines(source, request).lines))
    return _read_lists((split_block(block, dialect) for block in blocks(source, request)), 2, request)


def read_adjacency_list(source: Source, request: Request) -> Edges:
    lines = sample_lines(source, request).lines
    dialect = Dialect(_list_delimiter(lines))
    table: Iterable[Rows]
    if _has_colons(lines):
        table = (_without_punctuation(split_block(block, Dialect())) for block in blocks(source, request))
    elif dialect.delimiter is None:  # networkx quotes nothing
        table = (split_block(block, dialect) for block in blocks(source, request))
    else:
        first = _first_records(lines, dialect.delimiter)
        table = table_rows(blocks_from(first[0].line if first else 1, source, request), dialect, request)
    if request.two_mode is not None:
        return _read_groups(table, request)
    request.note("Took each line as a vertex and its neighbours.")
    return _read_lists(table, 1, request)


def _read_groups(table: Iterable[Rows], request: Request) -> Edges:
    """Memberships: in a line, or of the first field ("rows") in the others, or the reverse ("columns")."""
    import pyarrow as pa
    import pyarrow.compute as pc

    collector = EdgeCollector(request)
    for rows in table:
        row, place = rows.places()
        cells = np.flatnonzero(flags(pc.not_equal(rows.cells, "")) & ((place > 0) | (request.two_mode == LINES)))
        fields = rows.cells.take(cells)
        if request.two_mode == LINES:
            collector.add(fields, pa.array(rows.lines[row[cells]]).cast(pa.string()))
        else:
            heads = rows.cells.take(rows.starts[row[cells]])
            collector.add(*((heads, fields) if request.takes_rows() else (fields, heads)))
    return memberships(collector.finish(), from_text=True)


def _read_lists(table: Iterable[Rows], first_neighbour: int, request: Request) -> Edges:
    import pyarrow.compute as pc

    request.refuse_weights()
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
        collector.add(rows.cells.take(rows.starts[row[cells]]), rows.cells.take(cells), keep=is_neighbour[cells])
    return collector.finish()
