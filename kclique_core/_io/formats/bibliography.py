"""Bibliographies with a tag on each line: Web of Science's plain text, RIS and PubMed's MEDLINE.

The records become CSV in memory, with a column for each tag, so that they follow the rules of any table.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from ..request import Edges, Request
from ..streams.archives import Source, in_memory
from ..streams.decoding import numbered_lines
from ..tables.reader import read_table

START = re.compile(r"FN .*\nVR \d|PT [JBSP]\nA[UF] .*\n(?:   |[A-Z]{2} )|TY  - [A-Z]+ *\n|PMID- \d+ *\n")

_LINE = re.compile(r"([A-Z][A-Z0-9]{1,3}) {0,2}(?:- ?| |$)(.*)")
_FIRST_TAGS = ("PT", "TY", "PMID")  # whichever comes first in the file starts each record
_AN_ENTRY_A_LINE = ("AU", "AF", "CR", "C1", "BE")  # in Web of Science; other fields wrap
_NO_FIELDS = ("FN", "VR", "ER", "EF")
_SYNONYMS = {"A1": "AU"}
_MOST_TAGS = 200


def _records(source: Source, request: Request) -> Iterator[dict[str, list[str]]]:
    record: dict[str, list[str]] = {}
    first = tag = ""
    for _, line in numbered_lines(source, request):
        if found := _LINE.fullmatch(line):
            tag, text = _SYNONYMS.get(found[1], found[1]), found[2]
            first = first or (tag if tag in _FIRST_TAGS else "")
            if tag == first and record:
                yield record
                record = {}
        else:
            text = line
        if (text := text.strip()) and tag and tag not in _NO_FIELDS:
            is_new_entry = found or (first == "PT" and tag in _AN_ENTRY_A_LINE)
            record.setdefault(tag, []).append(f"; {text}" if is_new_entry else f" {text}")
    yield record


def records_as_text(source: Source, request: Request) -> Source:
    """A row for each record. The entries of a field are separated by semicolons."""
    rows = [{tag: "".join(parts).lstrip("; ") for tag, parts in record.items()} for record in _records(source, request)]
    request.check("edges", len(rows))
    tags = list(dict.fromkeys(tag for row in rows for tag in row))[:_MOST_TAGS]
    writer = csv.DictWriter(text := io.StringIO(), tags, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return in_memory(io.BytesIO(text.getvalue().encode()))


def read_bibliography(source: Source, request: Request) -> Edges:
    return read_table(records_as_text(source, request), request, sheet=True)
